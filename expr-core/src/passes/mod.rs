//! What is done to a function between the parser and an engine.
//!
//! [`fold`] evaluates its constants in a number type, [`sweep`] removes dead code and records how
//! values are used, and [`Integers`] finds the values that are whole numbers.

mod fold;
mod guards;
mod integers;
mod sweep;

pub use fold::{ConstantSource, fold};
pub use integers::{Facts, Integers};
pub use sweep::sweep;
