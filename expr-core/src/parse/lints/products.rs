//! Products without a `*`, and lists, that were meant as something else.

use alloc::format;

use crate::parse::Parser;
use crate::parse::expression::{Action, Pending};
use crate::parse::operand::{Kind, Target};
use crate::report::{DiagnosticKind::*, Fix, Span};
use crate::scope::Type;
use crate::syntax::{Bracket, Level, Operator, TokenKind};

impl Parser<'_> {
    /// Looks at the factor that comes next. The operators from `base` on are this expression's.
    #[inline]
    pub(in crate::parse) fn check_product(&mut self, base: usize) {
        let is_tight = self.previous.end == self.token.span.start;
        match self.byte(self.token.span.start) {
            b'e' | b'E' | b'd' | b'D' if self.token.span.range().len() == 1 => {
                self.check_exponent()
            }
            b'[' | b'(' if is_tight => self.check_index(),
            b'0'..=b'9' if matches!(self.text(self.previous), "x" | "X") => self.check_cross(),
            _ => {}
        }
        let is_tighter = |pending: &&Pending| pending.level > Level::Product;
        let mut waiting = self.pending[base..].iter().rev().take(4);
        if let Some(&Pending { action: Action::Infix(Operator::Div), span, .. }) =
            waiting.find(|pending| !is_tighter(pending))
        {
            self.check_divisor(span, is_tight);
        } else if is_tight && self.pending[base..].last().is_some_and(|last| is_tighter(&last)) {
            self.check_power(base);
        }
    }

    fn follows_number(&self) -> bool {
        self.lexer.token_at(self.previous.start).kind == TokenKind::Number
    }

    /// `x/2pi` and `x / 2 pi`, but not `1/2 x`, whose blanks show the grouping.
    #[cold]
    fn check_divisor(&mut self, slash: Span, is_tight: bool) {
        let divisor = self.lexer.token_at(slash.end);
        let is_fraction = self.byte(slash.start.wrapping_sub(2)).is_ascii_digit()
            && divisor.span == self.previous
            && self.follows_number();
        if (is_tight || divisor.span.start > slash.end && !is_fraction) && !self.on_new_line() {
            let message = format!(
                "only {} divides, and what follows it multiplies",
                self.quoted(divisor.span.to(self.previous))
            );
            let help = "put the whole divisor in brackets, or write `*`";
            self.suspect(AmbiguousProduct, divisor.span.to(self.token.span), message, help, None);
        }
    }

    /// `e^2x` and `2^-3x`, but neither `x^2y` nor `10^3x`.
    fn check_power(&mut self, base: usize) {
        let [.., raised, exponent] = self.operands[..] else { return };
        let power =
            self.pending[base..].iter().rev().take(2).find(|pending| pending.level == Level::Power);
        let Some(power) = power.filter(|power| power.span.start >= raised.span.end) else { return };
        let text = self.text(raised.span);
        let is_base = text == "e" || text != "10" && text.bytes().all(|byte| byte.is_ascii_digit());
        if is_base
            && self.text(power.span) == "^"
            && exponent.span == self.previous
            && self.follows_number()
            && self.at(TokenKind::Name)
        {
            let span = self.lexer.token_at(power.span.end).span.to(self.token.span);
            let message = format!("{} is not part of the exponent", self.quoted(self.token.span));
            self.suspect(
                AmbiguousProduct,
                span,
                message,
                "put the whole exponent in brackets, or write `*`",
                None,
            );
        }
    }

    /// `1.5 e-3`, `1.5e -3`, `1.0d-3`, `8E`
    #[cold]
    fn check_exponent(&mut self) {
        let (number, letter, sign) = (self.previous, self.token.span, self.peek());
        if !self.follows_number() {
            return;
        }
        let digits = self.after(sign);
        let is_signed = matches!(sign.kind, TokenKind::Operator(Operator::Add | Operator::Sub))
            && self.text(digits.span).bytes().all(|byte| byte.is_ascii_digit())
            && digits.kind == TokenKind::Number;
        let blanks = [(number, letter), (letter, sign.span), (sign.span, digits.span)]
            .map(|(a, b)| a.end < b.start);
        let is_euler = self.text(letter).eq_ignore_ascii_case("e");
        let looks_like_exponent = match blanks {
            [_, true, true] => false,
            _ if is_euler => true,
            [false, false, false] => self.text(number) == "1" || self.text(number).contains('.'),
            _ => false,
        };
        // `2e` and `2E^x` are products.
        let is_power =
            matches!(sign.kind, TokenKind::Operator(Operator::Pow) | TokenKind::Superscript);
        let is_cut_short = self.text(number) == "1"
            || !is_power && (self.text(letter) == "E" || self.text(number).contains('.'));
        if is_signed && looks_like_exponent {
            let span = number.to(digits.span);
            let joined = format!("e{}", self.text(sign.span));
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
        } else if is_euler
            && !blanks[0]
            && self.scope.lists_names()
            && !self.is_defined("e")
            && is_cut_short
        {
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

    /// `x[0]` and `sort(v)[0]` on a number, and `v(1)` on a vector.
    fn check_index(&mut self) {
        let subject = *self.top();
        let (opener, is_square) = (self.token, self.at(TokenKind::Open(Bracket::Square)));
        if !matches!(subject.kind, Kind::Number(_))
            || is_square == (subject.kind_of() == Type::Vector)
            || self.lexer.token_at(subject.span.start).kind != TokenKind::Name
            || is_square && self.has_stated_type(&subject)
            || !is_square && subject.target == Target::None
        {
            return;
        }
        let index = self.after(opener);
        let (closer, position) = (self.after(index), self.text(index.span).parse::<u32>().ok());
        if !matches!(closer.kind, TokenKind::Close(_))
            || position.is_none() && index.kind != TokenKind::Name
        {
            return;
        }
        let (name, brackets) = (self.quoted(subject.span), opener.span.to(closer.span));
        if is_square {
            let message = format!("{name} is a number and not a vector, so this multiplies it");
            self.suspect(
                NotAVector,
                subject.span.to(brackets),
                message,
                "make it a vector, or write `*` for a product",
                None,
            );
        } else {
            let fix = position
                .and_then(|position| position.checked_sub(1))
                .map(|index| Fix::NOTHING.replace(brackets, format!("[{index}]")));
            let message = format!("this multiplies every element of {name}");
            self.suspect(
                OtherMeaning,
                subject.span.to(brackets),
                message,
                "the first element is `v[0]`; write `*` for a product",
                fix,
            );
        }
    }

    /// `1.5 x 10^3`
    #[cold]
    fn check_cross(&mut self) {
        let cross = self.previous;
        let follows_factor = self.pending.last().is_some_and(|last| last.span == cross);
        let before = self.source[..cross.start as usize].strip_suffix(' ');
        if follows_factor
            && before.is_some_and(|before| before.ends_with(|c: char| c.is_ascii_digit()))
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

    /// `max(1,5, 2,5)`, after the first comma.
    fn check_decimal_commas(&mut self) {
        let mut tokens = [self.token; 5];
        for at in 1..tokens.len() {
            tokens[at] = self.after(tokens[at - 1]);
        }
        let [_, gap, whole, comma, _] = tokens;
        let is_pair = gap.kind == TokenKind::Separator
            && gap.span.end < whole.span.start
            && self.is_decimal_comma(comma.span);
        let text = self.text(self.previous.to(tokens[4].span));
        if is_pair && whole.kind == TokenKind::Number && !text.contains('.') {
            let fix = Fix::NOTHING.replace(self.previous, ".").replace(comma.span, ".");
            let message = "each of these commas separates two numbers";
            self.suspect(
                SplitNumber,
                self.previous.to(comma.span),
                message,
                "write a decimal point",
                fix,
            );
        }
    }

    /// `max(1,000, 2)`, after a separator that a digit touches on each side.
    #[cold]
    pub(in crate::parse) fn check_digit_group(&mut self) {
        let (group, comma) = (self.token.span, self.previous);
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
            let tail = &self.source[group.end as usize..];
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
            && self.slice(group.end, self.source.len() as u32).starts_with(", ")
        {
            self.check_decimal_commas();
        }
    }
}
