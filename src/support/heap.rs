//! What needs an allocator: strings that change, vectors of no fixed size, and results.

pub use alloc::string::String;
use alloc::vec::Vec;
use core::marker::PhantomData;

use expr_core::eval::{Fault, text};

use super::family::{Family, Native};
use super::inference::Inference;
use super::number::Number;
pub use crate::Value;

/// A capture that is assigned a string.
#[diagnostic::on_unimplemented(
    message = "the formula cannot assign a string to `{Name}`, of type `{Self}`",
    label = "assigned by the formula",
    note = "it must be a `mut String` or a `&mut String`"
)]
pub trait AssignableString<T, Kind, Name, F = Native> {
    /// The variable.
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &mut Self,
    ) -> (Inference<T, S, F>, &mut String);
}

#[diagnostic::do_not_recommend]
impl<T, Name, F, U: core::borrow::BorrowMut<String>> AssignableString<T, (), Name, F> for U {
    #[inline(always)]
    fn read<S>(
        _: Name,
        _: Inference<T, S, F>,
        capture: &mut U,
    ) -> (Inference<T, S, F>, &mut String) {
        (Inference(PhantomData), capture.borrow_mut())
    }
}

/// What a function returns as a string.
#[diagnostic::on_unimplemented(
    message = "the formula cannot use the result of `{Name}`, of type `{Self}`, as a string",
    label = "called by the formula",
    note = "a string is a `&str`, a `String` or anything else that is `AsRef<str>`"
)]
pub trait StringResult<T, Kind, Name, F = Native> {
    /// The text.
    fn read(_: Name, _: Number<T, F>, result: &Self) -> &str;
}

#[diagnostic::do_not_recommend]
impl<T, Name, F, U: AsRef<str>> StringResult<T, (), Name, F> for U {
    #[inline(always)]
    fn read(_: Name, _: Number<T, F>, result: &U) -> &str {
        result.as_ref()
    }
}

/// The ends of a range of a string, and whether it includes the last.
pub struct Ends(Option<f64>, Option<f64>, bool);

impl<T: Clone, F: Family<T>> Number<T, F> {
    /// A large local vector.
    #[inline(always)]
    pub fn large<const LEN: usize>(self) -> Vec<T> {
        alloc::vec![self.exact(0.0); LEN]
    }

    /// A local vector that gets its size later.
    #[inline(always)]
    pub fn empty(self) -> Vec<T> {
        Vec::new()
    }

    /// Gives a local vector its size.
    #[inline(always)]
    pub fn resize(self, vector: &mut Vec<T>, len: usize) {
        vector.resize(len, self.exact(0.0));
    }

    /// A range from the ends that are `given`, which start with the first if it `has_first`.
    #[inline(always)]
    pub fn ends(self, given: &[T], has_first: bool, closed: bool) -> Ends {
        let mut given = given.iter().map(F::to_f64);
        Ends(if has_first { given.next() } else { None }, given.next(), closed)
    }

    /// The results of a formula that has handed over none yet.
    #[inline(always)]
    pub fn no_results(self) -> Option<Vec<Value<T>>> {
        None
    }

    /// A vector as a result.
    #[inline(always)]
    pub fn vector_result(self, elements: &[T]) -> Value<T> {
        Value::Vector(elements.into())
    }

    /// A string as a result.
    #[inline(always)]
    pub fn string_result(self, text: &str) -> Value<T> {
        Value::String(text.into())
    }

    /// The results that a formula hands over.
    #[inline(always)]
    pub fn hand_over<const LEN: usize>(self, values: [Value<T>; LEN]) -> Option<Vec<Value<T>>> {
        Some(values.into())
    }

    /// The results that a formula handed over, or else its number.
    #[inline(always)]
    pub fn results(self, number: T, handed: Option<Vec<Value<T>>>) -> Vec<Value<T>> {
        handed.unwrap_or_else(|| alloc::vec![Value::Scalar(number)])
    }
}

/// `target := source`
#[inline(always)]
pub fn assign_string(target: &mut String, source: &str) {
    target.clear();
    target.push_str(source);
}

/// `first <=> second`
#[inline(always)]
pub fn swap_strings(first: &mut String, second: &mut String) {
    core::mem::swap(first, second);
}

/// `target := source[first:last]`
pub fn slice_string(target: &mut String, source: &str, ends: Ends) -> Result<(), Fault> {
    assign_string(target, &source[text::byte_range(source, ends.0, ends.1, ends.2)?]);
    Ok(())
}

/// `target[first:last] := source`
pub fn overwrite_string(target: &mut String, source: &str, ends: Ends) -> Result<(), Fault> {
    text::overwrite(target, text::byte_range(target, ends.0, ends.1, ends.2)?, source);
    Ok(())
}
