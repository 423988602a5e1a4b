//! Complex numbers: each primitive as arithmetic on the two parts.
//!
//! The [`formulas`] are written once, over [`Parts`]. Followed on floats they are the definitions that
//! the macros and the interpreter call, and followed by an engine they are its code. They hold for
//! ordinary operands. The rest, which are huge, tiny or not finite, go to `careful`.

mod careful;
pub mod formulas;
mod native;
mod parts;

pub use num_complex::Complex;
pub use parts::{Pair, Parts};
