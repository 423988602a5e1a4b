//! Evaluating a formula over columns: on the batch engine, or row by row where that cannot run it.

#[cfg(feature = "rayon")]
mod parallel;

use alloc::format;

use expr_core::Number;
use expr_core::eval::{EvalError, EvalErrorKind};
use expr_core::number::ops;
use smallvec::SmallVec;

use crate::batch::Input;
use crate::evaluation::Evaluation;
use crate::formula::Formula;
use crate::machine::Results;
use crate::program::Program;
use crate::simd::isa::Isa;
use crate::simd::kernels::Kernels;

impl<T: Number> Formula<T> {
    /// Evaluates the formula once for each element of `out`. What it assigns to its inputs is
    /// private to the row.
    ///
    /// For `f64` and `f32`, a formula of scalars and conditionals runs on the processor's vector
    /// instructions. Arithmetic gives the same bits as [`eval`](Self::eval), and each of `sin`, `cos`,
    /// `tan`, `exp`, `log` and `^` is within 2 ULP of it, or the same with
    /// [`Compiler::exact_batch`](crate::Compiler::exact_batch).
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
    /// row that failed, and `out` has the results of the rows before it. The rest of `out` is unspecified.
    pub fn eval_batch(&self, inputs: &[Input<'_, T>], out: &mut [T]) -> Result<(), EvalError> {
        self.evaluation().eval_batch(inputs, out)
    }
}

impl<T: Number> Evaluation<'_, T> {
    /// As [`Formula::eval_batch`], with the variables that were lent. What a row assigns to those is
    /// seen by the next row.
    ///
    /// # Errors
    /// As for [`Formula::eval_batch`] and [`Evaluation::eval`].
    pub fn eval_batch(mut self, inputs: &[Input<'_, T>], out: &mut [T]) -> Result<(), EvalError> {
        self.compiled.program.check_columns(inputs, out.len())?;
        self.eval_rows(Isa::best(), inputs, 0, out)
    }

    /// Fills `out` with the rows from `first_row` on, of inputs that have been checked.
    pub(crate) fn eval_rows(
        &mut self,
        isa: Isa,
        inputs: &[Input<'_, T>],
        first_row: usize,
        out: &mut [T],
    ) -> Result<(), EvalError> {
        self.check_variables()?;
        self.interrupt.check()?;
        let compiled = self.compiled;
        let program = &compiled.program;
        if !compiled.plans.is_vectorised(program, inputs) {
            let outcome = (first_row..).zip(out).try_for_each(|(row, result)| {
                self.eval_row(inputs, row).map(|number| *result = number)
            });
            self.write_back(false);
            return outcome;
        }
        let tables: SmallVec<[T; 8]> = self.scalars()[inputs.len()..].iter().cloned().collect();
        let kernels = Kernels { isa, exact: compiled.config.exact_batch };
        let end = first_row + out.len();
        compiled.plans.run(
            program,
            kernels,
            (inputs, &tables),
            first_row,
            out,
            &mut |start, results, failed| {
                for (at, _) in failed.iter().enumerate().filter(|(_, failed)| ops::is_true(*failed))
                {
                    results[at] = self.eval_row(inputs, start + at)?;
                }
                match start + results.len() {
                    next if next < end => {
                        self.interrupt.check().map_err(|error| error.in_row(next))
                    }
                    _ => Ok(()),
                }
            },
        )
    }

    /// Evaluates one row on the scalar engine.
    fn eval_row(&mut self, inputs: &[Input<'_, T>], row: usize) -> Result<T, EvalError> {
        for (scalar, input) in self.scalars().iter_mut().zip(inputs) {
            scalar.clone_from(match input {
                Input::Scalar(number) => number,
                Input::Column(column) => &column[row],
            });
        }
        self.run(Results::Ignored).map_err(|error| error.in_row(row))
    }
}

impl<T: Number> Program<T> {
    fn check_columns(&self, inputs: &[Input<'_, T>], rows: usize) -> Result<(), EvalError> {
        self.check_arity(inputs.len())?;
        for (input, name) in inputs.iter().zip(self.text.inputs.iter()) {
            if let Input::Column(column) = input
                && column.len() != rows
            {
                let given = column.len();
                let message =
                    format!("the column `{name}` has {given} rows, but the output has {rows}");
                return Err(EvalError::described(EvalErrorKind::ColumnLength, message));
            }
        }
        Ok(())
    }
}
