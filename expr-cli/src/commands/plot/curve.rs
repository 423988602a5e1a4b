//! A formula's values along the horizontal axis, from the batch engine.

use exprforge::{EvalError, EvalErrorKind, Input};

use super::axis::Axis;
use crate::console;
use crate::failure::{Failure, Problem, Status};
use crate::notation::Notation;
use crate::program::Program;

/// Several for each pixel, and even, so that the middle of the range is a sample.
const INTERVALS: u32 = 2000;

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

pub struct Curve<'a> {
    program: Program<'a>,
    variable: &'a str,
    /// Evenly spaced. `y` is NaN where the formula fails.
    pub samples: Vec<Point>,
}

impl<'a> Curve<'a> {
    /// Samples a formula, and warns if it fails somewhere or has nothing to draw.
    pub fn sample(program: Program<'a>, variable: &'a str, axis: Axis) -> Result<Self, Failure> {
        let mut curve = Self { program, variable, samples: Vec::new() };
        let xs: Vec<f64> =
            (0..=INTERVALS).map(|i| axis.at(f64::from(i) / f64::from(INTERVALS))).collect();
        let (mut failures, mut first) = (0, None);
        curve.samples = curve.evaluate(&xs, |x, error| {
            failures += 1;
            first.get_or_insert_with(|| curve.problem(x, error));
        })?;
        if let Some(mut problem) = first {
            problem.help.push(format!("{failures} of {} points fail, and are left out", xs.len()));
            console::warn(&problem);
        } else if !curve.samples.iter().any(|point| point.y.is_finite()) {
            let snippet = curve.program.snippet;
            let problem = Problem::new("the formula has no finite value in the range");
            console::warn(&problem.at(snippet, 0..snippet.text().len()));
        }
        Ok(curve)
    }

    pub fn points(&self, xs: &[f64]) -> Result<Vec<Point>, Failure> {
        self.evaluate(xs, |_, _| {})
    }

    /// A batch ends at the first row that fails, so another starts after it.
    fn evaluate(
        &self,
        xs: &[f64],
        mut on_failure: impl FnMut(f64, &EvalError),
    ) -> Result<Vec<Point>, Failure> {
        let Program { formula, inputs, table, .. } = &self.program;
        let (mut ys, mut start) = (vec![f64::NAN; xs.len()], 0);
        while start < xs.len() {
            let input = |(name, value): (&str, &f64)| {
                if name == self.variable {
                    Input::Column(&xs[start..])
                } else {
                    Input::Scalar(*value)
                }
            };
            let columns: Vec<Input<'_>> = formula.inputs().zip(inputs).map(input).collect();
            let outcome =
                formula.evaluation().symbols(table).eval_batch(&columns, &mut ys[start..]);
            let Err(error) = outcome else { break };
            let row = start + error.row().unwrap_or(0);
            // To run into such a limit at every point could take hours.
            if matches!(error.kind(), EvalErrorKind::WorkLimit | EvalErrorKind::MemoryLimit) {
                return Err(Failure::new(Status::Evaluation, self.problem(xs[row], &error)));
            }
            on_failure(xs[row], &error);
            (ys[row], start) = (f64::NAN, row + 1);
        }
        Ok(xs.iter().zip(ys).map(|(&x, y)| Point { x, y }).collect())
    }

    fn problem(&self, x: f64, error: &EvalError) -> Problem {
        let problem = self.program.problem(error);
        let x = Notation::PLAIN.number(x);
        Problem { message: format!("at {} = {x}: {}", self.variable, problem.message), ..problem }
    }
}
