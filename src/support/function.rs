//! Calls of Rust functions.

use core::marker::PhantomData;

use super::capture::ToNumber;
use super::inference::{Evidence, Inference, Wrapped};
use super::number::Number;
use crate::Real;

/// What a function returns as a number.
#[diagnostic::on_unimplemented(
    message = "the formula cannot use the result of `{Name}`, of type `{Self}`, as a number",
    label = "called by the formula",
    note = "a function returns the formula's number type, an integer or a `bool`",
    note = "for one that returns a string, add an argument such as `f: fn(scalar) -> string`"
)]
pub trait ReturnNumber<T, Kind, Name> {
    /// The number.
    fn read(number: Number<T>, result: &Self) -> T;
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, U: ToNumber<T, Kind>> ReturnNumber<T, Kind, Name> for U {
    #[inline]
    fn read(_: Number<T>, result: &U) -> T {
        result.to_number()
    }
}

/// The kind of a capture that is a function, with that of its result.
pub struct Function<Kind>(PhantomData<Kind>);

impl<Kind> Evidence for Function<Kind> {
    type After<State> = State;
}

/// The `a` of `a(x)`, which is a product or a call.
#[diagnostic::on_unimplemented(
    message = "`{Name}` is followed by `(`, but is neither a number nor a function of one number",
    label = "its type is `{Self}`",
    note = "`f32` and `f64` do not mix, and a function returns a number or a `bool`",
    note = "for another kind of function, add an argument such as `f: fn(vector) -> scalar`"
)]
pub trait NumberOrFunction<T, Kind: Evidence, Name> {
    /// Which of the two it is.
    const IS_FUNCTION: bool;

    /// The function's value at `argument`, or for a number the argument.
    fn apply_or_pass(&self, argument: T) -> T;

    /// The number, or for a function anything.
    fn number(&self) -> T;

    /// The capture, with its kind.
    #[inline]
    #[allow(clippy::type_complexity, reason = "the same pair as every capture gives")]
    fn read<S>(
        types: Inference<T, S>,
        capture: &Self,
    ) -> (Inference<T, Kind::After<S>>, Factor<'_, Self, (T, Kind, Name)>) {
        (types.next(), Factor(capture, PhantomData))
    }
}

#[diagnostic::do_not_recommend]
impl<T, Kind: Evidence, Name, U: ToNumber<T, Kind>> NumberOrFunction<T, Wrapped<Kind>, Name> for U {
    const IS_FUNCTION: bool = false;

    #[inline]
    fn apply_or_pass(&self, argument: T) -> T {
        argument
    }

    #[inline]
    fn number(&self) -> T {
        self.to_number()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Real, Kind, Name, F, R> NumberOrFunction<T, Function<Kind>, Name> for F
where
    F: Fn(T) -> R + ?Sized,
    R: ToNumber<T, Kind>,
{
    const IS_FUNCTION: bool = true;

    #[inline]
    fn apply_or_pass(&self, argument: T) -> T {
        self(argument).to_number()
    }

    #[inline]
    fn number(&self) -> T {
        T::from_f64(1.0)
    }
}

/// A [`NumberOrFunction`], with the parameters of the implementation that was chosen.
pub struct Factor<'a, U: ?Sized, Parameters>(&'a U, PhantomData<Parameters>);

impl<T, Kind: Evidence, Name, U> Factor<'_, U, (T, Kind, Name)>
where
    U: NumberOrFunction<T, Kind, Name> + ?Sized,
{
    /// See [`NumberOrFunction::IS_FUNCTION`].
    #[inline]
    pub fn is_function(&self) -> bool {
        U::IS_FUNCTION
    }

    /// See [`NumberOrFunction::apply_or_pass`].
    #[inline]
    pub fn apply_or_pass(&self, argument: T) -> T {
        self.0.apply_or_pass(argument)
    }

    /// See [`NumberOrFunction::number`].
    #[inline]
    pub fn number(&self) -> T {
        self.0.number()
    }
}

/// Identities that give the parameters of a generated closure their types.
impl<T> Number<T> {
    /// A number.
    #[inline]
    pub fn scalar(self, argument: T) -> T {
        argument
    }

    /// A vector.
    #[inline]
    pub fn vector(self, argument: &[T]) -> &[T] {
        argument
    }

    /// A vector that may be written.
    #[inline]
    pub fn vector_mut(self, argument: &mut [T]) -> &mut [T] {
        argument
    }
}
