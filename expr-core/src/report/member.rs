//! Which formula of a system something is about.

use core::fmt;

use super::Span;

/// A formula among those that are compiled together, whose sources are the lines of one text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Member {
    /// Its position, from 0.
    pub index: usize,
    count: usize,
    /// Its bytes in the text.
    pub bytes: Span,
}

impl Member {
    /// One among `count` whose source stands alone.
    pub fn new(index: usize, count: usize) -> Self {
        Self { index, count, bytes: Span::default() }
    }

    /// The one among `members` in which `span` starts, and that span from the start of it.
    pub fn at(members: &[Span], span: Span) -> Option<(Self, Span)> {
        let index = members.partition_point(|member| member.start <= span.start).checked_sub(1)?;
        let bytes = members[index];
        let [start, end] = [span.start, span.end].map(|at| at.min(bytes.end) - bytes.start);
        Some((Self { index, count: members.len(), bytes }, Span::new(start, end)))
    }
}

/// What follows a message. It counts from 1, as lines do.
impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, " (in formula {} of {})", self.index + 1, self.count)
    }
}
