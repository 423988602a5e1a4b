//! Finding a formula's number type from its captures.
//!
//! An [`Inference`] passes through every capture. The first that is a [`Number`](crate::Number)
//! decides the type. If none is, the type is that of a float literal: `f64`, unless the context asks
//! for `f32`.
//!
//! Its state is the name of a capture that has decided, for messages. After a capture of a wrong
//! type the state is unknown to rustc, which then says nothing of the rest of the expansion.

use core::marker::PhantomData;

use super::family::{Family, Native};
use super::number::Number;

/// The number type `T`, its [`Family`], and in `State` whether anything has decided it.
pub struct Inference<T, State, F = Native>(pub(super) PhantomData<(T, State, F)>);

impl<T, State, F> Clone for Inference<T, State, F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, State, F> Copy for Inference<T, State, F> {}

// The kinds show in rustc's messages, so they are types with short names.

/// A capture that decides the number type.
pub type Decided = ();

/// A capture that leaves the number type open.
pub type Open = bool;

/// A capture that is a vector, where a number would also do.
pub type Vector<Kind> = [Kind; 0];

/// The state after the capture `Name` has decided the type.
pub type By<Name> = (Name, Decided);

/// The state before any has.
pub type Undecided = (TheResult, Open);

/// Stands in messages for a number type that no capture has decided.
pub struct TheResult;

/// What a kind of capture says about the number type.
pub trait Evidence {
    /// The state after a capture of this kind.
    type After<State, Name>;
}

impl Evidence for Decided {
    type After<State, Name> = By<Name>;
}

impl Evidence for Open {
    type After<State, Name> = State;
}

impl<Kind> Evidence for Vector<Kind> {
    type After<State, Name> = By<Name>;
}

impl<Kind: Evidence> Evidence for (Kind,) {
    type After<State, Name> = Kind::After<State, Name>;
}

/// Makes `T` the type `Float` if it is still open.
pub trait Fallback<T, Float, F> {
    /// `F`, once the state is known.
    type Family;
}

impl<T, Float, F, Name> Fallback<T, Float, F> for By<Name> {
    type Family = F;
}

impl<T, F> Fallback<T, T, F> for Undecided {
    type Family = F;
}

/// Starts without a type.
#[inline(always)]
pub fn unknown_type<T>() -> Inference<T, Undecided> {
    Inference(PhantomData)
}

/// A type that the user names as the number type.
#[diagnostic::on_unimplemented(
    message = "a formula cannot compute with numbers of type `{Self}`",
    label = "not a number type",
    note = "a generic type needs the bound `exprforge::Real`, or else `Float` with the feature `num-traits`, or `RealField` with the feature `simba`",
    note = "for vectors, matrices or units that have operators of their own, add the option `#[operators]`"
)]
pub trait NumberType<F, Way>: Sized {
    /// The inference after it. For a wrong type this is unknown, which spares further errors.
    type Decided;

    /// Decides the type.
    fn given(_: Inference<Self, Undecided, F>) -> Self::Decided;
}

#[diagnostic::do_not_recommend]
impl<T, F: Family<T>> NumberType<F, ()> for T {
    type Decided = Inference<T, By<TheResult>, F>;

    #[inline(always)]
    fn given(_: Inference<T, Undecided, F>) -> Self::Decided {
        Inference(PhantomData)
    }
}

/// What no family is.
pub trait NoFamily {}

// With only one implementation to choose from, rustc would take its type without testing its bound.
#[diagnostic::do_not_recommend]
impl<T, F: NoFamily> NumberType<F, bool> for T {
    type Decided = ();

    fn given(_: Inference<T, Undecided, F>) {}
}

impl<T, State, F> Inference<T, State, F> {
    /// Takes the evidence that `read` would give, without running it.
    #[inline(always)]
    pub fn taking_from<Name, After, G>(
        self,
        _: Name,
        _read: impl FnOnce(Name, Self) -> Inference<T, After, G>,
    ) -> Inference<T, After, G> {
        Inference(PhantomData)
    }

    /// Ends the inference. The argument is a float literal without a suffix.
    #[inline(always)]
    pub fn or<Float>(self, _: Float) -> Number<T, State::Family>
    where
        State: Fallback<T, Float, F>,
    {
        Number(PhantomData)
    }
}

impl<T, F> Number<T, F> {
    /// An inference that is over, for taking a capture again.
    #[inline(always)]
    pub fn decided(self) -> Inference<T, By<TheResult>, F> {
        Inference(PhantomData)
    }
}
