//! Functions of whole vectors that ExprTk itself lacks. None writes to an argument.

use super::added::added;
use super::scalar::{combine, mean};
use super::{Builtin, Definition, Rule, Shape};
use crate::collections::{CollectVec, MapEach};
use crate::eval::vector::{Reduction, Routine};
use crate::ir::Failure;
use crate::lower::Term;
use crate::number::{Binary, Unary};

use Binary::*;
use Definition::Formula;
use Unary::*;

/// Other tools read a number after the vector as an option, so `norm(v, 1)` must not compile.
const SAMPLE: Shape = Shape::Forms(&["V", "N*"]);

#[rustfmt::skip]
pub(super) static TABLE: &[Builtin] = &[
    added(&["norm"], "v", Formula(|xs| length(&evaluated(xs))), "The Euclidean length of a vector or of several numbers, without overflow on the way").shape(SAMPLE),
    added(&["median"], "v", Formula(median), "The median of a vector or of several numbers, or NaN if any is NaN").shape(SAMPLE),
    added(&["variance"], "v", Formula(|xs| variance(&evaluated(xs), 1.0)), "The variance of a sample, which divides by n - 1, of a vector or of several numbers").shape(SAMPLE),
    added(&["stddev", "stdev"], "v", Formula(|xs| deviation(xs, |xs| variance(xs, 1.0))), "The square root of `variance`, without overflow on the way").shape(SAMPLE),
    added(&["pvariance"], "v", Formula(|xs| variance(&evaluated(xs), 0.0)), "The variance of a population, which divides by n").shape(SAMPLE),
    added(&["pstddev", "pstdev"], "v", Formula(|xs| deviation(xs, |xs| variance(xs, 0.0))), "The square root of `pvariance`").shape(SAMPLE),
    added(&["argmin"], "v", Formula(|xs| position_of(xs, Reduction::Min)), "The index, from 0, of the first NaN or else the first smallest, in a vector or among several numbers").shape(SAMPLE),
    added(&["argmax"], "v", Formula(|xs| position_of(xs, Reduction::Max)), "The same for the largest").shape(SAMPLE),
    added(&["cumsum"], "v", formula!(|v| running_sums(v)), "The vector of the sums up to each element").shape(Shape::Forms(&["V"])),
    added(&["cross"], "a, b", formula!(|a, b| cross(a, b)), "The cross product of two vectors of 3").shape(Shape::Forms(&["33"])),
    added(&["interp"], "x, xs, ys", formula!(|x, xs, ys| interpolate(x, xs, ys)), "Linear interpolation in a table whose xs rise; beyond its ends, the nearer of the ys").shape(Shape::Forms(&["EVV"])),
];

fn as_vector<'a>(terms: &[Term<'a>]) -> Term<'a> {
    match terms {
        [only] if only.is_vector() => only.evaluated(),
        _ => Term::gather(terms),
    }
}

/// The arguments, each ready to be used more than once.
pub(super) fn evaluated<'a>(terms: &[Term<'a>]) -> alloc::vec::Vec<Term<'a>> {
    terms.iter().map(|term| term.evaluated()).collect_vec()
}

/// The root of a sum of squares. Like `abs`, it has the slope 0 at its corner.
fn root(squares: Term<'_>) -> Term<'_> {
    squares.select(squares.apply(Sqrt), squares)
}

/// A power of two and its reciprocal, which brings the squares of the elements into range. Scaling by
/// it changes no digit, and both are finite for every finite element.
fn scales<'a>(terms: &[Term<'a>]) -> [Term<'a>; 2] {
    let largest = combine(terms, Max, |term| term.apply(Abs).reduce(Reduction::Max));
    let is_scalable = largest.is_finite().with(And, largest);
    let exponent = is_scalable.select(largest, largest.number(1.0)).apply(Log2) * 0.75;
    let scale = exponent.apply(Trunc).apply(Exp2);
    [scale, scale.number(1.0).unchecked(Div, scale)]
}

pub(super) fn length<'a>(terms: &[Term<'a>]) -> Term<'a> {
    let [scale, shrink] = scales(terms);
    root(combine(terms, Add, |term| (term * shrink).pow(2.0).reduce(Reduction::Sum))) * scale
}

/// The root of a variance, which may itself be out of range.
pub(super) fn deviation<'a>(terms: &[Term<'a>], variance: Rule) -> Term<'a> {
    let terms = evaluated(terms);
    let [scale, shrink] = scales(&terms);
    let shrunk: alloc::vec::Vec<Term<'a>> = terms.iter().map(|term| *term * shrink).collect_vec();
    root(variance(&shrunk)) * scale
}

/// It picks the middle elements by their positions, so that it has their derivatives.
fn median<'a>(terms: &[Term<'a>]) -> Term<'a> {
    let v = as_vector(terms);
    let (middle, scratch) = ((v.length() - 1.0) * 0.5, v.copied());
    let [low, high] =
        [Floor, Ceil].map_each(|round| v.run(Routine::Rank, Some(scratch), &[middle.apply(round)]));
    let positions = v.positions();
    let is_middle = positions.with(Eq, low).with(Or, positions.with(Eq, high));
    let weight = low.with(Eq, high).select(v.number(1.0), v.number(0.5));
    unless_empty(v, is_middle.select(v * weight, v.number(0.0)).reduce(Reduction::Sum))
}

fn unless_empty<'a>(v: Term<'a>, result: Term<'a>) -> Term<'a> {
    v.length().select(result, v.number(f64::NAN))
}

/// Two passes, because a sum of squares cancels.
fn variance<'a>(terms: &[Term<'a>], lost_degrees: f64) -> Term<'a> {
    // Where the sum may overflow, the variance does too, unless all the elements are equal.
    let first = terms[0].reduce(Reduction::First);
    let centre = (first * Term::total_length(terms)).is_finite().select(mean(terms), first);
    let squares = combine(terms, Add, |term| (term - centre).pow(2.0).reduce(Reduction::Sum));
    squares / (Term::total_length(terms) - lost_degrees).with(Max, 0.0)
}

fn position_of<'a>(terms: &[Term<'a>], extreme: Reduction) -> Term<'a> {
    let v = as_vector(terms);
    let is_extreme = v.with(Eq, v.reduce(extreme)).with(Or, v.with(Ne, v));
    unless_empty(v, is_extreme.select(v.positions(), v.length()).reduce(Reduction::Min))
}

fn running_sums(v: Term<'_>) -> Term<'_> {
    let sums = v.copied();
    sums.run(Routine::CumulativeSum, None, &[]);
    sums
}

fn cross<'a>(a: Term<'a>, b: Term<'a>) -> Term<'a> {
    let [a, b] = [a, b].map_each(|v| {
        let v = v.evaluated();
        let v = v.unless(v.length().with(Ne, 3.0), Failure::NotThree);
        [0.0, 1.0, 2.0].map_each(|index| v.at(v.number(index)))
    });
    Term::gather(&[(1, 2), (2, 0), (0, 1)].map_each(|(i, j)| a[i] * b[j] - a[j] * b[i]))
}

fn interpolate<'a>(x: Term<'a>, xs: Term<'a>, ys: Term<'a>) -> Term<'a> {
    let xs = xs.unless(xs.length().with(Ne, ys.length()), Failure::Table);
    let first = xs.run(Routine::Interval, None, &[x]);
    let second = (first + 1.0).with(Min, xs.length() - 1.0);
    let [x0, x1, y0, y1] = [xs.at(first), xs.at(second), ys.at(first), ys.at(second)];
    let between = y0 + (x - x0).unchecked(Div, x1 - x0) * (y1 - y0);
    x.below(x0).select(y0, x1.at_most(x).select(y1, between))
}
