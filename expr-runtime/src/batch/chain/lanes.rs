//! The vector types of each instruction set, and what a chain does with them.

use expr_core::Real;

/// A vector laid out as an array of `T`. A lone `T` is a vector of one lane.
///
/// Every method needs a processor that has the vector's instruction set.
pub trait Lanes<T>: Copy {
    const COUNT: usize = size_of::<Self>() / size_of::<T>();
    type Mask: Copy;

    /// Runs `body`, which must be inlined, compiled for the vector's instruction set.
    unsafe fn compiled_for<R>(body: impl FnOnce() -> R) -> R;
    unsafe fn splat(value: T) -> Self;
    unsafe fn add(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    unsafe fn mul(self, other: Self) -> Self;
    unsafe fn div(self, other: Self) -> Self;
    unsafe fn abs(self) -> Self;
    unsafe fn sqrt(self) -> Self;
    unsafe fn floor(self) -> Self;
    unsafe fn ceil(self) -> Self;
    unsafe fn trunc(self) -> Self;
    unsafe fn lt(self, other: Self) -> Self::Mask;
    unsafe fn le(self, other: Self) -> Self::Mask;
    unsafe fn eq(self, other: Self) -> Self::Mask;
    /// True for a NaN.
    unsafe fn ne(self, other: Self) -> Self::Mask;
    unsafe fn select(mask: Self::Mask, then: Self, otherwise: Self) -> Self;
    /// A bit for each lane, the first lowest.
    unsafe fn bits(mask: Self::Mask) -> u16;
}

/// A number type that has vectors.
pub trait Vectors: Lanes<Self> + From<f32> {
    #[cfg(target_arch = "x86_64")]
    type Avx512: Lanes<Self>;
    #[cfg(target_arch = "x86_64")]
    type Avx2: Lanes<Self>;
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    type Neon: Lanes<Self>;
}

macro_rules! vectors {
    ($float:ident: $avx512:ident, $avx2:ident, $neon:ident) => {
        impl Vectors for $float {
            #[cfg(target_arch = "x86_64")]
            type Avx512 = core::arch::x86_64::$avx512;
            #[cfg(target_arch = "x86_64")]
            type Avx2 = core::arch::x86_64::$avx2;
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            type Neon = core::arch::aarch64::$neon;
        }
    };
}

vectors!(f64: __m512d, __m256d, float64x2_t);
vectors!(f32: __m512, __m256, float32x4_t);

/// Implements [`Lanes`] from expressions of the operands `$a` and `$b`, and the mask `$m`.
macro_rules! lanes {
    (#[$attribute:meta] $vector:ident of $float:ident, $mask:ty, |$a:ident, $b:ident, $m:ident| {
        splat: $splat:expr,
        arithmetic: [$($binary:ident: $binary_body:expr),*],
        functions: [$($unary:ident: $unary_body:expr),*],
        tests: [$($test:ident: $test_body:expr),*],
        select: $select:expr,
        bits: $bits:expr,
    }) => {
        impl Lanes<$float> for $vector {
            type Mask = $mask;

            #[$attribute]
            unsafe fn compiled_for<R>(body: impl FnOnce() -> R) -> R {
                body()
            }
            #[inline]
            #[$attribute]
            unsafe fn splat($a: $float) -> Self {
                $splat
            }
            $(
                #[inline]
                #[$attribute]
                unsafe fn $binary(self, $b: Self) -> Self {
                    let $a = self;
                    $binary_body
                }
            )*
            $(
                #[inline]
                #[$attribute]
                unsafe fn $unary(self) -> Self {
                    let $a = self;
                    $unary_body
                }
            )*
            $(
                #[inline]
                #[$attribute]
                unsafe fn $test(self, $b: Self) -> $mask {
                    let $a = self;
                    $test_body
                }
            )*
            #[inline]
            #[$attribute]
            unsafe fn select($m: $mask, $a: Self, $b: Self) -> Self {
                $select
            }
            #[inline]
            #[$attribute]
            unsafe fn bits($m: $mask) -> u16 {
                $bits as u16
            }
        }
    };
}

macro_rules! scalar {
    ($float:ident) => {
        lanes!(#[allow(clippy::float_cmp)] $float of $float, bool, |a, b, m| {
            splat: a,
            arithmetic: [add: a + b, sub: a - b, mul: a * b, div: a / b],
            functions: [
                abs: Real::abs(a), sqrt: Real::sqrt(a), floor: Real::floor(a),
                ceil: Real::ceil(a), trunc: Real::trunc(a)
            ],
            tests: [lt: a < b, le: a <= b, eq: a == b, ne: a != b],
            select: if m { a } else { b },
            bits: m,
        });
    };
}

scalar!(f64);
scalar!(f32);

#[cfg(target_arch = "x86_64")]
mod x86 {
    use core::arch::x86_64::*;

    use super::Lanes;

    const DOWN: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;
    const UP: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
    const TOWARD_ZERO: i32 = _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC;

    macro_rules! x86 {
        ($features:literal, $vector:ident of $float:ident, $mask:ty, |$a:ident, $b:ident, $m:ident|
            [$splat:ident, $add:ident, $sub:ident, $mul:ident, $div:ident, $sqrt:ident],
            [$and_not:ident, $round:ident, $compare:ident], $select:expr, $bits:expr
        ) => {
            lanes!(#[target_feature(enable = $features)] $vector of $float, $mask, |$a, $b, $m| {
                splat: $splat($a),
                arithmetic: [
                    add: $add($a, $b), sub: $sub($a, $b), mul: $mul($a, $b), div: $div($a, $b)
                ],
                functions: [
                    abs: $and_not($splat(-0.0), $a), sqrt: $sqrt($a),
                    floor: $round::<DOWN>($a), ceil: $round::<UP>($a),
                    trunc: $round::<TOWARD_ZERO>($a)
                ],
                tests: [
                    lt: $compare::<_CMP_LT_OQ>($a, $b), le: $compare::<_CMP_LE_OQ>($a, $b),
                    eq: $compare::<_CMP_EQ_OQ>($a, $b), ne: $compare::<_CMP_NEQ_UQ>($a, $b)
                ],
                select: $select,
                bits: $bits,
            });
        };
    }

    x86!("avx512f,avx512dq", __m512d of f64, __mmask8, |a, b, m|
        [_mm512_set1_pd, _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd, _mm512_div_pd, _mm512_sqrt_pd],
        [_mm512_andnot_pd, _mm512_roundscale_pd, _mm512_cmp_pd_mask], _mm512_mask_blend_pd(m, b, a), m);
    x86!("avx512f,avx512dq", __m512 of f32, __mmask16, |a, b, m|
        [_mm512_set1_ps, _mm512_add_ps, _mm512_sub_ps, _mm512_mul_ps, _mm512_div_ps, _mm512_sqrt_ps],
        [_mm512_andnot_ps, _mm512_roundscale_ps, _mm512_cmp_ps_mask], _mm512_mask_blend_ps(m, b, a), m);
    x86!("avx2", __m256d of f64, __m256d, |a, b, m|
        [_mm256_set1_pd, _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd, _mm256_div_pd, _mm256_sqrt_pd],
        [_mm256_andnot_pd, _mm256_round_pd, _mm256_cmp_pd], _mm256_blendv_pd(b, a, m), _mm256_movemask_pd(m));
    x86!("avx2", __m256 of f32, __m256, |a, b, m|
        [_mm256_set1_ps, _mm256_add_ps, _mm256_sub_ps, _mm256_mul_ps, _mm256_div_ps, _mm256_sqrt_ps],
        [_mm256_andnot_ps, _mm256_round_ps, _mm256_cmp_ps], _mm256_blendv_ps(b, a, m), _mm256_movemask_ps(m));
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon {
    use core::arch::aarch64::*;

    use super::Lanes;

    lanes!(#[target_feature(enable = "neon")] float64x2_t of f64, uint64x2_t, |a, b, m| {
        splat: vdupq_n_f64(a),
        arithmetic: [
            add: vaddq_f64(a, b), sub: vsubq_f64(a, b), mul: vmulq_f64(a, b), div: vdivq_f64(a, b)
        ],
        functions: [
            abs: vabsq_f64(a), sqrt: vsqrtq_f64(a), floor: vrndmq_f64(a),
            ceil: vrndpq_f64(a), trunc: vrndq_f64(a)
        ],
        tests: [
            lt: vcltq_f64(a, b), le: vcleq_f64(a, b), eq: vceqq_f64(a, b),
            ne: vceqzq_u64(vceqq_f64(a, b))
        ],
        select: vbslq_f64(m, a, b),
        bits: vaddvq_u64(vandq_u64(m, vcombine_u64(vcreate_u64(1), vcreate_u64(2)))),
    });

    lanes!(#[target_feature(enable = "neon")] float32x4_t of f32, uint32x4_t, |a, b, m| {
        splat: vdupq_n_f32(a),
        arithmetic: [
            add: vaddq_f32(a, b), sub: vsubq_f32(a, b), mul: vmulq_f32(a, b), div: vdivq_f32(a, b)
        ],
        functions: [
            abs: vabsq_f32(a), sqrt: vsqrtq_f32(a), floor: vrndmq_f32(a),
            ceil: vrndpq_f32(a), trunc: vrndq_f32(a)
        ],
        tests: [
            lt: vcltq_f32(a, b), le: vcleq_f32(a, b), eq: vceqq_f32(a, b),
            ne: vmvnq_u32(vceqq_f32(a, b))
        ],
        select: vbslq_f32(m, a, b),
        bits: vaddvq_u32(vandq_u32(m, vmovl_u16(vcreate_u16(0x0008_0004_0002_0001)))),
    });
}
