//! Finding the values that are provably whole numbers, such as loop counters, so that they can live
//! in integer registers and index a vector without a conversion.
//!
//! A value qualifies only if its range is exact in the number type and it is never -0. Integer
//! arithmetic then gives the same results.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::ir::{Function, Op, Place, Value};
use expr_core::number::{Binary, Unary};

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

/// Which values and locals of a function are integers.
#[derive(Default)]
pub(super) struct Integers {
    values: Vec<Option<Range>>,
    locals: Vec<Local>,
}

/// What the analysis takes as given.
pub(super) struct Facts<'a> {
    pub(super) function: &'a Function,
    pub(super) constants: &'a [f64],
    /// The whole numbers below this magnitude are exact.
    pub(super) exact: f64,
    /// No more additions than this are made in one evaluation.
    pub(super) most_steps: f64,
}

impl Integers {
    /// After this many passes, a local whose range still grows is given up.
    const PATIENCE: usize = 6;
    const MOST_PASSES: usize = 16;

    pub(super) fn find(facts: &Facts<'_>) -> Self {
        let function = facts.function;
        let mut found = Self {
            values: vec![None; function.code.len()],
            locals: vec![Local::Unset; function.scalars.len()],
        };
        found.locals[..function.parameters as usize].fill(Local::Float);
        for pass in 0..Self::MOST_PASSES {
            let before = found.locals.clone();
            found.pass(facts);
            if found.locals == before {
                return found;
            }
            if pass >= Self::PATIENCE {
                found
                    .locals
                    .iter_mut()
                    .zip(before)
                    .filter(|(now, before)| *now != before)
                    .for_each(|(now, _)| *now = Local::Float);
            }
        }
        Self::default()
    }

    pub(super) fn has_value(&self, value: Value) -> bool {
        self.values.get(value.index()).is_some_and(Option::is_some)
    }

    pub(super) fn has_local(&self, local: u32) -> bool {
        matches!(self.locals.get(local as usize), Some(Local::Whole { .. }))
    }

    fn pass(&mut self, facts: &Facts<'_>) {
        // For each open loop its start, and `None` for each open conditional.
        let mut open: Vec<Option<Value>> = Vec::new();
        let mut bounded = vec![false; self.values.len()];
        for (value, instruction) in facts.function.live() {
            match instruction.op {
                Op::Loop(..) => open.push(Some(value)),
                Op::If(_) => open.push(None),
                Op::EndLoop | Op::EndIf => drop(open.pop()),
                Op::BreakIf(condition, false) => {
                    if let Some(Some(start)) = open.last() {
                        self.assume(facts, condition, *start, &mut bounded, 2);
                    }
                }
                Op::Store(Place::Local(local), stored) => {
                    self.store(facts, local, stored, &bounded)
                }
                op => {
                    self.values[value.index()] = self
                        .range(facts, op)
                        .filter(|range| -range.low < facts.exact && range.high < facts.exact)
                }
            }
        }
    }

    /// In the rest of the loop that starts at `start`, the condition holds.
    fn assume(
        &mut self,
        facts: &Facts<'_>,
        condition: Value,
        start: Value,
        bounded: &mut [bool],
        depth: u32,
    ) {
        match facts.function.op(condition) {
            Op::Binary(Binary::And, a, b) if depth > 0 => [a, b]
                .into_iter()
                .for_each(|part| self.assume(facts, part, start, bounded, depth - 1)),
            Op::Binary(Binary::Lt | Binary::Le, a, b)
                if a > start && matches!(facts.function.op(a), Op::Load(_)) =>
            {
                if let (Some(bound), Some(range)) =
                    (self.values[b.index()], &mut self.values[a.index()])
                {
                    range.high = bound.high.max(range.low);
                    bounded[a.index()] = true;
                }
            }
            _ => {}
        }
    }

    fn store(&mut self, facts: &Facts<'_>, local: u32, stored: Value, bounded: &[bool]) {
        const STILL: Range = Range { low: 0.0, high: 0.0 };
        let is_own = |value: Value| facts.function.op(value) == Op::Load(Place::Local(local));
        let step = match facts.function.op(stored) {
            Op::Binary(Binary::Add, own, by) if is_own(own) => {
                self.values[by.index()].filter(|by| !(bounded[own.index()] && by.low >= 0.0))
            }
            Op::Binary(Binary::Sub, own, by) if is_own(own) => {
                self.values[by.index()].map(|by| Range { low: -by.high, high: -by.low })
            }
            _ => None,
        };
        let known = &mut self.locals[local as usize];
        *known = match (*known, self.values[stored.index()], step) {
            (Local::Float, ..) | (_, None, _) => Local::Float,
            (Local::Unset, Some(base), _) => Local::Whole { base, step: STILL },
            (Local::Whole { base, step }, _, Some(by)) => {
                Local::Whole { base, step: step.hull(by) }
            }
            (Local::Whole { base, step }, Some(range), None) => {
                Local::Whole { base: base.hull(range), step }
            }
        };
        if self
            .local_range(facts, local)
            .is_none_or(|range| -range.low >= facts.exact || range.high >= facts.exact)
        {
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
            Op::Constant(index) => {
                let constant = facts.constants[index as usize];
                (constant.trunc() == constant && constant.to_bits() != (-0f64).to_bits())
                    .then_some((constant, constant))?
            }
            Op::Load(Place::Local(local)) => return self.local_range(facts, local),
            Op::Length(_) => (0.0, LONGEST),
            Op::Binary(op, ..) if op.is_boolean() => (0.0, 1.0),
            Op::Unary(Unary::Floor | Unary::Trunc, a) => {
                let (a, places) = halvings(facts, a)?;
                of(a)
                    .filter(|a| a.low >= 0.0)
                    .map(|a| (0.0, (a.high / f64::from(1 << places)).floor()))?
            }
            Op::Binary(op, a, b) => {
                let (a, b) = (of(a)?, of(b)?);
                match op {
                    Binary::Add => (a.low + b.low, a.high + b.high),
                    Binary::Sub => (a.low - b.high, a.high - b.low),
                    // Zero times a negative number is -0, and so is the remainder of one.
                    Binary::Mul if a.low >= 0.0 && b.low >= 0.0 => (a.low * b.low, a.high * b.high),
                    Binary::Rem if a.low >= 0.0 && b.low >= 1.0 => (0.0, b.high),
                    Binary::Min => (a.low.min(b.low), a.high.min(b.high)),
                    Binary::Max => (a.low.max(b.low), a.high.max(b.high)),
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(Range { low, high })
    }
}

/// `a` and `n`, if `value` is `a / 2^n`.
pub(super) fn halvings(facts: &Facts<'_>, value: Value) -> Option<(Value, u32)> {
    let Op::Binary(Binary::Mul, a, factor) = facts.function.op(value) else { return None };
    let Op::Constant(factor) = facts.function.op(factor) else { return None };
    (1..=16)
        .find(|places| facts.constants[factor as usize] * f64::from(1 << places) == 1.0)
        .map(|places| (a, places))
}
