//! The bound on the size of derivatives, and on the work of making them.

use crate::report::{DiagnosticKind, Finding};

/// How much more all the derivatives of a program may take: an instruction, an argument, a step of
/// a vector expression and a variable count one each. Each further derivative multiplies them.
#[derive(Clone, Copy, Debug)]
pub struct Allowance(usize);

impl Allowance {
    /// A few times what the longest source that is allowed compiles to.
    pub fn new(source_bytes: usize) -> Self {
        Self(source_bytes.saturating_mul(8).clamp(1 << 16, 1 << 25))
    }

    /// For all the formulas of a gradient together, each of which also has an allowance of its own.
    pub fn for_gradient(source_bytes: usize) -> Self {
        Self(source_bytes.saturating_mul(32).max(1 << 18))
    }

    /// How much is left.
    pub fn left(self) -> usize {
        self.0
    }

    /// An allowance of at most `size` out of this one. What it has left goes back by [`Self::refund`].
    pub(super) fn lend(&mut self, size: usize) -> Self {
        let lent = size.min(self.0);
        self.0 -= lent;
        Self(lent)
    }

    pub(super) fn refund(&mut self, rest: Self) {
        self.0 += rest.0;
    }

    /// Takes `size` out of it.
    ///
    /// # Errors
    /// If less is left.
    pub fn spend(&mut self, size: usize) -> Result<(), Finding> {
        self.0 = self.0.checked_sub(size).ok_or_else(|| {
            Finding::general(DiagnosticKind::NotDifferentiable, "the derivative would be too long")
                .help("`Limits::source_bytes` also bounds the size of derivatives")
        })?;
        Ok(())
    }
}
