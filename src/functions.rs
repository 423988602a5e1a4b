//! The built-ins that ExprTk lacks, as Rust functions for the macros to call.
//!
//! In a macro, `gamma(x)` means whatever Rust calls `gamma`, so that a variable or a function of
//! your own is never hidden. To get the built-in, import it from here:
//!
//! ```
//! use exprforge::expr;
//! use exprforge::functions::{gamma, norm};
//!
//! let (n, v) = (4.0, [3.0, 4.0]);
//! assert_eq!(expr!("gamma(n + 1)"), 24.0);
//! assert_eq!(expr!("norm(v)", norm: fn(vector)), 5.0);
//! ```
//!
//! Or give the option `builtins`, with which every such call is the built-in itself. Only that has
//! derivatives, follows the other options, and includes `cross`, `cumsum`, `axpbsy` and `axpbsyz`.
//! It also gives `piecewise` any number of pieces, and evaluates only the one that is chosen.
//!
//! ```
//! let v = [3.0, 4.0];
//! assert_eq!(exprforge::expr!(#[builtins] "gamma(norm(v)) + cumsum(v)[1]"), 31.0);
//! ```
//!
//! Where the built-in fails the evaluation, as `gcd(1.5, 2)` does, a function here gives NaN.

#[cfg(feature = "complex")]
use crate::Number;
// Only with that feature do the macros write code that suits any `Number`.
#[cfg(not(feature = "complex"))]
use crate::Real as Number;

macro_rules! functions {
    ($($(#[$condition:meta])? $name:ident($($parameter:ident: $kind:ty),+) = $formula:tt;)*) => {$(
        #[doc = concat!("The formula `", $formula, "`.")]
        $(#[$condition])?
        #[inline]
        pub fn $name<T: Number>($($parameter: $kind),+) -> T {
            crate::try_expr!(#[number = T, builtins] $formula).unwrap_or_else(|_| T::from_f64(f64::NAN))
        }
    )*};
}

functions! {
    isfinite(x: T) = "isfinite(x)";
    isinf(x: T) = "isinf(x)";
    copysign(x: T, y: T) = "copysign(x, y)";
    heaviside(x: T) = "heaviside(x)";
    lerp(a: T, b: T, t: T) = "lerp(a, b, t)";
    smoothstep(from: T, to: T, x: T) = "smoothstep(from, to, x)";
    r#where(condition: T, then: T, otherwise: T) = "where(condition, then, otherwise)";
    piecewise(value: T, condition: T, otherwise: T) = "piecewise(value, condition, otherwise)";
    minimum(x: T, y: T) = "minimum(x, y)";
    maximum(x: T, y: T) = "maximum(x, y)";
    clip(x: T, low: T, high: T) = "clip(x, low, high)";
    floormod(x: T, y: T) = "floormod(x, y)";
    gcd(a: T, b: T) = "gcd(a, b)";
    lcm(a: T, b: T) = "lcm(a, b)";
    bitand(a: T, b: T) = "bitand(a, b)";
    bitor(a: T, b: T) = "bitor(a, b)";
    bitxor(a: T, b: T) = "bitxor(a, b)";
    cbrt(x: T) = "cbrt(x)";
    exp2(x: T) = "exp2(x)";
    exp10(x: T) = "exp10(x)";
    sigmoid(x: T) = "sigmoid(x)";
    softplus(x: T) = "softplus(x)";
    logaddexp(a: T, b: T) = "logaddexp(a, b)";
    gamma(x: T) = "gamma(x)";
    lgamma(x: T) = "lgamma(x)";
    beta(a: T, b: T) = "beta(a, b)";
    erfinv(x: T) = "erfinv(x)";
    besselj(n: T, x: T) = "besselj(n, x)";
    bessely(n: T, x: T) = "bessely(n, x)";
    acot(x: T) = "acot(x)";
    asec(x: T) = "asec(x)";
    acsc(x: T) = "acsc(x)";
    coth(x: T) = "coth(x)";
    sech(x: T) = "sech(x)";
    csch(x: T) = "csch(x)";
    acoth(x: T) = "acoth(x)";
    asech(x: T) = "asech(x)";
    acsch(x: T) = "acsch(x)";
    norm(v: &[T]) = "norm(v)";
    #[cfg(feature = "alloc")]
    median(v: &[T]) = "median(v)";
    variance(v: &[T]) = "variance(v)";
    stddev(v: &[T]) = "stddev(v)";
    pvariance(v: &[T]) = "pvariance(v)";
    pstddev(v: &[T]) = "pstddev(v)";
    argmin(v: &[T]) = "argmin(v)";
    argmax(v: &[T]) = "argmax(v)";
    interp(x: T, xs: &[T], ys: &[T]) = "interp(x, xs, ys)";
}

/// Those of complex formulas, for a macro that only infers its number type.
#[cfg(feature = "complex")]
macro_rules! complex_functions {
    ($($name:ident($($parameter:ident),+) = $formula:tt;)*) => {$(
        #[doc = concat!("The formula `", $formula, "`, of complex numbers.")]
        #[inline]
        pub fn $name<T: Number>($($parameter: T),+) -> T {
            crate::try_expr!(#[number = T, complex] $formula).unwrap_or_else(|_| T::from_f64(f64::NAN))
        }
    )*};
}

#[cfg(feature = "complex")]
complex_functions! {
    real(z) = "real(z)";
    imag(z) = "imag(z)";
    conj(z) = "conj(z)";
    arg(z) = "arg(z)";
    polar(r, angle) = "polar(r, angle)";
}
