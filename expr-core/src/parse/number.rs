//! Numbers, in every way that they can be written.

use alloc::format;
use alloc::vec::Vec;

use super::Parser;
use super::operand::Kind;
use crate::lower::Num;
use crate::number::{Binary, Precision};
use crate::report::{DiagnosticKind, Finding, Span};
use crate::syntax::{self, TokenKind};

/// The letter after the zero of a hexadecimal or binary literal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Radix {
    Hexadecimal = 16,
    Binary = 2,
}

impl Radix {
    /// The radix that `name` would give a zero before it.
    fn of(name: &str) -> Option<Self> {
        let (radix, digits) = match name.as_bytes() {
            [b'x' | b'X', digits @ ..] => (Self::Hexadecimal, digits),
            [b'b' | b'B', digits @ ..] => (Self::Binary, digits),
            _ => return None,
        };
        let mut digits = digits.iter().filter(|digit| **digit != b'_').peekable();
        let is_digit = |digit: &u8| char::from(*digit).is_digit(radix as u32);
        (digits.peek().is_some() && digits.all(is_digit)).then_some(radix)
    }
}

impl Parser<'_> {
    #[inline]
    pub(super) fn number_literal(&mut self) {
        let span = self.advance();
        let mut kind = match syntax::number(self.source, span, self.settings.precision) {
            Some(literal) => Kind::Number(self.builder.literal(literal)),
            None => self.rare_number(span),
        };
        if self.at(TokenKind::Name) && self.token.span.start == span.end {
            if self.is_suffix() {
                self.advance();
            } else if self.text(span) == "0" {
                kind = self.radix_literal(span).unwrap_or(kind);
            }
        }
        self.push(kind, self.since(span));
    }

    #[cold]
    fn rare_number(&mut self, span: Span) -> Kind {
        if self.text(span) == "∞" {
            return Kind::Number(self.builder.exact(f64::INFINITY));
        }
        if let Some(value) = syntax::hexadecimal(self.text(span)) {
            return self.fitting(value, span).map_or(Kind::Invalid, Kind::Number);
        }
        let Some(fraction) = syntax::fraction(self.text(span)) else { return self.too_large(span) };
        let [above, below] = fraction.map(|part| self.builder.exact(part));
        self.builder.site = span;
        Kind::Number(self.builder.binary(Binary::Div, above, below))
    }

    /// The literal, unless the number type has no room for it.
    fn fitting(&mut self, value: f64, span: Span) -> Option<Num> {
        let is_single = self.settings.precision == Precision::Single;
        if value.is_infinite() || is_single && (value as f32).is_infinite() {
            self.too_large(span);
            return None;
        }
        Some(self.builder.exact(value))
    }

    fn too_large(&mut self, span: Span) -> Kind {
        let name = if self.settings.precision == Precision::Single { "f32" } else { "f64" };
        let message = format!("{} is too large for {name}", self.quoted(span));
        self.report(
            Finding::new(DiagnosticKind::Number, span, message).help("write `inf` for infinity"),
        );
        Kind::Invalid
    }

    /// Takes the `xFF` after a `0`, unless the two are a product.
    #[cold]
    fn radix_literal(&mut self, zero: Span) -> Option<Kind> {
        let name = self.text(self.token.span);
        let radix = Radix::of(name).filter(|_| self.grammar.radix_literals)?;
        if self.grammar.statements && self.is_factor(name, radix) {
            return None;
        }
        let span = zero.to(self.advance());
        let Ok(whole) = u128::from_str_radix(&name[1..].replace('_', ""), radix as u32) else {
            let message = format!("{} has more than 128 bits", self.quoted(span));
            self.error(DiagnosticKind::Number, span, message);
            return Some(Kind::Invalid);
        };
        // In two exact parts, so that a wider type keeps the bits that `f64` has no room for.
        let spare_bits = (u128::BITS - whole.leading_zeros()).saturating_sub(f64::MANTISSA_DIGITS);
        let low = whole & ((1 << spare_bits) - 1);
        let Some(mut value) = self.fitting((whole - low) as f64, span) else {
            return Some(Kind::Invalid);
        };
        if low != 0 {
            let low = self.builder.exact(low as f64);
            value = self.builder.binary(Binary::Add, value, low);
        }
        Some(Kind::Number(value))
    }

    /// Whether a name like `x1` is a variable: one that is defined, or in `3x0 + 0x1` one of a kind.
    fn is_factor(&mut self, name: &str, radix: Radix) -> bool {
        if self.is_defined(name) {
            return true;
        }
        if self.scope.lists_names() {
            return false;
        }
        let (source, lexer) = (self.source, self.lexer);
        let taken = self.radix_shaped_names.get_or_insert_with(|| {
            let (mut taken, mut zero_end) = (Vec::new(), None);
            for token in lexer.tokens() {
                let text = &source[token.span.range()];
                if token.kind == TokenKind::Name && zero_end != Some(token.span.start) {
                    // `b2` is no binary literal, but it is of a kind with `b1`.
                    let numbered = text.replace(|c: char| c.is_ascii_digit(), "0");
                    taken.extend(Radix::of(&numbered).filter(|radix| !taken.contains(radix)));
                }
                zero_end = (text == "0").then_some(token.span.end);
            }
            taken
        });
        taken.contains(&radix)
    }

    /// Whether the next token, which touches a number, is its suffix as in `1.5f`.
    fn is_suffix(&mut self) -> bool {
        let name = self.text(self.token.span);
        self.grammar.statements
            && matches!(name, "f" | "F" | "l" | "L")
            && self.scope.lists_names()
            && !self.is_defined(name)
    }
}
