//! Functions that take whole slices of arguments.

use alloc::sync::Arc;
use core::{array, slice};

use expr_core::Number;

use super::{Body, Caller, Function, HostError, ScalarBody, Signature, State};

/// What a closure over slices returns: nothing, or that in a `Result`.
pub trait Completion {
    fn into_result(self) -> Result<(), HostError>;
}

impl Completion for () {
    fn into_result(self) -> Result<(), HostError> {
        Ok(())
    }
}

impl<E: Into<HostError>> Completion for Result<(), E> {
    fn into_result(self) -> Result<(), HostError> {
        self.map_err(Into::into)
    }
}

impl<T: Number> Function<T> {
    /// A [pure](Self::pure) function of `N` numbers that works on many rows at once. The closure gets a
    /// slice for each argument, and fills another of the same length with the results. It may return
    /// a `Result<(), E>`.
    ///
    /// A batch hands it hundreds of rows at a time, and only those that reach the call. Any other
    /// evaluation hands it one. A row's result must not depend on the others.
    ///
    /// ```
    /// use exprforge::{Compiler, Function, Input};
    ///
    /// let gap = Function::over_slices(|[a, b]: [&[f64]; 2], out: &mut [f64]| {
    ///     for ((out, a), b) in out.iter_mut().zip(a).zip(b) {
    ///         *out = (a - b).abs();
    ///     }
    /// });
    /// let f = Compiler::new().function("gap", gap).compile("2 gap(x, 3)", &["x"])?;
    /// let mut out = [0.0; 2];
    /// f.eval_batch(&[Input::Column(&[1.0, 4.0])], &mut out)?;
    /// assert_eq!((out, f.eval(&[0.0])?), ([4.0, 2.0], 6.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn over_slices<const N: usize, R: Completion>(
        closure: impl Fn([&[T]; N], &mut [T]) -> R + Send + Sync + 'static,
    ) -> Self {
        let closure = move |columns: [&[T]; N], out: &mut [T]| closure(columns, out).into_result();
        Self::of_form(Signature::scalars(N), false, Body::Scalars(Arc::new(Slices(closure)))).pure()
    }
}

struct Slices<F, const N: usize>(F);

impl<T: Number, F, const N: usize> ScalarBody<T> for Slices<F, N>
where
    F: Fn([&[T]; N], &mut [T]) -> Result<(), HostError> + Send + Sync,
{
    fn call_with_few(&self, caller: &mut Caller<'_>, _: usize, a: T, b: T, c: T, d: T) -> T {
        self.call(None, &[a, b, c, d]).unwrap_or_else(|error| {
            caller.fail(error);
            T::from_f64(0.0)
        })
    }

    fn call(&self, _: Option<&mut dyn State>, arguments: &[T]) -> Result<T, HostError> {
        let mut result = T::from_f64(0.0);
        self.0(array::from_fn(|at| &arguments[at..=at]), slice::from_mut(&mut result))?;
        Ok(result)
    }

    fn call_columns(&self, columns: &[&[T]], out: &mut [T]) -> Result<(), HostError> {
        self.0(array::from_fn(|at| &columns[at][..out.len()]), out)
    }

    #[cfg(feature = "jit")]
    fn shim(&self) -> Option<usize> {
        None
    }
}
