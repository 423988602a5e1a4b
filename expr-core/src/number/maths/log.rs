//! Logarithms. With x = 2ⁿ m and m near 1, ln x = n ln 2 + 2 atanh((m − 1) / (m + 1)).

use super::constants::{LN, LN_2, LN_WIDE, LOG2_E, LOG10_2, LOG10_E, SQRT_HALF, THIRD};
use super::format::{Float, Format};
use super::lane::{Bits, Lane, Mask, ROUNDER, SMALLEST_NORMAL, choose};
use super::wide::{Wide, excess};

/// Whether `x` is other than a positive normal number. An ordinary format does not take such an x.
#[cfg_attr(optimised, inline(always))]
pub fn is_special_log<F: Format>(x: Lane<F>) -> bool {
    !(x.ge(SMALLEST_NORMAL) & x.lt(f64::INFINITY)).all()
}

/// The biased exponent of 2ⁿ, and m, for a normal number.
#[cfg_attr(optimised, inline(always))]
fn split_normal<F: Format>(x: Lane<F>) -> (Bits<F>, Lane<F>) {
    let (one, sqrt_half) = (Lane::<F>::of(1.0).bits(), Lane::<F>::of(SQRT_HALF).bits());
    let biased = (x.bits() + (one - sqrt_half)) >> F::Float::FRACTION_BITS;
    (biased, Lane::from_bits(x.bits() + one - (biased << F::Float::FRACTION_BITS)))
}

/// n + `offset`, where the offset is one of two.
#[cfg_attr(optimised, inline(always))]
fn unbiased<F: Format>(biased: Bits<F>, is_offset: Mask<F>, offset: f64) -> Lane<F> {
    // AVX2 cannot convert 64-bit integers, so the exponent goes into the low bits of a float.
    let rounder = Lane::<F>::of(ROUNDER);
    let zero = rounder + f64::from(F::Float::BIAS);
    Lane::from_bits(rounder.bits() + biased) - choose(is_offset, zero - offset, zero)
}

#[cfg_attr(optimised, inline(always))]
fn is_subnormal<F: Format>(x: Lane<F>) -> Mask<F> {
    if F::ORDINARY { Mask::never() } else { x.abs().lt(SMALLEST_NORMAL) }
}

/// `x`, or for a subnormal number its quotient by the smallest normal one.
///
/// A processor that is set to take subnormal operands for zero does so in arithmetic and in
/// comparisons, but not in integer operations. This needs only the last, so what is computed from it,
/// and any test of its sign, is the same in every mode.
#[cfg_attr(optimised, inline(always))]
pub fn magnified<F: Format>(x: Lane<F>) -> Lane<F> {
    let one = Lane::<F>::of(1.0);
    choose(is_subnormal(x), Lane::from_bits(x.bits() + one.bits()) - one.flip(x.bits()), x)
}

/// n and m − 1.
#[cfg_attr(optimised, inline(always))]
pub fn split<F: Format>(x: Lane<F>) -> (Lane<F>, Lane<F>) {
    let (biased, m) = split_normal(magnified(x));
    (unbiased(biased, is_subnormal(x), f64::from(1 - F::Float::BIAS)), m - 1.0)
}

/// f − ln(1 + f)
#[cfg_attr(optimised, inline(always))]
fn shortfall<F: Format>(f: Lane<F>) -> Lane<F> {
    let s = f / (f + 2.0);
    let square = s * s;
    s * (-square).mul_add(square.polynomial(LN), f)
}

/// `logarithm` if `x` is positive and finite, and else what every logarithm of `x` is. `x` is not
/// subnormal.
#[cfg_attr(optimised, inline(always))]
pub fn unless_special<F: Format>(x: Lane<F>, logarithm: Lane<F>) -> Lane<F> {
    if F::ORDINARY {
        return logarithm;
    }
    let special = choose(x.eq(0.0), f64::NEG_INFINITY, choose(x.lt(0.0), f64::NAN, x));
    choose(x.gt(0.0) & x.lt(f64::INFINITY), logarithm, special)
}

/// n ln 2 + f − `shortfall`
#[cfg_attr(optimised, inline(always))]
fn combine<F: Format>(n: Lane<F>, f: Lane<F>, shortfall: Lane<F>) -> Lane<F> {
    let ln_2 = Wide::<F>::constant(LN_2);
    n.mul_add(ln_2.high, f + n.mul_add(ln_2.low, -shortfall))
}

/// The natural logarithm.
#[cfg_attr(optimised, inline(always))]
pub fn log<F: Format>(x: Lane<F>) -> Lane<F> {
    let (n, f) = split(x);
    unless_special(magnified(x), combine(n, f, shortfall(f)))
}

/// The logarithm to the base in which those of 2 and e are as given.
#[cfg_attr(optimised, inline(always))]
fn to_base<F: Format>(x: Lane<F>, of_two: Wide<F>, of_e: Wide<F>) -> Lane<F> {
    let (n, f) = split(x);
    let of_m = Wide { high: f, low: -shortfall(f) }.mul(of_e);
    let head = Wide::sum(n * of_two.high, of_m.high);
    unless_special(magnified(x), head.high + (n.mul_add(of_two.low, head.low) + of_m.low))
}

/// The logarithm to base 2.
#[cfg_attr(optimised, inline(always))]
pub fn log2<F: Format>(x: Lane<F>) -> Lane<F> {
    to_base(x, Wide::exact(1.0), Wide::constant(LOG2_E))
}

/// The logarithm to base 10.
#[cfg_attr(optimised, inline(always))]
pub fn log10<F: Format>(x: Lane<F>) -> Lane<F> {
    to_base(x, Wide::constant(LOG10_2), Wide::constant(LOG10_E))
}

/// ln x, or ln 2x if `doubled`, for a positive normal x.
#[cfg_attr(optimised, inline(always))]
pub fn log_of_wide<F: Format>(x: Wide<F>, doubled: Mask<F>) -> Lane<F> {
    let (biased, m) = split_normal(x.high);
    // The bits of 2^−n would wrap around for the largest x, and those of 2^(1 − n) become zero.
    let twice_inverse = Lane::from_exponent(F::Float::word(2 * F::Float::BIAS + 1) - biased);
    let Wide { high: f, low } = Wide::sum(m - 1.0, x.low * twice_inverse * 0.5);
    combine(unbiased(biased, doubled, 1.0), f, low.mul_add(f - 1.0, shortfall(f)))
}

/// ln(1 + x)
#[cfg_attr(optimised, inline(always))]
pub fn log1p<F: Format>(x: Lane<F>) -> Lane<F> {
    let sum = Wide::sum(1.0, x);
    unless_special(sum.high, log_of_wide(sum, Mask::never()).copysign(x))
}

/// ln x with about a dozen extra bits, which large powers need. Only `high` counts if it is not finite.
#[cfg_attr(optimised, inline(always))]
pub fn wide_log<F: Format>(x: Lane<F>) -> Wide<F> {
    let (n, f) = split(x);
    let reciprocal = 1.0 / (f + 2.0);
    let s = f * reciprocal;
    let s_error = -excess(s, f, f - (s + s)) * reciprocal;
    let (square, third) = (Wide::product(s, s), Wide::<F>::constant(THIRD));
    let series = square.high.mul_add(square.high.polynomial(LN_WIDE), third.low * 2.0);
    let cubic = square.scale(s).mul(Wide::sum(third.high * 2.0, series));
    // The slope of 2 atanh s is 2 (1 + s² + s⁴ + …).
    let slope = square.high.mul_add(square.high, square.high) + 1.0;
    let of_m = Wide { high: s + s, low: (s_error + s_error) * slope }.add_smaller(cubic);
    let ln_2 = Wide::<F>::constant(LN_2);
    let Wide { high, low } = Wide { high: n * ln_2.high, low: n * ln_2.low }.add_smaller(of_m);
    Wide { high: unless_special(magnified(x), high), low }
}

/// The logarithm to any base, so nearly rounded correctly that a result which the type can hold is
/// exact.
#[cfg_attr(optimised, inline(always))]
pub fn logn<F: Format>(x: Lane<F>, base: Lane<F>) -> Lane<F> {
    let (top, bottom) = (wide_log(x), wide_log(base));
    let quotient = top.normalised().div(bottom.normalised()).round();
    choose(quotient.abs().gt(0.0), quotient, top.high / bottom.high)
}
