//! Number types, and the one definition of each primitive operation on them.

mod float;
pub mod ops;
mod real;

pub use ops::{Binary, Cost, Specialise, Unary};
pub use real::{Precision, Real};
