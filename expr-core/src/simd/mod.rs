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

mod cast;
mod dispatch;
pub mod isa;
pub mod kernels;
mod lanes;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
mod register;
mod rows;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod x86;

pub use cast::{is_same, recast, recast_mut};
pub use dispatch::{Element, Job, one_row};
pub use lanes::{Lanes, Mask};
pub use register::Register;
pub use rows::{Batch, Host, Program, Rows, Shared};
