//! Finding the family of a formula's number type, before its captures are read.
//!
//! One trait cannot say "`Real`, or else `Float`", but a method call can. On `&&&&&probe`, rustc takes
//! the implementation with the most references whose bounds may hold. So a type that the macros take
//! without these features, or that is not known yet, is never taken for a foreign one.

use core::marker::PhantomData;
use core::ops::Deref;

use super::convert::Integer;
use super::family::{Family, Native};
#[cfg(feature = "simba")]
use super::foreign::ByField;
#[cfg(feature = "num-traits")]
use super::foreign::ByFloat;
use super::foreign::Foreign;
use super::inference::{Inference, Undecided};

/// The question of what a capture of type `U` shows about the family.
pub struct Probe<T, F, U: ?Sized>(PhantomData<(T, F)>, PhantomData<U>);

impl<T, F> Inference<T, Undecided, F> {
    /// Asks about a capture.
    #[inline(always)]
    pub fn probe<U: ?Sized>(self, _: &U) -> Probe<T, F, U> {
        Probe(PhantomData, PhantomData)
    }

    /// Asks about the number type itself.
    #[inline(always)]
    pub fn probe_type(self) -> Probe<T, F, T> {
        Probe(PhantomData, PhantomData)
    }
}

/// Each answer is a trait of its own, so that the family is known as soon as the method is.
macro_rules! answers {
    ($($(#[$attribute:meta])* $name:ident -> $family:ty { $([$($parameter:tt)*] $kind:ty, $probe:ty;)* })*) => {
        $(
            $(#[$attribute])*
            pub trait $name<T, Kind> {
                /// The inference, with the answer.
                #[inline(always)]
                fn exprforge_family(&self) -> Inference<T, Undecided, $family> {
                    Inference(PhantomData)
                }
            }

            $(#[$attribute])*
            const _: () = { $(impl<T, $($parameter)*> $name<T, $kind> for $probe {})* };
        )*
    };
}

answers! {
    /// An earlier capture has shown the family, which is in the place of `Kind`.
    Found -> Foreign<Kind> { [M, U: ?Sized] M, &&&&Probe<T, Foreign<M>, U>; }
    /// The macros take the capture without these features.
    IsNative -> Native {
        [Kind, U: Holds<Kind, Native> + ?Sized] (Kind,), &&&Probe<T, Native, U>;
        // Every closure is `FnOnce`, so that a wrong one is reported where it is called.
        [R, U: FnOnce(T) -> R + ?Sized] fn(R), &&&Probe<T, Native, U>;
    }
    /// It is made of a `Float`.
    #[cfg(feature = "num-traits")]
    IsFloat -> Foreign<ByFloat> {
        [Kind, U: Holds<Kind, Foreign<ByFloat>, Number = T> + ?Sized] Kind, &&Probe<T, Native, U>;
    }
    /// It is made of a `RealField`.
    #[cfg(feature = "simba")]
    IsField -> Foreign<ByField> {
        [Kind, U: Holds<Kind, Foreign<ByField>, Number = T> + ?Sized] Kind, &Probe<T, Native, U>;
    }
    /// It shows nothing.
    IsOther -> Native { [U: ?Sized] (), Probe<T, Native, U>; }
}

/// The traits that answer a [`Probe`], for generated code to import without their names.
pub mod families {
    #[cfg(feature = "simba")]
    pub use super::IsField as _;
    #[cfg(feature = "num-traits")]
    pub use super::IsFloat as _;
    pub use super::{Found as _, IsNative as _, IsOther as _};
}

/// A number of the family `F` or an integer, or anything that points to those or is made of them.
pub trait Holds<Kind, F> {
    /// The type of those numbers.
    type Number;
}

impl<T, F: Family<T>> Holds<(), F> for T {
    type Number = T;
}

impl<I: Integer> Holds<bool, Native> for I {
    type Number = I;
}

impl<Kind, F, P: Deref<Target: Holds<Kind, F>> + ?Sized> Holds<(Kind,), F> for P {
    type Number = <P::Target as Holds<Kind, F>>::Number;
}

impl<Kind, F, U: Holds<Kind, F>> Holds<[Kind; 1], F> for [U] {
    type Number = U::Number;
}

impl<Kind, F, U: Holds<Kind, F>, const LEN: usize> Holds<[Kind; 1], F> for [U; LEN] {
    type Number = U::Number;
}

#[cfg(feature = "ndarray")]
impl<T, F: Family<T>> Holds<[(); 1], F> for ndarray::ArrayRef1<T> {
    type Number = T;
}
