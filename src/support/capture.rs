//! The Rust types that a formula can read and assign.
//!
//! These traits appear in users' errors. `Name` is a unit struct that is called as the capture is,
//! which is the one way to get that name into a message.

#![allow(clippy::type_complexity, reason = "an alias would show in rustc's messages")]

use core::marker::PhantomData;
use core::ops::Deref;
use core::slice;

use super::convert::{AsElements, AsElementsMut, AsVariable, ToNumber, View, ViewMut};
use super::family::Native;
use super::inference::{By, Evidence, Inference, Vector};

/// A capture that is assigned a number.
#[diagnostic::on_unimplemented(
    message = "the formula cannot assign a number to `{Name}`, of type `{Self}`",
    label = "assigned by the formula",
    note = "it must be a `mut` variable of the formula's number type, or a `&mut` to one",
    note = "for a slice or a string, add an argument such as `v: vector` or `s: string`"
)]
pub trait AssignableNumber<T, Kind, Name, F = Native> {
    /// The variable.
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &mut Self,
    ) -> (Inference<T, By<Name>, F>, &mut T);
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, F, U: AsVariable<T, Kind, F>> AssignableNumber<T, Kind, Name, F> for U {
    #[inline(always)]
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &mut U,
    ) -> (Inference<T, By<Name>, F>, &mut T) {
        (Inference(PhantomData), capture.as_variable())
    }
}

/// A capture that is read as a vector.
#[diagnostic::on_unimplemented(
    message = "the formula cannot use `{Name}`, of type `{Self}`, as a vector",
    label = "used as a vector",
    note = "a vector is a slice, an array or a `Vec` of the formula's number type",
    note = "for a number or a string, add an argument such as `x: scalar` or `s: string`"
)]
pub trait UsableAsVector<T, Kind, Name, F = Native> {
    /// The elements.
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &Self,
    ) -> (Inference<T, By<Name>, F>, View<'_, T>);
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, F, V: AsElements<T, Kind, F> + ?Sized> UsableAsVector<T, Kind, Name, F> for V {
    #[inline(always)]
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &V,
    ) -> (Inference<T, By<Name>, F>, View<'_, T>) {
        (Inference(PhantomData), capture.as_elements())
    }
}

/// A capture whose elements are assigned.
#[diagnostic::on_unimplemented(
    message = "the formula cannot assign to `{Name}`, of type `{Self}`, as a vector",
    label = "assigned by the formula",
    note = "it must be a `mut` array or `Vec`, or a `&mut` slice, of the formula's number type",
    note = "for a number or a string, add an argument such as `x: scalar` or `s: string`"
)]
pub trait AssignableVector<T, Kind, Name, F = Native> {
    /// The elements.
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &mut Self,
    ) -> (Inference<T, By<Name>, F>, ViewMut<'_, T>);
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, F, V: AsElementsMut<T, Kind, F> + ?Sized> AssignableVector<T, Kind, Name, F>
    for V
{
    #[inline(always)]
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &mut V,
    ) -> (Inference<T, By<Name>, F>, ViewMut<'_, T>) {
        (Inference(PhantomData), capture.as_elements_mut())
    }
}

/// The elements of a vector, or a number as the only one.
pub enum Numbers<'a, T> {
    /// A vector.
    Many(View<'a, T>),
    /// A number.
    One(T),
}

impl<T: Clone> Deref for Numbers<'_, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Many(elements) => elements,
            Self::One(number) => slice::from_ref(number),
        }
    }
}

/// A capture that may be a vector or a number, as `x` in `sum(x)`.
#[diagnostic::on_unimplemented(
    message = "the formula cannot use `{Name}`, of type `{Self}`, as a vector or a number",
    label = "used as a vector",
    note = "a vector is a slice, an array or a `Vec` of the formula's number type"
)]
pub trait UsableAsNumbers<T, Kind: Evidence, Name, F = Native> {
    /// The elements.
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &Self,
    ) -> (Inference<T, Kind::After<S, Name>, F>, Numbers<'_, T>);
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, F, V: AsElements<T, Kind, F> + ?Sized> UsableAsNumbers<T, Vector<Kind>, Name, F>
    for V
{
    #[inline(always)]
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &V,
    ) -> (Inference<T, By<Name>, F>, Numbers<'_, T>) {
        (Inference(PhantomData), Numbers::Many(capture.as_elements()))
    }
}

#[diagnostic::do_not_recommend]
impl<T, Kind: Evidence, Name, F, U: ToNumber<T, Kind, F>> UsableAsNumbers<T, (Kind,), Name, F>
    for U
{
    #[inline(always)]
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &U,
    ) -> (Inference<T, Kind::After<S, Name>, F>, Numbers<'_, T>) {
        (Inference(PhantomData), Numbers::One(capture.to_number()))
    }
}

/// As [`UsableAsNumbers`], for a capture that is assigned.
#[diagnostic::on_unimplemented(
    message = "the formula cannot assign to `{Name}`, of type `{Self}`",
    label = "assigned by the formula",
    note = "it must be a `mut` number, array or `Vec` of the formula's type, or a `&mut` to one"
)]
pub trait AssignableNumbers<T, Kind, Name, F = Native> {
    /// The elements.
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &mut Self,
    ) -> (Inference<T, By<Name>, F>, ViewMut<'_, T>);
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, F, V: AsElementsMut<T, Kind, F> + ?Sized>
    AssignableNumbers<T, Vector<Kind>, Name, F> for V
{
    #[inline(always)]
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &mut V,
    ) -> (Inference<T, By<Name>, F>, ViewMut<'_, T>) {
        (Inference(PhantomData), capture.as_elements_mut())
    }
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, F, U: AsVariable<T, Kind, F>> AssignableNumbers<T, (Kind,), Name, F> for U {
    #[inline(always)]
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &mut U,
    ) -> (Inference<T, By<Name>, F>, ViewMut<'_, T>) {
        (Inference(PhantomData), ViewMut::from(slice::from_mut(capture.as_variable())))
    }
}

/// A capture that is read as a string.
#[diagnostic::on_unimplemented(
    message = "the formula cannot use `{Name}`, of type `{Self}`, as a string",
    label = "used as a string",
    note = "a string is a `&str`, a `String` or anything else that is `AsRef<str>`"
)]
pub trait UsableAsString<T, Kind, Name, F = Native> {
    /// The text.
    fn read<S>(_: Name, _: Inference<T, S, F>, capture: &Self) -> (Inference<T, S, F>, &str);
}

#[diagnostic::do_not_recommend]
impl<T, Name, F, U: AsRef<str> + ?Sized> UsableAsString<T, (), Name, F> for U {
    #[inline(always)]
    fn read<S>(_: Name, _: Inference<T, S, F>, capture: &U) -> (Inference<T, S, F>, &str) {
        (Inference(PhantomData), capture.as_ref())
    }
}

/// Borrows a `mut` variable, or reborrows a `&mut` that is itself not `mut`, as method calls do.
pub trait Reborrow {
    /// The borrow.
    #[inline(always)]
    fn exprforge_reborrow(&mut self) -> &mut Self {
        self
    }
}

impl<T: ?Sized> Reborrow for T {}
