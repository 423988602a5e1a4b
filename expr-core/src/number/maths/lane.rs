//! The number that the maths functions are written for.

use core::cmp::Ordering;
use core::num::Wrapping;
use core::ops::{Add, BitAnd, BitXor, Div, Mul, Neg, Shl, Shr, Sub};

use crate::number::Real;

/// A number for `f64`, and one for `f32`.
pub(super) type Constant = [f64; 2];

/// Coefficients for `f64` and for `f32`, each from the lowest power.
pub(super) type Polynomial = [&'static [f64]; 2];

/// The bits of a lane.
pub(super) type Bits<F> = <<F as Format>::Float as Float>::Bits;

/// Adding this to a small number rounds it to an integer, and leaves that integer in the low bits.
pub(super) const ROUNDER: Constant = [(3_u64 << 51) as f64, (3 << 22) as f64];

/// Below this, the square of a number is lost beside the number.
pub(super) const SQUARE_VANISHES: Constant = [two_to(-60), two_to(-30)];

/// Below this, the cube of a number is lost beside the number.
pub(super) const CUBE_VANISHES: Constant = [two_to(-27), two_to(-13)];

pub(super) const fn two_to(power: i32) -> f64 {
    f64::from_bits(((power + 1023) as u64) << 52)
}

/// A machine type, and a way to multiply and add in it.
///
/// `f64` and `f32` round a multiply-add once, and are for code that is compiled for a processor that
/// does so, and that rounds to integers, in one instruction.
pub trait Format: Copy {
    /// `f64` or `f32`.
    type Float: Float;
    /// Whether a multiply-add is rounded once.
    const FUSED: bool;
}

/// `f64` with a rounding after every operation, which any processor can do at full speed.
#[derive(Clone, Copy, Debug)]
pub struct Unfused;

impl Format for Unfused {
    type Float = f64;
    const FUSED: bool = false;
}

/// A binary floating-point type with access to its bits.
pub trait Float: Real + Copy {
    type Bits: Copy
        + Add<Output = Self::Bits>
        + Sub<Output = Self::Bits>
        + BitAnd<Output = Self::Bits>
        + BitXor<Output = Self::Bits>
        + Shl<usize, Output = Self::Bits>
        + Shr<usize, Output = Self::Bits>;

    /// Which entry of a constant is this type's.
    const COLUMN: usize;
    const SIGN_BIT: usize;
    const FRACTION_BITS: usize;
    const BIAS: i32;

    fn bits(self) -> Self::Bits;
    fn from_bits(bits: Self::Bits) -> Self;
    fn word(integer: i32) -> Self::Bits;
    fn masked(bits: Self::Bits, mask: u32) -> usize;
    fn fused_mul_add(self, factor: Self, addend: Self) -> Self;
    fn floor_by_instruction(self) -> Self;
    fn trunc_by_instruction(self) -> Self;
}

macro_rules! float {
    ($float:ident, $bits:ident, $column:literal) => {
        impl Format for $float {
            type Float = Self;
            const FUSED: bool = true;
        }

        impl Float for $float {
            type Bits = Wrapping<$bits>;

            const COLUMN: usize = $column;
            const SIGN_BIT: usize = $bits::BITS as usize - 1;
            const FRACTION_BITS: usize = $float::MANTISSA_DIGITS as usize - 1;
            const BIAS: i32 = $float::MAX_EXP - 1;

            #[inline(always)]
            fn bits(self) -> Self::Bits {
                Wrapping(self.to_bits())
            }
            #[inline(always)]
            fn from_bits(bits: Self::Bits) -> Self {
                $float::from_bits(bits.0)
            }
            #[inline(always)]
            fn word(integer: i32) -> Self::Bits {
                Wrapping(integer as $bits)
            }
            #[inline(always)]
            fn masked(bits: Self::Bits, mask: u32) -> usize {
                (bits.0 & $bits::from(mask)) as usize
            }
            #[inline(always)]
            fn fused_mul_add(self, factor: Self, addend: Self) -> Self {
                // Unoptimised, `std` calls the C library, and MinGW's rounds more than once.
                core::cfg_select! {
                    all(feature = "std", not(all(windows, debug_assertions))) => {
                        $float::mul_add(self, factor, addend)
                    }
                    _ => libm::Libm::<$float>::fma(self, factor, addend),
                }
            }
            #[inline(always)]
            fn floor_by_instruction(self) -> Self {
                core::cfg_select! {
                    all(feature = "std", not(debug_assertions)) => $float::floor(self),
                    _ => Real::floor(self),
                }
            }
            #[inline(always)]
            fn trunc_by_instruction(self) -> Self {
                core::cfg_select! {
                    all(feature = "std", not(debug_assertions)) => $float::trunc(self),
                    _ => Real::trunc(self),
                }
            }
        }
    };
}

float!(f64, u64, 0);
float!(f32, u32, 1);

/// One number, or one lane of a vector.
#[derive(Clone, Copy)]
pub struct Lane<F: Format>(pub F::Float);

/// What can stand beside a lane in arithmetic.
pub trait Operand<F: Format>: Copy {
    fn get(self) -> F::Float;
}

impl<F: Format> Operand<F> for Lane<F> {
    #[inline(always)]
    fn get(self) -> F::Float {
        self.0
    }
}

impl<F: Format> Operand<F> for f64 {
    #[inline(always)]
    fn get(self) -> F::Float {
        F::Float::from_f64(self)
    }
}

impl<F: Format> Operand<F> for Constant {
    #[inline(always)]
    fn get(self) -> F::Float {
        F::Float::from_f64(self[F::Float::COLUMN])
    }
}

impl<F: Format> Lane<F> {
    #[inline(always)]
    pub(super) fn of(value: impl Operand<F>) -> Self {
        Self(value.get())
    }

    #[inline(always)]
    pub(super) fn bits(self) -> Bits<F> {
        self.0.bits()
    }

    #[inline(always)]
    pub(super) fn from_bits(bits: Bits<F>) -> Self {
        Self(F::Float::from_bits(bits))
    }

    /// The power of two whose biased exponent is in the low bits of `exponent`.
    #[inline(always)]
    pub(super) fn from_exponent(exponent: Bits<F>) -> Self {
        Self::from_bits(exponent << F::Float::FRACTION_BITS)
    }

    #[inline(always)]
    pub(super) fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    pub(super) fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    pub(super) fn floor(self) -> Self {
        Self(if F::FUSED { self.0.floor_by_instruction() } else { self.0.floor() })
    }

    #[inline(always)]
    pub(super) fn trunc(self) -> Self {
        Self(if F::FUSED { self.0.trunc_by_instruction() } else { self.0.trunc() })
    }

    /// Negated if the top bit of `sign` is set.
    #[inline(always)]
    pub(super) fn flip(self, sign: Bits<F>) -> Self {
        Self::from_bits(self.bits() ^ (sign & Self::of(-0.0).bits()))
    }

    #[inline(always)]
    pub(super) fn copysign(self, sign: Self) -> Self {
        self.abs().flip(sign.bits())
    }

    /// A NaN stays.
    #[inline(always)]
    pub(super) fn at_most(self, bound: impl Operand<F>) -> Self {
        if self > bound { Self::of(bound) } else { self }
    }

    /// A NaN stays.
    #[inline(always)]
    pub(super) fn at_least(self, bound: impl Operand<F>) -> Self {
        if self < bound { Self::of(bound) } else { self }
    }

    /// `self * factor + addend`, rounded once or twice.
    #[inline(always)]
    pub(super) fn mul_add(self, factor: impl Operand<F>, addend: impl Operand<F>) -> Self {
        let (factor, addend) = (factor.get(), addend.get());
        Self(if F::FUSED { self.0.fused_mul_add(factor, addend) } else { self.0 * factor + addend })
    }

    /// Four terms at a time, which is a shorter chain of operations than Horner's rule.
    #[inline(always)]
    pub(super) fn polynomial(self, coefficients: Polynomial) -> Self {
        let (square, coefficients) = (self * self, coefficients[F::Float::COLUMN]);
        let mut start = (coefficients.len() - 1) / 4 * 4;
        let mut sum = self.cubic(square, coefficients, start);
        while start > 0 {
            start -= 4;
            sum = sum.mul_add(square * square, self.cubic(square, coefficients, start));
        }
        sum
    }

    /// Up to four terms, from `start` on.
    #[inline(always)]
    fn cubic(self, square: Self, coefficients: &[f64], start: usize) -> Self {
        match coefficients[start..] {
            [a, b, c, d, ..] => square.mul_add(self.mul_add(d, c), self.mul_add(b, a)),
            [a, b, c] => square.mul_add(c, self.mul_add(b, a)),
            [a, b] => self.mul_add(b, a),
            _ => Self::of(coefficients[start]),
        }
    }
}

/// A selection, as opposed to a branch: both operands are computed.
#[inline(always)]
pub(super) fn choose<F: Format>(
    condition: bool,
    then: impl Operand<F>,
    otherwise: impl Operand<F>,
) -> Lane<F> {
    Lane(if condition { then.get() } else { otherwise.get() })
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident $symbol:tt),*) => {$(
        impl<F: Format, Right: Operand<F>> $operator<Right> for Lane<F> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, right: Right) -> Self {
                Self(self.0 $symbol right.get())
            }
        }

        impl<F: Format> $operator<Lane<F>> for f64 {
            type Output = Lane<F>;

            #[inline(always)]
            fn $method(self, right: Lane<F>) -> Lane<F> {
                Lane(F::Float::from_f64(self) $symbol right.0)
            }
        }
    )*};
}

arithmetic!(Add add +, Sub sub -, Mul mul *, Div div /);

impl<F: Format> Neg for Lane<F> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<F: Format, Right: Operand<F>> PartialEq<Right> for Lane<F> {
    #[inline(always)]
    fn eq(&self, right: &Right) -> bool {
        self.0 == right.get()
    }
}

macro_rules! comparisons {
    ($($method:ident $symbol:tt),*) => {$(
        #[inline(always)]
        fn $method(&self, right: &Right) -> bool {
            self.0 $symbol right.get()
        }
    )*};
}

impl<F: Format, Right: Operand<F>> PartialOrd<Right> for Lane<F> {
    fn partial_cmp(&self, right: &Right) -> Option<Ordering> {
        self.0.partial_cmp(&right.get())
    }

    comparisons!(lt <, le <=, gt >, ge >=);
}
