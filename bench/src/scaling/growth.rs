//! Time and peak memory at 1, 10 and 100 times a size.

use std::thread;

use exprforge::{Backend, Compiler, Input};

use super::heap::peak_bytes;
use super::shapes::{DEPTH, SHAPES, Shape, X};
use crate::Fallible;
use crate::options::Options;
use crate::report::{Bound, figure, print_table, row};
use crate::timing::race;

/// For ten times the size.
const TARGET: Bound = Bound::AtMost(15.0);
const BATCH_ROWS: usize = 16;
/// The largest sizes take seconds in the JIT.
const MOST_ROUNDS: usize = 3;

struct Engine {
    name: &'static str,
    backend: Backend,
    is_batch: bool,
}

const ENGINES: [Engine; 3] = [
    Engine { name: "Interpreter", backend: Backend::Interpreter, is_batch: false },
    Engine { name: "JIT", backend: Backend::Jit, is_batch: false },
    Engine { name: "Batch", backend: Backend::Auto, is_batch: true },
];

pub fn run(options: &Options) -> Fallible {
    println!("## Compiling, evaluating and dropping at 1 ×, 10 × and 100 ×\n");
    let step = format!("Worst step, {TARGET}");
    let header = ["Shape", "100 ×", "Engine", "Time, µs", &step, "Peak heap, KiB", &step];
    let mut rows = vec![row(&header, [])];
    for shape in SHAPES {
        for engine in ENGINES.iter().filter(|engine| options.wants_engine(engine.name)) {
            let cells =
                measure(shape, engine, options.rounds.min(MOST_ROUNDS)).unwrap_or_else(|why| {
                    [why.to_string(), "**missed**".into(), "-".into(), "-".into()]
                });
            rows.push(row(&[shape.name, &shape.largest.to_string(), engine.name], cells));
        }
    }
    print_table(&rows);
    Ok(())
}

fn measure(shape: &Shape, engine: &Engine, rounds: usize) -> Fallible<[String; 4]> {
    let (name, parameter, body) = DEPTH;
    let compiler = Compiler::new().backend(engine.backend).define(name, &[parameter], body)?;
    let problems = [100, 10, 1].map(|divisor| Problem::new(shape, shape.largest / divisor));
    let mut kibibytes = Vec::new();
    for problem in &problems {
        // On a new thread, so that buffers which an engine kept from earlier work are counted.
        let weigh = || {
            let (outcome, bytes) = peak_bytes(|| problem.solve(&compiler, engine));
            outcome.map(|()| bytes / 1024.0).map_err(|why| why.to_string())
        };
        let outcome = thread::scope(|scope| scope.spawn(weigh).join()).map_err(|_| "panics")?;
        // The first line: the rest would quote a very long formula.
        kibibytes.push(outcome.map_err(|why| why.lines().take(1).collect::<String>())?);
    }
    let seconds = race(problems.len(), rounds, |job| {
        problems[job].solve(&compiler, engine).expect("it was solved before");
    });
    let micros: Vec<f64> = seconds.iter().map(|seconds| seconds * 1e6).collect();
    Ok([series(&micros), worst_step(&micros), series(&kibibytes), worst_step(&kibibytes)])
}

fn series(values: &[f64]) -> String {
    values.iter().copied().map(figure).collect::<Vec<String>>().join(", ")
}

fn worst_step(values: &[f64]) -> String {
    TARGET.judge(values.windows(2).map(|pair| pair[1] / pair[0]).reduce(f64::max))
}

/// One shape at one size.
struct Problem {
    source: String,
    inputs: Vec<String>,
    expected: f64,
}

impl Problem {
    fn new(shape: &Shape, size: usize) -> Self {
        let more = (0..(shape.more_inputs)(size)).map(|i| format!("v{i}"));
        let inputs = ["x".into()].into_iter().chain(more).collect();
        Self { source: (shape.source)(size), inputs, expected: (shape.value)(size as f64) }
    }

    fn solve(&self, compiler: &Compiler, engine: &Engine) -> Fallible {
        let names: Vec<&str> = self.inputs.iter().map(String::as_str).collect();
        let formula = compiler.compile(&self.source, &names)?;
        let value = if engine.is_batch {
            let mut out = [0.0; BATCH_ROWS];
            formula.eval_batch(&vec![Input::Column(&[X; BATCH_ROWS]); names.len()], &mut out)?;
            out[BATCH_ROWS - 1]
        } else {
            formula.eval(&vec![X; names.len()])?
        };
        // Every shape computes with halves, which are exact.
        if value != self.expected {
            return Err(format!("gives {value} for {}", self.expected).into());
        }
        Ok(())
    }
}
