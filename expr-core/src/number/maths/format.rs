//! What a lane is made of, and how it computes.

use core::marker::PhantomData;
use core::num::Wrapping;
use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Shl, Shr, Sub};

use crate::number::Real;

/// A machine type, and a way to compute in it.
///
/// `f64` and `f32` round a multiply-add once, and are for code that is compiled for a processor that
/// does so, and that rounds to integers, in one instruction.
pub trait Format: Copy {
    /// `f64`, `f32` or a [`Pair`] of either.
    type Float: Float;
    /// Whether a multiply-add is rounded once.
    const FUSED: bool;
    /// See [`Ordinary`].
    const ORDINARY: bool = false;
}

/// `f64` with a rounding after every operation, which any processor can do at full speed.
#[derive(Clone, Copy, Debug)]
pub struct Unfused;

impl Format for Unfused {
    type Float = f64;
    const FUSED: bool = false;
}

/// A format that leaves out the steps for zeros, infinities and the ends of the range. It is for
/// arguments that have passed the function's test, and gives them the same bits.
#[derive(Clone, Copy, Debug)]
pub struct Ordinary<F>(PhantomData<F>);

impl<F: Format> Format for Ordinary<F> {
    type Float = F::Float;
    const FUSED: bool = F::FUSED;
    const ORDINARY: bool = true;
}

/// Two rows in step. Their instructions alternate, so one can run while the other waits for a result.
#[derive(Clone, Copy, Debug)]
pub struct Pair<T>(pub T, pub T);

impl<F: Format> Format for Pair<F> {
    type Float = Pair<F::Float>;
    const FUSED: bool = F::FUSED;
    const ORDINARY: bool = F::ORDINARY;
}

/// A binary floating-point type with access to its bits.
#[allow(missing_docs, reason = "each item is what its name says")]
pub trait Float:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    type Bits: Copy
        + Add<Output = Self::Bits>
        + Sub<Output = Self::Bits>
        + BitAnd<Output = Self::Bits>
        + BitXor<Output = Self::Bits>
        + Shl<usize, Output = Self::Bits>
        + Shr<usize, Output = Self::Bits>;
    type Truth: Copy
        + BitAnd<Output = Self::Truth>
        + BitOr<Output = Self::Truth>
        + Not<Output = Self::Truth>;

    /// Which entry of a constant is this type's.
    const COLUMN: usize;
    const SIGN_BIT: usize;
    const FRACTION_BITS: usize;
    const BIAS: i32;

    fn splat(value: f64) -> Self;
    fn word(integer: i32) -> Self::Bits;
    fn bits(self) -> Self::Bits;
    fn from_bits(bits: Self::Bits) -> Self;
    fn is_odd(bits: Self::Bits) -> Self::Truth;
    fn less(self, other: Self) -> Self::Truth;
    fn less_or_equal(self, other: Self) -> Self::Truth;
    fn equal(self, other: Self) -> Self::Truth;
    fn select(condition: Self::Truth, then: Self, otherwise: Self) -> Self;
    fn all(truth: Self::Truth) -> bool;
    fn flip(self, sign: Self::Bits) -> Self;
    fn magnitude(self) -> Self;
    fn square_root(self) -> Self;
    fn fused_mul_add(self, factor: Self, addend: Self) -> Self;
    fn round_down(self, has_instruction: bool) -> Self;
    fn truncate(self, has_instruction: bool) -> Self;

    /// `other`, unless `self` is below it.
    #[cfg_attr(optimised, inline(always))]
    fn smaller(self, other: Self) -> Self {
        Self::select(self.less(other), self, other)
    }
    /// `other`, unless `self` is above it.
    #[cfg_attr(optimised, inline(always))]
    fn larger(self, other: Self) -> Self {
        Self::select(other.less(self), self, other)
    }
}

/// Methods that are each one expression.
macro_rules! inlined {
    ($(fn $name:ident $parameters:tt -> $result:ty = $body:expr;)*) => {$(
        #[cfg_attr(optimised, inline(always))]
        fn $name $parameters -> $result {
            $body
        }
    )*};
}
pub(super) use inlined;

macro_rules! float {
    ($float:ident, $bits:ident, $column:literal) => {
        impl Format for $float {
            type Float = Self;
            const FUSED: bool = true;
        }

        // Unoptimised, `std` calls the C library, and MinGW's rounds a multiply-add more than once.
        impl Float for $float {
            type Bits = Wrapping<$bits>;
            type Truth = bool;

            const COLUMN: usize = $column;
            const SIGN_BIT: usize = $bits::BITS as usize - 1;
            const FRACTION_BITS: usize = $float::MANTISSA_DIGITS as usize - 1;
            const BIAS: i32 = $float::MAX_EXP - 1;

            inlined! {
                fn splat(value: f64) -> Self = value as $float;
                fn word(integer: i32) -> Self::Bits = Wrapping(integer as $bits);
                fn bits(self) -> Self::Bits = Wrapping(self.to_bits());
                fn from_bits(bits: Self::Bits) -> Self = $float::from_bits(bits.0);
                fn is_odd(bits: Self::Bits) -> bool = bits.0 & 1 == 1;
                fn less(self, other: Self) -> bool = self < other;
                fn less_or_equal(self, other: Self) -> bool = self <= other;
                fn equal(self, other: Self) -> bool = self == other;
                fn select(condition: bool, then: Self, otherwise: Self) -> Self =
                    if condition { then } else { otherwise };
                fn all(truth: bool) -> bool = truth;
                // Sooner done than moving one number to the integer registers and back.
                fn flip(self, sign: Self::Bits) -> Self = self * $float::copysign(1.0, $float::from_bits(sign.0));
                fn magnitude(self) -> Self = $float::abs(self);
                fn square_root(self) -> Self = Real::sqrt(self);
                fn fused_mul_add(self, factor: Self, addend: Self) -> Self = core::cfg_select! {
                    all(feature = "std", optimised) => $float::mul_add(self, factor, addend),
                    _ => libm::Libm::<$float>::fma(self, factor, addend),
                };
                fn round_down(self, has_instruction: bool) -> Self = match has_instruction {
                    #[cfg(all(feature = "std", optimised))]
                    true => $float::floor(self),
                    _ => Real::floor(self),
                };
                fn truncate(self, has_instruction: bool) -> Self = match has_instruction {
                    #[cfg(all(feature = "std", optimised))]
                    true => $float::trunc(self),
                    _ => Real::trunc(self),
                };
            }
        }
    };
}

float!(f64, u64, 0);
float!(f32, u32, 1);

/// A function applied to the first of each pair, and to the second.
macro_rules! both {
    ($function:path, $($pair:ident),+ $(; $shared:ident)?) => {
        Pair($function($($pair.0),+ $(, $shared)?), $function($($pair.1),+ $(, $shared)?))
    };
}

impl<T: Copy> Pair<T> {
    inlined! { fn twice(value: T) -> Self = Self(value, value); }
}

impl<T: Float> Float for Pair<T> {
    type Bits = Pair<T::Bits>;
    type Truth = Pair<T::Truth>;

    const COLUMN: usize = T::COLUMN;
    const SIGN_BIT: usize = T::SIGN_BIT;
    const FRACTION_BITS: usize = T::FRACTION_BITS;
    const BIAS: i32 = T::BIAS;

    inlined! {
        fn splat(value: f64) -> Self = Pair::twice(T::splat(value));
        fn word(integer: i32) -> Self::Bits = Pair::twice(T::word(integer));
        fn bits(self) -> Self::Bits = both!(T::bits, self);
        fn from_bits(bits: Self::Bits) -> Self = both!(T::from_bits, bits);
        fn is_odd(bits: Self::Bits) -> Self::Truth = both!(T::is_odd, bits);
        fn less(self, other: Self) -> Self::Truth = both!(T::less, self, other);
        fn less_or_equal(self, other: Self) -> Self::Truth = both!(T::less_or_equal, self, other);
        fn equal(self, other: Self) -> Self::Truth = both!(T::equal, self, other);
        fn select(condition: Self::Truth, then: Self, otherwise: Self) -> Self =
            both!(T::select, condition, then, otherwise);
        fn all(truth: Self::Truth) -> bool = T::all(truth.0 & truth.1);
        fn flip(self, sign: Self::Bits) -> Self = Self::from_bits(self.bits() ^ (sign & Self::splat(-0.0).bits()));
        fn smaller(self, other: Self) -> Self = both!(T::smaller, self, other);
        fn larger(self, other: Self) -> Self = both!(T::larger, self, other);
        fn magnitude(self) -> Self = both!(T::magnitude, self);
        fn square_root(self) -> Self = both!(T::square_root, self);
        fn fused_mul_add(self, factor: Self, addend: Self) -> Self =
            both!(T::fused_mul_add, self, factor, addend);
        fn round_down(self, has_instruction: bool) -> Self = both!(T::round_down, self; has_instruction);
        fn truncate(self, has_instruction: bool) -> Self = both!(T::truncate, self; has_instruction);
    }
}

macro_rules! operators {
    ($($operator:ident $(<$right:ty>)? $method:ident($($other:ident)? $(; $places:ident)?);)*) => {$(
        impl<T: $operator<$($right,)? Output = T>> $operator$(<$right>)? for Pair<T> {
            type Output = Self;

            #[cfg_attr(optimised, inline(always))]
            fn $method(self $(, $other: Self)? $(, $places: usize)?) -> Self {
                both!(T::$method, self $(, $other)? $(; $places)?)
            }
        }
    )*};
}

operators! {
    Add add(other); Sub sub(other); Mul mul(other); Div div(other); Neg neg();
    BitAnd bitand(other); BitOr bitor(other); BitXor bitxor(other); Not not();
    Shl<usize> shl(; places); Shr<usize> shr(; places);
}
