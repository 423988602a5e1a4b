//! What looks like one number, and is several.

use alloc::format;

use super::Linter;
use crate::collections::MapEach;
use crate::report::{DiagnosticKind::SplitNumber, Fix, Span};
use crate::syntax::Operator;
use crate::tree::{Id, Node, Syntax};

impl Linter<'_, '_> {
    #[inline]
    pub(super) fn check_number(&mut self, id: Id) {
        let start = self.tree[id].span.start;
        let before = Span::new(start.wrapping_sub(1), start);
        if self.byte(before.start) == b','
            && self.log.is_decimal_comma(before)
            && self.log.warns_of(SplitNumber)
        {
            self.check_digit_group(id, before);
        }
    }

    /// `max(1,000, 2)`, where a digit touches each side of the comma before this number.
    #[cold]
    fn check_digit_group(&mut self, id: Id, comma: Span) {
        let group = self.tree[id].symbol;
        let digits = self.text(group).bytes().take_while(u8::is_ascii_digit).count();
        let head = self.slice(0, comma.start);
        let before = head.trim_end_matches(|c: char| c.is_ascii_digit());
        let lead = &head[before.len()..];
        let starts_number =
            !before.ends_with(|c: char| c.is_alphabetic() || matches!(c, '.' | '_'));
        let goes_on = before
            .strip_suffix(',')
            .is_some_and(|rest| rest.ends_with(|c: char| c.is_ascii_digit()));
        // Nobody writes a leading zero, or leaves out just one of the blanks of a list.
        let is_spaced = || {
            let tail = &self.log.source[group.end as usize..];
            let rest = tail.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
            before.ends_with(", ")
                || rest.starts_with(' ') && tail[..tail.len() - rest.len()].ends_with(',')
        };
        let is_group =
            digits == 3 && (1..=3).contains(&lead.len()) && !lead.starts_with('0') && starts_number;
        if is_group && (self.byte(group.start) == b'0' || !goes_on && is_spaced()) {
            let span = Span::new(before.len() as u32, group.end);
            let message =
                format!("{} is two numbers, since the comma separates them", self.quoted(span));
            self.suspect(
                SplitNumber,
                span,
                message,
                "write the digits together, or put a blank after the comma",
                None,
            );
        } else if digits < 3
            && !goes_on
            && starts_number
            && self.slice(group.end, self.log.source.len() as u32).starts_with(", ")
        {
            self.check_decimal_commas(id, comma);
        }
    }

    /// `max(1,5, 2,5)`, given the first `5` and its comma.
    fn check_decimal_commas(&mut self, id: Id, first_comma: Span) {
        let items = self.tree.children(self.parent(id)).take(64);
        let mut later = items.skip_while(|item| *item != id).skip(1).map(|item| &self.tree[item]);
        let (Some(whole), Some(fraction)) = (later.next(), later.next()) else { return };
        let comma = Span::new(whole.span.end, whole.span.end + 1);
        if whole.syntax == Syntax::Number
            && self.log.is_decimal_comma(comma)
            && !self.slice(first_comma.start, fraction.span.end).contains('.')
        {
            let fix = Fix::NOTHING.replace(first_comma, ".").replace(comma, ".");
            let message = "each of these commas separates two numbers";
            self.suspect(SplitNumber, first_comma.to(comma), message, "write a decimal point", fix);
        }
    }

    /// `1.5 e-3`, `1.5e -3`, `1.0d-3` and `8E`, given the number and the letter.
    #[cold]
    pub(super) fn check_exponent(&mut self, number: Span, name: Id) {
        let (letter, operation) = (self.tree[name].symbol, self.operation_after(name));
        let Node { syntax: operator, symbol: sign, .. } = self.tree[operation];
        let [_, right] = self.tree.parts(operation);
        let digits = &self.tree[self.leftmost(right)];
        let is_signed = matches!(operator, Syntax::Infix(Operator::Add | Operator::Sub))
            && self.tree[name].is_bare_name()
            && self.is_digits(digits);
        let blanks = [(number, letter), (letter, sign), (sign, digits.span)]
            .map_each(|(a, b)| a.end < b.start);
        let is_euler = self.text(letter).eq_ignore_ascii_case("e");
        let looks_like_exponent = match blanks {
            [_, true, true] => false,
            _ if is_euler => true,
            [false, false, false] => self.text(number) == "1" || self.text(number).contains('.'),
            _ => false,
        };
        // `2e` and `2E^x` are products.
        let is_cut_short = self.text(number) == "1"
            || operator != Syntax::Infix(Operator::Pow)
                && (self.text(letter) == "E" || self.text(number).contains('.'));
        if is_signed && looks_like_exponent {
            let span = number.to(digits.span);
            let joined = format!("e{}", self.text(sign));
            let fix = Fix::NOTHING.replace(Span::new(number.end, digits.span.start), joined);
            let message = format!(
                "{} has no exponent: it multiplies by {}",
                self.quoted(span),
                self.quoted(letter)
            );
            self.suspect(
                SplitNumber,
                span,
                message,
                "write an exponent as in `1.5e-3`, or `*` for a product",
                fix,
            );
        } else if is_euler && !blanks[0] && self.tree[name].builtin.is_some() && is_cut_short {
            let message = "an exponent needs digits, so this multiplies by Euler's number";
            self.suspect(
                SplitNumber,
                number.to(letter),
                message,
                "add the digits, or write `* e`",
                None,
            );
        }
    }

    /// `6.67430(15)e-11`, where the brackets are meant as the uncertainty of the last digits.
    pub(super) fn check_uncertainty(&mut self, number: &Node, group: Id) {
        let ([digits], brackets) = (self.parts(group), self.tree[group].span);
        let places =
            self.text(number.span).split_once('.').map_or(0, |(_, fraction)| fraction.len());
        let has_exponent = matches!(self.byte(brackets.end), b'e' | b'E')
            && matches!(self.byte(brackets.end + 1), b'+' | b'-' | b'0'..=b'9');
        if self.is_digits(digits)
            && brackets.range().len() <= 4
            && (places >= 3 || places > 0 && has_exponent)
        {
            let message =
                format!("{} multiplies {}", self.quoted(brackets), self.quoted(number.span));
            let help = "leave out an uncertainty, or write `*` for a product";
            self.suspect(
                SplitNumber,
                number.span.to(brackets),
                message,
                help,
                Fix::NOTHING.replace(brackets, ""),
            );
        }
    }
}
