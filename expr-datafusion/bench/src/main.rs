//! Times queries over 10 million rows in memory, with `formula(…)` and in DataFusion's own SQL.

use std::error::Error;
use std::sync::Arc;
use std::time::Instant;

use datafusion::arrow::array::{ArrayRef, AsArray, Float64Array, RecordBatch};
use datafusion::arrow::datatypes::Float64Type;
use datafusion::datasource::MemTable;
use datafusion::prelude::{SessionConfig, SessionContext};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const ROWS: usize = 10_000_000;
const ROUNDS: usize = 5;

/// A name, the arguments of `formula`, and the same in SQL, where a square is the faster product.
type Query = (&'static str, &'static str, &'static str);

const ARITHMETIC: [Query; 5] = [
    ("A product", "'a b', a, b", "a * b"),
    ("Kinetic energy", "'m v^2 / 2', a, b", "a * b * b / 2"),
    ("A cubic", "'((0.3 x - 1.2) x + 2.5) x + 4', a", "((0.3 * a - 1.2) * a + 2.5) * a + 4"),
    (
        "Van der Waals",
        "'8.314 t / (v - 0.04) - 3.6 / v^2', a, b",
        "8.314 * a / (b - 0.04) - 3.6 / (b * b)",
    ),
    (
        "A tariff",
        "'x < 1 ? x p : p + (x - 1) q', a, b, c",
        "CASE WHEN a < 1 THEN a * b ELSE b + (a - 1) * c END",
    ),
];

const FUNCTIONS: [Query; 6] = [
    ("Decibels", "'20 log10(u / r)', a, b", "20 * log10(a / b)"),
    ("A logistic curve", "'1 / (1 + exp(-k x))', a, b", "1 / (1 + exp(-a * b))"),
    ("Compound growth", "'p (1 + r)^t', a, b, c", "a * power(1 + b, c)"),
    ("A damped wave", "'a exp(-t / 4) sin(w t)', a, b, c", "a * exp(-b / 4) * sin(c * b)"),
    (
        "GELU",
        "'0.5 x (1 + tanh(0.7978845608 (x + 0.044715 x^3)))', a",
        "0.5 * a * (1 + tanh(0.7978845608 * (a + 0.044715 * a * a * a)))",
    ),
    (
        "A bearing",
        "'atan2(sin(d) cos(q), cos(p) sin(q) - sin(p) cos(q) cos(d))', a, b, c",
        "atan2(sin(a) * cos(b), cos(c) * sin(b) - sin(c) * cos(b) * cos(a))",
    ),
];

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let context = SessionContext::new_with_config(SessionConfig::new().with_target_partitions(1));
    context.register_udf(expr_datafusion::formula_udf());
    context.register_table("t", Arc::new(table(context.copied_config().batch_size())?))?;

    println!("| `SELECT sum(…)` of {ROWS} rows, ms | `formula` | SQL | `formula` ÷ SQL |");
    println!("|---|--:|--:|--:|");
    for (kind, queries) in [("Arithmetic", &ARITHMETIC[..]), ("Functions", &FUNCTIONS[..])] {
        let mut ratios = Vec::new();
        for (name, arguments, sql) in queries {
            let [ours, theirs] = race(&context, [&format!("formula({arguments})"), sql]).await?;
            println!("| {name} | {ours:.1} | {theirs:.1} | {:.2} |", ours / theirs);
            ratios.push(ours / theirs);
        }
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        let worst = ratios.into_iter().fold(0.0, f64::max);
        println!("| **{kind}** | | | {mean:.2}, at worst {worst:.2} |");
    }
    Ok(())
}

/// Three columns between 0.25 and 2.25, in no order that a branch predictor could learn.
fn table(batch_size: usize) -> Result<MemTable> {
    let mut state = 1u64;
    let mut draw = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        0.25 + (state >> 11) as f64 / (1u64 << 52) as f64
    };
    let mut batches = Vec::new();
    for start in (0..ROWS).step_by(batch_size) {
        let rows = start..ROWS.min(start + batch_size);
        batches.push(RecordBatch::try_from_iter(["a", "b", "c"].map(|name| {
            let column = Float64Array::from_iter_values(rows.clone().map(|_| draw()));
            (name, Arc::new(column) as ArrayRef)
        }))?);
    }
    Ok(MemTable::try_new(batches[0].schema(), vec![batches])?)
}

/// The best time of each expression in milliseconds, planning included. They take turns.
async fn race(context: &SessionContext, expressions: [&str; 2]) -> Result<[f64; 2]> {
    let (mut best, mut sums) = ([f64::INFINITY; 2], [0.0; 2]);
    for _ in 0..ROUNDS {
        for (turn, expression) in expressions.iter().enumerate() {
            let start = Instant::now();
            let frame = context.sql(&format!("SELECT sum({expression}) FROM t")).await?;
            sums[turn] = frame.collect().await?[0].column(0).as_primitive::<Float64Type>().value(0);
            best[turn] = best[turn].min(start.elapsed().as_secs_f64() * 1e3);
        }
    }
    if (sums[0] - sums[1]).abs() <= 1e-9 * sums[1].abs() {
        Ok(best)
    } else {
        Err(format!("{expressions:?} give {sums:?}").into())
    }
}
