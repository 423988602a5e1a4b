//! The error function, its complement and its inverse.

use super::constants::{ERF_LARGE, ERF_SMALL, ERFC, ERFINV, HALF_SQRT_PI};
use super::exp::{Exponent, exp_parts, moderate_exp};
use super::format::Format;
use super::lane::{Constant, Lane, choose};
use super::log::log;
use super::wide::Wide;

/// erf(x) / x − 1, up to 1.
#[cfg_attr(optimised, inline(always))]
fn series<F: Format>(x: Lane<F>) -> Lane<F> {
    (x * x).polynomial(ERF_SMALL)
}

/// erfc x as a power of two and a factor, from ½ up.
#[cfg_attr(optimised, inline(always))]
fn erfc_parts<F: Format>(x: Lane<F>) -> (Exponent<F>, Wide<F>) {
    let (n, bell) = exp_parts(Wide::product(x, x).negated());
    let level = Wide::sum(1.25, ((x - 4.0) / (x + 4.0)).polynomial(ERFC));
    (n, bell.mul(level.div(Wide::sum(x + x, 1.0))))
}

/// The error function.
#[cfg_attr(optimised, inline(always))]
pub fn erf<F: Format>(x: Lane<F>) -> Lane<F> {
    const IS_ONE: Constant = [6.0, 4.0];

    let a = x.abs().at_most(IS_ONE);
    let large = 1.0 - moderate_exp((a - 1.0).polynomial(ERF_LARGE));
    choose(a.ge(1.0), large, a.mul_add(series(a), a)).copysign(x)
}

/// 1 − erf(x)
#[cfg_attr(optimised, inline(always))]
pub fn erfc<F: Format>(x: Lane<F>) -> Lane<F> {
    const IS_ZERO: Constant = [27.3, 10.1];

    let (n, factor) = erfc_parts(x.abs().at_most(IS_ZERO));
    let tail = n.scale(choose(x.abs().gt(IS_ZERO), 0.0, factor.round()));
    let head = Wide::sum(1.0, -x);
    let small = head.high + (-x).mul_add(series(x), head.low);
    choose(x.abs().ge(0.5), choose(x.lt(0.0), 2.0 - tail, tail), small)
}

/// The inverse of the error function: an estimate, and one step of third order.
#[cfg_attr(optimised, inline(always))]
pub fn erfinv<F: Format>(x: Lane<F>) -> Lane<F> {
    let a = x.abs();
    let y = a * (log((1.0 - a) * (1.0 + a)).abs().sqrt() - 3.0).polynomial(ERFINV);
    let (n, factor) = erfc_parts(y);
    let miss_of_large = factor.low.mul_add(n.power(0), factor.high.mul_add(n.power(0), a - 1.0));
    let miss = choose(y.gt(0.625), miss_of_large, (-y).mul_add(series(y), a - y));
    let step = miss * (moderate_exp(y * y) * HALF_SQRT_PI);
    choose(a.eq(1.0), f64::INFINITY, y + (y * step).mul_add(step, step)).copysign(x)
}
