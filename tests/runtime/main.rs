//! The run-time API, through each engine.

#[path = "../common/mod.rs"]
mod common;

#[cfg(feature = "ndarray")]
mod arrays;
mod calculus;
#[cfg(feature = "complex")]
mod complex;
mod diagnostics;
mod dialects;
#[cfg(feature = "num-dual")]
mod duals;
mod engines;
mod functions;
mod hosts;
mod introspection;
mod limits;
mod manuals;
mod maths;
mod numbers;
mod packages;
mod platforms;
mod portable;
mod settings;
mod size;
#[cfg(feature = "serde")]
mod storage;
mod symbols;
mod systems;
mod typed;
