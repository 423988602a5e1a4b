//! Supplying everything that one evaluation needs.

mod loans;
mod prepared;
mod reserved;
#[cfg(feature = "rayon")]
mod share;

use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;
use core::fmt;

use expr_core::Number;
use expr_core::eval::{EvalError, Value};
use expr_core::scope::Type;

use crate::compiled::Compiled;
use crate::host::{CancelToken, State, SymbolKey, Symbols};
use crate::machine::{Extras, Frame, Interrupt, Machine, Results, Scalars, unpacked};
use crate::precompiled::precompiled;
use crate::storage::{Exclusive, Lent, Scratch, Store, Workspace};
use loans::Loans;
pub use prepared::Prepared;
pub(crate) use reserved::Reserved;

/// One evaluation of a formula, being prepared. See [`Formula::evaluation`](crate::Formula::evaluation).
///
/// What is lent by `&mut` receives the formula's assignments, also if it then fails. What is lent by
/// `&` is never changed: a formula that assigns it works on a private copy. A vector or string that
/// is lent directly takes the place of the one in a table.
///
/// ```
/// use exprforge::{Compiler, Symbols};
///
/// let mut symbols = Symbols::new();
/// let samples = symbols.add_read_only("samples", Vec::new())?;
/// symbols.add("out", Vec::new())?;
/// let f = Compiler::new().symbols(&symbols).compile("out := gain * samples; max(out)", &["gain"])?;
///
/// let (data, mut out) = ([1.0, 3.0, 2.0], [0.0; 3]);
/// let peak = f.evaluation().inputs(&[2.0]).vector(samples, &data).vector_mut("out", &mut out).eval()?;
/// assert_eq!((peak, out), (6.0, [2.0, 6.0, 4.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "nothing is evaluated before `eval` or `results`"]
pub struct Evaluation<'a, T = f64> {
    pub(crate) compiled: &'a Compiled<T>,
    inputs: Scalars<'a, T>,
    /// The table, as long as nothing else is lent. Like the inputs alone, it can be used in place.
    table: Option<&'a mut Symbols<T>>,
    loans: Option<Loans<'a, T>>,
    pub(crate) interrupt: Interrupt<'a>,
    state: Option<Exclusive<&'a mut dyn State>>,
}

impl<'a, T: Number> Evaluation<'a, T> {
    #[inline(always)]
    pub(crate) fn new(compiled: &'a Compiled<T>) -> Self {
        let (inputs, interrupt) = (Scalars::Shared(&[]), Interrupt::default());
        Self { compiled, inputs, table: None, loans: None, interrupt, state: None }
    }

    /// What was lent, gathered in a frame of the formula's own.
    #[inline(always)]
    fn loans(&mut self) -> &mut Loans<'a, T> {
        Self::gather(&mut self.loans, self.compiled, &mut self.table)
    }

    #[inline(always)]
    fn gather<'l>(
        loans: &'l mut Option<Loans<'a, T>>,
        compiled: &'a Compiled<T>,
        table: &mut Option<&'a mut Symbols<T>>,
    ) -> &'l mut Loans<'a, T> {
        #[inline(never)]
        fn start<'l, 'a, T: Number>(
            loans: &'l mut Option<Loans<'a, T>>,
            compiled: &'a Compiled<T>,
            table: Option<&'a mut Symbols<T>>,
        ) -> &'l mut Loans<'a, T> {
            let loans = loans.get_or_insert_with(|| Loans::new(compiled, &compiled.program.pool));
            table.into_iter().for_each(|table| loans.lend_mut(table));
            loans
        }
        type Start<T> = for<'l, 'a> fn(
            &'l mut Option<Loans<'a, T>>,
            &'a Compiled<T>,
            Option<&'a mut Symbols<T>>,
        ) -> &'l mut Loans<'a, T>;
        match loans {
            Some(loans) => loans,
            None => precompiled!(start::<T> as Start<T>)(loans, compiled, table.take()),
        }
    }

    /// Lends the values of the formula's [`inputs`](crate::Formula::inputs).
    #[inline]
    pub fn inputs(mut self, inputs: &'a [T]) -> Self {
        self.inputs = Scalars::Shared(inputs);
        self
    }

    /// Lends the values of the formula's inputs, to be assigned.
    #[inline]
    pub fn inputs_mut(mut self, inputs: &'a mut [T]) -> Self {
        self.inputs = Scalars::Unique(inputs);
        self
    }

    /// Lends the variables of a table that the formula was compiled with, or of a clone of it.
    #[inline]
    pub fn symbols(mut self, table: &'a Symbols<T>) -> Self {
        self.loans().lend(table);
        self
    }

    /// Lends the variables of a table, to be assigned.
    #[inline(always)]
    pub fn symbols_mut(mut self, table: &'a mut Symbols<T>) -> Self {
        match (&self.table, &self.loans) {
            (None, None) => self.table = Some(table),
            _ => self.loans().lend_mut(table),
        }
        self
    }

    /// Lends the elements of a vector that a table declares, without a copy and of any length.
    #[inline]
    pub fn vector(mut self, key: impl SymbolKey, elements: &'a [T]) -> Self {
        let loans = self.loans();
        if let Some(binding) = loans.binding(&key, Type::Vector) {
            loans.share_vector(binding, elements);
        }
        self
    }

    /// Lends the elements of a vector, to be assigned.
    #[inline]
    pub fn vector_mut(mut self, key: impl SymbolKey, elements: &'a mut [T]) -> Self {
        let loans = self.loans();
        if let Some(binding) = loans.binding(&key, Type::Vector) {
            loans.put(binding, Store::VectorMut(elements));
        }
        self
    }

    /// Lends the text of a string that a table declares, without a copy.
    #[inline]
    pub fn string(mut self, key: impl SymbolKey, text: &'a str) -> Self {
        let loans = self.loans();
        if let Some(binding) = loans.binding(&key, Type::String) {
            loans.share_string(binding, text);
        }
        self
    }

    /// Lends a string, to be assigned.
    #[inline]
    pub fn string_mut(mut self, key: impl SymbolKey, text: &'a mut String) -> Self {
        let loans = self.loans();
        if let Some(binding) = loans.binding(&key, Type::String) {
            loans.put(binding, Store::StringMut(text));
        }
        self
    }

    /// Lends the state that functions made by [`Function::with_state`](crate::Function::with_state)
    /// take. Without one of their type, a call of them fails.
    #[inline]
    pub fn state<S: Any + Send>(mut self, state: &'a mut S) -> Self {
        self.state = Some(Exclusive::new(state));
        self
    }

    /// Makes the evaluation fail soon after the token is cancelled.
    #[inline]
    pub fn cancel_on(mut self, token: &'a CancelToken) -> Self {
        self.interrupt.watch(token);
        self
    }

    /// Makes the evaluation fail soon after this time.
    #[cfg(feature = "std")]
    pub fn deadline(mut self, deadline: std::time::Instant) -> Self {
        self.interrupt.end_at(deadline);
        self
    }

    /// Evaluates the formula for its number, which is NaN if it ends in `return` or a string.
    ///
    /// # Errors
    /// If the number of inputs is wrong, a variable was not lent, or the evaluation fails: see
    /// [`EvalErrorKind`](expr_core::eval::EvalErrorKind).
    #[inline]
    pub fn eval(self) -> Result<T, EvalError> {
        self.run_once(Results::Ignored)
    }

    /// As [`Formula::eval_into`](crate::Formula::eval_into), with the variables that were lent.
    ///
    /// # Errors
    /// As for [`eval`](Self::eval), and if the formula gives another number of outputs.
    #[inline]
    pub fn eval_into(self, out: &mut [T]) -> Result<(), EvalError> {
        Results::into_buffer(out, |results| self.run_once(results))
    }

    /// Evaluates the formula for the values of its `return [...]`, or else for the one value of its
    /// last statement, whatever their types are.
    ///
    /// ```
    /// use exprforge::Value;
    ///
    /// let f = exprforge::compile("return [2x, 'metres']", &["x"])?;
    /// assert_eq!(f.evaluation().inputs(&[4.0]).results()?, [Value::from(8.0), Value::from("metres")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`eval`](Self::eval).
    pub fn results(self) -> Result<Vec<Value<T>>, EvalError> {
        collect(|results| self.run_once(results))
    }

    /// Checks what was lent, so that the formula can be evaluated many times with no more checks.
    ///
    /// # Errors
    /// If the number of inputs is wrong, or a variable was not lent.
    pub fn prepare(mut self) -> Result<Prepared<'a, T>, EvalError> {
        self.complete()?;
        Ok(Prepared(self))
    }

    #[inline(always)]
    fn run_once(mut self, results: Results<'_, T>) -> Result<T, EvalError> {
        let compiled = self.compiled;
        let is_in_place =
            |table: &Symbols<T>| self.inputs.get().is_empty() && compiled.is_ready(table);
        if self.loans.is_some() || !self.table.as_deref().is_none_or(is_in_place) {
            if let Some(table) = &mut self.table {
                compiled.make_ready(table);
            }
            return unpacked({ self }.run_gathered(results));
        }
        let Self { inputs, table, interrupt, state, .. } = self;
        let state = state.map(Exclusive::into_inner);
        let extras = Extras { interrupt: interrupt.is_set().then_some(&interrupt), state, results };
        if table.is_none() {
            compiled.program.check_inputs_alone(inputs.get().len())?;
        }
        extras.interrupt.map_or(Ok(()), Interrupt::check)?;
        match table {
            Some(table) => compiled.run_in(table, extras),
            None => compiled.run_on(inputs, extras),
        }
    }

    #[inline]
    fn run_gathered(&mut self, results: Results<'_, T>) -> Result<T, EvalError> {
        #[inline(never)]
        fn run<T: Number>(
            evaluation: &mut Evaluation<'_, T>,
            results: Results<'_, T>,
        ) -> Result<T, EvalError> {
            evaluation.complete()?;
            let outcome = evaluation.run(results);
            evaluation.write_back(false);
            unpacked(outcome)
        }
        type Run<T> = fn(&mut Evaluation<'_, T>, Results<'_, T>) -> Result<T, EvalError>;
        precompiled!(run::<T> as Run<T>)(self, results)
    }

    /// Puts the inputs in the frame, once it is clear that nothing is missing.
    #[inline]
    pub(crate) fn complete(&mut self) -> Result<(), EvalError> {
        let inputs = self.inputs.get();
        self.compiled.program.check_arity(inputs.len())?;
        let loans = Self::gather(&mut self.loans, self.compiled, &mut self.table);
        if !inputs.is_empty() {
            loans.space.scalars[..inputs.len()].clone_from_slice(inputs);
        }
        loans.check()
    }

    /// Checks that the variables of the tables were lent, and rightly.
    #[inline]
    pub(crate) fn check_variables(&mut self) -> Result<(), EvalError> {
        self.loans().check()
    }

    /// The program's scalar inputs, as the next run will see them.
    #[inline]
    pub(crate) fn scalars(&mut self) -> &mut [T] {
        let count = self.compiled.program.scalar_count();
        &mut self.loans().space.scalars[..count]
    }

    pub(crate) fn scratch(&mut self) -> &mut Scratch<T> {
        &mut self.loans().space.scratch
    }

    /// Calls `action` on a frame over all that was lent.
    #[inline(always)]
    pub(crate) fn with_frame<R>(
        &mut self,
        results: Results<'_, T>,
        action: impl FnOnce(Frame<'_, 'a, T>) -> R,
    ) -> R {
        let loans = Self::gather(&mut self.loans, self.compiled, &mut self.table);
        let Workspace { scalars, scratch, .. } = &mut *loans.space;
        let extras = Extras {
            interrupt: self.interrupt.is_set().then_some(&self.interrupt),
            state: self.state.as_mut().map(|state| &mut **state.get_mut()),
            results,
        };
        let lent = Lent::Each(&mut loans.stores);
        let machine = Machine::new(&self.compiled.program, lent, Some(scratch), extras);
        action(Frame { scalars: Scalars::Unique(scalars), machine })
    }

    /// Evaluates the formula on the frame as it is.
    #[inline(always)]
    pub(crate) fn run(&mut self, results: Results<'_, T>) -> Result<T, EvalError> {
        if self.interrupt.is_set() {
            self.interrupt.check()?;
        }
        let Compiled { engine, program, .. } = self.compiled;
        self.with_frame(
            results,
            #[inline(always)]
            |frame| engine.run(program, || frame),
        )
    }

    /// Copies the scalars that the formula may have assigned, or `all`, to what was lent by `&mut`.
    #[inline]
    pub(crate) fn write_back(&mut self, all: bool) {
        let Some(loans) = &mut self.loans else { return };
        if !all && self.compiled.program.assigned.is_empty() {
            return;
        }
        if let Scalars::Unique(inputs) = &mut self.inputs {
            let assigned = &loans.space.scalars[..self.compiled.program.arity];
            inputs.iter_mut().zip(assigned).for_each(|(input, value)| input.clone_from(value));
        }
        loans.write_back(all);
    }
}

/// The values that an evaluation hands over, or else its one number.
fn collect<T>(
    evaluate: impl FnOnce(Results<'_, T>) -> Result<T, EvalError>,
) -> Result<Vec<Value<T>>, EvalError> {
    let mut values = None;
    let number = evaluate(Results::Values(&mut values))?;
    Ok(values.unwrap_or_else(|| alloc::vec![Value::Scalar(number)]))
}

impl<T> fmt::Debug for Evaluation<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluation")
            .field("source", &self.compiled.program.text.source)
            .finish_non_exhaustive()
    }
}
