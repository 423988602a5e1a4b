//! The JIT: IR to machine code through Cranelift, and the decision of when that pays.
//!
//! [`translate`] builds Cranelift's IR for each unit, [`emit`] compiles and links them into
//! executable memory, and [`context`] is what the code calls back into.

mod arithmetic;
mod calls;
mod context;
mod emit;

mod memory;
mod plan;
mod stopping;
mod translate;
mod vectors;

use alloc::string::String;
use core::sync::atomic::{AtomicI64, AtomicPtr, AtomicUsize, Ordering};
use std::sync::OnceLock;

use expr_core::Real;
use expr_core::eval::{EvalError, EvalErrorKind};
use expr_core::number::Precision;

use crate::compiler::{Backend, Config};
use crate::formula::Compiled;
use crate::machine::Machine;
use crate::program::Program;
use context::Context;
pub(crate) use context::call_host;
use emit::Code;

/// The machine code of a formula. It takes the scalar inputs, and a context unless it is direct.
type Entry<T> = unsafe extern "C" fn(*mut T, *mut Context<'_, '_, '_, T>, usize) -> T;

/// What machine code needs around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Needs {
    /// Only its inputs, which it does not assign. It cannot fail.
    Nothing,
    /// A way to report a failed check or host function.
    Context,
    /// Limits, memory, or inputs that it can assign.
    Machine,
}

/// A formula's machine code, once it has any.
pub(crate) struct Jit {
    /// The number of inputs if there is code that needs nothing, and else `usize::MAX`.
    direct_arity: AtomicUsize,
    /// The same for code that needs only a context.
    light_arity: AtomicUsize,
    /// The entry of either.
    direct: AtomicPtr<u8>,
    /// The interpreter's work that is left before compiling pays, or `NEVER`.
    patience: AtomicI64,
    /// Without and with counting steps. A formula whose steps are limited has only the second.
    code: [OnceLock<Result<alloc::boxed::Box<Code>, String>>; 2],
}

const NEVER: i64 = i64::MAX;

impl Jit {
    /// With more instructions, compiling would hold up an evaluation for many milliseconds.
    const MOST_AUTO_INSTRUCTIONS: usize = 10_000;
    /// What compiling costs, in the steps that the interpreter makes in the same time: once, and for
    /// each instruction. Waiting about twice that long keeps the total within twice the best, since
    /// the JIT saves only a part of each evaluation.
    const FIXED_COST: i64 = 80_000;
    const COST_PER_INSTRUCTION: i64 = 3_000;
    /// The steps that starting an evaluation is worth.
    const STEPS_PER_EVALUATION: i64 = 1;

    #[inline]
    pub(crate) fn new<T: Real>(program: &Program<T>, config: &Config<T>) -> Self {
        let instructions: usize = program.units().map(|unit| unit.function.code.len()).sum();
        let is_wanted = config.backend == Backend::Auto
            && T::PRECISION != Precision::Custom
            && instructions <= Self::MOST_AUTO_INSTRUCTIONS;
        let patience = if is_wanted {
            Self::FIXED_COST + Self::COST_PER_INSTRUCTION * instructions as i64
        } else {
            NEVER
        };
        Self {
            direct_arity: AtomicUsize::new(usize::MAX),
            light_arity: AtomicUsize::new(usize::MAX),
            direct: AtomicPtr::default(),
            patience: AtomicI64::new(patience),
            code: Default::default(),
        }
    }

    /// Evaluates a formula whose code needs nothing, if it has such code for this many inputs.
    #[inline]
    pub(crate) fn eval_direct<T: Real>(compiled: &Compiled<T>, inputs: &[T]) -> Option<T> {
        let jit = &compiled.jit;
        (inputs.len() == jit.direct_arity.load(Ordering::Acquire)).then(|| {
            // SAFETY: the arity is published after the entry, which is code for `T` that lives as
            // long as `compiled`. It reads that many inputs, writes none, and uses no context.
            unsafe {
                let entry = core::mem::transmute::<*mut u8, unsafe extern "C" fn(*const T) -> T>(
                    jit.direct.load(Ordering::Relaxed),
                );
                entry(inputs.as_ptr())
            }
        })
    }

    /// Evaluates a formula whose code needs no machine, if it has such code for this many inputs.
    #[inline]
    pub(crate) fn eval_light<T: Real>(
        compiled: &Compiled<T>,
        inputs: &[T],
    ) -> Option<Result<T, EvalError>> {
        let jit = &compiled.jit;
        (inputs.len() == jit.light_arity.load(Ordering::Acquire)).then(|| {
            // SAFETY: the arity is published after the entry. There is a value for each input, and
            // such code assigns none.
            unsafe {
                Context::run(
                    compiled,
                    None,
                    jit.direct.load(Ordering::Relaxed),
                    0,
                    inputs.as_ptr().cast_mut(),
                )
            }
        })
    }

    /// Runs the machine code, if there is any. `scalars` has all scalar inputs.
    #[inline]
    pub(crate) fn run<T: Real>(
        machine: &mut Machine<'_, '_, T>,
        scalars: &mut [T],
    ) -> Option<Result<T, EvalError>> {
        let compiled = machine.compiled;
        let mut code = Self::usual_code(compiled)?;
        if machine.budget.is_metered() && !code.is_metered && code.needs == Needs::Machine {
            code = match Self::code(compiled, true) {
                Ok(code) => code,
                Err(_) if compiled.config.backend == Backend::Auto => return None,
                Err(reason) => {
                    return Some(Err(EvalError::described(
                        EvalErrorKind::MemoryLimit,
                        reason.into(),
                    )));
                }
            };
        }
        assert_eq!(scalars.len(), compiled.program.scalar_count());
        // SAFETY: there is a value for each input, and the machine is this formula's.
        Some(unsafe {
            Context::run(compiled, Some(machine), code.entry(), code.depth, scalars.as_mut_ptr())
        })
    }

    /// Counts an evaluation by the interpreter, and compiles once there have been enough.
    #[inline]
    pub(crate) fn note<T: Real>(compiled: &Compiled<T>, steps: u64) {
        let patience = compiled.jit.patience.load(Ordering::Relaxed);
        if patience != NEVER {
            // Threads may lose each other's counts, which only delays the switch.
            let steps = steps.min(1 << 60) as i64 + i64::from(compiled.program.main.function.steps);
            let left = patience - Self::STEPS_PER_EVALUATION - steps;
            compiled.jit.patience.store(if left > 0 { left } else { NEVER }, Ordering::Relaxed);
            if left <= 0 {
                // Whatever stops the JIT, the interpreter goes on.
                let _ = Self::start(compiled);
            }
        }
    }

    /// Compiles the formula, or says why that is not possible.
    #[cold]
    pub(crate) fn start<T: Real>(compiled: &Compiled<T>) -> Result<(), &str> {
        let code = Self::code(compiled, compiled.config.limits.steps != u64::MAX)?;
        let jit = &compiled.jit;
        if code.needs != Needs::Machine {
            jit.direct.store(code.entry().cast_mut(), Ordering::Relaxed);
            let arity =
                if code.needs == Needs::Nothing { &jit.direct_arity } else { &jit.light_arity };
            arity.store(compiled.self_contained_arity, Ordering::Release);
        }
        Ok(())
    }

    pub(crate) fn is_running<T: Real>(compiled: &Compiled<T>) -> bool {
        Self::usual_code(compiled).is_some()
    }

    #[inline]
    fn usual_code<T>(compiled: &Compiled<T>) -> Option<&Code> {
        compiled.jit.code[usize::from(compiled.config.limits.steps != u64::MAX)]
            .get()?
            .as_deref()
            .ok()
    }

    fn code<T: Real>(compiled: &Compiled<T>, is_metered: bool) -> Result<&Code, &str> {
        let compile = || {
            let code = emit::compile(&plan::Plan::new(compiled, is_metered)?)?;
            // `Auto` must not fail where the interpreter, whose frames are on the heap, would not.
            let is_too_shallow = code.depth < compiled.config.limits.recursion
                && !compiled.program.functions.is_empty();
            if is_too_shallow && compiled.config.backend == Backend::Auto {
                return Err("the stack limit allows fewer calls than the recursion limit".into());
            }
            Ok(alloc::boxed::Box::new(code))
        };
        compiled.jit.code[usize::from(is_metered)]
            .get_or_init(compile)
            .as_deref()
            .map_err(String::as_str)
    }
}
