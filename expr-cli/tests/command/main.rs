//! Tests of the built `exprforge` command.

mod check;
mod eval;
mod explain;
mod plot;
mod repl;
mod run;
#[cfg(unix)]
mod terminal;
