//! The functions of [`Math::Portable`](super::Math::Portable), one number at a time.
//!
//! `f32` uses them too, and rounds the result.

use super::maths::{self, Angle, Lane, Unfused};

macro_rules! functions {
    ($($name:ident($($operand:ident),*)),*) => {$(
        pub fn $name($($operand: f64),*) -> f64 {
            maths::$name::<Unfused>($(Lane($operand)),*).0
        }
    )*};
}

functions! {
    exp(x), exp2(x), expm1(x), log(x), log1p(x), log2(x), log10(x), asin(x), acos(x), atan(x),
    sinh(x), cosh(x), tanh(x), asinh(x), acosh(x), atanh(x), erf(x), erfc(x), erfinv(x), tgamma(x),
    cbrt(x), pow(a, b), atan2(y, x), hypot(a, b), root(x, n)
}

macro_rules! functions_of_angles {
    ($($name:ident),*) => {$(
        pub fn $name(x: f64) -> f64 {
            #[cold]
            #[inline(never)]
            fn of_huge(x: f64) -> f64 {
                Angle::huge(x).$name().0
            }
            let lane = Lane::<Unfused>(x);
            if maths::is_huge_angle(lane) { of_huge(x) } else { maths::$name(lane).0 }
        }
    )*};
}

functions_of_angles!(sin, cos, tan, sinc);
