//! The vector version of each primitive that is more than an instruction.
//!
//! The core writes each function once, for one lane. Here it is inlined into a loop, which the
//! compiler turns into the vectors of each instruction set. That needs a fused multiply-add: without
//! one, the scalar definitions serve throughout.

mod counting;
mod halves;
#[cfg(test)]
mod tests;

use expr_core::Real;
use expr_core::number::maths::{self, Lane, Ordinary, Pair, Unfused};
use expr_core::number::{Binary, Unary, ops};

use super::isa::Isa;
use super::lanes::Element;
use halves::in_halves;

/// An operation on `N` columns. It gives `None`, and does nothing, without a fused multiply-add.
pub type Kernel<T, const N: usize> = fn(Isa, [&[T]; N], &mut [T]) -> Option<()>;

#[inline(always)]
fn convert<From: Real, To: Real>(x: From) -> To {
    To::from_f64(x.to_f64())
}

/// Whether a test of [`maths`] holds for any row.
macro_rules! any {
    ($isa:ident, $test:ident($($operand:ident),*) in $format:ty, $rows:expr) => {
        $isa.vectorise_fused(
            #[inline(always)]
            || {
                $(let $operand = &$operand[..$rows];)*
                let mut any = false;
                for row in 0..$rows {
                    any |= maths::$test::<$format>($(Lane(convert($operand[row]))),*);
                }
                any
            },
        )
    };
}

/// The kernel that computes a function of [`maths`] in a format.
macro_rules! each {
    ($function:ident($($operand:ident),*) in $format:ty) => {
        |isa, operands, out| {
            each!(@run isa, operands, out, $function($($operand),*) in $format).map(drop)
        }
    };
    // Most columns have no special row, and take a shorter way to the same bits.
    ($function:ident($($operand:ident),*) in $format:ty, shorter unless $is_special:ident) => {
        |isa, operands @ [$($operand),*], out| {
            match any!(isa, $is_special($($operand),*) in $format, out.len())? {
                true => each!(@run isa, operands, out, $function($($operand),*) in $format),
                false => each!(@run isa, operands, out, $function($($operand),*) in Ordinary<$format>),
            }
            .map(drop)
        }
    };
    // The rows that the function does not take are done again, one at a time.
    ($function:ident($($operand:ident),*) in $format:ty, but $scalar:ident if $is_rare:ident) => {
        |isa, operands @ [$($operand),*], out| {
            if each!(@run isa, operands, out, $function($($operand),*) in $format, $is_rare)? {
                for (row, out) in out.iter_mut().enumerate() {
                    if maths::$is_rare::<$format>($(Lane(convert($operand[row]))),*) {
                        *out = ops::$scalar($($operand[row]),*);
                    }
                }
            }
            Some(())
        }
    };
    (@run $isa:ident, $operands:ident, $out:ident, $function:ident($($operand:ident),*) in $format:ty $(, $is_rare:ident)?) => {
        in_halves($isa, $operands, [&mut *$out], |isa, [$($operand),*], [(first, second)]| {
            isa.vectorise_fused(
                #[inline(always)]
                move || {
                    let rows = first.len();
                    let second = &mut second[..rows];
                    $(let $operand = (&$operand.0[..rows], &$operand.1[..rows]);)*
                    let mut has_rare = false;
                    for row in 0..rows {
                        $(let $operand = Pair(convert($operand.0[row]), convert($operand.1[row]));)*
                        has_rare |= each!(@test $($is_rare)? ($($operand),*) in $format);
                        let Pair(a, b) = maths::$function::<Pair<$format>>($(Lane($operand)),*).0;
                        (first[row], second[row]) = (convert(a), convert(b));
                    }
                    has_rare
                },
            )
        })
    };
    (@test ($($operand:ident),*) in $format:ty) => { false };
    (@test $is_rare:ident($($operand:ident),*) in $format:ty) => {
        maths::$is_rare::<$format>($(Lane($operand.0)),*) | maths::$is_rare::<$format>($(Lane($operand.1)),*)
    };
}

/// The kernel that gives the bits of the operation's definition.
pub fn exact_unary<T: Element>(op: Unary) -> Option<Kernel<T, 1>> {
    Some(match op {
        Unary::Floor => each!(floor(x) in T),
        Unary::Ceil => each!(ceil(x) in T),
        Unary::Trunc => each!(trunc(x) in T),
        Unary::Round => each!(round(x) in T),
        Unary::Fact => counting::factorials,
        Unary::Cbrt => each!(cbrt(x) in Unfused),
        Unary::Erfinv => each!(erfinv(x) in Unfused),
        Unary::SinDegrees => each!(sin_degrees(x) in Unfused, but sin_degrees if is_huge_angle),
        Unary::CosDegrees => each!(cos_degrees(x) in Unfused, but cos_degrees if is_huge_angle),
        Unary::TanDegrees => each!(tan_degrees(x) in Unfused, but tan_degrees if is_huge_angle),
        Unary::PortableExp => each!(exp(x) in Unfused, shorter unless is_far_exp),
        Unary::PortableExp2 => each!(exp2(x) in Unfused, shorter unless is_far_exp2),
        Unary::PortableExpm1 => each!(expm1(x) in Unfused),
        Unary::PortableLog => each!(log(x) in Unfused, shorter unless is_special_log),
        Unary::PortableLog1p => each!(log1p(x) in Unfused),
        Unary::PortableLog2 => each!(log2(x) in Unfused, shorter unless is_special_log),
        Unary::PortableLog10 => each!(log10(x) in Unfused, shorter unless is_special_log),
        Unary::PortableSin => each!(sin(x) in Unfused, but portable_sin if is_huge_angle),
        Unary::PortableCos => each!(cos(x) in Unfused, but portable_cos if is_huge_angle),
        Unary::PortableTan => each!(tan(x) in Unfused, but portable_tan if is_huge_angle),
        Unary::PortableSinc => each!(sinc(x) in Unfused, but portable_sinc if is_huge_angle),
        Unary::PortableAsin => each!(asin(x) in Unfused),
        Unary::PortableAcos => each!(acos(x) in Unfused),
        Unary::PortableAtan => each!(atan(x) in Unfused),
        Unary::PortableSinh => each!(sinh(x) in Unfused),
        Unary::PortableCosh => each!(cosh(x) in Unfused),
        Unary::PortableTanh => each!(tanh(x) in Unfused),
        Unary::PortableAsinh => each!(asinh(x) in Unfused),
        Unary::PortableAcosh => each!(acosh(x) in Unfused),
        Unary::PortableAtanh => each!(atanh(x) in Unfused),
        Unary::PortableErf => each!(erf(x) in Unfused),
        Unary::PortableErfc => each!(erfc(x) in Unfused),
        Unary::PortableTgamma => each!(tgamma(x) in Unfused),
        _ => return None,
    })
}

/// The kernel that stands in for a function of the platform, and is within 2 ULP of the true value.
pub fn close_unary<T: Element>(op: Unary) -> Option<Kernel<T, 1>> {
    Some(match op {
        Unary::Exp => each!(exp(x) in T, shorter unless is_far_exp),
        Unary::Exp2 => each!(exp2(x) in T, shorter unless is_far_exp2),
        Unary::Expm1 => each!(expm1(x) in T),
        Unary::Log => each!(log(x) in T, shorter unless is_special_log),
        Unary::Log1p => each!(log1p(x) in T),
        Unary::Log2 => each!(log2(x) in T, shorter unless is_special_log),
        Unary::Log10 => each!(log10(x) in T, shorter unless is_special_log),
        Unary::Sin => each!(sin(x) in T, but portable_sin if is_huge_angle),
        Unary::Cos => each!(cos(x) in T, but portable_cos if is_huge_angle),
        Unary::Tan => each!(tan(x) in T, but portable_tan if is_huge_tangent),
        Unary::Sinc => each!(sinc(x) in T, but portable_sinc if is_huge_angle),
        Unary::Asin => each!(asin(x) in T),
        Unary::Acos => each!(acos(x) in T),
        Unary::Atan => each!(atan(x) in T),
        Unary::Sinh => each!(sinh(x) in T),
        Unary::Cosh => each!(cosh(x) in T),
        Unary::Tanh => each!(tanh(x) in T),
        Unary::Asinh => each!(asinh(x) in T),
        Unary::Acosh => each!(acosh(x) in T),
        Unary::Atanh => each!(atanh(x) in T),
        Unary::Erf => each!(erf(x) in T),
        Unary::Erfc => each!(erfc(x) in T),
        Unary::Tgamma => each!(tgamma(x) in f64),
        _ => return None,
    })
}

/// As [`exact_unary`].
pub fn exact_binary<T: Element>(op: Binary) -> Option<Kernel<T, 2>> {
    Some(match op {
        Binary::Rem => each!(rem(a, b) in T, but rem if is_huge_quotient),
        Binary::Roundn => each!(roundn(x, places) in T, but roundn if is_far_place),
        Binary::Shl => each!(shl(x, n) in T, but shl if is_far_shift),
        Binary::BitAnd => each!(bit_and(a, b) in f64),
        Binary::Combin => counting::selections::<T, false>,
        Binary::Permut => counting::selections::<T, true>,
        Binary::Root => each!(root(x, n) in Unfused),
        Binary::Logn => each!(logn(x, base) in Unfused),
        Binary::Gcd => counting::gcd,
        Binary::PortablePow => each!(pow(a, b) in Unfused, shorter unless is_special_pow),
        Binary::PortableAtan2 => each!(atan2(y, x) in Unfused),
        Binary::PortableHypot => each!(hypot(a, b) in Unfused),
        _ => return None,
    })
}

/// As [`close_unary`].
pub fn close_binary<T: Element>(op: Binary) -> Option<Kernel<T, 2>> {
    Some(match op {
        Binary::Pow => each!(pow(a, b) in T, shorter unless is_special_pow),
        Binary::Atan2 => each!(atan2(y, x) in T),
        Binary::Hypot => each!(hypot(a, b) in T),
        _ => return None,
    })
}

/// The kernels of both [`Unary::Sin`] and [`Unary::Cos`], at little more than the cost of one.
pub fn sin_cos<T: Element>(isa: Isa, x: &[T], sin: &mut [T], cos: &mut [T]) -> Option<()> {
    let has_huge = in_halves(isa, [x], [&mut *sin, &mut *cos], |isa, [x], [sin, cos]| {
        isa.vectorise_fused(
            #[inline(always)]
            move || {
                let (first, second) = (sin.0.iter_mut().zip(cos.0), sin.1.iter_mut().zip(cos.1));
                let mut has_huge = false;
                for ((first, second), (&a, &b)) in first.zip(second).zip(x.0.iter().zip(x.1)) {
                    let (Lane(sin), Lane(cos)) = maths::sin_cos::<Pair<T>>(Lane(Pair(a, b)));
                    (*first.0, *second.0, *first.1, *second.1) = (sin.0, sin.1, cos.0, cos.1);
                    has_huge |= maths::is_huge_angle::<Pair<T>>(Lane(Pair(a, b)));
                }
                has_huge
            },
        )
    })?;
    if has_huge {
        for ((sin, cos), &x) in sin.iter_mut().zip(cos).zip(x) {
            if maths::is_huge_angle::<T>(Lane(x)) {
                (*sin, *cos) = (ops::portable_sin(x), ops::portable_cos(x));
            }
        }
    }
    Some(())
}
