//! The functions that only complex formulas have, and those that they define otherwise.

use super::added::{copysign, smoothstep};
use super::scalar::{combine, mean};
use super::statistics::{deviation, evaluated, length};
use super::{ALL, Angle, Builtin, Definition};
use crate::collections::{CollectVec, MapEach};
use crate::eval::vector::Reduction;
use crate::ir::Literal;
use crate::lower::Term;
use crate::number::{Binary, Unary};
use crate::settings::Settings;

use Binary::*;
use Definition::{Formula, Unary as One};
use Unary::*;

#[rustfmt::skip]
static TABLE: [Builtin; 5] = [
    Builtin::new(&["real"], "z", ALL, One(Re), "The real part"),
    Builtin::new(&["imag"], "z", ALL, One(Im), "The imaginary part"),
    Builtin::new(&["conj"], "z", ALL, One(Conj), "The conjugate"),
    Builtin::new(&["arg"], "z", ALL, formula!(|z| z.apply(Im).with(Atan2, z.apply(Re))), "The angle, from -pi to pi").angle(Angle::Result),
    Builtin::new(&["polar"], "r, angle", ALL, formula!(|r, angle| polar(r, angle, [Cos, Sin])), "The number of this size and angle").in_degrees(rule!(|r, angle| polar(r, angle, [CosDegrees, SinDegrees]))),
];

impl Builtin {
    /// The function of complex formulas that has this name.
    #[doc(hidden)]
    pub fn find_complex(name: &str) -> Option<&'static Self> {
        TABLE.iter().find(|builtin| builtin.names[0].eq_ignore_ascii_case(name))
    }

    /// Its definition for the number type of the settings.
    #[inline]
    pub(crate) fn definition_for(&self, settings: &Settings) -> Definition {
        if settings.complex { self.complex_definition() } else { self.definition }
    }

    /// The real one serves unless it assumes that a square is positive, or finds a branch by a
    /// comparison.
    fn complex_definition(&self) -> Definition {
        match self.names[0] {
            "root" => formula!(|z, n| root(z, n, z.apply(Re).with(Root, n.apply(Re)))),
            "cbrt" => formula!(|z| root(z, z.number(3.0), z.apply(Re).apply(Cbrt))),
            "logn" => formula!(|z, base| logarithm(z, base)),
            "copysign" => formula!(|x, y| copysign(real(x), real(y))),
            "smoothstep" => formula!(|from, to, x| smoothstep(share(x - from, to - from))),
            "cot" => formula!(|z| reciprocal(z.apply(Tan))),
            "csc" => formula!(|z| reciprocal(z.apply(Sin))),
            "coth" => formula!(|z| reciprocal(z.apply(Tanh))),
            "csch" => formula!(|z| reciprocal(z.apply(Sinh))),
            "acot" => {
                formula!(|z| z.select(z.number(1.0).unchecked(Div, z).apply(Atan), z.apply(Acos)))
            }
            "asec" => formula!(|z| inverse(z).apply(Acos)),
            "acsc" => formula!(|z| inverse(z).apply(Asin)),
            "acoth" => formula!(|z| acoth(z)),
            "acsch" => formula!(|z| reciprocal(z).apply(Asinh)),
            "asech" => formula!(|z| inverse(z).apply(Acosh)),
            "norm" => Formula(|zs| length(&sizes(zs))),
            "variance" => Formula(|zs| variance(&evaluated(zs), 1.0)),
            "stddev" => Formula(|zs| deviation(zs, |zs| variance(zs, 1.0))),
            "pvariance" => Formula(|zs| variance(&evaluated(zs), 0.0)),
            "pstddev" => Formula(|zs| deviation(zs, |zs| variance(zs, 0.0))),
            _ => self.definition,
        }
    }
}

/// `x`, which must be real, since it is compared.
fn real(x: Term<'_>) -> Term<'_> {
    x.with(Max, x)
}

pub(super) fn is_real(z: Term<'_>) -> Term<'_> {
    z.apply(Im).not()
}

/// `1 / z`, but a real infinity at zero, where the quotient's imaginary part is NaN.
fn reciprocal(z: Term<'_>) -> Term<'_> {
    let quotient = z.number(1.0) / z;
    z.select(quotient, quotient.apply(Re))
}

/// The reciprocal, which for a real number has an imaginary +0, whatever its sign.
fn inverse(z: Term<'_>) -> Term<'_> {
    reciprocal(z) + 0.0
}

/// `part / whole`, which is real if both are, even if it is not finite.
fn share<'a>(part: Term<'a>, whole: Term<'a>) -> Term<'a> {
    let quotient = part / whole;
    is_real(part).with(And, is_real(whole)).select(quotient.apply(Re), quotient)
}

/// At zero it goes on from the right, in its value and in its slope.
fn acoth(z: Term<'_>) -> Term<'_> {
    let quarter_turn = (z.literal(Literal::Pi) * 0.5).apply(TimesI);
    let argument = z.select(z.number(1.0).unchecked(Div, z) + 0.0, z).apply(Atanh);
    z.select(argument, argument + quarter_turn)
}

fn polar<'a>(r: Term<'a>, angle: Term<'a>, [cos, sin]: [Unary; 2]) -> Term<'a> {
    let (r, angle) = (real(r), real(angle));
    r * angle.apply(cos) + (r * angle.apply(sin)).apply(TimesI)
}

/// The `exact` value of a real function, with the derivatives of its complex version. That version
/// gives `of_whole` for the real argument, and the same number `of_real_part` for the argument's real
/// part. Only their derivatives differ, by what a step off the real axis adds.
pub(super) fn continued<'a>(
    exact: Term<'a>,
    of_real_part: Term<'a>,
    of_whole: Term<'a>,
) -> Term<'a> {
    exact - of_whole.is_finite().select(of_real_part.apply(Re) - of_whole, exact.number(0.0))
}

/// The `real` root where there is one, and else the principal one.
fn root<'a>(z: Term<'a>, n: Term<'a>, real: Term<'a>) -> Term<'a> {
    let has_real_root = is_real(z).with(And, is_real(n)).with(And, real.with(Eq, real));
    let is_negative = has_real_root.with(And, z.apply(Re).below(0.0));
    let (base, exponent) = (is_negative.select(-z, z), inverse(n));
    let real_base = has_real_root.select(base, z.number(1.0)).apply(Re);
    let [of_real_part, principal] = [real_base, base].map_each(|base| {
        let power = base.pow(exponent);
        is_negative.select(-power, power)
    });
    has_real_root.select(continued(real, of_real_part, principal), principal)
}

/// The real logarithm is exact where it can be, and so serves where there is one.
fn logarithm<'a>(z: Term<'a>, base: Term<'a>) -> Term<'a> {
    let quotient = |z: Term<'a>, base: Term<'a>| z.apply(Log) / base.apply(Log);
    let is_positive = |z: Term<'a>| is_real(z).with(And, z.number(0.0).at_most(z.apply(Re)));
    let (principal, has_real) = (quotient(z, base), is_positive(z).with(And, is_positive(base)));
    let [x, base] = [z, base].map_each(|z| has_real.select(z, z.number(2.0)).apply(Re));
    has_real.select(continued(x.with(Logn, base), quotient(x, base), principal), principal)
}

fn sizes<'a>(terms: &[Term<'a>]) -> alloc::vec::Vec<Term<'a>> {
    evaluated(terms).iter().map(|term| term.apply(Abs)).collect_vec()
}

/// Of the distances from the mean.
fn variance<'a>(terms: &[Term<'a>], lost_degrees: f64) -> Term<'a> {
    let centre = mean(terms);
    let square = |z: Term<'a>| z.apply(Re).pow(2.0) + z.apply(Im).pow(2.0);
    let squares = combine(terms, Add, |term| square(term - centre).reduce(Reduction::Sum));
    squares / (Term::total_length(terms) - lost_degrees).with(Max, 0.0)
}
