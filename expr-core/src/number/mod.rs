//! Number types, and the one definition of each primitive operation on them.

#[cfg(feature = "complex")]
pub mod complex;
#[cfg(feature = "num-dual")]
mod dual;
mod float;
mod kinds;
pub mod maths;
pub mod ops;
mod portable;
mod primitives;
mod product;
mod real;
mod routines;
mod special;
mod table;

pub use kinds::{Arithmetic, Number};
pub use ops::Reals;
pub use primitives::{Binary, Cost, Math, Specialise, Unary};
#[cfg(feature = "compiler")]
pub(crate) use primitives::{portable_binary, portable_unary};
pub use real::{Precision, Real};
#[cfg(feature = "compiler")]
pub(crate) use special::HIGHEST_ORDER;
