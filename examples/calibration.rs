//! A sensor's calibration as a script, which calls the host's functions and keeps state between runs.

use std::error::Error;

use exprforge::{Compiler, Function, Symbols};

const SCRIPT: &str = "
    var volts := median(counts) * full_scale / 4095;
    var celsius := curve(volts) + offset('probe A');
    smoothed := readings == 0 ? celsius : smoothed + 0.25 * (celsius - smoothed);
    readings += 1;
    celsius
";

/// Volts and degrees Celsius, from the sensor's data sheet.
const CURVE: [(f64, f64); 4] = [(0.1, -40.0), (0.5, 0.0), (0.76, 25.0), (1.75, 125.0)];

/// An error from a host function fails the evaluation, at the place of the call.
fn curve(volts: f64) -> Result<f64, String> {
    let segment = CURVE.array_windows().find(|[low, high]| (low.0..=high.0).contains(&volts));
    let [low, high] = segment.ok_or_else(|| format!("{volts:.2} V is off the sensor's curve"))?;
    Ok(low.1 + (high.1 - low.1) * (volts - low.0) / (high.0 - low.0))
}

fn median(samples: &[f64]) -> f64 {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() / 2).copied().unwrap_or(f64::NAN)
}

fn offset(probe: &str) -> Result<f64, String> {
    match probe {
        "probe A" => Ok(-0.3),
        "probe B" => Ok(0.15),
        _ => Err(format!("{probe} has not been calibrated")),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut state = Symbols::new();
    let counts = state.add_read_only("counts", Vec::new())?;
    let smoothed = state.add("smoothed", 0.0)?;
    state.add("readings", 0.0)?;

    let script = Compiler::new()
        .constant("full_scale", 3.3)
        .function("curve", curve)
        .function("median", Function::typed(median))
        .function("offset", Function::typed(offset))
        .symbols(&state)
        .compile(SCRIPT, &[])?;

    // The second burst has a spike, and the third is from a broken wire.
    let bursts =
        [[901.0, 903.0, 899.0], [930.0, 4095.0, 934.0], [4095.0; 3], [960.0, 958.0, 961.0]];
    for burst in &bursts {
        match script.evaluation().vector(counts, burst).symbols_mut(&mut state).eval() {
            Ok(celsius) => {
                let smoothed = state.scalar(smoothed).ok_or("`smoothed` is a scalar")?;
                println!("{celsius:.2} °C, smoothed {smoothed:.2} °C");
            }
            Err(error) => println!("rejected: {error}"),
        }
    }
    Ok(())
}
