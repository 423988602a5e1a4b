//! Formulas as text, as LaTeX and as MathML, and with a name changed.

#![cfg(feature = "runtime")]

#[path = "../common/mod.rs"]
mod common;
mod renaming;
