//! A compiled formula, and the ways to evaluate it.

mod inspect;
mod listing;
mod notation;
mod phrase;
mod print;

use alloc::sync::Arc;

use expr_core::Number;
use expr_core::eval::EvalError;
use expr_core::report::CompileError;

use crate::compiled::Compiled;
use crate::evaluation::Evaluation;
use crate::host::{Backend, Config, Definition, Function, IntoFunction, Symbols, Text};
use crate::machine::{Extras, Frame, Machine, Results, Scalars, unpacked};
use crate::program::Program;
use crate::storage::{Cells, Lent};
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
        Results::into_buffer(out, |results| self.run(Scalars::Shared(inputs), results))
    }

    #[inline(always)]
    fn run(&self, scalars: Scalars<'_, T>, results: Results<'_, T>) -> Result<T, EvalError> {
        let Compiled { program, engine, .. } = &*self.compiled;
        program.check_inputs_alone(scalars.get().len())?;
        let extras = Extras { results, ..Extras::default() };
        let machine = Machine::new(program, Lent::Each(&mut []), None, extras);
        engine.run(Frame { scalars, machine })
    }

    /// Evaluates a formula whose variables are all in one table, and writes back what it assigns.
    ///
    /// # Errors
    /// As for [`Evaluation::eval`].
    #[inline]
    pub fn eval_in(&self, symbols: &mut Symbols<T>) -> Result<T, EvalError> {
        let Compiled { program, engine, frame_len, .. } = &*self.compiled;
        if symbols.version == program.home_version || program.home.is(&symbols.declarations) {
            let table = InPlace(&mut symbols.scalars, program);
            if let Some(frame) =
                table.0.frame(program.scalar_count()).filter(|it| it.len() >= *frame_len)
            {
                let (lent, scratch) =
                    (Lent::Table(&mut symbols.others), Some(&mut *symbols.scratch));
                let machine = Machine::new(program, lent, scratch, Extras::default());
                return engine.run(Frame { scalars: Scalars::Unique(frame), machine });
            }
        }
        unpacked(self.eval_in_unready(symbols))
    }

    /// For a table that lacks the room to be the frame, or is not the formula's home at all.
    #[cold]
    fn eval_in_unready(&self, symbols: &mut Symbols<T>) -> Result<T, EvalError> {
        let Compiled { program, frame_len, .. } = &*self.compiled;
        if !program.home.is(&symbols.declarations) {
            return self.evaluation().symbols_mut(symbols).eval();
        }
        symbols.scalars.make_room(program.scalar_count(), *frame_len);
        self.eval_in(symbols)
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

/// A table's scalars while they are a program's frame.
struct InPlace<'a, T: Number>(&'a mut Cells<T>, &'a Program<T>);

impl<T: Number> Drop for InPlace<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        #[cold]
        fn refresh<T: Number>(table: &mut Cells<T>, program: &Program<T>) {
            let slot = |input: &u32| program.scalar_count() - 1 - *input as usize;
            program.assigned.iter().for_each(|input| table.refresh(slot(input)));
        }
        if self.0.is_shown() {
            refresh(self.0, self.1);
        }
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
