//! The functions that only complex formulas have, and those that they define otherwise.

use super::added::copysign;
use super::scalar::{combine, mean};
use super::statistics::{evaluated, length};
use super::{ALL, Angle, Builtin, Definition};
use crate::eval::vector::Reduction;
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
    Builtin::new(&["polar"], "r, angle", ALL, formula!(|r, angle| polar(r, angle)), "The number of this size and angle"),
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
            "root" => formula!(|z, n| root(z, n)),
            "cbrt" => formula!(
                |z| is_real(z).select(z.apply(Re).apply(Cbrt), z.pow(inverse(z.number(3.0))))
            ),
            "copysign" => formula!(|x, y| copysign(real(x), y)),
            "acot" => {
                formula!(|z| z.select(z.number(1.0).unchecked(Div, z).apply(Atan), z.apply(Acos)))
            }
            "asec" => formula!(|z| inverse(z).apply(Acos)),
            "acsc" => formula!(|z| inverse(z).apply(Asin)),
            "acoth" => formula!(|z| inverse(z).apply(Atanh)),
            "asech" => formula!(|z| inverse(z).apply(Acosh)),
            "norm" => Formula(|zs| length(&sizes(zs))),
            "variance" => Formula(|zs| variance(zs, 1.0)),
            "stddev" => Formula(|zs| variance(zs, 1.0).apply(Sqrt)),
            "pvariance" => Formula(|zs| variance(zs, 0.0)),
            "pstddev" => Formula(|zs| variance(zs, 0.0).apply(Sqrt)),
            _ => self.definition,
        }
    }
}

/// `x`, which must be real, since it is compared.
fn real(x: Term<'_>) -> Term<'_> {
    x.with(Max, x)
}

fn is_real(z: Term<'_>) -> Term<'_> {
    z.apply(Im).not()
}

/// That of a real number has an imaginary +0, whatever its sign.
fn inverse(z: Term<'_>) -> Term<'_> {
    z.number(1.0) / z + 0.0
}

fn polar<'a>(r: Term<'a>, angle: Term<'a>) -> Term<'a> {
    let (r, angle) = (real(r), real(angle).in_radians());
    r * angle.apply(Cos) + (r * angle.apply(Sin)).apply(TimesI)
}

/// The real root where there is one, and else the principal one.
fn root<'a>(z: Term<'a>, n: Term<'a>) -> Term<'a> {
    let (principal, real) = (z.pow(inverse(n)), z.apply(Re).with(Root, n.apply(Re)));
    is_real(z).with(And, is_real(n)).with(And, real.with(Eq, real)).select(real, principal)
}

fn sizes<'a>(terms: &[Term<'a>]) -> alloc::vec::Vec<Term<'a>> {
    evaluated(terms).iter().map(|term| term.apply(Abs)).collect()
}

/// Of the distances from the mean.
fn variance<'a>(terms: &[Term<'a>], lost_degrees: f64) -> Term<'a> {
    let terms = evaluated(terms);
    let centre = mean(&terms);
    let square = |z: Term<'a>| z.apply(Re).pow(2.0) + z.apply(Im).pow(2.0);
    let squares = combine(&terms, Add, |term| square(term - centre).reduce(Reduction::Sum));
    squares / (Term::total_length(&terms) - lost_degrees).with(Max, 0.0)
}
