//! The JIT: IR to machine code through Cranelift.
//!
//! [`translate`] builds Cranelift's IR for each unit, [`emit`] compiles and links them into
//! executable memory, and [`callbacks`] is what the code calls in Rust.

mod arithmetic;
mod callbacks;
mod calls;
#[cfg(feature = "complex")]
mod complex;
mod emit;
mod inlining;
mod outputs;
mod plan;
mod stopping;
mod strings;
mod translate;
mod vectors;
mod views;

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use core::marker::PhantomData;
use core::mem::{MaybeUninit, transmute};

use expr_core::Number;
use expr_core::eval::{EvalError, EvalErrorKind};
use expr_core::ir::Place;

use crate::host::Stop;
use crate::machine::{Frame, Machine, Memory, Results, Scalars, unpacked};
use crate::program::{Program, Site};
use callbacks::{Access, View};
use emit::Linked;
use plan::Plan;

/// Code that needs the machine takes the scalar inputs, the machine, how many calls may be open at
/// once, where its outputs go, and its views.
type Entry<T, R = T> =
    unsafe extern "C" fn(*mut T, *mut Machine<'_, '_, T>, usize, *mut T, &GivenViews) -> R;
/// Any other takes the scalar inputs, and where its outputs go if it has any.
type BareEntry<T> = unsafe extern "C" fn(*mut T) -> T;
type OutputEntry<T, R = T> = unsafe extern "C" fn(*const T, *mut T) -> R;

type TextEntry<T> = unsafe extern "C" fn(*mut T, &GivenViews) -> T;

/// The code asks the machine for any further vectors and strings.
const MOST_GIVEN: usize = 8;
type GivenViews = [MaybeUninit<View>; MOST_GIVEN];

/// What machine code needs of its frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Needs {
    /// Only to read the scalars. It cannot fail.
    Reading,
    /// Also to assign them.
    Writing,
    /// Only to read the scalars, and to write its outputs.
    Outputs,
    /// Only the scalars, and to read some strings.
    Texts,
    Machine,
}

/// The machine code of a program over `T`, which is `f64`, `f32` or a complex number of those.
pub(crate) struct Code<T> {
    usual: Linked,
    /// If the usual code counts no steps but could run for long, code that does, for evaluations that
    /// can be interrupted.
    watched: Option<Box<Linked>>,
    needs: Needs,
    needs_memory: bool,
    /// Whether it needs the machine, but no buffers and no choice between versions.
    is_plain: bool,
    given: Box<[(u32, Access)]>,
    scalar_count: usize,
    /// How many scalars it reads, if that is all that it needs, and otherwise the largest number.
    only_reads: usize,
    /// How many numbers it writes itself, in place of handing them to the machine.
    outputs: usize,
    number: PhantomData<fn(T) -> T>,
}

impl<T: Number> Code<T> {
    /// Compiles the program, or says why that is not possible.
    #[cold]
    pub(crate) fn new(program: &Program<T>) -> Result<Self, String> {
        let mut plan = Plan::new(program)?;
        let usual = emit::compile(&plan)?;
        let mut watched = None;
        if !plan.is_metered && plan.counts_steps {
            plan.is_metered = true;
            watched = Some(Box::new(emit::compile(&plan)?));
        }
        let scalar_count = program.scalar_count();
        let (needs, needs_memory) = (plan.needs, plan.needs_memory);
        let outputs = plan.outputs.map_or(0, |call| call.arguments.len());
        let is_plain =
            needs == Needs::Machine && !needs_memory && outputs == 0 && watched.is_none();
        let given = plan.given.into();
        Ok(Self {
            usual,
            watched,
            needs,
            needs_memory,
            is_plain,
            given,
            scalar_count,
            only_reads: if needs == Needs::Reading { scalar_count } else { usize::MAX },
            outputs,
            number: PhantomData,
        })
    }

    /// Whether the stack limit allows as many calls as the recursion limit does.
    pub(crate) fn reaches_recursion_limit(&self, program: &Program<T>) -> bool {
        let mut versions = [&self.usual].into_iter().chain(self.watched.as_deref());
        versions.all(|code| code.depth >= program.limits.recursion)
    }

    /// Evaluates the program that it was compiled from.
    #[inline(always)]
    pub(crate) fn run(&self, mut frame: Frame<'_, '_, T>) -> Result<T, EvalError> {
        let (entry, count) = (self.usual.entry(), self.scalar_count);
        let value = if let Results::Numbers(out, is_given) = &mut frame.machine.results
            && self.needs == Needs::Outputs
            && out.len() == self.outputs
        {
            let scalars = frame.scalars.get()[..count].as_ptr();
            **is_given = true;
            // SAFETY: such code reads no more than so many scalars, and writes so many outputs.
            unsafe { transmute::<*const u8, OutputEntry<T>>(entry)(scalars, out.as_mut_ptr()) }
        } else if let Some(scalars) = self.bare_scalars(&mut frame.scalars) {
            // SAFETY: such code takes only the scalars, touches no more than there are, and writes them
            // only if they are unique.
            unsafe { enter_bare(entry, scalars) }
        } else {
            if let Scalars::Shared(_) = frame.scalars {
                core::hint::cold_path();
            }
            match frame.scalars {
                Scalars::Unique(it) if self.needs == Needs::Texts => {
                    let (scalars, mut views) =
                        (it[..count].as_mut_ptr(), [const { MaybeUninit::uninit() }; _]);
                    for (view, (input, _)) in views.iter_mut().zip(&self.given) {
                        view.write(View::of(
                            &mut frame.machine.memory,
                            Place::Input(*input),
                            Access::Text,
                        ));
                    }
                    // SAFETY: such code touches no more than so many scalars, and reads within its views.
                    unsafe { transmute::<*const u8, TextEntry<T>>(entry)(scalars, &views) }
                }
                scalars => self.run_with_machine(scalars, &mut { frame.machine })?,
            }
        };
        Ok(value)
    }

    /// The scalars, if they are all that the code needs.
    #[inline(always)]
    fn bare_scalars(&self, scalars: &mut Scalars<'_, T>) -> Option<*mut T> {
        match scalars {
            // No length passes for code that needs more, since nothing is above the largest number.
            Scalars::Shared(it) => {
                (it.len().saturating_add(1) > self.only_reads).then(|| it.as_ptr().cast_mut())
            }
            Scalars::Unique(it) => matches!(self.needs, Needs::Reading | Needs::Writing)
                .then(|| it[..self.scalar_count].as_mut_ptr()),
        }
    }

    #[inline(always)]
    fn run_with_machine(
        &self,
        scalars: Scalars<'_, T>,
        machine: &mut Machine<'_, '_, T>,
    ) -> Result<T, EvalError> {
        let scalars = match scalars {
            Scalars::Unique(it) => it[..self.scalar_count].as_mut_ptr(),
            Scalars::Shared(it) if machine.program.assigned.is_empty() => {
                it[..self.scalar_count].as_ptr().cast_mut()
            }
            Scalars::Shared(it) => return unpacked(self.run_on_copy(it, machine)),
        };
        if !self.is_plain {
            return unpacked(self.call_with_buffers(scalars, machine));
        }
        self.enter(&self.usual, scalars, machine, core::ptr::null_mut())
    }

    #[inline(never)]
    fn run_on_copy(&self, scalars: &[T], machine: &mut Machine<'_, '_, T>) -> Result<T, EvalError> {
        Scalars::Shared(scalars).with_room(machine.program, self.scalar_count, |copy| {
            self.call_with_buffers(copy.as_mut_ptr(), machine)
        })
    }

    /// Finds room for the outputs, and the machine's memory if the code needs it.
    #[inline(never)]
    fn call_with_buffers(
        &self,
        scalars: *mut T,
        machine: &mut Machine<'_, '_, T>,
    ) -> Result<T, EvalError> {
        let call = |machine: &mut Machine<'_, '_, T>, out: &mut [T]| match self.needs_memory {
            true => machine.with_memory(|machine| self.call(scalars, machine, out)),
            false => self.call(scalars, machine, out),
        };
        if self.outputs == 0 {
            return call(machine, &mut []);
        }
        match core::mem::replace(&mut machine.results, Results::Ignored) {
            Results::Numbers(out, is_given) if out.len() == self.outputs => {
                *is_given = true;
                call(machine, out)
            }
            mut results => Scalars::Shared(&[]).with_room(machine.program, self.outputs, |room| {
                let (program, out) = (machine.program, &mut room[..self.outputs]);
                let number = call(machine, out)?;
                results.take_numbers(out).map(|()| number).map_err(|error| {
                    let span = plan::fixed_outputs(&program.main.function).map(|call| call.span);
                    program.locate(error, Site { unit: 0, span: span.unwrap_or_default() })
                })
            }),
        }
    }

    /// `scalars` points to all the inputs, which are writable if the program assigns any. `out` has
    /// room for its outputs.
    #[inline(always)]
    fn call(
        &self,
        scalars: *mut T,
        machine: &mut Machine<'_, '_, T>,
        out: &mut [T],
    ) -> Result<T, EvalError> {
        let watched = machine.budget.interrupt.and(self.watched.as_deref());
        let code = watched.unwrap_or(&self.usual);
        let (entry, out) = (code.entry(), out.as_mut_ptr());
        // SAFETY: the code was compiled for `T` with this signature, and touches only the scalars, the
        // outputs and what is in its views.
        Ok(unsafe {
            match self.needs {
                Needs::Machine => return self.enter(code, scalars, machine, out),
                Needs::Outputs => transmute::<*const u8, OutputEntry<T>>(entry)(scalars, out),
                Needs::Texts => {
                    let mut views = [const { MaybeUninit::uninit() }; _];
                    self.fill(&mut views, &mut machine.memory);
                    transmute::<*const u8, TextEntry<T>>(entry)(scalars, &views)
                }
                Needs::Reading | Needs::Writing => enter_bare(entry, scalars),
            }
        })
    }

    /// As [`call`](Self::call), for code that needs the machine.
    #[inline(always)]
    fn enter(
        &self,
        code: &Linked,
        scalars: *mut T,
        machine: &mut Machine<'_, '_, T>,
        out: *mut T,
    ) -> Result<T, EvalError> {
        let (entry, depth, mut views) =
            (code.entry(), code.depth, [const { MaybeUninit::uninit() }; _]);
        self.fill(&mut views, &mut machine.memory);
        let mut result = T::from_f64(0.0);
        // SAFETY: the code was compiled for `T` with this signature, and the machine is that of its
        // program, with the locals entered. It touches other memory than the scalars and the outputs
        // only within its views.
        unsafe {
            if T::IS_COMPLEX {
                transmute::<*const u8, Entry<T, ()>>(entry)(
                    scalars,
                    machine,
                    depth,
                    &mut result,
                    &views,
                );
            } else {
                result =
                    transmute::<*const u8, Entry<T>>(entry)(scalars, machine, depth, out, &views);
            }
        }
        if machine.caller.stop.is_some() {
            return Err(explain(code, machine));
        }
        Ok(result)
    }

    #[inline(always)]
    fn fill(&self, views: &mut GivenViews, memory: &mut Memory<'_, '_, T>) {
        for (view, (input, access)) in views.iter_mut().zip(&self.given) {
            view.write(View::of(memory, Place::Input(*input), *access));
        }
    }
}

/// Runs code that needs no machine and has no outputs. A complex result is written as its one output.
///
/// # Safety
/// `entry` is such code for `T`, and `scalars` are all that it reads and writes.
#[inline(always)]
unsafe fn enter_bare<T: Number>(entry: *const u8, scalars: *mut T) -> T {
    // SAFETY: the caller's promise. Such code cannot fail, so it always writes its result.
    unsafe {
        if !T::IS_COMPLEX {
            return transmute::<*const u8, BareEntry<T>>(entry)(scalars);
        }
        let mut result = MaybeUninit::uninit();
        transmute::<*const u8, OutputEntry<T, ()>>(entry)(scalars, result.as_mut_ptr());
        result.assume_init()
    }
}

#[cold]
fn explain<T>(code: &Linked, machine: &mut Machine<'_, '_, T>) -> EvalError {
    let limits = &machine.program.limits;
    match *machine.caller.stop.take().expect("the code has stopped") {
        Stop::Panic(payload) => std::panic::resume_unwind(payload),
        Stop::Error(error)
            if error.kind() == EvalErrorKind::RecursionLimit && code.depth < limits.recursion =>
        {
            error.with_message(format!(
                "the recursion needs more than the stack limit of {} bytes; raise it with `Limits::stack_bytes`",
                limits.stack_bytes
            ))
        }
        Stop::Error(error) => error,
    }
}
