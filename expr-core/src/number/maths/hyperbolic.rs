//! The hyperbolic functions and their inverses.

use super::constants::{COSH, COTH, LOG2_E, SINH};
use super::exp::{Exponent, reduce};
use super::format::Format;
use super::lane::{CUBE_VANISHES, Constant, Lane, Mask, choose, two_to};
use super::log::{log_of_wide, unless_special};
use super::wide::Wide;

/// Above this, e^−x is lost beside e^x.
const ONE_SIDED: f64 = 20.0;

/// Above this, 1 is lost beside x².
const SQUARE_DOMINATES: Constant = [two_to(27), two_to(13)];

/// sinh |x| and cosh x, by the addition formulas for n ln 2 + r. They need no division.
#[cfg_attr(optimised, inline(always))]
fn sinh_cosh<F: Format>(x: Lane<F>) -> (Lane<F>, Lane<F>) {
    const OVERFLOWS: Constant = [710.6, 89.5];

    let (n, r) = reduce(Wide::exact(x.abs().at_most(OVERFLOWS)));
    // Halved, since 2ⁿ⁻¹ overflows before the result does.
    let (rising, falling) = (n.power(-2), choose(x.abs().lt(ONE_SIDED), n.inverse_power(-2), 0.0));
    let (sinh_n, cosh_n) = (rising - falling, rising + falling);
    let (rounded, square) = (r.round(), r.round() * r.round());
    let odd = (rounded * square).mul_add(square.polynomial(SINH), r.low);
    let even = square * square.polynomial(COSH);
    let sinh = sinh_n + cosh_n.mul_add(r.high, cosh_n.mul_add(odd, sinh_n * even));
    let lost = (rising - cosh_n) + falling;
    let cosh = cosh_n + sinh_n.mul_add(r.high, sinh_n.mul_add(odd, cosh_n.mul_add(even, lost)));
    (sinh * 2.0, cosh * 2.0)
}

/// The hyperbolic sine.
#[cfg_attr(optimised, inline(always))]
pub fn sinh<F: Format>(x: Lane<F>) -> Lane<F> {
    choose(x.abs().lt(CUBE_VANISHES), x, sinh_cosh(x).0.flip(x.bits()))
}

/// The hyperbolic cosine.
#[cfg_attr(optimised, inline(always))]
pub fn cosh<F: Format>(x: Lane<F>) -> Lane<F> {
    sinh_cosh(x).1
}

/// The hyperbolic tangent.
///
/// With r coth r = 1 + w, tanh r is r − r w / (1 + w), and e^2r is (1 + w + r) / (1 + w − r). So one
/// polynomial and one division serve both a small x and, through 1 − 2 / (e^2x + 1), a large one.
#[cfg_attr(optimised, inline(always))]
pub fn tanh<F: Format>(x: Lane<F>) -> Lane<F> {
    let a = x.abs().at_most(ONE_SIDED);
    let is_small = a.lt(0.625);
    let n = Exponent::near(a, Wide::<F>::constant(LOG2_E).high * 2.0);
    let r = choose(is_small, a, n.rest_of(Wide::exact(a + a)).round() * 0.5);
    let square = r * r;
    let w = square * square.polynomial(COTH);
    let (power, falling) = (n.power(-1), w - r);
    let sum = power.mul_add(w + r, falling * 0.5) + (power + 0.5);
    let quotient = choose(is_small, a * w, falling + 1.0) / choose(is_small, w + 1.0, sum);
    (choose(is_small, a, 1.0) - quotient).copysign(x)
}

/// ln(a + √(a² + `addend`)), where the addend is ±1.
#[cfg_attr(optimised, inline(always))]
fn area<F: Format>(a: Lane<F>, addend: f64) -> Lane<F> {
    let root = Wide::exact(addend).add_smaller(Wide::product(a, a)).normalised().sqrt();
    let sum = match addend > 0.0 {
        true => root.add_smaller(Wide::exact(a)),
        false => Wide::exact(a).add_smaller(root),
    };
    let is_large = a.gt(SQUARE_DOMINATES);
    log_of_wide(Wide::choose(is_large, Wide::exact(a), sum), is_large)
}

/// The inverse hyperbolic sine.
#[cfg_attr(optimised, inline(always))]
pub fn asinh<F: Format>(x: Lane<F>) -> Lane<F> {
    let a = x.abs();
    choose(a.ge(CUBE_VANISHES) & a.lt(f64::INFINITY), area(a, 1.0).flip(x.bits()), x)
}

/// The inverse hyperbolic cosine.
#[cfg_attr(optimised, inline(always))]
pub fn acosh<F: Format>(x: Lane<F>) -> Lane<F> {
    choose(x.lt(1.0), f64::NAN, choose(x.lt(f64::INFINITY), area(x, -1.0), x))
}

/// The inverse hyperbolic tangent.
#[cfg_attr(optimised, inline(always))]
pub fn atanh<F: Format>(x: Lane<F>) -> Lane<F> {
    let a = x.abs();
    let ratio = Wide::sum(1.0, a).div(Wide::sum(1.0, -a));
    let magnitude = unless_special(ratio.high, log_of_wide(ratio, Mask::never())) * 0.5;
    choose(a.lt(CUBE_VANISHES), x, choose(a.gt(1.0), f64::NAN, magnitude.flip(x.bits())))
}
