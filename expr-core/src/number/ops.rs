//! The primitive operations. Every built-in is made of these, and every engine gets its bits from
//! them: an engine may use an instruction instead only where the result is the same.

use super::maths::POWERS_OF_TEN;
use super::real::{Special, one, zero};
use super::{Math, Number, Precision, Real, Reals, portable, special};

/// How much an operation costs, roughly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cost {
    /// A fast instruction or two.
    Cheap,
    /// A slow instruction, or a short exact routine.
    Moderate,
    /// A routine of the maths library.
    Library,
}

impl Cost {
    /// What the operation counts against the work limit.
    pub const fn steps(self) -> u32 {
        match self {
            Self::Cheap | Self::Moderate => 1,
            Self::Library => 10,
        }
    }
}

/// Code that is compiled once for each operation of a family.
pub trait Specialise {
    /// What it gives.
    type Output;
    /// The code for one operation.
    fn visit<const OP: usize>(self) -> Self::Output;
}

/// Each row of `portable` is the twin that [`Math::Portable`] puts in the place of an operation.
macro_rules! primitives {
    ($(#[$doc:meta])* $family:ident $definitions:ident $count:literal $parameters:tt {
        $($variant:ident, $cost:ident, $name:ident($($parameter:ident),*) = $body:expr;)*
    } $twins:ident {
        $($twin:ident, $twin_name:ident($($operand:ident),*) for $of:ident, $of_name:ident;)*
    }) => {
        primitives! { $(#[$doc])* $family $definitions $count $parameters {
            $($variant, $cost, $name($($parameter),*) = $body;)*
            $($twin, Library, $twin_name($($operand),*) = match T::PRECISION {
                Precision::Custom => $of_name($($operand),*),
                _ => T::from_f64(portable::$of_name($($operand.to_f64()),*)),
            };)*
        }}

        impl $family {
            /// The operation that stands for this one under `math`. A portable one stays as it is.
            #[inline]
            pub const fn with_math(self, math: Math) -> Self {
                match (math, self) {
                    $((Math::Portable, Self::$of) => Self::$twin,)*
                    _ => self,
                }
            }

            /// The operation whose portable twin this is, or else this one.
            #[inline]
            pub const fn platform(self) -> Self {
                match self {
                    $(Self::$twin => Self::$of,)*
                    _ => self,
                }
            }
        }

        /// The pattern of every portable twin.
        #[cfg(feature = "compiler")]
        macro_rules! $twins {
            () => { $($family::$twin)|* };
        }
        #[cfg(feature = "compiler")]
        pub(crate) use $twins;
    };
    ($(#[$doc:meta])* $family:ident $definitions:ident $count:literal $parameters:tt {
        $($variant:ident, $cost:ident, $name:ident($($parameter:ident),*) = $body:expr;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $family {
            $(#[doc = concat!("[`", stringify!($name), "()`]")] $variant,)*
        }

        $(
            #[doc = concat!("`", stringify!($body), "`")]
            #[inline(always)]
            pub fn $name<T: Number>($($parameter: T),*) -> T {
                <T::Ops as $definitions<T>>::$name($($parameter),*)
            }
        )*

        /// The definitions of a family of operations, for the number type `T`.
        #[allow(missing_docs, reason = "each is the function of the same name")]
        pub trait $definitions<T> {
            fn apply(op: $family, operands: [T; $count]) -> T;
            $(
                #[inline]
                fn $name($($parameter: T),*) -> T {
                    Self::apply($family::$variant, [$($parameter),*])
                }
            )*
        }

        impl<T: Real> $definitions<T> for Reals {
            fn apply(op: $family, operands: [T; $count]) -> T {
                match op {$(
                    $family::$variant => {
                        let [$($parameter),*] = operands;
                        $name($($parameter),*)
                    }
                )*}
            }
            $(
                #[inline(always)]
                fn $name($($parameter: T),*) -> T {
                    $body
                }
            )*
        }

        impl $family {
            /// Every operation of the family.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name of the function in this module that defines the operation.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($name),)* }
            }

            /// How much the operation costs.
            #[inline]
            pub const fn cost(self) -> Cost {
                match self { $(Self::$variant => Cost::$cost,)* }
            }

            /// The definition.
            #[inline]
            pub const fn function<T: Number>(self) -> fn $parameters -> T {
                match self { $(Self::$variant => $name::<T>,)* }
            }

            /// Hands the operation to `visitor` as a constant: its index in [`ALL`](Self::ALL).
            #[inline]
            pub fn specialise<V: Specialise>(self, visitor: V) -> V::Output {
                match self { $(Self::$variant => visitor.visit::<{ Self::$variant as usize }>(),)* }
            }

            /// The definition, for machine code to call.
            pub fn c_function<T: Number>(self) -> extern "C" fn $parameters -> T {
                match self {$(
                    Self::$variant => {
                        extern "C" fn call<T: Number>($($parameter: T),*) -> T {
                            $name($($parameter),*)
                        }
                        call::<T>
                    }
                )*}
            }
        }
    };
}

primitives! {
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

primitives! {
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

impl Unary {
    /// For a function of degrees, the same function of radians.
    pub const fn of_radians(self) -> Option<Self> {
        match self {
            Self::SinDegrees => Some(Self::Sin),
            Self::CosDegrees => Some(Self::Cos),
            Self::TanDegrees => Some(Self::Tan),
            _ => None,
        }
    }
}

impl Binary {
    /// Whether the result is always 1 or 0.
    pub const fn is_boolean(self) -> bool {
        matches!(self, Self::Lt | Self::Le | Self::Eq | Self::Ne | Self::And | Self::Or | Self::Xor)
    }
}

/// Anything other than zero is true, NaN included.
#[inline(always)]
pub fn is_true<T: Number>(x: &T) -> bool {
    *x != T::from_f64(0.0)
}

/// 1 or 0.
#[inline(always)]
pub fn from_bool<T: Number>(condition: bool) -> T {
    T::from_f64(if condition { 1.0 } else { 0.0 })
}

/// Whether `x`, or its real part, is NaN.
#[inline]
pub fn is_nan<T: Number>(x: &T) -> bool {
    x.real_part().partial_cmp(x.real_part()).is_none()
}

/// `then` if `condition` is true, else `otherwise`.
#[inline]
pub fn select<T: Number>(condition: T, then: T, otherwise: T) -> T {
    if is_true(&condition) { then } else { otherwise }
}

/// `x^n` by multiplications, and one division if `n` is negative.
#[inline(always)]
pub fn power<T: Number>(x: T, n: i32) -> T {
    let one = || T::from_f64(1.0);
    let magnitude = repeated_product(x, n.unsigned_abs(), |a, b| a * b).unwrap_or_else(one);
    if n < 0 { div(one(), magnitude) } else { magnitude }
}

/// The product of `n` copies of `x`, in the one order that all engines use.
#[inline(always)]
pub fn repeated_product<V: Clone>(
    x: V,
    mut n: u32,
    mut multiply: impl FnMut(V, V) -> V,
) -> Option<V> {
    let mut square = x;
    let mut product = None;
    loop {
        if n & 1 == 1 {
            product = Some(match product {
                Some(product) => multiply(product, square.clone()),
                None => square.clone(),
            });
        }
        n >>= 1;
        if n == 0 {
            return product;
        }
        square = multiply(square.clone(), square);
    }
}

/// The product in a derivative, where zero times an infinity or a NaN is zero.
#[inline]
fn chain_product<T: Real>(a: T, b: T) -> T {
    let has_zero = (a == zero()) | (b == zero());
    let product = a * b;
    if has_zero & is_nan(&product) { zero() } else { product }
}

/// The quotient in a derivative, where zero divided by zero or by a NaN is zero.
#[inline]
fn chain_quotient<T: Real>(a: T, b: T) -> T {
    let is_zero = a == zero();
    let quotient = a / b;
    if is_zero & is_nan(&quotient) { zero() } else { quotient }
}

/// `x^0.5`, which differs from `sqrt(x)` at -0 and -inf.
#[inline]
fn power_of_half<T: Real>(x: T) -> T {
    if x < zero() && is_infinite(&x) { -x } else { x.sqrt().abs() }
}

/// Avoids asking a custom type for infinity.
#[inline]
fn is_infinite<T: Real>(x: &T) -> bool {
    x.to_f64().is_infinite() && x.clone() + x.clone() == *x
}

fn bessel<T: Real>(kind: fn(i32, f64) -> f64, order: f64, x: T) -> T {
    let value = special::bessel(kind, order, x.to_f64());
    T::exprforge_special(Special::Bessel(kind, order, x), value)
}

fn cube_root<T: Real>(x: T) -> T {
    match T::PRECISION {
        Precision::Custom => nth_root(x, T::from_f64(3.0)),
        _ => T::from_f64(portable::cbrt(x.to_f64())),
    }
}

/// `function` of an angle in degrees. A custom type has only the function `of_radians`.
#[inline]
fn of_degrees<T: Real>(angle: T, function: fn(f64) -> f64, of_radians: fn(T) -> T) -> T {
    match T::PRECISION {
        Precision::Custom => of_radians(angle * (T::pi() / T::from_f64(180.0))),
        _ => T::from_f64(function(angle.to_f64())),
    }
}

/// The result of an inverse function, in degrees. No multiple of 15 degrees has an exact number of
/// radians, so the numbers next to it stand for it.
#[inline]
fn angle_in_degrees<T: Real>(radians: T) -> T {
    let degrees = radians * (T::from_f64(180.0) / T::pi());
    let rounding = T::from_f64(match T::PRECISION {
        Precision::Custom => return degrees,
        Precision::Single => f32::EPSILON.into(),
        Precision::Double => f64::EPSILON,
    });
    let whole = (degrees.clone() / T::from_f64(15.0)).round() * T::from_f64(15.0);
    let is_whole = (degrees.clone() - whole.clone()).abs() <= whole.clone().abs() * rounding;
    if is_whole { whole } else { degrees }
}

fn logarithm<T: Real>(x: T, base: T) -> T {
    match T::PRECISION {
        Precision::Custom => x.ln() / base.ln(),
        _ => T::from_f64(portable::logn(x.to_f64(), base.to_f64())),
    }
}

/// A power would round `1 / n`, and so miss whole roots.
fn nth_root<T: Real>(x: T, n: T) -> T {
    if T::PRECISION != Precision::Custom {
        return T::from_f64(portable::root(x.to_f64(), n.to_f64()));
    }
    let exponent = one::<T>() / n.clone();
    if x < zero() {
        let odd = n.fmod(T::from_f64(2.0)).abs() == one();
        if odd { -(-x).powf(exponent) } else { T::from_f64(f64::NAN) }
    } else {
        x.powf(exponent)
    }
}

/// 10^n, correctly rounded, for a whole n that is not negative.
fn power_of_ten<T: Real>(n: T) -> T {
    match T::PRECISION {
        Precision::Custom => T::from_f64(10.0).powf(n),
        _ if is_nan(&n) => n,
        _ => T::from_f64(*POWERS_OF_TEN.get(n.to_f64() as usize).unwrap_or(&f64::INFINITY)),
    }
}

/// 2^n, for a whole n that is not negative.
fn power_of_two<T: Real>(n: T) -> T {
    match T::PRECISION {
        Precision::Custom => n.exp2(),
        _ if is_nan(&n) => n,
        _ => T::from_f64(libm::scalbn(1.0, n.to_f64() as i32)),
    }
}

fn round_to<T: Real>(x: T, places: T) -> T {
    let places = places.floor();
    let scale = power_of_ten(places.clone().abs());
    if places < zero() {
        let units = (x / scale.clone()).round();
        return if units == zero() { units } else { units * scale };
    }
    let scaled = x.clone() * scale.clone();
    if is_infinite(&scale) || is_infinite(&scaled) { x } else { scaled.round() / scale }
}

fn scale_by_two<T: Real>(x: T, n: T) -> T {
    let n = n.trunc();
    let (divides, places) = (n < zero(), n.abs());
    let scale = |x: T, power: T| if divides { x / power } else { x * power };
    let power = power_of_two(places.clone());
    if !is_infinite(&power) {
        scale(x, power)
    } else if x == zero() || is_infinite(&x) {
        x
    } else {
        // The power overflows, though the result may not.
        let third = (places.clone() / T::from_f64(3.0)).trunc();
        let rest =
            if is_infinite(&places) { places } else { places - third.clone() - third.clone() };
        [third.clone(), third, rest].into_iter().map(power_of_two).fold(x, scale)
    }
}

/// Each factor of a count of selections at least doubles it, so more of them overflow `f64`.
pub const MOST_FACTORS: f64 = 1100.0;

/// A count of selections, with one more thing picked. `step` says how many that makes.
#[inline(always)]
pub fn next_count<T: Real>(count: T, factor: T, step: T, ordered: bool) -> T {
    /// Below this the division of the running product is exact.
    const EXACT: f64 = (1u64 << 53) as f64;

    let product = count.clone() * factor.clone();
    if ordered {
        product
    } else if product.to_f64() < EXACT {
        product / step
    } else {
        count / step * factor
    }
}

/// The ways to pick `k` of `n` things.
fn count_selections<T: Real>(n: T, k: T, ordered: bool) -> T {
    if !(k >= zero() && n >= k) {
        return T::from_f64(f64::NAN);
    }
    let (n, k) = (n.floor(), k.floor());
    let factors = if ordered { k } else { min(k.clone(), n.clone() - k) }.to_f64();
    if factors > MOST_FACTORS || factors.is_nan() {
        return T::from_f64(f64::INFINITY);
    }
    let first = n - T::from_f64(factors);
    let mut count = one::<T>();
    for step in 1..=factors as u32 {
        let step = T::from_f64(f64::from(step));
        count = next_count(count, first.clone() + step.clone(), step, ordered);
        if is_infinite(&count) {
            break;
        }
    }
    count.round()
}
