//! Fits a model that is typed on the command line to a CSV file, by Levenberg–Marquardt.
//!
//! The last column is what the model predicts. It may use the others by their headings.
//!
//! ```sh
//! cargo run --bin fit -- decay.csv 'a exp(-k t) + c' a=1 k=1 c=0
//! ```

use std::error::Error;
use std::process::ExitCode;

use exprforge::{Formula, Input};
use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

type Fallible<T> = Result<T, Box<dyn Error>>;

struct Fit {
    /// Its inputs are the parameters, and then the columns.
    model: Formula,
    /// The model's derivative by each parameter.
    slopes: Formula,
    parameters: DVector<f64>,
    columns: Vec<Vec<f64>>,
    measured: DVector<f64>,
}

impl Fit {
    fn new(csv: &str, model: &str, guesses: &[(&str, f64)]) -> Fallible<Self> {
        let mut lines = csv.lines();
        let mut headings: Vec<&str> =
            lines.next().unwrap_or_default().split(',').map(str::trim).collect();
        let mut columns = vec![Vec::new(); headings.len()];
        for (number, line) in (2..).zip(lines).filter(|(_, line)| !line.trim().is_empty()) {
            let row: Option<Vec<f64>> =
                line.split(',').map(|cell| cell.trim().parse().ok()).collect();
            let row = row.filter(|row| row.len() == columns.len());
            let row = row.ok_or(format!("line {number} needs {} numbers", columns.len()))?;
            columns.iter_mut().zip(row).for_each(|(column, cell)| column.push(cell));
        }
        let (_, measured) = headings.pop().zip(columns.pop()).ok_or("there are no columns")?;
        if guesses.is_empty() || measured.len() < guesses.len() {
            return Err("a fit needs a parameter, and a row of data for each parameter".into());
        }
        let (names, first): (Vec<&str>, Vec<f64>) = guesses.iter().copied().unzip();
        let model = exprforge::compile(model, &[&names[..], &headings].concat())?;
        let slopes = model.jacobian(&names)?;
        Ok(Self { model, slopes, parameters: first.into(), columns, measured: measured.into() })
    }

    fn inputs(&self) -> Vec<Input<'_, f64>> {
        let parameters = self.parameters.iter().map(|value| Input::Scalar(*value));
        parameters.chain(self.columns.iter().map(|column| Input::Column(column))).collect()
    }

    /// The best parameters, and the root of the mean squared residual.
    fn solve(self) -> Fallible<(DVector<f64>, f64)> {
        let (fit, report) = LevenbergMarquardt::new().minimize(self);
        if !report.termination.was_successful() {
            fit.model.eval_batch(&fit.inputs(), &mut vec![0.0; fit.measured.len()])?;
            return Err(format!("the fit failed: {:?}", report.termination).into());
        }
        Ok((fit.parameters, (2.0 * report.objective_function / fit.measured.len() as f64).sqrt()))
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Fit {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.parameters.copy_from(parameters);
    }

    fn params(&self) -> DVector<f64> {
        self.parameters.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let mut predicted = DVector::zeros(self.measured.len());
        self.model.eval_batch(&self.inputs(), predicted.as_mut_slice()).ok()?;
        Some(predicted - &self.measured)
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let rows = self.measured.len();
        let mut jacobian = DMatrix::zeros(rows, self.parameters.len());
        let mut columns: Vec<&mut [f64]> = jacobian.as_mut_slice().chunks_mut(rows).collect();
        self.slopes.eval_batch_into(&self.inputs(), &mut columns).ok()?;
        Some(jacobian)
    }
}

fn guess(argument: &str) -> Result<(&str, f64), String> {
    let guess =
        argument.split_once('=').and_then(|(name, value)| Some((name, value.parse().ok()?)));
    guess.ok_or(format!("expected a first guess such as `a=1`, not `{argument}`"))
}

fn run(arguments: &[String]) -> Fallible<()> {
    let [path, model, guesses @ ..] = arguments else {
        return Err("usage: fit FILE MODEL NAME=GUESS...".into());
    };
    let guesses = guesses.iter().map(|argument| guess(argument)).collect::<Result<Vec<_>, _>>()?;
    let csv = std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?;
    let fit = Fit::new(&csv, model, &guesses)?;
    println!("slopes: {}", fit.slopes);
    let (best, residual) = fit.solve()?;
    for ((name, _), value) in guesses.iter().zip(&best) {
        println!("{name} = {value:.4}");
    }
    println!("residual: {residual:.4}");
    Ok(())
}

fn main() -> ExitCode {
    let outcome = run(&std::env::args().skip(1).collect::<Vec<_>>());
    outcome
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

/// The data is `2.5 exp(-1.3 t) + 0.5`, with noise of 0.01.
#[test]
fn it_finds_the_decay() {
    let guesses = [("a", 1.0), ("k", 1.0), ("c", 0.0)];
    let fit = Fit::new(include_str!("../../decay.csv"), "a exp(-k t) + c", &guesses).unwrap();
    let (best, residual) = fit.solve().unwrap();
    assert!(
        best.iter().zip([2.5, 1.3, 0.5]).all(|(got, want)| (got - want).abs() < 0.05),
        "{best}"
    );
    assert!(residual < 0.02);
}
