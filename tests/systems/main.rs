//! Large systems: sparse Jacobians, long formulas in the JIT, and what derivatives may cost.

#![cfg(feature = "runtime")]

#[path = "../common/mod.rs"]
mod common;
mod heap;
mod limits;
mod long;
mod modes;
mod sparse;

use exprforge::{Formula, Value};

fn names(count: usize) -> Vec<String> {
    (0..count).map(|at| format!("u{at}")).collect()
}

fn borrowed(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}

/// Numbers from 0.5 to 1.5 in no simple order.
fn state(count: usize) -> Vec<f64> {
    (1..=count).map(|at| 0.5 + (at as f64 * 0.618_034).fract()).collect()
}

/// Every number that a formula gives, unless it fails.
fn outputs(formula: &Formula, inputs: &[f64]) -> Option<Vec<f64>> {
    let results = formula.evaluation().inputs(inputs).results().ok()?;
    let numbers = results.into_iter().flat_map(|result| match result {
        Value::Scalar(number) => vec![number],
        Value::Vector(numbers) => numbers,
        _ => Vec::new(),
    });
    Some(numbers.collect())
}
