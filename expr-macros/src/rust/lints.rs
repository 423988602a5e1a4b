//! Warnings for text that does not mean what a reader of Rust, or of formulas, takes it for.

use std::ops::Range;

use expr_core::syntax::{Operator, TokenKind};

use super::operand::{Head, Link, Operand};
use super::translator::Translator;
use crate::error::Lint;

impl Translator<'_> {
    /// `x**y` without quotes.
    pub(super) fn check_stars(&mut self, at: usize) {
        if self.source.has_tokens() && self.tokens.text(at) == "**" && !self.is_prefix(at) {
            let message = "`**` is a power, but rustfmt turns it into `* *`, which is a product";
            let help = "write `^` for a power, or `* *` to multiply by what a reference points to";
            self.warn(Lint::RustMeaning, self.tokens.span(at), message, help);
        }
    }

    /// Looks at a chain whose tokens start at `first`, before they are replaced.
    pub(super) fn check_chain(&mut self, first: usize, operand: &Operand) {
        let tokens = &self.tokens;
        let calls = operand.links.iter().filter_map(|link| match link {
            Link::Method(call) => Some(*call),
            _ => None,
        });
        let parts =
            calls.chain(if let Head::Rust(part) = operand.head { Some(part) } else { None });
        let mut inside = parts.flat_map(|part| tokens.within(part));
        if let Some(caret) = inside.find(|at| tokens.text(*at) == "^") {
            let message = "these arguments are Rust, where `^` is XOR and no power";
            let help = "write `.pow(n)`, or compute the value in a named argument";
            self.warn(Lint::RustMeaning, tokens.span(caret), message, help);
        }
        if let [Link::Cast(cast)] = operand.links[..]
            && let Some(local) = (first..operand.end)
                .find_map(|at| self.local_at(at).filter(|local| local.has_quotient))
        {
            let message = format!(
                "`{}` holds a quotient that was not rounded: a formula's variables are never integers",
                local.name
            );
            self.warn(
                Lint::RustMeaning,
                cast,
                message,
                "write `trunc(a / b)` to divide as integers do, or leave out the cast",
            );
        }
    }

    /// Whether some tokens divide with no float literal or cast among them, or use a variable that did.
    pub(super) fn has_quotient(&self, value: Range<usize>) -> bool {
        let tokens = &self.tokens;
        let is_float = |at: usize| match tokens.kind(at) {
            TokenKind::Number => tokens.text(at).contains(['.', 'e', 'E']),
            _ => matches!(
                tokens.text(at),
                "f64" | "f32" | "_f64" | "_f32" | "trunc" | "floor" | "ceil" | "round"
            ),
        };
        let divides = |at: usize| {
            tokens.kind(at) == TokenKind::Operator(Operator::Div)
                || self.local_at(at).is_some_and(|local| local.has_quotient)
        };
        value.clone().any(divides) && !value.clone().any(is_float)
    }
}
