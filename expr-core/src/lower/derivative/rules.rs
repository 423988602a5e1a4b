//! The derivative of each primitive. A rule is linear in `d`, and in its products and quotients
//! zero times anything is zero.
//!
//! That must not hide an overflow. Where a function levels off, as `atan` does, its rule multiplies
//! `d` by the slope, so an infinite operand gives zero. Where it grows without bound, as `log` does,
//! its rule makes the slope NaN for an infinite operand: see [`finite`].

use crate::collections::MapEach;
use crate::eval::vector::Reduction;
use crate::ir::Literal;
use crate::lower::Term;
use crate::number::{Binary, Unary, portable_binary, portable_unary};

use Binary::{Eq, Shl};
use Unary::{Abs, Cos, CosDegrees, Cosh, Exp, Log, Sin, SinDegrees, Sinh, Sqrt, Tan, Trunc};

pub(super) type Rule = for<'a> fn(&[Term<'a>]) -> Term<'a>;

/// A rule whose terms have names.
macro_rules! rule {
    (|$($name:pat_param),+| $body:expr) => {{
        fn rule<'a>(terms: &[Term<'a>]) -> Term<'a> {
            let [$($name),+, ..] = *terms else { unreachable!("a rule is given all its terms") };
            $body
        }
        rule
    }};
}

/// From the operand `x`, the result `y` and the operand's derivative `d`. None for a step function.
pub(super) fn unary(op: Unary) -> Option<Rule> {
    Some(match op {
        portable_unary!() => return unary(op.platform()),
        Unary::Floor | Unary::Ceil | Trunc | Unary::Round | Unary::Fact => return None,
        Unary::Re => rule!(|_, _, d| d.apply(Unary::Re)),
        Unary::Im => rule!(|_, _, d| d.apply(Unary::Im)),
        Unary::Conj => rule!(|_, _, d| d.apply(Unary::Conj)),
        Unary::TimesI => rule!(|_, _, d| d.apply(Unary::TimesI)),
        Unary::Neg => rule!(|_, _, d| -d),
        Abs => rule!(|x, _, d| (x.number(0.0).below(x) - x.below(0.0)) * d),
        Sqrt | Unary::PowHalf => rule!(|_, y, d| d / (finite(y) * 2.0)),
        Exp => rule!(|_, y, d| y * d),
        Unary::Exp2 => rule!(|x, y, d| y * x.number(2.0).apply(Log) * d),
        Unary::Expm1 => rule!(|x, _, d| x.apply(Exp) * d),
        Log => rule!(|x, _, d| d / finite(x)),
        Unary::Log1p => rule!(|x, _, d| d / (finite(x) + 1.0)),
        Unary::Log2 => rule!(|x, _, d| log_slope(x, x.number(2.0), d)),
        Unary::Log10 => rule!(|x, _, d| log_slope(x, x.number(10.0), d)),
        Sin => rule!(|x, _, d| x.apply(Cos) * d),
        Cos => rule!(|x, _, d| -(x.apply(Sin) * d)),
        Tan => rule!(|_, y, d| (y * y + 1.0) * d),
        SinDegrees => rule!(|x, _, d| x.apply(CosDegrees) * degree(x) * d),
        CosDegrees => rule!(|x, _, d| -(x.apply(SinDegrees) * degree(x) * d)),
        Unary::TanDegrees => rule!(|x, y, d| (y * y + 1.0) * degree(x) * d),
        Unary::ToDegrees => rule!(|x, _, d| x.number(180.0) / x.literal(Literal::Pi) * d),
        Unary::Sinc => rule!(|x, y, d| sinc_slope(x, y) * d),
        Unary::Asin => rule!(|x, _, d| d / one_minus_square(x).apply(Sqrt)),
        Unary::Acos => rule!(|x, _, d| -d / one_minus_square(x).apply(Sqrt)),
        Unary::Atan => rule!(|x, _, d| reciprocal(x * x + 1.0) * d),
        Sinh => rule!(|x, _, d| x.apply(Cosh) * d),
        Cosh => rule!(|x, _, d| x.apply(Sinh) * d),
        Unary::Tanh => rule!(|x, _, d| reciprocal(x.apply(Cosh).pow(2.0)) * d),
        Unary::Asinh => rule!(|x, _, d| d / finite(x).with(Binary::Hypot, 1.0)),
        Unary::Acosh => rule!(|x, _, d| d / root_of_square_minus_one(finite(x))),
        Unary::Atanh => rule!(|x, _, d| d / one_minus_square(x)),
        Unary::Erf => rule!(|x, _, d| erf_slope(x) * d),
        Unary::Erfc => rule!(|x, _, d| -erf_slope(x) * d),
        Unary::Tgamma => rule!(|x, y, d| y * digamma(x) * d),
        Unary::Lgamma => rule!(|x, _, d| digamma(x) * d),
        Unary::Cbrt => rule!(|_, y, d| d / (finite(y).pow(2.0) * 3.0)),
        Unary::Erfinv => rule!(|_, y, d| d / erf_slope(y)),
    })
}

/// The same for complex numbers. What has no complex derivative has that along the real axis.
pub(super) fn complex_unary(op: Unary) -> Option<Rule> {
    Some(match op.platform() {
        Abs => rule!(|x, y, d| y.select((x.apply(Unary::Conj) / y * d).apply(Unary::Re), y)),
        // On a cut, the result tells the side, which `1 - x` forgets.
        Unary::Asin => rule!(|_, y, d| d / y.apply(Cos)),
        Unary::Acos => rule!(|_, y, d| -d / y.apply(Sin)),
        Unary::Asinh => rule!(|_, y, d| d / finite(y).apply(Cosh)),
        Unary::Acosh => rule!(|_, y, d| d / finite(y).apply(Sinh)),
        _ => return unary(op),
    })
}

/// For each operand, its part of the derivative: from the operands `a` and `b`, the result `y` and
/// that operand's derivative `d`. `Min` and `Max` are selections, and have no rules.
pub(super) fn binary(op: Binary) -> [Option<Rule>; 2] {
    let both = |first: Rule, second: Rule| [Some(first), Some(second)];
    match op {
        portable_binary!() => binary(op.platform()),
        Binary::Add => both(rule!(|_, _, _, d| d), rule!(|_, _, _, d| d)),
        Binary::Sub => both(rule!(|_, _, _, d| d), rule!(|_, _, _, d| -d)),
        Binary::Mul | Binary::ChainMul | Binary::Scale => {
            both(rule!(|_, b, _, d| b * d), rule!(|a, _, _, d| a * d))
        }
        Binary::Div | Binary::ChainDiv | Binary::Unscale => {
            both(rule!(|_, b, _, d| d / b), rule!(|_, b, y, d| -(y * d / b)))
        }
        Binary::Rem => {
            both(rule!(|_, _, _, d| d), rule!(|a, b, y, d| -((a - y) / b).apply(Unary::Round) * d))
        }
        Binary::Pow => both(
            rule!(|a, b, _, d| power_slope(a, b) * d),
            rule!(|a, _, y, d| y * a.apply(Log) * d),
        ),
        Binary::Atan2 => both(
            rule!(|a, b, _, d| over_squares(b, a, b) * d),
            rule!(|a, b, _, d| -(over_squares(a, a, b) * d)),
        ),
        Binary::Hypot => {
            both(rule!(|a, _, y, d| a / finite(y) * d), rule!(|_, b, y, d| b / finite(y) * d))
        }
        Binary::Root => both(
            rule!(|x, n, y, d| root_slope(x, n, y) * d),
            rule!(|x, n, y, d| -(y / n * (x.apply(Abs).apply(Log) / n) * d)),
        ),
        Binary::Logn => both(
            rule!(|x, base, _, d| log_slope(x, base, d)),
            rule!(|_, base, y, d| -log_slope(base, base, y * d)),
        ),
        Shl => [Some(rule!(|_, n, _, d| d.with(Shl, n))), None],
        Binary::Beta => both(
            rule!(|a, b, y, d| beta_slope(a, b, y) * d),
            rule!(|a, b, y, d| beta_slope(b, a, y) * d),
        ),
        Binary::BesselJ => {
            [None, Some(rule!(|n, x, _, d| bessel_slope(Binary::BesselJ, n, x) * d))]
        }
        Binary::BesselY => {
            [None, Some(rule!(|n, x, _, d| bessel_slope(Binary::BesselY, n, x) * d))]
        }
        Binary::Gcd | Binary::BitAnd => [None; 2],
        Binary::Min | Binary::Max | Binary::Roundn | Binary::Combin | Binary::Permut => [None; 2],
        Binary::Lt | Binary::Le | Eq | Binary::Ne | Binary::And | Binary::Or | Binary::Xor => {
            [None; 2]
        }
    }
}

/// From the base, the exponent, the exponent less one, and the base's derivative.
pub(super) fn power<'a>(terms: &[Term<'a>]) -> Term<'a> {
    terms[1] * terms[0].pow(terms[2]) * terms[3]
}

/// From the elements `v` and their derivatives `d`.
pub(super) fn reduction(reduction: Reduction) -> Rule {
    match reduction {
        Reduction::Sum => rule!(|_, d| d.reduce(Reduction::Sum)),
        Reduction::First => rule!(|_, d| d.reduce(Reduction::First)),
        Reduction::Min => rule!(|v, d| mean_where(v.with(Eq, v.reduce(Reduction::Min)), d)),
        Reduction::Max => rule!(|v, d| mean_where(v.with(Eq, v.reduce(Reduction::Max)), d)),
        Reduction::Product => rule!(|v, d| product_slope(v, d)),
    }
}

fn mean_where<'a>(mask: Term<'a>, elements: Term<'a>) -> Term<'a> {
    mask.select(elements, mask.number(0.0)).reduce(Reduction::Sum) / mask.reduce(Reduction::Sum)
}

/// The elements that are zero are kept apart, so that nothing is divided by them. They stay in the
/// expression, though they add nothing to its value, because its own derivative needs them.
fn product_slope<'a>(v: Term<'a>, d: Term<'a>) -> Term<'a> {
    let (zero, others) = (v.number(0.0), v.select(v, v.number(1.0)));
    let of_zeros = |elements: Term<'a>| v.select(zero, elements).reduce(Reduction::Sum);
    let (count, share) =
        (v.not().reduce(Reduction::Sum), v.select(d / others, zero).reduce(Reduction::Sum));
    let with_two = count.with(Eq, 2.0).select(of_zeros(d) * of_zeros(v) - of_zeros(d * v), zero);
    let with_zeros = count.with(Eq, 1.0).select(of_zeros(d) + of_zeros(v) * share, with_two);
    others.reduce(Reduction::Product) * count.select(with_zeros, share)
}

/// NaN if `x` is not finite, and else zero. It asks no custom type for either.
#[expect(clippy::eq_op, reason = "the difference is not always zero")]
fn overflow(x: Term<'_>) -> Term<'_> {
    x - x
}

/// `x`, or NaN if it is infinite. The slope of `log(1 + exp(x))` would otherwise be `1 / inf`, which is
/// zero, times the infinite slope of `exp`.
fn finite(x: Term<'_>) -> Term<'_> {
    x - overflow(x)
}

fn reciprocal(x: Term<'_>) -> Term<'_> {
    x.number(1.0) / x
}

/// One degree, in radians.
fn degree(beside: Term<'_>) -> Term<'_> {
    beside.literal(Literal::Pi) / 180.0
}

fn log_slope<'a>(x: Term<'a>, base: Term<'a>, d: Term<'a>) -> Term<'a> {
    reciprocal(base.apply(Log)) * d / finite(x)
}

/// Only for an exponent between 0 and 1 does the slope vanish while the power grows.
fn power_slope<'a>(base: Term<'a>, exponent: Term<'a>) -> Term<'a> {
    /// From here on, `f32` has no odd numbers.
    const ALL_EVEN: f64 = (1 << 24) as f64;

    let lowered = exponent - 1.0;
    let mut slope = exponent * base.pow(lowered);
    if exponent.constant().is_none_or(|known| known.abs() > ALL_EVEN) {
        // A huge exponent less one is rounded by 1, to an even number, which loses the base's sign.
        let rounding = exponent - lowered - 1.0;
        let flips = rounding * rounding * base.with(Eq, -base.apply(Abs));
        slope = slope * (base.number(1.0) - flips * 2.0);
    }
    match exponent.constant() {
        Some(known) if 0.0 < known && known < 1.0 => slope + overflow(base),
        Some(_) => slope,
        // The factor is zero unless the exponent is positive. A comparison would refuse a complex one.
        None => slope + overflow(base) * (exponent.apply(Abs) + exponent),
    }
}

/// `root / x` is `x^(1/n - 1)` without a second power, except at zero.
fn root_slope<'a>(x: Term<'a>, n: Term<'a>, root: Term<'a>) -> Term<'a> {
    x.select(root / x, x.number(0.0).pow(reciprocal(n) - 1.0)) / n
}

/// `top / (a^2 + b^2)`, where the squares may be out of range.
fn over_squares<'a>(top: Term<'a>, a: Term<'a>, b: Term<'a>) -> Term<'a> {
    let length = a.with(Binary::Hypot, b);
    top / length * reciprocal(length)
}

fn root_of_square_minus_one(x: Term<'_>) -> Term<'_> {
    (x - 1.0).apply(Sqrt).unchecked(Binary::Mul, (x + 1.0).apply(Sqrt))
}

fn one_minus_square(x: Term<'_>) -> Term<'_> {
    (x.number(1.0) - x) * (x + 1.0)
}

fn erf_slope(x: Term<'_>) -> Term<'_> {
    x.number(2.0) / x.literal(Literal::Pi).apply(Sqrt) * (-(x * x)).apply(Exp)
}

fn bessel_slope<'a>(kind: Binary, n: Term<'a>, x: Term<'a>) -> Term<'a> {
    ((n - 1.0).with(kind, x) - (n + 1.0).with(kind, x)) * 0.5
}

/// Near zero the closed form cancels, and its series takes over.
fn sinc_slope<'a>(x: Term<'a>, sinc: Term<'a>) -> Term<'a> {
    let square = x * x;
    let series = [88.0, 54.0, 28.0, 10.0]
        .into_iter()
        .fold(x.number(1.0), |rest, ratio| x.number(1.0) - square / ratio * rest);
    let is_small = x.apply(Abs).below(0.125);
    is_small.select(-x / 3.0 * series, (x.apply(Cos) - sinc) / is_small.select(x.number(1.0), x))
}

/// The Bernoulli numbers B(2k) / 2k, from k = 6 down.
const DIGAMMA_SERIES: [(f64, f64); 6] =
    [(-691.0, 32760.0), (1.0, 132.0), (-1.0, 240.0), (1.0, 252.0), (-1.0, 120.0), (1.0, 12.0)];

/// The slope by `a`, which is `-beta` times the rise of the digamma function from `a` to `a + b`.
fn beta_slope<'a>(a: Term<'a>, b: Term<'a>, beta: Term<'a>) -> Term<'a> {
    // A tiny rise may underflow. It is proportional to its step, so a longer one stands in.
    let (shortest, sum) = (a * 1e-20, a + b);
    let is_tiny = b.apply(Abs).below(shortest);
    let usual =
        -is_tiny.select(beta * b / shortest, beta) * digamma_rise(a, is_tiny.select(shortest, b));
    // At a pole of gamma(a + b), beta is zero and the rise infinite.
    let is_pole = sum.at_most(0.0).with(Binary::And, sum.with(Eq, sum.apply(Trunc)));
    let [of_a, of_b, factorial] = [a, b, a.number(1.0) - sum].map_each(|x| x.apply(Unary::Tgamma));
    is_pole.select(of_a * of_b * factorial * sin_pi(sum + 0.5), usual)
}

/// `sin(pi x)`. Whole turns would only add rounding to the angle.
fn sin_pi(x: Term<'_>) -> Term<'_> {
    let whole = x.apply(Unary::Round);
    let sine = (x.literal(Literal::Pi) * (x - whole)).apply(Sin);
    whole.with(Binary::Rem, 2.0).select(-sine, sine)
}

/// `digamma(x + step) - digamma(x)`, whose two values cancel where the step is small. Arguments
/// that are not both positive are then both below 1, and so can be reflected.
fn digamma_rise<'a>(x: Term<'a>, step: Term<'a>) -> Term<'a> {
    let (end, one) = (x + step, x.number(1.0));
    let is_low = x.with(Binary::Min, end).at_most(0.0);
    let rise = positive_rise(is_low.select(one - x, x), is_low.select(-step, step));
    let reflection = x.literal(Literal::Pi) * sin_pi(step) / sin_pi(x) / sin_pi(end);
    let low =
        x.with(Binary::Max, end).below(1.0).select(rise + reflection, digamma(end) - digamma(x));
    is_low.select(low, rise)
}

/// The rise between positive arguments, term by term.
fn positive_rise<'a>(x: Term<'a>, step: Term<'a>) -> Term<'a> {
    let (end, far) = (x + step, x + 10.0);
    let growth = (step / far).apply(Unary::Log1p);
    let leading = growth + step / far / (far + step) * 0.5;
    let terms = DIGAMMA_SERIES.into_iter().zip([-12.0, -10.0, -8.0, -6.0, -4.0, -2.0]);
    let high = terms.fold(leading, |sum, ((top, bottom), power)| {
        sum - x.number(top) / bottom * far.pow(power) * (growth * power).apply(Unary::Expm1)
    });
    (0..10).map(f64::from).fold(high, |sum, k| sum + step / (x + k) / (end + k))
}

/// To about 15 digits: reflected to above a half, moved up by ten, and then by the asymptotic series.
fn digamma(x: Term<'_>) -> Term<'_> {
    let (one, pi) = (x.number(1.0), x.literal(Literal::Pi));
    let is_low = x.below(0.5);
    let z = is_low.select(one - x, x);
    let far = z + 10.0;
    let tail = DIGAMMA_SERIES
        .into_iter()
        .fold(x.number(0.0), |rest, (top, bottom)| (rest + x.number(top) / bottom) / (far * far));
    let high = (0..10).fold(far.apply(Log) - x.number(0.5) / far - tail, |sum, step| {
        sum - one / (z + f64::from(step))
    });
    // The whole part of `x` would only add rounding to the angle.
    is_low.select(high - pi / (pi * (x - x.apply(Unary::Round))).apply(Tan), high)
}
