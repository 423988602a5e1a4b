//! The JIT: IR to machine code through Cranelift.
//!
//! [`translate`] builds Cranelift's IR for each unit, [`emit`] compiles and links them into
//! executable memory, and [`callbacks`] is what the code calls in Rust.

mod arithmetic;
mod callbacks;
mod calls;
mod emit;
mod memory;
mod plan;
mod stopping;
mod strings;
mod translate;
mod vectors;

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use core::marker::PhantomData;

use expr_core::Number;
use expr_core::eval::{EvalError, EvalErrorKind};

use crate::host::Stop;
use crate::machine::{Frame, Machine, Scalars};
use crate::program::Program;
use emit::Linked;
use plan::Plan;

/// It takes the scalar inputs, the machine, and how many calls may be open at once.
type Entry<T> = unsafe extern "C" fn(*mut T, *mut Machine<'_, '_, T>, usize) -> T;

/// What machine code needs of its frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Needs {
    /// Only to read the scalars. It cannot fail.
    Reading,
    /// Also to assign them.
    Writing,
    Machine,
}

/// The machine code of a program over `T`, which is `f64` or `f32`.
pub(crate) struct Code<T> {
    usual: Linked,
    /// If the usual code counts no steps but could run for long, code that does, for evaluations that
    /// can be interrupted.
    watched: Option<Box<Linked>>,
    needs: Needs,
    scalar_count: usize,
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
        Ok(Self { usual, watched, needs: plan.needs, scalar_count, number: PhantomData })
    }

    /// Whether the stack limit allows as many calls as the recursion limit does.
    pub(crate) fn reaches_recursion_limit(&self, program: &Program<T>) -> bool {
        let mut versions = [&self.usual].into_iter().chain(self.watched.as_deref());
        versions.all(|code| code.depth >= program.limits.recursion)
    }

    /// Evaluates the program that it was compiled from.
    #[inline(always)]
    pub(crate) fn run(&self, mut frame: Frame<'_, '_, T>) -> Result<T, EvalError> {
        let (scalars, len) = match (&mut frame.scalars, self.needs) {
            (Scalars::Shared(it), Needs::Reading) => (it.as_ptr().cast_mut(), it.len()),
            (Scalars::Unique(it), Needs::Reading | Needs::Writing) => (it.as_mut_ptr(), it.len()),
            _ => return self.run_with_machine(&mut { frame }),
        };
        assert!(len >= self.scalar_count);
        // SAFETY: such code takes only the scalars, touches no more than so many, and writes them only
        // if it needs to.
        Ok(unsafe {
            core::mem::transmute::<*const u8, unsafe extern "C" fn(*mut T) -> T>(self.usual.entry())(
                scalars,
            )
        })
    }

    #[inline(always)]
    fn run_with_machine(&self, frame: &mut Frame<'_, '_, T>) -> Result<T, EvalError> {
        let Frame { scalars, machine } = frame;
        let program = machine.program;
        match scalars {
            Scalars::Unique(scalars) => self.enter(scalars.as_mut_ptr(), scalars.len(), machine),
            Scalars::Shared(scalars) if program.assigned.is_empty() => {
                self.enter(scalars.as_ptr().cast_mut(), scalars.len(), machine)
            }
            Scalars::Shared(scalars) => self.enter_copy(scalars, machine),
        }
    }

    #[inline(never)]
    fn enter_copy(&self, scalars: &[T], machine: &mut Machine<'_, '_, T>) -> Result<T, EvalError> {
        Scalars::Shared(scalars).with_room(machine.program, self.scalar_count, |copy| {
            self.enter(copy.as_mut_ptr(), copy.len(), machine)
        })
    }

    /// `scalars` points to `len` numbers, which are writable if the program assigns any.
    #[inline(always)]
    fn enter(
        &self,
        scalars: *mut T,
        len: usize,
        machine: &mut Machine<'_, '_, T>,
    ) -> Result<T, EvalError> {
        assert!(len >= self.scalar_count);
        if machine.program.needs_memory {
            self.call_with_memory(scalars, machine)
        } else {
            self.call(scalars, machine)
        }
    }

    #[inline(never)]
    fn call_with_memory(
        &self,
        scalars: *mut T,
        machine: &mut Machine<'_, '_, T>,
    ) -> Result<T, EvalError> {
        machine.with_memory(|machine| self.call(scalars, machine))
    }

    #[inline(always)]
    fn call(&self, scalars: *mut T, machine: &mut Machine<'_, '_, T>) -> Result<T, EvalError> {
        let watched = machine.budget.interrupt.and(self.watched.as_deref());
        let code = watched.unwrap_or(&self.usual);
        // SAFETY: the code was compiled for `T` with this signature, and the machine is that of its
        // program, with the locals entered. It touches other memory than the scalars only within
        // the bounds that `callbacks::view` gives it.
        let result = unsafe {
            core::mem::transmute::<*const u8, Entry<T>>(code.entry())(scalars, machine, code.depth)
        };
        match machine.caller.stop.take() {
            None => Ok(result),
            Some(stop) => Err(explain(stop, code, machine.program)),
        }
    }
}

#[cold]
#[allow(clippy::boxed_local, reason = "it keeps the unboxing out of the caller")]
fn explain<T>(stop: Box<Stop>, code: &Linked, program: &Program<T>) -> EvalError {
    let limits = &program.limits;
    match *stop {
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
