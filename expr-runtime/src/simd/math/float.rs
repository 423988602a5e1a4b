//! What the vector maths needs of `f32` and `f64`.

use core::num::Wrapping;
use core::ops::{Add, BitAnd, BitXor, Div, Mul, Neg, Shl, Shr, Sub};

/// Constants for one precision. Polynomials start at their lowest power; an array is an unrounded sum.
pub trait Constants: Sized + 'static {
    /// Adding this rounds to an integer, and leaves that integer in the low bits.
    const ROUNDER: Self;
    /// The largest angle that three parts of π/2 reduce accurately.
    const TRIG_LIMIT: Self;
    /// `exp` of anything smaller in magnitude is a normal number.
    const EXP_LIMIT: Self;
    /// `exp` of anything below this is zero.
    const EXP_ZERO: Self;
    const TWO_OVER_PI: Self;
    const SQRT_HALF: Self;
    const HALF_PI: [Self; 3];
    const LN_2: [Self; 2];
    const LOG2_E: [Self; 2];
    const LOG10_E: [Self; 2];
    const TWO_THIRDS: [Self; 2];
    /// sin r = r + r³ `SIN`(r²)
    const SIN: &[Self];
    /// cos r = 1 − r²/2 + r⁴ `COS`(r²)
    const COS: &[Self];
    /// r cot r = 1 + r² `COT`(r²)
    const COT: &[Self];
    /// 2 atanh s = 2s + ⅔s³ + s⁵ `ATANH`(s²)
    const ATANH: &[Self];
    /// exp r = 1 + r + r² `EXP`(r)
    const EXP: &[Self];
}

/// A binary floating-point type with access to its bits.
pub trait Float:
    Constants
    + Copy
    + PartialOrd
    + From<f32>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    type Bits: Copy
        + PartialEq
        + Add<Output = Self::Bits>
        + Sub<Output = Self::Bits>
        + BitAnd<Output = Self::Bits>
        + BitXor<Output = Self::Bits>
        + Shl<usize, Output = Self::Bits>
        + Shr<usize, Output = Self::Bits>;

    const SIGN_BIT: usize;
    const FRACTION_BITS: usize;
    const MIN_POSITIVE: Self;
    const MAX: Self;
    const NAN: Self;

    fn bits(self) -> Self::Bits;
    fn from_bits(bits: Self::Bits) -> Self;
    fn is_odd(bits: Self::Bits) -> bool;
    fn is_nan(self) -> bool;
    fn abs(self) -> Self;
    /// `self * factor + addend`, rounded once.
    fn mul_add(self, factor: Self, addend: Self) -> Self;

    /// Evaluates a polynomial at `self` by Horner's rule.
    #[inline(always)]
    fn polynomial(self, coefficients: &[Self]) -> Self {
        let mut power = coefficients.len() - 1;
        let mut sum = coefficients[power];
        while power > 0 {
            power -= 1;
            sum = sum.mul_add(self, coefficients[power]);
        }
        sum
    }

    /// `self` if `valid`, and otherwise the NaN that asks for the scalar function.
    #[inline(always)]
    fn only_if(self, valid: bool) -> Self {
        if valid { self } else { Self::NAN }
    }
}

macro_rules! impl_float {
    ($float:ident, $bits:ident) => {
        impl Float for $float {
            type Bits = Wrapping<$bits>;

            const SIGN_BIT: usize = $bits::BITS as usize - 1;
            const FRACTION_BITS: usize = $float::MANTISSA_DIGITS as usize - 1;
            const MIN_POSITIVE: Self = $float::MIN_POSITIVE;
            const MAX: Self = $float::MAX;
            const NAN: Self = $float::NAN;

            #[inline(always)]
            fn bits(self) -> Self::Bits {
                Wrapping(self.to_bits())
            }
            #[inline(always)]
            fn from_bits(bits: Self::Bits) -> Self {
                $float::from_bits(bits.0)
            }
            #[inline(always)]
            fn is_odd(bits: Self::Bits) -> bool {
                bits.0 & 1 == 1
            }
            #[inline(always)]
            fn is_nan(self) -> bool {
                $float::is_nan(self)
            }
            #[inline(always)]
            fn abs(self) -> Self {
                $float::abs(self)
            }
            #[inline(always)]
            fn mul_add(self, factor: Self, addend: Self) -> Self {
                #[cfg(feature = "std")]
                return $float::mul_add(self, factor, addend);
                #[cfg(not(feature = "std"))]
                return libm::Libm::<$float>::fma(self, factor, addend);
            }
        }
    };
}

impl_float!(f32, u32);
impl_float!(f64, u64);
