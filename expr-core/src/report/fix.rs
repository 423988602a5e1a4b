//! Edits that put a formula right.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::{Printable, Span, is_line_break};

/// Replacements in a formula's text, which a program can apply.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// In order, and without overlaps.
    edits: Vec<(Span, String)>,
}

impl Fix {
    pub(crate) const NOTHING: Self = Self { edits: Vec::new() };

    /// Adds an edit. Insertions at one place keep the order that they are added in.
    pub(crate) fn replace(mut self, span: Span, text: impl Into<String>) -> Self {
        let at = self
            .edits
            .partition_point(|(known, _)| (known.start, known.end) <= (span.start, span.end));
        self.edits.insert(at, (span, text.into()));
        self
    }

    pub(crate) fn insert(self, offset: u32, text: impl Into<String>) -> Self {
        self.replace(Span::new(offset, offset), text)
    }

    /// Puts text on both sides of `span`.
    pub(crate) fn wrap(self, span: Span, before: impl Into<String>, after: &str) -> Self {
        self.insert(span.start, before).insert(span.end, after)
    }

    /// The same edits in a text that has `bytes` more before them.
    pub(crate) fn shifted(&self, bytes: u32) -> Self {
        let shift = |(span, text): &(Span, String)| {
            (Span::new(span.start + bytes, span.end + bytes), text.clone())
        };
        Self { edits: self.edits.iter().map(shift).collect() }
    }

    /// Each range of bytes in the source, with the text that replaces it. The ranges are in order
    /// and do not overlap. An empty one is an insertion.
    pub fn edits(&self) -> impl ExactSizeIterator<Item = (Range<usize>, &str)> {
        self.edits.iter().map(|(span, text)| (span.range(), text.as_str()))
    }

    /// The corrected text. `source` must be the text that was compiled: one that the ranges do not
    /// fit comes back unchanged.
    pub fn apply(&self, source: &str) -> String {
        self.try_apply(source).unwrap_or_else(|| source.into())
    }

    pub(crate) fn try_apply(&self, source: &str) -> Option<String> {
        let (mut mended, mut copied) = (String::with_capacity(source.len()), 0);
        for (range, text) in self.edits() {
            mended.extend([source.get(copied..range.start)?, text]);
            copied = range.end;
        }
        mended.push_str(source.get(copied..)?);
        Some(mended)
    }

    /// The corrected lines as one, shortened if they are long, and safe to show in a terminal.
    pub fn preview(&self, source: &str) -> String {
        const CONTEXT: usize = 40;
        const LONGEST: usize = 200;
        let mended = self.apply(source);
        let start = self.edits.first().map_or(0, |(span, _)| span.start as usize);
        let end = self.written().last().map_or(0, |range| range.end);
        let [start, end] = [start, end].map(|offset| mended.floor_char_boundary(offset));
        let line_start = start - mended[..start].rsplit(is_line_break).next().map_or(0, str::len);
        let line_end = mended[end..].find(is_line_break).map_or(mended.len(), |len| end + len);
        let from = mended.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line_start);
        let to = mended.floor_char_boundary((end + CONTEXT).min(from + LONGEST)).min(line_end);
        let dots = |is_cut: bool| if is_cut { "..." } else { "" };
        let shown = Printable(mended[from..to].trim());
        alloc::format!("{}{shown}{}", dots(from > line_start), dots(to < line_end))
    }

    /// Where each replacement is in the corrected text.
    pub(crate) fn written(&self) -> impl Iterator<Item = Range<usize>> {
        self.edits().scan((0, 0), |(added, removed), (range, text)| {
            let start = (range.start + *added).saturating_sub(*removed);
            *added += text.len();
            *removed += range.len();
            Some(start..start + text.len())
        })
    }
}
