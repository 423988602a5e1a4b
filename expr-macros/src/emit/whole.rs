//! Finding the counters and indices of loops that can be integers.
//!
//! A value qualifies if it is always an integer other than -0, and small enough for `f64` to
//! compute it exactly. Then `i64` gives the same number, and indexes without a conversion.

use std::collections::{BTreeMap, BTreeSet};

use expr_core::ir::{Function, Literal, Op, Place, Value};
use expr_core::number::{Binary, Unary};

use super::expression::Kind;

/// The most that a value may be. `f64` is exact up to twice as much.
const LARGEST: f64 = (1u64 << 52) as f64;
/// Above the size of any vector, and taken as the end of a counter that moves in small steps: it
/// would have to run for days to get there.
const COUNTABLE: f64 = (1u64 << 48) as f64;
/// The largest of those steps.
const SMALL_STEP: f64 = 4.0;
/// The most that a capture which is assumed to be an integer may be. The product of two is exact.
pub const LARGEST_CAPTURE: u32 = 1 << 25;
/// After this many passes, bounds that still grow jump ahead.
const EXACT_PASSES: u32 = 3;
/// After this many, the search gives up.
const MOST_PASSES: u32 = 24;

/// The least and the most that an integer can be.
#[derive(Clone, Copy, PartialEq)]
struct Bounds {
    low: f64,
    high: f64,
}

impl Bounds {
    fn new(low: f64, high: f64) -> Option<Self> {
        (-LARGEST <= low && low <= high && high <= LARGEST).then_some(Self { low, high })
    }

    fn of_binary(op: Binary, a: Self, b: Self) -> Option<Self> {
        match op {
            Binary::Add => Self::new(a.low + b.low, a.high + b.high),
            Binary::Sub => Self::new(a.low - b.high, a.high - b.low),
            // With a negative operand, these two can give -0.
            Binary::Mul if a.low >= 0.0 && b.low >= 0.0 => {
                Self::new(a.low * b.low, a.high * b.high)
            }
            Binary::Rem if a.low >= 0.0 && b.low >= 1.0 => Self::new(0.0, a.high.min(b.high - 1.0)),
            Binary::Min => Self::new(a.low.min(b.low), a.high.min(b.high)),
            Binary::Max => Self::new(a.low.max(b.low), a.high.max(b.high)),
            _ => None,
        }
    }
}

/// What is known of a local scalar.
#[derive(Clone, Copy, PartialEq)]
enum Variable {
    Unset,
    Whole(Bounds),
    Real,
}

/// The values and variables of a function that can be integers.
#[derive(Default)]
pub struct Wholes {
    /// The captures that are assumed to be integers from 0 to [`LARGEST_CAPTURE`].
    pub captures: BTreeSet<u32>,
    values: Vec<Option<Bounds>>,
    variables: Vec<Variable>,
    /// Locals whose bounds the condition of a loop narrows, up to some instruction.
    narrowed: BTreeMap<u32, (Bounds, Value)>,
}

impl Wholes {
    /// What holds whatever the captures are.
    pub fn find(function: &Function) -> Self {
        Self::assuming(function, BTreeSet::new())
    }

    /// What holds if the captures that indices and the ends of loops depend on, such as `n` in
    /// `v[i * n + j]`, are small integers. It is none if there are no such captures.
    pub fn speculate(function: &Function, read_only: BTreeSet<u32>) -> Option<Self> {
        let needed = Self::assuming(function, read_only).captures_behind_indices(function);
        Some(Self::assuming(function, needed)).filter(|wholes| !wholes.captures.is_empty())
    }

    fn captures_behind_indices(&self, function: &Function) -> BTreeSet<u32> {
        let (mut waiting, mut guards, mut stores) = (Vec::new(), Vec::new(), Vec::new());
        for (_, instruction) in function.live() {
            match instruction.op {
                Op::Element(_, index, _) | Op::SetElement(_, index, ..) => waiting.push(index),
                Op::BreakIf(condition, _) => match function.op(condition) {
                    Op::Binary(Binary::Lt | Binary::Le, a, b)
                        if self.is_whole(a) && self.is_whole(b) =>
                    {
                        guards.extend([a, b]);
                    }
                    _ => {}
                },
                Op::Store(place, stored) => stores.push((place, stored)),
                _ => {}
            }
        }
        // A loop without indices gains too little to be worth two copies.
        waiting.retain(|index| {
            self.is_whole(*index) && !matches!(function.op(*index), Op::Literal(_))
        });
        if !waiting.is_empty() {
            waiting.extend(guards);
        }
        let (mut seen, mut captures) = (BTreeSet::new(), BTreeSet::new());
        while let Some(value) = waiting.pop() {
            match function.op(value) {
                _ if !seen.insert(value) => {}
                Op::Load(Place::Input(input)) => drop(captures.insert(input)),
                Op::Load(local) => {
                    waiting.extend(
                        stores.extract_if(.., |store| store.0 == local).map(|store| store.1),
                    );
                }
                op => op.for_each_operand(&function.calls, |operand| waiting.push(operand)),
            }
        }
        captures
    }

    /// Widens the bounds of the variables until they hold for every store.
    fn assuming(function: &Function, captures: BTreeSet<u32>) -> Self {
        if function.code.iter().any(|instruction| matches!(instruction.op, Op::Loop(..))) {
            let mut wholes = Self {
                captures,
                values: vec![None; function.code.len()],
                variables: vec![Variable::Unset; function.scalars.len()],
                narrowed: BTreeMap::new(),
            };
            for pass in 0..MOST_PASSES {
                let before = wholes.variables.clone();
                wholes.scan(function, pass >= EXACT_PASSES);
                if wholes.variables == before {
                    return wholes;
                }
            }
        }
        Self::default()
    }

    /// Whether the value can be an integer.
    pub fn is_whole(&self, value: Value) -> bool {
        self.bounds(value).is_some()
    }

    /// The Rust type of a variable: `Whole` if all that it ever holds can be.
    pub fn kind_of(&self, place: Place) -> Kind {
        let is_whole = match place {
            Place::Input(input) => self.captures.contains(&input),
            Place::Local(local) => {
                matches!(self.variables.get(local as usize), Some(Variable::Whole(_)))
            }
        };
        if is_whole { Kind::Whole } else { Kind::Real }
    }

    fn bounds(&self, value: Value) -> Option<Bounds> {
        self.values.get(value.index()).copied().flatten()
    }

    fn scan(&mut self, function: &Function, widens: bool) {
        let mut loops = Vec::new();
        self.narrowed.clear();
        for (value, instruction) in function.live() {
            match instruction.op {
                Op::Loop(..) => loops.push(value),
                Op::EndLoop => drop(loops.pop()),
                Op::BreakIf(condition, false) => {
                    self.assume(function, condition, loops.last().copied().unwrap_or(value));
                }
                Op::Store(Place::Local(local), stored) => {
                    self.store(function, local, stored, widens)
                }
                op => self.values[value.index()] = self.evaluate(value, op),
            }
        }
    }

    fn evaluate(&self, at: Value, op: Op) -> Option<Bounds> {
        match op {
            Op::Literal(Literal::Exact(value) | Literal::Decimal(value, _)) => {
                let is_integer = (value as i64 as f64).to_bits() == value.to_bits();
                Bounds::new(value, value).filter(|_| is_integer)
            }
            Op::Load(Place::Local(local)) => match self.variables[local as usize] {
                Variable::Whole(bounds) => {
                    let narrowed = self.narrowed.get(&local).filter(|(_, until)| at < *until);
                    Some(narrowed.map_or(bounds, |(narrower, _)| *narrower))
                }
                _ => None,
            },
            Op::Load(Place::Input(input)) if self.captures.contains(&input) => {
                Bounds::new(0.0, LARGEST_CAPTURE.into())
            }
            Op::Length(_) => Bounds::new(0.0, COUNTABLE / 2.0),
            Op::Unary(Unary::Neg, a) => {
                let a = self.bounds(a).filter(|a| a.low > 0.0 || a.high < 0.0)?;
                Bounds::new(-a.high, -a.low)
            }
            Op::Binary(op, a, b) => Bounds::of_binary(op, self.bounds(a)?, self.bounds(b)?),
            _ => None,
        }
    }

    /// Narrows the operands of a loop's condition, for the rest of the loop that starts at `start`.
    fn assume(&mut self, function: &Function, condition: Value, start: Value) {
        let conditions = match function.op(condition) {
            Op::Binary(Binary::And, first, second) => [first, second],
            _ => [condition; 2],
        };
        for condition in conditions {
            let Op::Binary(op @ (Binary::Lt | Binary::Le), a, b) = function.op(condition) else {
                continue;
            };
            let Some((below, above)) = self.bounds(a).zip(self.bounds(b)) else { continue };
            let gap = if op == Binary::Lt { 1.0 } else { 0.0 };
            let narrowed = [
                (a, Bounds::new(below.low, below.high.min(above.high - gap))),
                (b, Bounds::new(above.low.max(below.low + gap), above.high)),
            ];
            for (operand, bounds) in narrowed {
                // One from before the loop may be used after it, where the condition is false.
                let Some(bounds) = bounds.filter(|_| operand > start) else { continue };
                self.values[operand.index()] = Some(bounds);
                if let Op::Load(Place::Local(local)) = function.op(operand) {
                    self.narrowed
                        .insert(local, (bounds, unchanged_until(function, operand, local)));
                }
            }
        }
    }

    fn store(&mut self, function: &Function, local: u32, stored: Value, widens: bool) {
        let bounds = match (self.variables[local as usize], self.bounds(stored)) {
            (Variable::Unset, new) => new,
            (Variable::Whole(old), Some(new)) => {
                let is_step = self.is_step(function, local, stored);
                let reach = |old: f64, new: f64| match new {
                    _ if new <= old => old,
                    _ if is_step => old.max(COUNTABLE),
                    _ if widens => {
                        let mut stages = [COUNTABLE, 4.0 * COUNTABLE].into_iter();
                        stages.find(|stage| new <= *stage).unwrap_or(f64::INFINITY)
                    }
                    _ => new,
                };
                Bounds::new(-reach(-old.low, -new.low), reach(old.high, new.high))
            }
            _ => None,
        };
        self.variables[local as usize] = bounds.map_or(Variable::Real, Variable::Whole);
    }

    /// Whether `stored` is the variable itself, moved by a small step.
    fn is_step(&self, function: &Function, local: u32, stored: Value) -> bool {
        let Op::Binary(Binary::Add | Binary::Sub, old, step) = function.op(stored) else {
            return false;
        };
        function.op(old) == Op::Load(Place::Local(local))
            && self
                .bounds(step)
                .is_some_and(|step| -SMALL_STEP <= step.low && step.high <= SMALL_STEP)
    }
}

/// Up to where in its loop a local surely has the value that `load` gave.
fn unchanged_until(function: &Function, load: Value, local: u32) -> Value {
    let mut inner_loops = Vec::new();
    for (at, instruction) in (0..).map(Value).zip(&function.code).skip(load.index()) {
        match instruction.op {
            Op::Loop(..) => inner_loops.push(at),
            Op::EndLoop if inner_loops.pop().is_none() => return at,
            // The next round of an inner loop sees the store from its start.
            Op::Store(place, _) if place == Place::Local(local) => {
                return inner_loops.first().copied().unwrap_or(at);
            }
            _ => {}
        }
    }
    load
}
