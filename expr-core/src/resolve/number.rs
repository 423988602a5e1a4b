//! Numbers, in every way that they can be written.

use alloc::format;
use alloc::vec::Vec;

use super::Resolver;
use super::expression::Run;
use super::operand::Kind;
use crate::collections::MapEach;
use crate::lower::Num;
use crate::number::{Binary, Precision};
use crate::report::{DiagnosticKind, Finding, Span};
use crate::syntax;
use crate::tree::{Id, Syntax};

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

impl Resolver<'_, '_> {
    /// A number, with the name after it if that is part of it.
    #[inline]
    pub(super) fn number_literal(&mut self, run: &mut Run, id: Id) {
        let span = self.tree[id].span;
        let mut kind = match syntax::number(self.log.source, span, self.settings.precision) {
            Some(literal) => Kind::Number(self.builder.literal(literal)),
            None => self.rare_number(span),
        };
        if run.upcoming == Syntax::Name && self.tree[run.next].span.start == span.end {
            let name = self.log.text(self.tree[run.next].span);
            if self.is_suffix(name) {
                self.take(run);
            } else if self.log.text(span) == "0"
                && let Some(radix) = Radix::of(name).filter(|_| self.grammar.radix_literals)
                && !(self.grammar.statements && self.is_factor(name, radix))
            {
                self.take(run);
                kind = self.whole_number(Span::new(span.start, run.end), radix as u32);
            }
            self.tree[id].span.end = run.end;
        }
        self.push(kind, self.tree[id].span);
    }

    #[cold]
    fn rare_number(&mut self, span: Span) -> Kind {
        if self.log.text(span) == "∞" {
            return Kind::Number(self.builder.exact(f64::INFINITY));
        }
        // Only a host makes one token of these.
        match self.log.text(span).as_bytes() {
            [b'0', b'x', ..] if !self.grammar.hexadecimal_floats => {
                return self.whole_number(span, 16);
            }
            [b'0', b'o', ..] => return self.whole_number(span, 8),
            [b'0', b'b', ..] => return self.whole_number(span, 2),
            _ => {}
        }
        if let Some(value) = syntax::hexadecimal(self.log.text(span)) {
            return self.fitting(value, span).map_or(Kind::Invalid, Kind::Number);
        }
        let Some(fraction) = syntax::fraction(self.log.text(span)) else {
            return self.too_large(span);
        };
        let [above, below] = fraction.map_each(|part| self.builder.exact(part));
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
        let message = format!("{} is too large for {name}", self.log.quoted(span));
        self.log.report(
            Finding::new(DiagnosticKind::Number, span, message).help("write `inf` for infinity"),
        );
        Kind::Invalid
    }

    /// A literal such as `0xFF`.
    #[cold]
    fn whole_number(&mut self, span: Span, radix: u32) -> Kind {
        let digits = self.log.text(span)[2..].replace('_', "");
        let Ok(whole) = u128::from_str_radix(&digits, radix) else {
            let message = format!("{} has more than 128 bits", self.log.quoted(span));
            self.log.error(DiagnosticKind::Number, span, message);
            return Kind::Invalid;
        };
        // In two exact parts, so that a wider type keeps the bits that `f64` has no room for.
        let spare_bits = (u128::BITS - whole.leading_zeros()).saturating_sub(f64::MANTISSA_DIGITS);
        let low = whole & ((1 << spare_bits) - 1);
        let Some(mut value) = self.fitting((whole - low) as f64, span) else {
            return Kind::Invalid;
        };
        if low != 0 {
            let low = self.builder.exact(low as f64);
            value = self.builder.binary(Binary::Add, value, low);
        }
        Kind::Number(value)
    }

    /// Whether a name like `x1` is a variable: one that is defined, or in `3x0 + 0x1` one of a kind.
    #[cold]
    fn is_factor(&mut self, name: &str, radix: Radix) -> bool {
        if self.is_defined(name) {
            return true;
        }
        if self.scope.lists_names() {
            return false;
        }
        let (log, tree) = (&*self.log, &*self.tree);
        let taken = self.radix_shaped_names.get_or_insert_with(|| {
            let (mut taken, mut zero_end) = (Vec::new(), None);
            for (_, node) in tree.nodes() {
                let text = log.text(node.symbol);
                let is_name = matches!(node.syntax, Syntax::Name | Syntax::Call | Syntax::Binding);
                if is_name && zero_end != Some(node.symbol.start) {
                    // `b2` is no binary literal, but it is of a kind with `b1`.
                    let numbered = text.replace(|c: char| c.is_ascii_digit(), "0");
                    taken.extend(Radix::of(&numbered).filter(|radix| !taken.contains(radix)));
                }
                zero_end = (text == "0").then_some(node.symbol.end);
            }
            taken
        });
        taken.contains(&radix)
    }

    /// Whether a name that touches a number is its suffix, as in `1.5f`.
    fn is_suffix(&self, name: &str) -> bool {
        self.grammar.statements
            && matches!(name, "f" | "F" | "l" | "L")
            && self.scope.lists_names()
            && !self.is_defined(name)
    }
}
