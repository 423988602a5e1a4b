//! Executing instructions.

use alloc::vec::Vec;

use expr_core::Number;
use expr_core::eval::{EvalError, vector};
use expr_core::number::ops;
use smallvec::SmallVec;

use super::instruction::{Instruction, Routine};
use super::node::{self, Leaf};
use crate::machine::{Frame, Machine, out_of_memory};
use crate::program::Site;

/// Where a caller goes on.
#[derive(Clone, Copy)]
struct Resume {
    unit: u32,
    next: u32,
    base: usize,
    target: u32,
}

#[inline(never)]
pub(super) fn program<T: Number>(
    routines: &[Routine<T>],
    frame: &mut Frame<'_, '_, T>,
) -> Result<T, EvalError> {
    let Frame { scalars, machine } = frame;
    let program = machine.program;
    let execute =
        if machine.budget.is_metered() { execute::<T, true> } else { execute::<T, false> };
    scalars.with_room(program, routines[0].frame_len, |main| {
        if !program.needs_memory && routines.len() == 1 {
            return execute(routines, machine, main, &mut Vec::new());
        }
        machine.with_memory(|machine| {
            let mut frames = core::mem::take(&mut machine.memory.scratch().frames);
            let outcome = execute(routines, machine, main, &mut frames);
            machine.memory.scratch().frames = frames;
            outcome
        })
    })
}

/// Runs the routines, and makes the calls between them. `frames` is for those of the functions.
fn execute<T: Number, const METERED: bool>(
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
        match advance::<T, METERED>(routine, &mut next, frame, outer, machine, unit)? {
            Instruction::Invoke { unit: callee, arguments, target, span } => {
                let (called, inner) = (program.unit(*callee), &routines[*callee as usize]);
                let top = if unit == 0 { 0 } else { base + routine.frame_len };
                let mut prepare = || {
                    if callers.len() >= program.limits.recursion {
                        return Err(program.too_deep());
                    }
                    if METERED {
                        machine.budget.charge(called.function.steps.into())?;
                    }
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
fn advance<'c, T: Number, const METERED: bool>(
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
                if METERED {
                    checked!(machine.budget.charge((*steps).into()), span);
                }
                if test.holds(frame) {
                    rest = code[*to as usize..].iter();
                }
            }
            Instruction::Count { by, test, to, steps, span } => {
                let counter = test.a.read(frame) + by.read(frame);
                set(frame, test.a.slot, counter.clone());
                if METERED {
                    checked!(machine.budget.charge((*steps).into()), span);
                }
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
                set(frame, *target, call_with(machine, unit, *call, arguments, frame)?)
            }
            Instruction::Invoke { .. } | Instruction::Return(_) => {
                *resume = code.len() - rest.len();
                return Ok(instruction);
            }
        }
    }
    unreachable!("a routine ends in a return")
}

#[inline(never)]
fn call_with<T: Number>(
    machine: &mut Machine<'_, '_, T>,
    unit: u32,
    call: u32,
    arguments: &[Leaf<T>],
    frame: &[T],
) -> Result<T, EvalError> {
    match arguments {
        [a] => machine.call(unit, call, &[a.read(frame)]),
        [a, b] => machine.call(unit, call, &[a.read(frame), b.read(frame)]),
        _ => machine.call(
            unit,
            call,
            &arguments.iter().map(|argument| argument.read(frame)).collect::<SmallVec<[T; 20]>>(),
        ),
    }
}
