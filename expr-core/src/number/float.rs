//! [`Real`] for `f64` and `f32`: the platform's maths library with `std`, and `libm` without.
//!
//! Operations with an exact result never call the platform's library, since some get them wrong.

use libm::Libm;

use super::real::{Precision, Real};

macro_rules! platform_functions {
    ($float:ident, $inline:meta: $($method:ident($($other:ident)?) = $fallback:ident),* $(,)?) => {$(
        #[$inline]
        fn $method(self $(, $other: Self)?) -> Self {
            #[cfg(feature = "std")]
            return $float::$method(self $(, $other)?);
            #[cfg(not(feature = "std"))]
            return Libm::<$float>::$fallback(self $(, $other)?);
        }
    )*};
}

/// For functions that `std` lacks, or computes with less care for large and small arguments.
macro_rules! libm_functions {
    ($float:ident: $($method:ident = $function:ident),*) => {$(
        fn $method(self) -> Self {
            Libm::<$float>::$function(self)
        }
    )*};
}

/// Rounding by the processor's instruction where the build may use one, and else by arithmetic.
macro_rules! roundings {
    ($float:ident: $($method:ident($x:ident, $nearest:ident) = $from_nearest:expr;)*) => {$(
        #[inline]
        fn $method(self) -> Self {
            core::cfg_select! {
                all(
                    feature = "std",
                    any(target_feature = "sse4.1", target_feature = "neon", target_family = "wasm"),
                    not(target_arch = "arm"),
                ) => $float::$method(self),
                target_feature = "sse2" => {
                    /// From here on every number is whole, so a sum that reaches it is rounded.
                    const WHOLE: $float = 1.0 / $float::EPSILON;
                    let shift = if self.abs() < WHOLE { WHOLE } else { 0.0 };
                    let ($x, $nearest) = (self, (self.abs() + shift - shift).copysign(self));
                    $float::copysign($from_nearest, self)
                }
                _ => Libm::<$float>::$method(self),
            }
        }
    )*};
}

macro_rules! real_float {
    ($float:ident, $precision:ident, tolerance = $tolerance:literal, library = $inline:meta) => {
        impl Real for $float {
            const PRECISION: Precision = Precision::$precision;

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as $float
            }
            #[inline(always)]
            fn to_f64(&self) -> f64 {
                f64::from(*self)
            }
            fn from_decimal(digits: &str) -> Self {
                digits.parse().unwrap_or($float::NAN)
            }
            #[inline(always)]
            fn pi() -> Self {
                core::$float::consts::PI
            }
            #[inline(always)]
            fn e() -> Self {
                core::$float::consts::E
            }
            #[inline]
            fn tolerance() -> Self {
                $tolerance
            }
            #[inline(always)]
            fn abs(self) -> Self {
                $float::abs(self)
            }
            #[inline]
            fn fmod(self, divisor: Self) -> Self {
                // Scripts mostly divide small integers, which the processor does much faster.
                let (a, b) = (self as i64, divisor as i64);
                if a as $float == self && b as $float == divisor && b > 0 && a.max(b) < i64::MAX {
                    ((a % b) as $float).copysign(self)
                } else {
                    Libm::<$float>::fmod(self, divisor)
                }
            }
            #[inline]
            fn round(self) -> Self {
                // Just under a half, so that the sum is not itself rounded up.
                Real::trunc(self + $float::next_down(0.5).copysign(self))
            }

            roundings! { $float:
                floor(x, nearest) = nearest - if nearest > x { 1.0 } else { 0.0 };
                ceil(x, nearest) = nearest + if nearest < x { 1.0 } else { 0.0 };
                trunc(x, nearest) = nearest.abs() - if nearest.abs() > x.abs() { 1.0 } else { 0.0 };
            }
            platform_functions! { $float, inline(always): sqrt() = sqrt }
            // Inlined, `pow` with a known operand would become another function with other bits.
            platform_functions! { $float, inline(never): powf(exponent) = pow }
            platform_functions! { $float, $inline:
                exp() = exp, exp2() = exp2, exp_m1() = expm1,
                ln() = log, ln_1p() = log1p, log2() = log2, log10() = log10,
                sin() = sin, cos() = cos, tan() = tan,
                asin() = asin, acos() = acos, atan() = atan, atan2(x) = atan2,
                sinh() = sinh, cosh() = cosh, tanh() = tanh, hypot(other) = hypot,
            }
            libm_functions! { $float:
                asinh = asinh, atanh = atanh, erf = erf, erfc = erfc, gamma = tgamma
            }

            fn acosh(self) -> Self {
                // `libm` gives a number for some negative arguments.
                if self < 1.0 { $float::NAN } else { Libm::<$float>::acosh(self) }
            }
        }
    };
}

real_float!(f64, Double, tolerance = 1e-10, library = inline(always));
// The Rust compiler folds `f32` calls in double precision, which can change the last bit.
real_float!(f32, Single, tolerance = 1e-6, library = inline(never));

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roundings_agree_with_libm_around_every_power_of_two() {
        macro_rules! check {
            ($float:ident) => {
                let powers = (-2..60).map(|power| Libm::<$float>::scalbn(1.0, power));
                let centres = powers.flat_map(|x| [x - 1.5, x - 0.5, x, x + 0.5, x + 1.0]);
                let sizes =
                    centres.chain([0.0, $float::MAX]).flat_map(|x| [x.next_down(), x, x.next_up()]);
                for x in sizes.flat_map(|x| [x, -x]) {
                    let got = [Real::floor, Real::ceil, Real::trunc, Real::round].map(|it| it(x));
                    let want = [
                        Libm::<$float>::floor,
                        Libm::<$float>::ceil,
                        Libm::<$float>::trunc,
                        Libm::<$float>::round,
                    ];
                    assert_eq!(got.map($float::to_bits), want.map(|it| it(x).to_bits()), "{x:e}");
                }
            };
        }
        check!(f64);
        check!(f32);
    }
}
