//! Sine, cosine and tangent.

use super::float::Float;

/// The magnitude of an angle, less n times the leading part of π/2.
struct Reduced<T: Float> {
    /// n, in the low bits.
    quadrant: T::Bits,
    minus_n: T,
    /// Exact and within about ±π/4, or NaN if the angle is too large.
    rough: T,
}

#[inline(always)]
fn reduce<T: Float>(x: T) -> Reduced<T> {
    let rounded = x.abs().mul_add(T::TWO_OVER_PI, T::ROUNDER);
    let minus_n = T::ROUNDER - rounded;
    let rough = minus_n.mul_add(T::HALF_PI[0], x.abs().only_if(x.abs() <= T::TRIG_LIMIT));
    Reduced { quadrant: rounded.bits(), minus_n, rough }
}

/// Negates `value` if the top bit of `sign` is set.
#[inline(always)]
fn flip<T: Float>(value: T, sign: T::Bits) -> T {
    T::from_bits(value.bits() ^ (sign & T::from(-0.0).bits()))
}

/// Sine and cosine from one range reduction.
#[inline(always)]
pub fn sin_cos<T: Float>(x: T) -> (T, T) {
    let Reduced { quadrant, minus_n, rough } = reduce(x);
    let rest = minus_n.mul_add(T::HALF_PI[2], minus_n.mul_add(T::HALF_PI[1], rough));
    let square = rest * rest;
    let sin = (rest * square).mul_add(square.polynomial(T::SIN), rest);
    let cos =
        square.mul_add(square.mul_add(square.polynomial(T::COS), T::from(-0.5)), T::from(1.0));
    let (sin, cos) = if T::is_odd(quadrant) { (cos, sin) } else { (sin, cos) };
    let lower_half = quadrant << (T::SIGN_BIT - 1);
    let left_half = lower_half ^ (quadrant << T::SIGN_BIT);
    (flip(sin, lower_half ^ x.bits()), flip(cos, left_half))
}

#[inline(always)]
pub fn sin<T: Float>(x: T) -> T {
    sin_cos(x).0
}

#[inline(always)]
pub fn cos<T: Float>(x: T) -> T {
    sin_cos(x).1
}

/// Divides r by r cot r, or the reverse in odd quadrants, so that only one side is approximated.
#[inline(always)]
pub fn tan<T: Float>(x: T) -> T {
    let Reduced { quadrant, minus_n, rough } = reduce(x);
    // The tangent magnifies errors in the angle: round `rest` only once, and square the unrounded sum.
    let high = rough + minus_n * T::HALF_PI[1];
    let low = minus_n.mul_add(T::HALF_PI[2], minus_n.mul_add(T::HALF_PI[1], rough - high));
    let rest = high + low;
    let square = high.mul_add(high, (high + rest) * low);
    let r_cot = square.mul_add(square.polynomial(T::COT), T::from(1.0));
    let (top, bottom) = if T::is_odd(quadrant) { (r_cot, rest) } else { (rest, r_cot) };
    flip(top / bottom, (quadrant << T::SIGN_BIT) ^ x.bits())
}
