//! A vector register of floats.

use crate::number::Real;
use crate::number::maths::{Float, Format, Pair};

/// The most numbers that are computed together.
pub const MOST_LANES: usize = 64;

/// One register, or a [`Pair`] of them.
///
/// The methods are safe because no other module can name a type that implements it. Generic code
/// is given one by [`Element::dispatch`](super::Element::dispatch), and only if the processor has
/// its instructions.
pub trait Register: Float {
    /// `f64` or `f32`.
    type Number: Real + Copy + Float<Truth = bool> + Format<Float = Self::Number>;
    /// As many lanes of `f64`.
    type Double: Register<Number = f64>;

    /// How many numbers it holds.
    const LANES: usize;

    /// The first numbers of a slice, which must have enough.
    fn load(numbers: &[Self::Number]) -> Self;
    /// Writes the first numbers of a slice, which must have enough.
    fn store(self, numbers: &mut [Self::Number]);
    /// A bit for each lane, from the lowest.
    fn to_bits(truth: Self::Truth) -> u64;
    /// Whether it is true in any lane.
    fn any(truth: Self::Truth) -> bool;
    /// The same numbers in `f64`.
    fn widen(self) -> Self::Double;
    /// The nearest numbers.
    fn narrow(double: Self::Double) -> Self;
    /// Runs `body`, which must be inlined, in a function of its own that has these instructions.
    fn outlined<R>(body: impl FnOnce() -> R) -> R;
}

impl<R: Register> Register for Pair<R> {
    type Number = R::Number;
    type Double = Pair<R::Double>;

    const LANES: usize = 2 * R::LANES;

    #[inline(always)]
    fn load(numbers: &[R::Number]) -> Self {
        Pair(R::load(numbers), R::load(&numbers[R::LANES..]))
    }
    #[inline(always)]
    fn store(self, numbers: &mut [R::Number]) {
        self.0.store(numbers);
        self.1.store(&mut numbers[R::LANES..]);
    }
    #[inline(always)]
    fn to_bits(truth: Self::Truth) -> u64 {
        R::to_bits(truth.0) | R::to_bits(truth.1) << R::LANES
    }
    #[inline(always)]
    fn any(truth: Self::Truth) -> bool {
        R::any(truth.0 | truth.1)
    }
    #[inline(always)]
    fn widen(self) -> Self::Double {
        Pair(self.0.widen(), self.1.widen())
    }
    #[inline(always)]
    fn narrow(double: Self::Double) -> Self {
        Pair(R::narrow(double.0), R::narrow(double.1))
    }
    #[inline(always)]
    fn outlined<T>(body: impl FnOnce() -> T) -> T {
        R::outlined(body)
    }
}

/// Implements a trait by methods that are each one expression of intrinsics.
#[allow(unused_macros, reason = "some targets have no registers")]
macro_rules! intrinsics {
    ($(impl $name:ident $(<$parameter:ty>)? for $register:ty { $([$($item:tt)*])? $(fn $method:ident $parameters:tt -> $result:ty = $body:expr;)* })*) => {$(
        impl $name $(<$parameter>)? for $register {
            $($($item)*)?
            $(
                #[inline(always)]
                #[allow(unused_unsafe, clippy::unused_unit)]
                fn $method $parameters -> $result {
                    // SAFETY: the processor has the instructions, or `dispatch` would not have given
                    // out this type. Each pointer is that of a slice which was just cut to the size
                    // of a register, and the loads and stores need no alignment.
                    unsafe { $body }
                }
            )*
        }
    )*};
}

/// Implements operators, each by one intrinsic on the field of a wrapper.
#[allow(unused_macros, reason = "some targets have no registers")]
macro_rules! operators {
    ($wrapper:ident: $($operator:ident $method:ident $intrinsic:ident),*) => {$(
        intrinsics! {
            impl $operator for $wrapper {
                [type Output = Self;]
                fn $method(self, other: Self) -> Self = Self($intrinsic(self.0, other.0));
            }
        }
    )*};
}

/// The constants of [`Float`], for a register of this type of number.
#[allow(unused_macros, reason = "some targets have no registers")]
macro_rules! layout_of {
    ($float:ident) => {
        const COLUMN: usize = <$float as Float>::COLUMN;
        const SIGN_BIT: usize = <$float as Float>::SIGN_BIT;
        const FRACTION_BITS: usize = <$float as Float>::FRACTION_BITS;
        const BIAS: i32 = <$float as Float>::BIAS;
    };
}

#[allow(unused_imports, reason = "some targets have no registers")]
pub(super) use {intrinsics, layout_of, operators};
