//! Moving out of a loop the arithmetic that it does not change.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::compact::compact;
use super::sweep;
use crate::collections::{CollectVec, Set, sort};
use crate::ir::{Callee, Function, Op, Place, Value};

/// Moves what cannot fail, and is the same in every round, to before its loops. Nothing leaves a
/// branch. The function is swept before and after, with `keep_results`.
///
/// What moves also runs if the loop has no rounds, so it is not for a number type that can panic.
pub fn hoist(function: &mut Function, keep_results: bool) {
    if !function.has_loop() {
        return;
    }
    let changes = Changes::find(function);
    let mut loops: Vec<Range<Value>> = Vec::new();
    // For each open conditional, and for each value, how many loops are around it.
    let (mut conditionals, mut depths) = (Vec::new(), vec![0; function.code.len()]);
    // Each instruction, after the one that it goes before.
    let mut placed: Vec<(Value, bool, Value)> = Vec::with_capacity(function.code.len());
    for (value, instruction) in function.live() {
        let op = instruction.op;
        let mut depth = match op {
            Op::Load(place) => loops.partition_point(|around| changes.may_set(place, around)),
            Op::Literal(_) | Op::Constant(_) | Op::Length(Place::Input(_)) => 0,
            _ if op.is_arithmetic() => 0,
            _ => loops.len(),
        };
        depth = depth.max(conditionals.last().copied().unwrap_or(0));
        op.for_each_operand(&function.calls, |operand| depth = depth.max(depths[operand.index()]));
        depths[value.index()] = depth;
        placed
            .push(loops.get(depth).map_or((value, true, value), |left| (left.start, false, value)));
        match op {
            Op::Loop(..) => loops.push(value..changes.loop_ends[value.index()]),
            Op::EndLoop => drop(loops.pop()),
            Op::If(_) => conditionals.push(loops.len()),
            Op::EndIf => drop(conditionals.pop()),
            _ => {}
        }
    }
    if placed.iter().any(|(_, stays, _)| !stays) {
        sort(&mut placed);
        compact(function, &placed.iter().map(|(.., value)| *value).collect_vec());
        sweep(function, keep_results);
    }
}

/// Where the scalar variables are set.
struct Changes {
    /// A call, which may set any input, has no place.
    stores: Set<(Option<Place>, Value)>,
    loop_ends: Vec<Value>,
}

impl Changes {
    fn find(function: &Function) -> Self {
        let mut found = Self { stores: Set::new(), loop_ends: vec![Value(0); function.code.len()] };
        let mut starts = Vec::new();
        for (value, instruction) in function.live() {
            match instruction.op {
                Op::Store(place, _) => drop(found.stores.insert((Some(place), value))),
                Op::Call(call) => {
                    if let Callee::Function(_) = function.calls[call as usize].callee {
                        found.stores.insert((None, value));
                    }
                }
                Op::Loop(..) => starts.push(value),
                Op::EndLoop => starts.pop().into_iter().for_each(|start| {
                    found.loop_ends[start.index()] = value;
                }),
                _ => {}
            }
        }
        found
    }

    fn may_set(&self, place: Place, within: &Range<Value>) -> bool {
        let has = |place: Option<Place>| {
            let first = self.stores.iter_from(&(place, within.start)).next();
            first.is_some_and(|first| *first < (place, within.end))
        };
        has(Some(place)) || matches!(place, Place::Input(_)) && has(None)
    }
}
