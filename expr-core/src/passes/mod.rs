//! What is done to a function between the parser and an engine.
//!
//! [`fold`] evaluates its constants in a number type, [`sweep`] removes dead code and records how
//! values are used, [`optimise`] makes straight-line code of calls, short loops and small vectors,
//! [`specialise`] does so for the host's vectors, [`hoist`] moves out of the other loops what they do not change, and [`Integers`] finds the
//! values that are whole numbers.

mod advance;
mod compact;
mod fold;
mod guards;
mod hoist;
mod integers;
mod numbers;
mod optimise;
#[cfg(feature = "complex")]
mod pairs;
mod products;
mod separate;
mod sweep;

pub(crate) use advance::advance;
pub use compact::shrink;
pub use fold::{ConstantSource, fold};
pub use hoist::hoist;
pub use integers::{Facts, Integers};
pub(crate) use numbers::WideLiterals;
pub use numbers::{Constants, Literals, Numbers};
pub(crate) use optimise::optimise_always;
pub use optimise::{
    FIRST_INLINED_BYTE, Inlined, Options, Sizes, can_inline, has_prospects, optimise, specialise,
};
#[cfg(feature = "complex")]
pub use pairs::lower_to_pairs;
pub use products::with_ordinary_products;
pub(crate) use separate::separate_variables;
pub use sweep::sweep;
