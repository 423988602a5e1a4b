//! The `systems` command: right-hand sides of differential equations, and gradients.

mod equations;
mod gradients;
mod rates;

use crate::Fallible;
use crate::options::Options;

/// With few problems, it can afford more rounds than a file of formulas.
const ROUNDS_FACTOR: usize = 10;

pub fn run(options: &Options) -> Fallible {
    options.expect_parts(&["rates", "gradients", "building"])?;
    if options.wants_part("rates") {
        rates::run(options)?;
    }
    if options.wants_part("gradients") {
        gradients::evaluating(options)?;
    }
    if options.wants_part("building") {
        gradients::building(options)?;
    }
    Ok(())
}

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
