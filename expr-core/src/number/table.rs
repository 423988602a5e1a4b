//! The primitive operations, as data. Every built-in is made of these.
//!
//! A row has the operation, its [`Cost`](super::Cost), and its definition for a real type `T`. A row of
//! the second list is the version that [`Math::Portable`](super::Math::Portable) puts in the place of
//! another operation. Each macro here hands its rows to the macro `$generate`: `primitives` makes the
//! enums of them, and `ops` the functions.

macro_rules! unary_rows {
    ($generate:ident) => {
        $generate! {
            /// An operation on one number. Only complex formulas have `Re`, `Im`, `Conj` and `TimesI`.
            Unary UnaryOps 1 (T) {
                Neg, Cheap, neg(x) = -x;
                Abs, Cheap, abs(x) = x.abs();
                Sqrt, Moderate, sqrt(x) = x.sqrt();
                PowHalf, Moderate, pow_half(x) = power_of_half(x);
                Floor, Moderate, floor(x) = x.floor();
                Ceil, Moderate, ceil(x) = x.ceil();
                Trunc, Moderate, trunc(x) = x.trunc();
                Round, Moderate, round(x) = x.round();
                Exp, Library, exp(x) = x.exp();
                Exp2, Library, exp2(x) = x.exp2();
                Expm1, Library, expm1(x) = x.exp_m1();
                Log, Library, log(x) = x.ln();
                Log1p, Library, log1p(x) = x.ln_1p();
                Log2, Library, log2(x) = x.log2();
                Log10, Library, log10(x) = x.log10();
                Sin, Library, sin(x) = x.sin();
                Cos, Library, cos(x) = x.cos();
                Tan, Library, tan(x) = x.tan();
                Sinc, Library, sinc(x) = if x == zero() { one() } else { x.clone().sin() / x };
                Asin, Library, asin(x) = x.asin();
                Acos, Library, acos(x) = x.acos();
                Atan, Library, atan(x) = x.atan();
                Sinh, Library, sinh(x) = x.sinh();
                Cosh, Library, cosh(x) = x.cosh();
                Tanh, Library, tanh(x) = x.tanh();
                Asinh, Library, asinh(x) = x.asinh();
                Acosh, Library, acosh(x) = x.acosh();
                Atanh, Library, atanh(x) = x.atanh();
                Erf, Library, erf(x) = x.erf();
                Erfc, Library, erfc(x) = x.erfc();
                Tgamma, Library, tgamma(x) = x.gamma();
                Fact, Library, fact(n) = permut(n.clone(), n);
                Cbrt, Library, cbrt(x) = cube_root(x);
                Lgamma, Library, lgamma(x) = T::exprforge_special(Special::Lgamma(x.clone()), special::lgamma(x.to_f64()));
                Erfinv, Library, erfinv(x) = T::exprforge_special(Special::Erfinv(x.clone()), portable::erfinv(x.to_f64()));
                SinDegrees, Library, sin_degrees(x) = of_degrees(x, portable::sin_degrees, T::sin);
                CosDegrees, Library, cos_degrees(x) = of_degrees(x, portable::cos_degrees, T::cos);
                TanDegrees, Library, tan_degrees(x) = of_degrees(x, portable::tan_degrees, T::tan);
                ToDegrees, Moderate, to_degrees(angle) = angle_in_degrees(angle);
                Re, Cheap, re(x) = x;
                Im, Cheap, im(_x) = zero();
                Conj, Cheap, conj(x) = x;
                TimesI, Cheap, times_i(_x) = T::from_f64(f64::NAN);
            } portable_unary {
                PortableExp, portable_exp(x) for Exp, exp;
                PortableExp2, portable_exp2(x) for Exp2, exp2;
                PortableExpm1, portable_expm1(x) for Expm1, expm1;
                PortableLog, portable_log(x) for Log, log;
                PortableLog1p, portable_log1p(x) for Log1p, log1p;
                PortableLog2, portable_log2(x) for Log2, log2;
                PortableLog10, portable_log10(x) for Log10, log10;
                PortableSin, portable_sin(x) for Sin, sin;
                PortableCos, portable_cos(x) for Cos, cos;
                PortableTan, portable_tan(x) for Tan, tan;
                PortableSinc, portable_sinc(x) for Sinc, sinc;
                PortableAsin, portable_asin(x) for Asin, asin;
                PortableAcos, portable_acos(x) for Acos, acos;
                PortableAtan, portable_atan(x) for Atan, atan;
                PortableSinh, portable_sinh(x) for Sinh, sinh;
                PortableCosh, portable_cosh(x) for Cosh, cosh;
                PortableTanh, portable_tanh(x) for Tanh, tanh;
                PortableAsinh, portable_asinh(x) for Asinh, asinh;
                PortableAcosh, portable_acosh(x) for Acosh, acosh;
                PortableAtanh, portable_atanh(x) for Atanh, atanh;
                PortableErf, portable_erf(x) for Erf, erf;
                PortableErfc, portable_erfc(x) for Erfc, erfc;
                PortableTgamma, portable_tgamma(x) for Tgamma, tgamma;
            }
        }
    };
}
pub(super) use unary_rows;

macro_rules! binary_rows {
    ($generate:ident) => {
        $generate! {
            /// An operation on two numbers. Comparisons and logic give 1 or 0. Only complex formulas have
            /// `Scale` and `Unscale`, which take the second number as real.
            Binary BinaryOps 2 (T, T) {
                Add, Cheap, add(a, b) = a + b;
                Sub, Cheap, sub(a, b) = a - b;
                Mul, Cheap, mul(a, b) = a * b;
                Div, Moderate, div(a, b) = a / b;
                Min, Cheap, min(a, b) = if b < a || is_nan(&b) { b } else { a };
                Max, Cheap, max(a, b) = if b > a || is_nan(&b) { b } else { a };
                Lt, Cheap, lt(a, b) = from_bool(a < b);
                Le, Cheap, le(a, b) = from_bool(a <= b);
                Eq, Cheap, eq(a, b) = from_bool(a == b);
                Ne, Cheap, ne(a, b) = from_bool(a != b);
                And, Cheap, and(a, b) = from_bool(is_true(&a) & is_true(&b));
                Or, Cheap, or(a, b) = from_bool(is_true(&a) | is_true(&b));
                Xor, Cheap, xor(a, b) = from_bool(is_true(&a) ^ is_true(&b));
                ChainMul, Cheap, chain_mul(a, b) = chain_product(a, b);
                ChainDiv, Moderate, chain_div(a, b) = chain_quotient(a, b);
                Rem, Library, rem(a, b) = a.fmod(b);
                Pow, Library, pow(a, b) = a.powf(b);
                Atan2, Library, atan2(y, x) = y.atan2(x);
                Hypot, Library, hypot(a, b) = a.hypot(b);
                Root, Library, root(x, n) = nth_root(x, n);
                Logn, Library, logn(x, base) = logarithm(x, base);
                Roundn, Library, roundn(x, places) = round_to(x, places);
                Shl, Library, shl(x, n) = scale_by_two(x, n);
                Combin, Library, combin(n, k) = count_selections(n, k, false);
                Permut, Library, permut(n, k) = count_selections(n, k, true);
                Beta, Library, beta(a, b) = T::exprforge_special(Special::Beta(a.clone(), b.clone()), special::beta(a.to_f64(), b.to_f64()));
                BesselJ, Library, bessel_j(n, x) = bessel(libm::jn, n.to_f64(), x);
                BesselY, Library, bessel_y(n, x) = bessel(libm::yn, n.to_f64(), x);
                Gcd, Library, gcd(a, b) = T::from_f64(special::gcd(a.to_f64(), b.to_f64()));
                BitAnd, Library, bit_and(a, b) = T::from_f64(special::bit_and(a.to_f64(), b.to_f64()));
                Scale, Cheap, scale(z, real) = z * real;
                Unscale, Moderate, unscale(z, real) = z / real;
            } portable_binary {
                PortablePow, portable_pow(a, b) for Pow, pow;
                PortableAtan2, portable_atan2(y, x) for Atan2, atan2;
                PortableHypot, portable_hypot(a, b) for Hypot, hypot;
            }
        }
    };
}
pub(super) use binary_rows;
