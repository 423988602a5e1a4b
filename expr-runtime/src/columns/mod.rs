//! Evaluating a formula over columns: on the batch engine, or row by row where that cannot run it.

#[cfg(feature = "ndarray")]
mod arrays;
#[cfg(feature = "complex")]
mod complex;
#[cfg(feature = "rayon")]
#[allow(unsafe_code)]
mod float_mode;
#[cfg(feature = "rayon")]
mod parallel;
mod prepared;
mod rows;
#[cfg(test)]
mod tests;
#[cfg(feature = "rayon")]
mod threads;

use alloc::string::String;

use expr_core::Number;
use expr_core::eval::EvalError;

#[cfg(feature = "ndarray")]
pub use arrays::ArrayInput;
pub use prepared::PreparedBatch;

use crate::batch::{Input, Shape, Wanted};
use crate::evaluation::Evaluation;
use crate::formula::Formula;
use crate::precompiled::precompiled;
use crate::simd::isa::Isa;
use crate::simd::kernels::Kernels;

impl<T: Number> Formula<T> {
    /// Evaluates the formula once for each element of `out`. What it assigns to its inputs is
    /// private to the row.
    ///
    /// For `f64` and `f32` it runs on the processor's vector instructions, unless
    /// [`batch_obstacle`](Self::batch_obstacle) says otherwise. Arithmetic gives the same bits as
    /// [`eval`](Self::eval). Each maths function is within 2 ULP of the true value, or the same as
    /// in `eval` with [`Compiler::exact_batch`](crate::Compiler::exact_batch).
    ///
    /// A row's result depends on its own inputs alone, whether those come as scalars or in columns.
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
    /// If a column is not as long as `out`, if the formula does nothing but `return [...]`, and as for
    /// [`eval`](Self::eval). The error has the first row that failed, and `out` has the results of
    /// the rows before it. The rest of `out` is unspecified.
    pub fn eval_batch(&self, inputs: &[Input<'_, T>], out: &mut [T]) -> Result<(), EvalError> {
        self.evaluation().eval_batch(inputs, out)
    }

    /// As [`eval_batch`](Self::eval_batch), with a column for each of the outputs that
    /// [`eval_into`](Self::eval_into) gives.
    ///
    /// ```
    /// use exprforge::Input;
    ///
    /// let f = exprforge::compile("return [x + y, x - y]", &["x", "y"])?;
    /// let (mut sums, mut differences) = ([0.0; 2], [0.0; 2]);
    /// let inputs = [Input::Column(&[5.0, 7.0]), Input::Scalar(1.0)];
    /// f.eval_batch_into(&inputs, &mut [&mut sums[..], &mut differences[..]])?;
    /// assert_eq!((sums, differences), ([6.0, 8.0], [4.0, 6.0]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the columns differ in length, if a row gives a string or another number of outputs, and as
    /// for [`eval`](Self::eval). The columns have the results of the rows before the one that failed.
    pub fn eval_batch_into(
        &self,
        inputs: &[Input<'_, T>],
        outputs: &mut [&mut [T]],
    ) -> Result<(), EvalError> {
        self.evaluation().eval_batch_into(inputs, outputs)
    }

    /// Says, for a person, which part of the formula keeps a batch off the vectors, wholly or in
    /// part. It is `None` if nothing does.
    ///
    /// The answer is for columns in all inputs, and for short vectors in the symbol tables.
    ///
    /// ```
    /// use exprforge::{Compiler, Function};
    ///
    /// let compile = |f| Compiler::new().function("cube", f).compile("1 + cube(x)", &["x"]);
    /// let cube = Function::new(|x: f64| x * x * x);
    /// assert!(compile(cube.clone())?.batch_obstacle().is_some_and(|it| it.contains("`cube(x)`")));
    /// assert_eq!(compile(cube.pure())?.batch_obstacle(), None);
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    pub fn batch_obstacle(&self) -> Option<String> {
        precompiled!(describe_obstacle::<T> as fn(&Formula<T>) -> Option<String>)(self)
    }
}

impl<T: Number> Evaluation<'_, T> {
    /// As [`Formula::eval_batch`], with the variables that were lent. What a row assigns to those is
    /// seen by the next row.
    ///
    /// # Errors
    /// As for [`Formula::eval_batch`] and [`Evaluation::eval`].
    pub fn eval_batch(mut self, inputs: &[Input<'_, T>], out: &mut [T]) -> Result<(), EvalError> {
        self.eval_columns(Isa::best(), inputs, &mut [out], Wanted::Number)
    }

    /// As [`Formula::eval_batch_into`], with the variables that were lent.
    ///
    /// # Errors
    /// As for [`Formula::eval_batch_into`] and [`Evaluation::eval`].
    pub fn eval_batch_into(
        mut self,
        inputs: &[Input<'_, T>],
        outputs: &mut [&mut [T]],
    ) -> Result<(), EvalError> {
        self.eval_columns(Isa::best(), inputs, outputs, Wanted::Results(outputs.len()))
    }
}

fn describe_obstacle<T: Number>(formula: &Formula<T>) -> Option<String> {
    let (program, plans) = (&formula.compiled.program, &formula.compiled.plans);
    // How many outputs are asked for decides only whether rows fail.
    let wanted =
        if plans.facts(program).only_returns { Wanted::Results(1) } else { Wanted::Number };
    #[cfg(feature = "complex")]
    if T::IS_COMPLEX {
        return formula.compiled.as_real(wanted).err().map(|obstacle| obstacle.describe(program));
    }
    let shape = Shape { is_column: &|_| true, vector_len: &|_| 2, wanted, may_read_ahead: true };
    let kernels = Kernels { isa: Isa::best(), exact: formula.compiled.config.exact_batch };
    match plans.get(program, shape) {
        Ok(plan) => plan.describe_slow_function(kernels),
        Err(obstacle) => Some(obstacle.describe(program)),
    }
}
