//! Gathering calls of one maths function that do not depend on each other into one vector call.
//!
//! The rates of a model call `exp` dozens of times. At the first of them the translator looks ahead,
//! and gives each call a level: how many calls lead up to it. It then computes the calls of each level
//! and function together, with their operands, ahead of their turn. Arithmetic has no effects, so that
//! changes no result.

use alloc::vec::Vec;

use cranelift_codegen::ir::{InstBuilder, types};
use expr_core::collections::{Map, Set};
use expr_core::ir::{Instruction, Op, Place, Value};
use expr_core::number::Cost;

use super::held::Held;
use super::lanes::{self, LANES};
use super::translate::{Translator, WORD};

/// Fewer calls are faster one by one.
const FEWEST: usize = 3;
/// How many instructions it looks ahead.
const WINDOW: usize = 1024;
/// A conditional with more calls than this keeps them, since most would be made in vain.
const MOST_IN_VAIN: usize = 8;

impl Translator<'_> {
    /// Starts on the instructions, none of which is computed yet.
    pub(super) fn start_gathering(&mut self) {
        let code = &self.facts.function.code[self.range.clone()];
        let mut calls = code.iter().filter(|it| lanes::function_of(it.op).is_some());
        let has_enough = self.plan.parts == 1 && calls.nth(FEWEST - 1).is_some();
        self.next_gathering = has_enough.then_some(0);
    }

    /// Makes the vector calls that can be made before the instruction at `first`.
    pub(super) fn gather_from(&mut self, first: Value) {
        let op = self.facts.function.op(first);
        if self.next_gathering.is_none_or(|next| first.index() < next)
            || !matches!(op, Op::If(_)) && lanes::function_of(op).is_none()
            || self.early.contains(&first)
        {
            return;
        }
        let (groups, seen) = self.groups_from(first.index());
        self.next_gathering = Some(first.index() + seen / 16);
        for ((_, function), calls) in groups.into_iter().filter(|(_, calls)| calls.len() >= FEWEST)
        {
            self.call_together(function, &calls, first);
        }
    }

    /// The calls that could be made at `first`, by level and function, and how far it has looked.
    fn groups_from(&self, first: usize) -> (Map<(u16, usize), Vec<Value>>, usize) {
        let code = &self.facts.function.code[first..self.range.end.min(first + WINDOW)];
        // None for what cannot be computed ahead of its turn.
        let mut levels: Vec<Option<u16>> = Vec::with_capacity(code.len());
        let (mut groups, mut stored) = (Map::<_, Vec<Value>>::new(), Set::new());
        let (mut depth, mut is_barred) = (0_u32, false);
        for (offset, instruction) in code.iter().enumerate() {
            let (value, op) = (Value((first + offset) as u32), instruction.op);
            match op {
                Op::If(_) => {
                    is_barred =
                        if depth == 0 { !has_few_calls(&code[offset..]) } else { is_barred };
                    depth += 1;
                }
                Op::Else | Op::EndIf if depth == 0 => break,
                Op::EndIf => depth -= 1,
                Op::Store(place, _) => drop(stored.insert(place)),
                Op::Loop(..)
                | Op::Next
                | Op::EndLoop
                | Op::BreakIf(..)
                | Op::Break
                | Op::Continue
                | Op::Return(_) => break,
                _ => {}
            }
            let mut level = Some(0);
            op.for_each_operand(&self.facts.function.calls, |operand| {
                let own = operand.index().checked_sub(first).map_or(Some(0), |at| levels[at]);
                level = level.zip(own).map(|(a, b)| a.max(b));
            });
            let function = lanes::function_of(op);
            let level = match op {
                _ if self.early.contains(&value) => Some(0),
                _ if depth > 0 && is_barred => None,
                Op::Constant(_) => Some(0),
                Op::Load(Place::Input(input)) if !self.plan.assigned.contains(&input) => Some(0),
                Op::Load(place @ Place::Local(_)) if !stored.contains(&place) => Some(0),
                // A branch may guard an integer division.
                _ if !op.is_arithmetic() || self.integers.has_value(value) => None,
                _ if let Some((function, level)) = function.zip(level) => {
                    groups.get_or_default((level, function)).push(value);
                    Some(level + 1)
                }
                _ if depth > 0 && is_call(op) => None,
                _ => level,
            };
            levels.push(level);
        }
        (groups, levels.len())
    }

    fn call_together(&mut self, function: usize, calls: &[Value], first: Value) {
        let code = self.facts.function;
        let operands = calls.iter().filter_map(|call| match code.op(*call) {
            Op::Unary(_, operand) if self.is_open_division(operand, first) => Some(operand),
            _ => None,
        });
        for pair in operands.collect::<Vec<Value>>().as_chunks().0 {
            self.divide_together(*pair, first);
        }
        let arity = if let Op::Binary(..) = code.op(calls[0]) { 2 } else { 1 };
        let blocks = calls.len().div_ceil(LANES);
        let slot = self.stack_slot((8 * LANES * arity * blocks) as u32);
        let place =
            |at: usize, side: usize| ((at / LANES * arity + side) * LANES + at % LANES) as u16;
        for at in 0..LANES * blocks {
            // The spare lanes repeat the last call, so they are no more special than that is.
            let mut side = 0;
            code.op(calls[at.min(calls.len() - 1)]).for_each_operand(&[], |operand| {
                self.compute_early(operand, first);
                let mut number = self.float(operand);
                if self.plan.number != types::F64 {
                    number = self.builder.ins().fpromote(types::F64, number);
                }
                self.builder.ins().stack_store(WORD, number, slot, 8 * i32::from(place(at, side)));
                side += 1;
            });
        }
        let arguments = [self.builder.ins().stack_addr(WORD, slot, 0), self.word(blocks)];
        self.call_rust(function, &arguments, None);
        for (at, call) in calls.iter().enumerate() {
            self.values[call.index()] = Held::Gathered(slot, place(at, 0));
            self.early.insert(*call);
        }
    }

    /// Computes a value and what it depends on, where the instructions before `first` are translated.
    pub(super) fn compute_early(&mut self, value: Value, first: Value) {
        let (mut needed, mut waiting) = (Vec::new(), alloc::vec![value]);
        while let Some(value) = waiting.pop() {
            if value >= first && self.early.insert(value) {
                needed.push(value);
                self.facts.function.op(value).for_each_operand(&[], |it| waiting.push(it));
            }
        }
        needed.sort_unstable();
        for value in needed {
            self.values[value.index()] = self.instruction(value, self.facts.function.op(value));
        }
    }
}

/// Whether it is arithmetic that machine code calls a function for.
pub(super) fn is_call(op: Op) -> bool {
    match op {
        Op::Unary(op, _) => op.cost() == Cost::Library,
        Op::Binary(op, ..) => op.cost() == Cost::Library,
        _ => false,
    }
}

/// Whether the conditional at the start of `code` ends in it, and has few calls.
fn has_few_calls(code: &[Instruction]) -> bool {
    let (mut depth, mut calls) = (0, 0);
    code.iter().any(|instruction| {
        depth += i32::from(matches!(instruction.op, Op::If(_)));
        depth -= i32::from(instruction.op == Op::EndIf);
        calls += usize::from(is_call(instruction.op));
        depth == 0
    }) && calls <= MOST_IN_VAIN
}
