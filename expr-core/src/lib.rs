//! The front end and the numeric definitions of [exprforge](https://docs.rs/exprforge).
//!
//! This crate is an implementation detail with no stable API: depend on `exprforge`.
//!
//! ```text
//! source ─ syntax (tokens) ─ parser ─ tree ─ resolve (names, types) ─ ir ─ fold, sweep ─ engines
//! ```
//!
//! [`number`] and [`eval`] hold what every engine calls while it evaluates. They need no
//! allocator, and are all that code from the macros links against.

#![no_std]
#![deny(unsafe_code)]
// What only the runtime calls is unused in a build for the macros alone.
#![cfg_attr(all(feature = "compiler", not(feature = "runtime")), allow(dead_code))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod dialect;
pub mod eval;
pub mod number;
pub mod report;
pub mod simd;

#[cfg(feature = "compiler")]
pub mod builtins;
#[cfg(feature = "compiler")]
pub mod collections;
#[cfg(feature = "compiler")]
pub mod encoding;
#[cfg(feature = "compiler")]
pub mod fixes;
#[cfg(feature = "compiler")]
pub mod ir;
#[cfg(feature = "compiler")]
mod lints;
#[cfg(feature = "compiler")]
mod lower;
#[cfg(feature = "compiler")]
pub mod model;
#[cfg(feature = "compiler")]
pub mod names;
#[cfg(feature = "runtime")]
pub mod notation;
#[cfg(feature = "compiler")]
pub mod parse;
#[cfg(feature = "compiler")]
mod parser;
#[cfg(feature = "compiler")]
pub mod passes;
#[cfg(feature = "compiler")]
pub mod print;
#[cfg(feature = "runtime")]
pub mod rename;
#[cfg(feature = "compiler")]
mod reporter;
#[cfg(feature = "compiler")]
mod resolve;
#[cfg(feature = "compiler")]
pub mod scope;
#[cfg(feature = "compiler")]
pub mod settings;
#[cfg(feature = "compiler")]
pub mod syntax;
#[cfg(feature = "compiler")]
pub mod text;
#[cfg(feature = "compiler")]
pub mod tree;

pub use dialect::Dialect;
#[cfg(feature = "compiler")]
pub use lower::derivative as calculus;
pub use number::{Math, Number, Real};
