//! The Rust types that a formula can read and assign.
//!
//! These traits appear in users' errors. `Name` is a unit struct that is called as the capture is,
//! which is the one way to get that name into a message.

use core::ops::Deref;
use core::slice;

use super::convert::{AsElements, AsElementsMut, AsVariable, ToNumber, View, ViewMut};
use super::inference::{Decided, Evidence, Inference, Vector};

/// A capture that is read as a number.
#[diagnostic::on_unimplemented(
    message = "the formula cannot use `{Name}`, of type `{Self}`, as one of its numbers",
    label = "not a number of the formula's type",
    note = "`f32` and `f64` do not mix: convert one with an argument such as `x = x as f64`",
    note = "for a slice or a string, index it or add an argument such as `v: vector` or `s: string`"
)]
pub trait UsableAsNumber<T, Kind: Evidence, Name> {
    /// The number.
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &Self,
    ) -> (Inference<T, Kind::After<S>>, T);
}

#[diagnostic::do_not_recommend]
impl<T, Kind: Evidence, Name, U: ToNumber<T, Kind>> UsableAsNumber<T, Kind, Name> for U {
    #[inline]
    fn read<S>(_: Name, types: Inference<T, S>, capture: &U) -> (Inference<T, Kind::After<S>>, T) {
        (types.next(), capture.to_number())
    }
}

/// A capture that is assigned a number.
#[diagnostic::on_unimplemented(
    message = "the formula cannot assign a number to `{Name}`, of type `{Self}`",
    label = "assigned by the formula",
    note = "it must be a `mut` variable of the formula's number type, or a `&mut` to one",
    note = "for a slice or a string, add an argument such as `v: vector` or `s: string`"
)]
pub trait AssignableNumber<T, Kind, Name> {
    /// The variable.
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &mut Self,
    ) -> (Inference<T, Decided>, &mut T);
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, U: AsVariable<T, Kind>> AssignableNumber<T, Kind, Name> for U {
    #[inline]
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &mut U,
    ) -> (Inference<T, Decided>, &mut T) {
        (types.next(), capture.as_variable())
    }
}

/// A capture that is read as a vector.
#[diagnostic::on_unimplemented(
    message = "the formula cannot use `{Name}`, of type `{Self}`, as a vector",
    label = "used as a vector",
    note = "a vector is a slice, an array or a `Vec` of the formula's number type",
    note = "for a number or a string, add an argument such as `x: scalar` or `s: string`"
)]
pub trait UsableAsVector<T, Kind, Name> {
    /// The elements.
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &Self,
    ) -> (Inference<T, Decided>, View<'_, T>);
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, V: AsElements<T, Kind> + ?Sized> UsableAsVector<T, Kind, Name> for V {
    #[inline]
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &V,
    ) -> (Inference<T, Decided>, View<'_, T>) {
        (types.next(), capture.as_elements())
    }
}

/// A capture whose elements are assigned.
#[diagnostic::on_unimplemented(
    message = "the formula cannot assign to `{Name}`, of type `{Self}`, as a vector",
    label = "assigned by the formula",
    note = "it must be a `mut` array or `Vec`, or a `&mut` slice, of the formula's number type",
    note = "for a number or a string, add an argument such as `x: scalar` or `s: string`"
)]
pub trait AssignableVector<T, Kind, Name> {
    /// The elements.
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &mut Self,
    ) -> (Inference<T, Decided>, ViewMut<'_, T>);
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, V: AsElementsMut<T, Kind> + ?Sized> AssignableVector<T, Kind, Name> for V {
    #[inline]
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &mut V,
    ) -> (Inference<T, Decided>, ViewMut<'_, T>) {
        (types.next(), capture.as_elements_mut())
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

    #[inline]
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
pub trait UsableAsNumbers<T, Kind: Evidence, Name> {
    /// The elements.
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &Self,
    ) -> (Inference<T, Kind::After<S>>, Numbers<'_, T>);
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, V: AsElements<T, Kind> + ?Sized> UsableAsNumbers<T, Vector<Kind>, Name> for V {
    #[inline]
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &V,
    ) -> (Inference<T, Decided>, Numbers<'_, T>) {
        (types.next(), Numbers::Many(capture.as_elements()))
    }
}

#[diagnostic::do_not_recommend]
impl<T, Kind: Evidence, Name, U: ToNumber<T, Kind>> UsableAsNumbers<T, (Kind,), Name> for U {
    #[inline]
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &U,
    ) -> (Inference<T, Kind::After<S>>, Numbers<'_, T>) {
        (types.next(), Numbers::One(capture.to_number()))
    }
}

/// As [`UsableAsNumbers`], for a capture that is assigned.
#[diagnostic::on_unimplemented(
    message = "the formula cannot assign to `{Name}`, of type `{Self}`",
    label = "assigned by the formula",
    note = "it must be a `mut` number, array or `Vec` of the formula's type, or a `&mut` to one"
)]
pub trait AssignableNumbers<T, Kind, Name> {
    /// The elements.
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &mut Self,
    ) -> (Inference<T, Decided>, ViewMut<'_, T>);
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, V: AsElementsMut<T, Kind> + ?Sized> AssignableNumbers<T, Vector<Kind>, Name>
    for V
{
    #[inline]
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &mut V,
    ) -> (Inference<T, Decided>, ViewMut<'_, T>) {
        (types.next(), capture.as_elements_mut())
    }
}

#[diagnostic::do_not_recommend]
impl<T, Kind, Name, U: AsVariable<T, Kind>> AssignableNumbers<T, (Kind,), Name> for U {
    #[inline]
    fn read<S>(
        _: Name,
        types: Inference<T, S>,
        capture: &mut U,
    ) -> (Inference<T, Decided>, ViewMut<'_, T>) {
        (types.next(), ViewMut::from(slice::from_mut(capture.as_variable())))
    }
}

/// A capture that is read as a string.
#[diagnostic::on_unimplemented(
    message = "the formula cannot use `{Name}`, of type `{Self}`, as a string",
    label = "used as a string",
    note = "a string is a `&str`, a `String` or anything else that is `AsRef<str>`"
)]
pub trait UsableAsString<T, Kind, Name> {
    /// The text.
    fn read<S>(_: Name, types: Inference<T, S>, capture: &Self) -> (Inference<T, S>, &str);
}

#[diagnostic::do_not_recommend]
impl<T, Name, U: AsRef<str> + ?Sized> UsableAsString<T, (), Name> for U {
    #[inline]
    fn read<S>(_: Name, types: Inference<T, S>, capture: &U) -> (Inference<T, S>, &str) {
        (types, capture.as_ref())
    }
}

/// Borrows a `mut` variable, or reborrows a `&mut` that is itself not `mut`, as method calls do.
pub trait Reborrow {
    /// The borrow.
    #[inline]
    fn exprforge_reborrow(&mut self) -> &mut Self {
        self
    }
}

impl<T: ?Sized> Reborrow for T {}
