//! `columns`: everyday formulas over columns, beside NumPy, numexpr, Numba and JAX.

mod catalogue;
pub mod peers;

use std::time::{Duration, Instant};

use exprforge::{Backend, Formula, Input, Symbols};

use crate::formulas::column::{Column, OUTPUT_SLOT};
use crate::formulas::inputs::{BATCH_ROWS, Noise};
use crate::options::Options;
use crate::report::Bound::AtMost;
use crate::report::{optional_figure, print_table, row};
use crate::{Fallible, timing};
use catalogue::{ENTRIES, Entry};
use peers::Peers;

/// The best seconds for all rows of one formula.
struct Times {
    name: &'static str,
    batch: f64,
    /// Without machine code, as in a build without the `jit` feature.
    interpreted: f64,
    exact: f64,
    expanded: f64,
    /// A loop around the formula as scalar Rust.
    looped: f64,
    /// Whether it calls a maths function.
    has_functions: bool,
    rust: Option<f64>,
    peers: [Option<f64>; 4],
}

impl Times {
    fn best_peer(&self) -> Option<f64> {
        self.peers.iter().flatten().copied().reduce(f64::min)
    }
}

pub fn run(options: &Options) -> Fallible {
    options.expect_parts(&ENTRIES.iter().map(|entry| entry.name).collect::<Vec<_>>())?;
    let start = || Peers::start().inspect_err(|error| eprintln!("no Python peers: {error}")).ok();
    let mut peers = options.wants_engine("python").then(start).flatten();
    let table = catalogue::table()?;
    let mut all = Vec::new();
    for entry in ENTRIES.iter().filter(|entry| options.wants_part(entry.name)) {
        eprintln!("{}", entry.name);
        all.push(measure(entry, &table, peers.as_mut(), options.rounds)?);
    }
    report(&all);
    report_macro(&all);
    Ok(())
}

fn measure(
    entry: &Entry,
    table: &Symbols,
    mut peers: Option<&mut Peers>,
    rounds: usize,
) -> Fallible<Times> {
    let mut noise = Noise::default();
    let column = |(slot, &(low, high)): (usize, &(f64, f64))| {
        let values = (0..BATCH_ROWS).map(|_| low + (high - low) * noise.fraction());
        Column::new(slot, &values.collect::<Vec<f64>>())
    };
    let columns: Vec<Column<f64>> = entry.ranges.iter().enumerate().map(column).collect();
    let columns: Vec<&[f64]> = columns.iter().map(|column| &**column).collect();
    let inputs: Vec<Input<'_>> = columns.iter().copied().map(Input::Column).collect();

    let (compiler, names) = (catalogue::compiler(table)?, &["x", "y", "z"][..columns.len()]);
    let formula = compiler.compile(entry.source, names)?;
    let interpreted =
        compiler.clone().backend(Backend::Interpreter).compile(entry.source, names)?;
    let exact = compiler.exact_batch(true).compile(entry.source, names)?;
    if let Some(obstacle) = formula.batch_obstacle() {
        return Err(format!("{} is not vectorised: {obstacle}", entry.name).into());
    }
    let batch = |formula: &Formula, out: &mut [f64]| {
        formula.evaluation().symbols(table).eval_batch(&inputs, out)
    };
    let mut out = Column::new(OUTPUT_SLOT, &vec![0.0; BATCH_ROWS]);
    batch(&formula, &mut out)?;
    check(entry, &formula, table, &columns, &out)?;
    let three = [0, 1, 2].map(|at: usize| columns[at.min(columns.len() - 1)]);
    let mut expanded = vec![0.0; BATCH_ROWS];
    (entry.expanded)(three, &mut expanded);
    if !entry.source.contains("rand()") && expanded != *out {
        return Err(format!("{}: `expr_batch!` gives other bits", entry.name).into());
    }
    if let Some(peers) = &mut peers {
        peers.prepare("float64", entry.python, &columns, &out)?;
    }

    let mut times = Times {
        name: entry.name,
        batch: f64::INFINITY,
        interpreted: f64::INFINITY,
        exact: f64::INFINITY,
        expanded: f64::INFINITY,
        looped: f64::INFINITY,
        has_functions: exact.batch_obstacle().is_some() || entry.source.contains("root("),
        rust: None,
        peers: [None; 4],
    };
    for _ in 0..rounds {
        for (formula, best) in [
            (&formula, &mut times.batch),
            (&interpreted, &mut times.interpreted),
            (&exact, &mut times.exact),
        ] {
            *best = best.min(seconds(|| batch(formula, &mut out).expect("it ran before")));
        }
        times.expanded = times.expanded.min(seconds(|| (entry.expanded)(three, &mut out)));
        times.looped = times.looped.min(seconds(|| (entry.looped)(three, &mut out)));
        if let Some(rust) = entry.rust {
            let seconds = seconds(|| rust(columns[0], columns[1], &mut out));
            times.rust = Some(times.rust.map_or(seconds, |best| best.min(seconds)));
        }
        if let Some(peers) = &mut peers {
            peers.time(&mut times.peers)?;
        }
    }
    Ok(times)
}

/// As `seconds` of the peers: the best of the runs that fit in 3 ms, after one that warms the caches.
pub fn seconds(mut job: impl FnMut()) -> f64 {
    job();
    let end = Instant::now() + Duration::from_millis(3);
    let mut best = timing::time(&mut job);
    while Instant::now() < end {
        best = best.min(timing::time(&mut job));
    }
    best
}

/// Compares a batch with the loop in Rust, and every 257th row with a single evaluation.
fn check(
    entry: &Entry,
    formula: &Formula,
    table: &Symbols,
    columns: &[&[f64]],
    out: &[f64],
) -> Fallible {
    let compare =
        |row: usize, wanted: f64| match (out[row] - wanted).abs() <= 1e-9 * wanted.abs().max(1.0) {
            true => Ok(()),
            false => Err(format!("{}, row {row}: {}, not {wanted}", entry.name, out[row])),
        };
    if let Some(rust) = entry.rust {
        let mut wanted = vec![0.0; out.len()];
        rust(columns[0], columns[1], &mut wanted);
        wanted.into_iter().enumerate().try_for_each(|(row, wanted)| compare(row, wanted))?;
    }
    for row in (0..out.len()).step_by(257).filter(|_| !entry.source.contains("rand()")) {
        let inputs: Vec<f64> = columns.iter().map(|column| column[row]).collect();
        compare(row, formula.evaluation().symbols(table).inputs(&inputs).eval()?)?;
    }
    Ok(())
}

fn report(all: &[Times]) {
    let per_row =
        |seconds: Option<f64>| optional_figure(seconds.map(|it| it * 1e9 / BATCH_ROWS as f64));
    let titles =
        peers::NAMES.iter().chain(&["Rust loop", "Batch ÷ best peer"]).map(|&title| title.into());
    let mut rows = vec![row(
        &["One row of 65,536, ns", "Batch", "Without `jit`", "`exact_batch`", "`expr_batch!`"],
        titles,
    )];
    for times in all {
        let seconds = [times.batch, times.interpreted, times.exact, times.expanded]
            .map(Some)
            .into_iter()
            .chain(times.peers)
            .chain([times.rust]);
        rows.push(row(
            &[times.name],
            seconds
                .map(per_row)
                .chain([optional_figure(times.best_peer().map(|best| times.batch / best))]),
        ));
    }
    print_table(&rows);

    let target = |what: &str, most: f64, [batch, interpreted]: [Option<f64>; 2]| {
        row(
            &[what],
            [AtMost(most).to_string(), AtMost(most).judge(batch), AtMost(most).judge(interpreted)],
        )
    };
    let ours: [fn(&Times) -> f64; 2] = [|times| times.batch, |times| times.interpreted];
    let ratios = ours.map(|ours| {
        all.iter().filter_map(|times| Some(ours(times) / times.best_peer()?)).collect::<Vec<f64>>()
    });
    let mean = |ratios: &Vec<f64>| {
        let logarithms = ratios.iter().map(|ratio| ratio.ln()).reduce(|a, b| a + b)?;
        Some((logarithms / ratios.len() as f64).exp())
    };
    let worst = |ratios: &Vec<f64>| ratios.iter().copied().reduce(f64::max);
    let mut rows = vec![
        row(&["What", "Target", "Batch", "Without `jit`"], []),
        target("÷ best peer, geometric mean", 0.5, ratios.each_ref().map(mean)),
        target("÷ best peer, worst", 1.25, ratios.each_ref().map(worst)),
    ];
    for (times, rust) in all.iter().filter_map(|times| Some((times, times.rust?))) {
        let ratios = ours.map(|ours| Some(ours(times) / rust));
        rows.push(target(&format!("÷ Rust loop, {}", times.name), 0.35, ratios));
    }
    print_table(&rows);
}

/// `expr_batch!` beside the run-time batch, and beside a scalar loop.
fn report_macro(all: &[Times]) {
    type Ratio = fn(&Times) -> Option<f64>;
    let ratios: [(&str, Ratio, f64, f64); 3] = [
        ("÷ batch", |times| Some(times.expanded / times.batch), 0.9, 1.25),
        ("÷ batch without `jit`", |times| Some(times.expanded / times.interpreted), 0.9, 1.25),
        (
            "÷ scalar loop",
            |times| times.has_functions.then(|| times.expanded / times.looped),
            0.2,
            0.2,
        ),
    ];
    let mut rows = vec![row(&["`expr_batch!`"], ratios.map(|(title, ..)| title.into()))];
    for times in all {
        rows.push(row(&[times.name], ratios.map(|(_, ratio, ..)| optional_figure(ratio(times)))));
    }
    let mean = |(_, ratio, most, _): (&str, Ratio, f64, f64)| {
        AtMost(most).judge(timing::geometric_mean(all.iter().filter_map(ratio)))
    };
    let worst = |(_, ratio, _, most): (&str, Ratio, f64, f64)| {
        AtMost(most).judge(all.iter().filter_map(ratio).reduce(f64::max))
    };
    rows.extend([row(&["Geometric mean"], ratios.map(mean)), row(&["Worst"], ratios.map(worst))]);
    print_table(&rows);
}
