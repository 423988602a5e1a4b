//! The gamma function.

use super::constants::{LN_SQRT_TWO_PI, PI, STIRLING};
use super::exp::{Exponent, exp_parts};
use super::format::Format;
use super::lane::{Lane, SQUARE_VANISHES, choose};
use super::log::wide_log;
use super::trig::Angle;
use super::wide::Wide;

/// ln Γ(x) by Stirling's series, from 8 up.
#[cfg_attr(optimised, inline(always))]
fn log_gamma<F: Format>(x: Wide<F>) -> Wide<F> {
    let (logarithm, r) = (wide_log(x.high), 1.0 / x.high);
    let slope = r.mul_add(-0.5, logarithm.high);
    let series = Wide { high: r * (r * r).polynomial(STIRLING), low: x.low * slope };
    let head = logarithm.scale(x.high - 0.5).add_smaller(Wide::exact(-x.high));
    head.add_smaller(Wide::constant(LN_SQRT_TWO_PI).add_smaller(series))
}

/// x (x + 1) … (x + 7), with the factors paired from both ends.
#[cfg_attr(optimised, inline(always))]
fn rising_product<F: Format>(x: Lane<F>) -> Wide<F> {
    let outer = Wide::sum(7.0, x).scale(x);
    let first = outer.mul(Wide::exact(6.0).add_smaller(outer));
    first.mul(Wide::exact(10.0).add_smaller(outer).mul(Wide::exact(12.0).add_smaller(outer)))
}

/// The gamma function, for formats of `f64`. Below zero, Γ(−a) = −π / (a sin(πa) Γ(a)).
#[cfg_attr(optimised, inline(always))]
pub fn tgamma<F: Format>(x: Lane<F>) -> Lane<F> {
    /// Beyond this, the result is infinity or zero.
    const LIMIT: f64 = 200.0;

    let a = x.abs().at_most(LIMIT);
    let (is_small, is_negative) = (a.lt(8.0), x.lt(0.0));
    let (n, gamma) =
        exp_parts(log_gamma(Wide::choose(is_small, Wide::sum(8.0, a), Wide::exact(a))));
    let product = Wide::choose(is_small, rising_product(a), Wide::exact(1.0));
    let mirror = Angle::half_turns(x.abs()).wide_sin().scale(-a);
    let top = Wide::choose(is_negative, product.mul(Wide::constant(PI)), gamma);
    let bottom = Wide::choose(is_negative, gamma.mul(mirror), product);
    let n = Exponent::near(n.minus(), choose(is_negative, 1.0, -1.0));
    let result = choose(a.lt(SQUARE_VANISHES), 1.0 / x, n.scale(top.div(bottom).round()));
    choose(is_negative & x.trunc().eq(x), f64::NAN, result)
}
