//! An analysis step as the mvme data acquisition package runs them: a script over arrays in which a
//! channel that did not fire holds the invalid value.

use std::error::Error;

use exprforge::mvme::{is_invalid, make_invalid};
use exprforge::{Compiler, Symbols};

const STEP: &str = "
    var gain[4] := { 0.5, 0.52, 0.49, 0.51 };  // keV for each count
    var threshold := 20;

    hits := 0;
    deposit := 0;
    for (var channel := 0; channel < amplitude[]; channel += 1) {
        if (is_valid(amplitude[channel]) and amplitude[channel] > threshold) {
            energy[channel] := gain[channel] * amplitude[channel];
            hits += 1;
        } else {
            energy[channel] := make_invalid();
        }
        # One invalid element would make sum(energy) NaN.
        deposit += valid_or(energy[channel], 0);
    }
    if (hits = 0) { deposit := make_invalid(); }  /* `=` compares */
";

fn show(value: f64) -> String {
    if is_invalid(value) { "-".into() } else { format!("{value:.1}") }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arrays = Symbols::new();
    let amplitude = arrays.add_read_only("amplitude", Vec::new())?;
    let energy = arrays.add("energy", Vec::new())?;
    let step = Compiler::new().mvme().symbols(&arrays).compile(STEP, &["hits", "deposit"])?;

    let silent = make_invalid();
    let events = [[812.0, silent, 1430.0, 12.0], [silent, 2048.0, silent, silent], [silent; 4]];
    println!("hits  deposit  energies");
    for event in &events {
        let (mut totals, mut energies) = ([0.0; 2], [0.0; 4]);
        // The arrays are lent, not copied.
        step.evaluation()
            .inputs_mut(&mut totals)
            .vector(amplitude, event)
            .vector_mut(energy, &mut energies)
            .eval()?;
        let [hits, deposit] = totals;
        println!("{hits:4}  {:>7}  {}", show(deposit), energies.map(show).join(" "));
    }
    Ok(())
}
