//! Powers and roots.

use super::constants::THIRD;
use super::exp::exp_of_wide;
use super::lane::{Constant, Format, Lane, choose, two_to};
use super::log::wide_log;
use super::wide::{Wide, excess};

#[inline(always)]
fn is_odd<F: Format>(x: Lane<F>) -> bool {
    let half = x * 0.5;
    (half - half.trunc()).abs() == 0.5
}

/// `base` to the power of `exponent`, given the logarithm of the result's magnitude.
#[inline(always)]
fn from_logarithm<F: Format>(base: Lane<F>, exponent: Lane<F>, logarithm: Wide<F>) -> Lane<F> {
    let is_whole = exponent.trunc() == exponent;
    let is_one = (exponent == 0.0) | (base == 1.0) | ((base == -1.0) & is_whole);
    let is_complex = (base < 0.0) & (base > f64::NEG_INFINITY) & !is_whole;
    let magnitude = choose(is_one, 1.0, choose(is_complex, f64::NAN, exp_of_wide(logarithm)));
    choose(is_odd(exponent), magnitude.flip(base.bits()), magnitude)
}

/// `base` to the power of `exponent`.
#[inline(always)]
pub fn pow<F: Format>(base: Lane<F>, exponent: Lane<F>) -> Lane<F> {
    from_logarithm(base, exponent, wide_log(base.abs()).scale(exponent))
}

/// The `n`th root.
#[inline(always)]
pub fn root<F: Format>(x: Lane<F>, n: Lane<F>) -> Lane<F> {
    let high = 1.0 / n;
    let exponent = Wide { high, low: -excess(high, n, Lane::of(1.0)) * high };
    let logarithm = wide_log(x.abs()).times(exponent);
    let power = from_logarithm(choose(x < 0.0, -x, x), high, logarithm);
    choose(x < 0.0, choose(is_odd(n), -power, f64::NAN), power)
}

/// The cube root.
#[inline(always)]
pub fn cbrt<F: Format>(x: Lane<F>) -> Lane<F> {
    exp_of_wide(wide_log(x.abs()).times(Wide::constant(THIRD))).copysign(x)
}

/// √(a² + b²), scaled by a power of two where a square would overflow or underflow.
#[inline(always)]
pub fn hypot<F: Format>(a: Lane<F>, b: Lane<F>) -> Lane<F> {
    const LARGE: Constant = [two_to(400), two_to(40)];
    const SMALL: Constant = [two_to(-400), two_to(-40)];
    const UP: Constant = [two_to(700), two_to(90)];
    const DOWN: Constant = [two_to(-700), two_to(-90)];

    let (a, b) = (a.abs(), b.abs());
    let (larger, smaller) = (choose(a > b, a, b), choose(a > b, b, a));
    let scale = choose(larger > LARGE, DOWN, choose::<F>(larger < SMALL, UP, 1.0));
    let undo = choose(larger > LARGE, UP, choose::<F>(larger < SMALL, DOWN, 1.0));
    let (larger, smaller) = (larger * scale, smaller * scale);
    let length = larger.mul_add(larger, smaller * smaller).sqrt() * undo;
    choose((a == f64::INFINITY) | (b == f64::INFINITY), f64::INFINITY, length)
}
