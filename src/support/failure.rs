//! Turning a fault into a panic or an error that shows the formula.

use expr_core::eval::{EvalErrorKind, Fault};
use expr_core::report::{Excerpt, Printable, Span};

use crate::EvalError;

/// The text of a formula, and the file that it came from.
pub struct Site(&'static str, Option<&'static str>);

/// `fault` if the condition holds.
#[inline]
pub fn fail_if(failed: bool, fault: Fault) -> Result<(), Fault> {
    if failed { Err(fault) } else { Ok(()) }
}

impl Site {
    /// A formula that is written in the macro.
    pub const fn inline(source: &'static str) -> Self {
        Self(source, None)
    }

    /// A formula from a file.
    pub const fn file(source: &'static str, name: &'static str) -> Self {
        Self(source, Some(name))
    }

    /// The value, or a panic that points at the bytes from `start` to `end`.
    #[inline]
    #[track_caller]
    pub fn expect<R>(&self, outcome: Result<R, Fault>, start: u32, end: u32) -> R {
        match outcome {
            Ok(value) => value,
            Err(fault) => self.panic(&fault, Span::new(start, end)),
        }
    }

    /// The value, or an error that points at the bytes from `start` to `end`.
    #[inline]
    pub fn locate<R>(
        &self,
        outcome: Result<R, Fault>,
        start: u32,
        end: u32,
    ) -> Result<R, EvalError> {
        outcome.map_err(|fault| EvalError::new(fault).at(self.0, Span::new(start, end)))
    }

    /// Panics for an `assert` with a message.
    #[track_caller]
    pub fn expect_assertion(&self, message: &str, start: u32, end: u32) {
        let kind = EvalErrorKind::AssertionFailed;
        self.panic(&format_args!("{kind}: {}", Printable(message)), Span::new(start, end));
    }

    /// The error of an `assert` with a message, which without an allocator has to be a literal.
    #[cold]
    pub fn locate_assertion(
        &self,
        #[cfg(feature = "alloc")] message: &str,
        #[cfg(not(feature = "alloc"))] message: &'static str,
        start: u32,
        end: u32,
    ) -> Result<(), EvalError> {
        let kind = EvalErrorKind::AssertionFailed;
        #[cfg(feature = "alloc")]
        let message = alloc::format!("{kind}: {message}");
        let error = EvalError::new(Fault::Plain(kind)).with_message(message);
        Err(error.at(self.0, Span::new(start, end)))
    }

    #[cold]
    #[track_caller]
    fn panic(&self, message: &dyn core::fmt::Display, span: Span) -> ! {
        let excerpt = Excerpt::new(self.0, span);
        panic!("{message}\n{}", self.1.map_or(excerpt, |file| excerpt.in_file(file)))
    }
}
