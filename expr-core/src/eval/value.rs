//! Results that are not just a number.

use alloc::string::String;
use alloc::vec::Vec;

/// One result of a formula: an item of `return [...]`, or the value of its last statement.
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
