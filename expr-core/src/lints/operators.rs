//! Operators that mean something else in other notations.

use alloc::format;

use super::Linter;
use crate::collections::MapEach;
use crate::report::{DiagnosticKind::*, Fix, Span};
use crate::syntax::{Level, Operator};
use crate::tree::{Id, Node, Outcome, Prefix, Syntax};

impl Linter<'_, '_> {
    #[inline]
    pub(super) fn check_operation(&mut self, id: Id, operator: Operator) {
        use Operator::*;
        let start = self.tree[id].symbol.start;
        match operator {
            Mul if self.byte(start) == "·".as_bytes()[0] => self.check_raised_point(id),
            Div if self.byte(start.wrapping_sub(1)) == b'1' => self.check_root(id),
            Add | Sub | Mul | Div | Pow => {}
            _ => self.check_other_operation(id, operator),
        }
    }

    fn check_other_operation(&mut self, id: Id, operator: Operator) {
        use Operator::*;
        let ([left, right], symbol) = (self.parts(id), self.tree[id].symbol);
        match operator {
            Rem if self.byte(symbol.start.wrapping_sub(1)) != b' ' => {
                self.check_percentage(left, right, symbol)
            }
            Lt | Le | Gt | Ge | Eq | Ne if left.is_condition() => self.check_chain(id, operator),
            Eq | Ne => self.check_equality(operator, left, right, symbol),
            Bar if self.has_bars(id) => {}
            Ampersand | Bar | Xor | And | Or if left.is_constant() || right.is_constant() => {
                self.check_logic(operator, left, right, symbol);
            }
            _ => {}
        }
    }

    fn right_of(&self, operation: &Node) -> &Node {
        &self.tree[self.tree[operation.first].next]
    }

    /// `0 < x < 2`
    #[cold]
    fn check_chain(&mut self, id: Id, operator: Operator) {
        use Operator::*;
        let ([left, right], symbol) = (self.parts(id), self.tree[id].symbol);
        let Syntax::Infix(earlier @ (Lt | Le | Gt | Ge | Eq | Ne)) = left.syntax else {
            return;
        };
        // `a < b == 1` and `a < b != (c < d)` ask for the truth of the first comparison.
        let is_truth = matches!(self.value_of(right), Some(0.0 | 1.0))
            || self.byte(right.span.start) == b'('
            || right.is_condition();
        let asks_for_truth = matches!(operator, Eq | Ne)
            && (matches!(right.syntax, Syntax::Word(_)) && right.is_constant()
                || is_truth && !matches!(earlier, Eq | Ne));
        // `x === 2` and `x => 2` have an error, and nothing between the two.
        let is_one_symbol = left.symbol.end == symbol.start;
        if asks_for_truth || is_one_symbol || !self.log.warns_of(ChainedComparison) {
            return;
        }
        let and = if self.log.grammar.statements { "and" } else { "&" };
        let middle = self.slice(self.right_of(left).span.start, left.span.end);
        // The fix has no brackets, so that a longer chain can go on from it.
        let outer = &self.tree[self.parent(id)];
        let would_regroup = matches!(outer.syntax, Syntax::Infix(it) if !matches!(it, And | Ampersand))
            && outer.level == self.log.grammar.level(Ampersand)
            && outer.first != id;
        let middle_id = self.tree[left.first].next;
        let fix =
            (!would_regroup && right.outcome != Outcome::Invalid && self.can_repeat(middle_id))
                .then(|| Fix::NOTHING.insert(left.span.end, format!(" {and} {middle}")));
        let message = format!(
            "{} compares the truth of {}, which is 1 or 0",
            self.quoted(symbol),
            self.quoted(left.span)
        );
        self.suspect(
            ChainedComparison,
            symbol,
            message,
            format!("join two comparisons with `{and}`, or put the first in brackets"),
            fix,
        );
    }

    /// Whether an operand is complete, and gives the same number if it is written twice.
    fn can_repeat(&self, id: Id) -> bool {
        const MOST_NODES: usize = 200;
        let is_plain = |node: &Node| match node.syntax {
            Syntax::Infix(operator) => !operator.assigns(),
            Syntax::Call => node.builtin.is_none_or(|builtin| !builtin.has_effect()),
            _ => node.outcome != Outcome::Invalid,
        };
        id.is_some()
            && self.tree.descendants(id).take(MOST_NODES).all(|id| is_plain(&self.tree[id]))
    }

    /// `x == null`, `x == nan`, `n! = 6`
    fn check_equality(&mut self, operator: Operator, left: &Node, right: &Node, symbol: Span) {
        if symbol.start == left.span.end && self.text(symbol).starts_with("! ") {
            let (before, after) =
                if self.is_digits(left) { ("fact(", ")") } else { ("tgamma(", " + 1)") };
            let fix = Fix::NOTHING
                .insert(left.span.start, before)
                .replace(Span::new(symbol.start, symbol.start + 1), after);
            let fix = Some(fix).filter(|_| left.level == Level::Operand);
            self.suspect(
                OtherMeaning,
                symbol,
                "this is `!=`, and no factorial",
                "write `fact(n)`, or `!=` without a blank",
                fix,
            );
        }
        for (missing, other) in [(right, left), (left, right)] {
            let is_null = missing.outcome == Outcome::Null;
            if !other.is_numeric() || other.is_constant() {
                continue;
            } else if is_null
                || missing.is_constant() && self.value_of(missing).is_some_and(f64::is_nan)
            {
                let (before, after) =
                    if operator == Operator::Eq { ("isnan(", ")") } else { ("not(isnan(", "))") };
                let whole = left.span.to(right.span);
                let fix = Fix::NOTHING
                    .replace(Span::new(whole.start, other.span.start), before)
                    .replace(Span::new(other.span.end, whole.end), after);
                let truth = (operator == Operator::Eq) == is_null;
                let message = format!(
                    "a comparison with {} by {} is always {truth}",
                    if is_null { "`null`" } else { "NaN" },
                    self.quoted(symbol)
                );
                return self.suspect(
                    NullComparison,
                    whole,
                    message,
                    "write `isnan(x)` to test for a missing number",
                    fix,
                );
            }
        }
    }

    /// Whether the `|` is one of a pair as in `2|x|+1`, which gets a warning.
    fn has_bars(&mut self, id: Id) -> bool {
        if self.closing_bar == id {
            return true;
        }
        let ([left, right], symbol) = (self.parts(id), self.tree[id].symbol);
        if self.text(symbol) != "|" || right.is_condition() {
            return false;
        }
        let closing = self.operation_after(id);
        let bar = self.tree[closing].symbol;
        if self.text(bar) != "|" {
            // If the text after a second bar has an error, that has the same fix.
            return self.log.source[right.span.end as usize..].trim_start().starts_with('|')
                && !closing.is_some();
        }
        let next = &self.tree[self.leftmost(self.tree[self.tree[closing].first].next)];
        let is_tight = symbol.end == right.span.start && right.span.end == bar.start;
        let is_outer_blank = left.span.end < symbol.start || bar.end < next.span.start;
        let has_factor = self.byte(left.span.end - 1).is_ascii_digit()
            && !left.is_condition()
            && !left.is_bare_name()
            && !right.is_constant();
        let is_pair = match next.syntax {
            Syntax::Prefix(Prefix::Plus) | Syntax::Invalid => true,
            Syntax::Prefix(Prefix::Minus) => is_tight || self.byte(next.symbol.end) == b' ',
            _ => is_tight && (has_factor || is_outer_blank || right.level != Level::Operand),
        };
        if is_pair {
            self.closing_bar = closing;
        }
        if is_pair && next.syntax != Syntax::Invalid {
            let help = "write `abs(x)` for an absolute value, or `or` for logic";
            self.suspect(
                AbsoluteBars,
                symbol.to(bar),
                "each of these bars means \"or\"",
                help,
                None,
            );
        }
        is_pair
    }

    /// `x & 4`, `x & 4 == 4`, `x == 1 or 2`
    #[cold]
    fn check_logic(&mut self, operator: Operator, left: &Node, right: &Node, symbol: Span) {
        let bitwise = match self.text(symbol) {
            "&" => Some("bitand"),
            "|" => Some("bitor"),
            _ => Some("bitxor").filter(|_| operator == Operator::Xor),
        }
        .filter(|_| !left.is_condition());
        // Where `&` works on bits, Python binds it tighter than a comparison.
        let is_masked = bitwise.is_some()
            && right.is_constant()
            && !left.is_constant()
            && right.is_condition()
            && self.tree[self.leftmost(right.first)].syntax == Syntax::Number;
        let is_odd = |value: &f64| !matches!(value, 0.0 | 1.0);
        let is_mask = |value: &f64| bitwise.is_some() && is_odd(value) && value % 1.0 == 0.0;
        let values = [left, right]
            .map_each(|side| self.literal(side).or_else(|| self.value_of(side).filter(is_mask)));
        let has_variable = !left.is_constant() || !right.is_constant();
        let is_suspect = match bitwise {
            Some(_) if right.is_condition() => is_masked || values.iter().flatten().any(is_odd),
            Some(_) => values.iter().flatten().any(|value| {
                is_odd(value) || *value == 1.0 && has_variable && operator != Operator::Xor
            }),
            None => has_variable && values.iter().flatten().any(is_odd),
        };
        if !is_suspect || !self.log.warns_of(NumberAsTruth) {
            return;
        }
        let message = format!(
            "{} is logic: it takes any number but 0 as true, and gives 1 or 0",
            self.quoted(symbol)
        );
        let (help, fix) = match bitwise {
            Some(name) if is_masked || !right.is_condition() => {
                let end = if is_masked { self.tree[right.first].span.end } else { right.span.end };
                let fix = Fix::NOTHING
                    .insert(left.span.start, format!("{name}("))
                    .replace(
                        Span::new(left.span.end, right.span.start.max(left.span.end)),
                        self.comma(),
                    )
                    .insert(end, ")");
                (format!("write `{name}(a, b)` to work on bits"), Some(fix))
            }
            _ if left.syntax == Syntax::Infix(Operator::Eq)
                && matches!(operator, Operator::Or | Operator::Bar) =>
            {
                let repeated = self.slice(left.span.start, self.right_of(left).span.start);
                (
                    "compare with each number".into(),
                    Some(Fix::NOTHING.insert(right.span.start, repeated)),
                )
            }
            _ => ("compare the number with something, or choose with `c ? a : b`".into(), None),
        };
        self.suspect(NumberAsTruth, symbol, message, help, fix);
    }

    /// `10%+5`, `50% x`
    #[cold]
    fn check_percentage(&mut self, left: &Node, right: &Node, symbol: Span) {
        let follows_number =
            self.byte(symbol.start.wrapping_sub(1)).is_ascii_digit() && !left.is_bare_name();
        let is_apart = symbol.end < right.span.start;
        let is_percentage = match self.byte(right.span.start) {
            b'+' => true,
            // `7%-3` is a remainder.
            b'-' => {
                is_apart
                    || self.byte(right.span.start + 1) == b' '
                    || follows_number && (left.level != Level::Operand || !right.is_constant())
            }
            _ => is_apart && follows_number && !right.is_constant(),
        };
        if is_percentage && left.span.end == symbol.start {
            let message =
                format!("`%` gives the remainder of a division by {}", self.quoted(right.span));
            self.suspect(
                Percentage,
                symbol,
                message,
                "for a percentage, divide by 100; for a remainder, put blanks around `%`",
                None,
            );
        }
    }

    /// `x^1/2`. Other exponents are often meant to be divided.
    fn check_root(&mut self, id: Id) {
        let ([dividend, divisor], slash) = (self.tree.parts(id), self.tree[id].symbol);
        let Some(power) = self.last_power(dividend) else { return };
        let (exponent, divisor) = (self.right_of(power).span, self.tree[divisor].span);
        let is_one = matches!(self.slice(power.symbol.start, slash.start), "^1" | "^-1");
        if is_one && slash.end == divisor.start {
            let span = exponent.to(divisor);
            let (message, help) =
                ("the exponent ends before the `/`", "put the whole exponent in brackets");
            self.suspect(OtherMeaning, span, message, help, Fix::NOTHING.wrap(span, "(", ")"));
        }
    }

    /// `2·5`, which is 2.5 in older British print. `2·10³` is no such case.
    #[cold]
    fn check_raised_point(&mut self, id: Id) {
        let ([left, fraction], symbol) = (self.tree.parts(id), self.tree[id].symbol);
        let (whole, fraction) = (&self.tree[self.rightmost(left)], &self.tree[fraction]);
        let is_in_number = self.is_digits(whole)
            && whole.span.end == symbol.start
            && symbol.end == fraction.span.start
            && fraction.syntax == Syntax::Number
            && !self.text(fraction.span).contains('.');
        if self.text(symbol) == "·"
            && is_in_number
            && !self.slice(0, whole.span.start).ends_with(['·', '^'])
            && self.text(self.tree[self.operation_after(id)].symbol) != "·"
        {
            let help = "write `.` for a decimal point, or `*` for a product";
            self.suspect(
                SplitNumber,
                symbol,
                "`·` multiplies, and is no decimal point",
                help,
                None,
            );
        }
    }
}
