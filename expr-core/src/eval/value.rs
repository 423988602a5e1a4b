//! Values that are not just a number.

use alloc::string::String;
use alloc::vec::Vec;

use crate::Number;

/// A value of any of the language's types, such as an item of `return [...]`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<T = f64> {
    /// A number.
    Scalar(T),
    /// A vector.
    Vector(Vec<T>),
    /// A string.
    String(String),
}

impl<T: Number> From<T> for Value<T> {
    fn from(number: T) -> Self {
        Self::Scalar(number)
    }
}

impl<T: Number> From<Vec<T>> for Value<T> {
    fn from(elements: Vec<T>) -> Self {
        Self::Vector(elements)
    }
}

impl<T: Number, const N: usize> From<[T; N]> for Value<T> {
    fn from(elements: [T; N]) -> Self {
        Self::Vector(elements.into())
    }
}

impl<T: Number> From<String> for Value<T> {
    fn from(text: String) -> Self {
        Self::String(text)
    }
}

impl<T: Number> From<&str> for Value<T> {
    fn from(text: &str) -> Self {
        Self::String(text.into())
    }
}
