//! What every engine calls while it evaluates, beyond arithmetic.

pub mod doubt;
mod error;
pub mod mvme;
#[cfg(target_has_atomic = "32")]
mod random;
mod routine;
mod sorting;
#[cfg(all(test, feature = "std"))]
mod tests;
pub mod text;
#[cfg(feature = "alloc")]
mod value;
pub mod vector;
pub mod watch;

pub use error::{EvalError, EvalErrorKind, Fault};
#[cfg(target_has_atomic = "32")]
pub use random::{Draws, Random};
#[cfg(feature = "alloc")]
pub use value::Value;
