//! Warnings for valid text that probably means something else. None changes what it computes.
//!
//! The parser calls in here only after a test that costs a correct formula next to nothing. A fix
//! that needs more of the text than the parser has read is left to [`mend`](crate::mend).

mod calls;
mod operators;
mod products;
mod statements;

use alloc::string::String;

pub(super) use statements::Fate;

use super::Parser;
use super::operand::{Kind, Operand};
use crate::lower::{Num, Varies};
use crate::report::{DiagnosticKind, Finding, Fix, Span};
use crate::syntax::{Level, Token, TokenKind};

impl Operand {
    #[inline]
    pub(super) fn is_constant(&self) -> bool {
        matches!(self.kind, Kind::Number(Num::Scalar(_, Varies::Never)))
    }

    /// Whether its outermost operator gives a truth value.
    #[inline]
    fn is_condition(&self) -> bool {
        (Level::Or..=Level::Comparison).contains(&self.level)
    }
}

impl<'a> Parser<'a> {
    fn suspect(
        &mut self,
        kind: DiagnosticKind,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
        fix: impl Into<Option<Fix>>,
    ) {
        self.warn(Finding::new(kind, span, message).help(help).propose(fix));
    }

    fn after(&self, token: Token) -> Token {
        self.lexer.token_at(token.span.end)
    }

    /// The source between two offsets. A missing operand can put them in the wrong order.
    fn slice(&self, start: u32, end: u32) -> &'a str {
        self.source.get(start as usize..end as usize).unwrap_or_default()
    }

    /// The byte at `offset`, or a blank beyond the ends.
    #[inline]
    fn byte(&self, offset: u32) -> u8 {
        self.source.as_bytes().get(offset as usize).copied().unwrap_or(b' ')
    }

    fn value_of(&mut self, operand: &Operand) -> Option<f64> {
        let Kind::Number(number) = operand.kind else { return None };
        self.builder.constant(number)
    }

    /// The value of an operand that is written as one number, perhaps with a sign.
    fn literal(&mut self, operand: &Operand) -> Option<f64> {
        let is_literal = operand.is_constant()
            && matches!(operand.level, Level::Operand | Level::LooseSign)
            && self
                .text(operand.span)
                .trim_start_matches('-')
                .starts_with(|c: char| c.is_ascii_digit());
        self.value_of(Some(operand).filter(|_| is_literal)?)
    }

    fn is_bare_name(&self, operand: &Operand) -> bool {
        self.lexer.token_at(operand.span.start)
            == Token { kind: TokenKind::Name, span: operand.span }
    }

    /// Whether the operand's type was stated where it would otherwise be inferred, as `x: scalar`
    /// does in a macro. Whoever writes that knows what it is.
    fn has_stated_type(&self, operand: &Operand) -> bool {
        !self.scope.lists_names() && self.scope.declares(self.text(operand.span))
    }

    /// What goes between two arguments.
    fn comma(&self) -> String {
        alloc::format!("{} ", self.settings.list_separator)
    }
}

/// The text between two operands.
fn between(left: &Operand, right: &Operand) -> Span {
    Span::new(left.span.end, right.span.start.max(left.span.end))
}
