//! Powers and roots.

use super::constants::{CBRT, CBRT_TWO};
use super::exp::{Exponent, exp_of_wide};
use super::format::{Float, Format, Ordinary};
use super::lane::{Constant, Lane, Mask, choose, two_to};
use super::log::{is_special_log, magnified, split, wide_log};
use super::wide::{Wide, excess};

/// Whether the base is other than a positive normal number, or the power may be. An ordinary format
/// does not take such a pair.
#[cfg_attr(optimised, inline(always))]
pub fn is_special_pow<F: Format>(base: Lane<F>, exponent: Lane<F>) -> bool {
    let binary_digits = Lane::<F>(split::<Ordinary<F>>(Lane(base.0)).0.0).abs() + 0.5;
    is_special_log(base) | !(binary_digits * exponent.abs()).le([1000.0, 120.0]).all()
}

#[cfg_attr(optimised, inline(always))]
fn is_odd<F: Format>(x: Lane<F>) -> Mask<F> {
    let half = x * 0.5;
    (half - half.trunc()).abs().eq(0.5)
}

/// `base` to the power of `exponent`, given the logarithm of the result's magnitude.
#[cfg_attr(optimised, inline(always))]
fn from_logarithm<F: Format>(base: Lane<F>, exponent: Lane<F>, logarithm: Wide<F>) -> Lane<F> {
    if F::ORDINARY {
        return exp_of_wide(logarithm);
    }
    let is_whole = exponent.trunc().eq(exponent);
    let is_one = exponent.eq(0.0) | base.eq(1.0) | (base.eq(-1.0) & is_whole);
    let is_complex = magnified(base).lt(0.0) & base.gt(f64::NEG_INFINITY) & !is_whole;
    let magnitude = choose(is_one, 1.0, choose(is_complex, f64::NAN, exp_of_wide(logarithm)));
    choose(is_odd(exponent), magnitude.flip(base.bits()), magnitude)
}

/// `base` to the power of `exponent`.
#[cfg_attr(optimised, inline(always))]
pub fn pow<F: Format>(base: Lane<F>, exponent: Lane<F>) -> Lane<F> {
    from_logarithm(base, exponent, wide_log(base.abs()).scale(exponent))
}

/// The `n`th root.
#[cfg_attr(optimised, inline(always))]
pub fn root<F: Format>(x: Lane<F>, n: Lane<F>) -> Lane<F> {
    let high = 1.0 / n;
    let exponent = Wide { high, low: -excess(high, n, Lane::of(1.0)) * high };
    let logarithm = wide_log(x.abs()).mul(exponent);
    let is_negative = magnified(x).lt(0.0);
    let power = from_logarithm(choose(is_negative, -x, x), high, logarithm);
    choose(is_negative, choose(is_odd(n), -power, f64::NAN), power)
}

/// The cube root, for formats of `f64`: an estimate so short that its cube is exact, and a series in
/// what that cube misses.
#[cfg_attr(optimised, inline(always))]
pub fn cbrt<F: Format>(x: Lane<F>) -> Lane<F> {
    /// (1 − e)^(−⅓) = 1 + e `SERIES`(e)
    const SERIES: &[f64] = &[1.0 / 3.0, 2.0 / 9.0, 14.0 / 81.0, 35.0 / 243.0, 91.0 / 729.0];

    let (n, f) = split(x.abs());
    let third = Exponent::near(n, 1.0 / 3.0);
    let left = third.minus().mul_add(3.0, n);
    let cube = (f + 1.0) * Exponent::near(left, 1.0).power(0);
    let of_left = choose(left.lt(0.0), 1.0 / CBRT_TWO[0], choose(left.gt(0.0), CBRT_TWO, 1.0));
    let short =
        Lane::<F>::from_bits((f.polynomial(CBRT) * of_left).bits() & (F::Float::word(-1) << 36));
    let miss = (cube - short * short * short) / cube;
    let root = (short * miss).mul_add(miss.polynomial([SERIES; 2]), short) * third.power(0);
    let size = magnified(x.abs());
    choose(size.gt(0.0) & size.lt(f64::INFINITY), root.flip(x.bits()), x)
}

/// √(a² + b²), scaled by a power of two where a square would overflow or underflow.
#[cfg_attr(optimised, inline(always))]
pub fn hypot<F: Format>(a: Lane<F>, b: Lane<F>) -> Lane<F> {
    const LARGE: Constant = [two_to(400), two_to(40)];
    const SMALL: Constant = [two_to(-400), two_to(-40)];
    const UP: Constant = [two_to(700), two_to(90)];
    const DOWN: Constant = [two_to(-700), two_to(-90)];

    let (a, b) = (a.abs(), b.abs());
    let (larger, smaller) = (choose(a.gt(b), a, b), choose(a.gt(b), b, a));
    let scale = choose(larger.gt(LARGE), DOWN, choose(larger.lt(SMALL), UP, 1.0));
    let undo = choose(larger.gt(LARGE), UP, choose(larger.lt(SMALL), DOWN, 1.0));
    let (larger, smaller) = (larger * scale, smaller * scale);
    let length = larger.mul_add(larger, smaller * smaller).sqrt() * undo;
    choose(a.eq(f64::INFINITY) | b.eq(f64::INFINITY), f64::INFINITY, length)
}
