//! One formula language, at build time and at run time.
//!
//! [`expr!`] parses a formula while your crate compiles, and expands to plain Rust over the variables
//! in scope:
//!
//! ```
//! let (a, x, b) = (2.0, 3.0, 1.0);
//! assert_eq!(exprforge::expr!("a x^2 + b"), 19.0);
//! ```
//!
//! [`compile`] takes a formula at run time, such as one that a user typed, under [`Limits`]:
//!
//! ```
//! let f = exprforge::compile("a x^2 + b", &["a", "x", "b"])?;
//! assert_eq!(f.eval(&[2.0, 3.0, 1.0])?, 19.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | For | See |
//! |---|---|
//! | Dialects, settings, the choice of engine | [`Compiler`] |
//! | Vectors, strings and shared variables | [`Symbols`], [`Evaluation`] |
//! | Your own functions | [`Function`] |
//! | Many rows at once | [`expr_batch!`], [`Formula::eval_batch`] |
//! | Errors, warnings and their fixes | [`Diagnostic`], [`Fix`] |
//! | Editors and formula files | [`text`] |
//! | Your own number type | [`Real`] |
//!
//! The features `jit`, `rayon`, `ndarray` and `serde` add the JIT, parallel batches, arrays and stored formulas. Without
//! the default features `std` and `runtime`, only the macros remain, on `no_std`. The features `num-traits` and
//! `simba` let the macros work in code that is generic over `Float` or `RealField`.
//!
//! The [`manual`] describes the language, and each of these parts.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

pub mod functions;
#[doc(hidden)]
pub mod macros;
#[cfg(any(doc, doctest))]
pub mod manual;
#[doc(hidden)]
pub mod support;
#[cfg(feature = "runtime")]
pub mod text;

#[cfg(feature = "alloc")]
pub use expr_core::eval::Value;
pub use expr_core::eval::{EvalError, EvalErrorKind, mvme};
pub use expr_core::{Dialect, Math, Number, Real};
#[cfg(all(feature = "runtime", feature = "ndarray"))]
pub use expr_runtime::ArrayInput;
#[doc(hidden)]
pub use support::named_in_errors as __named_in_errors;
#[cfg(feature = "runtime")]
pub use {
    expr_core::report::{CompileError, Diagnostic, DiagnosticKind, Fix},
    expr_core::settings::Feature,
    expr_runtime::{
        Argument, Backend, CancelToken, Compiler, Dependency, Estimate, Evaluation, Formula,
        Function, Handle, Input, IntoFunction, Limits, Model, ModelError, Prepared, PreparedBatch,
        SparseJacobian, SymbolError, SymbolErrorKind, SymbolKey, SymbolKind, Symbols, compile,
    },
};
