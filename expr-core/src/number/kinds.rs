//! What real and complex number types have in common.

use core::ops::{Add, Mul, Sub};

use super::primitives::{BinaryOps, UnaryOps};
use super::real::{Precision, Real};

/// A type that formulas compute with: any [`Real`], and with the feature `complex` also
/// `num_complex::Complex<f64>` and `Complex<f32>`.
///
/// It is a bound for code that serves both. A type of your own gets it by implementing [`Real`].
pub trait Number: Arithmetic {}

impl<T: Arithmetic> Number for T {}

/// The methods of a [`Number`]. Users cannot name it, so they never clash with those of [`Real`].
///
/// `/` and the prefix `-` are left out, because num-complex defines them otherwise than formulas do.
pub trait Arithmetic:
    'static + Clone + PartialEq + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// The type of the real and the imaginary part.
    type Part: Real;
    /// Its definitions of the primitives.
    type Ops: UnaryOps<Self> + BinaryOps<Self>;

    /// Which machine type the whole number is, so `Custom` for a complex one.
    const PRECISION: Precision;
    /// Whether it has an imaginary part.
    const IS_COMPLEX: bool;

    /// A real number ignores `imaginary`.
    fn from_parts(real: Self::Part, imaginary: Self::Part) -> Self;
    /// The number whose imaginary part is +0.
    fn from_part(real: Self::Part) -> Self;
    /// The real part, which is what is ordered.
    fn real_part(&self) -> &Self::Part;
    /// The imaginary part.
    fn imaginary_part(&self) -> Self::Part;
    /// As [`Real::to_f64`], and NaN for a number that is not real.
    fn to_f64(&self) -> f64;

    /// As [`Real::from_f64`].
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        Self::from_part(Real::from_f64(value))
    }
    /// As [`Real::from_decimal`].
    #[inline]
    fn from_decimal(digits: &str) -> Self {
        Self::from_part(Real::from_decimal(digits))
    }
    /// As [`Real::pi`].
    #[inline]
    fn pi() -> Self {
        Self::from_part(Real::pi())
    }
    /// As [`Real::e`].
    #[inline]
    fn e() -> Self {
        Self::from_part(Real::e())
    }
    /// As [`Real::tolerance`].
    #[inline]
    fn tolerance() -> Self {
        Self::from_part(Real::tolerance())
    }
}

impl Precision {
    /// That of a real type, or of the parts of a complex one.
    #[inline(always)]
    pub const fn of_parts<T: Number>() -> Self {
        <T::Part as Real>::PRECISION
    }
}
