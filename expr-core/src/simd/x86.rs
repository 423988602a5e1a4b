//! The registers of AVX2 and AVX-512.

use core::arch::x86_64::*;
use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Shl, Shr, Sub};

use super::isa::{with_avx2, with_avx512};
use super::register::{Register, intrinsics, layout_of, operators};
use crate::number::maths::{Float, Pair};

const DOWN: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;
const TOWARD_ZERO: i32 = _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC;

/// What the instruction sets have in common. They differ in how they hold truth values.
macro_rules! register {
    (
        $name:ident($raw:ty) of $lanes:literal $float:ident, $bits:ident($raw_bits:ty), $outlined:ident;
        [$splat:ident $load:ident $store:ident $to_bits:ident $from_bits:ident]
        [$add:ident $sub:ident $mul:ident $div:ident $min:ident $max:ident $sqrt:ident $fma:ident $round:ident]
        [$word:ident $add_bits:ident $sub_bits:ident $and:ident $xor:ident $shl:ident $shr:ident]
        { $truth:ty; $($comparing:tt)* }
        { $double:ty; $($converting:tt)* }
    ) => {
        #[derive(Clone, Copy)]
        pub struct $name($raw);

        #[derive(Clone, Copy)]
        pub struct $bits($raw_bits);

        operators!($name: Add add $add, Sub sub $sub, Mul mul $mul, Div div $div);
        operators!($bits: Add add $add_bits, Sub sub $sub_bits, BitAnd bitand $and, BitXor bitxor $xor);

        intrinsics! {
            impl Neg for $name {
                [type Output = Self;]
                fn neg(self) -> Self = Self::from_bits(self.bits() ^ Self::splat(-0.0).bits());
            }
            impl Shl<usize> for $bits {
                [type Output = Self;]
                fn shl(self, places: usize) -> Self = Self($shl(self.0, _mm_cvtsi32_si128(places as i32)));
            }
            impl Shr<usize> for $bits {
                [type Output = Self;]
                fn shr(self, places: usize) -> Self = Self($shr(self.0, _mm_cvtsi32_si128(places as i32)));
            }
            impl Float for $name {
                [type Bits = $bits; type Truth = $truth; layout_of!($float);]
                fn splat(value: f64) -> Self = Self($splat(value as $float));
                fn word(integer: i32) -> $bits = $bits($word(integer as _));
                fn bits(self) -> $bits = $bits($to_bits(self.0));
                fn from_bits(bits: $bits) -> Self = Self($from_bits(bits.0));
                fn flip(self, sign: $bits) -> Self = Self::from_bits(self.bits() ^ (sign & Self::splat(-0.0).bits()));
                fn magnitude(self) -> Self = Self::from_bits(self.bits() & (Self::word(-1) >> 1));
                fn smaller(self, other: Self) -> Self = Self($min(self.0, other.0));
                fn larger(self, other: Self) -> Self = Self($max(self.0, other.0));
                fn square_root(self) -> Self = Self($sqrt(self.0));
                fn fused_mul_add(self, factor: Self, addend: Self) -> Self = Self($fma(self.0, factor.0, addend.0));
                fn round_down(self, _: bool) -> Self = Self($round::<DOWN>(self.0));
                fn truncate(self, _: bool) -> Self = Self($round::<TOWARD_ZERO>(self.0));
                $($comparing)*
            }
            impl Register for $name {
                [
                    type Number = $float;
                    type Double = $double;
                    const LANES: usize = $lanes;

                    #[inline(always)]
                    fn outlined<R>(body: impl FnOnce() -> R) -> R {
                        // SAFETY: the processor has the instructions, or `dispatch` would not have
                        // given out this type.
                        unsafe { $outlined(body) }
                    }
                ]
                fn load(numbers: &[$float]) -> Self = Self($load(numbers[..$lanes].as_ptr()));
                fn store(self, numbers: &mut [$float]) -> () = $store(numbers[..$lanes].as_mut_ptr(), self.0);
                $($converting)*
            }
        }
    };
}

/// The truth values of AVX2: all the bits of a lane, or none.
#[derive(Clone, Copy)]
pub struct WideMask(__m256i);

operators!(WideMask: BitAnd bitand _mm256_and_si256, BitOr bitor _mm256_or_si256);

intrinsics! {
    impl Not for WideMask {
        [type Output = Self;]
        fn not(self) -> Self = Self(_mm256_xor_si256(self.0, _mm256_set1_epi32(-1)));
    }
}

register! {
    Avx2Double(__m256d) of 4 f64, Avx2DoubleBits(__m256i), with_avx2;
    [_mm256_set1_pd _mm256_loadu_pd _mm256_storeu_pd _mm256_castpd_si256 _mm256_castsi256_pd]
    [_mm256_add_pd _mm256_sub_pd _mm256_mul_pd _mm256_div_pd _mm256_min_pd _mm256_max_pd
        _mm256_sqrt_pd _mm256_fmadd_pd _mm256_round_pd]
    [_mm256_set1_epi64x _mm256_add_epi64 _mm256_sub_epi64 _mm256_and_si256 _mm256_xor_si256
        _mm256_sll_epi64 _mm256_srl_epi64]
    {
        WideMask;
        fn is_odd(bits: Self::Bits) -> WideMask = WideMask(_mm256_cmpeq_epi64((bits & Self::word(1)).0, Self::word(1).0));
        fn less(self, other: Self) -> WideMask = WideMask(_mm256_castpd_si256(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0)));
        fn less_or_equal(self, other: Self) -> WideMask = WideMask(_mm256_castpd_si256(_mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0)));
        fn equal(self, other: Self) -> WideMask = WideMask(_mm256_castpd_si256(_mm256_cmp_pd::<_CMP_EQ_OQ>(self.0, other.0)));
        fn select(condition: WideMask, then: Self, otherwise: Self) -> Self =
            Self(_mm256_blendv_pd(otherwise.0, then.0, _mm256_castsi256_pd(condition.0)));
        fn all(truth: WideMask) -> bool = Self::to_bits(truth) == 0xf;
    }
    {
        Self;
        fn to_bits(truth: Self::Truth) -> u64 = _mm256_movemask_pd(_mm256_castsi256_pd(truth.0)) as u64;
        fn any(truth: Self::Truth) -> bool = Self::to_bits(truth) != 0;
        fn widen(self) -> Self = self;
        fn narrow(double: Self) -> Self = double;
    }
}

register! {
    Avx2Single(__m256) of 8 f32, Avx2SingleBits(__m256i), with_avx2;
    [_mm256_set1_ps _mm256_loadu_ps _mm256_storeu_ps _mm256_castps_si256 _mm256_castsi256_ps]
    [_mm256_add_ps _mm256_sub_ps _mm256_mul_ps _mm256_div_ps _mm256_min_ps _mm256_max_ps
        _mm256_sqrt_ps _mm256_fmadd_ps _mm256_round_ps]
    [_mm256_set1_epi32 _mm256_add_epi32 _mm256_sub_epi32 _mm256_and_si256 _mm256_xor_si256
        _mm256_sll_epi32 _mm256_srl_epi32]
    {
        WideMask;
        fn is_odd(bits: Self::Bits) -> WideMask = WideMask(_mm256_cmpeq_epi32((bits & Self::word(1)).0, Self::word(1).0));
        fn less(self, other: Self) -> WideMask = WideMask(_mm256_castps_si256(_mm256_cmp_ps::<_CMP_LT_OQ>(self.0, other.0)));
        fn less_or_equal(self, other: Self) -> WideMask = WideMask(_mm256_castps_si256(_mm256_cmp_ps::<_CMP_LE_OQ>(self.0, other.0)));
        fn equal(self, other: Self) -> WideMask = WideMask(_mm256_castps_si256(_mm256_cmp_ps::<_CMP_EQ_OQ>(self.0, other.0)));
        fn select(condition: WideMask, then: Self, otherwise: Self) -> Self =
            Self(_mm256_blendv_ps(otherwise.0, then.0, _mm256_castsi256_ps(condition.0)));
        fn all(truth: WideMask) -> bool = Self::to_bits(truth) == 0xff;
    }
    {
        Pair<Avx2Double>;
        fn to_bits(truth: Self::Truth) -> u64 = _mm256_movemask_ps(_mm256_castsi256_ps(truth.0)) as u64;
        fn any(truth: Self::Truth) -> bool = Self::to_bits(truth) != 0;
        fn widen(self) -> Self::Double = Pair(
            Avx2Double(_mm256_cvtps_pd(_mm256_castps256_ps128(self.0))),
            Avx2Double(_mm256_cvtps_pd(_mm256_extractf128_ps::<1>(self.0))),
        );
        fn narrow(double: Self::Double) -> Self =
            Self(_mm256_set_m128(_mm256_cvtpd_ps(double.1.0), _mm256_cvtpd_ps(double.0.0)));
    }
}

register! {
    Avx512Double(__m512d) of 8 f64, Avx512DoubleBits(__m512i), with_avx512;
    [_mm512_set1_pd _mm512_loadu_pd _mm512_storeu_pd _mm512_castpd_si512 _mm512_castsi512_pd]
    [_mm512_add_pd _mm512_sub_pd _mm512_mul_pd _mm512_div_pd _mm512_min_pd _mm512_max_pd
        _mm512_sqrt_pd _mm512_fmadd_pd _mm512_roundscale_pd]
    [_mm512_set1_epi64 _mm512_add_epi64 _mm512_sub_epi64 _mm512_and_si512 _mm512_xor_si512
        _mm512_sll_epi64 _mm512_srl_epi64]
    {
        u8;
        fn is_odd(bits: Self::Bits) -> u8 = _mm512_test_epi64_mask(bits.0, Self::word(1).0);
        fn less(self, other: Self) -> u8 = _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0);
        fn less_or_equal(self, other: Self) -> u8 = _mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0);
        fn equal(self, other: Self) -> u8 = _mm512_cmp_pd_mask::<_CMP_EQ_OQ>(self.0, other.0);
        fn select(condition: u8, then: Self, otherwise: Self) -> Self = Self(_mm512_mask_blend_pd(condition, otherwise.0, then.0));
        fn all(truth: u8) -> bool = truth == u8::MAX;
    }
    {
        Self;
        fn to_bits(truth: Self::Truth) -> u64 = u64::from(truth);
        fn any(truth: Self::Truth) -> bool = Self::to_bits(truth) != 0;
        fn widen(self) -> Self = self;
        fn narrow(double: Self) -> Self = double;
    }
}

register! {
    Avx512Single(__m512) of 16 f32, Avx512SingleBits(__m512i), with_avx512;
    [_mm512_set1_ps _mm512_loadu_ps _mm512_storeu_ps _mm512_castps_si512 _mm512_castsi512_ps]
    [_mm512_add_ps _mm512_sub_ps _mm512_mul_ps _mm512_div_ps _mm512_min_ps _mm512_max_ps
        _mm512_sqrt_ps _mm512_fmadd_ps _mm512_roundscale_ps]
    [_mm512_set1_epi32 _mm512_add_epi32 _mm512_sub_epi32 _mm512_and_si512 _mm512_xor_si512
        _mm512_sll_epi32 _mm512_srl_epi32]
    {
        u16;
        fn is_odd(bits: Self::Bits) -> u16 = _mm512_test_epi32_mask(bits.0, Self::word(1).0);
        fn less(self, other: Self) -> u16 = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(self.0, other.0);
        fn less_or_equal(self, other: Self) -> u16 = _mm512_cmp_ps_mask::<_CMP_LE_OQ>(self.0, other.0);
        fn equal(self, other: Self) -> u16 = _mm512_cmp_ps_mask::<_CMP_EQ_OQ>(self.0, other.0);
        fn select(condition: u16, then: Self, otherwise: Self) -> Self = Self(_mm512_mask_blend_ps(condition, otherwise.0, then.0));
        fn all(truth: u16) -> bool = truth == u16::MAX;
    }
    {
        Pair<Avx512Double>;
        fn to_bits(truth: Self::Truth) -> u64 = u64::from(truth);
        fn any(truth: Self::Truth) -> bool = Self::to_bits(truth) != 0;
        fn widen(self) -> Self::Double = Pair(
            Avx512Double(_mm512_cvtps_pd(_mm512_castps512_ps256(self.0))),
            Avx512Double(_mm512_cvtps_pd(_mm512_extractf32x8_ps::<1>(self.0))),
        );
        fn narrow(double: Self::Double) -> Self = Self(_mm512_insertf32x8::<1>(
            _mm512_castps256_ps512(_mm512_cvtpd_ps(double.0.0)),
            _mm512_cvtpd_ps(double.1.0),
        ));
    }
}
