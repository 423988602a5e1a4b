//! The functions that are TinyExpr++'s own, and the operators that its 2024 version changes.

use super::added::{bit_or, bit_xor, side, stepwise};
use super::scalar::{combine, floored_remainder};
use super::{
    Builtin, CONTROL, Definition, Dialects, Intrinsic, LOGIC, Rule, Shape, TINYEXPR, TINYEXPR_2023,
    TINYEXPR_2024,
};
use crate::eval::vector::Reduction;
use crate::ir::{Failure, Literal};
use crate::lower::Term;
use crate::number::{Binary, Unary};
use crate::syntax::Operator;

use Binary::*;
use Definition::{Binary as Two, Constant, Formula};
use Unary::*;

/// A function of one or more numbers.
const fn variadic(
    names: &'static [&'static str],
    dialects: Dialects,
    rule: Rule,
    help: &'static str,
) -> Builtin {
    Builtin::new(names, "x, ...", dialects, Formula(rule), help)
        .shape(Shape::Numbers(1, usize::MAX))
}

/// The same, which takes every element of a host's vector.
const fn aggregate(
    names: &'static [&'static str],
    dialects: Dialects,
    rule: Rule,
    help: &'static str,
) -> Builtin {
    variadic(names, dialects, rule, help).shape(Shape::Aggregate)
}

const fn newer(
    names: &'static [&'static str],
    parameters: &'static str,
    definition: Definition,
    help: &'static str,
) -> Builtin {
    Builtin::new(names, parameters, TINYEXPR_2024, definition, help)
}

#[rustfmt::skip]
pub(super) static TABLE: &[Builtin] = &[
    Builtin::new(&["sqr"], "x", TINYEXPR, formula!(|x| x * x), "x^2").added_to(TINYEXPR_2023),
    Builtin::new(&["mod"], "x, y", TINYEXPR_2023, formula!(|x, y| floored_remainder(x, y)), "The remainder, with the sign of y"),
    aggregate(&["min"], TINYEXPR_2023, |xs| extreme(xs, Reduction::Min, Min, is_number), "The smallest; skips a NaN after the first argument"),
    aggregate(&["max"], TINYEXPR_2023, |xs| extreme(xs, Reduction::Max, Max, is_number), "The largest; skips a NaN after the first argument"),
    aggregate(&["sum"], TINYEXPR_2023, |xs| sum(xs, is_number), "The sum; skips a NaN"),
    aggregate(&["average"], TINYEXPR_2023, |xs| mean(xs, is_number), "The mean; skips a NaN, and fails if nothing is left"),
    variadic(&["and"], TINYEXPR_2023, |xs| logic(xs, And, is_number), "Whether all are true; skips a NaN after the first argument").classes(LOGIC),
    variadic(&["or"], TINYEXPR_2023, |xs| logic(xs, Or, is_number), "Whether any is true; skips a NaN after the first argument").classes(LOGIC),

    newer(&["mod"], "x, y", Two(Rem), "The remainder, with the sign of x"),
    aggregate(&["min"], TINYEXPR_2024, |xs| extreme(xs, Reduction::Min, Min, is_finite), "The smallest; after the first argument, skips what is not finite"),
    aggregate(&["max"], TINYEXPR_2024, |xs| extreme(xs, Reduction::Max, Max, is_finite), "The largest; after the first argument, skips what is not finite"),
    aggregate(&["sum"], TINYEXPR_2024, |xs| sum(xs, is_finite), "The sum; skips what is not finite"),
    aggregate(&["average"], TINYEXPR_2024, |xs| mean(xs, is_finite), "The mean; skips what is not finite, and fails if nothing is left"),
    variadic(&["and"], TINYEXPR_2024, |xs| or_nan(xs[0].is_finite(), logic(xs, And, is_finite)), "Whether all are true; NaN unless the first is finite, and skips others that are not").classes(LOGIC),
    variadic(&["or"], TINYEXPR_2024, |xs| or_nan(xs[0].is_finite(), logic(xs, Or, is_finite)), "Whether any is true; NaN unless the first is finite, and skips others that are not").classes(LOGIC),
    newer(&["not"], "x", formula!(|x| or_nan(x.is_finite(), x.not())), "Whether x is zero; NaN unless it is finite").classes(LOGIC),
    newer(&["ifs"], "condition, value, ...", Definition::Intrinsic(Intrinsic::Cases), "Evaluates the value after the first condition that holds; NaN if none does").shape(Shape::Numbers(2, usize::MAX)).classes(CONTROL),
    newer(&["even"], "x", formula!(|x| away_from_zero(x, parity)), "Rounds away from zero to an even number"),
    newer(&["odd"], "x", formula!(|x| away_from_zero(x, |whole| -parity(whole) + 1.0)), "Rounds away from zero to an odd number"),
    newer(&["iseven"], "x", formula!(|x| -parity(x.apply(Floor)) + 1.0), "Whether floor(x) is even; NaN unless x is finite"),
    newer(&["isodd"], "x", formula!(|x| parity(x.apply(Floor))), "Whether floor(x) is odd; NaN unless x is finite"),
    newer(&["bitand"], "a, b", formula!(|a, b| bit_and(a, b)), "The bits in both of two whole numbers from 0 to 2^48 - 1"),
    newer(&["bitor"], "a, b", formula!(|a, b| bit_or(a, b, bit_and(a, b))), "The bits in either"),
    newer(&["bitxor"], "a, b", formula!(|a, b| bit_xor(a, b, bit_and(a, b))), "The bits in just one"),
    newer(&["bitnot", "bitnot32"], "x", formula!(|x| complement(x, 32)), "The 32 bits of a whole number, inverted; also `~x`"),
    newer(&["bitnot16"], "x", formula!(|x| complement(x, 16)), "The same for 16 bits"),
    newer(&["bitnot8"], "x", formula!(|x| complement(x, 8)), "The same for 8 bits"),
    newer(&["bitlrotate", "bitlrotate32"], "x, n", formula!(|x, n| rotate(x, n, 32)), "The 32 bits of a whole number, moved left in a ring; also `x <<< n`"),
    newer(&["bitlrotate16"], "x, n", formula!(|x, n| rotate(x, n, 16)), "The same for 16 bits"),
    newer(&["bitlrotate8"], "x, n", formula!(|x, n| rotate(x, n, 8)), "The same for 8 bits"),
    newer(&["bitrrotate", "bitrrotate32"], "x, n", formula!(|x, n| rotate(x, -n, 32)), "The 32 bits of a whole number, moved right in a ring; also `x >>> n`"),
    newer(&["bitrrotate16"], "x, n", formula!(|x, n| rotate(x, -n, 16)), "The same for 16 bits"),
    newer(&["bitrrotate8"], "x, n", formula!(|x, n| rotate(x, -n, 8)), "The same for 8 bits"),
    newer(&["bitnot64"], "x", formula!(|x| too_wide(x)), "Fails, because a number cannot hold 64 bits"),
    newer(&["bitlrotate64", "bitrrotate64"], "x, n", formula!(|x| too_wide(x)), "Fails likewise"),
    newer(&["maxint"], "", Constant(Literal::Exact(((1u64 << 53) - 1) as f64)), "2^53 - 1; also written with `()`, as are the next two"),
    newer(&["supports32bit"], "", Constant(Literal::Exact(1.0)), "1"),
    newer(&["supports64bit"], "", Constant(Literal::Exact(0.0)), "0"),
];

pub(super) const OPERATORS: &[(Operator, Rule)] = &[
    (Operator::Ampersand, rule!(|a, b| finite_logic(a, And, b))),
    (Operator::Bar, rule!(|a, b| finite_logic(a, Or, b))),
    (Operator::RotateLeft, rule!(|x, n| rotate(x, n, 32))),
    (Operator::RotateRight, rule!(|x, n| rotate(x, -n, 32))),
];

type Step = for<'a> fn(Term<'a>) -> Term<'a>;

fn is_number(x: Term<'_>) -> Term<'_> {
    x.with(Eq, x)
}

fn is_finite(x: Term<'_>) -> Term<'_> {
    x.is_finite()
}

fn or_nan<'a>(condition: Term<'a>, value: Term<'a>) -> Term<'a> {
    condition.select(value, value.number(f64::NAN))
}

/// The extreme of the first term and of what counts in the others.
fn extreme<'a>(terms: &[Term<'a>], reduction: Reduction, op: Binary, counts: Step) -> Term<'a> {
    terms[1..].iter().fold(terms[0].reduce(reduction), |result, next| {
        result.with(op, counts(*next).select(*next, result).reduce(reduction))
    })
}

fn logic<'a>(terms: &[Term<'a>], op: Binary, counts: Step) -> Term<'a> {
    terms[1..].iter().fold(terms[0].with(Ne, 0.0), |result, next| {
        counts(*next).select(result.with(op, *next), result)
    })
}

fn finite_logic<'a>(a: Term<'a>, op: Binary, b: Term<'a>) -> Term<'a> {
    let result = a.is_finite().with(And, a).with(op, b.is_finite().with(And, b));
    or_nan(a.is_finite().with(Or, b.is_finite()), result)
}

fn sum<'a>(terms: &[Term<'a>], counts: Step) -> Term<'a> {
    combine(terms, Add, |term| counts(term).select(term, term.number(0.0)).reduce(Reduction::Sum))
}

fn mean<'a>(terms: &[Term<'a>], counts: Step) -> Term<'a> {
    sum(terms, counts) / combine(terms, Add, |term| counts(term).reduce(Reduction::Sum))
}

fn parity(whole: Term<'_>) -> Term<'_> {
    whole.with(Rem, 2.0).apply(Abs)
}

fn away_from_zero(x: Term<'_>, shortfall: Step) -> Term<'_> {
    let whole = x.apply(Abs).apply(Ceil);
    side(x) * (whole + shortfall(whole))
}

fn values_of(bits: u8) -> f64 {
    (1u64 << bits) as f64
}

fn unsigned(x: Term<'_>, bits: u8) -> Term<'_> {
    let fits = x.with(Eq, x.apply(Abs).apply(Floor)).with(And, x.below(values_of(bits)));
    x.unless(fits.not(), Failure::Bits(bits))
}

fn bit_and<'a>(a: Term<'a>, b: Term<'a>) -> Term<'a> {
    unsigned(a, 48).with(BitAnd, unsigned(b, 48))
}

fn complement(x: Term<'_>, bits: u8) -> Term<'_> {
    stepwise(x.number(values_of(bits) - 1.0) - unsigned(x, bits))
}

/// To the left. The bits that leave at the top are the whole part of `moved`.
fn rotate<'a>(x: Term<'a>, places: Term<'a>, bits: u8) -> Term<'a> {
    let (x, width) = (unsigned(x, bits), x.number(bits.into()));
    let places = places.unless(places - places.apply(Floor), Failure::SignedBits);
    let moved = x.with(Shl, floored_remainder(places, width) - width);
    let carried = moved.apply(Floor);
    stepwise((moved - carried) * values_of(bits) + carried)
}

/// It fails only when it runs, so that a formula can ask `SUPPORTS64BIT()` first.
fn too_wide(x: Term<'_>) -> Term<'_> {
    x.unless(x.number(1.0), Failure::Bits(64))
}
