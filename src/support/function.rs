//! Calls of Rust functions.

#![allow(clippy::type_complexity, reason = "an alias would show in rustc's messages")]

use core::marker::PhantomData;

use super::convert::ToNumber;
use super::family::{Family, Native};
use super::inference::{Evidence, Inference};
use super::number::Number;

/// What a function returns as a number.
#[diagnostic::on_unimplemented(
    message = "the formula cannot use the result of `{Name}`, of type `{Self}`, as a number",
    label = "called by the formula",
    note = "a function returns the formula's number type, an integer or a `bool`",
    note = "for one that returns a string, add an argument such as `f: fn(scalar) -> string`",
    note = "for a method that returns a slice or a string, name that in an argument: `v = p.xs()`"
)]
pub trait NumericResult<T, Kind, Name, F = Native> {
    /// The number.
    fn read(_: Name, _: Number<T, F>, result: &Self) -> T;
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, F, U: ToNumber<T, Kind, F>> NumericResult<T, Kind, Name, F> for U {
    #[inline(always)]
    fn read(_: Name, _: Number<T, F>, result: &U) -> T {
        result.to_number()
    }
}

/// The kind of a capture that is a function, with that of its result.
pub type Function<Kind> = fn(Kind);

impl<Kind> Evidence for Function<Kind> {
    type After<State, Name> = State;
}

/// The `a` of `a(x)`, which is a product or a call.
#[diagnostic::on_unimplemented(
    message = "`{Name}` is followed by `(`, but is neither a number nor a function of one number",
    label = "its type is `{Self}`",
    note = "a number has the type of the formula's other numbers, and a function takes that type and returns a number or a `bool`",
    note = "for a closure that changes what it captures, add an argument such as `f: fn`",
    note = "for a function of a slice or a string, add one such as `f: fn(vector)`"
)]
pub trait NumberOrFunction<T, Kind: Evidence, Name, F = Native> {
    /// The capture, as whichever it is.
    const ROLE: Role<Self, T>;

    /// The capture and its role.
    #[inline(always)]
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &Self,
    ) -> (Inference<T, Kind::After<S, Name>, F>, Factor<'_, Self, T, F>) {
        (Inference(PhantomData), Factor(capture, Self::ROLE, PhantomData))
    }
}

#[diagnostic::do_not_recommend]
impl<T, Kind: Evidence, Name, F, U: ToNumber<T, Kind, F>> NumberOrFunction<T, (Kind,), Name, F>
    for U
{
    const ROLE: Role<U, T> = Role::Number(U::to_number);
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, F, U, R> NumberOrFunction<T, Function<Kind>, Name, F> for U
where
    U: Fn(T) -> R + ?Sized,
    R: ToNumber<T, Kind, F>,
{
    const ROLE: Role<U, T> = Role::Function(|function, argument| function(argument).to_number());
}

/// What a `U` is to a formula. It is a constant, so the optimiser makes the calls direct. Unlike
/// the methods of a trait, it causes no second error where the capture is neither.
pub enum Role<U: ?Sized, T> {
    /// A number, and how to read it.
    Number(fn(&U) -> T),
    /// A function, and how to call it.
    Function(fn(&U, T) -> T),
}

/// A [`NumberOrFunction`].
pub struct Factor<'a, U: ?Sized, T, F>(&'a U, Role<U, T>, PhantomData<F>);

impl<U: ?Sized, T, F: Family<T>> Factor<'_, U, T, F> {
    /// Whether it is a function.
    #[inline(always)]
    pub fn is_function(&self) -> bool {
        matches!(self.1, Role::Function(_))
    }

    /// The function's value at `argument`, or for a number the argument.
    #[inline(always)]
    pub fn apply_or_pass(&self, argument: T) -> T {
        match self.1 {
            Role::Number(_) => argument,
            Role::Function(call) => call(self.0, argument),
        }
    }

    /// The number, or for a function 1.
    #[inline(always)]
    pub fn number(&self) -> T {
        match self.1 {
            Role::Number(read) => read(self.0),
            Role::Function(_) => F::from_f64(1.0),
        }
    }
}

/// Identities that give the parameters of a generated closure their types.
impl<T, F> Number<T, F> {
    /// A number.
    #[inline(always)]
    pub fn scalar(self, argument: T) -> T {
        argument
    }

    /// A vector.
    #[inline(always)]
    pub fn vector(self, argument: &[T]) -> &[T] {
        argument
    }

    /// A vector that may be written.
    #[inline(always)]
    pub fn vector_mut(self, argument: &mut [T]) -> &mut [T] {
        argument
    }
}
