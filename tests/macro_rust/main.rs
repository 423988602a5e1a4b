//! Rust's own forms in the macros, and the macros that work while building.

#![deny(warnings)]

#[cfg(feature = "ndarray")]
#[rustfmt::skip]
mod arrays;
#[rustfmt::skip]
mod chains;
#[rustfmt::skip]
mod constants;
#[rustfmt::skip]
mod derivatives;
// Which of these warn is tested in `crates/readings`.
#[allow(deprecated)]
#[rustfmt::skip]
mod members;
#[rustfmt::skip]
mod models;
#[rustfmt::skip]
mod statements;
#[rustfmt::skip]
mod syntax;

/// Asserts that the tokens have the value, and that the same text in quotes has too.
macro_rules! both {
    ($want:expr, $text:literal, $($token:tt)*) => {
        assert_eq!((exprforge::expr!($text), exprforge::expr!($($token)*)), ($want, $want))
    };
}
use both;

fn type_of<T>(_: T) -> &'static str {
    std::any::type_name::<T>()
}
