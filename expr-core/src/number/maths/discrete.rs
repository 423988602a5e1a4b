//! Exactly defined operations, in a form for vectors. They give the bits of [`ops`](crate::number::ops).

use super::constants::POWERS_OF_TEN;
use super::exp::Exponent;
use super::format::{Float, Format};
use super::lane::{Constant, Lane, Mask, ROUNDER, choose, two_to};

/// Rounds down.
#[cfg_attr(optimised, inline(always))]
pub fn floor<F: Format>(x: Lane<F>) -> Lane<F> {
    x.floor()
}

/// Rounds up.
#[cfg_attr(optimised, inline(always))]
pub fn ceil<F: Format>(x: Lane<F>) -> Lane<F> {
    -(-x).floor()
}

/// Rounds towards zero.
#[cfg_attr(optimised, inline(always))]
pub fn trunc<F: Format>(x: Lane<F>) -> Lane<F> {
    x.trunc()
}

/// Rounds halves away from zero.
#[cfg_attr(optimised, inline(always))]
pub fn round<F: Format>(x: Lane<F>) -> Lane<F> {
    const BELOW_HALF: Constant = [0.5_f64.next_down(), 0.5_f32.next_down() as f64];
    (x + Lane::of(BELOW_HALF).flip(x.bits())).trunc()
}

/// Whether the whole part of a / b may be too long for the type. [`rem`] does not take such pairs.
#[cfg_attr(optimised, inline(always))]
pub fn is_huge_quotient<F: Format>(a: Lane<F>, b: Lane<F>) -> bool {
    !(!a.abs().gt(b.abs() * [two_to(53), two_to(24)]) | b.eq(0.0)).all()
}

/// The remainder, with the sign of `a`.
#[cfg_attr(optimised, inline(always))]
pub fn rem<F: Format>(a: Lane<F>, b: Lane<F>) -> Lane<F> {
    const { assert!(F::FUSED, "only a fused multiply-add leaves the exact remainder") };
    let (dividend, divisor) = (a.abs(), b.abs());
    let rest = (-(dividend / divisor).trunc()).mul_add(divisor, dividend);
    // The quotient may have been rounded up to the next whole number.
    choose(dividend.lt(divisor), a, choose(rest.lt(0.0), rest + divisor, rest).copysign(a))
}

/// Whether 2^n may not be a normal number. [`shl`] does not take such an n.
#[cfg_attr(optimised, inline(always))]
pub fn is_far_shift<F: Format>(_: Lane<F>, n: Lane<F>) -> bool {
    !n.abs().lt(f64::from(F::Float::BIAS)).all()
}

/// x 2^trunc(n)
#[cfg_attr(optimised, inline(always))]
pub fn shl<F: Format>(x: Lane<F>, n: Lane<F>) -> Lane<F> {
    x * Exponent::near(n.trunc(), 1.0).power(0)
}

/// Whether 10^places may not be exact. [`roundn`] does not take so many.
#[cfg_attr(optimised, inline(always))]
pub fn is_far_place<F: Format>(_: Lane<F>, places: Lane<F>) -> bool {
    !places.abs().le([22.0, 10.0]).all()
}

/// Rounds to decimal places.
#[cfg_attr(optimised, inline(always))]
pub fn roundn<F: Format>(x: Lane<F>, places: Lane<F>) -> Lane<F> {
    let count = (places.floor().abs() + ROUNDER).bits();
    let (mut scale, mut bit) = (Lane::<F>::of(1.0), 0);
    while bit < 5 {
        scale = scale * choose::<F>(Mask::if_odd(count >> bit), POWERS_OF_TEN[1 << bit], 1.0);
        bit += 1;
    }
    let is_coarse = places.lt(0.0);
    let scaled = choose(is_coarse, x / scale, x * scale);
    let fine = choose(scaled.abs().eq(f64::INFINITY), x, round(scaled) / scale);
    choose(is_coarse, round(scaled) * scale, fine)
}

/// The bits that two whole numbers share in two's complement, or NaN where an `f64` has gaps. It
/// is for formats of `f64`.
#[cfg_attr(optimised, inline(always))]
pub fn bit_and<F: Format>(a: Lane<F>, b: Lane<F>) -> Lane<F> {
    /// AVX2 cannot convert 64-bit integers, so each half goes into the low bits of a float.
    #[cfg_attr(optimised, inline(always))]
    fn unsigned_and<F: Format>(a: Lane<F>, b: Lane<F>) -> Lane<F> {
        Lane::from_bits((a + ROUNDER).bits() & (b + ROUNDER).bits()) - ROUNDER
    }
    #[cfg_attr(optimised, inline(always))]
    fn halves<F: Format>(x: Lane<F>) -> (Lane<F>, Lane<F>, Mask<F>) {
        let high = (x * two_to(-32)).floor();
        let is_valid = x.ge(-two_to(53)) & x.lt(two_to(53)) & x.floor().eq(x);
        (choose(high.lt(0.0), high + two_to(32), high), high.mul_add(-two_to(32), x), is_valid)
    }

    let ((a_high, a_low, a_is_valid), (b_high, b_low, b_is_valid)) = (halves(a), halves(b));
    let high = unsigned_and(a_high, b_high) - choose(a.lt(0.0) & b.lt(0.0), two_to(32), 0.0);
    choose(a_is_valid & b_is_valid, high.mul_add(two_to(32), unsigned_and(a_low, b_low)), f64::NAN)
}
