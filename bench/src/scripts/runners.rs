//! A script made ready to run, in each engine.

use std::hint::black_box;

use exprforge::{Backend, Compiler, Formula, Handle, Limits, Symbols};

use super::catalogue::{Data, Script};
use crate::Fallible;

/// A script with its own copy of the data.
pub trait Runner {
    fn run(&mut self) -> Fallible<f64>;
    /// The vector that scripts write to.
    fn out(&self) -> &[f64];
}

pub type Prepare = fn(&Script) -> Fallible<Box<dyn Runner>>;

pub const RUNNERS: &[(&str, Prepare)] = &[
    #[cfg(feature = "macro")]
    ("expr!", |script| Ok(Box::new(Native(script.expanded, script.data())))),
    ("JIT", |script| Runtime::prepare(script, Backend::Jit, Limits::default())),
    ("JIT, unlimited", |script| Runtime::prepare(script, Backend::Jit, Limits::unlimited())),
    ("Interpreter", |script| Runtime::prepare(script, Backend::Interpreter, Limits::default())),
    ("Interpreter, unlimited", |script| {
        Runtime::prepare(script, Backend::Interpreter, Limits::unlimited())
    }),
    ("Rust", |script| Ok(Box::new(Native(script.rust, script.data())))),
    #[cfg(feature = "exprtk")]
    ("ExprTk", ExprTk::prepare),
];

struct Native(fn(&mut Data) -> f64, Data);

impl Runner for Native {
    fn run(&mut self) -> Fallible<f64> {
        Ok(black_box(self.0)(black_box(&mut self.1)))
    }

    fn out(&self) -> &[f64] {
        &self.1.out
    }
}

struct Runtime {
    formula: Formula,
    symbols: Symbols,
    out: Handle,
}

impl Runtime {
    fn prepare(script: &Script, backend: Backend, limits: Limits) -> Fallible<Box<dyn Runner>> {
        let Data { n, a, b, c, out } = script.data();
        let mut symbols = Symbols::new();
        symbols.add("n", n)?;
        for (name, vector) in [("a", a), ("b", b), ("c", c)] {
            symbols.add(name, vector)?;
        }
        let out = symbols.add("out", out)?;
        let compiler = Compiler::new().backend(backend).limits(limits).symbols(&symbols);
        Ok(Box::new(Self { formula: compiler.compile(script.source, &[])?, symbols, out }))
    }
}

impl Runner for Runtime {
    fn run(&mut self) -> Fallible<f64> {
        Ok(self.formula.eval_in(&mut self.symbols)?)
    }

    fn out(&self) -> &[f64] {
        self.symbols.vector(self.out).expect("it was added as a vector")
    }
}

#[cfg(feature = "exprtk")]
struct ExprTk {
    expression: exprtk_rs::Expression,
    out: usize,
}

#[cfg(feature = "exprtk")]
impl ExprTk {
    fn prepare(script: &Script) -> Fallible<Box<dyn Runner>> {
        let Data { n, a, b, c, out } = script.data();
        let mut symbols = exprtk_rs::SymbolTable::new();
        symbols.add_variable("n", n)?;
        for (name, vector) in [("a", a), ("b", b), ("c", c)] {
            symbols.add_vector(name, &vector)?;
        }
        let out = symbols.add_vector("out", &out)?.ok_or("`out` is taken")?;
        Ok(Box::new(Self { expression: exprtk_rs::Expression::new(script.source, symbols)?, out }))
    }
}

#[cfg(feature = "exprtk")]
impl Runner for ExprTk {
    fn run(&mut self) -> Fallible<f64> {
        Ok(self.expression.value())
    }

    fn out(&self) -> &[f64] {
        self.expression.symbols().vector(self.out)
    }
}
