//! An evaluation that is checked once and run many times.

use alloc::format;
use alloc::vec::Vec;
use core::fmt;

use expr_core::Number;
use expr_core::eval::{EvalError, Value};
use expr_core::scope::Type;

use super::Evaluation;
use crate::host::{Handle, SymbolError, SymbolErrorKind, SymbolKey, SymbolKind};
use crate::machine::Results;
use crate::storage::Store;

/// An [`Evaluation`] whose loans have been checked, to be run any number of times.
///
/// Each run sees what the one before assigned. While it lives, reach the variables through it: the
/// scalars go back to what was lent by `&mut` when it is dropped.
///
/// ```
/// use exprforge::{Compiler, Symbols};
///
/// let (mut patch, mut voice) = (Symbols::new(), Symbols::new());
/// patch.add("gain", 0.5)?;
/// let (input, level) = (voice.add("input", 0.0)?, voice.add("level", 0.0)?);
/// let f = Compiler::new().symbols(&patch).symbols(&voice).compile("level += gain * input", &[])?;
///
/// let mut prepared = f.evaluation().symbols(&patch).symbols_mut(&mut voice).prepare()?;
/// for sample in [2.0, 4.0] {
///     prepared.set(input, sample)?;
///     prepared.eval()?;
/// }
/// drop(prepared);
/// assert_eq!(voice.scalar(level), Some(3.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Prepared<'a, T: Number = f64>(pub(super) Evaluation<'a, T>);

impl<'a, T: Number> Prepared<'a, T> {
    /// As [`Evaluation::eval`].
    ///
    /// # Errors
    /// If the evaluation fails.
    #[inline]
    pub fn eval(&mut self) -> Result<T, EvalError> {
        self.0.run(Results::Ignored)
    }

    /// As [`Evaluation::eval_into`].
    ///
    /// # Errors
    /// If the evaluation fails, or gives another number of outputs.
    #[inline]
    pub fn eval_into(&mut self, out: &mut [T]) -> Result<(), EvalError> {
        Results::into_buffer(out, |results| self.0.run(results))
    }

    /// As [`Evaluation::results`].
    ///
    /// # Errors
    /// If the evaluation fails.
    pub fn results(&mut self) -> Result<Vec<Value<T>>, EvalError> {
        super::collect(|results| self.0.run(results))
    }

    /// The formula's [`inputs`](crate::Formula::inputs), to read or set.
    #[inline]
    pub fn inputs_mut(&mut self) -> &mut [T] {
        let arity = self.0.compiled.program.arity;
        &mut self.0.scalars()[..arity]
    }

    /// Sets a scalar variable of a table, whether or not the formula uses it.
    ///
    /// # Errors
    /// If the formula's tables have no such scalar.
    #[inline]
    pub fn set(&mut self, key: impl SymbolKey, value: T) -> Result<(), SymbolError> {
        match (self.input(&key, Type::Scalar), &mut self.0.loans) {
            (Some(input), Some(loans)) => loans.space.scalars[input] = value,
            _ => self.set_unused(key.key(), value)?,
        }
        Ok(())
    }

    #[cold]
    fn set_unused(&mut self, key: Result<Handle, &str>, value: T) -> Result<(), SymbolError> {
        let Handle { slot, serial, .. } = self.declared(key, Type::Scalar)?;
        if let Some(table) =
            self.0.loans().tables.iter_mut().find(|table| table.holds(slot as usize, serial))
        {
            table.set(slot as usize, value);
        }
        Ok(())
    }

    /// The value of a scalar variable that the formula uses, or whose table was lent by `&mut`.
    #[inline]
    pub fn scalar(&self, key: impl SymbolKey) -> Option<T> {
        if let Some(input) = self.input(&key, Type::Scalar) {
            return Some(self.0.loans.as_ref()?.space.scalars[input].clone());
        }
        let Handle { slot, serial, .. } = self.declared(key.key(), Type::Scalar).ok()?;
        let table = self
            .0
            .loans
            .as_ref()?
            .tables
            .iter()
            .find(|table| table.holds(slot as usize, serial))?;
        Some(table.get(slot as usize).clone())
    }

    /// Lends other elements for a vector, as [`Evaluation::vector`] does.
    ///
    /// # Errors
    /// If the formula's tables have no such vector.
    #[inline]
    pub fn set_vector(
        &mut self,
        key: impl SymbolKey,
        elements: &'a [T],
    ) -> Result<(), SymbolError> {
        match self.0.compiled.program.binding(&key).filter(|it| it.kind == Type::Vector) {
            Some(binding) => self.0.loans().share_vector(binding, elements),
            None => drop(self.declared(key.key(), Type::Vector)?),
        }
        Ok(())
    }

    /// The elements of a vector that the formula uses and that was lent by `&mut`, to read or set.
    #[inline]
    pub fn vector_mut(&mut self, key: impl SymbolKey) -> Option<&mut [T]> {
        let input = self.input(&key, Type::Vector)?;
        let store = &mut self.0.loans().stores[input];
        (!matches!(store, Store::Vector(_))).then(|| store.vector_mut())
    }

    #[inline]
    fn input(&self, key: &impl SymbolKey, wanted: Type) -> Option<usize> {
        let program = &self.0.compiled.program;
        match (key.key(), wanted) {
            (Ok(handle), Type::Scalar) => program.directory.find(handle),
            _ => program.binding(key).filter(|it| it.kind == wanted).map(|it| it.input as usize),
        }
    }

    /// A variable of the formula's tables, or a scalar that one of them gained after compiling.
    fn declared(&self, key: Result<Handle, &str>, wanted: Type) -> Result<Handle, SymbolError> {
        let found = self.0.compiled.config.layers().find_map(|layer| {
            let entry = key.map_or_else(|name| layer.find(&name), |handle| layer.find(&handle))?;
            Some((layer.names.get(entry.handle.index as usize), entry))
        });
        let is_lent = |it: &Handle| {
            wanted == Type::Scalar
                && self
                    .0
                    .loans
                    .iter()
                    .flat_map(|loans| &loans.tables)
                    .any(|table| table.holds(it.slot as usize, it.serial))
        };
        match found {
            Some((_, entry)) if entry.meaning.kind() == SymbolKind::of(wanted) => Ok(entry.handle),
            Some((name, entry)) => {
                let message =
                    format!("`{name}` is a {}, not {}", entry.meaning.kind(), wanted.described());
                Err(SymbolError { kind: SymbolErrorKind::WrongType, message })
            }
            None => key.ok().filter(is_lent).ok_or_else(|| SymbolError::unknown(key.err())),
        }
    }
}

impl<T: Number> Drop for Prepared<'_, T> {
    fn drop(&mut self) {
        self.0.write_back(true);
    }
}

impl<T: Number> fmt::Debug for Prepared<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Prepared").field(&self.0).finish()
    }
}
