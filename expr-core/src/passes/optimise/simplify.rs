//! Emitting arithmetic, folded or simplified where operands are constant.

use super::output::{Operand, Output};
use crate::ir::{Op, Value};
use crate::number::Binary;

impl Output<'_> {
    /// Arithmetic whose operands are numbered in `operands`.
    pub(super) fn arithmetic(&mut self, op: Op, operands: &[Operand]) -> Operand {
        if let Some(result) = self.folded(op, operands).or_else(|| self.simplified(op, operands)) {
            return result;
        }
        let op = op.map_operands(|operand| self.value(operands[operand.index()]));
        self.computed(op)
    }

    pub(super) fn binary(&mut self, op: Binary, a: Operand, b: Operand) -> Operand {
        self.arithmetic(Op::Binary(op, Value(0), Value(1)), &[a, b])
    }

    pub(super) fn not(&mut self, condition: Operand) -> Operand {
        let zero = self.exact(0.0);
        self.binary(Binary::Eq, condition, zero)
    }

    fn folded(&mut self, op: Op, operands: &[Operand]) -> Option<Operand> {
        let mut constants = [Op::Nop; 3];
        for (constant, operand) in constants.iter_mut().zip(operands) {
            let Operand::Constant(op) = operand else { return None };
            *constant = *op;
        }
        self.numbers.evaluate(op, &constants).map(Operand::Constant)
    }

    /// A cheaper way to the same bits, now that an operand is constant.
    fn simplified(&mut self, op: Op, operands: &[Operand]) -> Option<Operand> {
        match (op, operands) {
            (Op::Select(..), &[condition, then, otherwise]) => {
                Some(if self.decide(condition)? { then } else { otherwise })
            }
            (Op::Binary(op @ (Binary::And | Binary::Or), ..), &[a, b]) => {
                let (truth, other) = match self.decide(a) {
                    Some(truth) => (truth, b),
                    None => (self.decide(b)?, a),
                };
                Some(if truth == (op == Binary::Or) {
                    self.exact(f64::from(u8::from(truth)))
                } else {
                    self.truth(other)
                })
            }
            (Op::Binary(op, ..), &[a, b]) if self.numbers.has_identities() => {
                match (op, self.known(a), self.known(b)) {
                    (Binary::Mul | Binary::Div, _, Some(1.0)) => Some(a),
                    (Binary::Mul, Some(1.0), _) => Some(b),
                    (Binary::ChainMul | Binary::ChainDiv, x, y) if x.or(y)? != 0.0 => {
                        let plain = if op == Binary::ChainMul { Binary::Mul } else { Binary::Div };
                        Some(self.binary(plain, a, b))
                    }
                    (Binary::Div, _, Some(by @ 2.0..=65536.0)) if by.to_bits() << 12 == 0 => {
                        let reciprocal = self.exact(1.0 / by);
                        Some(self.binary(Binary::Mul, a, reciprocal))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn truth(&mut self, operand: Operand) -> Operand {
        if let Operand::Value(value) = operand
            && matches!(self.function.op(value), Op::Binary(op, ..) if op.is_boolean())
        {
            return operand;
        }
        let zero = self.exact(0.0);
        self.binary(Binary::Ne, operand, zero)
    }
}
