//! Exactly defined operations, in a form for vectors. They give the bits of [`ops`](crate::number::ops).

use super::constants::POWERS_OF_TEN;
use super::exp::Exponent;
use super::lane::{Constant, Float, Format, Lane, ROUNDER, choose, two_to};

/// Rounds down.
#[inline(always)]
pub fn floor<F: Format>(x: Lane<F>) -> Lane<F> {
    x.floor()
}

/// Rounds up.
#[inline(always)]
pub fn ceil<F: Format>(x: Lane<F>) -> Lane<F> {
    -(-x).floor()
}

/// Rounds towards zero.
#[inline(always)]
pub fn trunc<F: Format>(x: Lane<F>) -> Lane<F> {
    x.trunc()
}

/// Rounds halves away from zero.
#[inline(always)]
pub fn round<F: Format>(x: Lane<F>) -> Lane<F> {
    const BELOW_HALF: Constant = [0.5_f64.next_down(), 0.5_f32.next_down() as f64];
    (x + Lane::of(BELOW_HALF).flip(x.bits())).trunc()
}

/// The entry at a whole `index`, or the last if there is none.
#[inline(always)]
fn entry<F: Format>(table: &[f64], index: Lane<F>) -> Lane<F> {
    let last = table.len() - 1;
    let index =
        F::Float::masked((choose(index < last as f64, index, last as f64) + ROUNDER).bits(), 511);
    Lane::of(table[index.min(last)])
}

/// Whether the whole part of a / b may be too long for the type. [`rem`] does not take such pairs.
#[inline(always)]
pub fn is_huge_quotient<F: Format>(a: Lane<F>, b: Lane<F>) -> bool {
    (a.abs() > b.abs() * [two_to(53), two_to(24)]) & (b != 0.0)
}

/// The remainder, with the sign of `a`.
#[inline(always)]
pub fn rem<F: Format>(a: Lane<F>, b: Lane<F>) -> Lane<F> {
    const { assert!(F::FUSED, "only a fused multiply-add leaves the exact remainder") };
    let (dividend, divisor) = (a.abs(), b.abs());
    let rest = (-(dividend / divisor).trunc()).mul_add(divisor, dividend);
    // The quotient may have been rounded up to the next whole number.
    choose(dividend < divisor, a, choose(rest < 0.0, rest + divisor, rest).copysign(a))
}

/// Whether 2^n may not be a normal number. [`shl`] does not take such an n.
#[inline(always)]
pub fn is_far_shift<F: Format>(_: Lane<F>, n: Lane<F>) -> bool {
    n.abs() >= f64::from(F::Float::BIAS)
}

/// x 2^trunc(n)
#[inline(always)]
pub fn shl<F: Format>(x: Lane<F>, n: Lane<F>) -> Lane<F> {
    x * choose(n.abs() >= 0.0, Exponent::near(n.trunc(), 1.0).power(0), n)
}

/// Rounds to decimal places.
#[inline(always)]
pub fn roundn<F: Format>(x: Lane<F>, places: Lane<F>) -> Lane<F> {
    let places = places.floor();
    let scale = choose(places.abs() >= 0.0, entry(&POWERS_OF_TEN, places.abs()), places);
    let scaled = choose(places < 0.0, x / scale, x * scale);
    let units = round(scaled);
    let overflows = (scale == f64::INFINITY) | (scaled.abs() == f64::INFINITY);
    let coarse = choose(units == 0.0, units, units * scale);
    choose(places < 0.0, coarse, choose(overflows, x, units / scale))
}

/// The factorial of the whole part.
#[inline(always)]
pub fn fact<F: Format>(n: Lane<F>) -> Lane<F> {
    /// The running products in `f64` and in `f32`, up to the first that overflows both.
    static FACTORIALS: [[f64; 172]; 2] = {
        let (mut products, mut n) = ([[1.0; 172]; 2], 1);
        while n < 172 {
            products[0][n] = products[0][n - 1] * n as f64;
            products[1][n] = (products[1][n - 1] as f32 * n as f32) as f64;
            n += 1;
        }
        products
    };
    choose(n >= 0.0, entry(&FACTORIALS[F::Float::COLUMN], n.floor()), f64::NAN)
}

/// The bits that two whole numbers share in two's complement, or NaN where an `f64` has gaps.
#[inline(always)]
pub fn bit_and<F: Format<Float = f64>>(a: Lane<F>, b: Lane<F>) -> Lane<F> {
    /// AVX2 cannot convert 64-bit integers, so each half goes into the low bits of a float.
    #[inline(always)]
    fn unsigned_and<F: Format>(a: Lane<F>, b: Lane<F>) -> Lane<F> {
        Lane::from_bits((a + ROUNDER).bits() & (b + ROUNDER).bits()) - ROUNDER
    }
    #[inline(always)]
    fn halves<F: Format>(x: Lane<F>) -> (Lane<F>, Lane<F>, bool) {
        let high = (x * two_to(-32)).floor();
        let is_valid = (x >= -two_to(53)) & (x < two_to(53)) & (x.floor() == x);
        (choose(high < 0.0, high + two_to(32), high), high.mul_add(-two_to(32), x), is_valid)
    }

    let ((a_high, a_low, a_is_valid), (b_high, b_low, b_is_valid)) = (halves(a), halves(b));
    let high = unsigned_and(a_high, b_high) - choose::<F>((a < 0.0) & (b < 0.0), two_to(32), 0.0);
    choose(a_is_valid & b_is_valid, high.mul_add(two_to(32), unsigned_and(a_low, b_low)), f64::NAN)
}
