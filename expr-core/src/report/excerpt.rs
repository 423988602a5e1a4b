//! Showing a place in a formula: its line, with a caret.

use core::fmt::{self, Write};
use core::ops::Range;

/// A range of bytes in a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// The bytes from `start` up to `end`.
    #[inline]
    pub const fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    /// The smallest span that covers both.
    #[inline]
    pub fn to(self, other: Self) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }

    /// The span as an index.
    #[inline]
    pub const fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl Position {
    /// The position of the byte at `offset`.
    pub fn of(source: &str, offset: usize) -> Self {
        let before = without_mark(&source[..source.floor_char_boundary(offset)]);
        let breaks = before.matches(is_line_break).count() - before.matches("\r\n").count();
        Self { line: breaks + 1, column: last_line(before).chars().count() + 1 }
    }
}

/// Whether a character ends a line.
pub fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Zero-width spaces and the byte-order mark.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{180E}' | '\u{200B}'..='\u{200D}' | '\u{2060}' | '\u{FEFF}')
}

fn without_mark(text: &str) -> &str {
    text.strip_prefix('\u{FEFF}').unwrap_or(text)
}

fn last_line(text: &str) -> &str {
    text.rsplit(is_line_break).next().unwrap_or(text)
}

/// Displays a user's text so that it cannot steer a terminal.
#[derive(Clone, Copy, Debug)]
pub struct Printable<'a>(pub &'a str);

impl Printable<'_> {
    fn chars(self) -> impl Iterator<Item = char> {
        self.0.chars().filter(|c| !is_invisible(*c)).map(|c| match c {
            '\u{61C}'
            | '\u{200E}'
            | '\u{200F}'
            | '\u{202A}'..='\u{202E}'
            | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
            c if c == '\t' || is_line_break(c) => ' ',
            c if c.is_control() => char::REPLACEMENT_CHARACTER,
            c => c,
        })
    }

    /// The columns that the text takes in a terminal.
    fn width(self) -> usize {
        #[cfg(feature = "compiler")]
        return self.chars().filter_map(unicode_width::UnicodeWidthChar::width).sum();
        #[cfg(not(feature = "compiler"))]
        return self.chars().count();
    }
}

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.chars().try_for_each(|c| f.write_char(c))
    }
}

/// Displays the position of a part of a formula, its line, and carets under it.
#[derive(Clone, Copy, Debug)]
pub struct Excerpt<'a> {
    source: &'a str,
    span: Span,
    file: Option<&'a str>,
    lines_before: usize,
}

impl<'a> Excerpt<'a> {
    /// The characters shown before the span, of the span, and after it.
    const REACH: usize = 60;

    /// An excerpt of `source` at a range of bytes.
    pub fn of(source: &'a str, range: Range<usize>) -> Self {
        let [start, end] = [range.start, range.end].map(|at| at.try_into().unwrap_or(u32::MAX));
        Self::new(source, Span::new(start, end))
    }

    #[doc(hidden)]
    pub fn new(source: &'a str, span: Span) -> Self {
        Self { source, span, file: None, lines_before: 0 }
    }

    /// Numbers the lines as if so many came before the source.
    #[doc(hidden)]
    pub fn after_lines(self, lines_before: usize) -> Self {
        Self { lines_before, ..self }
    }

    /// Names the file that the source came from.
    pub fn in_file(self, file: &'a str) -> Self {
        Self { file: Some(file), ..self }
    }
}

impl fmt::Display for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start = self.source.floor_char_boundary(self.span.start as usize);
        let Position { line, column } = Position::of(self.source, start);
        let line = self.lines_before + line;
        let before = last_line(&self.source[..start]);
        let rest = self.source[start..].split(is_line_break).next().unwrap_or_default();

        let head =
            |text: &str| text.char_indices().nth(Self::REACH).map_or(text.len(), |(at, _)| at);
        let cut = before.char_indices().nth_back(Self::REACH).map(|(at, _)| at);
        let marked = rest.floor_char_boundary(self.span.range().len()).min(head(rest));
        let shown = marked + head(&rest[marked..]);
        let lead = if cut.is_some() { "..." } else { "" };
        let trail = if shown < rest.len() { "..." } else { "" };
        let before = Printable(&before[cut.unwrap_or(0)..]);

        let gutter = line.ilog10() as usize + 1;
        match self.file {
            Some(file) => writeln!(f, "{:gutter$}--> {}:{line}:{column}", "", Printable(file))?,
            None => writeln!(f, "{:gutter$}--> line {line}, column {column}", "")?,
        }
        writeln!(f, "{line} | {lead}{before}{}{trail}", Printable(&rest[..shown]))?;
        let indent = lead.len() + before.width();
        let carets = Printable(&rest[..marked]).width().max(1);
        write!(f, "{:gutter$} | {:indent$}{:^<carets$}", "", "", "")
    }
}
