//! `Backend::Auto` against the better fixed backend: compile, evaluate N times, drop.

use std::hint::black_box;

use exprforge::{Backend, Compiler};

use super::file::File;
use super::inputs::{Case, SCALAR_ROWS};
use crate::Fallible;
use crate::engines::exprforge::evaluate_rows;
use crate::options::Options;
use crate::report::{Bound, figure, optional_figure, print_table, row};
use crate::timing::{geometric_mean, race};

const TARGET: Bound = Bound::AtMost(2.2);
/// Ten million evaluations of every formula would take an hour.
const DEFAULT_SAMPLE: usize = 6;
/// Runs of more evaluations than this are long enough to need only two rounds.
const LONG_RUN: usize = 100_000;

/// The values of N. The worst one is just after the switch, so they are dense where that may be.
fn evaluation_counts() -> Vec<usize> {
    let dense = (16..=40).map(|step| 10_f64.powf(f64::from(step) / 8.0).round() as usize);
    [1, 3, 10, 30]
        .into_iter()
        .chain(dense)
        .chain([200_000, 400_000, 1_000_000, 10_000_000])
        .collect()
}

pub fn run(files: &[File], options: &Options) -> Fallible {
    println!("## Compiling, then evaluating N times: Auto ÷ the better fixed backend\n");
    let counts = evaluation_counts();
    let mut rows = vec![row(&["N"], [])];
    rows.extend(counts.iter().map(|count| vec![count.to_string()]));
    rows.push(vec![format!("Worst geometric mean, target {TARGET}")]);
    rows.push(vec!["Worst single formula".into()]);
    for file in files {
        let cases: Vec<Case<'_>> =
            file.sample(options.sample.or(Some(DEFAULT_SAMPLE))).map(Case::new).collect();
        let mut column = vec![format!("{} ({} formulas)", file.name, cases.len())];
        let (mut means, mut singles) = (Vec::new(), Vec::new());
        for &count in &counts {
            let measure = |case: &Case<'_>| measure(case, count, options.rounds);
            let times: Vec<Times> = cases.iter().map(measure).collect::<Fallible<_>>()?;
            let ratios = times.iter().map(|times| times.auto / times.best_fixed);
            let mean = geometric_mean(ratios.clone());
            let micros = geometric_mean(times.iter().map(|times| times.auto * 1e6));
            column.push(format!("{} ({} µs)", optional_figure(mean), optional_figure(micros)));
            means.extend(mean);
            singles.extend(ratios);
        }
        column.push(TARGET.judge(means.into_iter().reduce(f64::max)));
        column.push(figure(singles.into_iter().fold(0.0, f64::max)));
        rows.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
    }
    print_table(&rows);
    Ok(())
}

/// In seconds.
struct Times {
    auto: f64,
    best_fixed: f64,
}

fn measure(case: &Case<'_>, count: usize, rounds: usize) -> Fallible<Times> {
    let compilers = [Backend::Auto, Backend::Interpreter, Backend::Jit]
        .map(|backend| Compiler::new().backend(backend));
    let (text, inputs) = (&case.formula.text, &case.formula.inputs);
    for compiler in &compilers {
        compiler.compile(text, inputs)?;
    }
    let mut out = [0.0; SCALAR_ROWS];
    let rounds = if count > LONG_RUN { rounds.min(2) } else { rounds };
    let seconds = race(compilers.len(), rounds, |job| {
        let formula = compilers[job].compile(black_box(text), inputs).expect("it compiled before");
        for done in (0..count).step_by(SCALAR_ROWS) {
            let rows = &case.rows[..SCALAR_ROWS.min(count - done)];
            evaluate_rows(&formula, inputs.len(), rows, black_box(&mut out));
        }
    });
    Ok(Times { auto: seconds[0], best_fixed: seconds[1].min(seconds[2]) })
}
