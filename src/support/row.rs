//! `m[i][j]`, which is an element if `m` has rows, and `m[i] * j` if it has numbers.

#![allow(clippy::type_complexity, reason = "an alias would show in rustc's messages")]

use core::marker::PhantomData;
use core::ops::Deref;

use super::convert::ToNumber;
use super::family::{Family, Native};
use super::inference::{By, Decided, Evidence, Inference};
use super::number::Number;

/// What `m[i]` is.
pub enum Row<'a, U: ?Sized, T> {
    /// A number.
    Factor(T),
    /// A row, with its size and how to read an element.
    Elements(&'a U, usize, fn(&U, usize) -> T),
}

impl<U: ?Sized, T: Clone> Row<'_, U, T> {
    /// The number, if it is one.
    #[inline(always)]
    pub fn factor(&self) -> Option<T> {
        match self {
            Self::Factor(number) => Some(number.clone()),
            Self::Elements(..) => None,
        }
    }

    /// The size of a row.
    #[inline(always)]
    #[allow(clippy::len_without_is_empty, reason = "only generated code calls it")]
    pub fn len(&self) -> usize {
        match self {
            Self::Factor(_) => 0,
            Self::Elements(_, len, _) => *len,
        }
    }

    /// The element of a row.
    #[inline(always)]
    pub fn element(&self, position: usize) -> T {
        match self {
            Self::Factor(number) => number.clone(),
            Self::Elements(row, _, element) => element(row, position),
        }
    }
}

impl<T: Clone, F: Family<T>> Number<T, F> {
    /// What [`Row::factor`] gave, or for a row 1.
    #[inline(always)]
    pub fn factor(self, factor: &Option<T>) -> T {
        factor.clone().unwrap_or_else(|| self.exact(1.0))
    }
}

/// A slice or an array of anything that converts to `T`, or a pointer to one.
pub trait Elements<T, Kind, F> {
    /// How many there are.
    fn count(&self) -> usize;
    /// One of them.
    fn element(&self, position: usize) -> T;
}

impl<T, Kind, F, U: ToNumber<T, Kind, F>> Elements<T, Option<Kind>, F> for [U] {
    #[inline(always)]
    fn count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn element(&self, position: usize) -> T {
        self[position].to_number()
    }
}

impl<T, Kind, F, U: ToNumber<T, Kind, F>, const LEN: usize> Elements<T, Option<Kind>, F>
    for [U; LEN]
{
    #[inline(always)]
    fn count(&self) -> usize {
        LEN
    }

    #[inline(always)]
    fn element(&self, position: usize) -> T {
        self[position].to_number()
    }
}

impl<T, Kind, F, P: Deref<Target: Elements<T, Kind, F>>> Elements<T, (Kind,), F> for P {
    #[inline(always)]
    fn count(&self) -> usize {
        P::Target::count(self)
    }

    #[inline(always)]
    fn element(&self, position: usize) -> T {
        P::Target::element(self, position)
    }
}

impl<Kind: Evidence> Evidence for Option<Kind> {
    type After<State, Name> = Kind::After<State, Name>;
}

/// The `m[i]` of `m[i][j]`.
#[diagnostic::on_unimplemented(
    message = "the formula cannot index the elements of `{Name}`, which are of type `{Self}`",
    label = "indexed twice",
    note = "a row is a slice, an array or a `Vec` of the formula's number type or of integers"
)]
pub trait NumberOrRow<T, Kind: Evidence, Name, F = Native> {
    /// Whichever it is.
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        part: &Self,
    ) -> (Inference<T, Kind::After<S, Name>, F>, Row<'_, Self, T>);
}

#[diagnostic::do_not_recommend]
impl<T: Clone, Name, F: Family<T>> NumberOrRow<T, Decided, Name, F> for T {
    #[inline(always)]
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        part: &T,
    ) -> (Inference<T, By<Name>, F>, Row<'_, T, T>) {
        (Inference(PhantomData), Row::Factor(part.clone()))
    }
}

#[diagnostic::do_not_recommend]
impl<T, Kind: Evidence, Name, F, U: Elements<T, Kind, F> + ?Sized> NumberOrRow<T, (Kind,), Name, F>
    for U
{
    #[inline(always)]
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        part: &U,
    ) -> (Inference<T, Kind::After<S, Name>, F>, Row<'_, U, T>) {
        (Inference(PhantomData), Row::Elements(part, part.count(), U::element))
    }
}

/// The `m[i]` of `m[i][j][k]` or `m[i].1`, if it is a number. It is found before [`Layer`].
pub trait FlatLayer: crate::Number {
    /// `true`, and a row that has only the number.
    #[inline(always)]
    fn exprforge_layer(&self) -> (bool, &[Self]) {
        (true, core::slice::from_ref(self))
    }

    /// `true`, and a tuple that has the number everywhere.
    #[inline(always)]
    fn exprforge_tuple(&self) -> (bool, (&Self, &Self, &Self, &Self, &Self)) {
        (true, (self, self, self, self, self))
    }
}

impl<T: crate::Number> FlatLayer for T {}

/// A reference to any other `m[i]`.
pub trait Layer: Copy {
    /// `false`, and the reference.
    #[inline(always)]
    fn exprforge_layer(&self) -> (bool, Self) {
        (false, *self)
    }

    /// The same.
    #[inline(always)]
    fn exprforge_tuple(&self) -> (bool, Self) {
        (false, *self)
    }
}

impl<U: ?Sized> Layer for &U {}
