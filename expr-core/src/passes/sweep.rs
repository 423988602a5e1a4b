//! Dead-code elimination, and the facts about uses that the engines allocate registers by.

use alloc::vec::Vec;

use crate::ir::{Argument, Call, Callee, Function, Local, Op, Place, StringOp, Value};

/// Removes what affects neither the result, a variable of the host, nor a failure, and sets what
/// [`Instruction`](crate::ir::Instruction), [`Local`] and [`Function`] say that it sets.
///
/// It may run again after the function has changed. [`Callee::Results`] stays only with
/// `keep_results`.
pub fn sweep(function: &mut Function, keep_results: bool) {
    let mut loop_starts = Vec::new();
    let mut sweep = Sweep::default();
    for local in [&mut function.scalars, &mut function.vectors, &mut function.strings] {
        local.iter_mut().for_each(|local| local.used = false);
    }
    for (at, instruction) in function.code.iter_mut().enumerate() {
        (instruction.uses, instruction.last_use) = (0, 0);
        match instruction.op {
            Op::Loop(..) => loop_starts.push(at as u32),
            Op::EndLoop => sweep.loops_ahead.extend(loop_starts.pop()),
            Op::Load(Place::Local(local)) if !loop_starts.is_empty() => {
                sweep.read_in_loop.resize(function.scalars.len(), false);
                sweep.read_in_loop[local as usize] = true;
            }
            _ => {}
        }
    }
    function.is_straight = true;
    for at in (0..function.code.len()).rev() {
        if sweep.is_live(function, at, keep_results) {
            sweep.record(function, at);
        } else {
            function.code[at].op = Op::Nop;
        }
    }
    function.steps = sweep.steps;
}

/// The state of the one pass from the last instruction to the first.
#[derive(Default)]
struct Sweep {
    /// The starts of the loops not yet reached, the last to end on top.
    loops_ahead: Vec<u32>,
    /// The loops around this point, outermost first.
    loops: Vec<OpenLoop>,
    conditionals: Vec<OpenConditional>,
    read_in_loop: Vec<bool>,
    /// For inputs and for locals, the next instruction that sets each one, or 0 for none.
    next_store: [Vec<u32>; 2],
    /// The next call that may set any input, or 0 for none.
    next_call: u32,
    /// How many instructions were kept, without the markers of conditionals.
    kept: u32,
    steps: u32,
}

struct OpenLoop {
    start: u32,
    end: u32,
    outer_steps: u32,
}

struct OpenConditional {
    end: usize,
    kept_at_end: u32,
}

impl Sweep {
    #[inline]
    fn is_live(&mut self, function: &mut Function, at: usize, keep_results: bool) -> bool {
        let instruction = &function.code[at];
        if instruction.uses > 0 {
            return true;
        }
        match instruction.op {
            Op::Store(Place::Local(index), _) => {
                let local = function.scalars[index as usize];
                let next_round = local.name.is_some()
                    && !self.loops.is_empty()
                    && self.read_in_loop.get(index as usize) == Some(&true);
                local.used || next_round
            }
            Op::Call(call) => has_effect(function, &function.calls[call as usize], keep_results),
            Op::EndIf => {
                self.conditionals.push(OpenConditional { end: at, kept_at_end: self.kept });
                true
            }
            Op::Else => self.conditionals.last().is_some_and(|open| self.kept > open.kept_at_end),
            Op::If(_) => self.conditionals.pop().is_some_and(|open| {
                let is_empty = self.kept == open.kept_at_end;
                if is_empty {
                    function.code[open.end].op = Op::Nop;
                }
                !is_empty
            }),
            Op::Nop | Op::Literal(_) | Op::Constant(_) | Op::Load(_) | Op::Length(_) => false,
            op => !op.is_arithmetic(),
        }
    }

    #[inline]
    fn record(&mut self, function: &mut Function, at: usize) {
        let op = function.code[at].op;
        let mut steps = 1;
        let mut is_straight = false;
        match op {
            Op::Else | Op::EndIf => return,
            Op::Literal(_) | Op::Constant(_) => (steps, is_straight) = (0, true),
            Op::Unary(op, _) => (steps, is_straight) = (op.cost().steps(), true),
            Op::Binary(op, ..) => (steps, is_straight) = (op.cost().steps(), true),
            Op::Power(..) | Op::Select(..) => is_straight = true,
            Op::Return(_) => is_straight = at + 1 == function.code.len(),
            Op::Load(place) => {
                (steps, is_straight) = (0, matches!(place, Place::Input(_)));
                function.code[at].stable = self.holds_until(place, function.code[at].last_use);
                mark_used(&mut function.scalars, place);
            }
            Op::Store(place, value) => {
                steps = 0;
                let last_use = function.code[value.index()].last_use;
                function.code[at].stable = self.holds_until(place, last_use);
                let (stores, index) = self.stores(place);
                stores.resize(stores.len().max(index + 1), 0);
                stores[index] = at as u32;
                mark_used(&mut function.scalars, place);
            }
            Op::Length(vector) | Op::Element(vector, ..) | Op::SetElement(vector, ..) => {
                mark_used(&mut function.vectors, vector);
            }
            Op::Call(call) => self.record_call(function, call, at),
            Op::EndLoop => {
                let start = self.loops_ahead.pop().unwrap_or(0);
                self.loops.push(OpenLoop { start, end: at as u32, outer_steps: self.steps });
                (self.steps, steps) = (0, 0);
            }
            Op::Loop(_, span) => {
                function.code[at].op = Op::Loop(self.steps.max(1), span);
                let outer_steps = self.loops.pop().map_or(0, |open| open.outer_steps);
                self.steps = self.steps.saturating_add(outer_steps);
            }
            Op::Next | Op::BreakIf(..) | Op::If(_) => steps = 0,
            _ => {}
        }
        self.kept += 1;
        self.steps = self.steps.saturating_add(steps);
        function.is_straight &= is_straight;
        op.for_each_operand(&function.calls, |operand| {
            let needed_until = self.needed_until(operand, at);
            let definition = &mut function.code[operand.index()];
            definition.uses += 1;
            definition.last_use = definition.last_use.max(needed_until);
        });
    }

    fn record_call(&mut self, function: &mut Function, call: u32, at: usize) {
        let call = &function.calls[call as usize];
        if let Callee::Function(_) = call.callee {
            self.next_call = at as u32;
        }
        self.steps = self.steps.saturating_add(call.arguments.len() as u32);
        call.for_each_reference(|argument| match argument {
            Argument::Vector(place) | Argument::VectorMut(place) => {
                mark_used(&mut function.vectors, place)
            }
            Argument::String(place) | Argument::StringMut(place) => {
                mark_used(&mut function.strings, place)
            }
            Argument::Scalar(_) | Argument::Literal(_) => {}
        });
    }

    #[inline]
    fn needed_until(&self, operand: Value, at: usize) -> u32 {
        let around_definition = self.loops.partition_point(|open| open.start < operand.0);
        self.loops.get(around_definition).map_or(at as u32, |open| open.end)
    }

    #[inline]
    fn stores(&mut self, place: Place) -> (&mut Vec<u32>, usize) {
        match place {
            Place::Input(index) => (&mut self.next_store[0], index as usize),
            Place::Local(index) => (&mut self.next_store[1], index as usize),
        }
    }

    #[inline]
    fn holds_until(&mut self, place: Place, last_use: u32) -> bool {
        let call = if let Place::Input(_) = place { self.next_call } else { 0 };
        let (stores, index) = self.stores(place);
        let store = stores.get(index).copied().unwrap_or(0);
        [store, call].into_iter().all(|change| change == 0 || change >= last_use)
    }
}

#[inline]
fn mark_used(locals: &mut [Local], place: Place) {
    if let Place::Local(index) = place {
        locals[index as usize].used = true;
    }
}

/// Whether a call must stay although its value is not used.
fn has_effect(function: &Function, call: &Call, keep_results: bool) -> bool {
    let is_observed = |locals: &[Local], place: Place| match place {
        Place::Local(index) => locals[index as usize].name.is_some() || locals[index as usize].used,
        Place::Input(_) => true,
    };
    match (&call.callee, call.arguments.first()) {
        (Callee::Map { target, kernel, .. }, _) => {
            kernel.ranged || is_observed(&function.vectors, *target)
        }
        (Callee::Reduce(_, kernel), _) => kernel.ranged,
        (
            Callee::String(StringOp::Assign | StringOp::Append),
            Some(Argument::StringMut(target)),
        ) => is_observed(&function.strings, *target),
        (Callee::Host { pure, string_result, .. }, _) => {
            !pure || string_result.is_some_and(|target| is_observed(&function.strings, target))
        }
        (Callee::ApplyOrPass(_), argument) => argument.is_some(),
        (Callee::Results, _) => keep_results,
        (Callee::String(StringOp::Length | StringOp::Compare(_)), _)
        | (Callee::Written(_) | Callee::IsFunction(_), _) => false,
        _ => true,
    }
}
