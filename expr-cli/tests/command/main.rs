//! Tests of the built `exprforge` command.

mod check;
mod eval;
mod explain;
mod model;
mod plot;
mod repl;
mod run;
#[cfg(unix)]
mod terminal;
