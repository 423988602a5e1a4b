//! The host's vectors and strings, as an evaluation has them.

use alloc::string::String;
use alloc::vec::Vec;
use core::mem;

use expr_core::eval::Value;

/// A vector or a string. One that the formula assigns is never shared.
#[derive(Default)]
pub(crate) enum Store<'a, T> {
    #[default]
    Missing,
    Vector(&'a [T]),
    VectorMut(&'a mut [T]),
    OwnedVector(Vec<T>),
    String(&'a str),
    StringMut(&'a mut String),
    OwnedString(String),
}

impl<T> Store<'_, T> {
    #[inline]
    pub(crate) fn vector(&self) -> &[T] {
        match self {
            Self::Vector(elements) => elements,
            Self::VectorMut(elements) => elements,
            Self::OwnedVector(elements) => elements,
            _ => &[],
        }
    }

    #[inline]
    pub(crate) fn vector_mut(&mut self) -> &mut [T] {
        match self {
            Self::VectorMut(elements) => elements,
            Self::OwnedVector(elements) => elements,
            _ => &mut [],
        }
    }

    #[inline]
    pub(crate) fn string(&self) -> &str {
        match self {
            Self::String(text) => text,
            Self::StringMut(text) => text,
            Self::OwnedString(text) => text,
            _ => "",
        }
    }

    pub(crate) fn string_mut(&mut self) -> &mut String {
        if !matches!(self, Self::StringMut(_) | Self::OwnedString(_)) {
            *self = Self::OwnedString(self.string().into());
        }
        match self {
            Self::StringMut(text) => text,
            Self::OwnedString(text) => text,
            _ => unreachable!("it was just made owned"),
        }
    }
}

/// All of them, by their input numbers: those of one table in place, or each on its own.
pub(crate) enum Lent<'f, 'a, T> {
    Table(&'f mut [Value<T>]),
    Each(&'f mut [Store<'a, T>]),
}

impl<'a, T> Lent<'_, 'a, T> {
    #[inline]
    pub(crate) fn reborrow(&mut self) -> Lent<'_, 'a, T> {
        match self {
            Self::Table(values) => Lent::Table(values),
            Self::Each(stores) => Lent::Each(stores),
        }
    }

    #[inline]
    pub(crate) fn vector(&self, input: usize) -> &[T] {
        match self {
            Self::Table(values) => match values.get(input) {
                Some(Value::Vector(elements)) => elements,
                _ => &[],
            },
            Self::Each(stores) => stores.get(input).map_or(&[], Store::vector),
        }
    }

    #[inline]
    pub(crate) fn vector_mut(&mut self, input: usize) -> &mut [T] {
        match self {
            Self::Table(values) => match values.get_mut(input) {
                Some(Value::Vector(elements)) => elements,
                _ => &mut [],
            },
            Self::Each(stores) => stores.get_mut(input).map_or(&mut [], Store::vector_mut),
        }
    }

    #[inline]
    pub(crate) fn string(&self, input: usize) -> &str {
        match self {
            Self::Table(values) => match values.get(input) {
                Some(Value::String(text)) => text,
                _ => "",
            },
            Self::Each(stores) => stores.get(input).map_or("", Store::string),
        }
    }

    /// Takes one out, to be written while others are read. It must be [`put`](Self::put) back.
    #[inline]
    pub(crate) fn take(&mut self, input: usize) -> Store<'a, T> {
        match self {
            Self::Table(values) => match &mut values[input] {
                Value::Vector(elements) => Store::OwnedVector(mem::take(elements)),
                Value::String(text) => Store::OwnedString(mem::take(text)),
                _ => Store::Missing,
            },
            Self::Each(stores) => mem::take(&mut stores[input]),
        }
    }

    #[inline]
    pub(crate) fn put(&mut self, input: usize, store: Store<'a, T>) {
        match (self, store) {
            (Self::Each(stores), store) => stores[input] = store,
            (Self::Table(values), Store::OwnedVector(elements)) => {
                values[input] = Value::Vector(elements)
            }
            (Self::Table(values), Store::OwnedString(text)) => values[input] = Value::String(text),
            _ => {}
        }
    }
}
