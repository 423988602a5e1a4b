//! Supplying everything that one evaluation needs.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use expr_core::Real;
use expr_core::eval::{EvalError, EvalErrorKind, Value};
use expr_core::scope::Type;
use smallvec::SmallVec;

use crate::formula::Compiled;
use crate::limits::CancelToken;
use crate::machine::{Interrupt, Lent, LentString, LentVector};
use crate::program::Binding;
use crate::symbols::{Declarations, SymbolKey, Symbols};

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
    inputs: Scalars<'a, [T]>,
    /// The scalars of tables, by their input numbers after the positional ones.
    scalars: SmallVec<[Option<Scalars<'a, T>>; 8]>,
    pub(crate) lent: Lent<'a, T>,
    pub(crate) interrupt: Interrupt<'a>,
    mistake: Option<EvalError>,
}

enum Scalars<'a, S: ?Sized> {
    Shared(&'a S),
    Unique(&'a mut S),
}

impl<S: ?Sized> Scalars<'_, S> {
    fn get(&self) -> &S {
        match self {
            Self::Shared(scalars) => scalars,
            Self::Unique(scalars) => scalars,
        }
    }
}

impl<'a, T: Real> Evaluation<'a, T> {
    pub(crate) fn new(compiled: &'a Compiled<T>) -> Self {
        let [scalars, vectors, strings] = compiled.program.input_counts;
        Self {
            compiled,
            inputs: Scalars::Shared(&[]),
            scalars: (compiled.program.arity..scalars).map(|_| None).collect(),
            lent: Lent {
                vectors: (0..vectors).map(|_| LentVector::Missing).collect(),
                strings: (0..strings).map(|_| LentString::Missing).collect(),
            },
            interrupt: Interrupt::default(),
            mistake: None,
        }
    }

    /// Lends the values of the formula's [`inputs`](crate::Formula::inputs).
    pub fn inputs(mut self, inputs: &'a [T]) -> Self {
        self.inputs = Scalars::Shared(inputs);
        self
    }

    /// Lends the values of the formula's inputs, to be assigned.
    pub fn inputs_mut(mut self, inputs: &'a mut [T]) -> Self {
        self.inputs = Scalars::Unique(inputs);
        self
    }

    /// Lends the variables of a table that the formula was compiled with, or of a clone of it.
    pub fn symbols(mut self, table: &'a Symbols<T>) -> Self {
        for binding in self.bindings_in(&table.declarations) {
            if self.is_missing(binding) {
                match &table.values[binding.handle.index] {
                    Some(Value::Scalar(number)) => {
                        *self.scalar(binding) = Some(Scalars::Shared(number))
                    }
                    Some(Value::Vector(elements)) => self.share_vector(binding, elements),
                    Some(Value::String(text)) => self.share_string(binding, text),
                    _ => {}
                }
            }
        }
        self
    }

    /// The formula's variables that a table declares.
    fn bindings_in(
        &self,
        declarations: &'a Declarations<T>,
    ) -> impl Iterator<Item = &'a Binding> + use<'a, T> {
        self.compiled.program.bindings.iter().filter(|binding| declarations.has(binding.handle))
    }

    /// Lends the variables of a table, to be assigned.
    pub fn symbols_mut(mut self, table: &'a mut Symbols<T>) -> Self {
        let (mut values, mut passed) = (table.values.iter_mut(), 0);
        // The bindings are in the order of their tables' entries.
        for binding in self.bindings_in(&table.declarations) {
            let value = values.nth(binding.handle.index - passed);
            passed = binding.handle.index + 1;
            match value.and_then(Option::as_mut).filter(|_| self.is_missing(binding)) {
                Some(Value::Scalar(number)) => {
                    *self.scalar(binding) = Some(Scalars::Unique(number))
                }
                Some(Value::Vector(elements)) => {
                    self.lent.vectors[binding.input as usize] = LentVector::Unique(elements)
                }
                Some(Value::String(text)) => {
                    self.lent.strings[binding.input as usize] = LentString::Unique(text)
                }
                _ => {}
            }
        }
        self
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
            self.lent.vectors[binding.input as usize] = LentVector::Unique(elements);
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
            self.lent.strings[binding.input as usize] = LentString::Unique(text);
        }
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
    pub fn eval(mut self) -> Result<T, EvalError> {
        self.run(None)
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
        let mut results = None;
        let number = self.run(Some(&mut results))?;
        Ok(results.unwrap_or_else(|| alloc::vec![Value::Scalar(number)]))
    }

    fn run(&mut self, results: Option<&mut Option<Vec<Value<T>>>>) -> Result<T, EvalError> {
        let mut scalars = self.gather()?;
        let outcome = self.compiled.run(&mut scalars, &mut self.lent, &self.interrupt, results);
        self.scatter(&scalars);
        outcome
    }

    /// All scalar inputs, once it is clear that nothing is missing.
    pub(crate) fn gather(&mut self) -> Result<SmallVec<[T; 32]>, EvalError> {
        self.compiled.check_arity(self.inputs.get().len())?;
        let mut scalars: SmallVec<[T; 32]> = self.inputs.get().iter().cloned().collect();
        scalars.extend(self.table_scalars()?);
        Ok(scalars)
    }

    /// The scalars of the tables, once it is clear that no variable is missing.
    pub(crate) fn table_scalars(&mut self) -> Result<impl Iterator<Item = T>, EvalError> {
        self.mistake.take().map_or(Ok(()), Err)?;
        if let Some(binding) =
            self.compiled.program.bindings.iter().find(|binding| self.is_missing(binding))
        {
            let message = format!(
                "`{}` is a variable of a symbol table that was not supplied; use `Formula::eval_in` or `Formula::evaluation`",
                binding.name
            );
            return Err(EvalError::described(EvalErrorKind::Symbol, message));
        }
        self.interrupt.check()?;
        Ok(self.scalars.iter().flatten().map(|scalar| scalar.get().clone()))
    }

    /// Writes back the scalar inputs that the formula may have assigned.
    pub(crate) fn scatter(&mut self, scalars: &[T]) {
        for input in self.compiled.program.assigned.iter().map(|input| *input as usize) {
            let home = match (input.checked_sub(self.compiled.program.arity), &mut self.inputs) {
                (None, Scalars::Unique(inputs)) => inputs.get_mut(input),
                (Some(index), _) => match &mut self.scalars[index] {
                    Some(Scalars::Unique(home)) => Some(&mut **home),
                    _ => None,
                },
                _ => None,
            };
            if let Some(home) = home {
                home.clone_from(&scalars[input]);
            }
        }
    }

    fn scalar(&mut self, binding: &Binding) -> &mut Option<Scalars<'a, T>> {
        &mut self.scalars[binding.input as usize - self.compiled.program.arity]
    }

    fn is_missing(&self, binding: &Binding) -> bool {
        let input = binding.input as usize;
        match binding.kind {
            Type::Scalar => self.scalars[input - self.compiled.program.arity].is_none(),
            Type::Vector => matches!(self.lent.vectors[input], LentVector::Missing),
            Type::String => matches!(self.lent.strings[input], LentString::Missing),
        }
    }

    fn share_vector(&mut self, binding: &Binding, elements: &'a [T]) {
        self.lent.vectors[binding.input as usize] = if binding.assigned {
            LentVector::Owned(elements.to_vec())
        } else {
            LentVector::Shared(elements)
        };
    }

    fn share_string(&mut self, binding: &Binding, text: &'a str) {
        self.lent.strings[binding.input as usize] = if binding.assigned {
            LentString::Owned(text.into())
        } else {
            LentString::Shared(text)
        };
    }

    /// The variable that a key picks. One that the formula does not use is no mistake, since the
    /// host does not choose the formula.
    fn binding(&mut self, key: &impl SymbolKey, kind: Type) -> Option<&'a Binding> {
        let is_picked = |binding: &&Binding| {
            key.key().map_or_else(|name| binding.name == name, |handle| binding.handle == handle)
        };
        let binding = self.compiled.program.bindings.iter().find(is_picked);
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

impl<T> fmt::Debug for Evaluation<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluation")
            .field("source", &self.compiled.text.source)
            .finish_non_exhaustive()
    }
}
