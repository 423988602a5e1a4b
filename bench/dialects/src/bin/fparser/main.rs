//! Compares `Dialect::FParser4` with the system's fparser, without `Optimize()`, on random formulas.
//!
//! It fails if a difference has none of the causes that the manual lists.

mod explain;
mod generate;
mod run;

use std::collections::BTreeMap;
use std::error::Error;

use explain::{Cause, Finding, explain, refusal};
use generate::Formula;
use run::Outcome;

const TOLERANCE: f64 = 1e-9;

fn main() -> Result<(), Box<dyn Error>> {
    let count: u64 = std::env::args().nth(1).map_or(Ok(200_000), |count| count.parse())?;
    let (mut values, mut failures, mut refused) = (0, 0, 0);
    let mut causes: BTreeMap<Cause, Vec<String>> = BTreeMap::new();
    for seed in 0..count {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (formula, context) = (Formula::new(rng), generate::context(rng));
        let text = formula.to_string();

        let damaged = generate::damaged(rng, &text);
        match [context.ours(&damaged), context.theirs(&damaged)].map(|it| it == Outcome::Refused) {
            [true, true] => refused += 1,
            [false, false] => {}
            _ => causes.entry(refusal(&damaged, context.clone())).or_default().push(damaged),
        }

        let (ours, theirs) = (context.ours(&text), context.theirs(&text));
        match ours {
            Outcome::Value(_) if ours.is_near(theirs, TOLERANCE) => values += 1,
            Outcome::Failed(_) if ours == theirs => failures += 1,
            _ => {
                let findings = explain(formula, context);
                let gravest = findings.into_iter().min_by_key(|finding| finding.cause);
                let Finding { cause, example } =
                    gravest.unwrap_or(Finding { cause: Cause::Unexplained, example: text });
                causes.entry(cause).or_default().push(example);
            }
        }
    }

    println!("| Of {count} formulas | | Shortest example |\n|---|--:|---|");
    println!("| The same value within {TOLERANCE:e} | {values} | |");
    println!("| The same evaluation error | {failures} | |");
    for (cause, examples) in &mut causes {
        examples.sort_by_key(String::len);
        println!("| {} | {} | `{}` |", cause.description(), examples.len(), examples[0]);
    }
    println!("\nOf a damaged copy of each, both refuse {refused}.");
    match causes.get(&Cause::Unexplained) {
        Some(examples) => {
            examples.iter().for_each(|example| eprintln!("{example}"));
            Err(format!("{} differences are unexplained", examples.len()).into())
        }
        None => Ok(()),
    }
}
