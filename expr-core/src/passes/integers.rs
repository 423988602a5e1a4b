//! Finding the values that are provably whole numbers, such as loop counters, so that the JIT and
//! the macros can keep them in integer registers and index a vector without a conversion.
//!
//! A value qualifies only if its range is exact in the number type and it is never -0. Integer
//! arithmetic then gives the same results.

use alloc::vec;
use alloc::vec::Vec;

use super::guards::{Guard, Guards};
use crate::collections::Set;
use crate::ir::{Function, Literal, Op, Place, Value};
use crate::number::{Binary, Precision, Unary};

/// The whole numbers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Range {
    low: f64,
    high: f64,
}

impl Range {
    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Local {
    Unset,
    /// What it is set to outright, and the most that one step moves it down and up from there.
    Whole {
        base: Range,
        step: Range,
    },
    Float,
}

/// The sides on which the condition of a loop bounds a value.
#[derive(Clone, Copy, Default)]
struct Bounded {
    below: bool,
    above: bool,
}

/// What the analysis takes as given.
#[derive(Clone, Copy)]
pub struct Facts<'a> {
    /// The code.
    pub function: &'a Function,
    /// The values of its `Constant` instructions.
    pub constants: &'a [f64],
    /// That of the number type, which is `f32` or `f64`.
    pub precision: Precision,
    /// No more additions than this are made in one evaluation.
    pub most_steps: f64,
    /// Whether the engine can also compute truths and [halvings](Self::halvings) as integers.
    pub has_bit_operations: bool,
}

impl Facts<'_> {
    /// The most that an input which is assumed to be an integer may be. The product of two is exact.
    pub fn largest_input(&self) -> u32 {
        if self.precision == Precision::Single { 4000 } else { 1 << 25 }
    }

    /// `a` and `n`, if `value` is `a / 2^n`.
    pub fn halvings(&self, value: Value) -> Option<(Value, u32)> {
        let Op::Binary(Binary::Mul, a, factor) = self.function.op(value) else { return None };
        let factor = self.constant(self.function.op(factor))?;
        (1..=16).find(|places| factor * f64::from(1 << places) == 1.0).map(|places| (a, places))
    }

    fn constant(&self, op: Op) -> Option<f64> {
        match op {
            Op::Constant(index) => Some(self.constants[index as usize]),
            Op::Literal(Literal::Exact(value) | Literal::Decimal(value, _)) => Some(value),
            _ => None,
        }
    }

    fn is_exact(&self, range: &Range) -> bool {
        let end = (1u64 << if self.precision == Precision::Single { 24 } else { 53 }) as f64;
        -range.low < end && range.high < end
    }
}

/// Which values and variables of a function are integers.
#[derive(Default)]
pub struct Integers {
    /// The inputs that are assumed to be integers from +0 to [`Facts::largest_input`].
    pub inputs: Set<u32>,
    values: Vec<Option<Range>>,
    locals: Vec<Local>,
}

impl Integers {
    /// After this many passes, a local whose range still grows is given up.
    const PASSES_BEFORE_WIDENING: usize = 6;
    const MOST_PASSES: usize = 16;

    /// What holds whatever the inputs are.
    pub fn find(facts: &Facts<'_>) -> Self {
        Self::assuming(facts, Set::new())
    }

    /// What holds if the inputs that indices and the ends of loops depend on, such as `n` in
    /// `v[i * n + j]`, are small integers. It is none if there are no such inputs.
    pub fn speculate(facts: &Facts<'_>, is_assigned: impl Fn(u32) -> bool) -> Option<Self> {
        let read_only = facts.function.live().filter_map(|(_, instruction)| match instruction.op {
            Op::Load(Place::Input(input)) if !is_assigned(input) => Some(input),
            _ => None,
        });
        let needed = Self::assuming(facts, read_only.collect()).inputs_behind_indices(facts);
        let found = (!needed.is_empty()).then(|| Self::assuming(facts, needed))?;
        (!found.inputs.is_empty()).then_some(found)
    }

    /// Whether the value is an integer.
    pub fn has_value(&self, value: Value) -> bool {
        self.values.get(value.index()).is_some_and(Option::is_some)
    }

    /// Whether all that the scalar variable ever holds is.
    pub fn has_variable(&self, place: Place) -> bool {
        match place {
            Place::Input(input) => self.inputs.contains(&input),
            Place::Local(local) => {
                matches!(self.locals.get(local as usize), Some(Local::Whole { .. }))
            }
        }
    }

    fn assuming(facts: &Facts<'_>, inputs: Set<u32>) -> Self {
        let function = facts.function;
        if !function.has_loop() {
            return Self::default();
        }
        let mut found = Self {
            inputs,
            values: vec![None; function.code.len()],
            locals: vec![Local::Unset; function.scalars.len()],
        };
        found.locals[..function.parameters as usize].fill(Local::Float);
        let guards = Guards::find(function);
        for pass in 0..Self::MOST_PASSES {
            let before = found.locals.clone();
            found.pass(facts, &guards);
            if found.locals == before {
                return found;
            }
            for (now, before) in found.locals.iter_mut().zip(before) {
                if pass >= Self::PASSES_BEFORE_WIDENING && *now != before {
                    *now = Local::Float;
                }
            }
        }
        Self::default()
    }

    fn inputs_behind_indices(&self, facts: &Facts<'_>) -> Set<u32> {
        let function = facts.function;
        let (mut waiting, mut ends) = (Vec::new(), Vec::new());
        let mut stored_in = vec![Vec::new(); function.scalars.len()];
        for (_, instruction) in function.live() {
            match instruction.op {
                Op::Element(_, index, _) | Op::SetElement(_, index, ..) => waiting.push(index),
                Op::BreakIf(condition, _) => match function.op(condition) {
                    Op::Binary(Binary::Lt | Binary::Le, a, b)
                        if self.has_value(a) && self.has_value(b) =>
                    {
                        ends.extend([a, b]);
                    }
                    _ => {}
                },
                Op::Store(Place::Local(local), stored) => stored_in[local as usize].push(stored),
                _ => {}
            }
        }
        // A loop without indices gains too little to be worth two copies.
        waiting.retain(|index| {
            self.has_value(*index) && facts.constant(function.op(*index)).is_none()
        });
        if !waiting.is_empty() {
            waiting.extend(ends);
        }
        let (mut seen, mut inputs) = (vec![false; function.code.len()], Set::new());
        while let Some(value) = waiting.pop() {
            match function.op(value) {
                _ if core::mem::replace(&mut seen[value.index()], true) => {}
                Op::Load(Place::Input(input)) => drop(inputs.insert(input)),
                Op::Load(Place::Local(local)) => waiting.append(&mut stored_in[local as usize]),
                // A truth is an integer whatever it compares.
                Op::Binary(op, ..) if op.is_boolean() => {}
                op => op.for_each_operand(&function.calls, |operand| waiting.push(operand)),
            }
        }
        inputs.into_iter().filter(|input| self.inputs.contains(input)).collect()
    }

    fn pass(&mut self, facts: &Facts<'_>, guards: &Guards) {
        let mut bounded = vec![Bounded::default(); self.values.len()];
        for (value, instruction) in facts.function.live() {
            match (instruction.op, guards.same_as(value)) {
                (Op::BreakIf(..), _) => {
                    for guard in guards.at(value) {
                        self.assume(guard, &mut bounded[guard.counter.index()]);
                    }
                }
                (Op::Store(Place::Local(local), stored), _) => {
                    self.store(facts, local, stored, &bounded);
                }
                (_, Some(tested)) => {
                    self.values[value.index()] = self.values[tested.index()];
                    bounded[value.index()] = bounded[tested.index()];
                }
                (op, None) => {
                    let range = self.range(facts, op);
                    self.values[value.index()] = range.filter(|range| facts.is_exact(range));
                }
            }
        }
    }

    /// A counter's range goes straight to its bound, since growing there would take a pass a step.
    fn assume(&mut self, guard: &Guard, bounded: &mut Bounded) {
        let bound = self.values[guard.bound.index()];
        let (Some(counter), Some(bound)) = (&mut self.values[guard.counter.index()], bound) else {
            return;
        };
        let gap = if guard.is_strict { 1.0 } else { 0.0 };
        if guard.is_upper {
            (counter.high, bounded.above) = ((bound.high - gap).max(counter.low), true);
        } else {
            (counter.low, bounded.below) = ((bound.low + gap).min(counter.high), true);
        }
    }

    fn store(&mut self, facts: &Facts<'_>, local: u32, stored: Value, bounded: &[Bounded]) {
        let is_own = |value: Value| facts.function.op(value) == Op::Load(Place::Local(local));
        let moved = match facts.function.op(stored) {
            Op::Binary(Binary::Add, own, by) if is_own(own) => {
                self.values[by.index()].map(|by| (bounded[own.index()], by))
            }
            Op::Binary(Binary::Sub, own, by) if is_own(own) => self.values[by.index()]
                .map(|by| (bounded[own.index()], Range { low: -by.high, high: -by.low })),
            _ => None,
        };
        let known = &mut self.locals[local as usize];
        *known = match (*known, self.values[stored.index()]) {
            (Local::Float, _) | (_, None) => Local::Float,
            (Local::Unset, Some(base)) => {
                Local::Whole { base, step: Range { low: 0.0, high: 0.0 } }
            }
            (Local::Whole { mut base, mut step }, Some(range)) => {
                match moved {
                    Some((own, by)) if own.above && by.low >= 0.0 => {
                        base.high = base.high.max(range.high);
                    }
                    Some((own, by)) if own.below && by.high <= 0.0 => {
                        base.low = base.low.min(range.low);
                    }
                    Some((_, by)) => step = step.hull(by),
                    None => base = base.hull(range),
                }
                Local::Whole { base, step }
            }
        };
        if !self.local_range(facts, local).is_some_and(|range| facts.is_exact(&range)) {
            self.locals[local as usize] = Local::Float;
        }
    }

    fn local_range(&self, facts: &Facts<'_>, local: u32) -> Option<Range> {
        let Local::Whole { base, step } = self.locals[local as usize] else { return None };
        Some(Range {
            low: base.low + step.low * facts.most_steps,
            high: base.high + step.high * facts.most_steps,
        })
    }

    fn range(&self, facts: &Facts<'_>, op: Op) -> Option<Range> {
        /// No address space holds a longer vector.
        const LONGEST: f64 = (1u64 << 46) as f64;
        let of = |value: Value| self.values[value.index()];
        let (low, high) = match op {
            Op::Load(Place::Local(local)) => return self.local_range(facts, local),
            Op::Load(Place::Input(input)) if self.inputs.contains(&input) => {
                (0.0, facts.largest_input().into())
            }
            Op::Length(_) => (0.0, LONGEST),
            Op::Binary(op, ..) if op.is_boolean() && facts.has_bit_operations => (0.0, 1.0),
            Op::Unary(Unary::Neg, a) => {
                of(a).filter(|a| a.low > 0.0 || a.high < 0.0).map(|a| (-a.high, -a.low))?
            }
            Op::Unary(Unary::Floor | Unary::Trunc, a) if facts.has_bit_operations => {
                let (a, places) = facts.halvings(a)?;
                (0.0, (of(a).filter(|a| a.low >= 0.0)?.high as u64 >> places) as f64)
            }
            Op::Binary(op, a, b) => {
                let (a, b) = (of(a)?, of(b)?);
                match op {
                    Binary::Add => (a.low + b.low, a.high + b.high),
                    Binary::Sub => (a.low - b.high, a.high - b.low),
                    // Zero times a negative number is -0, and so is the remainder of one.
                    Binary::Mul if a.low >= 0.0 && b.low >= 0.0 => (a.low * b.low, a.high * b.high),
                    Binary::Rem if a.low >= 0.0 && b.low >= 1.0 => (0.0, b.high - 1.0),
                    Binary::Min => (a.low.min(b.low), a.high.min(b.high)),
                    Binary::Max => (a.low.max(b.low), a.high.max(b.high)),
                    _ => return None,
                }
            }
            _ => {
                let is_integer = |value: &f64| (*value as i64 as f64).to_bits() == value.to_bits();
                facts.constant(op).filter(is_integer).map(|value| (value, value))?
            }
        };
        Some(Range { low, high })
    }
}
