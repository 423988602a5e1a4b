//! What the conditions of loops say about their counters, and where that still holds.

use alloc::vec;
use alloc::vec::Vec;

use crate::collections::{CollectVec, Map};
use crate::ir::{Function, Op, Place, Value};
use crate::number::Binary;

/// A comparison that is true in the rest of a loop.
pub(super) struct Guard {
    /// A load of a local in that loop.
    pub(super) counter: Value,
    pub(super) bound: Value,
    pub(super) is_upper: bool,
    pub(super) is_strict: bool,
}

#[derive(Default)]
pub(super) struct Guards {
    /// By the instruction that leaves the loop otherwise.
    by_exit: Map<Value, Vec<Guard>>,
    /// For later loads of a counter, the tested load that gives the same.
    copies: Map<Value, Value>,
}

struct OpenLoop {
    start: Value,
    /// How many conditionals are open in it.
    conditionals: u32,
    /// Whether a `continue` can jump over what follows.
    is_skipped: bool,
}

impl Guards {
    pub(super) fn find(function: &Function) -> Self {
        let (mut guards, ends) = (Self::default(), ends(function));
        let mut loops: Vec<OpenLoop> = Vec::new();
        // For each local its last tested load, and the depth and start of the loop that tests it.
        let mut tested: Vec<Option<(Value, usize, Value)>> = vec![None; function.scalars.len()];
        for (value, instruction) in function.live() {
            let depth = loops.len().saturating_sub(1);
            match (instruction.op, loops.last_mut()) {
                (Op::Loop(..), _) => {
                    loops.push(OpenLoop { start: value, conditionals: 0, is_skipped: false });
                }
                (Op::EndLoop, _) => drop(loops.pop()),
                (Op::If(_), Some(open)) => open.conditionals += 1,
                (Op::EndIf, Some(open)) => open.conditionals -= 1,
                (Op::Continue, Some(open)) => open.is_skipped = true,
                (
                    Op::BreakIf(condition, false),
                    Some(OpenLoop { start, conditionals: 0, is_skipped: false }),
                ) => {
                    let mut found = Vec::new();
                    comparisons(function, condition, *start, 2, &mut found);
                    for guard in &found {
                        if let Op::Load(Place::Local(local)) = function.op(guard.counter) {
                            tested[local as usize] = Some((guard.counter, depth, *start));
                        }
                    }
                    guards.by_exit.insert(value, found);
                }
                (Op::Load(Place::Local(local)), _) => {
                    let Some((load, depth, start)) = tested[local as usize] else { continue };
                    // The next round of an inner loop sees a store from anywhere in it.
                    let horizon = loops.get(depth + 1).map_or(value, |it| ends[it.start.index()]);
                    let is_inside = loops.get(depth).is_some_and(|open| open.start == start);
                    if is_inside && horizon < ends[load.index()] {
                        guards.copies.insert(value, load);
                    }
                }
                _ => {}
            }
        }
        guards
    }

    pub(super) fn at(&self, exit: Value) -> &[Guard] {
        self.by_exit.get(&exit).map_or(&[], Vec::as_slice)
    }

    pub(super) fn same_as(&self, load: Value) -> Option<Value> {
        self.copies.get(&load).copied()
    }
}

/// For each loop its end, and for each load of a local the next store to it.
fn ends(function: &Function) -> Vec<Value> {
    const NEVER: Value = Value(u32::MAX);
    let mut ends = vec![NEVER; function.code.len()];
    let (mut next_store, mut loop_ends) = (vec![NEVER; function.scalars.len()], Vec::new());
    let live = function.live().collect_vec();
    for (value, instruction) in live.into_iter().rev() {
        match instruction.op {
            Op::EndLoop => loop_ends.push(value),
            Op::Loop(..) => ends[value.index()] = loop_ends.pop().unwrap_or(NEVER),
            Op::Store(Place::Local(local), _) => next_store[local as usize] = value,
            Op::Load(Place::Local(local)) => ends[value.index()] = next_store[local as usize],
            _ => {}
        }
    }
    ends
}

/// Adds the guards in a condition of the loop at `start`, through `depth` levels of `and`.
fn comparisons(
    function: &Function,
    condition: Value,
    start: Value,
    depth: u32,
    found: &mut Vec<Guard>,
) {
    // A load from before the loop may be used after it, where the condition is false.
    let is_counter =
        |value: Value| value > start && matches!(function.op(value), Op::Load(Place::Local(_)));
    match function.op(condition) {
        Op::Binary(Binary::And, a, b) if depth > 0 => {
            for part in [a, b] {
                comparisons(function, part, start, depth - 1, found);
            }
        }
        Op::Binary(op @ (Binary::Lt | Binary::Le), a, b) => {
            let is_strict = op == Binary::Lt;
            if is_counter(a) {
                found.push(Guard { counter: a, bound: b, is_upper: true, is_strict });
            } else if is_counter(b) && matches!(function.op(a), Op::Constant(_) | Op::Literal(_)) {
                found.push(Guard { counter: b, bound: a, is_upper: false, is_strict });
            }
        }
        _ => {}
    }
}
