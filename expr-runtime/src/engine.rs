//! The choice between the interpreter and the JIT.

#[cfg(feature = "jit")]
use {
    crate::jit::Code,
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
    patience: AtomicU32,
}

impl<T> Default for Engine<T> {
    #[inline]
    fn default() -> Self {
        Self {
            interpreter: Interpreter::default(),
            #[cfg(feature = "jit")]
            code: OnceLock::new(),
            #[cfg(feature = "jit")]
            patience: AtomicU32::new(0),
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
            self.patience = patience(program).into();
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
            self.count(program, || u64::from(program.main.function.steps) + 1);
            break 'chosen self.interpret(program, frame())?;
        };
        Ok(value)
    }

    #[inline(always)]
    fn interpret(&self, program: &Program<T>, frame: Frame<'_, '_, T>) -> Result<T, EvalError> {
        self.interpreter.run(frame, move |spent| self.count(program, || spent))
    }

    /// Counts steps of the interpreter, as long as they may lead to compiling.
    #[inline(always)]
    #[cfg_attr(not(feature = "jit"), allow(unused_variables))]
    fn count(&self, program: &Program<T>, steps: impl FnOnce() -> u64) {
        #[cfg(feature = "jit")]
        if self.patience.load(Ordering::Relaxed) != 0 {
            core::hint::cold_path();
            self.lose_patience(program, steps());
        }
    }

    /// Compiles once there have been enough steps.
    #[cfg(feature = "jit")]
    #[inline(never)]
    fn lose_patience(&self, program: &Program<T>, steps: u64) {
        // Threads may lose each other's counts, which only delays the switch.
        let before = self.patience.load(Ordering::Relaxed);
        let left = u64::from(before).saturating_sub(steps) as u32;
        self.patience.store(left, Ordering::Relaxed);
        // Whatever stops the JIT, the interpreter goes on. Its frames are on the heap, so it also
        // does where machine code would run out of stack before the recursion limit.
        if before != 0
            && left == 0
            && let Ok(code) = Code::new(program)
            && code.reaches_recursion_limit(program)
        {
            drop(self.code.set(code));
        }
    }
}

/// Twice what compiling costs, in the steps that the interpreter makes in the same time. That keeps
/// the total within twice the best, since the JIT saves only a part of each evaluation.
#[cfg(feature = "jit")]
#[inline]
fn patience<T: Number>(program: &Program<T>) -> u32 {
    const FIXED: u32 = 80_000;
    const FOR_EACH_INSTRUCTION: u32 = 3_000;
    /// With more, compiling would hold up an evaluation for many milliseconds.
    const MOST_INSTRUCTIONS: usize = 10_000;

    let instructions: usize = program.units().map(|unit| unit.function.code.len()).sum();
    if instructions > MOST_INSTRUCTIONS {
        return 0;
    }
    FIXED + FOR_EACH_INSTRUCTION * instructions as u32
}
