//! One formula language, at build time and at run time.

#![no_std]
#![forbid(unsafe_code)]

pub use expr_core::eval::{EvalError, EvalErrorKind};
pub use expr_core::{Dialect, Real};

#[cfg(feature = "alloc")]
pub use expr_core::eval::Value;
