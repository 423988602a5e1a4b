//! The functions of [`Math::Portable`](super::Math::Portable), one number at a time.
//!
//! `f32` uses them too, and rounds the result.

use super::maths::{self, Angle, Lane, Ordinary, Unfused};

/// Where a test is named, the arguments that fail it take a shorter way to the same bits.
macro_rules! functions {
    ($($name:ident($($operand:ident),*)),*) => {$(
        pub fn $name($($operand: f64),*) -> f64 {
            maths::$name::<Unfused>($(Lane($operand)),*).0
        }
    )*};
    ($($name:ident($($operand:ident),*) unless $is_special:ident),*) => {$(
        pub fn $name($($operand: f64),*) -> f64 {
            if maths::$is_special::<Unfused>($(Lane($operand)),*) {
                core::hint::cold_path();
                return maths::$name::<Unfused>($(Lane($operand)),*).0;
            }
            maths::$name::<Ordinary<Unfused>>($(Lane($operand)),*).0
        }
    )*};
}

functions! {
    expm1(x), log1p(x), asin(x), acos(x), atan(x), sinh(x), cosh(x), tanh(x), asinh(x), acosh(x),
    atanh(x), erf(x), erfc(x), erfinv(x), tgamma(x), cbrt(x), atan2(y, x), hypot(a, b), root(x, n),
    logn(x, base)
}

functions! {
    exp(x) unless is_far_exp, exp2(x) unless is_far_exp2, log(x) unless is_special_log,
    log2(x) unless is_special_log, log10(x) unless is_special_log, pow(a, b) unless is_special_pow
}

macro_rules! functions_of_angles {
    ($($name:ident),*) => {$(
        pub fn $name(x: f64) -> f64 {
            Angle::apply(x, #[cfg_attr(optimised, inline(always))] |angle| angle.$name())
        }
    )*};
}

functions_of_angles!(sin, cos, tan, sinc);

macro_rules! functions_of_degrees {
    ($($name:ident),*) => {$(
        pub fn $name(x: f64) -> f64 {
            let x = if maths::is_huge_angle::<Unfused>(Lane(x)) { within_two_turns(x) } else { x };
            maths::$name::<Unfused>(Lane(x)).0
        }
    )*};
}

functions_of_degrees!(sin_degrees, cos_degrees, tan_degrees);

/// The same angle, exactly. It is not zero, so the sign of a zero result does not depend on it.
fn within_two_turns(degrees: f64) -> f64 {
    libm::fmod(degrees, 360.0) + f64::copysign(360.0, degrees)
}
