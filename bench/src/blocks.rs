//! Short batches, as audio hosts have them: each length beside the next multiple of 64.

use std::hint::black_box;

use exprforge::{Backend, Compiler, Input, Real};

use crate::Fallible;
use crate::options::Options;
use crate::report::{Bound, figure, print_table, row};
use crate::timing::{geometric_mean, race, time};

const TARGET: Bound = Bound::AtMost(1.2);
const STEP: usize = 64;
const LONGEST: usize = 3 * STEP;
/// The batches of one timing, which then takes far longer than reading the clock.
const CALLS: usize = 30;
/// The lengths whose times are shown.
const SHOWN: [usize; 5] = [1, 16, 48, 63, 64];

const FORMULAS: [&str; 8] = [
    "a x + y",
    "((((x a + 0.1) x + 0.2) x + 0.3) x + y) / (1 + abs(x) + y^2) - min(x, y) max(a, y)",
    "tanh(a x)",
    "exp(-x / 4) sin(6.28 y)",
    "x^y + log(x)",
    "sin(x) + exp(y) + log(x)",
    "x > 0.5 ? exp(y) : a y",
    "var n := 0; while (x < 9) { x *= 2 + a; n += 1 }; n",
];

pub fn run(options: &Options) -> Fallible {
    let shown = SHOWN.map(|rows| format!("{rows} rows, ns"));
    let last = ["Mean ratio".into(), format!("Worst ratio, {TARGET}"), "At".into()];
    let mut table = vec![row(&["Formula", "Type", "Machine code"], shown.into_iter().chain(last))];
    for source in FORMULAS {
        for (backend, has_code) in [(Backend::Auto, "yes"), (Backend::Interpreter, "no")] {
            let quoted = format!("`{source}`");
            table.push(row(&[&quoted, "f64", has_code], cells::<f64>(source, backend, options)?));
            table.push(row(&[&quoted, "f32", has_code], cells::<f32>(source, backend, options)?));
        }
    }
    println!("Batches of 1 to {LONGEST} rows, ÷ the next multiple of {STEP}\n");
    print_table(&table);
    Ok(())
}

fn cells<T: Real + Copy>(
    source: &str,
    backend: Backend,
    options: &Options,
) -> Fallible<Vec<String>> {
    let formula = Compiler::<T>::new().backend(backend).compile(source, &["a", "x", "y"])?;
    let column = |step: usize| -> Vec<T> {
        (0..LONGEST).map(|row| T::from_f64(0.1 + (row * step % 67) as f64 / 67.0)).collect()
    };
    let (x, y, mut out) = (column(29), column(11), column(0));
    let inputs = |rows: usize| {
        [Input::Scalar(T::from_f64(0.7)), Input::Column(&x[..rows]), Input::Column(&y[..rows])]
    };
    let mut prepared = formula.prepare_batch(&inputs(0), 1, &[])?;
    let mut run = |rows: usize| {
        let outcome = prepared.eval_batch(black_box(&inputs(rows)), &mut out[..rows]);
        outcome.expect("the formulas cannot fail");
    };
    let seconds = race(SHOWN.len(), options.rounds, |job| run(SHOWN[job]));
    // The two lengths are timed within microseconds of each other, so a slow spell hits both.
    let mut timed = |rows: usize| time(|| (0..CALLS).for_each(|_| run(rows)));
    let median_ratio = |rows: usize| {
        let pair = |_| timed(rows) / timed(rows.next_multiple_of(STEP));
        let mut ratios: Vec<f64> = (0..3 * options.rounds).map(pair).collect();
        ratios.sort_by(f64::total_cmp);
        ratios[ratios.len() / 2]
    };
    let ratios: Vec<f64> = (1..=LONGEST).map(median_ratio).collect();
    let (at, worst) = (1..).zip(&ratios).max_by(|a, b| a.1.total_cmp(b.1)).ok_or("no lengths")?;
    let mean = geometric_mean(ratios.iter().copied()).map(figure).unwrap_or_default();
    let last = [mean, TARGET.judge(Some(*worst)), format!("{at} rows")];
    Ok(seconds.iter().map(|seconds| figure(1e9 * seconds)).chain(last).collect())
}
