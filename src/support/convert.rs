//! The Rust values that stand for numbers and vectors.
//!
//! `Kind` keeps the blanket implementations from overlapping, and is inferred. `(Kind,)` is a
//! pointer to a `Kind`.

use core::ops::{Deref, DerefMut};

use expr_core::number::Precision;

#[cfg(feature = "ndarray")]
pub use super::arrays::{View, ViewMut};
use super::inference::{Decided, Open};
use super::ops;

/// A value that converts to the number type `T`.
pub trait ToNumber<T, Kind> {
    /// The number.
    fn to_number(&self) -> T;
}

impl<T: crate::Number> ToNumber<T, Decided> for T {
    #[inline]
    fn to_number(&self) -> T {
        self.clone()
    }
}

impl<T: crate::Number, I: Integer> ToNumber<T, Open> for I {
    #[inline]
    fn to_number(&self) -> T {
        self.convert()
    }
}

impl<T, Kind, P: Deref<Target: ToNumber<T, Kind>>> ToNumber<T, (Kind,)> for P {
    #[inline]
    fn to_number(&self) -> T {
        P::Target::to_number(self)
    }
}

/// A variable of the type `T`.
pub trait AsVariable<T, Kind> {
    /// The variable.
    fn as_variable(&mut self) -> &mut T;
}

impl<T: crate::Number> AsVariable<T, Decided> for T {
    #[inline]
    fn as_variable(&mut self) -> &mut T {
        self
    }
}

impl<T, Kind, P: DerefMut<Target: AsVariable<T, Kind>>> AsVariable<T, (Kind,)> for P {
    #[inline]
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
        pub trait $name<T, Kind> {
            /// The elements.
            fn $method(&$($mutable)? self) -> $view<'_, T>;
        }

        impl<T: crate::Number> $name<T, ()> for [T] {
            #[inline]
            fn $method(&$($mutable)? self) -> $view<'_, T> {
                $view::from(&$($mutable)? self[..])
            }
        }

        impl<T: crate::Number, const LEN: usize> $name<T, ()> for [T; LEN] {
            #[inline]
            fn $method(&$($mutable)? self) -> $view<'_, T> {
                $view::from(&$($mutable)? self[..])
            }
        }

        #[cfg(feature = "ndarray")]
        impl<T: crate::Number> $name<T, ()> for ndarray::ArrayRef1<T> {
            #[inline]
            fn $method(&$($mutable)? self) -> $view<'_, T> {
                $view::of(self)
            }
        }

        impl<T, Kind, P: $deref<Target: $name<T, Kind>> + ?Sized> $name<T, (Kind,)> for P {
            #[inline]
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
    fn convert<T: crate::Number>(self) -> T;
}

impl Integer for bool {
    #[inline]
    fn convert<T: crate::Number>(self) -> T {
        ops::from_bool(self)
    }
}

macro_rules! integers {
    ($($integer:ident)*) => {$(
        impl Integer for $integer {
            #[inline]
            fn convert<T: crate::Number>(self) -> T {
                let magnitude = || exactly::<T>(self.abs_diff(0) as u128);
                match Precision::of_parts::<T>() {
                    Precision::Double => T::from_f64(self as f64),
                    // Through `f64` it would be rounded twice.
                    Precision::Single => T::from_f64(f64::from(self as f32)),
                    Precision::Custom if (self as f64) < 0.0 => ops::neg(magnitude()),
                    Precision::Custom => magnitude(),
                }
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// Keeps the bits that `f64` has no room for.
fn exactly<T: crate::Number>(magnitude: u128) -> T {
    const BASE: u128 = 1 << 48;
    let low = T::from_f64((magnitude % BASE) as f64);
    match magnitude / BASE {
        0 => low,
        high => exactly::<T>(high) * T::from_f64(BASE as f64) + low,
    }
}
