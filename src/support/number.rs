//! Literals, and the other values that have nothing but the formula to take their type from.

use core::marker::PhantomData;

use expr_core::number::Precision;

use super::ops;
use crate::EvalError;

/// Stands for the number type of a formula.
pub struct Number<T>(pub(super) PhantomData<T>);

impl<T> Clone for Number<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Number<T> {}

impl<T: crate::Number> Number<T> {
    /// A copy of a number.
    #[inline]
    pub fn get(self, number: &T) -> T {
        number.clone()
    }

    /// A literal that `f64` holds exactly.
    #[inline]
    pub fn exact(self, value: f64) -> T {
        T::from_f64(value)
    }

    /// A literal that is not finite.
    #[inline]
    pub fn bits(self, bits: u64) -> T {
        T::from_f64(f64::from_bits(bits))
    }

    /// A literal whose nearest `f64` also rounds to its nearest `f32`.
    #[inline]
    pub fn decimal(self, double: f64, digits: &str) -> T {
        self.rounded(double, double, digits)
    }

    /// A literal, with its nearest `f64` and `f32`.
    #[inline]
    pub fn rounded(self, double: f64, single: f64, digits: &str) -> T {
        match Precision::of_parts::<T>() {
            Precision::Double => T::from_f64(double),
            Precision::Single => T::from_f64(single),
            Precision::Custom => T::from_decimal(digits),
        }
    }

    /// A literal that overflows `f32`. In generic code, [`FloatLiteral`] cannot tell if that matters.
    #[inline]
    pub fn beyond_f32(self, double: f64, digits: &str) -> T {
        const {
            let fits = !matches!(Precision::of_parts::<T>(), Precision::Single);
            assert!(fits, "a number in the formula is too large for `f32`");
        }
        self.decimal(double, digits)
    }

    /// A literal that only a type of the user's can hold.
    pub fn beyond_f64(self, digits: &str) -> T {
        const {
            let fits = matches!(Precision::of_parts::<T>(), Precision::Custom);
            assert!(fits, "a number in the formula is too large for `f64` and `f32`");
        }
        T::from_decimal(digits)
    }

    /// Whether [`folded`](Self::folded) applies. The macro computes with the maths library of `std`.
    #[inline]
    pub fn folds(self) -> bool {
        cfg!(feature = "std") && T::PRECISION != Precision::Custom
    }

    /// What the macro computed in `f64` and in `f32`, both as the bits of an `f64`.
    #[inline]
    pub fn folded(self, double: u64, single: u64) -> T {
        self.bits(if Precision::of_parts::<T>() == Precision::Single { single } else { double })
    }

    /// The constant `pi`.
    #[inline]
    pub fn pi(self) -> T {
        T::pi()
    }

    /// The constant `e`.
    #[inline]
    pub fn e(self) -> T {
        T::e()
    }

    /// The constant `epsilon`.
    #[inline]
    pub fn epsilon(self) -> T {
        T::tolerance()
    }

    /// 1 or 0.
    #[inline]
    pub fn truth(self, condition: bool) -> T {
        ops::from_bool(condition)
    }

    /// The size of a vector or a string.
    #[inline]
    pub fn count(self, count: usize) -> T {
        // No size is above `isize::MAX`, and a signed integer converts in one instruction.
        T::from_f64(count as i64 as f64)
    }

    /// The next number of a sequence.
    #[cfg(target_has_atomic = "32")]
    pub fn random(self, sequence: &super::Random) -> T {
        sequence.next()
    }

    /// Runs a body that fails with `?`.
    #[inline]
    pub fn attempt<R>(self, body: impl FnOnce() -> Result<R, EvalError>) -> Result<R, EvalError> {
        body()
    }

    /// `Ok`, which the user's scope may have another meaning for.
    #[inline]
    pub fn ok<R>(self, value: R) -> Result<R, EvalError> {
        Ok(value)
    }
}

/// Shows a literal to rustc as one of the number type, so that its lint reports an overflow.
pub trait FloatLiteral<Float>: Sized {
    /// Does nothing.
    #[inline]
    fn exprforge_literal(self, _: Float) {}
}

impl FloatLiteral<f32> for Number<f32> {}

impl FloatLiteral<f64> for Number<f64> {}

/// What the same call resolves to for any other type.
pub trait CustomLiteral {
    /// Does nothing.
    #[inline]
    fn exprforge_literal(&self, _: f64) {}
}

impl<T> CustomLiteral for Number<T> {}
