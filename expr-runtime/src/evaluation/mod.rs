//! Supplying everything that one evaluation needs.

mod prepared;
#[cfg(feature = "rayon")]
mod share;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;
use core::{fmt, mem};

use expr_core::Number;
use expr_core::eval::{EvalError, EvalErrorKind, Value};
use expr_core::scope::Type;

use crate::compiled::Compiled;
use crate::host::{CancelToken, Declarations, Handle, State, SymbolKey, Symbols};
use crate::machine::{Extras, Frame, Interrupt, Machine, Results, Scalars};
use crate::program::Binding;
use crate::storage::{
    Borrowed, Cells, Exclusive, Lender, Lent, Scratch, Store, Workspace, recycle,
};
pub use prepared::Prepared;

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
    /// Its `scalars` are the frame, into which those of tables are copied as they are lent.
    space: Borrowed<'a, T>,
    inputs: Scalars<'a, T>,
    stores: Vec<Store<'a, T>>,
    tables: Vec<&'a mut Cells<T>>,
    pub(crate) interrupt: Interrupt<'a>,
    state: Option<Exclusive<&'a mut dyn State>>,
    mistake: Option<EvalError>,
}

impl<'a, T: Number> Evaluation<'a, T> {
    #[inline]
    pub(crate) fn new(compiled: &'a Compiled<T>) -> Self {
        let mut space = compiled.program.pool.borrow();
        space.frame(compiled.frame_len);
        space.lenders.clear();
        space.lenders.resize(compiled.program.bindings.len(), Lender::Nobody);
        let mut stores = recycle(mem::take(&mut space.stores));
        if compiled.program.store_count > 0 {
            stores.resize_with(compiled.program.store_count, Store::default);
        }
        Self {
            compiled,
            inputs: Scalars::Shared(&[]),
            stores,
            tables: recycle(mem::take(&mut space.tables)),
            space,
            interrupt: Interrupt::default(),
            state: None,
            mistake: None,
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
        self.lend_scalars(&table.scalars, Lender::Other);
        for binding in self.stores_in(&table.declarations) {
            match &table.others[binding.handle.slot as usize] {
                _ if !self.is_missing(binding) => {}
                Value::Vector(elements) => self.share_vector(binding, elements),
                Value::String(text) => self.share_string(binding, text),
                _ => {}
            }
        }
        self
    }

    /// Lends the variables of a table, to be assigned.
    #[inline]
    pub fn symbols_mut(mut self, table: &'a mut Symbols<T>) -> Self {
        self.lend_scalars(&table.scalars, Lender::Table(self.tables.len() as u32));
        self.tables.push(&mut table.scalars);
        let (mut values, mut passed) = (table.others.iter_mut(), 0);
        // The bindings are in the order of their tables' entries.
        for binding in self.stores_in(&table.declarations) {
            let value = values.nth((binding.handle.slot - passed) as usize);
            passed = binding.handle.slot + 1;
            self.stores[binding.input as usize] = match value.filter(|_| self.is_missing(binding)) {
                Some(Value::Vector(elements)) => Store::VectorMut(elements),
                Some(Value::String(text)) => Store::StringMut(text),
                _ => continue,
            };
        }
        self
    }

    /// Copies those of the formula's scalars that a table has, unless an earlier one had them.
    #[inline]
    fn lend_scalars(&mut self, table: &Cells<T>, lender: Lender) {
        let space = &mut *self.space;
        for (binding, known) in self.compiled.program.bindings.iter().zip(&mut space.lenders) {
            let Handle { slot, serial, .. } = binding.handle;
            if *known == Lender::Nobody && table.holds(slot as usize, serial) {
                space.scalars[binding.input as usize].clone_from(table.get(slot as usize));
                *known = lender;
            }
        }
    }

    /// The formula's vectors and strings that a table declares.
    #[inline]
    fn stores_in(
        &self,
        declarations: &'a Declarations<T>,
    ) -> impl Iterator<Item = &'a Binding> + use<'a, T> {
        let bindings =
            if self.stores.is_empty() { &[] } else { &self.compiled.program.bindings[..] };
        bindings.iter().filter(|it| it.kind != Type::Scalar && declarations.has(it.handle))
    }

    /// Lends the elements of a vector that a table declares, without a copy and of any length.
    pub fn vector(mut self, key: impl SymbolKey, elements: &'a [T]) -> Self {
        if let Some(binding) = self.binding(&key, Type::Vector) {
            self.share_vector(binding, elements);
        }
        self
    }

    /// Lends the elements of a vector, to be assigned.
    pub fn vector_mut(mut self, key: impl SymbolKey, elements: &'a mut [T]) -> Self {
        if let Some(binding) = self.binding(&key, Type::Vector) {
            self.stores[binding.input as usize] = Store::VectorMut(elements);
        }
        self
    }

    /// Lends the text of a string that a table declares, without a copy.
    pub fn string(mut self, key: impl SymbolKey, text: &'a str) -> Self {
        if let Some(binding) = self.binding(&key, Type::String) {
            self.share_string(binding, text);
        }
        self
    }

    /// Lends a string, to be assigned.
    pub fn string_mut(mut self, key: impl SymbolKey, text: &'a mut String) -> Self {
        if let Some(binding) = self.binding(&key, Type::String) {
            self.stores[binding.input as usize] = Store::StringMut(text);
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
    pub fn cancel_on(mut self, token: &'a CancelToken) -> Self {
        self.interrupt.token = Some(token);
        self
    }

    /// Makes the evaluation fail soon after this time.
    #[cfg(feature = "std")]
    pub fn deadline(mut self, deadline: std::time::Instant) -> Self {
        self.interrupt.deadline = Some(deadline);
        self
    }

    /// Evaluates the formula for its number, which is NaN if it ends in `return` or a string.
    ///
    /// # Errors
    /// If the number of inputs is wrong, a variable was not lent, or the evaluation fails: see
    /// [`EvalErrorKind`].
    #[inline]
    pub fn eval(mut self) -> Result<T, EvalError> {
        self.run_once(Results::Ignored)
    }

    /// As [`Formula::eval_into`](crate::Formula::eval_into), with the variables that were lent.
    ///
    /// # Errors
    /// As for [`eval`](Self::eval), and if the formula gives another number of outputs.
    pub fn eval_into(mut self, out: &mut [T]) -> Result<(), EvalError> {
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
    pub fn results(mut self) -> Result<Vec<Value<T>>, EvalError> {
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

    #[inline(never)]
    fn run_once(&mut self, results: Results<'_, T>) -> Result<T, EvalError> {
        self.complete()?;
        let outcome = self.run(results);
        self.write_back(false);
        outcome
    }

    /// Puts the inputs in the frame, once it is clear that nothing is missing.
    #[inline]
    pub(crate) fn complete(&mut self) -> Result<(), EvalError> {
        let inputs = self.inputs.get();
        self.compiled.program.check_arity(inputs.len())?;
        if !inputs.is_empty() {
            self.space.scalars[..inputs.len()].clone_from_slice(inputs);
        }
        self.check_variables()
    }

    /// Checks that the variables of the tables were lent, and rightly.
    #[inline]
    pub(crate) fn check_variables(&mut self) -> Result<(), EvalError> {
        self.mistake.take().map_or(Ok(()), Err)?;
        let mut bindings = self.compiled.program.bindings.iter().zip(&self.space.lenders);
        let missing = bindings.find(|(binding, lender)| match binding.kind {
            Type::Scalar => **lender == Lender::Nobody,
            _ => self.is_missing(binding),
        });
        missing.map_or(Ok(()), |(binding, _)| Err(binding.missing()))
    }

    /// The program's scalar inputs, as the next run will see them.
    pub(crate) fn scalars(&mut self) -> &mut [T] {
        &mut self.space.scalars[..self.compiled.program.scalar_count()]
    }

    pub(crate) fn scratch(&mut self) -> &mut Scratch<T> {
        &mut self.space.scratch
    }

    /// Calls `action` on a frame over all that was lent.
    #[inline(always)]
    pub(crate) fn with_frame<R>(
        &mut self,
        results: Results<'_, T>,
        action: impl FnOnce(Frame<'_, 'a, T>) -> R,
    ) -> R {
        let Workspace { scalars, scratch, .. } = &mut *self.space;
        let extras = Extras {
            interrupt: self.interrupt.is_set().then_some(&self.interrupt),
            state: self.state.as_mut().map(|state| &mut **state.get_mut()),
            results,
        };
        let lent = Lent::Each(&mut self.stores);
        let machine = Machine::new(&self.compiled.program, lent, Some(scratch), extras);
        action(Frame { scalars: Scalars::Unique(scalars), machine })
    }

    /// Evaluates the formula on the frame as it is.
    #[inline(always)]
    pub(crate) fn run(&mut self, results: Results<'_, T>) -> Result<T, EvalError> {
        if self.interrupt.is_set() {
            self.interrupt.check()?;
        }
        let engine = &self.compiled.engine;
        self.with_frame(
            results,
            #[inline(always)]
            |frame| engine.run(frame),
        )
    }

    /// Copies the scalars that the formula may have assigned, or `all`, to what was lent by `&mut`.
    #[inline]
    pub(crate) fn write_back(&mut self, all: bool) {
        let (program, space) = (&self.compiled.program, &*self.space);
        if !all && program.assigned.is_empty() {
            return;
        }
        if let Scalars::Unique(inputs) = &mut self.inputs {
            inputs
                .iter_mut()
                .zip(&space.scalars[..program.arity])
                .for_each(|(a, b)| a.clone_from(b));
        }
        for (binding, lender) in program.bindings.iter().zip(&space.lenders) {
            if let (Lender::Table(table), true) = (lender, all || binding.assigned) {
                let value = space.scalars[binding.input as usize].clone();
                self.tables[*table as usize].set(binding.handle.slot as usize, value);
            }
        }
    }

    /// Whether a vector or string is.
    #[inline]
    fn is_missing(&self, binding: &Binding) -> bool {
        matches!(self.stores[binding.input as usize], Store::Missing)
    }

    fn share_vector(&mut self, binding: &Binding, elements: &'a [T]) {
        self.stores[binding.input as usize] = if binding.assigned {
            Store::OwnedVector(elements.to_vec())
        } else {
            Store::Vector(elements)
        };
    }

    fn share_string(&mut self, binding: &Binding, text: &'a str) {
        self.stores[binding.input as usize] =
            if binding.assigned { Store::OwnedString(text.into()) } else { Store::String(text) };
    }

    /// The variable that a key picks. One that the formula does not use is no mistake, since the
    /// host does not choose the formula.
    fn binding(&mut self, key: &impl SymbolKey, kind: Type) -> Option<&'a Binding> {
        let binding = self.compiled.program.binding(key);
        let message = match (binding, key.key()) {
            (Some(binding), _) if binding.kind != kind => format!(
                "`{}` is {}, not {}",
                binding.name,
                binding.kind.described(),
                kind.described()
            ),
            (None, Err(name))
                if self.compiled.config.layers().all(|layer| layer.names.find(name).is_none()) =>
            {
                format!("no symbol table of the formula has `{name}`")
            }
            _ => return binding,
        };
        self.mistake.get_or_insert_with(|| EvalError::described(EvalErrorKind::Symbol, message));
        None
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

impl<T> Drop for Evaluation<'_, T> {
    #[inline]
    fn drop(&mut self) {
        self.space.stores = recycle(mem::take(&mut self.stores));
        self.space.tables = recycle(mem::take(&mut self.tables));
    }
}

impl<T> fmt::Debug for Evaluation<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluation")
            .field("source", &self.compiled.program.text.source)
            .finish_non_exhaustive()
    }
}
