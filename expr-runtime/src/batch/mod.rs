//! Evaluating a formula over columns.

use alloc::format;
use alloc::vec::Vec;

use expr_core::Real;
use expr_core::eval::{EvalError, EvalErrorKind};

use crate::evaluation::Evaluation;
use crate::formula::Formula;

/// The values of one input of a batch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Input<'a, T = f64> {
    /// The same value in every row.
    Scalar(T),
    /// One value for each row.
    Column(&'a [T]),
}

impl<T: Real> Formula<T> {
    /// Evaluates the formula once for each element of `out`. What it assigns to its inputs is
    /// private to the row.
    ///
    /// ```
    /// use exprforge::Input;
    ///
    /// let f = exprforge::compile("a x^2", &["a", "x"])?;
    /// let mut out = [0.0; 3];
    /// f.eval_batch(&[Input::Scalar(2.0), Input::Column(&[1.0, 2.0, 3.0])], &mut out)?;
    /// assert_eq!(out, [2.0, 8.0, 18.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If a column is not as long as `out`, and as for [`eval`](Self::eval). The error has the first
    /// row that failed, and `out` has the results of the rows before it.
    pub fn eval_batch(&self, inputs: &[Input<'_, T>], out: &mut [T]) -> Result<(), EvalError> {
        self.evaluation().eval_batch(inputs, out)
    }
}

impl<T: Real> Evaluation<'_, T> {
    /// As [`Formula::eval_batch`], with the variables that were lent. What a row assigns to those is
    /// seen by the next row.
    ///
    /// # Errors
    /// As for [`Formula::eval_batch`] and [`Evaluation::eval`].
    pub fn eval_batch(mut self, inputs: &[Input<'_, T>], out: &mut [T]) -> Result<(), EvalError> {
        let compiled = self.compiled;
        compiled.check_arity(inputs.len())?;
        for (input, name) in inputs.iter().zip(compiled.text.inputs.iter()) {
            if let Input::Column(column) = input
                && column.len() != out.len()
            {
                let message = format!(
                    "the column `{name}` has {} rows, but the output has {}",
                    column.len(),
                    out.len()
                );
                return Err(EvalError::described(EvalErrorKind::ColumnLength, message));
            }
        }
        let mut scalars: Vec<T> =
            inputs.iter().map(|_| T::from_f64(0.0)).chain(self.table_scalars()?).collect();
        let outcome = out.iter_mut().enumerate().try_for_each(|(row, result)| {
            for (scalar, input) in scalars.iter_mut().zip(inputs) {
                scalar.clone_from(match input {
                    Input::Scalar(number) => number,
                    Input::Column(column) => &column[row],
                });
            }
            let outcome = self
                .interrupt
                .check()
                .and_then(|()| compiled.run(&mut scalars, &mut self.lent, &self.interrupt, None));
            outcome.map(|number| *result = number).map_err(|error| error.in_row(row))
        });
        self.scatter(&scalars);
        outcome
    }
}
