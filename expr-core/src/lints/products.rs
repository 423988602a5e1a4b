//! Products without a `*` that were meant as something else.

use alloc::format;

use super::Linter;
use crate::report::{DiagnosticKind::*, Fix, Span};
use crate::syntax::{Bracket, Operator};
use crate::tree::{Id, Node, Outcome, Syntax};

impl<'t> Linter<'t, '_> {
    #[inline]
    pub(super) fn check_product(&mut self, id: Id) {
        let ([left, right], gap) = (self.tree.parts(id), self.tree[id].symbol);
        let (before, after) = (self.rightmost(left), self.leftmost(right));
        let (last, next, is_tight) = (&self.tree[before], &self.tree[after], gap.start == gap.end);
        match (last.syntax, next.syntax) {
            (Syntax::Number, Syntax::Group(Bracket::Round)) if is_tight => {
                self.check_uncertainty(last, after)
            }
            (Syntax::Number, _)
                if next.is_named() && matches!(self.text(next.symbol), "e" | "E" | "d" | "D") =>
            {
                self.check_exponent(last.span, after);
            }
            (_, Syntax::Group(bracket)) if is_tight => self.check_index(before, after, bracket),
            (Syntax::Name, Syntax::Number) if self.last_operand(left) == Some(before) => {
                self.check_cross(&self.tree[left], last.span);
            }
            _ => {}
        }
        if self.tree[left].syntax == Syntax::Infix(Operator::Div) {
            self.check_divisor(left, next, is_tight);
        } else if is_tight && left != before && last.syntax == Syntax::Number && next.is_named() {
            self.check_power(left, next.symbol);
        }
    }

    /// `x/2pi` and `x / 2 pi`, but not `1/2 x`, whose blanks show the grouping.
    #[cold]
    fn check_divisor(&mut self, quotient: Id, factor: &Node, is_tight: bool) {
        let ([_, divisor], slash) = (self.parts(quotient), self.tree[quotient].symbol);
        let is_fraction = self.byte(slash.start.wrapping_sub(2)).is_ascii_digit()
            && divisor.syntax == Syntax::Number;
        if is_tight || divisor.span.start > slash.end && !is_fraction {
            let message = format!(
                "only {} divides, and what follows it multiplies",
                self.quoted(divisor.span)
            );
            let help = "put the whole divisor in brackets, or write `*`";
            let first_character =
                self.log.source.ceil_char_boundary(factor.span.start as usize + 1) as u32;
            let start = if let Syntax::Group(_) | Syntax::Vector = factor.syntax {
                Span::new(factor.span.start, first_character)
            } else {
                factor.symbol
            };
            self.suspect(AmbiguousProduct, divisor.span.to(start), message, help, None);
        }
    }

    /// The power that a node ends in, if its exponent is one operand with at most a sign.
    pub(super) fn last_power(&self, mut id: Id) -> Option<&'t Node> {
        loop {
            let last = self.last_operand(id)?;
            let is_signed = matches!(self.tree[last].syntax, Syntax::Prefix(_));
            let unsigned = if is_signed { self.tree[last].first } else { last };
            if self.tree[id].syntax == Syntax::Infix(Operator::Pow)
                && self.last_operand(unsigned).is_none()
            {
                return Some(&self.tree[id]);
            }
            id = last;
        }
    }

    /// `e^2x` and `2^-3x`, but neither `x^2y` nor `10^3x`.
    fn check_power(&mut self, left: Id, name: Span) {
        let Some(power) = self.last_power(left) else { return };
        let base = &self.tree[power.first];
        let text = self.text(base.span);
        if (text == "e" || text != "10" && self.is_digits(base)) && self.text(power.symbol) == "^" {
            let message = format!("{} is not part of the exponent", self.quoted(name));
            let help = "put the whole exponent in brackets, or write `*`";
            self.suspect(AmbiguousProduct, self.tree[base.next].span.to(name), message, help, None);
        }
    }

    /// `x[0]` and `sort(v)[0]` on a number, and `v(1)` on a vector.
    fn check_index(&mut self, id: Id, group: Id, bracket: Bracket) {
        let (subject, is_square, [index]) =
            (&self.tree[id], bracket == Bracket::Square, self.parts(group));
        let position =
            self.text(index.span).parse::<u32>().ok().filter(|_| index.syntax == Syntax::Number);
        if !subject.is_numeric()
            || is_square == (subject.outcome == Outcome::Vector)
            || !self.tree[self.leftmost(id)].is_named()
            || is_square && self.has_stated_type(subject)
            || !is_square && !subject.is_place
            || position.is_none() && !index.is_bare_name()
        {
            return;
        }
        let (name, brackets) = (self.quoted(subject.span), self.tree[group].span);
        if is_square {
            let message = format!("{name} is a number and not a vector, so this multiplies it");
            let help = "make it a vector, or write `*` for a product";
            self.suspect(NotAVector, subject.span.to(brackets), message, help, None);
        } else {
            let fix = position
                .and_then(|position| position.checked_sub(1))
                .map(|index| Fix::NOTHING.replace(brackets, format!("[{index}]")));
            let message = format!("this multiplies every element of {name}");
            let help = "the first element is `v[0]`; write `*` for a product";
            self.suspect(OtherMeaning, subject.span.to(brackets), message, help, fix);
        }
    }

    /// `[0] + [1] * x`, which has parameters in ROOT.
    pub(super) fn check_parameter(&mut self, id: Id) {
        let ([number], span) = (self.parts(id), self.tree[id].span);
        if !self.is_digits(number) || !self.log.warns_of(OtherMeaning) {
            return;
        }
        let mut outer = id;
        while self.tree[self.parent(outer)].first == outer
            && self.last_operand(self.parent(outer)).is_some()
        {
            outer = self.parent(outer);
        }
        if !matches!(self.tree[self.parent(outer)].syntax, Syntax::Product { .. }) {
            let message = format!(
                "{} is the number {}, and no parameter",
                self.quoted(span),
                self.text(number.span)
            );
            self.suspect(
                OtherMeaning,
                span,
                message,
                "give a parameter a name, or leave out the brackets",
                None,
            );
        }
    }

    /// `1.5 x 10^3`, where `product` ends in the name at `cross`.
    fn check_cross(&mut self, product: &Node, cross: Span) {
        let gap = product.symbol;
        if matches!(self.text(cross), "x" | "X")
            && matches!(product.syntax, Syntax::Product { .. })
            && self.text(gap) == " "
            && self.byte(gap.start.wrapping_sub(1)).is_ascii_digit()
        {
            let message =
                format!("{} is a variable, and no multiplication sign", self.quoted(cross));
            self.suspect(
                OtherMeaning,
                cross,
                message,
                "write `*`",
                Fix::NOTHING.replace(cross, "*"),
            );
        }
    }
}
