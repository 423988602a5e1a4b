//! Prices that a shop's staff can change without a new build: formulas in a TOML file.
//!
//! ```text
//! cargo run --example config -- my-prices.toml
//! ```

use std::collections::BTreeMap;
use std::error::Error;
use std::process::ExitCode;

use exprforge::{Compiler, Formula, Limits};
use serde::Deserialize;

const INPUTS: [&str; 3] = ["weight", "distance", "value"];

#[derive(Deserialize)]
struct Config {
    #[serde(default)]
    constants: BTreeMap<String, f64>,
    formulas: BTreeMap<String, String>,
}

/// Compiles every formula at start-up, so that a mistake shows then and not at the first order.
fn load(text: &str) -> Result<Vec<(String, Formula)>, Box<dyn Error>> {
    let config: Config = toml::from_str(text)?;
    // An endless loop or a division by zero is an error, and not a hang or an infinite price.
    let mut compiler = Compiler::new().limits(Limits::untrusted()).checked(true);
    for (name, value) in &config.constants {
        compiler = compiler.constant(name, *value);
    }
    let mut prices = Vec::new();
    for (name, source) in config.formulas {
        let formula =
            compiler.compile(&source, &INPUTS).map_err(|error| format!("in `{name}`: {error}"))?;
        prices.push((name, formula));
    }
    Ok(prices)
}

fn quote() -> Result<(), Box<dyn Error>> {
    let prices = match std::env::args_os().nth(1) {
        Some(path) => load(&std::fs::read_to_string(path)?)?,
        None => load(include_str!("shipping.toml"))?,
    };
    for order @ [weight, distance, value] in [[0.4, 30.0, 25.0], [7.5, 420.0, 310.0]] {
        println!("{weight} kg over {distance} km, worth {value}:");
        for (name, formula) in &prices {
            println!("  {name:10} {:6.2}", formula.eval(&order)?);
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    match quote() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
