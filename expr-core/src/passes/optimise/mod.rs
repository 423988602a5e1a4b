//! The optimiser: one walk that writes a function again with what is known put in.
//!
//! It inlines calls, unrolls short loops and writes out short vector expressions, and each of those
//! shows it more constants to fold and more stores to forward. Everything that can fail or has an
//! effect keeps its order and its span.

mod flow;
mod frame;
mod instructions;
mod options;
mod output;
mod rewrite;
mod simplify;
mod sizes;
mod stores;
mod vectors;
mod walk;

pub use options::{FIRST_INLINED_BYTE, Inlined, Options, can_inline};
pub use output::Sizes;
pub(crate) use rewrite::optimise_always;
pub use rewrite::{has_prospects, optimise};
pub use sizes::specialise;
