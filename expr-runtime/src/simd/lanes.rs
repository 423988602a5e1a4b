//! The vector types of each instruction set, and their arithmetic.

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
use core::arch::aarch64::*;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::*;
use core::ops::{Add, Div, Mul, Sub};

use expr_core::Real;
use expr_core::number::maths::Format;

/// A vector laid out as an array of `T`. A lone `T` is a vector of one lane.
///
/// Every method needs a processor that has the vector's instruction set.
pub trait Lanes<T>: Copy {
    const COUNT: usize = size_of::<Self>() / size_of::<T>();

    unsafe fn splat(value: T) -> Self;
    unsafe fn plus(self, other: Self) -> Self;
    unsafe fn minus(self, other: Self) -> Self;
    unsafe fn times(self, other: Self) -> Self;
    unsafe fn over(self, other: Self) -> Self;
}

/// A number type that has vectors.
pub trait Element: Real + Copy + From<f32> + Format<Float = Self> + Lanes<Self> {
    #[cfg(target_arch = "x86_64")]
    type Avx512: Lanes<Self>;
    #[cfg(target_arch = "x86_64")]
    type Avx2: Lanes<Self>;
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    type Neon: Lanes<Self>;
}

macro_rules! element {
    ($float:ident: $avx512:ident, $avx2:ident, $neon:ident) => {
        impl Element for $float {
            #[cfg(target_arch = "x86_64")]
            type Avx512 = $avx512;
            #[cfg(target_arch = "x86_64")]
            type Avx2 = $avx2;
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            type Neon = $neon;
        }
    };
}

element!(f64: __m512d, __m256d, float64x2_t);
element!(f32: __m512, __m256, float32x4_t);

macro_rules! lanes {
    ($($vector:ident of $float:ident: $splat:path, $add:path, $sub:path, $mul:path, $div:path;)*) => {$(
        #[allow(unused_unsafe, reason = "scalar arithmetic is safe")]
        impl Lanes<$float> for $vector {
            lanes!(@method splat(value: $float) = $splat(value));
            lanes!(@method plus(self, other: Self) = $add(self, other));
            lanes!(@method minus(self, other: Self) = $sub(self, other));
            lanes!(@method times(self, other: Self) = $mul(self, other));
            lanes!(@method over(self, other: Self) = $div(self, other));
        }
    )*};
    (@method $name:ident $parameters:tt = $body:expr) => {
        #[inline(always)]
        unsafe fn $name $parameters -> Self {
            // SAFETY: the caller vouches for the instruction set.
            unsafe { $body }
        }
    };
}

lanes! {
    f64 of f64: From::from, Add::add, Sub::sub, Mul::mul, Div::div;
    f32 of f32: From::from, Add::add, Sub::sub, Mul::mul, Div::div;
}

#[cfg(target_arch = "x86_64")]
lanes! {
    __m512d of f64: _mm512_set1_pd, _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd, _mm512_div_pd;
    __m512 of f32: _mm512_set1_ps, _mm512_add_ps, _mm512_sub_ps, _mm512_mul_ps, _mm512_div_ps;
    __m256d of f64: _mm256_set1_pd, _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd, _mm256_div_pd;
    __m256 of f32: _mm256_set1_ps, _mm256_add_ps, _mm256_sub_ps, _mm256_mul_ps, _mm256_div_ps;
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
lanes! {
    float64x2_t of f64: vdupq_n_f64, vaddq_f64, vsubq_f64, vmulq_f64, vdivq_f64;
    float32x4_t of f32: vdupq_n_f32, vaddq_f32, vsubq_f32, vmulq_f32, vdivq_f32;
}
