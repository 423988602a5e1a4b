//! The text of a formula, and where it came from.

use std::ops::Range;

use exprforge::Diagnostic;

#[derive(Clone)]
pub struct Source {
    pub file: Option<String>,
    pub text: String,
    /// That its encoding is a guess.
    pub warning: Option<Diagnostic>,
}

impl Source {
    pub fn typed(text: &str) -> Self {
        Self { file: None, text: text.into(), warning: None }
    }

    pub fn whole(&self) -> Snippet<'_> {
        Snippet { source: self, start: 0, end: self.text.len() }
    }
}

/// A part of a source that is compiled alone, but whose mistakes are shown in the whole.
#[derive(Clone, Copy)]
pub struct Snippet<'a> {
    pub source: &'a Source,
    pub start: usize,
    end: usize,
}

impl<'a> Snippet<'a> {
    pub fn text(self) -> &'a str {
        &self.source.text[self.start..self.end]
    }

    /// `range` is in bytes of this snippet's text.
    pub fn part(self, range: Range<usize>) -> Self {
        Self { start: self.start + range.start, end: self.start + range.end, ..self }
    }

    pub fn after(self, offset: usize) -> Self {
        Self { start: self.start + offset, ..self }
    }
}
