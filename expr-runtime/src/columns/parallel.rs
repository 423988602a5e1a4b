//! Shares the rows of a batch among threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use expr_core::Number;
use expr_core::eval::EvalError;

use crate::batch::Input;
use crate::formula::Formula;
use crate::simd::isa::Isa;

/// The fewest vectorised rows that are worth handing to a thread.
const VECTOR_SHARE: usize = 2048;
/// Shares for each thread, so that one that starts late or runs slowly takes fewer.
const SHARES_PER_THREAD: usize = 16;

impl<T: Number + Send + Sync> Formula<T> {
    /// As [`eval_batch`](Self::eval_batch), on as many threads as the current `rayon` pool has. The
    /// calling thread is one of them.
    ///
    /// The results are the same, except that rows call the host's functions and draw random numbers
    /// in no fixed order.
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
        let compiled = &*self.compiled;
        compiled.program.check_columns(inputs, out.len())?;
        let is_vectorised = compiled.plans.is_vectorised(&compiled.program, inputs);
        let threads = rayon::current_num_threads();
        let share = (out.len() / (threads * SHARES_PER_THREAD))
            .max(1)
            .next_multiple_of(if is_vectorised { VECTOR_SHARE } else { 1 });
        let threads = threads.min(out.len() / share);
        if threads < 2 {
            return self.eval_batch(inputs, out);
        }

        // Shares are taken in order and always finished, so every row before a failure is done.
        let shares = Mutex::new(out.chunks_mut(share).enumerate());
        let first_failure = Mutex::new(None::<(usize, EvalError)>);
        let work = || {
            while lock(&first_failure).is_none() {
                let Some((index, out)) = lock(&shares).next() else { break };
                let outcome = self.evaluation().eval_rows(Isa::best(), inputs, index * share, out);
                if let Err(error) = outcome {
                    let mut first = lock(&first_failure);
                    if first.as_ref().is_none_or(|(other, _)| index < *other) {
                        *first = Some((index, error));
                    }
                }
            }
        };
        rayon::in_place_scope(|scope| {
            for _ in 1..threads {
                scope.spawn(|_| work());
            }
            work();
        });
        lock(&first_failure).take().map_or(Ok(()), |(_, error)| Err(error))
    }
}

/// Nothing that can panic runs under these locks.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
