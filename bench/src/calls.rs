//! The `calls` command: a host closure, and a recursive function written as a formula.

use std::hint::black_box;

use exprforge::{Backend, Compiler, Formula};
use plain::each_row;

use crate::Fallible;
use crate::engines::exprforge::evaluate_rows;
use crate::formulas::inputs::{Case, SCALAR_ROWS};
use crate::options::Options;
use crate::report::Bound::{AtMost, Below};
use crate::results::{Results, Target};
use crate::timing::race;

const TARGETS: &[Target] = &[
    Target::new("JIT", "Rust", AtMost(3.0)),
    Target::new("JIT", "ExprTk", Below(1.0)),
    Target::new("Interpreter", "ExprTk", Below(1.0)),
];
const BACKENDS: [(&str, Backend); 2] =
    [("JIT", Backend::Jit), ("Interpreter", Backend::Interpreter)];

/// With one problem to a table, it needs more rounds than a formula of a file.
const ROUNDS_FACTOR: usize = 10;

/// A contender's name, and its way to fill a slice with values.
type Entry<'a> = (&'static str, Box<dyn FnMut(&mut [f64]) + 'a>);

pub fn run(options: &Options) -> Fallible {
    host_closure(options)?;
    recursion(options)
}

/// The host's function. It captures nothing, because `exprtk_rs` frees a closure's captures at
/// each call.
fn blend(from: f64, to: f64) -> f64 {
    from + 0.25 * (to - from)
}

fn host_closure(options: &Options) -> Fallible {
    const SOURCE: &str = "blend(a, b) + 1";
    let inputs = corpus::Formula::parse("a + b")?;
    let rows = &Case::new(&inputs).rows;

    let mut entries: Vec<Entry<'_>> = Vec::new();
    for (name, backend) in BACKENDS {
        let compiler = Compiler::new().backend(backend).function("blend", blend);
        let formula = compiler.compile(SOURCE, &inputs.inputs)?;
        entries.push((name, Box::new(move |out| evaluate_rows(&formula, 2, rows, out))));
    }
    // Like the engines, Rust knows neither the formula nor the closure when it is built.
    type Closure<'a> = &'a dyn Fn(f64, f64) -> f64;
    let formula: fn(Closure<'_>, &corpus::Row) -> f64 = |blend, row| blend(row[0], row[1]) + 1.0;
    let (formula, closure) = black_box((formula, &blend as Closure<'_>));
    entries.push(("Rust", Box::new(move |out| each_row(rows, out, |row| formula(closure, row)))));
    #[cfg(feature = "exprtk")]
    entries.push(exprtk_with_closure(SOURCE, rows)?);

    println!("## A call to a host closure, ns\n");
    let expected: Vec<f64> = rows.iter().map(|row| blend(row[0], row[1]) + 1.0).collect();
    compare(SOURCE, entries, &expected, 1e9 / SCALAR_ROWS as f64, options)
}

#[cfg(feature = "exprtk")]
fn exprtk_with_closure<'a>(source: &str, rows: &'a [corpus::Row]) -> Fallible<Entry<'a>> {
    let mut symbols = exprtk_rs::SymbolTable::new();
    symbols.add_func2("blend", blend)?;
    let a = symbols.add_variable("a", 0.0)?.ok_or("`a` is taken")?;
    let b = symbols.add_variable("b", 0.0)?.ok_or("`b` is taken")?;
    let (a, b) = (symbols.value_cell(a).as_ptr(), symbols.value_cell(b).as_ptr());
    let mut expression = exprtk_rs::Expression::new(source, symbols)?;
    let evaluate = move |out: &mut [f64]| {
        each_row(rows, out, |row| {
            // SAFETY: the variables are on the heap, and the expression owns them. The safe way
            // to set them makes checks that a C++ program does not.
            unsafe { (*a, *b) = (row[0], row[1]) };
            expression.value()
        });
    };
    Ok(("ExprTk", Box::new(evaluate)))
}

fn recursion(options: &Options) -> Fallible {
    fn fib(n: f64) -> f64 {
        if n < 2.0 { n } else { fib(n - 1.0) + fib(n - 2.0) }
    }

    let mut entries: Vec<Entry<'_>> = Vec::new();
    for (name, backend) in BACKENDS {
        let compiler = Compiler::new().backend(backend);
        let compiler = compiler.define("fib", &["n"], "n < 2 ? n : fib(n - 1) + fib(n - 2)")?;
        let formula: Formula = compiler.compile("fib(x)", &["x"])?;
        let evaluate = move || formula.eval(&[black_box(25.0)]).expect("it is within the limits");
        entries.push((name, Box::new(move |out| out[0] = evaluate())));
    }
    entries.push(("Rust", Box::new(|out| out[0] = fib(black_box(25.0)))));

    println!("## Recursion, µs\n\nExprTk's binding cannot define a function by a formula.\n");
    compare("fib(25)", entries, &[75_025.0], 1e6, options)
}

/// Checks, times and prints. `scale` converts the seconds of one run to the table's unit.
fn compare(
    source: &str,
    mut entries: Vec<Entry<'_>>,
    expected: &[f64],
    scale: f64,
    options: &Options,
) -> Fallible {
    entries.retain(|(name, _)| options.wants_engine(name));
    let mut out = expected.to_vec();
    for (name, evaluate) in &mut entries {
        out.fill(f64::NAN);
        evaluate(&mut out);
        if out != expected {
            return Err(format!("{name} gets `{source}` wrong").into());
        }
    }
    let rounds = ROUNDS_FACTOR * options.rounds;
    let seconds = race(entries.len(), rounds, |job| entries[job].1(black_box(&mut out)));
    let mut results = Results::new(entries.iter().map(|(name, _)| *name).collect());
    let times = seconds.iter().map(|seconds| Some(seconds * scale)).collect();
    results.problems.push((format!("`{source}`"), times));
    results.print(TARGETS);
    Ok(())
}
