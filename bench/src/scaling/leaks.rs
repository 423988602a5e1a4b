//! Resident memory while many JIT formulas come and go.

use std::fs;

use exprforge::{Backend, Compiler};

use crate::Fallible;
use crate::report::{Bound, print_table, row};

const CHECKPOINTS: [u32; 5] = [1_000, 10_000, 25_000, 50_000, 100_000];
/// In KiB from the first checkpoint to the last: about ten bytes a formula.
const TARGET: Bound = Bound::AtMost(1024.0);

pub fn run() -> Fallible {
    println!("## Compiling, evaluating and dropping JIT formulas\n");
    if resident_kibibytes().is_none() {
        println!("Skipped: this needs Linux's `/proc`.\n");
        return Ok(());
    }
    let compiler = Compiler::new().backend(Backend::Jit);
    let mut resident = Vec::new();
    for count in 1..=CHECKPOINTS[CHECKPOINTS.len() - 1] {
        // Each is different, so that no cache could serve it.
        let formula = compiler.compile(&format!("x * y + {count}"), &["x", "y"])?;
        if formula.eval(&[2.0, 3.0])? != 6.0 + f64::from(count) {
            return Err(format!("formula {count} gives the wrong value").into());
        }
        if CHECKPOINTS.contains(&count) {
            resident.push(resident_kibibytes().ok_or("cannot read the resident size")?);
        }
    }
    let mut rows = vec![row(&["Formulas", "Resident, KiB"], [])];
    for (count, size) in CHECKPOINTS.iter().zip(&resident) {
        rows.push(vec![count.to_string(), size.to_string()]);
    }
    let growth = resident[resident.len() - 1] - resident[0];
    rows.push(vec![format!("Growth, {TARGET}"), TARGET.judge(Some(growth))]);
    print_table(&rows);
    crowd(&compiler)
}

/// Keeps many formulas at once, and then drops every second one, which splits mappings the most.
fn crowd(compiler: &Compiler) -> Fallible {
    const COUNT: usize = 140_000;
    const BYTES_TARGET: Bound = Bound::AtMost(3000.0);

    println!("## Keeping {COUNT} small JIT formulas\n");
    let resident = || resident_kibibytes().ok_or("cannot read the resident size");
    let mappings = || fs::read_to_string("/proc/self/maps").map(|maps| maps.lines().count());
    let (resident_before, mappings_before) = (resident()?, mappings()?);
    let compile = |count| compiler.compile(&format!("x * y + {count}"), &["x", "y"]);
    let formulas = (0..COUNT).map(compile).collect::<Result<Vec<_>, _>>()?;
    let bytes = (resident()? - resident_before) * 1024.0 / COUNT as f64;
    let _kept: Vec<_> = formulas.into_iter().step_by(2).collect();
    let added = mappings()?.saturating_sub(mappings_before);
    print_table(&[
        row(&["Measure", "Result"], []),
        vec![format!("Resident bytes a formula, {BYTES_TARGET}"), BYTES_TARGET.judge(Some(bytes))],
        vec!["New mappings after dropping every second one".into(), added.to_string()],
    ]);
    Ok(())
}

fn resident_kibibytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    line.split_whitespace().next()?.parse().ok()
}
