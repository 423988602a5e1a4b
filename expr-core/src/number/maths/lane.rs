//! The number that the maths functions are written for.

use core::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::format::{Float, Format, inlined};

/// A number for `f64`, and one for `f32`.
pub(super) type Constant = [f64; 2];

/// Coefficients for `f64` and for `f32`, each from the lowest power.
pub(super) type Polynomial = [&'static [f64]; 2];

/// The bits of a lane.
pub(super) type Bits<F> = <<F as Format>::Float as Float>::Bits;

/// Adding this to a small number rounds it to an integer, and leaves that integer in the low bits.
pub(super) const ROUNDER: Constant = [(3_u64 << 51) as f64, (3 << 22) as f64];

pub(super) const SMALLEST_NORMAL: Constant = [f64::MIN_POSITIVE, f32::MIN_POSITIVE as f64];

/// Below this, the square of a number is lost beside the number.
pub(super) const SQUARE_VANISHES: Constant = [two_to(-60), two_to(-30)];

/// Below this, the cube of a number is lost beside the number.
pub(super) const CUBE_VANISHES: Constant = [two_to(-27), two_to(-13)];

#[inline]
pub(super) const fn two_to(power: i32) -> f64 {
    f64::from_bits(((power + 1023) as u64) << 52)
}

/// One number, or one lane of a vector.
#[derive(Clone, Copy)]
pub struct Lane<F: Format>(pub F::Float);

/// What can stand beside a lane in arithmetic.
pub trait Operand<F: Format>: Copy {
    fn get(self) -> F::Float;
}

impl<F: Format> Operand<F> for Lane<F> {
    #[cfg_attr(optimised, inline(always))]
    fn get(self) -> F::Float {
        self.0
    }
}

impl<F: Format> Operand<F> for f64 {
    #[cfg_attr(optimised, inline(always))]
    fn get(self) -> F::Float {
        F::Float::splat(self)
    }
}

impl<F: Format> Operand<F> for Constant {
    #[cfg_attr(optimised, inline(always))]
    fn get(self) -> F::Float {
        F::Float::splat(self[F::Float::COLUMN])
    }
}

impl<F: Format> Lane<F> {
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn of(value: impl Operand<F>) -> Self {
        Self(value.get())
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn bits(self) -> Bits<F> {
        self.0.bits()
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn from_bits(bits: Bits<F>) -> Self {
        Self(F::Float::from_bits(bits))
    }

    /// The power of two whose biased exponent is in the low bits of `exponent`.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn from_exponent(exponent: Bits<F>) -> Self {
        Self::from_bits(exponent << F::Float::FRACTION_BITS)
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn abs(self) -> Self {
        Self(self.0.magnitude())
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn sqrt(self) -> Self {
        Self(self.0.square_root())
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn floor(self) -> Self {
        Self(self.0.round_down(F::FUSED))
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn trunc(self) -> Self {
        Self(self.0.truncate(F::FUSED))
    }

    /// Negated if the top bit of `sign` is set.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn flip(self, sign: Bits<F>) -> Self {
        Self(self.0.flip(sign))
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn copysign(self, sign: Self) -> Self {
        self.abs().flip(sign.bits())
    }

    /// A NaN stays.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn at_most(self, bound: impl Operand<F>) -> Self {
        Self(bound.get().smaller(self.0))
    }

    /// A NaN stays.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn at_least(self, bound: impl Operand<F>) -> Self {
        Self(bound.get().larger(self.0))
    }

    /// `self * factor + addend`, rounded once or twice.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn mul_add(self, factor: impl Operand<F>, addend: impl Operand<F>) -> Self {
        let (factor, addend) = (factor.get(), addend.get());
        Self(if F::FUSED { self.0.fused_mul_add(factor, addend) } else { self.0 * factor + addend })
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn polynomial(self, coefficients: Polynomial) -> Self {
        self.in_fours(coefficients[F::Float::COLUMN])
    }

    /// The same in the fewest operations, for code that has other work to do during their long chain.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn horner(self, coefficients: Polynomial) -> Self {
        let coefficients = coefficients[F::Float::COLUMN];
        let mut at = coefficients.len() - 1;
        let mut sum = Self::of(coefficients[at]);
        while at > 0 {
            at -= 1;
            sum = sum.mul_add(self, coefficients[at]);
        }
        sum
    }

    /// `addend + factor * polynomial`. The leading terms are multiplied out by themselves, which takes
    /// one more operation, but a shorter chain of them.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn series(self, coefficients: Polynomial, factor: Self, addend: Self) -> Self {
        let (square, coefficients) = (self * self, coefficients[F::Float::COLUMN]);
        let (count, step) = if coefficients.len() > 8 { (4, square * square) } else { (2, square) };
        let (leading, rest) = coefficients.split_at(count);
        (factor * step).mul_add(self.in_fours(rest), factor.mul_add(self.in_fours(leading), addend))
    }

    /// Four terms at a time, which is a shorter chain of operations than Horner's rule.
    #[cfg_attr(optimised, inline(always))]
    fn in_fours(self, coefficients: &[f64]) -> Self {
        let (square, mut start) = (self * self, (coefficients.len() - 1) / 4 * 4);
        let mut sum = self.cubic(square, coefficients, start);
        while start > 0 {
            start -= 4;
            let low = self.mul_add(coefficients[start + 1], coefficients[start]);
            let high = self.mul_add(coefficients[start + 3], coefficients[start + 2]);
            sum = sum.mul_add(square * square, square.mul_add(high, low));
        }
        sum
    }

    /// The terms from `start` on, which are at most four.
    #[cfg_attr(optimised, inline(always))]
    fn cubic(self, square: Self, coefficients: &[f64], start: usize) -> Self {
        let low = self.linear(coefficients, start);
        if coefficients.len() - start <= 2 {
            return low;
        }
        square.mul_add(self.linear(coefficients, start + 2), low)
    }

    /// One or two terms, from `start` on.
    #[cfg_attr(optimised, inline(always))]
    fn linear(self, coefficients: &[f64], start: usize) -> Self {
        let constant = Self::of(coefficients[start]);
        match coefficients.len() - start {
            1 => constant,
            _ => self.mul_add(coefficients[start + 1], constant),
        }
    }
}

/// A selection, as opposed to a branch: both operands are computed.
#[cfg_attr(optimised, inline(always))]
pub(super) fn choose<F: Format>(
    condition: Mask<F>,
    then: impl Operand<F>,
    otherwise: impl Operand<F>,
) -> Lane<F> {
    Lane(F::Float::select(condition.0, then.get(), otherwise.get()))
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident $symbol:tt),*) => {$(
        impl<F: Format, Right: Operand<F>> $operator<Right> for Lane<F> {
            type Output = Self;

            #[cfg_attr(optimised, inline(always))]
            fn $method(self, right: Right) -> Self {
                Self(self.0 $symbol right.get())
            }
        }

        impl<F: Format> $operator<Lane<F>> for f64 {
            type Output = Lane<F>;

            #[cfg_attr(optimised, inline(always))]
            fn $method(self, right: Lane<F>) -> Lane<F> {
                Lane(F::Float::splat(self) $symbol right.0)
            }
        }
    )*};
}

arithmetic!(Add add +, Sub sub -, Mul mul *, Div div /);

impl<F: Format> Neg for Lane<F> {
    type Output = Self;

    #[cfg_attr(optimised, inline(always))]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// A truth value for a lane.
#[derive(Clone, Copy)]
pub struct Mask<F: Format>(<F::Float as Float>::Truth);

impl<F: Format> Mask<F> {
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn never() -> Self {
        Self::if_odd(F::Float::word(0))
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn if_odd(bits: Bits<F>) -> Self {
        Self(F::Float::is_odd(bits))
    }

    /// Whether it is true, for both rows of a pair.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn all(self) -> bool {
        F::Float::all(self.0)
    }
}

impl<F: Format> BitAnd for Mask<F> {
    type Output = Self;
    inlined! { fn bitand(self, other: Self) -> Self = Self(self.0 & other.0); }
}

impl<F: Format> BitOr for Mask<F> {
    type Output = Self;
    inlined! { fn bitor(self, other: Self) -> Self = Self(self.0 | other.0); }
}

impl<F: Format> Not for Mask<F> {
    type Output = Self;
    inlined! { fn not(self) -> Self = Self(!self.0); }
}

macro_rules! comparisons {
    ($($name:ident($left:ident, $right:ident) = $truth:expr;)*) => {
        impl<F: Format> Lane<F> {$(
            #[cfg_attr(optimised, inline(always))]
            pub(super) fn $name(self, right: impl Operand<F>) -> Mask<F> {
                let ($left, $right) = (self.0, right.get());
                Mask($truth)
            }
        )*}
    };
}

comparisons! {
    lt(a, b) = a.less(b);
    le(a, b) = a.less_or_equal(b);
    gt(a, b) = b.less(a);
    ge(a, b) = b.less_or_equal(a);
    eq(a, b) = a.equal(b);
}
