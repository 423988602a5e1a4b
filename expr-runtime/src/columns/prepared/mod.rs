//! Batches for a thread that must not allocate, lock or compile, such as an audio callback.

mod needs;

use alloc::vec::Vec;
use core::fmt;

use expr_core::Number;
use expr_core::collections::CollectVec;
use expr_core::eval::EvalError;

use crate::batch::{self, Input, Plans, Shape, Wanted};
use crate::evaluation::{Evaluation, Reserved};
use crate::formula::Formula;
use crate::host::Symbols;
use crate::precompiled::precompiled;
use crate::storage::Pool;

/// A formula with the plans, the machine code and the buffers for all its batches. See
/// [`Formula::prepare_batch`].
///
/// It borrows nothing, so it can move to the thread that uses it. Dropping it frees memory and may
/// take a lock, so do that on another thread.
pub struct PreparedBatch<T = f64> {
    formula: Formula<T>,
    /// It has one set of buffers, which `&mut self` keeps to one evaluation at a time.
    pool: Pool<T>,
    reserved: Reserved,
}

impl<T: Number> Formula<T> {
    /// Does now all the work of a first batch, so that no batch of the result allocates, locks or
    /// compiles. That holds for any number of rows and any values. Only an error allocates.
    ///
    /// - `inputs` shows which inputs will be columns. Their values and lengths do not matter. A
    ///   batch with another mix of scalars and columns works too, but may be slower.
    /// - `outputs` is the number of output columns: 1 for `eval_batch`.
    /// - `tables` are the symbol tables whose variables the formula uses. Their vectors must have
    ///   the sizes that they will have in the batches.
    ///
    /// ```
    /// use exprforge::{Compiler, Input};
    ///
    /// let f = Compiler::<f32>::new().compile("gain * clamp(-1, x, 1)", &["gain", "x"])?;
    /// let mut prepared = f.prepare_batch(&[Input::Scalar(0.0), Input::Column(&[])], 1, &[])?;
    ///
    /// // In the audio callback:
    /// let mut out = [0.0; 3];
    /// prepared.eval_batch(&[Input::Scalar(0.5), Input::Column(&[-4.0, 0.5, 4.0])], &mut out)?;
    /// assert_eq!(out, [-0.5, 0.25, 0.5]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// What your own functions and number types do is up to them. Complex numbers run one row at a
    /// time here.
    ///
    /// # Errors
    /// If the number of inputs is wrong, a table is missing, or the buffers exceed the memory limit.
    /// The kind is [`NotRealTime`](expr_core::eval::EvalErrorKind::NotRealTime) if the formula could
    /// still allocate or lock: if it writes a string, recurses, or calls a
    /// [`stateful`](crate::Function::stateful) function, for example.
    pub fn prepare_batch(
        &self,
        inputs: &[Input<'_, T>],
        outputs: usize,
        tables: &[&Symbols<T>],
    ) -> Result<PreparedBatch<T>, EvalError> {
        fn prepare<T: Number>(
            formula: &Formula<T>,
            inputs: &[Input<'_, T>],
            outputs: usize,
            tables: &[&Symbols<T>],
        ) -> Result<PreparedBatch<T>, EvalError> {
            PreparedBatch::new(formula, inputs, outputs, tables)
        }
        type Prepare<T> = fn(
            &Formula<T>,
            &[Input<'_, T>],
            usize,
            &[&Symbols<T>],
        ) -> Result<PreparedBatch<T>, EvalError>;
        precompiled!(prepare::<T> as Prepare<T>)(self, inputs, outputs, tables)
    }
}

impl<T: Number> PreparedBatch<T> {
    fn new(
        formula: &Formula<T>,
        inputs: &[Input<'_, T>],
        outputs: usize,
        tables: &[&Symbols<T>],
    ) -> Result<Self, EvalError> {
        let (compiled, program) = (&*formula.compiled, &formula.compiled.program);
        program.check_arity(inputs.len())?;
        let mut lent = tables.iter().fold(formula.evaluation(), |lent, table| lent.symbols(table));
        lent.check_variables()?;
        let vector_lens: Vec<usize> =
            (0..program.store_count as u32).map(|input| lent.vector_len(input)).collect_vec();

        let pool = Pool::default();
        let mut space = pool.borrow();
        needs::reserve(program, &vector_lens, &mut space.scratch)?;
        space.tables.reserve(compiled.config.tables.len().max(tables.len()));

        let is_column = &|input: usize| matches!(inputs[input], Input::Column(_));
        let vector_len = &|vector: u32| vector_lens[vector as usize];
        let number = Some(Wanted::Number).filter(|_| outputs == 1);
        let shapes: Vec<Shape<'_>> = [Wanted::Results(outputs)]
            .into_iter()
            .chain(number)
            .map(|wanted| Shape { is_column, vector_len, wanted, may_read_ahead: true })
            .flat_map(|shape| {
                [shape, shape.general(), Shape { may_read_ahead: false, ..shape.general() }]
            })
            .collect_vec();
        let plans = Plans::frozen(compiled.config.backend, program, &shapes);
        // Rows that run one at a time gather their outputs there.
        space.scratch.block.numbers.resize(outputs, T::from_f64(0.0));
        plans.all().for_each(|plan| batch::reserve(plan, &mut space.scratch.block));
        drop(space);
        compiled.engine.settle(program);

        let reserved = Reserved { plans, vector_lens };
        let mut prepared = Self { formula: formula.clone(), pool, reserved };
        // The first evaluation makes its frame.
        drop(prepared.evaluation());
        Ok(prepared)
    }

    /// As [`Formula::eval_batch`].
    ///
    /// # Errors
    /// As for [`Formula::eval_batch`].
    pub fn eval_batch(&mut self, inputs: &[Input<'_, T>], out: &mut [T]) -> Result<(), EvalError> {
        self.evaluation().eval_batch(inputs, out)
    }

    /// As [`Formula::eval_batch_into`].
    ///
    /// # Errors
    /// As for [`Formula::eval_batch_into`].
    pub fn eval_batch_into(
        &mut self,
        inputs: &[Input<'_, T>],
        outputs: &mut [&mut [T]],
    ) -> Result<(), EvalError> {
        self.evaluation().eval_batch_into(inputs, outputs)
    }

    /// As [`Formula::evaluation`], for a batch with symbol tables, a state or a deadline. Its
    /// `eval_batch` and `eval_batch_into` do not allocate either.
    ///
    /// Lend by `&mut` any vector that the formula assigns, since one lent by `&` is copied. A vector
    /// whose size has changed makes the batch fail.
    pub fn evaluation(&mut self) -> Evaluation<'_, T> {
        Evaluation::with_reserved(&self.formula.compiled, &self.pool, &self.reserved)
    }
}

impl<T> fmt::Debug for PreparedBatch<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PreparedBatch")
            .field("source", &self.formula.compiled.program.text.source)
            .finish_non_exhaustive()
    }
}
