//! The functions of [`Math::Portable`](super::Math::Portable).

pub use libm::{
    acos, acosh, asin, asinh, atan, atan2, atanh, cos, cosh, erf, erfc, exp, exp2, expm1, hypot,
    log, log1p, log2, log10, pow, sin, sinh, tan, tanh, tgamma,
};

pub fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { sin(x) / x }
}

pub fn root(x: f64, n: f64) -> f64 {
    let is_odd = libm::fmod(n, 2.0).abs() == 1.0;
    match x < 0.0 {
        true if is_odd => -pow(-x, 1.0 / n),
        true => f64::NAN,
        false => pow(x, 1.0 / n),
    }
}
