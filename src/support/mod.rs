//! What the code from the macros calls. None of it is part of the API.

#![allow(rustdoc::private_intra_doc_links)]

#[cfg(feature = "ndarray")]
mod arrays;
pub mod batch;
mod capture;
#[cfg(feature = "complex")]
mod complex;
pub mod constant;
mod convert;
mod failure;
mod family;
#[cfg(any(feature = "num-traits", feature = "simba"))]
mod foreign;
mod function;
#[cfg(feature = "alloc")]
mod heap;
mod indexed;
mod inference;
mod kernel;
mod member;
mod number;
pub mod operators;
#[cfg(any(feature = "num-traits", feature = "simba"))]
mod probe;
mod reduce;
mod row;
mod scalar;
mod whole;

#[cfg(target_has_atomic = "32")]
pub use expr_core::eval::Random;
pub use expr_core::eval::text::{Comparison, length};
pub use expr_core::eval::vector::{Reduction, Routine, index};
pub use expr_core::eval::{EvalErrorKind, Fault};
pub use expr_core::number::ops;
pub use expr_core::simd;

pub use crate::__exprforge_require_alloc as require_alloc;
pub use capture::{
    AssignableNumber, AssignableNumbers, AssignableVector, Reborrow, UsableAsNumbers,
    UsableAsString, UsableAsVector,
};
#[cfg(feature = "complex")]
pub use complex::{Complex, UsableAsComplex, complex_type};
pub use failure::{Site, fail_if};
pub use function::{NumberOrFunction, NumericResult};
#[cfg(feature = "alloc")]
pub use heap::*;
pub use indexed::{FindIndexing, Split, indexing};
pub use inference::{NumberType, unknown_type};
pub use kernel::{shortest, swap_vectors};
pub use member::NoMethod;
pub use number::{CustomLiteral, FloatLiteral, power};
#[cfg(any(feature = "num-traits", feature = "simba"))]
pub use probe::families;
pub use row::{FlatLayer, Layer, NumberOrRow};
pub use scalar::{AsFloat, UsableAsFactor, UsableAsNumber};
pub use whole::Whole;

/// The traits that rustc's messages name. It leaves out a trait's path only if it can reach the
/// trait through modules that are not `doc(hidden)`, and it does not count that on a `use`.
pub mod named_in_errors {
    #[cfg(feature = "complex")]
    pub use super::UsableAsComplex;
    pub use super::constant::{ConstantNumber, FloatOrInteger};
    pub use super::family::{Family, Native, RealFamily};
    #[cfg(feature = "simba")]
    pub use super::foreign::ByField;
    #[cfg(feature = "num-traits")]
    pub use super::foreign::ByFloat;
    #[cfg(any(feature = "num-traits", feature = "simba"))]
    pub use super::foreign::Foreign;
    pub use super::inference::{NumberType, TheResult};
    pub use super::scalar::{AnyNumber, AsFloat, Mixes, NumberAndNoFunction, UsableAsFactor};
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
