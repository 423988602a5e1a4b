//! Cutting a long unit into parts, each of which becomes a function of machine code.
//!
//! Cranelift's time and memory grow faster than the length of a function. The unit's own function
//! keeps only the markers of the branches and loops that are too long for one part, and calls the
//! parts in between. What several of them use is in memory that they share, on that function's stack.

use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use expr_core::collections::Map;
use expr_core::ir::{Callee, Function, Op, Place};

use super::held::Held;

/// The most instructions of a part.
const PART: usize = 1024;
/// The room of a number, or of each half of a complex one.
const SLOT_BYTES: i32 = 8;
/// Where a part leaves the number that the unit returns.
pub(super) const RESULT: i32 = 0;

/// What a part returns: how the unit goes on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Next,
    /// The unit returns its [`RESULT`], or has failed.
    Return,
    Break,
    Continue,
    /// A result is NaN, in code that has a fallback for that.
    Retry,
}

pub(super) struct Split {
    pub(super) parts: Vec<Range<usize>>,
    /// How other parts reach each value, in the order of [`Values`](super::held::Values).
    pub(super) values: Vec<Held>,
    /// The offset of each local that is shared. A complex one has a number for each half.
    pub(super) locals: Map<u32, i32>,
    pub(super) shared_bytes: u32,
}

/// What [`Split::of`] needs to know of the program.
pub(super) struct Context<'a> {
    /// 1, or 2 for complex numbers.
    pub(super) halves: u32,
    /// Whether each output is written as soon as it is known.
    pub(super) writes_outputs: bool,
    pub(super) is_assigned: &'a dyn Fn(u32) -> bool,
}

/// A value or a local that has to be shared between these positions.
struct Lifetime {
    start: usize,
    end: usize,
    owner: Owner,
}

#[derive(Clone, Copy)]
enum Owner {
    Value(usize),
    Local(u32),
}

impl Split {
    /// None if the function is compiled whole.
    pub(super) fn of(function: &Function, context: &Context<'_>) -> Option<Self> {
        let (len, parts) = (function.code.len(), parts_of(function)?);
        let halves = context.halves;
        let mut values = vec![Held::Nothing; len * halves as usize];
        for (value, instruction) in function.live() {
            for half in 0..halves {
                values[value.index() + half as usize * len] = match instruction.op {
                    Op::Constant(index) => Held::Constant(halves * index + half),
                    Op::Load(Place::Input(input)) if !(context.is_assigned)(halves * input) => {
                        Held::Input(halves * input + half)
                    }
                    _ => Held::Nothing,
                };
            }
        }
        let mut lifetimes = lifetimes(function, &parts, &values, context.writes_outputs);
        lifetimes.sort_by_key(|lifetime| lifetime.start);
        let (mut locals, mut next) = (Map::new(), RESULT + SLOT_BYTES);
        let mut taken: BinaryHeap<Reverse<(usize, i32)>> = BinaryHeap::new();
        for Lifetime { start, end, owner } in lifetimes {
            for half in 0..halves {
                let is_free = taken.peek().is_some_and(|Reverse((end, _))| *end <= start);
                let reused = is_free.then(|| taken.pop()).flatten();
                let offset = reused.map_or(next, |Reverse((_, offset))| offset);
                next = next.max(offset + SLOT_BYTES);
                taken.push(Reverse((end, offset)));
                match owner {
                    Owner::Value(value) => {
                        values[value + half as usize * len] = Held::Shared(offset)
                    }
                    Owner::Local(local) => drop(locals.insert(halves * local + half, offset)),
                }
            }
        }
        Some(Self { parts, values, locals, shared_bytes: next as u32 })
    }
}

/// The parts of a function, or none if it is compiled whole.
pub(super) fn parts_of(function: &Function) -> Option<Vec<Range<usize>>> {
    /// Deep nesting, as in a chain of `else if`s, leaves tiny parts. Their calls cost more than they do.
    const LEAST_MEAN_PART: usize = 16;
    let len = function.code.len();
    let parts = (len > most_at_once(function)).then(|| cut(function));
    parts.filter(|parts| parts.len() * LEAST_MEAN_PART <= len)
}

/// A function of up to so many instructions is never split.
pub(super) fn most_at_once(function: &Function) -> usize {
    /// Loops gain from being optimised with what is around them.
    const MOST_WITH_LOOPS: usize = 20_000;
    if function.code.len() <= MOST_WITH_LOOPS && function.has_loop() {
        MOST_WITH_LOOPS
    } else {
        2 * PART
    }
}

/// The parts. Between them are only the markers of long constructs, and removed instructions.
fn cut(function: &Function) -> Vec<Range<usize>> {
    let (mut ends, mut open) = (Map::new(), Vec::new());
    for (value, instruction) in function.live() {
        match instruction.op {
            Op::If(_) | Op::Loop(..) => open.push(value.index()),
            Op::EndIf | Op::EndLoop => ends.extend(open.pop().map(|at| (at, value.index() + 1))),
            _ => {}
        }
    }
    let (mut parts, mut is_open, mut at): (Vec<Range<usize>>, _, _) = (Vec::new(), false, 0);
    while let Some(instruction) = function.code.get(at) {
        let end = match instruction.op {
            Op::If(_) | Op::Loop(..) => Some(ends[&at]).filter(|end| end - at <= PART),
            Op::Else | Op::EndIf | Op::Next | Op::EndLoop => None,
            _ => Some(at + 1),
        };
        match (end, parts.last_mut().filter(|_| is_open)) {
            _ if instruction.op == Op::Nop => {}
            (Some(end), Some(part)) if end - part.start <= PART => part.end = end,
            (Some(end), _) => {
                parts.push(at..end);
                is_open = true;
            }
            (None, _) => is_open = false,
        }
        at = end.unwrap_or(at + 1);
    }
    parts
}

/// Of the values that are not `reachable` already, and of the locals. Each covers whole parts, and
/// whole loops that are cut.
fn lifetimes(
    function: &Function,
    parts: &[Range<usize>],
    reachable: &[Held],
    writes_outputs: bool,
) -> Vec<Lifetime> {
    let part_at = |at: usize| {
        let part = parts.get(parts.partition_point(|part| part.end <= at));
        part.filter(|part| part.contains(&at)).cloned()
    };
    let (mut cut_loops, mut depth): (Vec<Range<usize>>, _) = (Vec::new(), 0);
    for (value, instruction) in function.live() {
        match instruction.op {
            Op::Loop(..) if part_at(value.index()).is_none() => {
                cut_loops.extend((depth == 0).then_some(value.index()..value.index()));
                depth += 1;
            }
            Op::EndLoop if part_at(value.index()).is_none() => {
                cut_loops.last_mut().into_iter().for_each(|it| it.end = value.index() + 1);
                depth -= 1;
            }
            _ => {}
        }
    }
    let loop_at = |at: usize| {
        let around = cut_loops.get(cut_loops.partition_point(|it| it.end <= at));
        around.filter(|it| it.contains(&at)).cloned()
    };
    let extent = |at: usize| loop_at(at).or_else(|| part_at(at)).unwrap_or(at..at + 1);

    let mut value_ends = Map::new();
    // The first and the last instruction that name each local.
    let mut mentions: Map<u32, (usize, usize)> = Map::new();
    for (value, instruction) in function.live() {
        let at = value.index();
        match instruction.op {
            Op::Load(Place::Local(local)) | Op::Store(Place::Local(local), _) => {
                mentions.get_or_insert_with(local, || (at, at)).1 = at;
            }
            Op::Call(call)
                if writes_outputs && function.calls[call as usize].callee == Callee::Results =>
            {
                continue;
            }
            _ => {}
        }
        let own_start = part_at(at).map_or(at, |part| part.start);
        instruction.op.for_each_operand(&function.calls, |operand| {
            if operand.index() < own_start && matches!(reachable[operand.index()], Held::Nothing) {
                value_ends.insert(operand.index(), extent(at).end);
            }
        });
    }
    let of_value = |(value, end): (usize, usize)| Lifetime {
        start: extent(value).start,
        end,
        owner: Owner::Value(value),
    };
    let of_local = |(local, (first, last)): (u32, (usize, usize))| {
        let is_parameter = local < function.parameters;
        let start = if is_parameter { 0 } else { extent(first).start };
        let is_shared = is_parameter || part_at(first) != part_at(last) || loop_at(first).is_some();
        is_shared.then(|| Lifetime { start, end: extent(last).end, owner: Owner::Local(local) })
    };
    value_ends.into_iter().map(of_value).chain(mentions.into_iter().filter_map(of_local)).collect()
}
