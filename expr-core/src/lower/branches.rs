//! Rewriting branches and loops that were just emitted into cheaper ones.

use super::{Builder, Num};
use crate::ir::{Literal, Op, Place, Value};
use crate::number::Cost;

impl Builder<'_> {
    /// Takes back the open loop that `header` starts, so that its body runs once.
    pub(crate) fn cancel_loop(&mut self, header: core::ops::Range<u32>) {
        for instruction in &mut self.function.code[header.start as usize..header.end as usize] {
            if matches!(instruction.op, Op::Loop(..) | Op::BreakIf(..)) {
                instruction.op = Op::Nop;
            }
        }
        self.memo.follow(Op::EndLoop, self.position());
    }

    /// Removes the markers of the conditional from `start` to here, and its stores to `results`, if
    /// it is no worse to evaluate every branch. Says whether it did.
    pub(crate) fn flatten(&mut self, start: u32, results: [Place; 2], is_constant: bool) -> bool {
        // Bounds on what is looked at, and on the cheap operations that may run in vain.
        let (longest, mut spare) = if is_constant { (1000, u32::MAX) } else { (64, 6) };
        let code = &self.function.code[start as usize..];
        let is_own = |op: Op| {
            matches!(op, Op::If(_) | Op::Else | Op::EndIf)
                || matches!(op, Op::Store(place, _) if results.contains(&place))
        };
        let mut is_harmless = |op: Op| {
            let cost = match op {
                Op::Nop | Op::Literal(_) | Op::Load(_) | Op::Length(_) => return true,
                Op::Unary(op, _) => op.cost(),
                Op::Binary(op, ..) => op.cost(),
                Op::Power(_, ..0) => Cost::Moderate,
                Op::Power(..) | Op::Select(..) => Cost::Cheap,
                _ => return is_own(op),
            };
            spare = spare.saturating_sub(1);
            is_constant || cost == Cost::Cheap && spare > 0
        };
        let is_wanted = (is_constant || self.settings.optimise) && code.len() <= longest;
        if !is_wanted || !code.iter().all(|instruction| is_harmless(instruction.op)) {
            return false;
        }
        let own = self.function.code[start as usize..]
            .iter_mut()
            .filter(|instruction| is_own(instruction.op));
        own.for_each(|instruction| instruction.op = Op::Nop);
        true
    }

    /// Leaves the loop if the truth of `condition` is `when`. For `a & b`, each side leaves it by
    /// itself, instead of making a value to test.
    pub(crate) fn break_if(&mut self, condition: Num, when: bool) {
        let condition = self.value(condition);
        let mut exit = self.emit(Op::BreakIf(condition, when)).index();
        while self.settings.optimise && !when {
            let Some([start, store, otherwise]) = self.conjunction_before(exit) else { return };
            let code = &mut self.function.code;
            let (Op::If(left), Op::Store(_, right)) = (code[start].op, code[store].op) else {
                return;
            };
            (code[start].op, code[store].op) =
                (Op::BreakIf(left, false), Op::BreakIf(right, false));
            code[otherwise..=exit].iter_mut().for_each(|instruction| instruction.op = Op::Nop);
            exit = start;
        }
    }

    /// If the `BreakIf` at `exit` tests a conditional that ends just before it and is otherwise 0: its
    /// `If`, the `Store` of its value in the first branch, and its `Else`.
    fn conjunction_before(&self, exit: usize) -> Option<[usize; 3]> {
        const LONGEST: usize = 200;
        let op = |at: usize| self.function.code[at].op;
        let load = exit
            .checked_sub(1)
            .filter(|load| *load > 0 && op(exit) == Op::BreakIf(Value(*load as u32), false))?;
        let (Op::EndIf, Op::Load(result @ Place::Local(local))) = (op(load - 1), op(load)) else {
            return None;
        };
        let is_nameless = |place: Place| !super::is_named(&self.function.scalars, place);
        let is_zero = |value: Value| self.function.op(value) == Op::Literal(Literal::Exact(0.0));
        let only_stores_zero = |at: &usize| match op(*at) {
            Op::Store(place, value) => is_nameless(place) && is_zero(value),
            other => matches!(other, Op::Literal(_)),
        };
        let mut before = (load.saturating_sub(LONGEST)..load - 1).rev();
        let otherwise = before
            .find(|at| !only_stores_zero(at))
            .filter(|at| op(*at) == Op::Else && is_nameless(Place::Local(local)))?;
        let stores_result = |at: &usize| matches!(op(*at), Op::Store(place, _) if place == result);
        (otherwise..load).find(stores_result)?;
        let store =
            before.find(|at| stores_result(at) || !only_stores_zero(at)).filter(stores_result)?;
        let mut depth = 0;
        let start = before.find(|at| {
            depth += i32::from(op(*at) == Op::EndIf) - i32::from(matches!(op(*at), Op::If(_)));
            depth < 0
        })?;
        Some([start, store, otherwise])
    }
}
