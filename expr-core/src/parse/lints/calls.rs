//! Calls that other tools read in another way.

use alloc::format;

use crate::Dialect;
use crate::builtins::{Angle, Builtin, Pitfall, Shape};
use crate::parse::Parser;
use crate::parse::operand::{Kind, Operand};
use crate::report::{DiagnosticKind::*, Finding, Fix, Span};
use crate::scope::Type;
use crate::syntax::{Level, TokenKind};

impl Parser<'_> {
    /// Looks at a call whose arguments are the operands from `first` on.
    #[inline]
    pub(in crate::parse) fn check_call(
        &mut self,
        builtin: &Builtin,
        first: usize,
        name: Span,
        span: Span,
    ) {
        let is_plain =
            builtin.pitfall == Pitfall::None && matches!(builtin.shape, Shape::Numbers(..));
        if !is_plain
            || builtin.angle == Angle::Argument
                && self.operands.last().is_some_and(Operand::is_constant)
        {
            self.check_arguments(builtin, first, name, span);
        }
    }

    fn check_arguments(&mut self, builtin: &Builtin, first: usize, name: Span, span: Span) {
        let is_vector = |argument: &Operand| argument.kind_of() == Type::Vector;
        match (builtin.pitfall, &self.operands[first..]) {
            (Pitfall::ValueInMiddle, &[low, value, high]) => {
                self.check_bounds([low, value, high], name, span)
            }
            (Pitfall::Reduces { elementwise }, all @ [_, _, ..])
                if self.grammar.statements && all.iter().any(is_vector) =>
            {
                let (shown, written) = (self.quoted(name), self.text(name));
                let message =
                    format!("{shown} gives one number for all the elements of its arguments");
                let help = format!(
                    "write `{elementwise}` to work element by element, or `{written}({written}(v), x)` for one number"
                );
                self.suspect(
                    NotElementwise,
                    span,
                    message,
                    help,
                    Fix::NOTHING.replace(name, elementwise),
                );
            }
            (Pitfall::StartThenStep, _) if self.settings.dialect == Dialect::ExprTk => {
                let message = format!(
                    "{} takes the start and then the step, but ExprTk 2023 takes the step first",
                    self.quoted(name)
                );
                self.suspect(
                    ArgumentOrder,
                    span,
                    message,
                    "check the order, or write `var v[n] := [start : step]`",
                    None,
                );
            }
            (Pitfall::DecimalInSpreadsheets, [_])
                if !self.text(name).contains(char::is_lowercase) =>
            {
                let message = format!(
                    "{} is the natural logarithm, but in spreadsheets it has the base 10",
                    self.quoted(name)
                );
                self.suspect(
                    OtherMeaning,
                    name,
                    message,
                    "write `LOG10` or `LN`",
                    Fix::NOTHING.insert(name.end, "10"),
                );
            }
            (_, &[angle]) if builtin.angle == Angle::Argument && !self.settings.degrees => {
                self.check_angle(&angle)
            }
            (_, &[only]) if builtin.shape.summarises() => self.check_summary(&only, name, span),
            _ => {}
        }
    }

    /// `clamp(x, 0, 1)`
    fn check_bounds(&mut self, [low, value, high]: [Operand; 3], name: Span, span: Span) {
        let is_swapped = match [low, value, high].map(|argument| self.value_of(&argument)) {
            [Some(low), Some(value), Some(high)] => low > high && value < high,
            [None, Some(value), high] => high.is_none_or(|high| value < high) && !low.is_invalid(),
            _ => false,
        };
        if is_swapped && self.warns_of(ArgumentOrder) {
            let fix = Fix::NOTHING
                .replace(low.span, self.text(value.span))
                .replace(value.span, self.text(low.span));
            let message = format!(
                "{} is taken as the lower bound, and {} as the value",
                self.quoted(low.span),
                self.quoted(value.span)
            );
            self.suspect(
                ArgumentOrder,
                span,
                message,
                format!("write `{}(low, x, high)`", self.text(name)),
                fix,
            );
        }
    }

    /// `sin(90)`
    fn check_angle(&mut self, angle: &Operand) {
        let is_in_degrees = |value: f64| (30.0..=360.0).contains(&value) && value % 15.0 == 0.0;
        if self.literal(angle).is_some_and(|value| is_in_degrees(value.abs())) {
            let message = format!("{} is an angle in radians", self.quoted(angle.span));
            let help = "for degrees, write `deg2rad(x)` or use the degrees setting";
            self.suspect(
                OtherMeaning,
                angle.span,
                message,
                help,
                Fix::NOTHING.wrap(angle.span, "deg2rad(", ")"),
            );
        }
    }

    /// `avg(x)`, where `x` is one row's number and not its column.
    fn check_summary(&mut self, only: &Operand, name: Span, span: Span) {
        let is_cause =
            |warning: &Finding| warning.span.is_some_and(|inner| inner.start > span.start);
        if only.kind_of() == Type::Scalar
            && matches!(only.kind, Kind::Number(_))
            && !only.is_constant()
            && !self.has_stated_type(only)
            && !self.check_choice_for_elements(only)
            && !self.warnings.last().is_some_and(is_cause)
        {
            let message = format!(
                "{} is one number and not a vector, so {} has nothing to combine",
                self.quoted(only.span),
                self.quoted(name)
            );
            self.suspect(
                NotAVector,
                span,
                message,
                "a formula sees one row at a time; pass a whole column as a vector",
                None,
            );
        }
    }

    /// Looks at the conditional on top of the stack, whose `condition` is a vector. `marks` are its
    /// `if`, or its `?` and `:`.
    #[cold]
    pub(in crate::parse) fn check_choice(&mut self, condition: Span, marks: &[Span]) {
        let choice = *self.top();
        let fix = match *marks {
            [keyword] => Some(Fix::NOTHING.replace(keyword, "where")),
            [question, colon] => {
                let around = |mark: Span| {
                    let before =
                        self.source[..mark.start as usize].trim_end_matches(' ').len() as u32;
                    Span::new(before, mark.end + u32::from(self.byte(mark.end) == b' '))
                };
                let fix = Fix::NOTHING.wrap(choice.span, "where(", ")");
                Some(
                    fix.replace(around(question), self.comma())
                        .replace(around(colon), self.comma()),
                )
            }
            _ => None,
        };
        let message = format!("{} chooses one branch for all the elements", self.quoted(condition));
        let help = "write `where(c, a, b)` to choose for each, or `all_true(c)` for one choice";
        let finding = Finding::new(NotElementwise, choice.span, message).help(help).propose(fix);
        if choice.kind_of() == Type::Vector {
            self.warn(finding);
        } else {
            self.latest_choice = Some(alloc::boxed::Box::new(finding));
        }
    }

    /// Warns if an operand that should have elements is a vector's choice between two numbers.
    pub(in crate::parse) fn check_choice_for_elements(&mut self, operand: &Operand) -> bool {
        let is_it = |finding: &mut alloc::boxed::Box<Finding>| {
            finding.span.is_some_and(|span| span.start >= operand.span.start)
        };
        self.latest_choice.take_if(is_it).map(|finding| self.warn(*finding)).is_some()
    }

    /// `~(x > 1)`, with its one item on top of the stack.
    pub(in crate::parse) fn check_sequence(&mut self, tilde: Span) {
        let item = *self.top();
        let is_statement = item.level == Level::Assignment
            || matches!(
                self.lexer.token_at(item.span.start).kind,
                TokenKind::Keyword(_) | TokenKind::Tilde
            );
        if item.is_condition()
            || matches!(item.kind, Kind::Number(_)) && !item.is_constant() && !is_statement
        {
            let is_after_word = self.byte(tilde.start.wrapping_sub(1)).is_ascii_alphabetic();
            let fix = Fix::NOTHING.replace(tilde, if is_after_word { " not" } else { "not" });
            self.suspect(
                TildeAsNot,
                tilde,
                "`~` starts a sequence, and negates nothing",
                "write `not(x)`, or `v == 0` for each element",
                Some(fix).filter(|_| item.kind_of() == Type::Scalar),
            );
        }
    }
}
