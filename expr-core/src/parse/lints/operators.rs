//! Operators that mean something else in other notations.

use alloc::format;

use super::between;
use crate::builtins::Builtin;
use crate::parse::Parser;
use crate::parse::expression::Action;
use crate::parse::operand::{Kind, Operand};
use crate::report::{DiagnosticKind::*, Fix, Span, is_line_break};
use crate::syntax::{Level, Lexer, Operator, Token, TokenKind};

impl Parser<'_> {
    /// Looks at an operator that is about to be applied.
    #[inline]
    pub(in crate::parse) fn check_operation(
        &mut self,
        operator: Operator,
        left: &Operand,
        right: &Operand,
        symbol: Span,
    ) {
        use Operator::*;
        match operator {
            Mul if self.byte(symbol.start) == "·".as_bytes()[0] => self.check_raised_point(symbol),
            Div if self.byte(symbol.start - 1) == b'1' => self.check_root(right, symbol),
            Rem if self.byte(symbol.start - 1) != b' ' => {
                self.check_percentage(left, right, symbol)
            }
            Lt | Le | Gt | Ge | Eq | Ne if left.is_condition() => {
                self.check_chain(operator, left, right, symbol)
            }
            Eq | Ne => self.check_equality(operator, left, right, symbol),
            Bar if self.has_bars(left, right, symbol) => {}
            Ampersand | Bar | Xor | And | Or if left.is_constant() || right.is_constant() => {
                self.check_logic(operator, left, right, symbol);
            }
            _ => {}
        }
    }

    /// `0 < x < 2`
    #[cold]
    fn check_chain(&mut self, operator: Operator, left: &Operand, right: &Operand, symbol: Span) {
        use Operator::*;
        let first = self.lexer.token_at(left.symbol);
        let TokenKind::Operator(earlier @ (Lt | Le | Gt | Ge | Eq | Ne)) = first.kind else {
            return;
        };
        // `a < b == 1` and `a < b != (c < d)` ask for the truth of the first comparison.
        let is_truth = matches!(self.value_of(right), Some(0.0 | 1.0))
            || self.byte(right.span.start) == b'('
            || right.is_condition();
        let asks_for_truth = matches!(operator, Eq | Ne)
            && (right.is_truth_word || is_truth && !matches!(earlier, Eq | Ne));
        // `x === 2` and `x => 2` have an error, and nothing between the two.
        let is_one_symbol = first.span.end == symbol.start;
        if asks_for_truth || is_one_symbol || !self.warns_of(ChainedComparison) {
            return;
        }
        let and = if self.grammar.statements { "and" } else { "&" };
        let middle = self.slice(self.after(first).span.start, left.span.end);
        // The fix has no brackets, so that a longer chain can go on from it.
        let would_regroup = self.pending.last().is_some_and(|outer| {
            matches!(outer.action, Action::Infix(outer_operator) if !matches!(outer_operator, And | Ampersand)
                && outer.level == self.grammar.level(Ampersand)
                && self.after(self.lexer.token_at(outer.span.start)).span.start == left.span.start)
        });
        let fix = (!would_regroup && !middle.contains('='))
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

    /// `x == null`, `x == nan`, `n! = 6`
    fn check_equality(
        &mut self,
        operator: Operator,
        left: &Operand,
        right: &Operand,
        symbol: Span,
    ) {
        if symbol.start == left.span.end && self.text(symbol).starts_with("! ") {
            let fix = Fix::NOTHING
                .insert(left.span.start, "fact(")
                .replace(Span::new(symbol.start, symbol.start + 1), ")");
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
            let is_null = matches!(missing.kind, Kind::Null);
            if !matches!(other.kind, Kind::Number(_)) || other.is_constant() {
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
    fn has_bars(&mut self, left: &Operand, right: &Operand, symbol: Span) -> bool {
        if self.latest_bar == symbol.start {
            return true;
        }
        let bar = self.lexer.token_at(right.span.end);
        if self.text(symbol) != "|" || self.text(bar.span) != "|" || right.is_condition() {
            return false;
        }
        let next = self.after(bar);
        let is_tight = symbol.end == right.span.start && right.span.end == bar.span.start;
        let is_outer_blank = left.span.end < symbol.start || bar.span.end < next.span.start;
        let is_number = |offset: u32| self.byte(offset).is_ascii_digit();
        let has_factor = is_number(left.span.end - 1)
            && !left.is_condition()
            && !self.is_bare_name(left)
            && !right.is_constant();
        let is_pair = match next.kind {
            TokenKind::Operator(Operator::Add) => true,
            TokenKind::Operator(Operator::Sub) => is_tight || self.byte(next.span.end) == b' ',
            kind => {
                !Self::starts_expression(kind)
                    || is_tight && (has_factor || is_outer_blank || right.level != Level::Operand)
            }
        };
        if is_pair {
            self.latest_bar = bar.span.start;
        }
        // Otherwise there is an error, which has the same fix.
        if is_pair && Self::starts_expression(next.kind) {
            let help = "write `abs(x)` for an absolute value, or `or` for logic";
            self.suspect(
                AbsoluteBars,
                symbol.to(bar.span),
                "each of these bars means \"or\"",
                help,
                None,
            );
        }
        is_pair
    }

    /// `x & 4`, `x & 4 == 4`, `x == 1 or 2`
    #[cold]
    fn check_logic(&mut self, operator: Operator, left: &Operand, right: &Operand, symbol: Span) {
        let bitwise = match self.text(symbol) {
            "&" => Some("bitand"),
            "|" => Some("bitor"),
            _ => Some("bitxor").filter(|_| operator == Operator::Xor),
        }
        .filter(|_| !left.is_condition());
        // Where `&` works on bits, Python binds it tighter than a comparison.
        let mask = self.lexer.token_at(right.span.start);
        let is_masked = bitwise.is_some()
            && right.is_constant()
            && !left.is_constant()
            && right.is_condition()
            && mask.kind == TokenKind::Number;
        let is_odd = |value: &f64| !matches!(value, 0.0 | 1.0);
        let is_mask = |value: &f64| bitwise.is_some() && is_odd(value) && value % 1.0 == 0.0;
        let values = [left, right]
            .map(|side| self.literal(side).or_else(|| self.value_of(side).filter(is_mask)));
        let has_variable = !left.is_constant() || !right.is_constant();
        let is_suspect = match bitwise {
            Some(_) if right.is_condition() => is_masked || values.iter().flatten().any(is_odd),
            Some(_) => values.iter().flatten().any(|value| {
                is_odd(value) || *value == 1.0 && has_variable && operator != Operator::Xor
            }),
            None => has_variable && values.iter().flatten().any(is_odd),
        };
        if !is_suspect || !self.warns_of(NumberAsTruth) {
            return;
        }
        let message = format!(
            "{} is logic: it takes any number but 0 as true, and gives 1 or 0",
            self.quoted(symbol)
        );
        let comparison = self.lexer.token_at(left.symbol);
        let (help, fix) = match bitwise {
            Some(name) if is_masked || !right.is_condition() => {
                let end = if is_masked {
                    self.source[..right.symbol as usize].trim_end().len() as u32
                } else {
                    right.span.end
                };
                let fix = Fix::NOTHING
                    .insert(left.span.start, format!("{name}("))
                    .replace(between(left, right), self.comma())
                    .insert(end, ")");
                (format!("write `{name}(a, b)` to work on bits"), Some(fix))
            }
            _ if left.is_condition()
                && comparison.kind == TokenKind::Operator(Operator::Eq)
                && matches!(operator, Operator::Or | Operator::Bar) =>
            {
                let repeated = self.slice(left.span.start, self.after(comparison).span.start);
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
    fn check_percentage(&mut self, left: &Operand, right: &Operand, symbol: Span) {
        let follows_number =
            self.byte(symbol.start - 1).is_ascii_digit() && !self.is_bare_name(left);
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
    fn check_root(&mut self, divisor: &Operand, slash: Span) {
        let before = self.slice(0, slash.start);
        let exponent = ["^1", "^-1"].into_iter().find(|power| before.ends_with(power));
        if let Some(power) = exponent.filter(|_| slash.end == divisor.span.start) {
            let span = Span::new(slash.start + 1 - power.len() as u32, divisor.span.end);
            let (message, help) =
                ("the exponent ends before the `/`", "put the whole exponent in brackets");
            self.suspect(OtherMeaning, span, message, help, Fix::NOTHING.wrap(span, "(", ")"));
        }
    }

    /// `2·5`, which is 2.5 in older British print. `2·10³` is no such case.
    #[cold]
    fn check_raised_point(&mut self, symbol: Span) {
        let is_in_number = self.byte(symbol.start.wrapping_sub(1)).is_ascii_digit()
            && self.byte(symbol.end).is_ascii_digit();
        let digits = self.lexer.token_at(symbol.end);
        let is_power = matches!(
            self.after(digits).kind,
            TokenKind::Superscript | TokenKind::Operator(Operator::Pow)
        );
        let whole =
            self.source[..symbol.start as usize].trim_end_matches(|c: char| c.is_ascii_digit());
        let is_alone = !whole
            .ends_with(|c: char| c.is_alphabetic() || matches!(c, '.' | '·' | '^' | '_'))
            && !self.text(digits.span).contains('.')
            && self.text(self.after(digits).span) != "·";
        if self.text(symbol) == "·" && is_in_number && is_alone && !is_power {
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

    /// `x // 2`, where a comment that is a formula directly follows an operand.
    pub(in crate::parse) fn check_comment(&mut self) {
        const LONGEST: usize = 60;
        let gap = self.slice(self.previous.end, self.token.span.start);
        let Some(comment) = gap.trim_start_matches([' ', '\t']).strip_prefix("//") else { return };
        if self.text(self.previous) == "}" {
            return;
        }
        let start = self.token.span.start - comment.len() as u32;
        // Nested expressions that end here all see it.
        if core::mem::replace(&mut self.latest_comment, start) == start {
            return;
        }
        let end = start + comment.find(is_line_break).unwrap_or(comment.len()) as u32;
        let is_tight = self.previous.end + 2 == start && self.byte(start) != b' ';
        let lexer = Lexer::new(self.slice(start, end), self.settings);
        let (mut previous, mut has_quantity) = (None::<Token>, false);
        for token in lexer.tokens().take(LONGEST) {
            let text = &comment[token.span.range()];
            let before = previous.map(|previous| previous.kind);
            let follows_operand =
                matches!(before, Some(TokenKind::Name | TokenKind::Number | TokenKind::Close(_)));
            let is_apart = previous.is_some_and(|previous| previous.span.end < token.span.start);
            let is_formula = match token.kind {
                TokenKind::Name | TokenKind::Number | TokenKind::Open(_)
                    if follows_operand && is_apart =>
                {
                    false
                }
                TokenKind::Name
                    if Builtin::find(text, self.settings.dialect).is_some()
                        && !self.is_defined(text) =>
                {
                    true
                }
                TokenKind::Name | TokenKind::Number => {
                    has_quantity = true;
                    token.kind == TokenKind::Number
                        || self.is_defined(text)
                        || !self.scope.lists_names() && is_tight && text.len() <= 2
                }
                TokenKind::Operator(Operator::Sub) if previous.is_none() => {
                    comment[token.span.end as usize..].starts_with(char::is_alphanumeric)
                }
                TokenKind::Operator(operator) => {
                    previous.is_some()
                        && text != "="
                        && (!operator.assigns() || self.byte(start) != b' ')
                }
                TokenKind::Invalid(_) | TokenKind::String => false,
                kind => previous.is_some() || matches!(kind, TokenKind::Open(_)),
            };
            if !is_formula {
                return;
            }
            previous = Some(token);
        }
        let is_complete = previous.is_some_and(|last| {
            !matches!(last.kind, TokenKind::Operator(_) | TokenKind::Colon | TokenKind::Question)
        });
        if (has_quantity || is_tight) && is_complete {
            let help = "write `floor(a / b)` to divide, or start a comment with `#`";
            self.suspect(
                FloorDivision,
                Span::new(start - 2, end),
                "`//` starts a comment, and does not divide",
                help,
                None,
            );
        }
    }
}
