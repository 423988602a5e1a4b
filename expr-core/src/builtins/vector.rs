//! ExprTk's vector package. A range is taken out of the arguments before a definition sees them.

use super::scalar::combine;
use super::{Builtin, Definition, EXPRTK, Pitfall, Shape, WRITING, occurrences};
use crate::collections::MapEach;
use crate::eval::vector::{Reduction, Routine};
use crate::ir::Failure;
use crate::lower::Term;
use crate::number::{Binary, Unary};

use Definition::Formula;

const fn entry(
    names: &'static [&'static str],
    parameters: &'static str,
    forms: &'static [&'static str],
    definition: Definition,
    help: &'static str,
) -> Builtin {
    let row = Builtin::new(names, parameters, EXPRTK, definition, help).shape(Shape::Forms(forms));
    if occurrences(forms[0], b'W') > 0 { row.classes(WRITING) } else { row }
}

const TESTED: &str = "v [, r0, r1]";
const TESTS: &[&str] = &["V", "Vrr", "T*"];
const MOVED: &str = "v, n [, r0, r1]";
const MOVES: &[&str] = &["WT", "WTrr"];
const BOUNDED: &str = "[out,] v [, r0, r1], bound";
const BOUNDS: &[&str] = &["WT", "WrrT", "WVT", "WVrrT"];
const THRESHOLDED: &str = "v [, r0, r1], threshold, value";
const THRESHOLDS: &[&str] = &["WTT", "WrrTT"];

#[rustfmt::skip]
pub(super) static TABLE: &[Builtin] = &[
    entry(&["count"], TESTED, TESTS, Formula(|xs| tally(xs, Binary::Ne)), "How many elements, or scalar arguments, are true"),
    entry(&["all_true"], TESTED, TESTS, Formula(|xs| tally(xs, Binary::Eq).not()), "Whether all elements, or scalar arguments, are true"),
    entry(&["all_false"], TESTED, TESTS, Formula(|xs| tally(xs, Binary::Ne).not()), "Whether all elements, or scalar arguments, are false"),
    entry(&["any_true"], TESTED, TESTS, Formula(|xs| tally(xs, Binary::Ne).with(Binary::Ne, 0.0)), "Whether any element, or scalar argument, is true"),
    entry(&["any_false"], TESTED, TESTS, Formula(|xs| tally(xs, Binary::Eq).with(Binary::Ne, 0.0)), "Whether any element, or scalar argument, is false"),
    entry(&["sumk"], "v [, r0, r1 [, stride]]", &["V", "VTT", "VTTT"], Formula(|xs| xs[0].run(Routine::CompensatedSum, None, &xs[1..])), "The sum, with Kahan's compensation for rounding"),
    entry(&["dot"], "x, y [, r0, r1]", &["VV", "VVrr"], formula!(|x, y| (x * y).reduce(Reduction::Sum)), "The dot product"),
    entry(&["dotk"], "x, y [, r0, r1]", &["VV", "VVrr"], formula!(|x, y| (x * y).run(Routine::CompensatedSum, None, &[])), "The dot product, with Kahan's compensation for rounding"),
    entry(&["copy"], "x [, r0, r1], y [, s0, s1]", &["VW", "VTTWTT"], Formula(copy), "Copies x to y, as far as the shorter goes"),
    entry(&["reverse"], TESTED, &["W", "Wrr"], formula!(|v| v.run(Routine::Reverse, None, &[])), "Reverses the elements"),
    entry(&["rotate_left", "rol"], MOVED, MOVES, formula!(|v, n| v.run(Routine::RotateLeft, None, &[n])), "Moves the elements n places down, in a ring"),
    entry(&["rotate_right", "ror"], MOVED, MOVES, formula!(|v, n| v.run(Routine::RotateRight, None, &[n])), "Moves the elements n places up, in a ring"),
    entry(&["shftl"], MOVED, MOVES, formula!(|v, n| v.run(Routine::ShiftLeft, None, &[n])), "Moves the elements n places down, and fills up with zeros"),
    entry(&["shftr"], MOVED, MOVES, formula!(|v, n| v.run(Routine::ShiftRight, None, &[n])), "Moves the elements n places up, and fills up with zeros"),
    entry(&["nth_element"], MOVED, MOVES, formula!(|v, n| v.run(Routine::NthElement, None, &[n])), "Puts at r0 + n what sorting would, with nothing larger before it and nothing smaller after"),
    entry(&["sort"], "v [, order] [, r0, r1]", &["W", "Wo", "Wrr", "Worr"], Formula(sort), "Sorts in 'ascending' (the default) or 'descending' order, with NaN last"),
    entry(&["assign"], "v, value [, r0, r1 [, stride]]", &["WT", "WTrr", "WTrrT"], Formula(assign), "Sets the elements to a value"),
    entry(&["iota"], "v [, r0, r1], start [, step]", &["WT", "WTT", "WrrT", "WrrTT"], Formula(iota), "Sets the elements to start, start + step and so on; the step defaults to 1").pitfall(Pitfall::StartThenStep),
    entry(&["axpy"], "a, x, y [, r0, r1]", &["TVW", "TVWrr"], formula!(|a, x, y| y.store(a * x + y)), "y := a x + y"),
    entry(&["axpby"], "a, x, b, y [, r0, r1]", &["TVTW", "TVTWrr"], formula!(|a, x, b, y| y.store(a * x + b * y)), "y := a x + b y"),
    entry(&["axpyz"], "a, x, y, z [, r0, r1]", &["TVVW", "TVVWrr"], formula!(|a, x, y, z| z.store(a * x + y)), "z := a x + y"),
    entry(&["axpbyz"], "a, x, b, y, z [, r0, r1]", &["TVTVW", "TVTVWrr"], formula!(|a, x, b, y, z| z.store(a * x + b * y)), "z := a x + b y"),
    entry(&["axpbz"], "a, x, b, z [, r0, r1]", &["TVTW", "TVTWrr"], formula!(|a, x, b, z| z.store(a * x + b)), "z := a x + b"),
    entry(&["axpbsy"], "a, x, b, shift, y [, r0, r1]", &["TVTTW", "TVTTWrr"], formula!(|a, x, b, shift, y| x.run(Routine::AddShifted, Some(y), &[shift, a, b])), "y[i] := a x[i] + b y[i + shift], with i rising").added_to(EXPRTK),
    entry(&["axpbsyz"], "a, x, b, shift, y, z [, r0, r1]", &["TVTTVW", "TVTTVWrr"], formula!(|a, x, b, shift, y, z| add_shifted(a, x, b, shift, y, z)), "z[i] := a x[i] + b y[i + shift], with i rising").added_to(EXPRTK),
    entry(&["diff"], "x, y [, stride]", &["VW", "VWT"], Formula(|xs| xs[0].run(Routine::Diff, Some(xs[1]), &xs[2..])), "y[i] := x[i] - x[i - stride], or NaN where there is no such element"),
    entry(&["min_elemwise"], BOUNDED, BOUNDS, Formula(|xs| bound(xs, Binary::Min)), "out := the smaller of each element and the bound; without out, v changes"),
    entry(&["max_elemwise"], BOUNDED, BOUNDS, Formula(|xs| bound(xs, Binary::Max)), "out := the larger of each element and the bound; without out, v changes"),
    entry(&["select"], "out, mask, a, b [, r0, r1]", &["WVVV", "WVVVrr"], formula!(|out, mask, a, b| out.store(mask.select(a, b))), "out := a where the mask is true, and b elsewhere"),
    entry(&["threshold_above"], THRESHOLDED, THRESHOLDS, formula!(|v, threshold, value| v.store(threshold.below(v).select(value, v))), "Sets the elements above the threshold to the value"),
    entry(&["threshold_below"], THRESHOLDED, THRESHOLDS, formula!(|v, threshold, value| v.store(v.below(threshold).select(value, v))), "Sets the elements below the threshold to the value"),
];

/// How many elements compare with zero in this way.
fn tally<'a>(terms: &[Term<'a>], comparison: Binary) -> Term<'a> {
    combine(terms, Binary::Add, |term| term.with(comparison, 0.0).reduce(Reduction::Sum))
}

fn copy<'a>(terms: &[Term<'a>]) -> Term<'a> {
    match *terms {
        [x, r0, r1, y, s0, s1] => x.run(Routine::Copy, Some(y), &[r0, r1, s0, s1]),
        _ => terms[1].store(terms[0]),
    }
}

fn add_shifted<'a>(
    a: Term<'a>,
    x: Term<'a>,
    b: Term<'a>,
    shift: Term<'a>,
    y: Term<'a>,
    z: Term<'a>,
) -> Term<'a> {
    if y.is_variable(z) {
        return x.run(Routine::AddShifted, Some(z), &[shift, a, b]);
    }
    // As long as the shortest of the three.
    let shifted = x.select(y, z).copied();
    y.run(Routine::CopyShifted, Some(shifted), &[shift]);
    z.store(a * x + b * shifted)
}

fn sort<'a>(terms: &[Term<'a>]) -> Term<'a> {
    let descending = terms.get(1).copied().unwrap_or_else(|| terms[0].number(0.0));
    terms[0].run(Routine::Sort, None, &[descending])
}

fn assign<'a>(terms: &[Term<'a>]) -> Term<'a> {
    let (v, value) = (terms[0], terms[1]);
    let Some(stride) = terms.get(2) else { return v.store(value) };
    // A stride is the remainder of a position, which has to be exact. A bad range has its own error.
    let [first, last] = v.range().map_each(|end| end.apply(Unary::Trunc));
    let is_uncountable = (last - first + 1.0 - (last - first)).with(Binary::Ne, 1.0);
    let conditions =
        [(v.number(0.0), first), (first, last), (last, v.length()), (v.number(2.0), *stride)];
    let is_wrong =
        conditions.iter().fold(is_uncountable, |all, (a, b)| all.with(Binary::And, a.at_most(*b)));
    let v = v.unless(is_wrong, Failure::Counting);
    v.store(stride.strides().select(value, v))
}

fn iota<'a>(terms: &[Term<'a>]) -> Term<'a> {
    let positions = terms[0].positions();
    terms[0].store(terms[1] + terms.get(2).map_or(positions, |step| positions * *step))
}

fn bound<'a>(terms: &[Term<'a>], op: Binary) -> Term<'a> {
    terms[0].store(terms[terms.len() - 2].with(op, terms[terms.len() - 1]))
}
