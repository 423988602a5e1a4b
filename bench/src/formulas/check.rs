//! The `check` command: values, without timing.

use corpus::Estimate;

use super::agreement::{Output, verify};
use super::file::File;
use super::inputs::{Case, SCALAR_ROWS};
use super::tables::{BATCH, SCALAR};
use crate::Fallible;
use crate::engines::{Contender, NotBuilt};
use crate::options::Options;
use crate::report::{print_table, row};

/// One line of the report: on how many formulas a comparison held, and on how many it was made.
#[derive(Clone, Copy, Default)]
struct Tally {
    passed: usize,
    tried: usize,
}

/// The comparisons of one file, by their labels.
#[derive(Default)]
struct Tallies(Vec<(String, Tally)>);

impl Tallies {
    fn record(&mut self, label: String, case: &Case<'_>, outcome: Result<(), String>) {
        if let Err(why) = &outcome {
            println!("- {label}: `{}` {why}", case.formula.text);
        }
        let known = self.0.iter().position(|(known, _)| *known == label);
        let position = known.unwrap_or_else(|| {
            self.0.push((label, Tally::default()));
            self.0.len() - 1
        });
        self.0[position].1.tried += 1;
        self.0[position].1.passed += usize::from(outcome.is_ok());
    }
}

pub fn run(options: &Options) -> Fallible {
    let mut failures = 0;
    for file in File::load_all(options, &corpus::every_file())? {
        println!("## {}\n", file.name);
        let mut tallies = Tallies::default();
        let (mut sharp, mut values) = (0, 0);
        for formula in file.sample(options.sample) {
            let case = Case::new(formula);
            let estimate = |row| formula.tree.estimate(row, f64::EPSILON);
            let expected: Vec<Estimate> = case.rows.iter().map(estimate).collect();
            check_formula(&case, &expected, &mut tallies);
            sharp += expected.iter().filter(|estimate| estimate.is_sharp()).count();
            values += expected.len();
        }
        let mut rows = vec![row(&["Comparison", "Formulas that agree"], [])];
        for (label, Tally { passed, tried }) in tallies.0 {
            rows.push(row(&[&label], [format!("{passed} of {tried}")]));
            failures += tried - passed;
        }
        print_table(&rows);
        println!("The `f64` tolerance is below 1e-6 for {sharp} of {values} values.\n");
        failures += file.skipped;
    }
    if failures > 0 {
        return Err(format!("{failures} comparisons failed or could not be made").into());
    }
    Ok(())
}

fn check_formula(case: &Case<'_>, expected: &[Estimate], tallies: &mut Tallies) {
    let scalar_values = |name: &str| {
        let contender = SCALAR.contenders.iter().find(|contender| contender.name == name)?;
        Some(Output::new(SCALAR_ROWS).values(&mut (contender.prepare)(case).ok()?))
    };
    let (exprtk, interpreter) = (scalar_values("ExprTk"), scalar_values("Interpreter"));
    if cfg!(feature = "exprtk") && exprtk.is_none() {
        println!("ExprTk does not compile `{}`.\n", case.formula.text);
    }
    for table in [&SCALAR, &BATCH] {
        let mut out = Output::new(table.rows);
        for Contender { name, prepare, .. } in table.contenders.iter().filter(|c| c.is_ours) {
            let values = match prepare(case) {
                Ok(mut work) => verify(case, &mut work, &mut out),
                Err(why) if why.is::<NotBuilt>() => continue,
                Err(why) => Err(why.to_string()),
            };
            let outcome = values.as_ref().map(|_| ()).map_err(String::clone);
            tallies.record(format!("{name} against plain Rust"), case, outcome);
            let Ok(values) = values else { continue };
            if let Some(exprtk) = exprtk.as_ref().filter(|_| !name.contains("f32")) {
                // Each of the two may be off by the whole tolerance.
                let outcome = compare(&values, exprtk, |index, ours, theirs| {
                    Estimate { value: theirs, error: 2.0 * expected[index].error }.admits(ours)
                });
                tallies.record(format!("{name} against ExprTk"), case, outcome);
            }
            let is_exact = table.key == SCALAR.key && *name != "Interpreter";
            if let Some(interpreter) = interpreter.as_ref().filter(|_| is_exact) {
                let outcome = compare(&values, interpreter, |_, ours, theirs| {
                    ours.to_bits() == theirs.to_bits() || (ours.is_nan() && theirs.is_nan())
                });
                tallies.record(format!("{name} against the interpreter's bits"), case, outcome);
            }
        }
    }
}

fn compare(
    ours: &[f64],
    theirs: &[f64],
    agree: impl Fn(usize, f64, f64) -> bool,
) -> Result<(), String> {
    match (0..theirs.len()).find(|&index| !agree(index, ours[index], theirs[index])) {
        Some(index) => Err(format!("gives {} for {} in row {index}", ours[index], theirs[index])),
        None => Ok(()),
    }
}
