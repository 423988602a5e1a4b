//! A compiled formula, and the ways to evaluate it.

mod inspect;
mod notation;
mod print;
mod rename;

use alloc::sync::Arc;

use expr_core::Number;
use expr_core::eval::EvalError;
use expr_core::report::CompileError;

use crate::compiled::Compiled;
use crate::evaluation::Evaluation;
use crate::host::{Backend, Config, Definition, Function, IntoFunction, Symbols, Text};
use crate::machine::{Extras, Results, Scalars, unpacked};
use crate::program::Program;
pub use inspect::Dependency;

/// A compiled formula over the number type `T`.
///
/// It is cheap to clone, and any number of threads can evaluate it at once. It displays as text that
/// compiles to the same program.
///
/// ```
/// let f = exprforge::compile("x += 1; x * y", &["x", "y"])?;
/// let mut inputs = [2.0, 10.0];
/// assert_eq!(f.eval(&inputs)?, 30.0);
/// assert_eq!(f.eval_mut(&mut inputs)?, 30.0);
/// assert_eq!(inputs, [3.0, 10.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Formula<T = f64> {
    pub(crate) compiled: Arc<Compiled<T>>,
}

impl<T> Clone for Formula<T> {
    fn clone(&self) -> Self {
        Self { compiled: self.compiled.clone() }
    }
}

impl<T: Number> Formula<T> {
    #[inline(never)]
    pub(crate) fn build(text: Text, config: Arc<Config<T>>) -> Result<Self, CompileError> {
        Compiled::new(text, config).map(|compiled| Self { compiled })
    }

    /// Evaluates the formula, with one value for each of its [`inputs`](Self::inputs). What it assigns
    /// to them stays private to this evaluation.
    ///
    /// A formula of scalars allocates nothing here. One with vectors, strings or recursion keeps its
    /// buffers for the next evaluation.
    ///
    /// # Errors
    /// If the number of inputs is wrong, the formula uses variables of a [`Symbols`] table, or the
    /// evaluation fails: see [`EvalErrorKind`](expr_core::eval::EvalErrorKind).
    #[inline]
    pub fn eval(&self, inputs: &[T]) -> Result<T, EvalError> {
        self.run(Scalars::Shared(inputs), Results::Ignored)
    }

    /// As [`eval`](Self::eval), but writes back what the formula assigns to its inputs, also if it
    /// then fails.
    ///
    /// # Errors
    /// As for [`eval`](Self::eval).
    #[inline]
    pub fn eval_mut(&self, inputs: &mut [T]) -> Result<T, EvalError> {
        self.run(Scalars::Unique(inputs), Results::Ignored)
    }

    /// Evaluates a formula with several outputs into `out`: the numbers of its `return [...]`, with
    /// the elements of any vectors among them, or else its last value. It allocates no more than
    /// [`eval`](Self::eval) does.
    ///
    /// ```
    /// let f = exprforge::compile("return [r cos(t), r sin(t)]", &["r", "t"])?;
    /// let mut point = [0.0; 2];
    /// f.eval_into(&[2.0, 0.0], &mut point)?;
    /// assert_eq!(point, [2.0, 0.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for `eval`, and if the formula gives a string, or more or fewer numbers than `out` holds.
    #[inline]
    pub fn eval_into(&self, inputs: &[T], out: &mut [T]) -> Result<(), EvalError> {
        Results::into_buffer(
            out,
            #[inline(always)]
            |results| self.run(Scalars::Shared(inputs), results),
        )
    }

    #[inline(always)]
    fn run(&self, scalars: Scalars<'_, T>, results: Results<'_, T>) -> Result<T, EvalError> {
        self.compiled.program.check_inputs_alone(scalars.get().len())?;
        self.compiled.run_on(scalars, Extras { results, ..Extras::default() })
    }

    /// Evaluates a formula whose variables are all in one table, and writes back what it assigns.
    ///
    /// # Errors
    /// As for [`Evaluation::eval`].
    // As a call, it would add half to the time of a small formula.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn eval_in(&self, symbols: &mut Symbols<T>) -> Result<T, EvalError> {
        if !self.compiled.is_ready(symbols) && !self.compiled.make_ready(symbols) {
            return unpacked(self.eval_in_other(symbols));
        }
        self.compiled.run_in(symbols, Extras::default())
    }

    /// With a table that is not the formula's home.
    #[cold]
    fn eval_in_other(&self, symbols: &mut Symbols<T>) -> Result<T, EvalError> {
        self.evaluation().symbols_mut(symbols).eval()
    }

    /// Prepares an evaluation with more than scalar inputs: symbol tables, borrowed vectors and
    /// strings, a state, a deadline, or results that are not one number.
    #[inline]
    pub fn evaluation(&self) -> Evaluation<'_, T> {
        Evaluation::new(&self.compiled)
    }

    /// The engine that the next evaluation runs on: never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        self.compiled.engine.backend()
    }
}

impl<T: Number> IntoFunction<T, ()> for &Formula<T> {
    fn into_function(self) -> Function<T> {
        let Compiled { program: Program { text, .. }, config, .. } = &*self.compiled;
        Function::of_definition(Definition {
            text: text.clone(),
            settings: config.settings.clone(),
            config: Some(config.clone()),
        })
    }
}

impl<T: Number> IntoFunction<T, ()> for Formula<T> {
    fn into_function(self) -> Function<T> {
        (&self).into_function()
    }
}
