//! What version 4 of fparser adds to its functions, and changes in its operators.

use super::{Builtin, Definition, FPARSER_4, Rule};
use crate::eval::EvalErrorKind::DivisionByZero;
use crate::ir::Failure;
use crate::lower::Term;
use crate::number::{Binary, Unary};
use crate::syntax::Operator;

use Unary::*;

/// Numbers that differ by no more than this compare as equal.
const TOLERANCE: f64 = 1e-12;

#[rustfmt::skip]
pub(super) static TABLE: &[Builtin] = &[
    Builtin::new(&["pow"], "x, y", FPARSER_4, formula!(|x, y| power(x, y)), "x^y, which is -((-x)^y) for a negative x and a fractional y"),
    Builtin::new(&["min"], "x, y", FPARSER_4, formula!(|x, y| x.below(y).select(x, y)), "The smaller, or y if either is NaN"),
    Builtin::new(&["max"], "x, y", FPARSER_4, formula!(|x, y| y.below(x).select(x, y)), "The larger, or y if either is NaN"),
];

pub(super) const OPERATORS: &[(Operator, Rule)] = &[
    (Operator::Pow, rule!(|x, y| power(x, y))),
    (Operator::Eq, rule!(|a, b| (a - b).apply(Abs).at_most(TOLERANCE))),
    (Operator::Ne, rule!(|a, b| a.number(TOLERANCE).below((a - b).apply(Abs)))),
    (Operator::Lt, rule!(|a, b| a.below(b - TOLERANCE))),
    (Operator::Gt, rule!(|a, b| b.below(a - TOLERANCE))),
    (Operator::Le, rule!(|a, b| a.at_most(b + TOLERANCE))),
    (Operator::Ge, rule!(|a, b| b.at_most(a + TOLERANCE))),
];

/// What is known of a constant operand saves a check or the choice of a sign.
fn power<'a>(mut base: Term<'a>, exponent: Term<'a>) -> Term<'a> {
    let known = exponent.constant();
    if known == Some(0.5) {
        return base.apply(Sqrt);
    } else if base.constant().is_some_and(|base| base > 0.0) {
        return base.pow(exponent);
    }
    if known.is_none_or(|exponent| exponent < 0.0) {
        let divides = base.not().with(Binary::And, exponent.below(0.0));
        base = base.unless(divides, Failure::Plain(DivisionByZero));
    }
    if known.is_some_and(|exponent| libm::trunc(exponent) == exponent) {
        return base.pow(exponent);
    }
    let is_mirrored = base.below(0.0).with(Binary::And, exponent.apply(Floor).below(exponent));
    let result = is_mirrored.select(-base, base).pow(exponent);
    is_mirrored.select(-result, result)
}
