//! What large models, growing tables and many defined functions cost.

use std::hint::black_box;

use exprforge::{Compiler, Formula, Limits, Model, Symbols};

use super::heap::peak_bytes;
use crate::Fallible;
use crate::report::{figure, print_table, row};
use crate::timing::race;

const SIZES: [usize; 3] = [500, 5_000, 50_000];
const ROUNDS: usize = 3;

/// A model whose definitions each use two others, with the users first.
struct Sheet {
    compiler: Compiler,
    bodies: Vec<String>,
    text: String,
}

impl Sheet {
    fn new(size: usize) -> Self {
        let body = |n: usize| match n {
            0 => "1.5".into(),
            _ => format!("0.5 * a{} + sin(a{}) / {n}", n - 1, n / 2),
        };
        let bodies: Vec<String> = (0..size).map(body).collect();
        let lines = bodies.iter().enumerate().rev().map(|(n, body)| format!("a{n} = {body}\n"));
        let compiler = Compiler::new().limits(Limits::default().source_bytes(1 << 24));
        Self { compiler, text: lines.collect(), bodies }
    }

    fn load(&self) -> Model {
        self.compiler.model(&self.text)
    }

    /// The name that depends on all others.
    fn last(&self) -> String {
        format!("a{}", self.bodies.len() - 1)
    }

    /// Compiles each body on a table with the names up to its own, or with all of them.
    fn on_table(&self, grows: bool) -> Fallible<Vec<Formula>> {
        let (mut symbols, mut formulas, mut added) = (Symbols::new(), Vec::new(), 0);
        for (n, body) in self.bodies.iter().enumerate() {
            while added < if grows { n + 1 } else { self.bodies.len() } {
                symbols.add(&format!("a{added}"), 1.0)?;
                added += 1;
            }
            formulas.push(self.compiler.clone().symbols(&symbols).compile(body, &[])?);
        }
        Ok(formulas)
    }
}

type Job = fn(&Sheet) -> Fallible;

const JOBS: [(&str, Job); 9] = [
    ("`discover` on each", |sheet| {
        sheet.bodies.iter().try_for_each(|body| sheet.compiler.discover(body).map(drop))?;
        Ok(())
    }),
    ("Load", |sheet| {
        black_box(sheet.load());
        Ok(())
    }),
    ("Load and `check`", |sheet| Ok(sheet.load().check()?)),
    ("Load and every value", |sheet| Ok(sheet.load().value(&sheet.last()).map(drop)?)),
    ("Load and `formula`", |sheet| {
        Ok(sheet.load().formula(&[&sheet.last()], &["a0"]).map(drop)?)
    }),
    ("`compile` on a finished table", |sheet| sheet.on_table(false).map(drop)),
    ("`compile` on a growing table", |sheet| sheet.on_table(true).map(drop)),
    ("`resolve`", |sheet| {
        let mut symbols = Symbols::new();
        let add = |name: &str, _, symbols: &mut Symbols| _ = symbols.add(name, 1.0);
        let formulas =
            sheet.bodies.iter().map(|body| sheet.compiler.resolve(body, &mut symbols, add));
        Ok(formulas.collect::<Result<Vec<_>, _>>().map(drop)?)
    }),
    ("`define_ahead`", |sheet| {
        let mut bodies = sheet.bodies.iter().enumerate().rev();
        let define = |it: Compiler, (n, body): (usize, &String)| {
            it.define_ahead(&format!("a{n}"), &[], body)
        };
        Ok(bodies.try_fold(sheet.compiler.clone(), define).map(drop)?)
    }),
];

pub fn run() -> Fallible {
    println!("## Models and tables of {SIZES:?} definitions\n");
    let sheets = SIZES.map(Sheet::new);
    let mut peaks = Vec::new();
    for (_, job) in JOBS {
        for sheet in &sheets {
            let (outcome, bytes) = peak_bytes(|| job(sheet));
            peaks.push(outcome.map(|()| bytes / 1e6)?);
        }
    }
    let seconds =
        race(peaks.len(), ROUNDS, |at| _ = JOBS[at / SIZES.len()].1(&sheets[at % SIZES.len()]));
    let listed = |values: &[f64], scale: f64| {
        values.iter().map(|value| figure(scale * value)).collect::<Vec<_>>().join(", ")
    };
    let step =
        |values: &[f64]| figure(values.windows(2).map(|it| it[1] / it[0]).fold(0.0, f64::max));
    let header =
        ["Job", "Time, ms", "Worst step", "÷ `discover`, at 5,000", "Peak heap, MB", "Worst step"];
    let mut rows = vec![row(&header, [])];
    for ((name, _), (times, peaks)) in
        JOBS.iter().zip(seconds.chunks(SIZES.len()).zip(peaks.chunks(SIZES.len())))
    {
        let ratio = figure(times[1] / seconds[1]);
        rows.push(row(
            &[name],
            [listed(times, 1e3), step(times), ratio, listed(peaks, 1.0), step(peaks)],
        ));
    }
    print_table(&rows);

    let mut rows = vec![row(&["Edit with one dependent, and its value", "Time, µs"], [])];
    for (name, times) in ["`set`", "`define`"].into_iter().zip(edits(&sheets)?.chunks(SIZES.len()))
    {
        rows.push(row(&[name], [listed(times, 1e6)]));
    }
    print_table(&rows);
    Ok(())
}

/// The seconds of a `set` in each sheet, and then those of a `define`.
fn edits(sheets: &[Sheet]) -> Fallible<Vec<f64>> {
    let mut models = Vec::new();
    for sheet in sheets {
        let mut model = sheet.load();
        model.define(&format!("result = knob * {}", sheet.last()))?;
        model.set("knob", 1.0)?;
        model.value("result")?;
        models.push(model);
    }
    Ok(race(2 * models.len(), 4 * ROUNDS, |at| {
        let model = &mut models[at % sheets.len()];
        let edit =
            if at < sheets.len() { model.set("knob", 2.5) } else { model.define("knob = 2 a0") };
        assert!(edit.is_ok() && model.value("result").is_ok());
    }))
}
