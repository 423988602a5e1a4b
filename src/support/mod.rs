//! What the code from the macros calls. None of it is part of the API.

mod capture;
mod convert;
mod failure;
mod function;
#[cfg(feature = "alloc")]
mod heap;
mod inference;
mod kernel;
mod number;
mod whole;

#[cfg(target_has_atomic = "32")]
pub use expr_core::eval::Random;
pub use expr_core::eval::text::{Comparison, length};
pub use expr_core::eval::vector::{Reduction, Routine, index, range, size};
pub use expr_core::eval::{EvalErrorKind, Fault};
pub use expr_core::number::ops;
pub use expr_macros::{
    derivative, expr, expr_fn, expr_results, formula, gradient, include_expr, try_expr,
};

pub use crate::__exprforge_require_alloc as require_alloc;
pub use capture::{
    AssignNumber, AssignNumbers, AssignVector, ReadNumber, ReadNumbers, ReadString, ReadVector,
    Reborrow,
};
pub use failure::{Site, fail_if};
pub use function::{NumberOrFunction, ReturnNumber};
#[cfg(feature = "alloc")]
pub use heap::*;
pub use inference::{given_type, unknown_type};
pub use kernel::{shortest, swap_vectors};
pub use number::{CustomLiteral, FloatLiteral};
pub use whole::Whole;

/// Refuses, with the given error, a formula that needs an allocator where there is none.
#[cfg(feature = "alloc")]
#[doc(hidden)]
#[macro_export]
macro_rules! __exprforge_require_alloc {
    ({ $($error:tt)* } $($code:tt)*) => { $($code)* };
}

/// Refuses, with the given error, a formula that needs an allocator where there is none.
#[cfg(not(feature = "alloc"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __exprforge_require_alloc {
    ({ $($error:tt)* } $($code:tt)*) => { { $($error)* } };
}
