//! Integrates differential equations from a text file, and prints the solution as CSV.
//!
//! ```sh
//! cargo run --bin ode -- predators.txt 20
//! ```

use std::cell::OnceCell;
use std::error::Error;
use std::process::ExitCode;

use exprforge::{Compiler, EvalError, Formula};
use ode_solvers::{DVector, Dopri5, OutputType, System};

type Fallible<T> = Result<T, Box<dyn Error>>;

const ROWS: u32 = 20;
const TOLERANCE: f64 = 1e-9;

struct Model {
    names: Vec<String>,
    start: Vec<f64>,
    /// Its inputs are `t` and then the names.
    rates: Formula,
}

impl Model {
    /// `name' = formula` is an equation, and `name = formula` its first value or else a constant.
    fn read(text: &str) -> Fallible<Self> {
        let (mut values, mut equations) = (Vec::new(), Vec::new());
        for (number, line) in (1..).zip(text.lines().map(str::trim)) {
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let (name, formula) =
                line.split_once('=').ok_or(format!("line {number} has no `=`"))?;
            match name.trim().strip_suffix('\'') {
                Some(name) => equations.push((name, formula.trim())),
                None => values.push((name.trim(), exprforge::compile(formula, &[])?.eval(&[])?)),
            }
        }
        let (names, formulas): (Vec<&str>, Vec<&str>) = equations.into_iter().unzip();
        let first_value = |name: &&str| {
            let found = values.iter().find(|(known, _)| known == name);
            found.map(|(_, value)| *value).ok_or(format!("`{name}` needs a first value"))
        };
        let start = names.iter().map(first_value).collect::<Result<_, _>>()?;
        let constants = values.iter().filter(|(name, _)| !names.contains(name));
        let compiler =
            constants.fold(Compiler::new(), |it, (name, value)| it.constant(name, *value));
        let rates = compiler.compile_all(&formulas, &[&["t"], &names[..]].concat())?;
        Ok(Self { names: names.into_iter().map(String::from).collect(), start, rates })
    }

    /// The time and the state at even steps.
    fn solve(&self, end: f64) -> Fallible<Vec<(f64, DVector<f64>)>> {
        let mut rows = vec![(0.0, DVector::from_vec(self.start.clone()))];
        // One run for each row, because the solver's dense output extrapolates its last point.
        for row in 1..=ROWS {
            let (from, state) = rows[rows.len() - 1].clone();
            let (to, failure) = (end * f64::from(row) / f64::from(ROWS), OnceCell::new());
            let system = Rates(&self.rates, &failure);
            let mut solver = Dopri5::new(system, from, to, to - from, state, TOLERANCE, TOLERANCE);
            solver.set_output(OutputType::Sparse);
            let outcome = solver.integrate();
            failure.get().map_or(Ok(()), |error| Err(error.to_string()))?;
            outcome?;
            rows.push((to, solver.y_out().last().ok_or("the solver made no step")?.clone()));
        }
        Ok(rows)
    }
}

/// The solver has no place for an error, so the first one waits here.
struct Rates<'a>(&'a Formula, &'a OnceCell<EvalError>);

impl System<f64, DVector<f64>> for Rates<'_> {
    fn system(&self, t: f64, state: &DVector<f64>, rates: &mut DVector<f64>) {
        if let Err(error) =
            self.0.eval_into(&[&[t], state.as_slice()].concat(), rates.as_mut_slice())
        {
            self.1.get_or_init(|| error);
        }
    }

    fn solout(&mut self, _: f64, _: &DVector<f64>, _: &DVector<f64>) -> bool {
        self.1.get().is_some()
    }
}

fn run(arguments: &[String]) -> Fallible<()> {
    let [path, end] = arguments else { return Err("usage: ode FILE END_TIME".into()) };
    let model =
        Model::read(&std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?)?;
    let end = end.parse().ok().filter(|end: &f64| end.is_normal() && *end > 0.0);
    let rows = model.solve(end.ok_or("the end time must be a positive number")?)?;
    println!("t,{}", model.names.join(","));
    for (t, state) in rows {
        println!("{t:.3}{}", state.iter().map(|value| format!(",{value:.6}")).collect::<String>());
    }
    Ok(())
}

fn main() -> ExitCode {
    let outcome = run(&std::env::args().skip(1).collect::<Vec<_>>());
    outcome
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[test]
fn the_predators_keep_their_invariant() {
    let rows = Model::read(include_str!("../../predators.txt")).unwrap().solve(20.0).unwrap();
    let invariant = |u: &DVector<f64>| 0.1 * u[0] - 0.4 * u[0].ln() + 0.4 * u[1] - 1.1 * u[1].ln();
    assert!(rows.len() >= 20 && rows.iter().any(|(_, state)| state[0] < 2.0));
    assert!(rows.iter().all(|(_, state)| (invariant(state) - invariant(&rows[0].1)).abs() < 1e-6));
}
