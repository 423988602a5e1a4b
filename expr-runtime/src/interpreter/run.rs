//! Executing instructions.

use alloc::vec::Vec;

use expr_core::Real;
use expr_core::eval::{EvalError, vector};
use expr_core::ir::{Callee, Place};
use expr_core::number::Precision;
use expr_core::report::Span;
use smallvec::SmallVec;

use super::Interpreter;
use super::instruction::{Instruction, Routine};
use super::node::{self, Leaf};
use crate::formula::Compiled;
use crate::function::Body;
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
        let routines = &self.routines;
        let grows = routines.len() > 1 || T::PRECISION == Precision::Custom;
        routines.first().map(|main| main.frame_len).filter(|len| grows || *len > SMALL_FRAME)
    }

    /// Evaluates a formula that [needs no machine](Compiled::is_light), if its frame is small.
    #[inline]
    pub(crate) fn eval_light(
        &self,
        compiled: &Compiled<T>,
        inputs: &[T],
    ) -> Option<Result<T, EvalError>> {
        #[inline(always)]
        fn with_frame<T: Real>(
            routine: &Routine<T>,
            mut compiled: &Compiled<T>,
            inputs: &[T],
        ) -> Result<T, EvalError> {
            let mut frame: [T; SMALL_FRAME] = core::array::from_fn(|_| T::from_f64(0.0));
            // A call to copy so few would take longer.
            frame
                .iter_mut()
                .zip(inputs)
                .for_each(|(slot, input)| *slot = core::hint::black_box(input).clone());
            match advance::<T, false>(routine, &mut 0, &mut frame, &mut [], &mut compiled, 0)? {
                Instruction::Return(result) => Ok(result.read(&frame)),
                _ => unreachable!("it calls no routine"),
            }
        }
        let [routine] = &self.routines[..] else { return None };
        (routine.frame_len <= SMALL_FRAME && T::PRECISION != Precision::Custom)
            .then(|| with_frame(routine, compiled, inputs))
    }

    /// Evaluates the formula. What it assigns to its scalar inputs is in `inputs` afterwards, also
    /// if it fails.
    pub(crate) fn run(
        &self,
        machine: &mut Machine<'_, '_, T>,
        inputs: &mut [T],
    ) -> Result<T, EvalError> {
        if let Some(result) = self.eval_expression(inputs) {
            return Ok(result);
        }
        let routines = &self.routines[..];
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
        match advance::<T, METERED>(routine, &mut next, frame, outer, machine, unit)? {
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
                    .for_each(|(parameter, argument)| *parameter = argument.read(frame));
                callers.push(Resume { unit, next: next as u32, base, target: *target });
                (unit, next, base) = (*callee, 0, top);
            }
            Instruction::Return(result) => {
                let result = result.read(frame);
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

/// What instructions need besides their frame.
trait Surroundings<T> {
    fn compiled(&self) -> &Compiled<T>;
    fn call(&mut self, unit: u32, call: u32, scalars: &[T]) -> Result<T, EvalError>;
    fn charge(&mut self, steps: u32) -> Result<(), EvalError>;
    fn vector(&self, place: Place) -> &[T];
    fn vector_mut(&mut self, place: Place) -> &mut [T];

    #[cold]
    fn locate(&self, error: EvalError, unit: u32, span: Span) -> EvalError
    where
        T: Real,
    {
        self.compiled().locate(error, Site { unit, span })
    }
}

impl<T: Real> Surroundings<T> for Machine<'_, '_, T> {
    fn compiled(&self) -> &Compiled<T> {
        self.compiled
    }
    #[inline]
    fn call(&mut self, unit: u32, call: u32, scalars: &[T]) -> Result<T, EvalError> {
        Machine::call(self, unit, call, scalars)
    }
    #[inline(always)]
    fn charge(&mut self, steps: u32) -> Result<(), EvalError> {
        self.budget.charge(steps.into())
    }
    #[inline(always)]
    fn vector(&self, place: Place) -> &[T] {
        self.memory.vector(place)
    }
    #[inline(always)]
    fn vector_mut(&mut self, place: Place) -> &mut [T] {
        self.memory.vector_mut(place)
    }
}

/// For a formula that needs no machine: it has no loops or vectors, and calls only the host.
impl<T: Real> Surroundings<T> for &Compiled<T> {
    fn compiled(&self) -> &Compiled<T> {
        self
    }
    #[inline]
    fn call(&mut self, unit: u32, call: u32, scalars: &[T]) -> Result<T, EvalError> {
        let call = &self.program.main.function.calls[call as usize];
        if let Callee::Host { index, .. } = call.callee
            && let Body::Scalars(body) = &self.program.hosts[index as usize].form.body
        {
            return body.call(scalars).map_err(|error| {
                Surroundings::locate(self, EvalError::from_host(error), unit, call.span)
            });
        }
        unreachable!("{call:?} needs a machine")
    }
    fn charge(&mut self, _: u32) -> Result<(), EvalError> {
        Ok(())
    }
    fn vector(&self, _: Place) -> &[T] {
        &[]
    }
    fn vector_mut(&mut self, _: Place) -> &mut [T] {
        &mut []
    }
}

/// Runs one routine from `resume` until it calls another or returns, and gives that instruction.
/// `outer` has the frames of its callers.
#[inline(always)]
fn advance<'c, T: Real, const METERED: bool>(
    routine: &'c Routine<T>,
    resume: &mut usize,
    frame: &mut [T],
    outer: &mut [T],
    around: &mut impl Surroundings<T>,
    unit: u32,
) -> Result<&'c Instruction<T>, EvalError> {
    let code = &routine.code[..];
    let mut rest = code[*resume..].iter();
    macro_rules! checked {
        ($outcome:expr, $span:expr) => {
            $outcome.map_err(|error| around.locate(error, unit, *$span))?
        };
    }
    macro_rules! element {
        ($vector:expr, $index:expr, $span:expr) => {{
            let elements = around.vector(*$vector);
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
            Instruction::Div { a, b, target } => set(frame, *target, a.read(frame) / b.read(frame)),
            Instruction::Jump { to } => rest = code[*to as usize..].iter(),
            Instruction::Branch { test, to } => {
                if test.holds(frame) {
                    rest = code[*to as usize..].iter();
                }
            }
            Instruction::Repeat { test, to, steps, span } => {
                if METERED {
                    checked!(around.charge(*steps), span);
                }
                if test.holds(frame) {
                    rest = code[*to as usize..].iter();
                }
            }
            Instruction::Count { by, test, to, steps, span } => {
                let counter = test.a.read(frame) + by.read(frame);
                set(frame, test.a.slot, counter.clone());
                if METERED {
                    checked!(around.charge(*steps), span);
                }
                if test.holds_for(&counter, frame) {
                    rest = code[*to as usize..].iter();
                }
            }
            Instruction::Check { test, failure, span } => {
                if test.holds(frame) {
                    return Err(around.locate(EvalError::new(failure.fault()), unit, *span));
                }
            }
            Instruction::Length { vector, target } => {
                set(frame, *target, T::from_f64(around.vector(*vector).len() as f64))
            }
            Instruction::Element { vector, index, target, span } => {
                set(frame, *target, element!(vector, index.read(frame), span))
            }
            Instruction::OffsetElement { vector, index, offset, target, span } => {
                set(frame, *target, element!(vector, index.read(frame) + offset.read(frame), span));
            }
            Instruction::SetElement { vector, index, value, span } => {
                let elements = around.vector_mut(*vector);
                let outcome = vector::index(&index.read(frame), elements.len())
                    .map(|index| elements[index] = value.read(frame));
                checked!(outcome.map_err(EvalError::new), span);
            }
            Instruction::LoadInput { input, target } => {
                set(frame, *target, outer[*input as usize].clone())
            }
            Instruction::StoreInput { input, value } => set(outer, *input, value.read(frame)),
            Instruction::Call { call, arguments, target } => {
                set(frame, *target, call_with(around, unit, *call, arguments, frame)?)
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
fn call_with<T: Real>(
    around: &mut impl Surroundings<T>,
    unit: u32,
    call: u32,
    arguments: &[Leaf<T>],
    frame: &[T],
) -> Result<T, EvalError> {
    match arguments {
        [a] => around.call(unit, call, &[a.read(frame)]),
        [a, b] => around.call(unit, call, &[a.read(frame), b.read(frame)]),
        _ => around.call(
            unit,
            call,
            &arguments.iter().map(|argument| argument.read(frame)).collect::<SmallVec<[T; 20]>>(),
        ),
    }
}
