//! Serving the exits of routines: loops, failures and calls.

use alloc::vec::Vec;
use core::mem;

use expr_core::Number;
use expr_core::eval::{EvalError, Fault};
use smallvec::SmallVec;

use super::node::{self, Leaf, Mode, Node, Writing};
use super::routine::{Exit, Reason, Routine};
use crate::host::Stop;
use crate::machine::{Machine, out_of_memory};
use crate::program::Site;

/// The top of the stack where nodes stopped, and the exit that they took, or 0 at the routine's end.
type Halt<T> = (T, u32);

/// Why a routine does not go on.
enum Pause<'r, T> {
    Returned(T),
    Invoking(&'r Exit<T>, u32, &'r [Leaf<T>]),
}

/// Where a caller goes on.
struct Resume<'r, T> {
    unit: u32,
    base: usize,
    exit: &'r Exit<T>,
}

/// Finishes an evaluation whose first segment has taken an exit, with `value` on top.
#[inline(never)]
pub(super) fn from_exit<T: Number>(
    main: &Routine<T>,
    functions: &[Routine<T>],
    machine: &mut Machine<'_, '_, T>,
    scalars: &mut [T],
    value: T,
) -> Result<T, EvalError> {
    let halt = (value, mem::take(&mut machine.exit));
    // An error of the host is in this machine, and not in one that is made to have buffers.
    if functions.is_empty() && !machine.program.needs_memory || machine.caller.stop.is_some() {
        return alone(main, halt, machine, scalars);
    }
    machine.with_memory(|machine| {
        if functions.is_empty() {
            return alone(main, halt, machine, scalars);
        }
        let mut frames = mem::take(&mut machine.memory.scratch().frames);
        let outcome = with_functions(main, functions, halt, machine, scalars, &mut frames);
        machine.memory.scratch().frames = frames;
        outcome
    })
}

/// Runs a routine that calls no other.
#[inline(never)]
fn alone<T: Number>(
    routine: &Routine<T>,
    halt: Halt<T>,
    machine: &mut Machine<'_, '_, T>,
    frame: &mut [T],
) -> Result<T, EvalError> {
    match advance(routine, halt, frame, &mut [], machine, 0)? {
        Pause::Returned(result) => Ok(result),
        Pause::Invoking(..) => unreachable!("there is no routine to call"),
    }
}

/// Runs the routines, and makes the calls between them. `frames` is for those of the functions.
#[inline(never)]
fn with_functions<T: Number>(
    main: &Routine<T>,
    functions: &[Routine<T>],
    mut halt: Halt<T>,
    machine: &mut Machine<'_, '_, T>,
    scalars: &mut [T],
    frames: &mut Vec<T>,
) -> Result<T, EvalError> {
    let program = machine.program;
    let mut callers: SmallVec<[Resume<'_, T>; 32]> = SmallVec::new();
    let routine_of = |unit: u32| functions.get((unit as usize).wrapping_sub(1)).unwrap_or(main);
    let frame_bytes =
        |routine: &Routine<T>| routine.frame_len * size_of::<T>() + size_of::<Resume<'_, T>>();
    let (mut unit, mut base, mut routine) = (0, 0, main);
    loop {
        let (frame, outer) = if unit == 0 {
            (&mut *scalars, &mut [][..])
        } else {
            (&mut frames[base..], &mut *scalars)
        };
        halt = match advance(routine, halt, frame, outer, machine, unit)? {
            Pause::Invoking(exit, callee, arguments) => {
                let (called, inner) = (program.unit(callee), routine_of(callee));
                let top = if unit == 0 { 0 } else { base + routine.frame_len };
                let mut prepare = || {
                    if callers.len() >= program.limits.recursion {
                        return Err(program.too_deep());
                    }
                    machine.budget.charge(called.function.steps.into())?;
                    machine.memory.account(0, frame_bytes(inner))?;
                    if let Some(more @ 1..) = (top + inner.frame_len).checked_sub(frames.len()) {
                        frames.try_reserve(more).map_err(|_| out_of_memory())?;
                        frames.resize(frames.len() + more, T::from_f64(0.0));
                    }
                    if called.has_locals { machine.enter(&called.function) } else { Ok(()) }
                };
                prepare().map_err(|error| program.locate(error, Site { unit, span: exit.span }))?;
                let (frame, inner_frame) = frames[base..].split_at_mut(top - base);
                let frame = if unit == 0 { &*scalars } else { frame };
                for (parameter, argument) in inner_frame.iter_mut().zip(arguments) {
                    *parameter = argument.read(frame);
                }
                callers.push(Resume { unit, base, exit });
                (unit, base, routine) = (callee, top, inner);
                thread(&inner.nodes[..inner.first_len], inner_frame, machine)
            }
            Pause::Returned(result) => {
                let Some(caller) = callers.pop() else { return Ok(result) };
                if program.unit(unit).has_locals {
                    machine.memory.leave(&program.unit(unit).function);
                }
                machine.memory.account(frame_bytes(routine), 0)?;
                (unit, base, routine) = (caller.unit, caller.base, routine_of(caller.unit));
                let mut frame = if unit == 0 { &mut *scalars } else { &mut frames[base..] };
                Writing::store(&mut frame, caller.exit.target, &result);
                thread(&routine.nodes[caller.exit.to.clone()], frame, machine)
            }
        };
    }
}

#[cfg_attr(optimised, inline(always))]
fn thread<T: Number>(
    nodes: &[Node<T, Writing<T>>],
    frame: &mut [T],
    machine: &mut Machine<'_, '_, T>,
) -> Halt<T> {
    let value = node::evaluate(nodes, frame, Some(&mut *machine));
    (value, mem::take(&mut machine.exit))
}

/// Serves one routine until it calls another or returns. `outer` is the formula's frame.
#[cfg_attr(optimised, inline(always))]
fn advance<'r, T: Number>(
    routine: &'r Routine<T>,
    (mut value, mut number): Halt<T>,
    mut frame: &mut [T],
    outer: &mut [T],
    machine: &mut Machine<'_, '_, T>,
    unit: u32,
) -> Result<Pause<'r, T>, EvalError> {
    while let Some(exit) = routine.exits.get((number as usize).wrapping_sub(1)) {
        let program = machine.program;
        let locate = |error: EvalError| program.locate(error, Site { unit, span: exit.span });
        match &exit.reason {
            Reason::Jump => {}
            &Reason::Repeat(steps) => {
                let (body, own) = (&routine.nodes[exit.to.clone()], number);
                while number == own {
                    machine.budget.charge(steps.into()).map_err(locate)?;
                    (value, number) = thread(body, frame, machine);
                }
                continue;
            }
            Reason::Call(call, arguments) => {
                let result = arguments.pass(frame, |scalars| machine.call(unit, *call, scalars))?;
                Writing::store(&mut frame, exit.target, &result);
            }
            Reason::Invoke(callee, arguments) => {
                return Ok(Pause::Invoking(exit, *callee, arguments));
            }
            Reason::LoadInput(input) => {
                Writing::store(&mut frame, exit.target, &outer[*input as usize])
            }
            Reason::StoreInput(input, stored) => outer[*input as usize] = stored.read(frame),
            failure => return Err(locate(explain(failure, &value, machine))),
        }
        (value, number) = thread(&routine.nodes[exit.to.clone()], frame, machine);
    }
    Ok(Pause::Returned(value))
}

#[cold]
fn explain<T: Number>(
    failure: &Reason<T>,
    value: &T,
    machine: &mut Machine<'_, '_, T>,
) -> EvalError {
    match (failure, machine.caller.stop.take().map(|stop| *stop)) {
        (_, Some(Stop::Error(error))) => error,
        (Reason::Fail(failure), _) => EvalError::new(failure.fault()),
        (Reason::Outside(place), _) => {
            EvalError::new(Fault::Index(value.to_f64(), machine.memory.vector(*place).len()))
        }
        _ => unreachable!("only a failure has an explanation"),
    }
}
