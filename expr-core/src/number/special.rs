//! Primitives that every number type computes in `f64`. They use only `libm`, so their bits are the
//! same on every platform.

use core::f64::consts::TAU;

use libm::{exp, fabs, fmod, lgamma_r, log, log1p, pow, sqrt, tgamma, trunc};

/// The highest order of a Bessel function. The time that one takes grows with its order.
pub const HIGHEST_ORDER: f64 = 1000.0;

/// From here on, [`stirling_rest`] is as exact as an `f64`.
const LARGE: f64 = 10.0;

/// What Stirling's formula leaves out of `lgamma(x)`.
fn stirling_rest(x: f64) -> f64 {
    /// B(2k) / (2k (2k - 1)) for the Bernoulli numbers B, from k = 7 down.
    const SERIES: [f64; 7] = [
        1.0 / 156.0,
        -691.0 / 360360.0,
        1.0 / 1188.0,
        -1.0 / 1680.0,
        1.0 / 1260.0,
        -1.0 / 360.0,
        1.0 / 12.0,
    ];
    SERIES.into_iter().fold(0.0, |rest, coefficient| rest / (x * x) + coefficient) / x
}

/// Where the processor takes a subnormal number for zero, the sum makes it zero. `libm` would take
/// it for zero in some steps only.
pub(super) fn lgamma(x: f64) -> f64 {
    libm::lgamma(x + 0.0)
}

/// `gamma(a) gamma(b) / gamma(a + b)`. For large arguments the three would overflow, and their
/// logarithms cancel, so there the large terms of Stirling's formula are cancelled by algebra.
pub(super) fn beta(a: f64, b: f64) -> f64 {
    /// The gamma function of anything smaller in magnitude is a normal `f64`.
    const IN_RANGE: f64 = 170.0;
    let (low, high, sum) = (a.min(b), a.max(b), a + b);
    let is_pole = |x: f64| x <= 0.0 && trunc(x) == x;
    if sum.is_nan() {
        sum
    } else if sum == f64::INFINITY && low > 0.0 {
        0.0
    } else if low >= LARGE {
        let rest = stirling_rest(low) + stirling_rest(high) - stirling_rest(sum);
        sqrt(TAU / high) * exp(rest + (low - 0.5) * log(low / sum) - high * log1p(low / high))
    } else if low > -LARGE && high.min(sum) >= LARGE {
        let rest = stirling_rest(high) - stirling_rest(sum);
        tgamma(low) * exp(rest + low - (high - 0.5) * log1p(low / high)) * pow(sum, -low)
    } else if is_pole(low) || is_pole(high) {
        if low == 0.0 { f64::INFINITY } else { f64::NAN }
    } else if is_pole(sum) {
        0.0
    } else if fabs(low) + fabs(high) < IN_RANGE {
        tgamma(low) * (tgamma(high) / tgamma(sum))
    } else {
        let [low, high, sum] = [low, high, sum].map(lgamma_r);
        f64::from(low.1 * high.1 * sum.1) * exp(low.0 + high.0 - sum.0)
    }
}

/// A Bessel function of a whole order. Derivatives need some orders above the highest.
pub(super) fn bessel(function: fn(i32, f64) -> f64, order: f64, x: f64) -> f64 {
    let is_valid = trunc(order) == order && fabs(order) <= 2.0 * HIGHEST_ORDER;
    if is_valid { function(order as i32, x) } else { f64::NAN }
}

/// The greatest common divisor of two whole numbers, or else NaN.
pub(super) fn gcd(a: f64, b: f64) -> f64 {
    if ![a, b].into_iter().all(|x| x.is_finite() && trunc(x) == x) {
        return f64::NAN;
    }
    let (mut a, mut b) = (fabs(a), fabs(b));
    while b != 0.0 {
        (a, b) = (b, fmod(a, b));
    }
    a
}

/// The bits that two whole numbers share in two's complement, or NaN where an `f64` has gaps.
pub(super) fn bit_and(a: f64, b: f64) -> f64 {
    const LIMIT: f64 = (1u64 << 53) as f64;
    let is_valid = [a, b].into_iter().all(|x| (-LIMIT..LIMIT).contains(&x) && trunc(x) == x);
    if is_valid { (a as i64 & b as i64) as f64 } else { f64::NAN }
}
