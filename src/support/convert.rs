//! The Rust values that stand for numbers and vectors.
//!
//! `Kind` keeps the blanket implementations from overlapping, and is inferred. `(Kind,)` is a
//! pointer to a `Kind`.

use core::ops::{Deref, DerefMut};

use expr_core::number::{Binary, Unary};

#[cfg(feature = "ndarray")]
pub use super::arrays::{View, ViewMut};
use super::family::Family;
use super::inference::{Decided, Open};

/// A value that converts to the number type `T`.
pub trait ToNumber<T, Kind, F> {
    /// The number.
    fn to_number(&self) -> T;
}

impl<T: Clone, F: Family<T>> ToNumber<T, Decided, F> for T {
    #[inline(always)]
    fn to_number(&self) -> T {
        self.clone()
    }
}

impl<T: Clone, F: Family<T>, I: Integer> ToNumber<T, Open, F> for I {
    #[inline(always)]
    fn to_number(&self) -> T {
        self.convert::<T, F>()
    }
}

impl<T, Kind, F, P: Deref<Target: ToNumber<T, Kind, F>>> ToNumber<T, (Kind,), F> for P {
    #[inline(always)]
    fn to_number(&self) -> T {
        P::Target::to_number(self)
    }
}

/// A generic formula takes constants such as `consts::PI`. Its type is known before any is read.
#[cfg(any(feature = "num-traits", feature = "simba"))]
impl<T, M: super::foreign::Methods<T>> ToNumber<T, Open, super::foreign::Foreign<M>> for f64 {
    #[inline(always)]
    fn to_number(&self) -> T {
        M::number(*self)
    }
}

/// A variable of the type `T`.
pub trait AsVariable<T, Kind, F> {
    /// The variable.
    fn as_variable(&mut self) -> &mut T;
}

impl<T: Clone, F: Family<T>> AsVariable<T, Decided, F> for T {
    #[inline(always)]
    fn as_variable(&mut self) -> &mut T {
        self
    }
}

impl<T, Kind, F, P: DerefMut<Target: AsVariable<T, Kind, F>>> AsVariable<T, (Kind,), F> for P {
    #[inline(always)]
    fn as_variable(&mut self) -> &mut T {
        P::Target::as_variable(self)
    }
}

/// The elements of a vector that is read.
#[cfg(not(feature = "ndarray"))]
pub type View<'a, T> = &'a [T];

/// The elements of a vector that is assigned.
#[cfg(not(feature = "ndarray"))]
pub type ViewMut<'a, T> = &'a mut [T];

macro_rules! slices {
    ($(#[$doc:meta])* $name:ident, $deref:ident, $method:ident, $view:ident $(, $mutable:tt)?) => {
        $(#[$doc])*
        pub trait $name<T, Kind, F> {
            /// The elements.
            fn $method(&$($mutable)? self) -> $view<'_, T>;
        }

        impl<T: Clone, F: Family<T>> $name<T, (), F> for [T] {
            #[inline(always)]
            fn $method(&$($mutable)? self) -> $view<'_, T> {
                $view::from(&$($mutable)? self[..])
            }
        }

        impl<T: Clone, F: Family<T>, const LEN: usize> $name<T, (), F> for [T; LEN] {
            #[inline(always)]
            fn $method(&$($mutable)? self) -> $view<'_, T> {
                $view::from(&$($mutable)? self[..])
            }
        }

        #[cfg(feature = "ndarray")]
        impl<T: Clone, F: Family<T>> $name<T, (), F> for ndarray::ArrayRef1<T> {
            #[inline(always)]
            fn $method(&$($mutable)? self) -> $view<'_, T> {
                $view::of(self)
            }
        }

        impl<T, Kind, F, P: $deref<Target: $name<T, Kind, F>> + ?Sized> $name<T, (Kind,), F> for P {
            #[inline(always)]
            fn $method(&$($mutable)? self) -> $view<'_, T> {
                P::Target::$method(self)
            }
        }
    };
}

slices! {
    /// A slice or an array of `T`, or anything that points to one, as a `Vec` does.
    AsElements, Deref, as_elements, View
}

slices! {
    /// The same, if it can be written.
    AsElementsMut, DerefMut, as_elements_mut, ViewMut, mut
}

/// An integer or a `bool`.
pub trait Integer: Copy {
    /// The nearest number.
    fn convert<T, F: Family<T>>(self) -> T;
}

impl Integer for bool {
    #[inline(always)]
    fn convert<T, F: Family<T>>(self) -> T {
        F::from_f64(if self { 1.0 } else { 0.0 })
    }
}

macro_rules! integers {
    ($($integer:ident)*) => {$(
        impl Integer for $integer {
            #[inline(always)]
            fn convert<T, F: Family<T>>(self) -> T {
                if F::is_single() {
                    // Through `f64` it would be rounded twice.
                    F::from_f64(f64::from(self as f32))
                } else if F::is_double() {
                    F::from_f64(self as f64)
                } else {
                    exactly::<T, F>(self.abs_diff(0) as u128, (self as f64) < 0.0)
                }
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// Keeps the bits that `f64` has no room for.
fn exactly<T, F: Family<T>>(magnitude: u128, is_negative: bool) -> T {
    const BASE: u128 = 1 << 48;
    let mut number = F::from_f64((magnitude % BASE) as f64);
    if magnitude >= BASE {
        let high = exactly::<T, F>(magnitude / BASE, false);
        let high = F::binary::<{ Binary::Mul as usize }>(high, F::from_f64(BASE as f64));
        number = F::binary::<{ Binary::Add as usize }>(high, number);
    }
    if is_negative { F::unary::<{ Unary::Neg as usize }>(number) } else { number }
}
