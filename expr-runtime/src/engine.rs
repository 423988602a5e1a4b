//! The choice between the interpreter and the JIT.

#[cfg(feature = "jit")]
use {
    crate::jit::Code,
    crate::precompiled::precompiled,
    core::sync::atomic::{AtomicU32, Ordering},
    std::sync::OnceLock,
};

use alloc::string::String;

use expr_core::Number;
use expr_core::eval::EvalError;

use crate::host::Backend;
use crate::interpreter::Interpreter;
use crate::machine::Frame;
use crate::program::Program;

pub(crate) struct Engine<T> {
    interpreter: Interpreter<T>,
    #[cfg(feature = "jit")]
    code: OnceLock<Code<T>>,
    /// The interpreter's steps that are left before compiling pays. At zero they are not counted.
    #[cfg(feature = "jit")]
    steps_until_jit: AtomicU32,
}

impl<T> Default for Engine<T> {
    #[inline]
    fn default() -> Self {
        Self {
            interpreter: Interpreter::default(),
            #[cfg(feature = "jit")]
            code: OnceLock::new(),
            #[cfg(feature = "jit")]
            steps_until_jit: AtomicU32::new(0),
        }
    }
}

impl<T: Number> Engine<T> {
    /// Gives a new engine its program. The error says why there can be no machine code, for a backend
    /// that must have it.
    #[inline]
    pub(crate) fn load(&mut self, program: &Program<T>, backend: Backend) -> Result<(), String> {
        match backend {
            #[cfg(feature = "jit")]
            Backend::Jit => self.code = Code::new(program)?.into(),
            #[cfg(not(feature = "jit"))]
            Backend::Jit => return Err("exprforge is built without its `jit` feature".into()),
            _ => self.interpreter.load(program),
        }
        #[cfg(feature = "jit")]
        if backend == Backend::Auto {
            self.steps_until_jit = steps_to_repay_compiling(program).into();
        }
        Ok(())
    }

    /// How many scalars a frame needs, to be used in place.
    #[inline]
    pub(crate) fn frame_len(&self, program: &Program<T>) -> usize {
        self.interpreter.frame_len().max(program.scalar_count())
    }

    /// The engine that the next evaluation runs on.
    pub(crate) fn backend(&self) -> Backend {
        #[cfg(feature = "jit")]
        if self.code.get().is_some() {
            return Backend::Jit;
        }
        Backend::Interpreter
    }

    /// Evaluates the program that it was made for. The frame is made once the engine is known, so
    /// that only what that engine reads of it takes any time.
    #[inline(always)]
    pub(crate) fn run<'f, 'a: 'f>(
        &self,
        program: &Program<T>,
        frame: impl FnOnce() -> Frame<'f, 'a, T>,
    ) -> Result<T, EvalError> {
        // Merged as outcomes, the number would pass through an integer register.
        let value = 'chosen: {
            #[cfg(feature = "jit")]
            if let Some(code) = self.code.get() {
                break 'chosen code.run(frame())?;
            }
            let frame = frame();
            let is_watched = frame.machine.budget.interrupt.is_some();
            self.count(program, is_watched, || u64::from(program.main.function.steps) + 1);
            let report = move |spent: u64| self.count(program, is_watched, || spent);
            break 'chosen self.interpreter.run(frame, report)?;
        };
        Ok(value)
    }

    /// Makes now the switch to the JIT that `Auto` would make later, so that no evaluation compiles.
    pub(crate) fn settle(&self, program: &Program<T>) {
        self.count(program, false, || u64::MAX);
    }

    /// Counts steps of the interpreter, as long as they may lead to compiling. An evaluation
    /// `is_watched` if it has a deadline or can be cancelled.
    #[inline(always)]
    #[cfg_attr(not(feature = "jit"), allow(unused_variables))]
    fn count(&self, program: &Program<T>, is_watched: bool, steps: impl FnOnce() -> u64) {
        #[cfg(feature = "jit")]
        if self.steps_until_jit.load(Ordering::Relaxed) != 0 {
            core::hint::cold_path();
            precompiled!(count_toward_jit::<T> as fn(&Engine<T>, &Program<T>, bool, u64))(
                self,
                program,
                is_watched,
                steps(),
            );
        }
    }
}

/// Compiles once there have been enough steps.
#[cfg(feature = "jit")]
#[inline(never)]
fn count_toward_jit<T: Number>(
    engine: &Engine<T>,
    program: &Program<T>,
    is_watched: bool,
    steps: u64,
) {
    /// Compiling more takes many milliseconds, and cannot be interrupted.
    const MOST_WHILE_WATCHED: usize = 10_000;

    // Threads may lose each other's counts, which only delays the switch.
    let before = engine.steps_until_jit.load(Ordering::Relaxed);
    let left = u64::from(before).saturating_sub(steps) as u32;
    if before == 0 || left == 0 && is_watched && instructions(program) > MOST_WHILE_WATCHED {
        return;
    }
    engine.steps_until_jit.store(left, Ordering::Relaxed);
    // Whatever stops the JIT, the interpreter goes on. Its frames are on the heap, so it also
    // does where machine code would run out of stack before the recursion limit.
    if left == 0
        && crate::jit::fits_memory_limit(program)
        && let Ok(code) = Code::new(program)
        && code.reaches_recursion_limit(program)
    {
        drop(engine.code.set(code));
    }
}

/// Twice what compiling costs, in the steps that the interpreter makes in the same time. That keeps
/// the total within twice the best, since the JIT saves only a part of each evaluation.
#[cfg(feature = "jit")]
#[inline]
fn steps_to_repay_compiling<T>(program: &Program<T>) -> u32 {
    const FIXED: u64 = 80_000;
    const FOR_EACH_INSTRUCTION: u64 = 3_000;
    u32::try_from(FIXED + FOR_EACH_INSTRUCTION * instructions(program) as u64).unwrap_or(u32::MAX)
}

#[cfg(feature = "jit")]
#[inline]
fn instructions<T>(program: &Program<T>) -> usize {
    program.units().map(|unit| unit.function.code.len()).sum()
}
