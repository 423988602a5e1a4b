//! Assignments and swaps. The right side is evaluated before the target is read.

use alloc::format;
use alloc::vec;

use super::Resolver;
use super::operand::{Kind, Operand, Target, Text};
use crate::collections::MapEach;
use crate::ir::{Argument, Callee, Place, StringOp, StringRange};
use crate::lower::Num;
use crate::report::{DiagnosticKind, Finding};
use crate::scope::Type;
use crate::syntax::Operator;

impl Resolver<'_, '_> {
    pub(super) fn assign(&mut self, operator: Operator, left: Operand, right: Operand) -> Kind {
        let Some(target) = self.writable(left) else { return Kind::Invalid };
        if right.is_invalid() {
            return Kind::Invalid;
        }
        let site = self.builder.site;
        match (target, operator.arithmetic()) {
            _ if operator == Operator::Swap => {
                self.swap(target, left, right).unwrap_or(Kind::Invalid)
            }
            (Target::Whole(Type::String, _) | Target::Range(..), _) => {
                self.assign_string(operator, target, left, right).unwrap_or(Kind::Invalid)
            }
            _ if right.kind_of() == Type::String && self.infer(left, Type::String) => Kind::Invalid,
            (Target::Whole(Type::Vector, place), op) => {
                let (elements, mut value) = (self.builder.vector(place), self.number(right));
                if let Some(op) = op {
                    value = self.builder.binary(op, elements, value);
                }
                self.builder.fill(place, value, None);
                Kind::Number(elements)
            }
            (_, op) => {
                let mut value = self.scalar(right);
                self.builder.site = left.span;
                if let Some(op) = op {
                    let old = self.read_scalar(target);
                    self.builder.site = site;
                    value = self.builder.binary(op, old, value);
                    self.builder.site = left.span;
                }
                self.write_scalar(target, value);
                Kind::Number(Num::variable(self.builder.value(value)))
            }
        }
    }

    /// What an assignment to the operand changes, or none after reporting why it cannot be.
    pub(super) fn writable(&mut self, operand: Operand) -> Option<Target> {
        let (kind, place) = match operand.target {
            _ if operand.is_invalid() => return None,
            Target::Whole(kind, place) => (kind, place),
            Target::Element(place, _) => (Type::Vector, place),
            Target::Range(place, _) => (Type::String, place),
            Target::ReadOnly | Target::None => {
                self.unwritable(operand);
                return None;
            }
        };
        if let Place::Input(input) = place {
            self.scope.assigned(kind, input, operand.span);
        }
        Some(operand.target)
    }

    #[cold]
    fn unwritable(&mut self, operand: Operand) {
        let shown = self.log.quoted(operand.span);
        let gap = self
            .latest_gap
            .filter(|(product, _)| operand.span.to(self.tree[*product].span) == operand.span);
        let finding = match gap {
            _ if operand.target == Target::ReadOnly => Finding::new(
                DiagnosticKind::ReadOnly,
                operand.span,
                format!("{shown} cannot be assigned: it is constant or read-only"),
            ),
            Some((_, gap)) if !self.log.text(operand.span).starts_with('(') => {
                let message = "a `;` is missing before this, so it is part of a product, which cannot be assigned";
                Finding::new(DiagnosticKind::Syntax, gap, message)
                    .help("end the statement before it with `;`")
            }
            _ => Finding::new(
                DiagnosticKind::ReadOnly,
                operand.span,
                format!("{shown} cannot be assigned"),
            )
            .help("only a variable, an element of a vector or a range of a string can"),
        };
        self.log.report(finding);
    }

    fn read_scalar(&mut self, target: Target) -> Num {
        match target {
            Target::Whole(_, place) => self.builder.load(place),
            Target::Element(vector, index) => self.builder.element(vector, index),
            _ => self.nan(),
        }
    }

    pub(super) fn write_scalar(&mut self, target: Target, value: Num) {
        match target {
            Target::Whole(_, place) => self.builder.store(place, value),
            Target::Element(vector, index) => self.builder.set_element(vector, index, value),
            _ => {}
        }
    }

    fn assign_string(
        &mut self,
        operator: Operator,
        target: Target,
        left: Operand,
        right: Operand,
    ) -> Option<Kind> {
        let (op, place, ends) = match (operator, &target) {
            (Operator::Assign, Target::Whole(_, place)) => (StringOp::Assign, *place, &[][..]),
            (Operator::AddAssign, Target::Whole(_, place)) => (StringOp::Append, *place, &[][..]),
            (Operator::Assign, Target::Range(place, ends)) => {
                (StringOp::Overwrite(ends.form), *place, ends.given())
            }
            _ => {
                let message = format!(
                    "`{}` does not work on {}",
                    operator.spellings()[0],
                    self.log.quoted(left.span)
                );
                let finding = Finding::new(DiagnosticKind::Type, left.span, message);
                self.log.report(
                    finding.help("a string takes `:=` and `+=`, and a range of one only `:=`"),
                );
                return None;
            }
        };
        let source = self.string(right)?;
        self.write_string(op, place, source, ends);
        Some(Kind::String(Text::Variable(place)))
    }

    /// Writes over a string or a range of one, as far as the shorter side goes.
    fn overwrite(&mut self, target: Target, source: Text) {
        let all = StringRange { has_first: false, has_last: false, closed: true };
        match target {
            Target::Range(place, ends) => {
                self.write_string(StringOp::Overwrite(ends.form), place, source, ends.given())
            }
            Target::Whole(_, place) => {
                self.write_string(StringOp::Overwrite(all), place, source, &[])
            }
            _ => {}
        }
    }

    /// Gives the new value of the right side.
    fn swap(&mut self, first: Target, left: Operand, right: Operand) -> Option<Kind> {
        let second = self.writable(right)?;
        let is_scalar =
            |target: Target| matches!(target, Target::Whole(Type::Scalar, _) | Target::Element(..));
        match (first, second) {
            (Target::Whole(Type::Vector, a), Target::Whole(Type::Vector, b)) => {
                if a != b {
                    self.builder.call(
                        Callee::SwapVectors,
                        vec![Argument::VectorMut(a), Argument::VectorMut(b)],
                    );
                }
                Some(Kind::Number(self.builder.vector(b)))
            }
            (Target::Whole(Type::String, a), Target::Whole(Type::String, b)) => {
                if a != b {
                    self.builder.call(
                        Callee::String(StringOp::Swap),
                        vec![Argument::StringMut(a), Argument::StringMut(b)],
                    );
                }
                Some(Kind::String(Text::Variable(b)))
            }
            (Target::Range(..), Target::Range(..) | Target::Whole(Type::String, _))
            | (Target::Whole(Type::String, _), Target::Range(..)) => {
                let texts = [self.string(right)?, self.string(left)?]
                    .map_each(|text| self.copy_string(text));
                for (target, text) in [first, second].into_iter().zip(texts) {
                    self.overwrite(target, Text::Scratch(text));
                }
                Some(Kind::Number(self.nan()))
            }
            _ if is_scalar(first) && is_scalar(second) => {
                let [a, b] =
                    [(first, left.span), (second, right.span)].map_each(|(target, span)| {
                        self.builder.site = span;
                        self.read_scalar(target)
                    });
                self.write_scalar(first, b);
                self.write_scalar(second, a);
                Some(Kind::Number(a))
            }
            _ => {
                let mut follows = |operand: Operand, other: Operand| {
                    other.kind_of() != Type::Scalar && self.infer(operand, other.kind_of())
                };
                if !follows(left, right) && !follows(right, left) {
                    let message = "only two scalars, two vectors or two strings can be swapped";
                    self.log.error(DiagnosticKind::Type, left.span.to(right.span), message);
                }
                None
            }
        }
    }
}
