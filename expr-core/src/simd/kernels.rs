//! The vector version, or *kernel*, of each primitive that is more than an instruction.
//!
//! [`maths`] writes each function once, for any kind of float. This table says how a batch computes
//! it, and what happens to the arguments that the function does not take. Each kernel is a type with
//! the name of its operation.

use core::marker::PhantomData;

use crate::number::maths::{self, Float, Format, Lane, Ordinary};
use crate::number::{Binary, Number, Real, Unary, ops};

/// `W`, with a multiply-add that is rounded once if it is `FUSED`.
#[derive(Clone, Copy)]
struct Of<W, const FUSED: bool>(PhantomData<W>);

impl<W: Float, const FUSED: bool> Format for Of<W, FUSED> {
    type Float = W;
    const FUSED: bool = FUSED;
}

/// A function of `N` operands with `M` results.
pub trait Kernel<const N: usize, const M: usize = 1> {
    /// Whether it has the bits of the operation's definition. The others stand in for functions of
    /// the platform, and are within 2 ULP of the true value.
    const IS_EXACT: bool;
    /// Whether `f32` is computed in `f64`.
    const IN_DOUBLE: bool;
    /// Whether it is so short that a call would cost as much.
    const IS_SHORT: bool = false;
    /// Whether [`ordinary`](Self::ordinary) is shorter than [`general`](Self::general).
    const HAS_SHORTCUT: bool = false;
    /// Whether any operands are [rare](Self::is_rare).
    const HAS_RARE: bool = false;

    /// The operation's definition, which serves without a fused multiply-add.
    fn definition<T: Number>(operands: [T; N]) -> [T; M];

    /// The results, for any operands that are not rare.
    fn general<W: Float>(operands: [W; N]) -> [W; M];

    /// Whether any lane needs [`general`](Self::general).
    #[inline(always)]
    fn is_special<W: Float>(_: [W; N]) -> bool {
        false
    }

    /// The same bits, for operands that are not special.
    #[inline(always)]
    fn ordinary<W: Float>(operands: [W; N]) -> [W; M] {
        Self::general(operands)
    }

    /// Whether any lane has to be done again by [`rare`](Self::rare).
    #[inline(always)]
    fn is_rare<W: Float>(_: [W; N]) -> bool {
        false
    }

    /// The results for one lane of rare operands.
    fn rare<T: Real>(operands: [T; N]) -> [T; M] {
        Self::definition(operands)
    }
}

/// Code that is generic over the kernels of `N` operands.
pub trait Visitor<const N: usize> {
    /// What it gives.
    type Output;
    /// The code for one kernel.
    fn visit<K: Kernel<N>>(self) -> Self::Output;
}

/// A row is: the operation and its definition, then `exact` or `close` and the function of [`maths`],
/// then the format. `fused` is the number type, `double` is `f64`, and `unfused` is that of
/// `Math::Portable`.
macro_rules! kernels {
    ($visit:ident, $family:ident, $arity:literal: $(
        $op:ident $definition:ident: $kind:ident $function:ident($($x:ident),*) in $format:ident
            $(, $short:ident)? $(; shorter unless $is_special:ident)? $(; but $rare:ident if $is_rare:ident)?.
    )*) => {
        $(
            #[doc = concat!("[`", stringify!($family), "::", stringify!($op), "`]")]
            pub struct $op;

            kernels!(@impl $op $arity $definition $kind $function [$($x),*] ($(Lane($x)),*) ($($x),*) $format
                [$($short)?] [$($is_special)?] [$($rare $is_rare)?]);
        )*

        /// Hands the kernel of an operation to `visitor`, if it has one.
        #[inline]
        pub fn $visit<V: Visitor<$arity>>(op: $family, visitor: V) -> Option<V::Output> {
            match op {
                $($family::$op => Some(visitor.visit::<$op>()),)*
                _ => None,
            }
        }
    };
    (@impl $op:ident $arity:literal $definition:ident $kind:ident $function:ident $pattern:tt $lanes:tt $numbers:tt
        $format:ident [$($short:ident)?] [$($is_special:ident)?] [$($rare:ident $is_rare:ident)?]) => {
        impl Kernel<$arity> for $op {
            const IS_EXACT: bool = kernels!(@$kind);
            const IN_DOUBLE: bool = kernels!(@in_double $format);
            $(const IS_SHORT: bool = kernels!(@$short);)?

            #[inline]
            fn definition<T: Number>($pattern: [T; $arity]) -> [T; 1] {
                [ops::$definition $numbers]
            }
            #[cfg_attr(optimised, inline(always))]
            fn general<W: Float>($pattern: [W; $arity]) -> [W; 1] {
                [maths::$function::<kernels!(@$format W)> $lanes.0]
            }
            $(
                const HAS_SHORTCUT: bool = true;

                #[cfg_attr(optimised, inline(always))]
                fn is_special<W: Float>($pattern: [W; $arity]) -> bool {
                    maths::$is_special::<kernels!(@$format W)> $lanes
                }
                #[cfg_attr(optimised, inline(always))]
                fn ordinary<W: Float>($pattern: [W; $arity]) -> [W; 1] {
                    [maths::$function::<Ordinary<kernels!(@$format W)>> $lanes.0]
                }
            )?
            $(
                const HAS_RARE: bool = true;

                #[cfg_attr(optimised, inline(always))]
                fn is_rare<W: Float>($pattern: [W; $arity]) -> bool {
                    maths::$is_rare::<kernels!(@$format W)> $lanes
                }
                fn rare<T: Real>($pattern: [T; $arity]) -> [T; 1] {
                    [ops::$rare $numbers]
                }
            )?
        }
    };
    (@exact) => { true };
    (@close) => { false };
    (@short) => { true };
    (@in_double fused) => { false };
    (@in_double $other:ident) => { true };
    (@unfused $float:ident) => { Of<$float, false> };
    (@$fused:ident $float:ident) => { Of<$float, true> };
}

kernels! { visit_unary, Unary, 1:
    Floor floor: exact floor(x) in fused, short.
    Ceil ceil: exact ceil(x) in fused, short.
    Trunc trunc: exact trunc(x) in fused, short.
    Round round: exact round(x) in fused, short.
    Cbrt cbrt: exact cbrt(x) in unfused.
    Erfinv erfinv: exact erfinv(x) in unfused.
    SinDegrees sin_degrees: exact sin_degrees(x) in unfused; but sin_degrees if is_huge_angle.
    CosDegrees cos_degrees: exact cos_degrees(x) in unfused; but cos_degrees if is_huge_angle.
    TanDegrees tan_degrees: exact tan_degrees(x) in unfused; but tan_degrees if is_huge_angle.

    Exp exp: close exp(x) in fused; shorter unless is_far_exp.
    Exp2 exp2: close exp2(x) in fused; shorter unless is_far_exp2.
    Expm1 expm1: close expm1(x) in fused.
    Log log: close log(x) in fused; shorter unless is_special_log.
    Log1p log1p: close log1p(x) in fused.
    Log2 log2: close log2(x) in fused; shorter unless is_special_log.
    Log10 log10: close log10(x) in fused; shorter unless is_special_log.
    Sin sin: close sin(x) in fused; but portable_sin if is_huge_angle.
    Cos cos: close cos(x) in fused; but portable_cos if is_huge_angle.
    Tan tan: close tan(x) in fused; but portable_tan if is_huge_tangent.
    Sinc sinc: close sinc(x) in fused; but portable_sinc if is_huge_angle.
    Asin asin: close asin(x) in fused.
    Acos acos: close acos(x) in fused.
    Atan atan: close atan(x) in fused.
    Sinh sinh: close sinh(x) in fused.
    Cosh cosh: close cosh(x) in fused.
    Tanh tanh: close tanh(x) in fused.
    Asinh asinh: close asinh(x) in fused.
    Acosh acosh: close acosh(x) in fused.
    Atanh atanh: close atanh(x) in fused.
    Erf erf: close erf(x) in fused.
    Erfc erfc: close erfc(x) in fused.
    Tgamma tgamma: close tgamma(x) in double.

    PortableExp portable_exp: exact exp(x) in unfused; shorter unless is_far_exp.
    PortableExp2 portable_exp2: exact exp2(x) in unfused; shorter unless is_far_exp2.
    PortableExpm1 portable_expm1: exact expm1(x) in unfused.
    PortableLog portable_log: exact log(x) in unfused; shorter unless is_special_log.
    PortableLog1p portable_log1p: exact log1p(x) in unfused.
    PortableLog2 portable_log2: exact log2(x) in unfused; shorter unless is_special_log.
    PortableLog10 portable_log10: exact log10(x) in unfused; shorter unless is_special_log.
    PortableSin portable_sin: exact sin(x) in unfused; but portable_sin if is_huge_angle.
    PortableCos portable_cos: exact cos(x) in unfused; but portable_cos if is_huge_angle.
    PortableTan portable_tan: exact tan(x) in unfused; but portable_tan if is_huge_angle.
    PortableSinc portable_sinc: exact sinc(x) in unfused; but portable_sinc if is_huge_angle.
    PortableAsin portable_asin: exact asin(x) in unfused.
    PortableAcos portable_acos: exact acos(x) in unfused.
    PortableAtan portable_atan: exact atan(x) in unfused.
    PortableSinh portable_sinh: exact sinh(x) in unfused.
    PortableCosh portable_cosh: exact cosh(x) in unfused.
    PortableTanh portable_tanh: exact tanh(x) in unfused.
    PortableAsinh portable_asinh: exact asinh(x) in unfused.
    PortableAcosh portable_acosh: exact acosh(x) in unfused.
    PortableAtanh portable_atanh: exact atanh(x) in unfused.
    PortableErf portable_erf: exact erf(x) in unfused.
    PortableErfc portable_erfc: exact erfc(x) in unfused.
    PortableTgamma portable_tgamma: exact tgamma(x) in unfused.
}

kernels! { visit_binary, Binary, 2:
    Rem rem: exact rem(a, b) in fused, short; but rem if is_huge_quotient.
    Roundn roundn: exact roundn(x, places) in fused; but roundn if is_far_place.
    Shl shl: exact shl(x, n) in fused, short; but shl if is_far_shift.
    BitAnd bit_and: exact bit_and(a, b) in double.
    Root root: exact root(x, n) in unfused.
    Logn logn: exact logn(x, base) in unfused.

    Pow pow: close pow(a, b) in fused; shorter unless is_special_pow.
    Atan2 atan2: close atan2(y, x) in fused.
    Hypot hypot: close hypot(a, b) in fused.

    PortablePow portable_pow: exact pow(a, b) in unfused; shorter unless is_special_pow.
    PortableAtan2 portable_atan2: exact atan2(y, x) in unfused.
    PortableHypot portable_hypot: exact hypot(a, b) in unfused.
}

/// The bits of both [`Sin`] and [`Cos`], at little more than the cost of one.
pub struct SinCos;

impl Kernel<1, 2> for SinCos {
    const IS_EXACT: bool = false;
    const IN_DOUBLE: bool = false;
    const HAS_RARE: bool = true;

    fn definition<T: Number>([x]: [T; 1]) -> [T; 2] {
        [ops::sin(x.clone()), ops::cos(x)]
    }
    #[cfg_attr(optimised, inline(always))]
    fn general<W: Float>([x]: [W; 1]) -> [W; 2] {
        let (sin, cos) = maths::sin_cos::<Of<W, true>>(Lane(x));
        [sin.0, cos.0]
    }
    #[cfg_attr(optimised, inline(always))]
    fn is_rare<W: Float>(operands: [W; 1]) -> bool {
        Sin::is_rare(operands)
    }
    fn rare<T: Real>([x]: [T; 1]) -> [T; 2] {
        [ops::portable_sin(x.clone()), ops::portable_cos(x)]
    }
}

/// Finds out whether a kernel is [exact](Kernel::IS_EXACT).
pub struct IsExact;

impl<const N: usize> Visitor<N> for IsExact {
    type Output = bool;

    #[inline]
    fn visit<K: Kernel<N>>(self) -> bool {
        K::IS_EXACT
    }
}
