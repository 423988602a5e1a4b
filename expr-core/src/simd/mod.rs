//! The processor's vectors, for the batch engine and for the code of `expr_batch!`.
//!
//! ```text
//! rows       a generated program, run over columns
//! lanes      arithmetic and kernels on the numbers of several rows
//! dispatch   from the processor's instruction set to a type of register
//! x86, neon  those types
//! kernels    the vector version of each maths function
//! register, isa
//! ```
//!
//! Nearly all of it is generic, so it is compiled only where it is used. This is the crate's only
//! module with `unsafe` code.

#![allow(unsafe_code)]

#[cfg(feature = "simd")]
mod cast;
#[cfg(feature = "simd")]
mod dispatch;
#[cfg(feature = "simd")]
pub mod isa;
pub mod kernels;
#[cfg(feature = "simd")]
mod lanes;
#[cfg(all(feature = "simd", target_arch = "aarch64", target_feature = "neon"))]
mod neon;
#[cfg(feature = "simd")]
mod register;
#[cfg(feature = "simd")]
mod rows;
#[cfg(all(feature = "simd", target_arch = "x86_64", target_feature = "sse2"))]
mod x86;

#[cfg(feature = "simd")]
pub use cast::{is_same, recast, recast_mut};
#[cfg(feature = "simd")]
pub use dispatch::{Element, Job, one_row};
#[cfg(feature = "simd")]
pub use lanes::{Lanes, Mask};
#[cfg(feature = "simd")]
pub use register::Register;
#[cfg(feature = "simd")]
pub use rows::{Batch, Host, Program, Rows, Shared};
