//! Numbers with about twice the precision.

use super::format::{Float, Format};
use super::lane::{Lane, Mask, Operand, choose};

/// The unrounded sum of a number and a smaller one.
#[derive(Clone, Copy)]
pub struct Wide<F: Format> {
    pub high: Lane<F>,
    pub low: Lane<F>,
}

impl<F: Format> Wide<F> {
    #[cfg_attr(optimised, inline(always))]
    pub fn exact(value: impl Operand<F>) -> Self {
        // Adding -0 changes nothing, so the compiler drops it.
        Self { high: Lane::of(value), low: Lane::of(-0.0) }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn constant(pairs: [[f64; 2]; 2]) -> Self {
        let [high, low] = pairs[F::Float::COLUMN];
        Self { high: Lane::of(high), low: Lane::of(low) }
    }

    /// The exact sum, provided that `coarse` is a multiple of the last place of `fine`, as it is if
    /// it is zero or the larger.
    #[cfg_attr(optimised, inline(always))]
    pub fn sum(coarse: impl Operand<F>, fine: impl Operand<F>) -> Self {
        let coarse = Lane::of(coarse);
        let high = coarse + fine;
        Self { high, low: (coarse - high) + fine }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn product(a: Lane<F>, b: Lane<F>) -> Self {
        let high = a * b;
        Self { high, low: excess(a, b, high) }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn choose(condition: Mask<F>, then: Self, otherwise: Self) -> Self {
        Self {
            high: choose(condition, then.high, otherwise.high),
            low: choose(condition, then.low, otherwise.low),
        }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn negated(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }

    /// The same sum, with a `low` of at most half the last place of `high`.
    #[cfg_attr(optimised, inline(always))]
    pub fn normalised(self) -> Self {
        Self::sum(self.high, self.low)
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn add_smaller(self, other: Self) -> Self {
        let Self { high, low } = Self::sum(self.high, other.high);
        Self { high, low: low + (self.low + other.low) }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn scale(self, factor: Lane<F>) -> Self {
        let Self { high, low } = Self::product(self.high, factor);
        Self { high, low: self.low.mul_add(factor, low) }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn mul(self, other: Self) -> Self {
        let Self { high, low } = self.scale(other.high);
        Self { high, low: self.high.mul_add(other.low, low) }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn div(self, divisor: Self) -> Self {
        let reciprocal = 1.0 / divisor.high;
        let high = self.high * reciprocal;
        let rest = (-high).mul_add(divisor.low, self.low - excess(high, divisor.high, self.high));
        Self { high, low: rest * reciprocal }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn sqrt(self) -> Self {
        let high = self.high.sqrt();
        let rest = self.low - excess(high, high, self.high);
        Self { high, low: rest / (high + high).at_least(f64::from(f32::MIN_POSITIVE)) }
    }

    #[cfg_attr(optimised, inline(always))]
    pub fn round(self) -> Lane<F> {
        self.high + self.low
    }
}

/// `a * b - near` without the rounding of the product, for a `near` that is close to the product.
#[cfg_attr(optimised, inline(always))]
pub fn excess<F: Format>(a: Lane<F>, b: Lane<F>, near: Lane<F>) -> Lane<F> {
    if F::FUSED {
        return a.mul_add(b, -near);
    }
    let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
    ((a_high * b_high - near) + a_high * b_low + a_low * b_high) + a_low * b_low
}

/// The leading half of the bits, whose products are exact, and the rest.
#[cfg_attr(optimised, inline(always))]
fn halves<F: Format>(x: Lane<F>) -> (Lane<F>, Lane<F>) {
    let high = Lane::from_bits(x.bits() & F::Float::word(-1 << (F::Float::FRACTION_BITS / 2 + 1)));
    (high, x - high)
}
