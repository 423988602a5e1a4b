//! The registers of NEON.

use core::arch::aarch64::*;
use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Shl, Shr, Sub};

use super::isa::with_baseline;
use super::register::{Register, intrinsics, layout_of, operators};
use crate::number::maths::{Float, Pair};

/// The type of the bits also holds truth values: all the bits of a lane, or none.
macro_rules! register {
    (
        $name:ident($raw:ty) of $lanes:literal $float:ident, $bits:ident($raw_bits:ty);
        [$splat:ident $load:ident $store:ident $to_bits:ident $from_bits:ident $select:ident]
        [$add:ident $sub:ident $mul:ident $div:ident $neg:ident $abs:ident $sqrt:ident $fma:ident]
        [$floor:ident $trunc:ident $less:ident $less_or_equal:ident $equal:ident]
        [$word:ident $signed:ident $load_bits:ident $add_bits:ident $sub_bits:ident $sum:ident]
        [$and:ident $or:ident $xor:ident $shift:ident $test:ident]
        { $double:ty; $($converting:tt)* }
    ) => {
        #[derive(Clone, Copy)]
        pub struct $name($raw);

        #[derive(Clone, Copy)]
        pub struct $bits($raw_bits);

        operators!($name: Add add $add, Sub sub $sub, Mul mul $mul, Div div $div);
        operators!($bits: Add add $add_bits, Sub sub $sub_bits);
        operators!($bits: BitAnd bitand $and, BitOr bitor $or, BitXor bitxor $xor);

        intrinsics! {
            impl Neg for $name {
                [type Output = Self;]
                fn neg(self) -> Self = Self($neg(self.0));
            }
            impl Not for $bits {
                [type Output = Self;]
                fn not(self) -> Self = self ^ $name::word(-1);
            }
            impl Shl<usize> for $bits {
                [type Output = Self;]
                fn shl(self, places: usize) -> Self = Self($shift(self.0, $signed(places as _)));
            }
            impl Shr<usize> for $bits {
                [type Output = Self;]
                fn shr(self, places: usize) -> Self = Self($shift(self.0, $signed(-(places as i32) as _)));
            }
            impl Float for $name {
                [type Bits = $bits; type Truth = $bits; layout_of!($float);]
                fn splat(value: f64) -> Self = Self($splat(value as $float));
                fn word(integer: i32) -> $bits = $bits($word(integer as _));
                fn bits(self) -> $bits = $bits($to_bits(self.0));
                fn from_bits(bits: $bits) -> Self = Self($from_bits(bits.0));
                fn is_odd(bits: $bits) -> $bits = $bits($test(bits.0, Self::word(1).0));
                fn less(self, other: Self) -> $bits = $bits($less(self.0, other.0));
                fn less_or_equal(self, other: Self) -> $bits = $bits($less_or_equal(self.0, other.0));
                fn equal(self, other: Self) -> $bits = $bits($equal(self.0, other.0));
                fn select(condition: $bits, then: Self, otherwise: Self) -> Self =
                    Self($select(condition.0, then.0, otherwise.0));
                fn all(truth: $bits) -> bool = !Self::any(!truth);
                fn flip(self, sign: $bits) -> Self = Self::from_bits(self.bits() ^ (sign & Self::splat(-0.0).bits()));
                fn magnitude(self) -> Self = Self($abs(self.0));
                fn square_root(self) -> Self = Self($sqrt(self.0));
                fn fused_mul_add(self, factor: Self, addend: Self) -> Self = Self($fma(addend.0, self.0, factor.0));
                fn round_down(self, _: bool) -> Self = Self($floor(self.0));
                fn truncate(self, _: bool) -> Self = Self($trunc(self.0));
            }
            impl Register for $name {
                [
                    type Number = $float;
                    type Double = $double;
                    const LANES: usize = $lanes;

                    #[inline(always)]
                    fn outlined<R>(body: impl FnOnce() -> R) -> R {
                        with_baseline(body)
                    }
                ]
                fn load(numbers: &[$float]) -> Self = Self($load(numbers[..$lanes].as_ptr()));
                fn store(self, numbers: &mut [$float]) -> () = $store(numbers[..$lanes].as_mut_ptr(), self.0);
                fn to_bits(truth: $bits) -> u64 = $sum($and(truth.0, $load_bits([1, 2, 4, 8][..$lanes].as_ptr()))) as _;
                fn any(truth: $bits) -> bool = $sum(truth.0) != 0;
                $($converting)*
            }
        }
    };
}

register! {
    NeonDouble(float64x2_t) of 2 f64, NeonDoubleBits(uint64x2_t);
    [vdupq_n_f64 vld1q_f64 vst1q_f64 vreinterpretq_u64_f64 vreinterpretq_f64_u64 vbslq_f64]
    [vaddq_f64 vsubq_f64 vmulq_f64 vdivq_f64 vnegq_f64 vabsq_f64 vsqrtq_f64 vfmaq_f64]
    [vrndmq_f64 vrndq_f64 vcltq_f64 vcleq_f64 vceqq_f64]
    [vdupq_n_u64 vdupq_n_s64 vld1q_u64 vaddq_u64 vsubq_u64 vaddvq_u64]
    [vandq_u64 vorrq_u64 veorq_u64 vshlq_u64 vtstq_u64]
    {
        Self;
        fn widen(self) -> Self = self;
        fn narrow(double: Self) -> Self = double;
    }
}

register! {
    NeonSingle(float32x4_t) of 4 f32, NeonSingleBits(uint32x4_t);
    [vdupq_n_f32 vld1q_f32 vst1q_f32 vreinterpretq_u32_f32 vreinterpretq_f32_u32 vbslq_f32]
    [vaddq_f32 vsubq_f32 vmulq_f32 vdivq_f32 vnegq_f32 vabsq_f32 vsqrtq_f32 vfmaq_f32]
    [vrndmq_f32 vrndq_f32 vcltq_f32 vcleq_f32 vceqq_f32]
    [vdupq_n_u32 vdupq_n_s32 vld1q_u32 vaddq_u32 vsubq_u32 vaddvq_u32]
    [vandq_u32 vorrq_u32 veorq_u32 vshlq_u32 vtstq_u32]
    {
        Pair<NeonDouble>;
        fn widen(self) -> Self::Double =
            Pair(NeonDouble(vcvt_f64_f32(vget_low_f32(self.0))), NeonDouble(vcvt_high_f64_f32(self.0)));
        fn narrow(double: Self::Double) -> Self = Self(vcvt_high_f32_f64(vcvt_f32_f64(double.0.0), double.1.0));
    }
}
