//! Finding a formula's number type from its captures.
//!
//! An [`Inference`] passes through every capture. The first that is a [`Number`](crate::Number) decides the type.
//! If none is, the type is that of a float literal: `f64`, unless the context asks for `f32`.

use core::marker::PhantomData;

use super::number::Number;

/// The number type `T`, and in `State` whether anything has decided it.
pub struct Inference<T, State>(PhantomData<(T, State)>);

// The kinds show in rustc's messages, so they are types with short names.

/// A capture or a state that decides the number type.
pub type Decided = ();

/// A capture or a state that leaves the number type open.
pub type Open = bool;

/// A capture that is a vector, where a number would also do.
pub type Vector<Kind> = [Kind; 0];

/// What a kind of capture says about the number type.
pub trait Evidence {
    /// The state after a capture of this kind.
    type After<State>;
}

impl Evidence for Decided {
    type After<State> = Decided;
}

impl Evidence for Open {
    type After<State> = State;
}

impl<Kind> Evidence for Vector<Kind> {
    type After<State> = Decided;
}

impl<Kind: Evidence> Evidence for (Kind,) {
    type After<State> = Kind::After<State>;
}

/// Makes `T` the type `Float` if it is still open.
pub trait Fallback<T, Float> {}

impl<T, Float> Fallback<T, Float> for Decided {}

impl<T> Fallback<T, T> for Open {}

/// Starts without a type.
#[inline]
pub fn unknown_type<T>() -> Inference<T, Open> {
    Inference(PhantomData)
}

/// Starts with the type that the user names.
#[inline]
pub fn given_type<T: crate::Number>() -> Inference<T, Decided> {
    Inference(PhantomData)
}

impl<T, State> Inference<T, State> {
    #[inline]
    pub(super) fn next<After>(self) -> Inference<T, After> {
        Inference(PhantomData)
    }

    /// Takes the evidence that `read` would give, without running it.
    #[inline]
    pub fn taking_from<Name, After>(
        self,
        _: Name,
        _read: impl FnOnce(Name, Self) -> Inference<T, After>,
    ) -> Inference<T, After> {
        self.next()
    }

    /// Ends the inference. The argument is a float literal without a suffix.
    #[inline]
    pub fn or<Float>(self, _: Float) -> Number<T>
    where
        State: Fallback<T, Float>,
    {
        Number(PhantomData)
    }
}

impl<T> Number<T> {
    /// An inference that is over, for taking a capture again.
    #[inline]
    pub fn decided(self) -> Inference<T, Decided> {
        Inference(PhantomData)
    }
}
