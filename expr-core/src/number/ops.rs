//! The primitive operations as functions. Every engine gets its bits from them: an engine may use an
//! instruction instead only where the result is the same.

use super::kinds::Number;
use super::primitives::{Binary, BinaryOps, Unary, UnaryOps};
pub use super::product::repeated_product;
use super::real::{Precision, Real, Special, one, zero};
pub use super::routines::{MOST_FACTORS, next_count};
use super::routines::{
    angle_in_degrees, bessel, chain_product, chain_quotient, count_selections, cube_root,
    logarithm, nth_root, of_degrees, power_of_half, round_to, scale_by_two,
};
use super::table::{binary_rows, unary_rows};
use super::{portable, special};

/// The definitions of the primitives for every [`Real`].
pub struct Reals;

impl<T: Real> super::kinds::Arithmetic for T {
    type Part = T;
    type Ops = Reals;

    const PRECISION: Precision = <T as Real>::PRECISION;
    const IS_COMPLEX: bool = false;

    #[inline(always)]
    fn from_parts(real: T, _: T) -> T {
        real
    }
    #[inline(always)]
    fn from_part(real: T) -> T {
        real
    }
    #[inline(always)]
    fn real_part(&self) -> &T {
        self
    }
    #[inline(always)]
    fn imaginary_part(&self) -> T {
        Real::from_f64(0.0)
    }
    #[inline(always)]
    fn to_f64(&self) -> f64 {
        Real::to_f64(self)
    }
    #[inline(always)]
    fn from_f64(value: f64) -> T {
        Real::from_f64(value)
    }
}

macro_rules! functions {
    ($(#[$doc:meta])* $family:ident $definitions:ident $count:literal $parameters:tt {
        $($variant:ident, $cost:ident, $name:ident($($parameter:ident),*) = $body:expr;)*
    } $twins:ident {
        $($twin:ident, $twin_name:ident($($operand:ident),*) for $of:ident, $of_name:ident;)*
    }) => {
        functions! { $family $definitions $count $parameters {
            $($variant, $cost, $name($($parameter),*) = $body;)*
            $($twin, Library, $twin_name($($operand),*) = match T::PRECISION {
                Precision::Custom => $of_name($($operand),*),
                _ => T::from_f64(portable::$of_name($($operand.to_f64()),*)),
            };)*
        }}
    };
    ($(#[$doc:meta])* $family:ident $definitions:ident $count:literal $parameters:tt {
        $($variant:ident, $cost:ident, $name:ident($($parameter:ident),*) = $body:expr;)*
    }) => {
        $(
            #[doc = concat!("`", stringify!($body), "`")]
            #[inline(always)]
            pub fn $name<T: Number>($($parameter: T),*) -> T {
                <T::Ops as $definitions<T>>::$name($($parameter),*)
            }
        )*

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
            /// The definition.
            #[inline]
            pub const fn function<T: Number>(self) -> fn $parameters -> T {
                match self { $(Self::$variant => $name::<T>,)* }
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

unary_rows!(functions);
binary_rows!(functions);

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
