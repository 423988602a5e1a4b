//! The JIT: IR to machine code through Cranelift.
//!
//! [`translate`] builds Cranelift's IR for each unit, or for each part of one that is [`split`].
//! [`emit`] compiles and links them into executable memory, and [`callbacks`] is what the code calls
//! in Rust.

mod arithmetic;
mod callbacks;
mod calls;
#[cfg(feature = "complex")]
mod complex;
mod control;
mod cost;
mod divisions;
mod emit;
mod gather;
mod held;
mod inlining;
mod lanes;
mod outputs;
mod parts;
mod plan;
mod retry;
mod split;
mod stopping;
mod strings;
mod translate;
mod variables;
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
use crate::precompiled::precompiled;
use crate::program::{Program, Site};
use callbacks::{Access, View};
pub(crate) use cost::fits_memory_limit;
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
            // SAFETY: code that `Needs::Outputs` has this signature. It reads `count` scalars, which
            // the slice above has, and writes `self.outputs` numbers, which is the length of `out`.
            unsafe { transmute::<*const u8, OutputEntry<T>>(entry)(scalars, out.as_mut_ptr()) }
        } else if let Some(scalars) = self.bare_scalars(&mut frame.scalars) {
            // SAFETY: `bare_scalars` gives `scalar_count` scalars, only for code that `Needs::Reading`
            // or `Needs::Writing`. For the latter they are uniquely borrowed.
            unsafe { enter_bare(entry, scalars) }
        } else {
            if let Scalars::Shared(_) = frame.scalars {
                core::hint::cold_path();
            }
            match frame.scalars {
                Scalars::Unique(it) if self.needs == Needs::Texts => {
                    // SAFETY: the code `Needs::Texts`, and the slice is `count` unique scalars.
                    unsafe {
                        self.enter_with_texts(it[..count].as_mut_ptr(), &mut frame.machine.memory)
                    }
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
            Scalars::Shared(it) => (self.needs == Needs::Reading && it.len() >= self.scalar_count)
                .then(|| it.as_ptr().cast_mut()),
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
            Scalars::Shared(it) => {
                let run = precompiled!(
                    run_on_copy::<T>
                        as fn(&Code<T>, &[T], &mut Machine<'_, '_, T>) -> Result<T, EvalError>
                );
                return unpacked(run(self, it, machine));
            }
        };
        if !self.is_plain {
            let call = precompiled!(
                call_with_buffers::<T>
                    as unsafe fn(&Code<T>, *mut T, &mut Machine<'_, '_, T>) -> Result<T, EvalError>
            );
            // SAFETY: the match above gives all the scalars, unique unless the program assigns none.
            return unpacked(unsafe { call(self, scalars, machine) });
        }
        // SAFETY: the scalars are as above. Plain code `Needs::Machine`, but no memory, and has no outputs.
        unsafe { self.enter(&self.usual, scalars, machine, core::ptr::null_mut()) }
    }

    /// # Safety
    /// `scalars` points to `scalar_count` numbers, which are unique if the program assigns any. `out`
    /// has `self.outputs` numbers. The machine is the program's, with its memory if the code needs that.
    #[inline(always)]
    unsafe fn call(
        &self,
        scalars: *mut T,
        machine: &mut Machine<'_, '_, T>,
        out: &mut [T],
    ) -> Result<T, EvalError> {
        let watched = machine.budget.interrupt.and(self.watched.as_deref());
        let code = watched.unwrap_or(&self.usual);
        let (entry, out) = (code.entry(), out.as_mut_ptr());
        // SAFETY: `needs` says which signature the code has. It touches `scalar_count` scalars and
        // `self.outputs` outputs, which the caller gives, and else only what the machine has.
        Ok(unsafe {
            match self.needs {
                Needs::Machine => return self.enter(code, scalars, machine, out),
                Needs::Outputs => transmute::<*const u8, OutputEntry<T>>(entry)(scalars, out),
                Needs::Texts => self.enter_with_texts(scalars, &mut machine.memory),
                Needs::Reading | Needs::Writing => enter_bare(entry, scalars),
            }
        })
    }

    /// # Safety
    /// The code `Needs::Texts`. `scalars` points to `scalar_count` numbers, which are unique if the
    /// program assigns any.
    #[inline(always)]
    unsafe fn enter_with_texts(&self, scalars: *mut T, memory: &mut Memory<'_, '_, T>) -> T {
        let mut views = [const { MaybeUninit::uninit() }; _];
        self.fill(&mut views, memory);
        // SAFETY: such code has this signature. It touches `scalar_count` scalars, and reads within the
        // views that were just filled, of strings that it never assigns.
        unsafe { transmute::<*const u8, TextEntry<T>>(self.usual.entry())(scalars, &views) }
    }

    /// # Safety
    /// As for [`call`](Self::call), and `code` is a version of this code, which `Needs::Machine`.
    #[inline(always)]
    unsafe fn enter(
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

#[inline(never)]
fn run_on_copy<T: Number>(
    code: &Code<T>,
    scalars: &[T],
    machine: &mut Machine<'_, '_, T>,
) -> Result<T, EvalError> {
    Scalars::Shared(scalars).with_room(machine.program, code.scalar_count, |copy| {
        // SAFETY: the copy is unique, and has `scalar_count` numbers.
        unsafe { call_with_buffers(code, copy.as_mut_ptr(), machine) }
    })
}

/// Finds room for the outputs, and the machine's memory if the code needs it.
///
/// # Safety
/// `scalars` points to `scalar_count` numbers, which are unique if the program assigns any.
#[inline(never)]
unsafe fn call_with_buffers<T: Number>(
    code: &Code<T>,
    scalars: *mut T,
    machine: &mut Machine<'_, '_, T>,
) -> Result<T, EvalError> {
    let call = |machine: &mut Machine<'_, '_, T>, out: &mut [T]| {
        // SAFETY: the scalars are the caller's. Each `out` below has `code.outputs` numbers, and the
        // machine has its memory if the code needs that.
        let mut call =
            |machine: &mut Machine<'_, '_, T>| unsafe { code.call(scalars, machine, out) };
        if code.needs_memory { machine.with_memory(call) } else { call(machine) }
    };
    if code.outputs == 0 {
        return call(machine, &mut []);
    }
    match core::mem::replace(&mut machine.results, Results::Ignored) {
        Results::Numbers(out, is_given) if out.len() == code.outputs => {
            *is_given = true;
            call(machine, out)
        }
        mut results => Scalars::Shared(&[]).with_room(machine.program, code.outputs, |room| {
            let (program, out) = (machine.program, &mut room[..code.outputs]);
            let number = call(machine, out)?;
            results.take_numbers(out).map(|()| number).map_err(|error| {
                let span = plan::fixed_outputs(&program.main.function).map(|call| call.span);
                program.locate(error, Site { unit: 0, span: span.unwrap_or_default() })
            })
        }),
    }
}

/// Runs code that needs no machine and has no outputs. A complex result is written as its one output.
///
/// # Safety
/// `entry` is such code for `T`, and `scalars` are all that it reads and writes.
#[inline(always)]
unsafe fn enter_bare<T: Number>(entry: *const u8, scalars: *mut T) -> T {
    // SAFETY: `entry` is code with one of these two signatures, by whether `T` is complex, and touches
    // only `scalars`. It cannot fail, so it always writes its result.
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
