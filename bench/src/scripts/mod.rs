//! The `scripts` command: programs with loops and vectors, and the cost of the limits.

mod catalogue;
mod runners;
mod rust;

use std::hint::black_box;

use exprforge::{Backend, Compiler, Formula, Limits};

use self::catalogue::{SCRIPTS, Script};
use self::runners::{RUNNERS, Runner};
use crate::Fallible;
use crate::engines::exprforge::evaluate_rows;
use crate::formulas::inputs::{Case, SCALAR_ROWS};
use crate::options::Options;
use crate::report::Bound::{AtLeast, AtMost, Below};
use crate::report::{figure, print_table, row};
use crate::results::{Results, Target};
use crate::timing::race;

const TARGETS: &[Target] = &[
    Target::new("expr!", "Rust", AtMost(1.2)),
    Target::new("JIT", "Rust", AtMost(1.5)),
    Target::new("ExprTk", "JIT", AtLeast(3.0)),
    Target::new("ExprTk", "JIT", AtLeast(5.0)),
    Target::new("Interpreter", "ExprTk", AtMost(1.4)),
    Target::new("Interpreter", "ExprTk", Below(1.0)),
    Target::new("JIT", "JIT, unlimited", AtMost(1.1)),
    Target::new("Interpreter", "Interpreter, unlimited", AtMost(1.1)),
];

/// With so few problems to average over, each needs more rounds than a formula of a file.
const ROUNDS_FACTOR: usize = 5;

pub fn run(options: &Options) -> Fallible {
    let parts: Vec<&str> = SCRIPTS.iter().map(|script| script.name).chain(["limits"]).collect();
    options.expect_parts(&parts)?;
    let engines: Vec<_> = RUNNERS.iter().filter(|(name, _)| options.wants_engine(name)).collect();
    let mut results = Results::new(engines.iter().map(|(name, _)| *name).collect());
    for script in SCRIPTS.iter().filter(|script| options.wants_part(script.name)) {
        let mut runners = Vec::new();
        for (name, prepare) in &engines {
            let runner = prepare(script).and_then(|runner| verify(script, runner));
            runners.push(runner.map_err(|why| format!("{name} on {}: {why}", script.name))?);
        }
        let seconds = race(runners.len(), ROUNDS_FACTOR * options.rounds, |job| {
            black_box(runners[job].run().expect("it ran before"));
        });
        let micros = seconds.iter().map(|seconds| Some(seconds * 1e6)).collect();
        results.problems.push((script.name.into(), micros));
    }
    if !results.problems.is_empty() {
        println!("## Scripts, µs\n");
        results.print(TARGETS);
    }
    if options.wants_part("limits") {
        limits_without_loops(options)?;
    }
    Ok(())
}

/// Compares the value and the output with Rust's, twice, since the timed runs repeat the script.
fn verify(script: &Script, mut runner: Box<dyn Runner>) -> Fallible<Box<dyn Runner>> {
    let mut data = script.data();
    let expected = (script.rust)(&mut data);
    for _ in 0..2 {
        let value = runner.run()?;
        for (got, want) in runner.out().iter().zip(&data.out).chain([(&value, &expected)]) {
            let is_close = (got - want).abs() <= 1e-10 * want.abs();
            if !is_close {
                return Err(format!("gives {got} for {want}").into());
            }
        }
    }
    Ok(runner)
}

fn limits_without_loops(options: &Options) -> Fallible {
    // The limits should cost nothing here; 2% is the noise of the measurement.
    let target = AtMost(1.02);
    let formula = corpus::Formula::parse("a*x^2 + b*x + c")?;
    let case = Case::new(&formula);
    let mut rows = vec![row(&["Engine", "Default", "Unlimited"], [format!("Ratio, {target}")])];
    for (name, backend) in [("JIT", Backend::Jit), ("Interpreter", Backend::Interpreter)] {
        if !options.wants_engine(name) {
            continue;
        }
        let compile = |limits: Limits| {
            Compiler::new().backend(backend).limits(limits).compile(&formula.text, &formula.inputs)
        };
        let pair: [Formula; 2] = [compile(Limits::default())?, compile(Limits::unlimited())?];
        let mut out = [0.0; SCALAR_ROWS];
        let seconds = race(pair.len(), ROUNDS_FACTOR * options.rounds, |job| {
            evaluate_rows(&pair[job], formula.inputs.len(), &case.rows, black_box(&mut out));
        });
        let times = seconds.iter().map(|seconds| figure(seconds * 1e9 / SCALAR_ROWS as f64));
        rows.push(row(&[name], times.chain([target.judge(Some(seconds[0] / seconds[1]))])));
    }
    if rows.len() > 1 {
        println!("## The limits on `{}`, ns\n", formula.text);
        print_table(&rows);
    }
    Ok(())
}
