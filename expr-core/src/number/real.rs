//! The trait that number types implement.

use core::ops::{Add, Div, Mul, Neg, Sub};

use super::product::repeated_product;

/// Which machine type a [`Real`] is, if any.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Precision {
    Single,
    #[default]
    Double,
    Custom,
}

/// A function that is computed in `f64` whatever the number type is, with its operands.
#[doc(hidden)]
pub enum Special<T> {
    Lgamma(T),
    Erfinv(T),
    Beta(T, T),
    /// The kind, the order and the argument.
    Bessel(fn(i32, f64) -> f64, f64, T),
}

/// A number type that formulas can compute with.
///
/// `f64` and `f32` work in every engine. Implement the trait for a type of your own to use it in
/// the macros and the interpreter. The provided methods are built from the required ones and so
/// keep the type's precision, except where they say otherwise.
///
/// Formulas follow IEEE 754: they divide by zero, take the root of a negative number and ask
/// [`from_f64`](Self::from_f64) for NaN and infinity. A type that panics there passes that on.
pub trait Real:
    'static
    + Clone
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    #[doc(hidden)]
    const PRECISION: Precision = Precision::Custom;

    /// The number nearest to `value`.
    fn from_f64(value: f64) -> Self;
    /// The nearest `f64`. It serves for indices, counts and messages.
    fn to_f64(&self) -> f64;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The largest integer that is not above the number.
    fn floor(self) -> Self;
    /// e to the power of the number.
    fn exp(self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// The sine, of radians.
    fn sin(self) -> Self;
    /// The cosine, of radians.
    fn cos(self) -> Self;
    /// The arc tangent, in radians.
    fn atan(self) -> Self;

    /// The number nearest to an unsigned literal such as `0.1`, `2.` or `.15e-1`.
    ///
    /// The provided method goes through `f64`: a wider type should replace it.
    fn from_decimal(digits: &str) -> Self {
        Self::from_f64(digits.parse().unwrap_or(f64::NAN))
    }
    /// The constant `pi`.
    fn pi() -> Self {
        Self::from_f64(4.0) * one::<Self>().atan()
    }
    /// The constant `e`.
    fn e() -> Self {
        one::<Self>().exp()
    }
    /// The constant `epsilon`, which is the tolerance of `equal`. The provided value is 1e-10.
    fn tolerance() -> Self {
        Self::from_decimal("1e-10")
    }
    /// The absolute value.
    fn abs(self) -> Self {
        if self < zero() { -self } else { self }
    }
    /// The smallest integer that is not below the number.
    fn ceil(self) -> Self {
        -(-self).floor()
    }
    /// The integer part.
    fn trunc(self) -> Self {
        if self < zero() { self.ceil() } else { self.floor() }
    }
    /// The nearest integer, with halves rounded away from zero.
    fn round(self) -> Self {
        // Adding a half would round the sum, and carry the number just below a half up to 1.
        let (whole, half) = (self.clone().trunc(), Self::from_f64(0.5));
        match self - whole.clone() {
            rest if rest >= half => whole + one(),
            rest if rest <= -half => whole - one(),
            _ => whole,
        }
    }
    /// The remainder of a division, with the sign of the dividend.
    fn fmod(self, divisor: Self) -> Self {
        self.clone() - (self / divisor.clone()).trunc() * divisor
    }
    /// The number to the power of `exponent`.
    fn powf(self, exponent: Self) -> Self {
        let approximate = exponent.to_f64();
        let whole = exponent.clone().floor() == exponent;
        if whole && libm::fabs(approximate) <= f64::from(i32::MAX) {
            let factors = (approximate as i32).unsigned_abs();
            let product = repeated_product(self, factors, |a, b| a * b).unwrap_or_else(one);
            if approximate < 0.0 { one::<Self>() / product } else { product }
        } else if self > zero() {
            (self.ln() * exponent).exp()
        } else {
            Self::from_f64(libm::pow(self.to_f64(), approximate))
        }
    }
    /// 2 to the power of the number.
    fn exp2(self) -> Self {
        Self::from_f64(2.0).powf(self)
    }
    /// `exp(x) - 1`.
    fn exp_m1(self) -> Self {
        self.exp() - one()
    }
    /// `ln(1 + x)`.
    fn ln_1p(self) -> Self {
        (self + one()).ln()
    }
    /// The logarithm to base 2.
    fn log2(self) -> Self {
        self.ln() / Self::from_f64(2.0).ln()
    }
    /// The logarithm to base 10.
    fn log10(self) -> Self {
        self.ln() / Self::from_f64(10.0).ln()
    }
    /// The tangent, of radians.
    fn tan(self) -> Self {
        self.clone().sin() / self.cos()
    }
    /// The arc sine, in radians.
    fn asin(self) -> Self {
        let cosine = (one::<Self>() - square(&self)).sqrt();
        self.atan2(cosine)
    }
    /// The arc cosine, in radians.
    fn acos(self) -> Self {
        (one::<Self>() - square(&self)).sqrt().atan2(self)
    }
    /// The angle of the point (`x`, `self`), in radians.
    fn atan2(self, x: Self) -> Self {
        let half_turn = if self < zero() { -Self::pi() } else { Self::pi() };
        if x == zero() {
            if self == zero() { self } else { half_turn / Self::from_f64(2.0) }
        } else if x < zero() {
            (self / x).atan() + half_turn
        } else {
            (self / x).atan()
        }
    }
    /// `sqrt(x^2 + y^2)`.
    fn hypot(self, other: Self) -> Self {
        (square(&self) + square(&other)).sqrt()
    }
    /// The hyperbolic sine.
    fn sinh(self) -> Self {
        (self.clone().exp() - (-self).exp()) / Self::from_f64(2.0)
    }
    /// The hyperbolic cosine.
    fn cosh(self) -> Self {
        (self.clone().exp() + (-self).exp()) / Self::from_f64(2.0)
    }
    /// The hyperbolic tangent.
    fn tanh(self) -> Self {
        one::<Self>() - Self::from_f64(2.0) / ((self.clone() + self).exp() + one())
    }
    /// The inverse hyperbolic sine.
    fn asinh(self) -> Self {
        let magnitude = ((square(&self) + one()).sqrt() + self.clone().abs()).ln();
        if self < zero() { -magnitude } else { magnitude }
    }
    /// The inverse hyperbolic cosine.
    fn acosh(self) -> Self {
        let root = (self.clone() - one()).sqrt() * (self.clone() + one()).sqrt();
        (root + self).ln()
    }
    /// The inverse hyperbolic tangent.
    fn atanh(self) -> Self {
        (self.clone().ln_1p() - (-self).ln_1p()) / Self::from_f64(2.0)
    }
    /// The error function. The provided method goes through `f64`.
    fn erf(self) -> Self {
        Self::from_f64(libm::erf(self.to_f64()))
    }
    /// `1 - erf(x)`. The provided method goes through `f64`.
    fn erfc(self) -> Self {
        Self::from_f64(libm::erfc(self.to_f64()))
    }
    /// The gamma function. The provided method goes through `f64`.
    fn gamma(self) -> Self {
        Self::from_f64(libm::tgamma(self.to_f64()))
    }

    /// The number for the `value` of such a function. A dual number adds the derivatives.
    #[doc(hidden)]
    #[inline]
    fn exprforge_special(_: Special<Self>, value: f64) -> Self {
        Self::from_f64(value)
    }
}

#[inline(always)]
pub(super) fn zero<T: Real>() -> T {
    T::from_f64(0.0)
}

#[inline(always)]
pub(super) fn one<T: Real>() -> T {
    T::from_f64(1.0)
}

fn square<T: Real>(x: &T) -> T {
    x.clone() * x.clone()
}
