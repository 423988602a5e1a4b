//! Where a number type gets its arithmetic.
//!
//! A *family* is a trait that a formula can compute through. [`Native`] stands for
//! [`Number`](crate::Number), and `foreign` has those of other crates.

use core::cmp::Ordering;

use expr_core::eval::Fault;
use expr_core::eval::vector::{Reduction, Routine};
use expr_core::number::{Binary, Precision, Unary};

use super::reduce::reduce;
use crate::Real;

/// The operations of formulas on the number type `T`.
#[allow(missing_docs, reason = "most are their namesakes in `Real`")]
pub trait Family<T> {
    /// The machine type that `T` is known to be while building.
    const PRECISION: Precision = Precision::Custom;
    /// That of its real and imaginary parts.
    const PARTS: Precision = Precision::Custom;
    const IS_COMPLEX: bool = false;

    /// A clone. A bound for that would cause more errors where `T` is no number.
    fn copy(number: &T) -> T;
    fn from_f64(value: f64) -> T;
    fn to_f64(number: &T) -> f64;
    /// Whether its parts are `f32`.
    fn is_single() -> bool;
    /// Whether they are `f64`.
    fn is_double() -> bool;
    /// A literal, from its digits and its nearest `f64` and `f32`.
    fn literal(double: f64, single: f64, digits: &str) -> T;
    fn pi() -> T;
    fn e() -> T;
    fn tolerance() -> T;
    /// Whether it is not zero.
    fn is_true(number: &T) -> bool;
    fn equals(a: &T, b: &T) -> bool;
    /// The order of the real parts.
    fn compare(a: &T, b: &T) -> Option<Ordering>;
    fn is_below(a: &T, b: &T) -> bool;
    fn is_at_most(a: &T, b: &T) -> bool;
    /// The primitive at this position of [`Unary::ALL`].
    fn unary<const OP: usize>(x: T) -> T;
    /// The primitive at this position of [`Binary::ALL`].
    fn binary<const OP: usize>(a: T, b: T) -> T;
    /// Reduces what `element` makes of each position of `sources`, which have `len` elements.
    fn reduce<const SOURCES: usize>(
        reduction: Reduction,
        sources: [&[T]; SOURCES],
        len: usize,
        element: impl FnMut([&T; SOURCES], usize) -> T,
    ) -> T;
    /// As [`Routine::run`].
    fn run(routine: Routine, source: &[T], target: &mut [T], scalars: &[T]) -> Result<T, Fault>;
}

/// A family in which `T` is real.
#[diagnostic::on_unimplemented(
    message = "this formula has no meaning for complex numbers, but its number type is `{T}`"
)]
pub trait RealFamily<T> {}

/// The family of exprforge's own traits.
pub struct Native;

#[diagnostic::do_not_recommend]
impl<T: Real> RealFamily<T> for Native {}

impl<T: crate::Number> Family<T> for Native {
    const PRECISION: Precision = T::PRECISION;
    const PARTS: Precision = Precision::of_parts::<T>();
    const IS_COMPLEX: bool = T::IS_COMPLEX;

    #[inline(always)]
    fn copy(number: &T) -> T {
        number.clone()
    }
    #[inline(always)]
    fn from_f64(value: f64) -> T {
        T::from_f64(value)
    }
    #[inline(always)]
    fn to_f64(number: &T) -> f64 {
        number.to_f64()
    }
    #[inline(always)]
    fn is_single() -> bool {
        const { matches!(<Self as Family<T>>::PARTS, Precision::Single) }
    }
    #[inline(always)]
    fn is_double() -> bool {
        const { matches!(<Self as Family<T>>::PARTS, Precision::Double) }
    }
    #[inline(always)]
    fn literal(double: f64, single: f64, digits: &str) -> T {
        match <Self as Family<T>>::PARTS {
            Precision::Double => T::from_f64(double),
            Precision::Single => T::from_f64(single),
            Precision::Custom => T::from_decimal(digits),
        }
    }
    #[inline(always)]
    fn pi() -> T {
        T::pi()
    }
    #[inline(always)]
    fn e() -> T {
        T::e()
    }
    #[inline(always)]
    fn tolerance() -> T {
        T::tolerance()
    }
    #[inline(always)]
    fn is_true(number: &T) -> bool {
        *number != T::from_f64(0.0)
    }
    #[inline(always)]
    fn equals(a: &T, b: &T) -> bool {
        a == b
    }
    #[inline(always)]
    fn compare(a: &T, b: &T) -> Option<Ordering> {
        a.real_part().partial_cmp(b.real_part())
    }
    #[inline(always)]
    fn is_below(a: &T, b: &T) -> bool {
        *a.real_part() < *b.real_part()
    }
    #[inline(always)]
    fn is_at_most(a: &T, b: &T) -> bool {
        *a.real_part() <= *b.real_part()
    }
    #[inline(always)]
    fn unary<const OP: usize>(x: T) -> T {
        (const { Unary::ALL[OP].function::<T>() })(x)
    }
    #[inline(always)]
    fn binary<const OP: usize>(a: T, b: T) -> T {
        (const { Binary::ALL[OP].function::<T>() })(a, b)
    }
    #[inline(always)]
    fn reduce<const SOURCES: usize>(
        reduction: Reduction,
        sources: [&[T]; SOURCES],
        len: usize,
        element: impl FnMut([&T; SOURCES], usize) -> T,
    ) -> T {
        reduce(reduction, sources, len, element)
    }
    #[inline]
    fn run(routine: Routine, source: &[T], target: &mut [T], scalars: &[T]) -> Result<T, Fault> {
        routine.run(source, target, scalars)
    }
}
