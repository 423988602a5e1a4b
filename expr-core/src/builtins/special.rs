//! ExprTk's numbered functions: `$f00` to `$f99`, and `poly01` to `poly12`.

use super::scalar::nearly_equal;
use super::{Builtin, Definition, EXPRTK};
use crate::lower::Term;
use crate::number::Binary::{And, Or};
use crate::number::Unary::{Cos, Log, Log10, Sin};

/// An entry whose help is its own definition, unless another is given.
macro_rules! special {
    ($name:literal, |$($parameter:ident),+| $body:expr) => {
        special!($name, |$($parameter),+| $body, stringify!($body))
    };
    ($name:literal, |$($parameter:ident),+| $body:expr, $help:expr) => {
        Builtin::new(&[$name], stringify!($($parameter),+), EXPRTK, formula!(|$($parameter),+| $body), $help).reserved()
    };
}

const fn polynomial(names: &'static [&'static str], parameters: &'static str) -> Builtin {
    Builtin::new(
        names,
        parameters,
        EXPRTK,
        Definition::Formula(horner),
        "The polynomial in x with these coefficients",
    )
}

fn horner<'a>(terms: &[Term<'a>]) -> Term<'a> {
    terms[2..].iter().fold(terms[1], |result, coefficient| result * terms[0] + *coefficient)
}

#[rustfmt::skip]
pub(super) static TABLE: &[Builtin] = &[
    special!("$f00", |x, y, z| (x + y) / z),
    special!("$f01", |x, y, z| (x + y) * z),
    special!("$f02", |x, y, z| (x + y) - z),
    special!("$f03", |x, y, z| (x + y) + z),
    special!("$f04", |x, y, z| (x - y) + z),
    special!("$f05", |x, y, z| (x - y) / z),
    special!("$f06", |x, y, z| (x - y) * z),
    special!("$f07", |x, y, z| (x * y) + z),
    special!("$f08", |x, y, z| (x * y) - z),
    special!("$f09", |x, y, z| (x * y) / z),
    special!("$f10", |x, y, z| (x * y) * z),
    special!("$f11", |x, y, z| (x / y) + z),
    special!("$f12", |x, y, z| (x / y) - z),
    special!("$f13", |x, y, z| (x / y) / z),
    special!("$f14", |x, y, z| (x / y) * z),
    special!("$f15", |x, y, z| x / (y + z)),
    special!("$f16", |x, y, z| x / (y - z)),
    special!("$f17", |x, y, z| x / (y * z)),
    special!("$f18", |x, y, z| x / (y / z)),
    special!("$f19", |x, y, z| x * (y + z)),
    special!("$f20", |x, y, z| x * (y - z)),
    special!("$f21", |x, y, z| x * (y * z)),
    special!("$f22", |x, y, z| x * (y / z)),
    special!("$f23", |x, y, z| x - (y + z)),
    special!("$f24", |x, y, z| x - (y - z)),
    special!("$f25", |x, y, z| x - (y / z)),
    special!("$f26", |x, y, z| x - (y * z)),
    special!("$f27", |x, y, z| x + (y * z)),
    special!("$f28", |x, y, z| x + (y / z)),
    special!("$f29", |x, y, z| x + (y + z)),
    special!("$f30", |x, y, z| x + (y - z)),
    special!("$f31", |x, y, z| x * y.pow(2.0) + z, "x * y^2 + z"),
    special!("$f32", |x, y, z| x * y.pow(3.0) + z, "x * y^3 + z"),
    special!("$f33", |x, y, z| x * y.pow(4.0) + z, "x * y^4 + z"),
    special!("$f34", |x, y, z| x * y.pow(5.0) + z, "x * y^5 + z"),
    special!("$f35", |x, y, z| x * y.pow(6.0) + z, "x * y^6 + z"),
    special!("$f36", |x, y, z| x * y.pow(7.0) + z, "x * y^7 + z"),
    special!("$f37", |x, y, z| x * y.pow(8.0) + z, "x * y^8 + z"),
    special!("$f38", |x, y, z| x * y.pow(9.0) + z, "x * y^9 + z"),
    special!("$f39", |x, y, z| x * y.apply(Log) + z, "x * log(y) + z"),
    special!("$f40", |x, y, z| x * y.apply(Log) - z, "x * log(y) - z"),
    special!("$f41", |x, y, z| x * y.apply(Log10) + z, "x * log10(y) + z"),
    special!("$f42", |x, y, z| x * y.apply(Log10) - z, "x * log10(y) - z"),
    special!("$f43", |x, y, z| x * y.apply(Sin) + z, "x * sin(y) + z"),
    special!("$f44", |x, y, z| x * y.apply(Sin) - z, "x * sin(y) - z"),
    special!("$f45", |x, y, z| x * y.apply(Cos) + z, "x * cos(y) + z"),
    special!("$f46", |x, y, z| x * y.apply(Cos) - z, "x * cos(y) - z"),
    special!("$f47", |x, y, z| x.select(y, z), "x ? y : z"),
    special!("$f48", |x, y, z, w| x + ((y + z) / w)),
    special!("$f49", |x, y, z, w| x + ((y + z) * w)),
    special!("$f50", |x, y, z, w| x + ((y - z) / w)),
    special!("$f51", |x, y, z, w| x + ((y - z) * w)),
    special!("$f52", |x, y, z, w| x + ((y * z) / w)),
    special!("$f53", |x, y, z, w| x + ((y * z) * w)),
    special!("$f54", |x, y, z, w| x + ((y / z) + w)),
    special!("$f55", |x, y, z, w| x + ((y / z) / w)),
    special!("$f56", |x, y, z, w| x + ((y / z) * w)),
    special!("$f57", |x, y, z, w| x - ((y + z) / w)),
    special!("$f58", |x, y, z, w| x - ((y + z) * w)),
    special!("$f59", |x, y, z, w| x - ((y - z) / w)),
    special!("$f60", |x, y, z, w| x - ((y - z) * w)),
    special!("$f61", |x, y, z, w| x - ((y * z) / w)),
    special!("$f62", |x, y, z, w| x - ((y * z) * w)),
    special!("$f63", |x, y, z, w| x - ((y / z) / w)),
    special!("$f64", |x, y, z, w| x - ((y / z) * w)),
    special!("$f65", |x, y, z, w| ((x + y) * z) - w),
    special!("$f66", |x, y, z, w| ((x - y) * z) - w),
    special!("$f67", |x, y, z, w| ((x * y) * z) - w),
    special!("$f68", |x, y, z, w| ((x / y) * z) - w),
    special!("$f69", |x, y, z, w| ((x + y) / z) - w),
    special!("$f70", |x, y, z, w| ((x - y) / z) - w),
    special!("$f71", |x, y, z, w| ((x * y) / z) - w),
    special!("$f72", |x, y, z, w| ((x / y) / z) - w),
    special!("$f73", |x, y, z, w| (x * y) + (z * w)),
    special!("$f74", |x, y, z, w| (x * y) - (z * w)),
    special!("$f75", |x, y, z, w| (x * y) + (z / w)),
    special!("$f76", |x, y, z, w| (x * y) - (z / w)),
    special!("$f77", |x, y, z, w| (x / y) + (z / w)),
    special!("$f78", |x, y, z, w| (x / y) - (z / w)),
    special!("$f79", |x, y, z, w| (x / y) - (z * w)),
    special!("$f80", |x, y, z, w| x / (y + (z * w))),
    special!("$f81", |x, y, z, w| x / (y - (z * w))),
    special!("$f82", |x, y, z, w| x * (y + (z * w))),
    special!("$f83", |x, y, z, w| x * (y - (z * w))),
    special!("$f84", |x, y, z, w| x * y.pow(2.0) + z * w.pow(2.0), "x * y^2 + z * w^2"),
    special!("$f85", |x, y, z, w| x * y.pow(3.0) + z * w.pow(3.0), "x * y^3 + z * w^3"),
    special!("$f86", |x, y, z, w| x * y.pow(4.0) + z * w.pow(4.0), "x * y^4 + z * w^4"),
    special!("$f87", |x, y, z, w| x * y.pow(5.0) + z * w.pow(5.0), "x * y^5 + z * w^5"),
    special!("$f88", |x, y, z, w| x * y.pow(6.0) + z * w.pow(6.0), "x * y^6 + z * w^6"),
    special!("$f89", |x, y, z, w| x * y.pow(7.0) + z * w.pow(7.0), "x * y^7 + z * w^7"),
    special!("$f90", |x, y, z, w| x * y.pow(8.0) + z * w.pow(8.0), "x * y^8 + z * w^8"),
    special!("$f91", |x, y, z, w| x * y.pow(9.0) + z * w.pow(9.0), "x * y^9 + z * w^9"),
    special!("$f92", |x, y, z, w| x.with(And, y).select(z, w), "(x and y) ? z : w"),
    special!("$f93", |x, y, z, w| x.with(Or, y).select(z, w), "(x or y) ? z : w"),
    special!("$f94", |x, y, z, w| x.below(y).select(z, w), "(x < y) ? z : w"),
    special!("$f95", |x, y, z, w| x.at_most(y).select(z, w), "(x <= y) ? z : w"),
    special!("$f96", |x, y, z, w| y.below(x).select(z, w), "(x > y) ? z : w"),
    special!("$f97", |x, y, z, w| y.at_most(x).select(z, w), "(x >= y) ? z : w"),
    special!("$f98", |x, y, z, w| nearly_equal(x, y).select(z, w), "equal(x, y) ? z : w"),
    special!("$f99", |x, y, z, w| x * y.apply(Sin) + z * w.apply(Cos), "x * sin(y) + z * cos(w)"),
    polynomial(&["poly01"], "x, c1, c0"),
    polynomial(&["poly02"], "x, c2, c1, c0"),
    polynomial(&["poly03"], "x, c3, c2, c1, c0"),
    polynomial(&["poly04"], "x, c4, c3, c2, c1, c0"),
    polynomial(&["poly05"], "x, c5, c4, c3, c2, c1, c0"),
    polynomial(&["poly06"], "x, c6, c5, c4, c3, c2, c1, c0"),
    polynomial(&["poly07"], "x, c7, c6, c5, c4, c3, c2, c1, c0"),
    polynomial(&["poly08"], "x, c8, c7, c6, c5, c4, c3, c2, c1, c0"),
    polynomial(&["poly09"], "x, c9, c8, c7, c6, c5, c4, c3, c2, c1, c0"),
    polynomial(&["poly10"], "x, c10, c9, c8, c7, c6, c5, c4, c3, c2, c1, c0"),
    polynomial(&["poly11"], "x, c11, c10, c9, c8, c7, c6, c5, c4, c3, c2, c1, c0"),
    polynomial(&["poly12"], "x, c12, c11, c10, c9, c8, c7, c6, c5, c4, c3, c2, c1, c0"),
];
