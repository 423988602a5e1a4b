//! The trigonometric functions under the degrees setting.
//!
//! No multiple of 30 or 45 degrees has an exact number of radians. So these do not convert their
//! argument, and are exact where the result is whole or a half.

use crate::ir::Literal;
use crate::lower::Term;
use crate::number::Unary::{
    Abs, CosDegrees, Im, Re, SinDegrees, Sinc, TanDegrees, TimesI, ToDegrees,
};

pub(super) fn to_radians<'a>(terms: &[Term<'a>]) -> Term<'a> {
    terms[0] * (terms[0].literal(Literal::Pi) / 180.0)
}

pub(super) fn to_degrees<'a>(terms: &[Term<'a>]) -> Term<'a> {
    terms[0] * (terms[0].number(180.0) / terms[0].literal(Literal::Pi))
}

/// The result of an inverse function, in degrees.
pub(super) fn of_result<'a>(terms: &[Term<'a>]) -> Term<'a> {
    terms[0].apply(ToDegrees)
}

pub(super) fn of_complex_result<'a>(terms: &[Term<'a>]) -> Term<'a> {
    let imaginary = to_degrees(&[terms[0].apply(Im)]);
    of_result(&[terms[0].apply(Re)]) + imaginary.apply(TimesI)
}

pub(super) fn sin<'a>(terms: &[Term<'a>]) -> Term<'a> {
    terms[0].apply(SinDegrees)
}

pub(super) fn cos<'a>(terms: &[Term<'a>]) -> Term<'a> {
    terms[0].apply(CosDegrees)
}

pub(super) fn tan<'a>(terms: &[Term<'a>]) -> Term<'a> {
    terms[0].apply(TanDegrees)
}

/// Where the tangent is infinite, the sine is 1 or -1, and its product with the cosine has the
/// slope that `1 / tan` would lose. The sum turns -0 into 0.
pub(super) fn cot<'a>(terms: &[Term<'a>]) -> Term<'a> {
    let tan = tan(terms);
    tan.is_finite().select(tan.number(1.0) / tan, cos(terms) * sin(terms) + 0.0)
}

pub(super) fn sec<'a>(terms: &[Term<'a>]) -> Term<'a> {
    terms[0].number(1.0) / cos(terms)
}

pub(super) fn csc<'a>(terms: &[Term<'a>]) -> Term<'a> {
    terms[0].number(1.0) / sin(terms)
}

pub(super) fn sinc<'a>(terms: &[Term<'a>]) -> Term<'a> {
    let (radians, is_small) = (to_radians(terms), terms[0].apply(Abs).below(90.0));
    let quotient = sin(terms) / is_small.select(radians.number(1.0), radians) + 0.0;
    is_small.select(radians.apply(Sinc), quotient)
}
