//! Scalar functions that ExprTk itself lacks.

use super::scalar::{combine, floored_remainder};
use super::{Angle, Builtin, CONTROL, Definition, EXPRTK, FPARSER_4, Intrinsic, Shape};
use crate::eval::EvalErrorKind::TrigDomain;
use crate::ir::Failure;
use crate::lower::Term;
use crate::number::{Binary, HIGHEST_ORDER, Unary};

use Binary::*;
use Definition::{Binary as Two, Formula, Unary as One};
use Unary::*;

const SEVERAL: Shape = Shape::Numbers(2, usize::MAX);

pub(super) const fn added(
    names: &'static [&'static str],
    parameters: &'static str,
    definition: Definition,
    help: &'static str,
) -> Builtin {
    Builtin::new(names, parameters, 0, definition, help).added_to(EXPRTK)
}

#[rustfmt::skip]
pub(super) static TABLE: &[Builtin] = &[
    added(&["isfinite"], "x", formula!(|x| x.is_finite()), "Whether x is neither infinite nor NaN"),
    added(&["isinf"], "x", formula!(|x| x.is_finite().not().with(And, x.with(Eq, x))), "Whether x is infinite"),
    added(&["copysign"], "x, y", formula!(|x, y| copysign(x, y)), "The magnitude of x with the sign of y; -0 is negative and NaN is not"),
    added(&["heaviside"], "x [, at_zero]", Formula(heaviside), "0 below zero, 1 above it, and at zero 0.5 unless given").shape(Shape::Numbers(1, 2)),
    added(&["lerp"], "a, b, t", formula!(|a, b, t| lerp(a, b, t)), "a + t (b - a), which is exactly a at 0 and b at 1"),
    added(&["smoothstep"], "from, to, x", formula!(|from, to, x| smoothstep((x - from) / (to - from))), "Rises from 0 to 1 along a cubic as x goes from one edge to the other"),
    added(&["where"], "condition, then, otherwise", formula!(|condition, then, otherwise| condition.select(then, otherwise)), "Chooses for each element; unlike `if`, it evaluates both branches"),
    added(&["piecewise"], "value, condition, ... [, otherwise]", Definition::Intrinsic(Intrinsic::Piecewise), "Evaluates the first value whose condition holds; NaN if none does and there is no `otherwise`").shape(Shape::Numbers(1, usize::MAX)).classes(CONTROL),
    added(&["minimum"], "x, y, ...", Formula(|xs| combine(xs, Min, |x| x)), "The smallest, element by element").shape(SEVERAL),
    added(&["maximum"], "x, y, ...", Formula(|xs| combine(xs, Max, |x| x)), "The largest, element by element").shape(SEVERAL),
    added(&["clip"], "x, low, high", formula!(|x, low, high| x.with(Max, low).with(Min, high)), "x, kept between the bounds"),

    added(&["floormod"], "x, y", formula!(|x, y| floored_remainder(x, y)), "The remainder, with the sign of y"),
    added(&["gcd"], "a, b, ...", Formula(|xs| fold(xs, gcd)), "The greatest common divisor of whole numbers").shape(SEVERAL),
    added(&["lcm"], "a, b, ...", Formula(|xs| fold(xs, lcm)), "The least common multiple of whole numbers").shape(SEVERAL),
    added(&["bitand"], "a, b", formula!(|a, b| bit_and(a, b)), "The bits in both of two whole numbers from -2^53 to 2^53 - 1, in two's complement"),
    added(&["bitor"], "a, b", formula!(|a, b| bit_or(a, b, bit_and(a, b))), "The bits in either"),
    added(&["bitxor"], "a, b", formula!(|a, b| bit_xor(a, b, bit_and(a, b))), "The bits in just one"),

    added(&["cbrt"], "x", One(Cbrt), "The cube root").also_in(FPARSER_4),
    added(&["exp2"], "x", One(Exp2), "2^x").also_in(FPARSER_4),
    added(&["exp10"], "x", formula!(|x| x.number(10.0).with(Pow, x)), "10^x"),
    added(&["sigmoid"], "x", formula!(|x| sigmoid(x)), "1 / (1 + exp(-x)), without overflow on the way"),
    added(&["softplus"], "x", formula!(|x| softplus(x)), "log(1 + exp(x)), without overflow on the way"),
    added(&["logaddexp"], "a, b", formula!(|a, b| logaddexp(a, b)), "log(exp(a) + exp(b)), without overflow on the way"),
    added(&["gamma"], "x", One(Tgamma), "The gamma function"),
    added(&["lgamma"], "x", One(Lgamma), "log(abs(gamma(x))), without overflow on the way"),
    added(&["beta"], "a, b", Two(Beta), "gamma(a) gamma(b) / gamma(a + b), without overflow on the way"),
    added(&["erfinv"], "x", One(Erfinv), "The inverse of `erf`"),
    added(&["besselj", "jn"], "n, x", formula!(|n, x| order(n).with(BesselJ, x)), "The Bessel function J of a whole order from -1000 to 1000"),
    added(&["bessely", "yn"], "n, x", formula!(|n, x| order(n).with(BesselY, x)), "The Bessel function Y of a whole order from -1000 to 1000"),

    added(&["acot"], "x", formula!(|x| side(x).with(Atan2, x * side(x) + 0.0)), "atan(1 / x), and pi / 2 at zero").angle(Angle::Result),
    added(&["asec"], "x", formula!(|x| opposite_leg(x).with(Atan2, side(x))), "acos(1 / x)").angle(Angle::Result),
    added(&["acsc"], "x", formula!(|x| side(x).with(Atan2, opposite_leg(x))), "asin(1 / x)").angle(Angle::Result),
    added(&["coth"], "x", formula!(|x| x.number(1.0) / x.apply(Tanh)), "1 / tanh(x)"),
    added(&["sech"], "x", formula!(|x| x.number(1.0) / x.apply(Cosh)), "1 / cosh(x)"),
    added(&["csch"], "x", formula!(|x| x.number(1.0) / x.apply(Sinh)), "1 / sinh(x)"),
    added(&["acoth"], "x", formula!(|x| acoth(x)), "atanh(1 / x)"),
    added(&["asech"], "x", formula!(|x| asech(x)), "acosh(1 / x)"),
    added(&["acsch"], "x", formula!(|x| acsch(x)), "asinh(1 / x)"),
];

fn fold<'a>(terms: &[Term<'a>], step: fn(Term<'a>, Term<'a>) -> Term<'a>) -> Term<'a> {
    terms[1..].iter().copied().fold(terms[0], step)
}

/// The sign of a NaN differs between processors, so it does not count.
pub(super) fn copysign<'a>(x: Term<'a>, y: Term<'a>) -> Term<'a> {
    let size = x.apply(Abs);
    (y + y.number(1.0).unchecked(Div, y)).below(0.0).select(-size, size)
}

fn heaviside<'a>(terms: &[Term<'a>]) -> Term<'a> {
    let x = terms[0];
    let at_zero = terms.get(1).copied().unwrap_or_else(|| x.number(0.5));
    let step = x.not().select(at_zero, x.number(0.0).below(x));
    x.with(Eq, x).select(step, x)
}

fn lerp<'a>(a: Term<'a>, b: Term<'a>, t: Term<'a>) -> Term<'a> {
    let is_near_a = t.below(0.5);
    is_near_a.select(a, b) + (b - a) * is_near_a.select(t, t - 1.0)
}

/// Of the share of the way from one edge to the other.
pub(super) fn smoothstep(share: Term<'_>) -> Term<'_> {
    let t = share.with(Max, 0.0).with(Min, 1.0);
    t * t * (t.number(3.0) - t * 2.0)
}

/// `exp(-abs(x))`, but with the slope from the right at zero, where `abs` has none.
fn decay(x: Term<'_>) -> Term<'_> {
    x.below(0.0).select(x, -x).apply(Exp)
}

fn sigmoid(x: Term<'_>) -> Term<'_> {
    let decay = decay(x);
    x.below(0.0).select(decay, x.number(1.0)) / (decay + 1.0)
}

fn softplus(x: Term<'_>) -> Term<'_> {
    x.below(0.0).select(x.number(0.0), x) + decay(x).apply(Log1p)
}

fn logaddexp<'a>(a: Term<'a>, b: Term<'a>) -> Term<'a> {
    let (low, high) = (a.below(b).select(a, b), a.below(b).select(b, a));
    // Two equal infinities have no difference.
    let gap = a.with(Ne, b).with(Or, a.is_finite()).select(low - high, a.number(0.0));
    high + gap.apply(Exp).apply(Log1p)
}

/// An operation that gives NaN for operands that it refuses. Only a NaN operand is no failure.
fn strictly<'a>(a: Term<'a>, op: Binary, b: Term<'a>, failure: Failure) -> Term<'a> {
    let result = a.with(op, b);
    let has_numbers = a.with(Eq, a).with(And, b.with(Eq, b));
    result.unless(has_numbers.with(And, result.with(Ne, result)), failure)
}

fn gcd<'a>(a: Term<'a>, b: Term<'a>) -> Term<'a> {
    strictly(a, Gcd, b, Failure::Divisors)
}

fn lcm<'a>(a: Term<'a>, b: Term<'a>) -> Term<'a> {
    stepwise((a.unchecked(Div, gcd(a, b).with(Max, 1.0)) * b).apply(Abs))
}

fn bit_and<'a>(a: Term<'a>, b: Term<'a>) -> Term<'a> {
    strictly(a, BitAnd, b, Failure::SignedBits)
}

pub(super) fn bit_or<'a>(a: Term<'a>, b: Term<'a>, shared: Term<'a>) -> Term<'a> {
    stepwise(a - shared + b)
}

pub(super) fn bit_xor<'a>(a: Term<'a>, b: Term<'a>, shared: Term<'a>) -> Term<'a> {
    stepwise((a - shared) + (b - shared))
}

/// A whole number, with the zero derivative of a step function.
pub(super) fn stepwise(whole: Term<'_>) -> Term<'_> {
    whole.apply(Floor)
}

fn order(n: Term<'_>) -> Term<'_> {
    let highest = n.number(HIGHEST_ORDER);
    n.unless(n.apply(Floor).below(n).with(Or, highest.below(n.apply(Abs))), Failure::Order)
}

/// -1 below zero, else 1.
pub(super) fn side(x: Term<'_>) -> Term<'_> {
    x.below(0.0).select(x.number(-1.0), x.number(1.0))
}

/// `sqrt(x^2 - 1)`. The inverse functions do not go through `1 / x`, which loses digits near 1.
fn opposite_leg(x: Term<'_>) -> Term<'_> {
    let size = x.apply(Abs);
    let size = size.if_checked_unless(size.below(1.0), TrigDomain);
    (size - 1.0).apply(Sqrt) * (size + 1.0).apply(Sqrt)
}

fn acoth(x: Term<'_>) -> Term<'_> {
    let size = x.apply(Abs);
    let size = size.if_checked_unless(size.at_most(1.0), TrigDomain);
    side(x) * 0.5 * (x.number(2.0) / (size - 1.0)).apply(Log1p)
}

fn asech(x: Term<'_>) -> Term<'_> {
    let one = x.number(1.0);
    let x = x.if_checked_unless(x.at_most(0.0).with(Or, one.below(x)), TrigDomain);
    near_pole(x, ((one - x + ((one - x) * (one + x)).apply(Sqrt)) / x).apply(Log1p), one)
}

fn acsch(x: Term<'_>) -> Term<'_> {
    let reciprocal = x.number(1.0) / x;
    near_pole(x.apply(Abs), reciprocal.apply(Asinh), side(reciprocal))
}

/// `usual`, or for a tiny `size` the limit `sign log(2 / size)`. There `1 / size` or its slope
/// overflows, in `f32` first, and the limit is right to 38 digits.
fn near_pole<'a>(size: Term<'a>, usual: Term<'a>, sign: Term<'a>) -> Term<'a> {
    const TINY: f64 = 1.0 / (1_u64 << 60) as f64;
    size.below(TINY).select(sign * (size.number(2.0).apply(Log) - size.apply(Log)), usual)
}
