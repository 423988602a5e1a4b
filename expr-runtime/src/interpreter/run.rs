//! Executing instructions.

use alloc::vec::Vec;

use expr_core::Number;
use expr_core::eval::text::Comparison;
use expr_core::eval::{EvalError, Fault, vector};
use expr_core::number::ops;
use smallvec::SmallVec;

use super::instruction::{Instruction, Routine};
use super::node;
use crate::host::host_failure;
use crate::machine::{Frame, Machine, Scalars, out_of_memory};
use crate::program::Site;

/// Where a caller goes on.
#[derive(Clone, Copy)]
struct Resume {
    unit: u32,
    next: u32,
    base: usize,
    target: u32,
}

/// Runs a formula whose frame is at hand and that needs no buffers, or else prepares those.
#[inline(never)]
pub(super) fn program<T: Number>(
    routines: &[Routine<T>],
    frame: &mut Frame<'_, '_, T>,
) -> Result<T, EvalError> {
    match (routines, &mut frame.scalars) {
        ([main], Scalars::Unique(scalars))
            if scalars.len() >= main.frame_len && !frame.machine.program.needs_memory =>
        {
            alone(main, &mut frame.machine, scalars)
        }
        _ => with_buffers(routines, frame),
    }
}

#[inline(never)]
fn with_buffers<T: Number>(
    routines: &[Routine<T>],
    frame: &mut Frame<'_, '_, T>,
) -> Result<T, EvalError> {
    let Frame { scalars, machine } = frame;
    let program = machine.program;
    scalars.with_room(program, routines[0].frame_len, |scalars| match routines {
        [main] if !program.needs_memory => alone(main, machine, scalars),
        [main] => machine.with_memory(|machine| alone(main, machine, scalars)),
        _ => machine.with_memory(|machine| {
            let mut frames = core::mem::take(&mut machine.memory.scratch().frames);
            let outcome = execute(routines, machine, scalars, &mut frames);
            machine.memory.scratch().frames = frames;
            outcome
        }),
    })
}

/// Runs a routine that calls no other.
#[inline(never)]
fn alone<T: Number>(
    routine: &Routine<T>,
    machine: &mut Machine<'_, '_, T>,
    frame: &mut [T],
) -> Result<T, EvalError> {
    match advance(routine, &mut 0, frame, &mut [], machine, 0)? {
        Instruction::Return(result) => Ok(result.read(frame)),
        _ => unreachable!("there is no routine to call"),
    }
}

/// Runs the routines, and makes the calls between them. `frames` is for those of the functions.
#[inline(never)]
fn execute<T: Number>(
    routines: &[Routine<T>],
    machine: &mut Machine<'_, '_, T>,
    main: &mut [T],
    frames: &mut Vec<T>,
) -> Result<T, EvalError> {
    let program = machine.program;
    let mut callers: SmallVec<[Resume; 32]> = SmallVec::new();
    let (mut unit, mut next, mut base) = (0, 0, 0);
    let frame_bytes =
        |routine: &Routine<T>| routine.frame_len * size_of::<T>() + size_of::<Resume>();
    loop {
        let routine = &routines[unit as usize];
        let (frame, outer) =
            if unit == 0 { (&mut *main, &mut [][..]) } else { (&mut frames[base..], &mut *main) };
        match advance(routine, &mut next, frame, outer, machine, unit)? {
            Instruction::Invoke { unit: callee, arguments, target, span } => {
                let (called, inner) = (program.unit(*callee), &routines[*callee as usize]);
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
                prepare().map_err(|error| program.locate(error, Site { unit, span: *span }))?;
                let (frame, parameters) = frames[base..].split_at_mut(top - base);
                let frame = if unit == 0 { &*main } else { frame };
                parameters
                    .iter_mut()
                    .zip(arguments)
                    .for_each(|(parameter, argument)| *parameter = argument.read(frame));
                callers.push(Resume { unit, next: next as u32, base, target: *target });
                (unit, next, base) = (*callee, 0, top);
            }
            Instruction::Return(result) => {
                let result = result.read(frame);
                let Some(caller) = callers.pop() else { return Ok(result) };
                if program.unit(unit).has_locals {
                    machine.memory.leave(&program.unit(unit).function);
                }
                machine.memory.account(frame_bytes(routine), 0)?;
                (unit, next, base) = (caller.unit, caller.next as usize, caller.base);
                set(if unit == 0 { main } else { &mut frames[base..] }, caller.target, result);
            }
            _ => unreachable!("a routine stops only to call or to return"),
        }
    }
}

#[inline(always)]
fn set<T>(frame: &mut [T], target: u32, value: T) {
    if let Some(slot) = frame.get_mut(target as usize) {
        *slot = value;
    }
}

/// Runs one routine from `resume` until it calls another or returns, and gives that instruction.
/// `outer` has the frames of its callers.
#[inline(always)]
fn advance<'c, T: Number>(
    routine: &'c Routine<T>,
    resume: &mut usize,
    frame: &mut [T],
    outer: &mut [T],
    machine: &mut Machine<'_, '_, T>,
    unit: u32,
) -> Result<&'c Instruction<T>, EvalError> {
    let code = &routine.code[..];
    let mut rest = code[*resume..].iter();
    macro_rules! checked {
        ($outcome:expr, $span:expr) => {
            $outcome.map_err(|error| machine.program.locate(error, Site { unit, span: *$span }))?
        };
    }
    macro_rules! element {
        ($vector:expr, $index:expr, $span:expr) => {{
            let elements = machine.memory.vector(*$vector);
            elements
                [checked!(vector::index(&$index, elements.len()).map_err(EvalError::new), $span)]
            .clone()
        }};
    }
    while let Some(instruction) = rest.next() {
        match instruction {
            Instruction::Expression { nodes, target } => {
                set(
                    frame,
                    *target,
                    node::evaluate(&routine.nodes[nodes.start as usize..nodes.end as usize], frame),
                );
            }
            Instruction::Copy { from, target } => set(frame, *target, from.read(frame)),
            Instruction::Add { a, b, target } => set(frame, *target, a.read(frame) + b.read(frame)),
            Instruction::Sub { a, b, target } => set(frame, *target, a.read(frame) - b.read(frame)),
            Instruction::Mul { a, b, target } => set(frame, *target, a.read(frame) * b.read(frame)),
            Instruction::Div { a, b, target } => {
                set(frame, *target, ops::div(a.read(frame), b.read(frame)))
            }
            Instruction::Jump { to } => rest = code[*to as usize..].iter(),
            Instruction::Branch { test, to } => {
                if test.holds(frame) {
                    rest = code[*to as usize..].iter();
                }
            }
            Instruction::Repeat { test, to, steps, span } => {
                checked!(machine.budget.charge((*steps).into()), span);
                if test.holds(frame) {
                    rest = code[*to as usize..].iter();
                }
            }
            Instruction::Count { by, test, to, steps, span } => {
                let counter = test.a.read(frame) + by.read(frame);
                set(frame, test.a.slot, counter.clone());
                checked!(machine.budget.charge((*steps).into()), span);
                if test.holds_for(&counter, frame) {
                    rest = code[*to as usize..].iter();
                }
            }
            Instruction::Check { test, failure, span } => {
                if test.holds(frame) {
                    return Err(machine
                        .program
                        .locate(EvalError::new(failure.fault()), Site { unit, span: *span }));
                }
            }
            Instruction::Length { vector, target } => {
                set(frame, *target, T::from_f64(machine.memory.vector(*vector).len() as f64))
            }
            Instruction::Element { vector, index, target, span } => {
                set(frame, *target, element!(vector, index.read(frame), span))
            }
            Instruction::FixedElement { vector, position, target, span } => {
                let elements = machine.memory.vector(*vector);
                let element = elements.get(*position as usize);
                let element =
                    checked!(element.ok_or_else(|| outside(*position, elements.len())), span);
                set(frame, *target, element.clone());
            }
            Instruction::SetFixedElement { vector, position, value, span } => {
                let elements = machine.memory.vector_mut(*vector);
                let len = elements.len();
                let element = elements.get_mut(*position as usize);
                *checked!(element.ok_or_else(|| outside(*position, len)), span) = value.read(frame);
            }
            Instruction::OffsetElement { vector, index, offset, target, span } => {
                set(frame, *target, element!(vector, index.read(frame) + offset.read(frame), span));
            }
            Instruction::SetElement { vector, index, value, span } => {
                let elements = machine.memory.vector_mut(*vector);
                let outcome = vector::index(&index.read(frame), elements.len())
                    .map(|index| elements[index] = value.read(frame));
                checked!(outcome.map_err(EvalError::new), span);
            }
            Instruction::LoadInput { input, target } => {
                set(frame, *target, outer[*input as usize].clone())
            }
            Instruction::StoreInput { input, value } => set(outer, *input, value.read(frame)),
            Instruction::Call { call, arguments, target } => {
                let result = arguments.pass(frame, |scalars| machine.call(unit, *call, scalars))?;
                set(frame, *target, result);
            }
            Instruction::Host { body, arguments, target, span } => {
                let outcome = arguments.pass(frame, |it| body.call(machine.caller.state(), it));
                set(frame, *target, checked!(outcome.map_err(host_failure), span));
            }
            Instruction::HasText { string, text, wanted, target, span } => {
                let found = machine.memory.string(*string);
                let (steps, is_equal) = (Comparison::Eq.steps(found, text), *found == **text);
                checked!(machine.budget.charge(steps), span);
                set(frame, *target, ops::from_bool(is_equal == *wanted));
            }
            Instruction::Invoke { .. } | Instruction::Return(_) => {
                *resume = code.len() - rest.len();
                return Ok(instruction);
            }
        }
    }
    unreachable!("a routine ends in a return")
}

#[cold]
fn outside(position: u32, len: usize) -> EvalError {
    EvalError::new(Fault::Index(position.into(), len))
}
