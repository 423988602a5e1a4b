//! What the test suites share.

#![allow(dead_code, reason = "each suite uses a part")]

pub mod agree;
pub mod counters;
pub mod generate;
pub mod hosts;

use std::path::PathBuf;

use exprforge::{Backend, Compiler, Dialect};

/// The inputs of every case.
pub const NAMES: [&str; 4] = ["x", "y", "z", "w"];
pub const VALUES: [f64; 4] = [1.5, -2.25, 3.0, 0.5];

pub const DIALECTS: [Dialect; 6] = [
    Dialect::ExprTk,
    Dialect::ExprTk2025,
    Dialect::FParser,
    Dialect::TinyExpr,
    Dialect::FParser4,
    Dialect::TinyExpr2024,
];

/// The engines that evaluate one row at a time.
pub fn backends() -> Vec<Backend> {
    let mut backends = vec![Backend::Interpreter];
    if agree::HAS_JIT {
        backends.push(Backend::Jit);
    }
    backends
}

/// A compiler for each of those engines.
pub fn compilers() -> Vec<Compiler> {
    backends().into_iter().map(|backend| Compiler::new().backend(backend)).collect()
}

/// The same bits, or any two NaNs.
pub fn same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
}

pub fn close(got: f64, want: f64) -> bool {
    same(got, want) || want.is_finite() && (got - want).abs() <= 1e-9 * want.abs().max(1.0)
}

/// A file of the public corpora, which are kept beside the project. Its bytes are Latin-1.
pub fn corpus(name: &str) -> String {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared/corpora").join(name);
    let bytes = std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    bytes.into_iter().map(char::from).collect()
}

/// Fails with the first few of the failures.
pub fn assert_none(failures: &[String]) {
    assert!(
        failures.is_empty(),
        "{} failures:\n{}",
        failures.len(),
        failures[..failures.len().min(25)].join("\n")
    );
}
