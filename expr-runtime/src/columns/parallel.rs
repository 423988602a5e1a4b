//! Shares the rows of a batch among threads.

use alloc::vec::Vec;
use std::sync::Mutex;

use expr_core::Number;
use expr_core::eval::EvalError;

use super::threads::{Round, lock};
use crate::batch::{Columns, Input, Wanted};
use crate::evaluation::Evaluation;
use crate::formula::Formula;
use crate::precompiled::precompiled;
use crate::simd::isa::Isa;

/// The fewest quick rows that are worth handing to a thread: a whole number of blocks.
const VECTOR_SHARE: usize = 3072;
/// Shares for each thread, so that one that starts late or runs slowly takes fewer.
const SHARES_PER_THREAD: usize = 16;

impl<T: Number + Send + Sync> Formula<T> {
    /// As [`eval_batch`](Self::eval_batch), on as many threads as the current `rayon` pool has.
    ///
    /// The results are the same, except that rows call the host's functions and draw random numbers
    /// in no fixed order. Those functions may use `rayon` too. A formula that calls a
    /// [`stateful`](crate::Function::stateful) one runs on the calling thread alone.
    ///
    /// On x86 and AArch64, every thread computes in the calling thread's floating-point mode, such as
    /// flush-to-zero.
    ///
    /// ```
    /// use exprforge::Input;
    ///
    /// let f = exprforge::compile("x^2", &["x"])?;
    /// let xs: Vec<f64> = (0..100_000).map(f64::from).collect();
    /// let mut out = vec![0.0; xs.len()];
    /// f.par_eval_batch(&[Input::Column(&xs)], &mut out)?;
    /// assert_eq!(out[90_000], 8.1e9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`eval_batch`](Self::eval_batch). Rows after the first that fails may have run too.
    pub fn par_eval_batch(&self, inputs: &[Input<'_, T>], out: &mut [T]) -> Result<(), EvalError> {
        self.evaluation().par_eval_batch(inputs, out)
    }

    /// As [`eval_batch_into`](Self::eval_batch_into), on threads as
    /// [`par_eval_batch`](Self::par_eval_batch) is.
    ///
    /// # Errors
    /// As for those two.
    pub fn par_eval_batch_into(
        &self,
        inputs: &[Input<'_, T>],
        outputs: &mut [&mut [T]],
    ) -> Result<(), EvalError> {
        self.evaluation().par_eval_batch_into(inputs, outputs)
    }
}

impl<T: Number + Send + Sync> Evaluation<'_, T> {
    /// As [`Formula::par_eval_batch`], with the variables that were lent. If the formula assigns one of
    /// them, or a state was lent, the rows run in order on the calling thread.
    ///
    /// # Errors
    /// As for [`Formula::par_eval_batch`] and [`Evaluation::eval`].
    pub fn par_eval_batch(self, inputs: &[Input<'_, T>], out: &mut [T]) -> Result<(), EvalError> {
        self.par_eval_columns(inputs, &mut [out], Wanted::Number)
    }

    /// As [`Formula::par_eval_batch_into`], with the variables that were lent.
    ///
    /// # Errors
    /// As for [`Formula::par_eval_batch_into`] and [`Evaluation::eval`].
    pub fn par_eval_batch_into(
        self,
        inputs: &[Input<'_, T>],
        outputs: &mut [&mut [T]],
    ) -> Result<(), EvalError> {
        self.par_eval_columns(inputs, outputs, Wanted::Results(outputs.len()))
    }

    #[inline]
    fn par_eval_columns(
        self,
        inputs: &[Input<'_, T>],
        outputs: &mut [&mut [T]],
        wanted: Wanted,
    ) -> Result<(), EvalError> {
        fn share<T: Number + Send + Sync>(
            evaluation: Evaluation<'_, T>,
            inputs: &[Input<'_, T>],
            outputs: &mut [&mut [T]],
            wanted: Wanted,
        ) -> Result<(), EvalError> {
            evaluation.share_rows(inputs, outputs, wanted)
        }
        type Share<T> = fn(
            Evaluation<'_, T>,
            &[Input<'_, T>],
            &mut [&mut [T]],
            Wanted,
        ) -> Result<(), EvalError>;
        precompiled!(share::<T> as Share<T>)(self, inputs, outputs, wanted)
    }

    fn share_rows(
        mut self,
        inputs: &[Input<'_, T>],
        outputs: &mut [&mut [T]],
        wanted: Wanted,
    ) -> Result<(), EvalError> {
        let rows = self.check_batch(inputs, outputs, wanted)?;
        let (route, hosts) =
            (self.route(Isa::best(), inputs, wanted), &self.compiled.program.hosts);
        let threads = rayon::current_num_threads();
        let least =
            if route.plan.as_ref().is_some_and(|plan| plan.is_quick()) { VECTOR_SHARE } else { 1 };
        let share = (rows / (threads * SHARES_PER_THREAD)).max(1).next_multiple_of(least);
        let threads = threads.min(rows / share);
        // Threads that wait for a lock are lost to the pool, which its holder may need.
        if threads < 2 || !self.can_share() || hosts.iter().any(|host| host.form.is_locked) {
            return self.eval_rows(&route, Columns { inputs, outputs, first_row: 0, rows });
        }

        // Shares are taken in order and always finished, so every row before a failure is done.
        let chunks: Vec<_> = outputs.iter_mut().map(|output| output.chunks_mut(share)).collect();
        let shares = Mutex::new(((0..rows).step_by(share), chunks));
        let first_failure = Mutex::new(None::<(usize, EvalError)>);
        let work = |round: &Round| {
            let (mut evaluation, mut outputs) = (self.share(), Vec::new());
            while lock(&first_failure).is_none() {
                let first_row = {
                    let (starts, chunks) = &mut *lock(&shares);
                    outputs.clear();
                    outputs.extend(chunks.iter_mut().filter_map(Iterator::next));
                    let Some(start) = starts.next() else { break };
                    start
                };
                let columns = Columns {
                    inputs,
                    outputs: &mut outputs,
                    first_row,
                    rows: share.min(rows - first_row),
                };
                if let Err(error) = evaluation.eval_rows(&route, columns) {
                    let mut first = lock(&first_failure);
                    if first.as_ref().is_none_or(|(other, _)| first_row < *other) {
                        *first = Some((first_row, error));
                    }
                }
                if round.is_over() {
                    break;
                }
            }
        };
        loop {
            let threads = threads.min(lock(&shares).0.len());
            if threads == 0 || lock(&first_failure).is_some() {
                break;
            }
            Round::run(threads, !hosts.is_empty(), &work);
        }
        lock(&first_failure).take().map_or(Ok(()), |(_, error)| Err(error))
    }
}
