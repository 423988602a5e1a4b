//! Rewriting a piece of text around its operands.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::guess::Guess;
use super::tokens::{Index, OPEN, Tokens};
use crate::builtins::foreign::{self, Answer, Form};
use crate::collections::CollectVec;
use crate::report::{Fix, Span};
use crate::syntax::{Level, TokenKind};

/// The first and the last token of a piece.
pub(super) type Piece = (Index, Index);

/// How many operands a template takes.
pub(super) fn arity(template: &str) -> usize {
    let holes = template.split(['$', '#']).skip(1);
    holes.map(|rest| usize::from(rest.as_bytes()[0] - b'0')).max().unwrap_or(0)
}

/// The template with letters for its operands, for a help.
pub(super) fn with_letters(template: &str) -> String {
    let letters = if arity(template) == 1 { "x" } else { "abcdefghi" };
    letters.chars().zip(1..).fold(
        template.replace('#', "$"),
        |text, (letter, number): (char, u8)| {
            text.replace(&format!("${number}"), letter.encode_utf8(&mut [0; 4]))
        },
    )
}

impl Tokens<'_> {
    /// The value of a piece that is written as a whole number.
    pub(super) fn whole_number(&self, piece: Piece) -> Option<u64> {
        let (first, last) = self.bare(piece);
        self.text(first).parse().ok().filter(|_| first == last)
    }

    /// Whether evaluating the piece twice may differ from evaluating it once.
    pub(super) fn has_effect(&self, (first, last): Piece) -> bool {
        (first..=last).any(|at| match self.kind(at) {
            TokenKind::Operator(operator) => operator.assigns(),
            TokenKind::Name => {
                let (name, form) = foreign::unqualified(self.text(at), Form::Plain);
                name.eq_ignore_ascii_case("rand")
                    || foreign::translations(name, form).any(|ours| ours == "rand")
                    || self.opens_call(at + 1) && self.is_defined(name)
            }
            _ => false,
        })
    }

    /// The guess that `whole` means `template`. It is only advice if that would repeat an effect.
    pub(super) fn translated(
        &self,
        whole: Piece,
        template: &str,
        operands: &[Piece],
    ) -> Option<Guess> {
        let help = format!("write `{}`", with_letters(template));
        let is_repeated =
            |number: usize| template.replace('#', "$").matches(&format!("${number}")).count() > 1;
        if (1..).zip(operands).any(|(number, piece)| is_repeated(number) && self.has_effect(*piece))
        {
            return Guess::advice(help + ", with each argument in a variable");
        }
        self.rewrite(Fix::NOTHING, whole, template, operands).because(help)
    }

    /// What to do about the function `name` of mathematics, for a notation that has these operands.
    pub(super) fn answer_for(&self, name: &str, operands: &[Piece]) -> Option<Answer> {
        let numbers = operands.iter().map(|piece| self.whole_number(*piece)).collect_vec();
        foreign::answer(name, Form::Plain, &numbers)
            .or_else(|| foreign::translations(name, Form::Plain).next().map(Answer::Write))
    }

    /// The guess that `whole` is a notation for that function.
    pub(super) fn as_call_of(&self, name: &str, whole: Piece, operands: &[Piece]) -> Option<Guess> {
        match self.answer_for(name, operands)? {
            Answer::Write(template) => self.translated(whole, template, operands),
            Answer::Advise(advice) => Guess::advice(advice),
        }
    }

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
