//! What a formula may cost.

use alloc::sync::Arc;
use core::sync::atomic::{AtomicBool, Ordering};

use expr_core::settings::Settings;

/// Bounds on compiling and evaluating a formula. Each has an error of its own.
///
/// ```
/// use exprforge::{Compiler, EvalErrorKind, Limits};
///
/// let compiler = Compiler::new().limits(Limits::default().steps(10_000));
/// let endless = compiler.compile("while (true) { x += 1 }", &["x"])?;
/// assert_eq!(endless.eval(&[0.0]).unwrap_err().kind(), EvalErrorKind::WorkLimit);
/// # Ok::<(), exprforge::CompileError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Limits {
    pub(crate) source_bytes: usize,
    pub(crate) nesting: usize,
    pub(crate) steps: u64,
    pub(crate) recursion: usize,
    pub(crate) memory_bytes: usize,
    pub(crate) stack_bytes: usize,
}

impl Default for Limits {
    /// 1 MiB of source, 1,000 levels of nesting, 10^9 steps, 1,000 nested calls, 256 MiB of memory
    /// and 1.5 MiB of stack.
    #[inline]
    fn default() -> Self {
        let Settings { source_bytes, nesting, memory_bytes, stack_bytes, .. } = Settings::DEFAULT;
        Self {
            source_bytes,
            nesting,
            steps: 1_000_000_000,
            recursion: 1000,
            memory_bytes,
            stack_bytes,
        }
    }
}

impl Limits {
    /// For formulas from the public: 16 KiB of source, 64 levels of nesting, 10^6 steps, 64 nested
    /// calls, 1 MiB of memory and 256 KiB of stack.
    pub fn untrusted() -> Self {
        Self {
            source_bytes: 16 << 10,
            nesting: 64,
            steps: 1_000_000,
            recursion: 64,
            memory_bytes: 1 << 20,
            stack_bytes: 256 << 10,
        }
    }

    /// No limits but that on the stack, for formulas of your own. Steps are not even counted.
    pub fn unlimited() -> Self {
        let most = usize::MAX;
        Self {
            source_bytes: most,
            nesting: most,
            steps: u64::MAX,
            recursion: most,
            memory_bytes: most,
            ..Self::default()
        }
    }

    /// Sets the longest source, in bytes. It is never more than 128 MiB.
    pub fn source_bytes(self, source_bytes: usize) -> Self {
        Self { source_bytes, ..self }
    }

    /// Sets how deep brackets, calls and statements may nest.
    pub fn nesting(self, nesting: usize) -> Self {
        Self { nesting, ..self }
    }

    /// Sets the work of one evaluation, or one row of a batch. A step is about one operation in a
    /// loop or a function, on one element of a vector, or on one byte of a string.
    pub fn steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }

    /// Sets how many calls of functions that are written as formulas may be open at once.
    pub fn recursion(self, recursion: usize) -> Self {
        Self { recursion, ..self }
    }

    /// Sets the bytes that one evaluation's vectors, strings and calls may take.
    pub fn memory_bytes(self, memory_bytes: usize) -> Self {
        Self { memory_bytes, ..self }
    }

    /// Sets the native stack that deep nesting and recursion may use. The thread must have that
    /// much, and some 100 KiB more, to spare: the default suits the 2 MiB of a Rust thread.
    pub fn stack_bytes(self, stack_bytes: usize) -> Self {
        Self { stack_bytes, ..self }
    }
}

/// Stops evaluations from another thread. Clones share their state.
///
/// See [`Evaluation::cancel_on`](crate::Evaluation::cancel_on).
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every evaluation that watches the token fail, until it is [`reset`](Self::reset).
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Takes the cancellation back.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether the token is cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
