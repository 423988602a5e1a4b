//! The run-time half of [exprforge](https://docs.rs/exprforge). Depend on `exprforge`, which
//! exports all that is here.
//!
//! ```text
//! Compiler ─ link (names, functions, constants) ─ Program ─┬─ interpreter
//!                                                          ├─ jit
//!                                                          └─ batch
//! ```
//!
//! An engine does scalar arithmetic and control flow itself. Vectors, strings, the host's
//! functions and the limits are the `machine`'s, which all engines share.

#![no_std]
#![deny(unsafe_code)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[allow(unsafe_code)]
mod batch;
mod calculus;
mod columns;
mod compiled;
mod compiler;
mod engine;
mod evaluation;
#[cfg(feature = "jit")]
#[allow(unsafe_code)]
mod executable;
mod formula;
mod host;
mod interpreter;
#[cfg(feature = "jit")]
#[allow(unsafe_code)]
mod jit;
mod machine;
mod model;
mod numerical;
mod precompiled;
mod program;
#[allow(unsafe_code)]
mod simd;
mod storage;
#[cfg(feature = "serde")]
mod store;

pub use batch::Input;
pub use calculus::SparseJacobian;
#[cfg(feature = "ndarray")]
pub use columns::ArrayInput;
pub use columns::PreparedBatch;
pub use compiler::{Compiler, compile};
pub use evaluation::{Evaluation, Prepared};
pub use formula::{Dependency, Formula};
pub use host::{Argument, Backend, CancelToken, Function, Handle, IntoFunction, Limits};
pub use host::{SymbolError, SymbolErrorKind, SymbolKey, SymbolKind, Symbols};
pub use model::{Model, ModelError};
pub use numerical::Estimate;

/// The same type under two names: for code that is compiled here, for `f64` and `f32`, instead of
/// again in every crate that uses it.
fn same_type<From: 'static, To: 'static>(value: From) -> Option<To> {
    let mut value = Some(value);
    (&mut value as &mut dyn core::any::Any).downcast_mut::<Option<To>>()?.take()
}
