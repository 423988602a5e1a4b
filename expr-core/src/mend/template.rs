//! Rewriting a piece of text around its operands.

use alloc::string::String;
use alloc::vec::Vec;

use super::tokens::{Index, OPEN, Tokens};
use crate::report::{Fix, Span};
use crate::syntax::{Level, TokenKind};

/// The first and the last token of a piece.
pub(super) type Piece = (Index, Index);

/// How many operands a template takes.
pub(super) fn arity(template: &str) -> usize {
    let holes = template.split(['$', '#']).skip(1);
    holes.map(|rest| usize::from(rest.as_bytes()[0] - b'0')).max().unwrap_or(0)
}

impl Tokens<'_> {
    /// Adds the edits that turn `whole` into `template`, where `$1` is the first of `operands` and
    /// `#1` is that in brackets if it needs them.
    ///
    /// Operands that keep their order are not touched, so that a mistake in one stays its own.
    pub(super) fn rewrite(
        &self,
        mut fix: Fix,
        whole: Piece,
        template: &str,
        operands: &[Piece],
    ) -> Fix {
        let whole = self.spanning(whole.0, whole.1);
        let (mut gaps, mut order) = (alloc::vec![String::new()], Vec::new());
        let mut characters = template.chars();
        while let Some(c) = characters.next() {
            let gap = gaps.last_mut().expect("it starts with one");
            if !matches!(c, '$' | '#') {
                gap.push(if c == ',' { self.settings.list_separator } else { c });
                continue;
            }
            let number = characters.next().and_then(|digit| digit.to_digit(10));
            let (first, last) = operands[number.expect("a hole has a number") as usize - 1];
            let needs_brackets = c == '#' && !self.is_primary((first, last));
            gap.extend(needs_brackets.then_some('('));
            gaps.push(if needs_brackets { ")" } else { "" }.into());
            order.push(self.spanning(first, last));
        }
        gaps[0] = self.apart(whole.start, &gaps[0]);
        if !order.is_sorted_by(|a, b| a.end <= b.start) {
            let copies = order.iter().map(|span| &self.source[span.range()]).chain([""]);
            let text: String =
                gaps.iter().zip(copies).flat_map(|(gap, copy)| [gap.as_str(), copy]).collect();
            return fix.replace(whole, text);
        }
        let starts = [whole.start].into_iter().chain(order.iter().map(|span| span.end));
        let ends = order.iter().map(|span| span.start).chain([whole.end]);
        for ((start, end), gap) in starts.zip(ends).zip(gaps) {
            // The user's layout and comments stay.
            let at = self.index_of(start);
            let is_same =
                start < end && self.text(at) == gap.trim() && self.span(at + 1).start >= end;
            if !is_same && (start < end || !gap.is_empty()) {
                fix = fix.replace(Span::new(start, end), gap);
            }
        }
        fix
    }

    /// `text`, with a blank before it if at `offset` it would go on with a name.
    pub(super) fn apart(&self, offset: u32, text: &str) -> String {
        let before = self.index_of(offset) - 1;
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let would_join = self.kind(before) != TokenKind::Number
            && self.source[..offset as usize].ends_with(is_word)
            && text.starts_with(is_word);
        [if would_join { " " } else { "" }, text].concat()
    }

    /// The template for an angle that is given in degrees.
    pub(super) fn degree_template(&self) -> &'static str {
        if self.settings.degrees { "#1" } else { "deg2rad($1)" }
    }

    fn is_primary(&self, (first, last): Piece) -> bool {
        self.starts_operand(first) && self.operand_from(first, Level::Operand) >= Some(last)
    }

    /// The piece without round brackets that are around all of it.
    pub(super) fn bare(&self, (first, last): Piece) -> Piece {
        let is_wrapped =
            self.kind(first) == OPEN && self.partner(first) == Some(last) && first + 1 < last;
        if is_wrapped { (first + 1, last - 1) } else { (first, last) }
    }
}
