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
//! | Many rows at once | [`Formula::eval_batch`] |
//! | Errors, warnings and their fixes | [`Diagnostic`], [`Fix`] |
//! | Editors and formula files | [`text`] |
//! | Your own number type | [`Real`] |
//!
//! The features `jit`, `rayon`, `ndarray` and `serde` add the JIT, parallel batches, arrays and stored formulas. Without
//! the default features `std` and `runtime`, only the macros remain, on `no_std`. The manual, which
//! describes the language, is in the `docs` folder of the source.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

pub mod functions;
#[doc(hidden)]
pub mod macros;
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

/// Runs the snippets of the manual as doctests.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($name:ident $path:literal)*) => {$(
            #[doc = include_str!(concat!("../", $path))]
            struct $name;
        )*};
    }

    #[cfg(feature = "ndarray")]
    pages! { Arrays "docs/arrays.md" }
    pages! {
        Readme "README.md"
        Batch "docs/batch.md"
        Calculus "docs/calculus.md"
        Dialects "docs/dialects.md"
        Embedding "docs/embedding.md"
        Language "docs/language.md"
        Macros "docs/macros.md"
        Mistakes "docs/mistakes.md"
        Maths "docs/maths.md"
        Safety "docs/safety.md"
    }

    #[cfg(feature = "complex")]
    pages! {
        Complex "docs/complex.md"
    }
}
