//! The cases in `values.jsonl`, which are model-written after public bug reports on other tools.
//!
//! | Field | Meaning |
//! |---|---|
//! | `at` | The inputs |
//! | `by` | The case is the derivative by this name |
//! | `f32`, `degrees` | Settings |
//! | `want` | The value, with no warning; with `exact` to the last bit, and with `or_nan` also NaN |
//! | `says` | A diagnostic has this text in it |
//! | `meant` | The value after all fixes; with `or_no_fix`, a diagnostic without a fix passes too |

use exprforge::{Compiler, Real};
use serde_json::Value as Json;

use crate::common::assert_none;
use crate::engines::results;
use crate::fixes::{diagnostics, fixed};

fn check<T: Real + Copy>(case: &Json, tolerance: f64) -> Result<(), String> {
    let inputs = case["at"].as_object().unwrap();
    let names: Vec<&str> = inputs.keys().map(String::as_str).collect();
    let row: Vec<f64> = inputs.values().map(|input| input.as_f64().unwrap()).collect();
    let compiler = Compiler::<T>::new().degrees(case["degrees"] == true);
    let source = case["src"].as_str().unwrap();
    let found = diagnostics(&compiler.compile(source, &names));
    if let Some(words) = case["says"].as_str() {
        let said: String = found.iter().map(|diagnostic| format!("{diagnostic:#}")).collect();
        let is_said =
            found.iter().any(|it| [it.message(), it.help().unwrap_or("")].concat().contains(words));
        return if is_said { Ok(()) } else { Err(said) };
    }
    let (source, want) = match (fixed(&compiler, source, &names), case.get("meant")) {
        (_, None) if !found.is_empty() => return Err(format!("{found:?}")),
        (_, None) => (source.to_owned(), &case["want"]),
        (Ok(text), Some(meant)) => (text, meant),
        (Err(_), Some(_)) if case["or_no_fix"] == true => return Ok(()),
        (Err(why), Some(_)) => return Err(why),
    };
    let want = want.as_f64().unwrap_or(f64::NAN);
    let tolerance = if case["exact"] == true { 0.0 } else { tolerance };
    let make = |compiler: &Compiler<T>| {
        let formula = compiler.compile(&source, &names).unwrap();
        case["by"].as_str().map_or(formula.clone(), |name| formula.derivative(name).unwrap())
    };
    for (engine, got) in results(&compiler, make, &[row]) {
        let may_be_nan = want.is_nan() || case["or_nan"] == true;
        if !((got[0] - want).abs() <= tolerance * want.abs() || may_be_nan && got[0].is_nan()) {
            return Err(format!("{source} is {} in {engine}", got[0]));
        }
    }
    Ok(())
}

#[test]
fn every_case_passes_in_every_engine() {
    let cases =
        include_str!("values.jsonl").lines().map(|line| serde_json::from_str(line).unwrap());
    let failure = |case: Json| {
        let outcome = if case["f32"] == true {
            check::<f32>(&case, 1e-5)
        } else {
            check::<f64>(&case, 1e-12)
        };
        outcome.err().map(|why| format!("{case}\n  {why}"))
    };
    assert_none(&cases.filter_map(failure).collect::<Vec<_>>());
}
