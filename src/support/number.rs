//! Literals, and the other values that have nothing but the formula to take their type from.

use core::marker::PhantomData;
use core::ops::{Mul, Range};

use expr_core::eval::Fault;
use expr_core::eval::vector::{self, Routine};
use expr_core::number::Precision;

use super::family::{Family, Native};
use crate::EvalError;

/// Stands for the number type of a formula.
pub struct Number<T, F = Native>(pub(super) PhantomData<(T, F)>);

impl<T, F> Clone for Number<T, F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, F> Copy for Number<T, F> {}

impl<T, F: Family<T>> Number<T, F> {
    /// A copy of a number.
    #[inline(always)]
    pub fn get(self, number: &T) -> T {
        F::copy(number)
    }

    /// A literal that `f64` holds exactly.
    #[inline(always)]
    pub fn exact(self, value: f64) -> T {
        F::from_f64(value)
    }

    /// A literal that is not finite.
    #[inline(always)]
    pub fn bits(self, bits: u64) -> T {
        F::from_f64(f64::from_bits(bits))
    }

    /// A literal whose nearest `f64` also rounds to its nearest `f32`.
    #[inline(always)]
    pub fn decimal(self, double: f64, digits: &str) -> T {
        F::literal(double, double, digits)
    }

    /// A literal, with its nearest `f64` and `f32`.
    #[inline(always)]
    pub fn rounded(self, double: f64, single: f64, digits: &str) -> T {
        F::literal(double, single, digits)
    }

    /// A literal that overflows `f32`. In generic code, [`FloatLiteral`] cannot tell if that matters.
    #[inline(always)]
    pub fn beyond_f32(self, double: f64, digits: &str) -> T {
        const {
            let fits = !matches!(F::PARTS, Precision::Single);
            assert!(fits, "a number in the formula is too large for `f32`");
        }
        self.decimal(double, digits)
    }

    /// A literal that only a type of the user's can hold.
    pub fn beyond_f64(self, digits: &str) -> T {
        const {
            let fits = matches!(F::PARTS, Precision::Custom);
            assert!(fits, "a number in the formula is too large for `f64` and `f32`");
        }
        F::literal(f64::INFINITY, f64::INFINITY, digits)
    }

    /// Whether [`folded`](Self::folded) applies. The macro computes with the maths library of `std`.
    #[inline(always)]
    pub fn folds(self) -> bool {
        const { cfg!(feature = "std") && !matches!(F::PRECISION, Precision::Custom) }
    }

    /// What the macro computed in `f64` and in `f32`, both as the bits of an `f64`.
    #[inline(always)]
    pub fn folded(self, double: u64, single: u64) -> T {
        self.bits(if F::is_single() { single } else { double })
    }

    /// The constant `pi`.
    #[inline(always)]
    pub fn pi(self) -> T {
        F::pi()
    }

    /// The constant `e`.
    #[inline(always)]
    pub fn e(self) -> T {
        F::e()
    }

    /// The constant `epsilon`.
    #[inline(always)]
    pub fn epsilon(self) -> T {
        F::tolerance()
    }

    /// 1 or 0.
    #[inline(always)]
    pub fn truth(self, condition: bool) -> T {
        F::from_f64(if condition { 1.0 } else { 0.0 })
    }

    /// The size of a vector or a string.
    #[inline(always)]
    pub fn count(self, count: usize) -> T {
        // No size is above `isize::MAX`, and a signed integer converts in one instruction.
        F::from_f64(count as i64 as f64)
    }

    /// The next number of a sequence.
    #[cfg(target_has_atomic = "32")]
    pub fn random(self, sequence: &super::Random) -> T {
        F::from_f64(if F::is_single() { sequence.next::<f32>().into() } else { sequence.next() })
    }

    /// The nearest `f64`.
    #[inline(always)]
    pub fn double(self, number: &T) -> f64 {
        F::to_f64(number)
    }

    /// Whether a number is not zero.
    #[inline(always)]
    pub fn is_true(self, number: &T) -> bool {
        F::is_true(number)
    }

    /// The primitive at this position of `Unary::ALL`.
    #[inline(always)]
    pub fn unary<const OP: usize>(self, x: T) -> T {
        F::unary::<OP>(x)
    }

    /// The primitive at this position of `Binary::ALL`.
    #[inline(always)]
    pub fn binary<const OP: usize>(self, a: T, b: T) -> T {
        F::binary::<OP>(a, b)
    }

    /// As [`vector::index`].
    #[inline(always)]
    pub fn index(self, index: &T, len: usize) -> Result<usize, Fault> {
        vector::index(&F::to_f64(index), len)
    }

    /// As [`vector::range`].
    #[inline]
    pub fn range(self, first: &T, last: &T, len: usize) -> Result<Range<usize>, Fault> {
        vector::range(&F::to_f64(first), &F::to_f64(last), len)
    }

    /// As [`vector::size`].
    #[inline]
    pub fn size(self, size: &T) -> Result<usize, Fault> {
        vector::size(&F::to_f64(size))
    }

    /// As [`Routine::run`].
    #[inline]
    pub fn run(
        self,
        routine: Routine,
        source: &[T],
        target: &mut [T],
        scalars: &[T],
    ) -> Result<T, Fault> {
        F::run(routine, source, target, scalars)
    }

    /// Runs a body that fails with `?`.
    #[inline(always)]
    pub fn attempt<R>(self, body: impl FnOnce() -> Result<R, EvalError>) -> Result<R, EvalError> {
        body()
    }

    /// `Ok`, which the user's scope may have another meaning for.
    #[inline(always)]
    pub fn ok<R>(self, value: R) -> Result<R, EvalError> {
        Ok(value)
    }
}

/// Shows a literal to rustc as one of the number type, so that its lint reports an overflow.
pub trait FloatLiteral<Float>: Sized {
    /// Does nothing.
    #[inline(always)]
    fn exprforge_literal(self, _: Float) {}
}

impl FloatLiteral<f32> for Number<f32> {}

impl FloatLiteral<f64> for Number<f64> {}

/// What the same call resolves to for any other type.
pub trait CustomLiteral {
    /// Does nothing.
    #[inline(always)]
    fn exprforge_literal(&self, _: f64) {}
}

impl<T, F> CustomLiteral for Number<T, F> {}

/// `x` to a power from 1 to 128, in the order of `ops::repeated_product`. It has no loop, which
/// would be slow in a debug build.
#[inline(always)]
#[allow(unused_assignments)]
pub fn power<const N: u32, T: Clone + Mul<Output = T>>(mut x: T) -> T {
    macro_rules! for_bits {
        ($step:ident) => {
            $step!(1);
            $step!(2);
            $step!(3);
            $step!(4);
            $step!(5);
            $step!(6);
            $step!(7);
        };
    }
    macro_rules! square {
        ($bit:literal) => {
            if const { $bit <= N.trailing_zeros() } {
                x = x.clone() * x;
            }
        };
    }
    for_bits!(square);
    if const { N.is_power_of_two() } {
        return x;
    }
    let mut product = x.clone();
    macro_rules! multiply {
        ($bit:literal) => {
            if const { N >> N.trailing_zeros() >> $bit != 0 } {
                x = x.clone() * x;
                if const { N >> N.trailing_zeros() >> $bit & 1 == 1 } {
                    product = product * x.clone();
                }
            }
        };
    }
    for_bits!(multiply);
    product
}
