//! Two divisions in one vector instruction.
//!
//! The divider takes no longer for two numbers than for one, and it is what a model's Jacobian
//! waits for.

use cranelift_codegen::ir::InstBuilder;
use expr_core::collections::Set;
use expr_core::ir::{Op, Place, Value};
use expr_core::number::{Binary, Cost};

use super::gather::is_call;
use super::held::Held;
use super::translate::Translator;

impl Translator<'_> {
    /// With fewer divisions, or in a loop, the time to move the operands would show.
    pub(super) fn has_many_divisions(&self) -> bool {
        const FEWEST: usize = 16;
        let code = &self.facts.function.code[self.range.clone()];
        let mut divisions = code.iter().filter(|it| matches!(it.op, Op::Binary(Binary::Div, ..)));
        self.plan.parts == 1 && divisions.nth(FEWEST - 1).is_some() && !self.has_loop()
    }

    /// If `first` is a division, computes it together with a later one that does not depend on it.
    /// The values that are `packed` are in vectors already.
    pub(super) fn divide_in_pairs(&mut self, first: Value, packed: &Set<Value>) {
        if self.is_open_division(first, first)
            && !packed.contains(&first)
            && let Some(second) = self.independent_division(first, packed)
        {
            self.divide_together([first, second], first);
        }
    }

    /// Whether a value is a division that is yet to be computed, when it is the turn of `now`.
    pub(super) fn is_open_division(&self, value: Value, now: Value) -> bool {
        matches!(self.facts.function.op(value), Op::Binary(Binary::Div, ..))
            && value >= now
            && !self.early.contains(&value)
    }

    /// Computes two such divisions, unless one turns out to need the other.
    pub(super) fn divide_together(&mut self, pair: [Value; 2], now: Value) {
        let [Op::Binary(_, a, b), Op::Binary(_, c, d)] = pair.map(|it| self.facts.function.op(it))
        else {
            return;
        };
        [a, b, c, d].into_iter().for_each(|operand| self.compute_early(operand, now));
        if !pair.iter().all(|division| self.is_open_division(*division, now)) {
            return;
        }
        let lanes = self.vector_type().lane_count() as usize;
        let [dividends, divisors] =
            [[a, c, a, a], [b, d, b, b]].map(|side| self.pack(&side[..lanes], 0));
        let quotients = self.builder.ins().fdiv(dividends, divisors);
        for (lane, value) in (0..).zip(pair) {
            self.values[value.index()] =
                Held::Float(self.builder.ins().extractlane(quotients, lane));
            self.early.insert(value);
        }
    }

    /// The next division in the same branch whose operands take only cheap arithmetic from here.
    fn independent_division(&self, first: Value, packed: &Set<Value>) -> Option<Value> {
        let end = self.range.end.min(first.index() + u128::BITS as usize);
        // A bit for each instruction from `first` on that can be computed now.
        let (mut ready, mut depth, mut has_stored) = (0_u128, 0_u32, false);
        for offset in 1..(end - first.index()) as u32 {
            let value = Value(first.0 + offset);
            let (op, mut has_operands) = (self.facts.function.op(value), true);
            op.for_each_operand(&self.facts.function.calls, |operand| {
                has_operands &= operand < first || ready >> (operand.0 - first.0) & 1 == 1;
            });
            match op {
                Op::If(_) => depth += 1,
                Op::Else | Op::EndIf if depth == 0 => return None,
                Op::EndIf => depth -= 1,
                Op::Store(..) => has_stored = true,
                // A quotient that waited for a call would have to leave its register.
                Op::Return(_) | Op::Call(_) => return None,
                _ if is_call(op) && !self.early.contains(&value) => return None,
                _ => {}
            }
            let is_ready = match op {
                _ if self.early.contains(&value) => true,
                _ if depth > 0 || !has_operands || packed.contains(&value) => false,
                Op::Binary(Binary::Div, ..) => return Some(value),
                Op::Binary(op, ..) => op.cost() == Cost::Cheap,
                Op::Unary(op, _) => op.cost() == Cost::Cheap,
                Op::Power(_, exponent) => exponent > 0,
                Op::Constant(_) | Op::Select(..) => true,
                Op::Load(Place::Input(input)) => !self.plan.assigned.contains(&input),
                Op::Load(Place::Local(_)) => !has_stored,
                _ => false,
            };
            ready |= u128::from(is_ready) << offset;
        }
        None
    }
}
