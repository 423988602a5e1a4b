//! One formula language, at build time and at run time.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

mod macros;
#[doc(hidden)]
pub mod support;

pub use expr_core::eval::{EvalError, EvalErrorKind};
pub use expr_core::{Dialect, Real};

#[cfg(feature = "alloc")]
pub use expr_core::eval::Value;

#[cfg(feature = "runtime")]
pub use {
    expr_core::report::{CompileError, Diagnostic, DiagnosticKind},
    expr_core::settings::Feature,
    expr_runtime::*,
};

pub use expr_core::eval::mvme;
