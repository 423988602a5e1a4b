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
mod real;
mod special;

pub use kinds::{Arithmetic, Number, Reals};
pub use ops::{Binary, Cost, Specialise, Unary};
#[cfg(feature = "compiler")]
pub(crate) use ops::{portable_binary, portable_unary};
pub use real::{Precision, Real};
#[cfg(feature = "compiler")]
pub(crate) use special::HIGHEST_ORDER;

/// Whose `sin`, `exp` and other maths functions a formula uses in `f64` and `f32`.
///
/// Arithmetic, `sqrt`, `%` and rounding are the same everywhere with either, and a number type of
/// your own always uses its own [`Real`] methods.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Math {
    /// Those that [`f64::sin`] and its kin call. Their last bits differ between systems, and a batch
    /// uses vector versions of its own.
    ///
    /// [`f64::sin`]: https://doc.rust-lang.org/std/primitive.f64.html#method.sin
    #[default]
    Platform,
    /// exprforge's own, which are within 2 units in the last place of the true value. They give the
    /// same bits in the macros, the interpreter, the JIT and batches, on every processor and system.
    /// Only the sign and payload of a NaN may differ.
    Portable,
}
