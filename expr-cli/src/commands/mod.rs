//! One module for each thing that the command does.

pub mod check;
pub mod eval;
pub mod explain;
pub mod plot;
pub mod repl;
