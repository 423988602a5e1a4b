//! Compiling, evaluating and batches, as ratios of this checkout's time to an earlier commit's.

use std::hint::black_box;
use std::time::Instant;

const NAMES: [&str; 7] = ["a", "b", "c", "x", "y", "z", "w"];
const VALUES: [f64; 7] = [1.1, 2.2, 3.3, 2.123456, 3.123456, 4.123456, 5.123456];
const ROWS: usize = 1024;
const ROUNDS: usize = 25;

/// A job, and how often it runs in one timing.
type Job<'a> = (Box<dyn FnMut() + 'a>, u32);

/// The three jobs for one formula, with either version of the library.
macro_rules! jobs {
    ($library:ident, $text:expr, $column:expr) => {{
        let (text, column) = ($text, $column);
        $library::compile(text, &NAMES).ok().map(|formula| -> [Job; 3] {
            let (compiler, scalar, mut out) =
                ($library::Compiler::<f64>::new(), formula.clone(), vec![0.0; ROWS]);
            let inputs = [$library::Input::Column(column); 7];
            [
                (Box::new(move || drop(black_box(compiler.compile(black_box(text), &NAMES)))), 20),
                (Box::new(move || drop(black_box(scalar.eval(black_box(&VALUES))))), 500),
                (Box::new(move || drop(black_box(formula.eval_batch(&inputs, &mut out)))), 5),
            ]
        })
    }};
}

fn seconds((job, count): &mut Job) -> f64 {
    let start = Instant::now();
    (0..*count).for_each(|_| job());
    start.elapsed().as_secs_f64()
}

/// The ratio of the best times of two jobs that take turns.
fn ratio(mut current: Job, mut earlier: Job) -> f64 {
    let times = (0..ROUNDS).map(|_| (seconds(&mut current), seconds(&mut earlier)));
    let best =
        times.fold((f64::MAX, f64::MAX), |best, time| (best.0.min(time.0), best.1.min(time.1)));
    best.0 / best.1
}

fn main() -> std::io::Result<()> {
    let column: Vec<f64> = (0..ROWS).map(|row| 1.0 + row as f64 / 256.0).collect();
    println!("| Mean / worst | Compiling | One evaluation | A batch |\n|---|--:|--:|--:|");
    for path in std::env::args().skip(1) {
        let (text, mut ratios) = (
            String::from_utf8_lossy(&std::fs::read(&path)?).into_owned(),
            [const { Vec::new() }; 3],
        );
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            let Some((current, earlier)) =
                jobs!(current, line, &column[..]).zip(jobs!(earlier, line, &column[..]))
            else {
                continue;
            };
            for (ratios, (current, earlier)) in
                ratios.iter_mut().zip(current.into_iter().zip(earlier))
            {
                ratios.push(ratio(current, earlier));
            }
        }
        let count = ratios[0].len();
        let cells = ratios.map(|ratios| {
            let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / count as f64).exp();
            format!("{mean:.2} / {:.2}", ratios.iter().copied().fold(0.0, f64::max))
        });
        println!(
            "| {}, {count} formulas | {} |",
            path.rsplit('/').next().unwrap_or_default(),
            cells.join(" | ")
        );
    }
    Ok(())
}
