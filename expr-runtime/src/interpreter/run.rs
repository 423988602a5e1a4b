//! Executing instructions.

use alloc::vec::Vec;

use expr_core::Real;
use expr_core::eval::{EvalError, vector};
use expr_core::number::Precision;
use expr_core::report::Span;
use smallvec::SmallVec;

use super::Interpreter;
use super::instruction::{Instruction, Routine};
use crate::machine::{Machine, Memory, Site, out_of_memory};

/// A frame of this many slots goes on the native stack.
const SMALL_FRAME: usize = 32;

/// Where a caller goes on.
#[derive(Clone, Copy)]
struct Resume {
    unit: u32,
    next: u32,
    base: usize,
    target: u32,
}

impl<T: Real> Interpreter<T> {
    /// The size of the formula's frame, if that goes on the heap.
    pub(crate) fn heap_frame(&self) -> Option<usize> {
        let Self::General(routines) = self else { return None };
        let grows = routines.len() > 1 || T::PRECISION == Precision::Custom;
        routines.first().map(|main| main.frame_len).filter(|len| grows || *len > SMALL_FRAME)
    }

    /// Evaluates the formula. What it assigns to its scalar inputs is in `inputs` afterwards, also
    /// if it fails.
    pub(crate) fn run(
        &self,
        machine: &mut Machine<'_, '_, T>,
        inputs: &mut [T],
    ) -> Result<T, EvalError> {
        let routines = match self {
            Self::Straight(straight) => return Ok(straight.eval(inputs)),
            Self::General(routines) => routines,
        };
        let execute =
            if machine.budget.is_metered() { execute::<T, true> } else { execute::<T, false> };
        let mut with_frames = |machine: &mut Machine<'_, '_, T>, mut frames: Frames<'_, T>| {
            frames.slots()[..inputs.len()].clone_from_slice(inputs);
            let outcome = execute(routines, machine, &mut frames);
            for input in &machine.compiled.program.assigned {
                inputs[*input as usize].clone_from(&frames.slots()[*input as usize]);
            }
            outcome
        };
        if self.heap_frame().is_none() {
            let mut frame: [T; SMALL_FRAME] = core::array::from_fn(|_| T::from_f64(0.0));
            return with_frames(machine, Frames::One(&mut frame));
        }
        let mut frames = core::mem::take(&mut machine.memory.scratch.frames);
        frames.resize(frames.len().max(routines[0].frame_len), T::from_f64(0.0));
        let outcome = with_frames(machine, Frames::Many(&mut frames));
        machine.memory.scratch.frames = frames;
        outcome
    }
}

/// The frames of the open calls, the formula's first.
enum Frames<'f, T> {
    One(&'f mut [T]),
    Many(&'f mut Vec<T>),
}

impl<T: Real> Frames<'_, T> {
    #[inline]
    fn slots(&mut self) -> &mut [T] {
        match self {
            Self::One(frame) => frame,
            Self::Many(frames) => frames,
        }
    }

    #[inline]
    fn reach(&mut self, len: usize) -> Result<(), EvalError> {
        if let Self::Many(frames) = self
            && frames.len() < len
        {
            frames.try_reserve(len - frames.len()).map_err(|_| out_of_memory())?;
            frames.resize(len, T::from_f64(0.0));
        }
        Ok(())
    }
}

/// Runs the routines, and makes the calls between them.
fn execute<T: Real, const METERED: bool>(
    routines: &[Routine<T>],
    machine: &mut Machine<'_, '_, T>,
    frames: &mut Frames<'_, T>,
) -> Result<T, EvalError> {
    let compiled = machine.compiled;
    let mut callers: SmallVec<[Resume; 32]> = SmallVec::new();
    let (mut unit, mut next, mut base) = (0, 0, 0);
    let frame_bytes =
        |routine: &Routine<T>| routine.frame_len * size_of::<T>() + size_of::<Resume>();
    loop {
        let routine = &routines[unit as usize];
        let (outer, frame) = frames.slots().split_at_mut(base);
        match advance::<T, METERED>(&routine.code, &mut next, frame, outer, machine, unit)? {
            Instruction::Invoke { unit: callee, arguments, target, span } => {
                let (function, inner) =
                    (&compiled.program.unit(*callee).function, &routines[*callee as usize]);
                let top = base + routine.frame_len;
                let mut prepare = || {
                    if callers.len() >= compiled.config.limits.recursion {
                        return Err(compiled.too_deep(false));
                    }
                    if METERED {
                        machine.budget.charge(function.steps.into())?;
                    }
                    machine.memory.account(0, frame_bytes(inner))?;
                    frames.reach(top + inner.frame_len)?;
                    if Memory::<T>::is_needed_by(function) {
                        machine.enter(function)
                    } else {
                        Ok(())
                    }
                };
                prepare().map_err(|error| compiled.locate(error, Site { unit, span: *span }))?;
                let (frame, parameters) = frames.slots()[base..].split_at_mut(routine.frame_len);
                parameters
                    .iter_mut()
                    .zip(arguments)
                    .for_each(|(parameter, argument)| *parameter = argument.near(frame));
                callers.push(Resume { unit, next: next as u32, base, target: *target });
                (unit, next, base) = (*callee, 0, top);
            }
            Instruction::Return(result) => {
                let result = result.near(frame);
                let Some(caller) = callers.pop() else { return Ok(result) };
                let function = &compiled.program.unit(unit).function;
                if Memory::<T>::is_needed_by(function) {
                    machine.memory.leave(function);
                }
                machine.memory.account(frame_bytes(routine), 0)?;
                (unit, next, base) = (caller.unit, caller.next as usize, caller.base);
                set(&mut frames.slots()[base..], caller.target, result);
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
fn advance<'c, T: Real, const METERED: bool>(
    code: &'c [Instruction<T>],
    resume: &mut usize,
    frame: &mut [T],
    outer: &mut [T],
    machine: &mut Machine<'_, '_, T>,
    unit: u32,
) -> Result<&'c Instruction<T>, EvalError> {
    let compiled = machine.compiled;
    let at = |span: &Span, error: EvalError| compiled.locate(error, Site { unit, span: *span });
    let mut next = *resume;
    loop {
        let instruction = &code[next];
        next += 1;
        match instruction {
            Instruction::Node(node) => {
                set(frame, node.target, (node.run)(node, frame, &[], T::from_f64(0.0)))
            }
            Instruction::Copy { from, target } => set(frame, *target, from.near(frame)),
            Instruction::Add { a, b, target } => set(frame, *target, a.near(frame) + b.near(frame)),
            Instruction::Sub { a, b, target } => set(frame, *target, a.near(frame) - b.near(frame)),
            Instruction::Mul { a, b, target } => set(frame, *target, a.near(frame) * b.near(frame)),
            Instruction::Div { a, b, target } => set(frame, *target, a.near(frame) / b.near(frame)),
            Instruction::Jump { to } => next = *to as usize,
            Instruction::Branch { test, to } => {
                if test.holds(frame) {
                    next = core::hint::black_box(*to) as usize;
                }
            }
            Instruction::Repeat { test, to, steps, span } => {
                if METERED {
                    machine.budget.charge((*steps).into()).map_err(|error| at(span, error))?;
                }
                if test.holds(frame) {
                    next = *to as usize;
                } else {
                    core::hint::cold_path();
                }
            }
            Instruction::Check { test, failure, span } => {
                if test.holds(frame) {
                    return Err(at(span, EvalError::new(failure.fault())));
                }
            }
            Instruction::Length { vector, target } => {
                set(frame, *target, T::from_f64(machine.memory.vector(*vector).len() as f64))
            }
            Instruction::Element { vector, index, target, span } => {
                let elements = machine.memory.vector(*vector);
                let index = vector::index(&index.near(frame), elements.len())
                    .map_err(|fault| at(span, EvalError::new(fault)))?;
                set(frame, *target, elements[index].clone());
            }
            Instruction::SetElement { vector, index, value, span } => {
                let elements = machine.memory.vector_mut(*vector);
                let index = vector::index(&index.near(frame), elements.len())
                    .map_err(|fault| at(span, EvalError::new(fault)))?;
                elements[index] = value.near(frame);
            }
            Instruction::LoadInput { input, target } => {
                set(frame, *target, outer[*input as usize].clone())
            }
            Instruction::StoreInput { input, value } => set(outer, *input, value.near(frame)),
            Instruction::Call { call, arguments, target } => {
                set(frame, *target, call_machine(machine, unit, *call, arguments, frame)?)
            }
            Instruction::Invoke { .. } | Instruction::Return(_) => {
                *resume = next;
                return Ok(instruction);
            }
        }
    }
}

#[inline(never)]
fn call_machine<T: Real>(
    machine: &mut Machine<'_, '_, T>,
    unit: u32,
    call: u32,
    arguments: &[super::node::Leaf<T>],
    frame: &[T],
) -> Result<T, EvalError> {
    match arguments {
        [a] => machine.call(unit, call, &[a.near(frame)]),
        [a, b] => machine.call(unit, call, &[a.near(frame), b.near(frame)]),
        _ => machine.call(
            unit,
            call,
            &arguments.iter().map(|argument| argument.near(frame)).collect::<SmallVec<[T; 20]>>(),
        ),
    }
}
