//! Reading a capture as a number.
//!
//! It takes two steps, each with its own message. The capture has to be a number of some type, and
//! then that type has to agree with the formula's. The trait that takes both steps is implemented for
//! the capture's name: were it for the capture's type, rustc would show its message in the place of
//! the step's.
//!
//! These traits are most of what rustc checks in an expansion. So they have parameters where they
//! could have associated types, and the one with several implementations knows no names, which lets
//! rustc keep its answers.

use core::marker::PhantomData;
use core::ops::Deref;

use super::convert::{Integer, ToNumber};
use super::family::{Family, Native};
use super::inference::{By, Decided, Inference, Open, TheResult};

/// A number of the type `N`, or a pointer to one. `Kind` says whether that decides the formula's type.
pub trait PointsTo<N, Kind, Path, F> {
    /// The number.
    fn number(&self) -> &N;
}

impl<N, F: Family<N>> PointsTo<N, Decided, Decided, F> for N {
    #[inline(always)]
    fn number(&self) -> &N {
        self
    }
}

impl<I: Integer, F> PointsTo<I, Open, Open, F> for I {
    #[inline(always)]
    fn number(&self) -> &I {
        self
    }
}

impl<N, Kind, Path, F, P: Deref<Target: PointsTo<N, Kind, Path, F>>> PointsTo<N, Kind, (Path,), F>
    for P
{
    #[inline(always)]
    fn number(&self) -> &N {
        P::Target::number(self)
    }
}

/// The second step, for a kind of number. `Other` and `Flag` are the state before it.
#[diagnostic::on_unimplemented(
    message = "the formula cannot mix `{Other}`, of type `{T}`, with `{Name}`, of type `{N}`",
    label = "these two have different types",
    note = "`f32`, `f64` and other number types do not mix: convert whichever is wrong with an argument such as `x = x as f64`, or `x = T::from_f64(x)` for a `T: Real`"
)]
pub trait Mixes<T, N, Other, Name, Flag, After, How, F = Native> {
    /// The number in the formula's type.
    fn convert(number: &N) -> T;
}

#[diagnostic::do_not_recommend]
impl<T, N, Other, Name, Flag, How, F> Mixes<T, N, Other, Name, Flag, By<Name>, How, F> for Decided
where
    F: Converts<N, T, How>,
{
    #[inline(always)]
    fn convert(number: &N) -> T {
        F::convert(number)
    }
}

/// A family whose formulas of the type `T` take a number of the type `N`.
pub trait Converts<N, T, How> {
    /// The number.
    fn convert(number: &N) -> T;
}

impl<T: Clone> Converts<T, T, ()> for Native {
    #[inline(always)]
    fn convert(number: &T) -> T {
        number.clone()
    }
}

#[cfg(any(feature = "num-traits", feature = "simba"))]
impl<N: ToNumber<T, How, Self>, T, How, M> Converts<N, T, How> for super::foreign::Foreign<M> {
    #[inline(always)]
    fn convert(number: &N) -> T {
        number.to_number()
    }
}

#[diagnostic::do_not_recommend]
impl<T, I: ToNumber<T, Open, F>, Other, Name, Flag, F>
    Mixes<T, I, Other, Name, Flag, (Other, Flag), (), F> for Open
{
    #[inline(always)]
    fn convert(integer: &I) -> T {
        integer.to_number()
    }
}

/// Defines the first step, with its message, and the trait that takes both.
macro_rules! steps {
    ($(#[$attribute:meta])* $first:ident, $both:ident) => {
        $(#[$attribute])*
        pub trait $first<Name, N, Kind, Path, F = Native> {
            /// The number, behind any pointers.
            fn number(&self) -> &N;
        }

        #[diagnostic::do_not_recommend]
        impl<Name, N, Kind, Path, F, U: PointsTo<N, Kind, Path, F>> $first<Name, N, Kind, Path, F> for U {
            #[inline(always)]
            fn number(&self) -> &N {
                PointsTo::number(self)
            }
        }

        #[doc = concat!("[`", stringify!($first), "`], and then [`Mixes`].")]
        pub trait $both<T, U, Before, After, Kinds, F = Native> {
            /// The number.
            fn read(_: Self, _: Inference<T, Before, F>, capture: &U) -> (Inference<T, After, F>, T);
        }

        impl<Name, T, U, Other, Flag, After, N, Kind, Path, How, F>
            $both<T, U, (Other, Flag), After, (N, Kind, Path, How), F> for Name
        where
            U: $first<Name, N, Kind, Path, F>,
            Kind: Mixes<T, N, Other, Name, Flag, After, How, F>,
        {
            #[inline(always)]
            fn read(_: Name, _: Inference<T, (Other, Flag), F>, capture: &U) -> (Inference<T, After, F>, T) {
                (Inference(PhantomData), Kind::convert($first::number(capture)))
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

/// [`UsableAsNumber`], where the number type is stated to be `f64` or `f32`.
pub trait AsFloat<T, U, Kinds> {
    /// The number.
    fn read(_: Self, capture: &U) -> T;
}

impl<Name, T, U, N, Kind, Path, After> AsFloat<T, U, (N, Kind, Path, After)> for Name
where
    U: AnyNumber<Name, N, Kind, Path>,
    Kind: Mixes<T, N, TheResult, Name, Decided, After, ()>,
{
    #[inline(always)]
    fn read(_: Name, capture: &U) -> T {
        Kind::convert(AnyNumber::number(capture))
    }
}
