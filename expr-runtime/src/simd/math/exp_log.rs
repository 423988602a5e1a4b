//! Exponentials, logarithms and powers.
//!
//! Logarithms carry about a dozen extra bits, which `pow` needs for large results. It also makes
//! simple cases such as `log10(1000)` and `pow(3, 4)` exact.

use super::float::Float;

/// The unrounded sum of a number and a much smaller one.
#[derive(Clone, Copy)]
struct Wide<T> {
    high: T,
    low: T,
}

impl<T: Float> Wide<T> {
    /// The exact sum, provided that `large` is zero or no smaller in magnitude than `small`.
    #[inline(always)]
    fn sum(large: T, small: T) -> Self {
        let high = large + small;
        Wide { high, low: (large - high) + small }
    }

    #[inline(always)]
    fn product(a: T, b: T) -> Self {
        let high = a * b;
        Wide { high, low: a.mul_add(b, -high) }
    }

    #[inline(always)]
    fn constant([high, low]: [T; 2]) -> Self {
        Wide { high, low }
    }

    #[inline(always)]
    fn scale(self, factor: T) -> Self {
        let Wide { high, low } = Wide::product(self.high, factor);
        Wide { high, low: self.low.mul_add(factor, low) }
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let Wide { high, low } = self.scale(other.high);
        Wide { high, low: self.high.mul_add(other.low, low) }
    }

    #[inline(always)]
    fn plus_smaller(self, other: Self) -> Self {
        let Wide { high, low } = Wide::sum(self.high, other.high);
        Wide { high, low: low + (self.low + other.low) }
    }

    #[inline(always)]
    fn round(self) -> T {
        self.high + self.low
    }
}

/// Writes x as n ln 2 + r, so that exp x = 2ⁿ exp r.
#[inline(always)]
fn exp_wide<T: Float>(x: Wide<T>) -> T {
    let rounded = x.high.mul_add(T::LOG2_E[0], T::ROUNDER);
    let minus_n = T::ROUNDER - rounded;
    let exact = minus_n.mul_add(T::LN_2[0], x.high);
    let correction = minus_n.mul_add(T::LN_2[1], x.low);
    let rest = exact + correction;
    let tail = (rest * rest).mul_add(rest.polynomial(T::EXP), correction);
    let head = Wide::sum(T::from(1.0), exact);
    let fraction = head.high + (head.low + tail);
    let value = T::from_bits(fraction.bits() + (rounded.bits() << T::FRACTION_BITS));
    // The tails of a bell curve underflow on most rows, which is too common for the scalar function.
    if x.high < T::EXP_ZERO { T::from(0.0) } else { value.only_if(x.high.abs() <= T::EXP_LIMIT) }
}

/// Writes x as 2ⁿ m with m near 1, so that ln x = n ln 2 + 2 atanh((m − 1) / (m + 1)).
#[inline(always)]
fn ln_wide<T: Float>(x: T) -> Wide<T> {
    let one = T::from(1.0);
    let biased = (x.bits() + (one.bits() - T::SQRT_HALF.bits())) >> T::FRACTION_BITS;
    let m = T::from_bits(x.bits() + one.bits() - (biased << T::FRACTION_BITS));
    // AVX2 cannot convert 64-bit integers, so the exponent goes into the low bits of a float.
    let bias = one.bits() >> T::FRACTION_BITS;
    let n = T::from_bits(T::ROUNDER.bits() - bias + biased) - T::ROUNDER;
    let n = n.only_if((x >= T::MIN_POSITIVE) & (x <= T::MAX));

    let (top, reciprocal) = (m - one, one / (m + one));
    let s = top * reciprocal;
    let s_error = (-s).mul_add(top, top - (s + s)) * reciprocal;
    let square = Wide::product(s, s);
    let series = square.high.mul_add(square.high.polynomial(T::ATANH), T::TWO_THIRDS[1]);
    let cubic = square.scale(s).times(Wide::sum(T::TWO_THIRDS[0], series));
    // The slope of 2 atanh s is 2 (1 + s² + s⁴ + …).
    let slope = square.high.mul_add(square.high, square.high) + one;
    let ln_m = Wide { high: s + s, low: (s_error + s_error) * slope }.plus_smaller(cubic);
    Wide::constant(T::LN_2).scale(n).plus_smaller(ln_m)
}

#[inline(always)]
pub fn exp<T: Float>(x: T) -> T {
    exp_wide(Wide { high: x, low: T::from(-0.0) })
}

#[inline(always)]
pub fn exp2<T: Float>(x: T) -> T {
    exp_wide(Wide::constant(T::LN_2).scale(x))
}

#[inline(always)]
pub fn ln<T: Float>(x: T) -> T {
    ln_wide(x).round()
}

#[inline(always)]
pub fn log2<T: Float>(x: T) -> T {
    ln_wide(x).times(Wide::constant(T::LOG2_E)).round()
}

#[inline(always)]
pub fn log10<T: Float>(x: T) -> T {
    ln_wide(x).times(Wide::constant(T::LOG10_E)).round()
}

#[inline(always)]
pub fn pow<T: Float>(base: T, exponent: T) -> T {
    exp_wide(ln_wide(base).scale(exponent))
}
