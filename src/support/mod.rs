//! What the code from the macros calls. None of it is part of the API.

#[cfg(feature = "ndarray")]
mod arrays;
mod capture;
#[cfg(feature = "complex")]
mod complex;
pub mod constant;
mod convert;
mod failure;
mod function;
#[cfg(feature = "alloc")]
mod heap;
mod inference;
mod kernel;
mod member;
mod number;
mod row;
mod whole;

#[cfg(target_has_atomic = "32")]
pub use expr_core::eval::Random;
pub use expr_core::eval::text::{Comparison, length};
pub use expr_core::eval::vector::{Reduction, Routine, index, range, size};
pub use expr_core::eval::{EvalErrorKind, Fault};
pub use expr_core::number::ops;

pub use crate::__exprforge_require_alloc as require_alloc;
pub use capture::{
    AssignableNumber, AssignableNumbers, AssignableVector, Reborrow, UsableAsNumber,
    UsableAsNumbers, UsableAsString, UsableAsVector,
};
#[cfg(feature = "complex")]
pub use complex::{Complex, UsableAsComplex, complex_type};
pub use failure::{Site, fail_if};
pub use function::{NumberOrFunction, NumericResult};
#[cfg(feature = "alloc")]
pub use heap::*;
pub use inference::{given_type, unknown_type};
pub use kernel::{shortest, swap_vectors};
pub use member::NoMethod;
pub use number::{CustomLiteral, FloatLiteral};
pub use row::{FlatLayer, Layer, NumberOrRow};
pub use whole::Whole;

/// The traits that rustc's messages name. It leaves out a trait's path only if it can reach the
/// trait through modules that are not `doc(hidden)`, and it does not count that on a `use`.
pub mod named_in_errors {
    pub use super::constant::{ConstantNumber, FloatOrInteger};
    pub use super::{
        AssignableNumber, AssignableNumbers, AssignableVector, NumberOrFunction, NumberOrRow,
        NumericResult, UsableAsNumber, UsableAsNumbers, UsableAsString, UsableAsVector,
    };
    #[cfg(feature = "alloc")]
    pub use super::{AssignableString, StringResult};
}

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
