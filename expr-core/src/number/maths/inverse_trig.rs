//! Arc sine, cosine and tangent. Each is a multiple of π/4 and the function of a number within ±½.

use super::constants::{ASIN, ATAN, QUARTER_PI};
use super::format::Format;
use super::lane::{Lane, Mask, choose, two_to};
use super::wide::Wide;

/// `eighths` π/4 + r + r `series`
#[cfg_attr(optimised, inline(always))]
fn angle<F: Format>(eighths: Lane<F>, r: Lane<F>, series: Lane<F>) -> Lane<F> {
    let quarter_pi = Wide::<F>::constant(QUARTER_PI);
    let head = Wide::sum(eighths * quarter_pi.high, r);
    head.high + r.mul_add(series, eighths.mul_add(quarter_pi.low, head.low))
}

/// Whether |x| is above ½. Then r (1 + series) is acos |x|, which is 2 asin √((1 − |x|) / 2), and
/// otherwise it is asin |x|.
#[cfg_attr(optimised, inline(always))]
fn reduce_sine<F: Format>(x: Lane<F>) -> (Mask<F>, Lane<F>, Lane<F>) {
    let is_large = x.abs().gt(0.5);
    let half_gap = x.abs().mul_add(-0.5, 0.5);
    let square = choose(is_large, half_gap, x * x);
    (is_large, choose(is_large, half_gap.sqrt() * 2.0, x.abs()), square * square.polynomial(ASIN))
}

/// The arc sine.
#[cfg_attr(optimised, inline(always))]
pub fn asin<F: Format>(x: Lane<F>) -> Lane<F> {
    let (is_large, r, series) = reduce_sine(x);
    angle(choose(is_large, 2.0, 0.0), choose(is_large, -r, r), series).copysign(x)
}

/// The arc cosine.
#[cfg_attr(optimised, inline(always))]
pub fn acos<F: Format>(x: Lane<F>) -> Lane<F> {
    let (is_large, r, series) = reduce_sine(x);
    let eighths = choose(is_large, choose(x.lt(0.0), 4.0, 0.0), 2.0);
    angle(eighths, choose(is_large, r, -r).flip(x.bits()), series)
}

#[cfg_attr(optimised, inline(always))]
fn with_atan<F: Format>(eighths: Lane<F>, r: Lane<F>) -> Lane<F> {
    let square = r * r;
    angle(eighths, r, square * square.polynomial(ATAN))
}

/// The arc tangent.
#[cfg_attr(optimised, inline(always))]
pub fn atan<F: Format>(x: Lane<F>) -> Lane<F> {
    let a = x.abs();
    let (is_middling, is_large) = (a.gt(0.5), a.gt(2.0));
    let top = choose(is_large, -1.0, choose(is_middling, a - 1.0, a));
    let bottom = choose(is_large, a, choose(is_middling, a + 1.0, 1.0));
    with_atan(choose(is_large, 2.0, choose(is_middling, 1.0, 0.0)), top / bottom).copysign(x)
}

/// The angle of the point (x, y).
#[cfg_attr(optimised, inline(always))]
pub fn atan2<F: Format>(y: Lane<F>, x: Lane<F>) -> Lane<F> {
    let is_steep = y.abs().gt(x.abs());
    let (small, large) = (choose(is_steep, x.abs(), y.abs()), choose(is_steep, y.abs(), x.abs()));
    let is_diagonal = small.ge(large * 0.5) & small.gt(0.0);
    // Halved where the sum could overflow, and magnified where the difference could be subnormal.
    let scale = choose(large.gt(1.0), 0.5, two_to(60));
    let top = choose(is_diagonal, small * scale - large * scale, small);
    let bottom = choose(is_diagonal, small.mul_add(scale, large * scale), large);
    // Two zeros or two infinities have an angle, though no quotient.
    let r = choose(small.eq(large), 0.0, top / bottom);
    let eighths = choose(is_diagonal, 1.0, 0.0);
    let (eighths, r) = (choose(is_steep, 2.0 - eighths, eighths), choose(is_steep, -r, r));
    let is_left = Lane::<F>::of(1.0).flip(x.bits()).lt(0.0);
    with_atan(choose(is_left, 4.0 - eighths, eighths), r.flip(x.bits())).copysign(y)
}
