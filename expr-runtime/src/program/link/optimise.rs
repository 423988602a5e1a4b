//! Optimising a whole program: which calls may be inlined, and in what order.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::collections::CollectVec;
use expr_core::ir::{Callee, Function};
use expr_core::number::Precision;
use expr_core::passes::{self, Constants, FIRST_INLINED_BYTE, Inlined, Numbers, Options};
use expr_core::scope::Type;

use super::Linker;
use crate::host::{Config, Limits};
use crate::program::{Callable, Unit};

impl<T: Number> Linker<'_, T> {
    /// Optimises the folded and swept units together, and drops the functions that nothing calls.
    #[inline(never)]
    pub(super) fn optimise_program(&mut self, config: &Config<T>) {
        let mut functions = core::mem::take(&mut self.program.functions);
        let first_bytes = first_bytes(&functions);
        let own = functions.iter_mut().map(|function| &mut function.unit);
        let mut units: Vec<Function> = core::iter::once(&mut self.program.main)
            .chain(own)
            .map(|unit| core::mem::take(&mut unit.function))
            .collect_vec();

        let mut constants = core::mem::take(&mut self.program.constants);
        let numbers = &mut Constants::new(&mut constants, self);
        let room = optimise_units(&mut units, &first_bytes, numbers, &config.limits, T::IS_COMPLEX);
        let vectors = self.program.bindings.iter().filter(|binding| binding.kind == Type::Vector);
        let usual = vectors.filter_map(|vector| {
            Some((vector.input, u32::try_from(config.usual_len(vector.handle)?).ok()?))
        });
        let options = Options { room, is_complex: T::IS_COMPLEX, ..Options::new(&units[0], true) };
        passes::specialise(&mut units[0], numbers, options, usual.collect());
        self.program.constants = constants;
        if Precision::of_parts::<T>() != Precision::Custom {
            units.iter_mut().for_each(|function| passes::hoist(function, true));
        }

        let is_called = renumber_called(&mut units);
        let program = &mut *self.program;
        program.main = Unit::new(units.remove(0));
        for (number, (callable, function)) in functions.into_iter().zip(units).enumerate() {
            program.inlined.extend(first_bytes[number].map(|at| (at, callable.source.clone())));
            if is_called[number] {
                program.functions.push(Callable { unit: Unit::new(function), ..callable });
            }
        }
    }
}

/// The units are the formula, and then the functions in the order of their numbers. Gives the room
/// that is left.
fn optimise_units(
    units: &mut [Function],
    first_bytes: &[Option<u32>],
    numbers: &mut dyn Numbers,
    limits: &Limits,
    is_complex: bool,
) -> usize {
    let calls = CallGraph::of(units);
    let mut room = room(units, limits);
    let mut can_inline = vec![false; units.len()];
    for &unit in calls.callers_first.iter().rev() {
        let mut function = core::mem::take(&mut units[unit]);
        let inline = |number: u32| {
            let callee = number as usize + 1;
            // A call that could be the one too many for the recursion limit has to stay a call.
            let deepest = calls.depths[unit].checked_add(calls.heights[callee]?)?;
            let first_byte = first_bytes[number as usize]?;
            (can_inline[callee] && deepest <= limits.recursion)
                .then(|| Inlined { function: &units[callee], first_byte })
        };
        // The functions leave the formula half.
        let share = if unit == 0 { room } else { room / 2 };
        let options =
            Options { inline: &inline, room: share, is_complex, ..Options::new(&function, true) };
        room -= passes::optimise(&mut function, numbers, options);
        can_inline[unit] = passes::can_inline(&function);
        units[unit] = function;
    }
    room
}

/// Straight-line code counts against neither the work limit nor the memory limit, so only a small
/// part of what they allow may turn into it.
fn room(units: &[Function], limits: &Limits) -> usize {
    let steps = usize::try_from(limits.steps / 16).unwrap_or(usize::MAX);
    let instructions = units.iter().map(|function| function.code.len()).sum();
    Options::room_for(instructions).min(steps).min(limits.memory_bytes / 64)
}

/// Where each function's source starts among the spans of inlined code, as far as they fit.
fn first_bytes(functions: &[Callable]) -> Vec<Option<u32>> {
    let mut next = Some(FIRST_INLINED_BYTE);
    let place = |len: usize| {
        let first = next;
        next = next.and_then(|next| next.checked_add(u32::try_from(len + 1).ok()?));
        next.and(first)
    };
    functions.iter().map(|function| function.source.len()).map(place).collect_vec()
}

/// Renumbers the calls, and gives for each function whether anything still calls it.
fn renumber_called(units: &mut [Function]) -> Vec<bool> {
    let (mut is_called, mut waiting) = (vec![false; units.len()], vec![0]);
    while let Some(unit) = waiting.pop() {
        waiting.extend(
            callees(&units[unit]).filter(|it| !core::mem::replace(&mut is_called[*it], true)),
        );
    }
    is_called.remove(0);
    let number = |kept: &mut u32, is_called: &bool| {
        Some(core::mem::replace(kept, *kept + u32::from(*is_called)))
    };
    let numbers: Vec<u32> = is_called.iter().scan(0, number).collect_vec();
    for call in units.iter_mut().flat_map(|function| &mut function.calls) {
        if let Callee::Function(function) = &mut call.callee {
            *function = numbers[*function as usize];
        }
    }
    is_called
}

/// The units that a function calls, once for each call.
fn callees(function: &Function) -> impl Iterator<Item = usize> {
    function.live_calls().filter_map(|call| match call.callee {
        Callee::Function(function) => Some(function as usize + 1),
        _ => None,
    })
}

struct CallGraph {
    /// The units that no recursion reaches. The others keep their code, so that a frame of theirs
    /// takes no more of the stack or the memory.
    callers_first: Vec<usize>,
    /// For each of those, the most calls that can be open while it runs.
    depths: Vec<usize>,
    /// For each unit, the most calls that a call of it opens, if there is a bound.
    heights: Vec<Option<usize>>,
}

impl CallGraph {
    fn of(units: &[Function]) -> Self {
        let mut callers = vec![0_usize; units.len()];
        units.iter().flat_map(callees).for_each(|callee| callers[callee] += 1);
        let mut callers_first: Vec<usize> =
            (0..units.len()).filter(|unit| callers[*unit] == 0).collect_vec();
        let (mut depths, mut done) = (vec![0; units.len()], 0);
        while let Some(&unit) = callers_first.get(done) {
            for callee in callees(&units[unit]) {
                depths[callee] = depths[callee].max(depths[unit] + 1);
                callers[callee] -= 1;
                callers_first.extend((callers[callee] == 0).then_some(callee));
            }
            done += 1;
        }
        let mut heights = vec![None; units.len()];
        for &unit in callers_first.iter().rev() {
            let higher = |most: usize, callee: usize| Some(most.max(heights[callee]?));
            heights[unit] = callees(&units[unit]).try_fold(0, higher).map(|height| height + 1);
        }
        Self { callers_first, depths, heights }
    }
}
