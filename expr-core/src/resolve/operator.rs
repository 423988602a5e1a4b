//! What the operators do to operands of each type.

use alloc::format;
use alloc::vec;

use super::Resolver;
use super::expression::Action;
use super::operand::{Kind, Operand, Text};
use crate::builtins;
use crate::collections::MapEach;
use crate::eval::text::Comparison;
use crate::ir::{Callee, StringOp};
use crate::lower::{Num, with_terms};
use crate::number::{Binary, Unary};
use crate::report::{DiagnosticKind, Finding, Span};
use crate::scope::Type;
use crate::syntax::Operator;
use crate::tree::Prefix;

impl Resolver<'_, '_> {
    /// Replaces the operands of a waiting operator by its result.
    #[inline]
    pub(super) fn apply(&mut self, action: Action, symbol: Span) {
        let last = self.operands.len() - 1;
        let mut span = symbol.to(self.operands[last].span);
        let kind = match action {
            Action::Builtin(builtin) => return self.call_builtin(builtin, last, symbol, span),
            Action::Host(function) => return self.call_host(function, last, symbol, span),
            Action::Prefix(prefix) => self.prefixed(prefix, span),
            Action::Infix(operator) | Action::Lazy(operator) => {
                let (right, left) = (self.pop(), self.pop());
                span = left.span.to(span);
                self.builder.site = span;
                match action {
                    Action::Lazy(_) => self.close_lazy(operator, right),
                    _ if operator.assigns() => self.assign(operator, left, right),
                    _ => self.binary(operator, left, right, symbol),
                }
            }
        };
        self.push(kind, span);
    }

    fn prefixed(&mut self, prefix: Prefix, span: Span) -> Kind {
        let operand = self.pop();
        if operand.is_invalid() {
            return Kind::Invalid;
        }
        let number = self.number(operand);
        Kind::Number(match prefix {
            Prefix::Minus => self.builder.unary(Unary::Neg, number),
            Prefix::Plus => number,
            Prefix::Root => {
                self.builder.site = span;
                self.builder.unary(Unary::Sqrt, number)
            }
            Prefix::Not | Prefix::Tilde => {
                let condition = self.builder.condition(number);
                self.builder.not(condition)
            }
        })
    }

    #[inline]
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        symbol: Span,
    ) -> Kind {
        match (left.kind, right.kind, operator.arithmetic()) {
            (Kind::Number(a), Kind::Number(b), Some(op)) => {
                Kind::Number(self.builder.binary(op, a, b))
            }
            _ => self.mixed_binary(operator, left, right, symbol),
        }
    }

    fn mixed_binary(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        symbol: Span,
    ) -> Kind {
        match (left.kind, right.kind) {
            (Kind::Invalid, _) | (_, Kind::Invalid) => Kind::Invalid,
            (Kind::Null, _) => self.with_null(operator, right),
            (_, Kind::Null) => self.with_null(operator, left),
            (Kind::String(_), _) | (_, Kind::String(_)) => {
                self.on_strings(operator, left, right, symbol)
            }
            _ if matches!(operator, Operator::In | Operator::Like | Operator::ILike) => {
                self.on_strings(operator, left, right, symbol)
            }
            _ => {
                let (mut a, mut b) = (self.number(left), self.number(right));
                if matches!(operator, Operator::Eq | Operator::Ne)
                    && (left.is_truth_word || right.is_truth_word)
                {
                    [a, b] = [a, b].map_each(|side| {
                        if self.builder.is_comparison(side) {
                            self.builder.scalar(side)
                        } else {
                            side
                        }
                    });
                }
                Kind::Number(self.on_numbers(operator, a, b))
            }
        }
    }

    fn on_numbers(&mut self, operator: Operator, a: Num, b: Num) -> Num {
        use Operator::*;
        let builder = &mut self.builder;
        if let Some(rule) = builtins::operator_rule(operator, self.settings.dialect) {
            return with_terms(builder, &[a, b], None, rule);
        }
        let mut logic = |op: Binary, negated: bool| {
            let (a, b) = (builder.condition(a), builder.condition(b));
            let result = builder.binary(op, a, b);
            if !negated {
                return result;
            }
            let opposite = builder.not(result);
            builder.as_comparison(opposite, builder.is_comparison(result))
        };
        match operator {
            And | Ampersand | Nand => logic(Binary::And, operator == Nand),
            Or | Bar | Nor => logic(Binary::Or, operator == Nor),
            Xor | Xnor => logic(Binary::Xor, operator == Xnor),
            Pow => builder.power(a, b),
            Shl | Shr => builder.shift(a, b, operator == Shl),
            Lt => builder.binary(Binary::Lt, a, b),
            Le => builder.binary(Binary::Le, a, b),
            Gt => builder.binary(Binary::Lt, b, a),
            Ge => builder.binary(Binary::Le, b, a),
            Eq => builder.binary(Binary::Eq, a, b),
            _ => builder.binary(operator.arithmetic().unwrap_or(Binary::Ne), a, b),
        }
    }

    /// `null` leaves the other operand of arithmetic as it is, and equals everything.
    fn with_null(&mut self, operator: Operator, other: Operand) -> Kind {
        match (operator, other.kind) {
            (Operator::Eq, _) => Kind::Number(self.builder.exact(1.0)),
            _ if operator.arithmetic().is_none() && operator != Operator::Pow => {
                Kind::Number(self.builder.exact(0.0))
            }
            (_, Kind::Null) => Kind::Null,
            _ => Kind::Number(self.number(other)),
        }
    }

    fn on_strings(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        symbol: Span,
    ) -> Kind {
        let (comparison, reversed) = match operator {
            Operator::Add => (None, false),
            Operator::Lt | Operator::Gt => (Some(Comparison::Lt), operator == Operator::Gt),
            Operator::Le | Operator::Ge => (Some(Comparison::Le), operator == Operator::Ge),
            Operator::Eq => (Some(Comparison::Eq), false),
            Operator::Ne => (Some(Comparison::Ne), false),
            Operator::In => (Some(Comparison::In), false),
            Operator::Like => (Some(Comparison::Like), false),
            Operator::ILike => (Some(Comparison::ILike), false),
            _ => {
                self.mismatch(
                    if left.kind_of() == Type::String { left } else { right },
                    Type::Scalar,
                );
                return Kind::Invalid;
            }
        };
        let (Kind::String(a), Kind::String(b)) = (left.kind, right.kind) else {
            self.mixed_types(left, right, symbol);
            return Kind::Invalid;
        };
        if let Some(comparison) = comparison {
            let (a, b) = if reversed { (b, a) } else { (a, b) };
            return Kind::Number(self.compare_strings(comparison, a, b));
        }
        let joined = if let Text::Scratch(place) = a { place } else { self.copy_string(a) };
        self.write_string(StringOp::Append, joined, b, &[]);
        Kind::String(Text::Scratch(joined))
    }

    pub(super) fn compare_strings(&mut self, comparison: Comparison, a: Text, b: Text) -> Num {
        self.builder
            .call(Callee::String(StringOp::Compare(comparison)), vec![a.argument(), b.argument()])
    }

    /// Reports operands that had to be two strings.
    #[cold]
    fn mixed_types(&mut self, left: Operand, right: Operand, symbol: Span) {
        let [fits_left, fits_right] = [left, right]
            .map_each(|side| side.kind_of() == Type::String || self.infer(side, Type::String));
        if fits_left && fits_right {
            return;
        }
        let odd = if fits_left { right } else { left };
        if left.kind_of() == right.kind_of() || matches!(odd.kind, Kind::Mixed(_)) {
            return self.mismatch(odd, Type::String);
        }
        let (operator, left_type, right_type) =
            (self.log.quoted(symbol), left.kind_of(), right.kind_of());
        let message = format!(
            "{operator} cannot combine {} with {}",
            left_type.described(),
            right_type.described()
        );
        let finding = Finding::new(DiagnosticKind::Type, left.span.to(right.span), message);
        self.log.report(finding.help("a string goes only with another string; `s[]` is its size"));
    }
}
