//! Constants and scalar functions.

use super::{
    ALL, Angle, Builtin, CONTROL, Claim, Definition, EXPRTK, FPARSER, FPARSER_2, FPARSER_4,
    Intrinsic, LOGIC, Pitfall, SHARED, Shape, TINYEXPR, TINYEXPR_2023, WRITING, degrees,
};
use crate::collections::MapEach;
use crate::eval::EvalErrorKind::{DivisionByZero, LogDomain};
use crate::eval::vector::Reduction;
use crate::ir::Literal;
use crate::lower::Term;
use crate::number::{Binary, Unary};

use Binary::*;
use Definition::{Binary as Two, Constant, Formula, Unary as One};
use Unary::*;

const BOTH: u8 = EXPRTK | FPARSER;
const MANY: Shape = Shape::Numbers(1, usize::MAX);

const fn intrinsic(which: Intrinsic) -> Definition {
    Definition::Intrinsic(which)
}

#[rustfmt::skip]
pub(super) static TABLE: &[Builtin] = &[
    Builtin::new(&["pi", "π"], "", ALL, Constant(Literal::Pi), "The ratio of a circle's circumference to its diameter"),
    Builtin::new(&["e"], "", ALL, Constant(Literal::E), "Euler's number; an ordinary input in the macros and where inputs are discovered").claim(Claim::IfListed { in_spreadsheets: Some("E") }),
    Builtin::new(&["epsilon"], "", ALL, Constant(Literal::Epsilon), "The tolerance of `equal`: 1e-10, or 1e-6 in `f32`; an ordinary input like `e`").claim(Claim::IfListed { in_spreadsheets: None }),
    Builtin::new(&["tau"], "", EXPRTK, Constant(Literal::Pi), "2 pi; an ordinary input like `e`").times(2.0).claim(Claim::IfListed { in_spreadsheets: None }),
    Builtin::new(&["nan"], "", EXPRTK, Constant(Literal::Exact(f64::NAN)), "Not a number; an ordinary input like `e`").claim(Claim::IfListed { in_spreadsheets: None }),
    Builtin::new(&["inf"], "", ALL, Constant(Literal::Exact(f64::INFINITY)), "Infinity"),
    Builtin::new(&["nan"], "", TINYEXPR, Constant(Literal::Exact(f64::NAN)), "Not a number"),
    Builtin::new(&["true"], "", TINYEXPR, Constant(Literal::Exact(1.0)), "1; a keyword in ExprTk"),
    Builtin::new(&["false"], "", TINYEXPR, Constant(Literal::Exact(0.0)), "0; a keyword in ExprTk"),

    Builtin::new(&["abs"], "x", ALL, One(Abs), "The absolute value").reserved(),
    Builtin::new(&["sgn"], "x", EXPRTK, formula!(|x| sign(x)), "-1 below zero, 1 above it, else 0").reserved(),
    Builtin::new(&["sign"], "x", SHARED, formula!(|x| sign(x)), "-1 below zero, 1 above it, else 0"),
    Builtin::new(&["floor"], "x", ALL, One(Floor), "Rounds down").reserved(),
    Builtin::new(&["ceil"], "x", ALL, One(Ceil), "Rounds up").reserved(),
    Builtin::new(&["trunc"], "x", SHARED | FPARSER_4, One(Trunc), "Rounds towards zero").reserved(),
    Builtin::new(&["frac"], "x", EXPRTK, formula!(|x| x - x.apply(Trunc)), "What `trunc` removes").reserved(),
    Builtin::new(&["round"], "x", EXPRTK, One(Round), "The nearest integer, with halves away from zero").reserved().if_given(2, "`roundn` takes places, as does the `ROUND` of the TinyExpr dialect"),
    Builtin::new(&["int"], "x", FPARSER, One(Round), "The nearest integer, with halves away from zero"),
    Builtin::new(&["roundn"], "x, places", EXPRTK, Two(Roundn), "Rounds to decimal places, which may be negative").reserved(),
    Builtin::new(&["round"], "x [, places]", TINYEXPR, Formula(round), "Rounds to decimal places, which may be negative").shape(Shape::Numbers(1, 2)),
    Builtin::new(&["mod"], "x, y", EXPRTK, Two(Rem), "The remainder, with the sign of x").reserved(),
    Builtin::new(&["clamp"], "low, x, high", EXPRTK, formula!(|low, x, high| clamp(low, x, high)), "x, kept between the bounds").reserved().pitfall(Pitfall::ValueInMiddle),
    Builtin::new(&["clamp"], "x, from, to", TINYEXPR, formula!(|x, from, to| clamp(from.with(Min, to), x, from.with(Max, to))), "x, kept between the bounds"),
    Builtin::new(&["iclamp"], "low, x, high", EXPRTK, formula!(|low, x, high| inverse_clamp(low, x, high)), "x, or the nearer bound if x lies between them").reserved().pitfall(Pitfall::ValueInMiddle),
    Builtin::new(&["inrange"], "low, x, high", EXPRTK, formula!(|low, x, high| low.at_most(x).with(And, x.at_most(high))), "Whether low <= x <= high, for numbers or strings").reserved().orders_strings().pitfall(Pitfall::ValueInMiddle),
    Builtin::new(&["equal"], "x, y", EXPRTK, formula!(|x, y| nearly_equal(x, y)), "Whether abs(x - y) <= max(1, abs(x), abs(y)) * epsilon").reserved(),
    Builtin::new(&["not_equal", "nequal"], "x, y", EXPRTK, formula!(|x, y| nearly_equal(x, y).not()), "The opposite of `equal`").reserved(),
    Builtin::new(&["isnan"], "x", SHARED, formula!(|x| x.with(Ne, x)), "Whether x is NaN"),

    Builtin::new(&["min"], "x, ...", EXPRTK, Formula(|xs| aggregate(xs, Reduction::Min, Min)), "The smallest, or NaN if any is NaN").shape(Shape::Aggregate).reserved().pitfall(Pitfall::Reduces { elementwise: "minimum" }),
    Builtin::new(&["max"], "x, ...", EXPRTK, Formula(|xs| aggregate(xs, Reduction::Max, Max)), "The largest, or NaN if any is NaN").shape(Shape::Aggregate).reserved().pitfall(Pitfall::Reduces { elementwise: "maximum" }),
    Builtin::new(&["min"], "x, y", FPARSER_2, Two(Min), "The smaller, or NaN if either is NaN"),
    Builtin::new(&["max"], "x, y", FPARSER_2, Two(Max), "The larger, or NaN if either is NaN"),
    Builtin::new(&["sum"], "x, ...", EXPRTK, Formula(sum), "The sum; also `sum(body for k in a..b)` or `a..=b`, which is 0 for an empty range").shape(Shape::Aggregate).folds(Binary::Add).reserved(),
    Builtin::new(&["mul"], "x, ...", EXPRTK, Formula(|xs| aggregate(xs, Reduction::Product, Mul)), "The product; also over a range, like `sum`, and then 1 if that is empty").shape(Shape::Aggregate).folds(Binary::Mul).reserved(),
    Builtin::new(&["avg"], "x, ...", EXPRTK, Formula(mean), "The mean").shape(Shape::Aggregate).reserved(),
    Builtin::new(&["average"], "x, ...", EXPRTK, Formula(mean), "The mean").shape(Shape::Aggregate),

    Builtin::new(&["sqrt"], "x", ALL, One(Sqrt), "The square root").reserved(),
    Builtin::new(&["root"], "x, n", EXPRTK, formula!(|x, n| x.root(n)), "The nth root, which is real for negative x if n is odd").reserved(),
    Builtin::new(&["pow", "power"], "x, y", SHARED, formula!(|x, y| x.pow(y)), "x^y").reserved(),
    Builtin::new(&["hypot"], "x, y", EXPRTK | FPARSER_4, Two(Hypot), "sqrt(x^2 + y^2), without overflow on the way").reserved(),
    Builtin::new(&["exp"], "x", ALL, One(Exp), "e^x").reserved(),
    Builtin::new(&["expm1"], "x", EXPRTK, One(Expm1), "e^x - 1, accurate for small x").reserved(),
    Builtin::new(&["log"], "x", BOTH, One(Log), "The natural logarithm").reserved().elsewhere("write `LN` for the natural logarithm, or `LOG10`").pitfall(Pitfall::DecimalInSpreadsheets),
    Builtin::new(&["ln"], "x", SHARED, One(Log), "The natural logarithm").elsewhere("write `log` for the natural logarithm"),
    Builtin::new(&["log1p"], "x", EXPRTK, One(Log1p), "log(1 + x), accurate for small x").reserved(),
    Builtin::new(&["log2"], "x", EXPRTK | FPARSER_4, One(Log2), "The logarithm to base 2").reserved(),
    Builtin::new(&["log10"], "x", ALL, One(Log10), "The logarithm to base 10").reserved(),
    Builtin::new(&["logn"], "x, base", EXPRTK, formula!(|x, base| logarithm(x, base)), "The logarithm to any base").reserved(),
    Builtin::new(&["shl"], "x, n", EXPRTK, Two(Shl), "x * 2^trunc(n)").reserved().starts_statement(),
    Builtin::new(&["shr"], "x, n", EXPRTK, formula!(|x, n| x.with(Shl, -n)), "x / 2^trunc(n)").reserved().starts_statement(),
    Builtin::new(&["bitlshift"], "x, n", SHARED, formula!(|x, n| x.shift(n)), "The bits of a whole number, moved left (right if n is negative)"),
    Builtin::new(&["bitrshift"], "x, n", SHARED, formula!(|x, n| x.shift(-n)), "The bits of a whole number, moved right (left if n is negative)"),

    Builtin::new(&["sin"], "x", ALL, One(Sin), "The sine").circular(degrees::sin).reserved(),
    Builtin::new(&["cos"], "x", ALL, One(Cos), "The cosine").circular(degrees::cos).reserved(),
    Builtin::new(&["tan"], "x", ALL, One(Tan), "The tangent").circular(degrees::tan).reserved(),
    Builtin::new(&["cot"], "x", ALL, formula!(|x| x.number(1.0) / x.apply(Tan)), "1 / tan(x)").circular(degrees::cot).reserved(),
    Builtin::new(&["sec"], "x", BOTH, formula!(|x| x.number(1.0) / x.apply(Cos)), "1 / cos(x)").circular(degrees::sec).reserved(),
    Builtin::new(&["csc"], "x", BOTH, formula!(|x| x.number(1.0) / x.apply(Sin)), "1 / sin(x)").circular(degrees::csc).reserved(),
    Builtin::new(&["sinc"], "x", EXPRTK, One(Sinc), "sin(x) / x in radians, and 1 at zero").circular(degrees::sinc).reserved(),
    Builtin::new(&["asin"], "x", ALL, One(Asin), "The arc sine").angle(Angle::Result).reserved(),
    Builtin::new(&["acos"], "x", ALL, One(Acos), "The arc cosine").angle(Angle::Result).reserved(),
    Builtin::new(&["atan"], "x", ALL, One(Atan), "The arc tangent").angle(Angle::Result).reserved(),
    Builtin::new(&["arcsin"], "x", EXPRTK, One(Asin), "The arc sine").angle(Angle::Result),
    Builtin::new(&["arccos"], "x", EXPRTK, One(Acos), "The arc cosine").angle(Angle::Result),
    Builtin::new(&["arctan"], "x", EXPRTK, One(Atan), "The arc tangent").angle(Angle::Result),
    Builtin::new(&["atan2"], "y, x", ALL, Two(Atan2), "The angle of the point (x, y)").angle(Angle::Result).reserved(),
    Builtin::new(&["sinh"], "x", ALL, One(Sinh), "The hyperbolic sine").angle(Angle::HyperbolicArgument).reserved(),
    Builtin::new(&["cosh"], "x", ALL, One(Cosh), "The hyperbolic cosine").angle(Angle::HyperbolicArgument).reserved(),
    Builtin::new(&["tanh"], "x", ALL, One(Tanh), "The hyperbolic tangent").added_to(TINYEXPR_2023).angle(Angle::HyperbolicArgument).reserved(),
    Builtin::new(&["asinh"], "x", BOTH, One(Asinh), "The inverse hyperbolic sine").angle(Angle::HyperbolicResult).reserved(),
    Builtin::new(&["acosh"], "x", BOTH, One(Acosh), "The inverse hyperbolic cosine").angle(Angle::HyperbolicResult).reserved(),
    Builtin::new(&["atanh"], "x", BOTH, One(Atanh), "The inverse hyperbolic tangent").reserved(),
    Builtin::new(&["deg2rad"], "x", EXPRTK, Formula(degrees::to_radians), "Degrees to radians").reserved(),
    Builtin::new(&["rad2deg"], "x", EXPRTK, Formula(degrees::to_degrees), "Radians to degrees").reserved(),
    Builtin::new(&["deg2grad"], "x", EXPRTK, formula!(|x| x * (x.number(10.0) / 9.0)), "Degrees to gradians").reserved(),
    Builtin::new(&["grad2deg"], "x", EXPRTK, formula!(|x| x * (x.number(9.0) / 10.0)), "Gradians to degrees").reserved(),

    Builtin::new(&["erf"], "x", EXPRTK, One(Erf), "The error function").reserved(),
    Builtin::new(&["erfc"], "x", EXPRTK, One(Erfc), "1 - erf(x), accurate for large x").reserved(),
    Builtin::new(&["ncdf"], "x", EXPRTK, formula!(|x| (-x / x.number(2.0).apply(Sqrt)).apply(Erfc) * 0.5), "The standard normal distribution function").reserved(),
    Builtin::new(&["tgamma"], "x", SHARED, One(Tgamma), "The gamma function"),
    Builtin::new(&["fact", "fac"], "n", SHARED, One(Fact), "The factorial of floor(n); NaN below zero"),
    Builtin::new(&["combin", "ncr"], "n, k", SHARED, Two(Combin), "The ways to pick k of n things in any order; NaN unless 0 <= k <= n"),
    Builtin::new(&["permut", "npr"], "n, k", SHARED, Two(Permut), "The ways to pick k of n things in order; NaN unless 0 <= k <= n"),
    Builtin::new(&["rand"], "", SHARED, intrinsic(Intrinsic::Random), "A random number, at least 0 and below 1"),

    Builtin::new(&["not"], "x", EXPRTK | TINYEXPR_2023, formula!(|x| x.settled().not().plain()), "Whether x is zero").reserved().classes(LOGIC).starts_statement(),
    Builtin::new(&["mand"], "x, ...", EXPRTK, intrinsic(Intrinsic::LazyAnd), "Whether all are true; stops at the first that is not").shape(MANY).reserved().classes(LOGIC),
    Builtin::new(&["mor"], "x, ...", EXPRTK, intrinsic(Intrinsic::LazyOr), "Whether any is true; stops at the first that is").shape(MANY).reserved().classes(LOGIC),
    Builtin::new(&["if"], "condition, then, otherwise", ALL, intrinsic(Intrinsic::If), "Evaluates one of two branches").classes(CONTROL),
    Builtin::new(&["swap"], "x, y", EXPRTK, intrinsic(Intrinsic::Swap), "x <=> y").reserved().classes(WRITING).starts_statement(),
    Builtin::new(&["assert"], "condition [, message [, id]]", EXPRTK, intrinsic(Intrinsic::Assert), "Fails the evaluation unless the condition is true").shape(Shape::Numbers(1, 3)),
    Builtin::new(&["eval"], "x, ...", FPARSER_2, intrinsic(Intrinsic::Eval), "The formula itself, with new values for all its inputs").shape(Shape::Numbers(0, usize::MAX)),
];

fn logarithm<'a>(x: Term<'a>, base: Term<'a>) -> Term<'a> {
    let [x, base] = [x, base].map_each(|it| it.if_checked_unless(it.at_most(0.0), LogDomain));
    x.with(Logn, base.if_checked_unless(base.with(Eq, 1.0), DivisionByZero))
}

fn sign(x: Term<'_>) -> Term<'_> {
    x.number(0.0).below(x) - x.below(0.0)
}

fn round<'a>(terms: &[Term<'a>]) -> Term<'a> {
    terms
        .get(1)
        .map_or_else(|| terms[0].apply(Round), |places| terms[0].with(Roundn, places.apply(Trunc)))
}

pub(super) fn floored_remainder<'a>(x: Term<'a>, y: Term<'a>) -> Term<'a> {
    let remainder = x.with(Rem, y);
    let signs_differ = remainder.below(0.0).with(Xor, y.below(0.0));
    signs_differ.with(And, remainder).select(remainder + y, remainder + 0.0)
}

fn clamp<'a>(low: Term<'a>, x: Term<'a>, high: Term<'a>) -> Term<'a> {
    x.below(low).select(low, high.below(x).select(high, x))
}

fn inverse_clamp<'a>(low: Term<'a>, x: Term<'a>, high: Term<'a>) -> Term<'a> {
    let nearer = (x * 2.0).at_most(low + high).select(low, high);
    low.below(x).with(And, x.below(high)).select(nearer, x)
}

pub(super) fn nearly_equal<'a>(x: Term<'a>, y: Term<'a>) -> Term<'a> {
    let scale = x.apply(Abs).with(Max, y.apply(Abs)).with(Max, 1.0);
    (x - y).apply(Abs).at_most(scale * x.literal(Literal::Epsilon))
}

/// Combines one or more terms from left to right, each through `prepare`.
pub(super) fn combine<'a>(
    terms: &[Term<'a>],
    op: Binary,
    prepare: impl Fn(Term<'a>) -> Term<'a>,
) -> Term<'a> {
    terms[1..].iter().fold(prepare(terms[0]), |result, term| result.with(op, prepare(*term)))
}

fn aggregate<'a>(terms: &[Term<'a>], reduction: Reduction, op: Binary) -> Term<'a> {
    combine(terms, op, |term| term.reduce(reduction))
}

fn sum<'a>(terms: &[Term<'a>]) -> Term<'a> {
    aggregate(terms, Reduction::Sum, Add)
}

pub(super) fn mean<'a>(terms: &[Term<'a>]) -> Term<'a> {
    sum(terms) / Term::total_length(terms)
}
