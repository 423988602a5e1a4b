//! Reading a capture as a number.
//!
//! It takes two steps, each with its own message. The capture has to be a number of some type, and
//! then that type has to agree with the formula's. The trait that takes both steps is
//! implemented for the capture's name: were it for the capture's type, rustc would show its message
//! in the place of the step's.

use core::marker::PhantomData;
use core::ops::Deref;

use super::convert::{Integer, ToNumber};
use super::family::{Family, Native};
use super::inference::{Decided, Evidence, Inference, Open, State, TheResult};

/// Defines the first step, with its message, and the trait that takes both.
macro_rules! steps {
    ($(#[$attribute:meta])* $first:ident, $both:ident) => {
        $(#[$attribute])*
        pub trait $first<Kind, Name, F = Native> {
            /// The type of the number.
            type Number;
            /// The number, behind any pointers.
            fn number(&self) -> &Self::Number;
        }

        #[diagnostic::do_not_recommend]
        impl<T, Name, F: Family<T>> $first<Decided, Name, F> for T {
            type Number = T;

            #[inline(always)]
            fn number(&self) -> &T {
                self
            }
        }

        #[diagnostic::do_not_recommend]
        impl<I: Integer, Name, F> $first<Open, Name, F> for I {
            type Number = I;

            #[inline(always)]
            fn number(&self) -> &I {
                self
            }
        }

        #[diagnostic::do_not_recommend]
        impl<Kind, Name, F, P: Deref<Target: $first<Kind, Name, F>>> $first<(Kind,), Name, F> for P {
            type Number = <P::Target as $first<Kind, Name, F>>::Number;

            #[inline(always)]
            fn number(&self) -> &Self::Number {
                P::Target::number(self)
            }
        }

        #[doc = concat!("[`", stringify!($first), "`], and then [`OfTheSameType`].")]
        pub trait $both<T, S, U, Kinds, F = Native> {
            /// The state after the capture.
            type After;
            /// The number.
            fn read(_: Self, _: Inference<T, S, F>, capture: &U) -> (Inference<T, Self::After, F>, T);
        }

        impl<T, S: State, First, Second: Evidence, Name, F, U> $both<T, S, U, (First, Second), F> for Name
        where
            U: $first<First, Name, F, Number: OfTheSameType<T, Second, Name, S::Name, F>>,
        {
            type After = Second::After<S, Name>;

            #[inline(always)]
            fn read(_: Name, _: Inference<T, S, F>, capture: &U) -> (Inference<T, Self::After, F>, T) {
                (Inference(PhantomData), capture.number().to_number())
            }
        }
    };
}

steps! {
    /// A capture that is read as a number.
    #[diagnostic::on_unimplemented(
        message = "the formula cannot use `{Name}`, of type `{Self}`, as a number",
        label = "not a number",
        note = "for a slice or a string, index it or add an argument such as `v: vector` or `s: string`",
        note = "for vectors, matrices or units that have operators of their own, add the option `#[operators]`",
        note = "a generic type needs the bound `exprforge::Real`, or else `Float` with the feature `num-traits`, or `RealField` with the feature `simba`"
    )]
    AnyNumber, UsableAsNumber
}

steps! {
    /// The `a` of `a(x)` in a derivative, where that has to be a product.
    #[diagnostic::on_unimplemented(
        message = "the formula cannot be differentiated through `{Name}(...)`",
        label = "not a number, so this is no product",
        note = "a Rust function has no symbolic derivative: write its body in the formula, or define both functions in one `expr_fn!`"
    )]
    NumberAndNoFunction, UsableAsFactor
}

/// The second step. `Other` is the capture that has decided the type.
#[diagnostic::on_unimplemented(
    message = "the formula cannot mix `{Other}`, of type `{T}`, with `{Name}`, of type `{Self}`",
    label = "these two have different types",
    note = "`f32`, `f64` and other number types do not mix: convert whichever is wrong with an argument such as `x = x as f64`"
)]
pub trait OfTheSameType<T, Kind, Name, Other, F = Native>: ToNumber<T, Kind, F> {}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, Other, F, U: ToNumber<T, Kind, F>> OfTheSameType<T, Kind, Name, Other, F>
    for U
{
}

/// [`UsableAsNumber`], where the number type is stated to be `f64` or `f32`.
pub trait AsFloat<T, U, Kinds> {
    /// The number.
    fn read(_: Self, capture: &U) -> T;
}

impl<T, First, Second, Name, U> AsFloat<T, U, (First, Second)> for Name
where
    U: AnyNumber<First, Name, Number: OfTheSameType<T, Second, Name, TheResult>>,
{
    #[inline(always)]
    fn read(_: Name, capture: &U) -> T {
        capture.number().to_number()
    }
}
