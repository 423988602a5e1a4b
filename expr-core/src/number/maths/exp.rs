//! Exponentials.

use super::constants::{EXP, EXP2, EXPM1, LN_2, LOG2_E};
use super::format::{Float, Format};
use super::lane::{Constant, Lane, Operand, ROUNDER, SQUARE_VANISHES, choose};
use super::wide::Wide;

/// Beyond this in either direction, `exp` is infinity or zero.
const EXP_LIMIT: Constant = [746.0, 104.0];
const EXP2_LIMIT: Constant = [1076.0, 151.0];

/// Whether `exp` of `x` may not be a normal number. An ordinary format does not take such an x.
#[cfg_attr(optimised, inline(always))]
pub fn is_far_exp<F: Format>(x: Lane<F>) -> bool {
    !x.abs().le([708.0, 87.0]).all()
}

/// As [`is_far_exp`], for [`exp2`].
#[cfg_attr(optimised, inline(always))]
pub fn is_far_exp2<F: Format>(x: Lane<F>) -> bool {
    !x.abs().le([1021.0, 125.0]).all()
}

/// A whole number n, held so that its low bits are n plus an offset.
#[derive(Clone, Copy)]
pub struct Exponent<F: Format>(Lane<F>);

impl<F: Format> Exponent<F> {
    /// What makes [`scale`](Self::scale) shortest. It is even, so it changes no rounding.
    const OFFSET: i32 = if F::ORDINARY { 0 } else { 2 * F::Float::BIAS };

    #[cfg_attr(optimised, inline(always))]
    pub fn zero() -> Self {
        Self(Lane::of(ROUNDER) + f64::from(Self::OFFSET))
    }

    /// The one nearest to `x * factor`.
    #[cfg_attr(optimised, inline(always))]
    pub fn near(x: Lane<F>, factor: impl Operand<F>) -> Self {
        Self(x.mul_add(factor, Self::zero().0))
    }

    /// −n
    #[cfg_attr(optimised, inline(always))]
    pub fn minus(self) -> Lane<F> {
        Self::zero().0 - self.0
    }

    /// 2^(n + `offset`), which must be a normal number.
    #[cfg_attr(optimised, inline(always))]
    pub fn power(self, offset: i32) -> Lane<F> {
        Lane::from_exponent(self.0.bits() + F::Float::word(offset + F::Float::BIAS - Self::OFFSET))
    }

    /// 2^(`offset` − n), which must be a normal number.
    #[cfg_attr(optimised, inline(always))]
    pub fn inverse_power(self, offset: i32) -> Lane<F> {
        Lane::from_exponent(F::Float::word(offset + F::Float::BIAS + Self::OFFSET) - self.0.bits())
    }

    /// x 2ⁿ
    #[cfg_attr(optimised, inline(always))]
    pub fn scale(self, x: Lane<F>) -> Lane<F> {
        if F::ORDINARY {
            return Lane::from_bits(x.bits() + (self.0.bits() << F::Float::FRACTION_BITS));
        }
        // In two steps, so that it overflows and underflows as it should.
        let half = self.0.bits() >> 1;
        x * Lane::from_exponent(half) * Lane::from_exponent(self.0.bits() - half)
    }

    /// x − n ln 2
    #[cfg_attr(optimised, inline(always))]
    pub fn rest_of(self, x: Wide<F>) -> Wide<F> {
        let (minus_n, ln_2) = (self.minus(), Wide::<F>::constant(LN_2));
        Wide { high: minus_n.mul_add(ln_2.high, x.high), low: minus_n.mul_add(ln_2.low, x.low) }
    }
}

/// Writes x as n ln 2 + r, so that exp x = 2ⁿ exp r.
#[cfg_attr(optimised, inline(always))]
pub fn reduce<F: Format>(x: Wide<F>) -> (Exponent<F>, Wide<F>) {
    let n = Exponent::near(x.high, Wide::<F>::constant(LOG2_E).high);
    (n, n.rest_of(x))
}

/// exp x as a power of two and a number near 1, for an x of up to twice the range of `exp`.
#[cfg_attr(optimised, inline(always))]
pub fn exp_parts<F: Format>(x: Wide<F>) -> (Exponent<F>, Wide<F>) {
    let (n, r) = reduce(x);
    let rounded = r.round();
    let tail = (rounded * rounded).mul_add(rounded.polynomial(EXP), r.low);
    (n, Wide::exact(1.0).add_smaller(Wide { high: r.high, low: tail }).normalised())
}

/// So nearly rounded correctly that a result which the type can hold is exact.
#[cfg_attr(optimised, inline(always))]
pub fn exp_of_wide<F: Format>(x: Wide<F>) -> Lane<F> {
    let low = if F::ORDINARY { x.low } else { choose(x.high.abs().lt(EXP_LIMIT), x.low, 0.0) };
    let (n, fraction) = exp_parts(Wide { high: within(x.high, EXP_LIMIT), low });
    n.scale(zero_if_far_below(fraction.high, x.high, EXP_LIMIT))
}

/// n, and exp x / 2ⁿ − 1 without extra bits.
#[cfg_attr(optimised, inline(always))]
fn rough_parts<F: Format>(x: Lane<F>) -> (Exponent<F>, Lane<F>) {
    let (n, ln_2) =
        (Exponent::near(x, Wide::<F>::constant(LOG2_E).high), Wide::<F>::constant(LN_2));
    let r = n.minus().mul_add(ln_2.low, n.minus().mul_add(ln_2.high, x));
    (n, (r * r).mul_add(r.polynomial(EXP), r))
}

/// For a result that is a normal number.
#[cfg_attr(optimised, inline(always))]
pub fn moderate_exp<F: Format>(x: Lane<F>) -> Lane<F> {
    let (n, rest) = rough_parts(x);
    rest.mul_add(n.power(0), n.power(0))
}

#[cfg_attr(optimised, inline(always))]
fn within<F: Format>(x: Lane<F>, limit: Constant) -> Lane<F> {
    if F::ORDINARY { x } else { x.at_most(limit).at_least(-Lane::of(limit)) }
}

/// The tails of a bell curve underflow on most rows, and some processors are slow to underflow.
#[cfg_attr(optimised, inline(always))]
fn zero_if_far_below<F: Format>(fraction: Lane<F>, x: Lane<F>, limit: Constant) -> Lane<F> {
    if F::ORDINARY { fraction } else { choose(x.lt(-Lane::of(limit)), 0.0, fraction) }
}

/// e^x
#[cfg_attr(optimised, inline(always))]
pub fn exp<F: Format>(x: Lane<F>) -> Lane<F> {
    let (n, rest) = rough_parts(within(x, EXP_LIMIT));
    n.scale(zero_if_far_below(1.0 + rest, x, EXP_LIMIT))
}

/// 2^x
#[cfg_attr(optimised, inline(always))]
pub fn exp2<F: Format>(x: Lane<F>) -> Lane<F> {
    let bounded = within(x, EXP2_LIMIT);
    let n = Exponent::near(bounded, 1.0);
    let r = bounded + n.minus();
    n.scale(zero_if_far_below(r.mul_add(r.polynomial(EXP2), 1.0), x, EXP2_LIMIT))
}

/// e^x − 1, as (2ⁿ − 1) + 2ⁿ (exp r − 1).
#[cfg_attr(optimised, inline(always))]
pub fn expm1<F: Format>(x: Lane<F>) -> Lane<F> {
    const OVERFLOWS: Constant = [709.9, 88.8];
    const IS_MINUS_ONE: f64 = -40.0;

    let (n, r) = reduce(Wide::exact(x.at_most(OVERFLOWS).at_least(IS_MINUS_ONE)));
    let rounded = r.round();
    let tail = (rounded * rounded).mul_add(rounded.polynomial(EXPM1), r.low);
    // Halved, since 2ⁿ overflows before the result does.
    let half = n.power(-1);
    let head = Wide::sum(half - 0.5, half * r.high);
    choose(x.abs().lt(SQUARE_VANISHES), x, (head.high + half.mul_add(tail, head.low)) * 2.0)
}
