//! Named variables, constants and functions that many formulas can share.

use alloc::boxed::Box;
use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use expr_core::collections::CollectVec;
use expr_core::eval::Value;
use expr_core::scope::Type;
use expr_core::{Dialect, Number};

use super::{Declarations, Entry, Handle, IntoFunction, Meaning};
use super::{SymbolError, SymbolErrorKind, SymbolKey, SymbolKind};
use crate::precompiled::precompiled;
use crate::storage::{Cells, Scratch};

/// A table of variables, constants and functions, which any number of formulas can share.
///
/// A [`Compiler`](crate::Compiler) learns the names from it. The values of its variables are
/// supplied at each evaluation, so what one formula assigns is there for the next.
///
/// ```
/// use exprforge::{Compiler, Symbols};
///
/// let mut symbols = Symbols::new();
/// let total = symbols.add("total", 0.0)?;
/// symbols.add("samples", vec![1.0, 2.0, 3.0])?;
/// let add_up = Compiler::new().symbols(&symbols).compile("total += sum(samples)", &[])?;
///
/// add_up.eval_in(&mut symbols)?;
/// symbols.set("samples", vec![10.0])?;
/// add_up.eval_in(&mut symbols)?;
/// assert_eq!(symbols.scalar(total), Some(16.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Symbols<T = f64> {
    pub(crate) declarations: Arc<Declarations<T>>,
    pub(crate) scalars: Cells<T>,
    /// The vectors, the strings and the constants.
    pub(crate) others: Vec<Value<T>>,
    /// For the formulas that are evaluated in it, which so need none that threads share.
    pub(crate) scratch: Box<Scratch<T>>,
    /// The serial number of its latest symbol, or 0. Tables of one version have the same symbols.
    pub(crate) version: usize,
    dialect: Dialect,
}

impl<T: Clone> Clone for Symbols<T> {
    fn clone(&self) -> Self {
        Self {
            declarations: self.declarations.clone(),
            scalars: self.scalars.clone(),
            others: self.others.clone(),
            scratch: Box::default(),
            version: self.version,
            dialect: self.dialect,
        }
    }
}

impl<T: Number> Symbols<T> {
    /// An empty table, which refuses the names that ExprTk reserves.
    pub fn new() -> Self {
        Self::for_dialect(Dialect::default())
    }

    /// An empty table, which refuses the names that this dialect reserves.
    pub fn for_dialect(dialect: Dialect) -> Self {
        let (declarations, scalars, others, scratch) = Default::default();
        Self { declarations, scalars, others, scratch, version: 0, dialect }
    }

    /// Adds a variable that formulas may assign: a number, a `Vec` or array, or a string.
    ///
    /// # Errors
    /// If the name is malformed, reserved or already in the table. So do the other `add` methods.
    pub fn add(&mut self, name: &str, value: impl Into<Value<T>>) -> Result<Handle, SymbolError> {
        self.add_variable(name, value.into(), true)
    }

    /// Adds a variable that only the host can set.
    pub fn add_read_only(
        &mut self,
        name: &str,
        value: impl Into<Value<T>>,
    ) -> Result<Handle, SymbolError> {
        self.add_variable(name, value.into(), false)
    }

    /// Adds a number or a string whose value is compiled into formulas, so that they do not need the
    /// table for it. A vector is added as by [`add_read_only`](Self::add_read_only).
    pub fn add_constant(
        &mut self,
        name: &str,
        value: impl Into<Value<T>>,
    ) -> Result<Handle, SymbolError> {
        let value = value.into();
        match constant(&value) {
            Some(meaning) => self.declare(name, meaning, Some(value)),
            None => self.add_variable(name, value, false),
        }
    }

    /// Adds a function: a closure of numbers, a [`Function`](crate::Function) or a [`Formula`](crate::Formula).
    pub fn add_function<M>(
        &mut self,
        name: &str,
        function: impl IntoFunction<T, M>,
    ) -> Result<(), SymbolError> {
        self.declare(name, Meaning::Function(function.into_function()), None).map(drop)
    }

    fn add_variable(
        &mut self,
        name: &str,
        value: Value<T>,
        writable: bool,
    ) -> Result<Handle, SymbolError> {
        self.declare(name, Meaning::Variable { kind: type_of(&value), writable }, Some(value))
    }

    fn declare(
        &mut self,
        name: &str,
        meaning: Meaning<T>,
        value: Option<Value<T>>,
    ) -> Result<Handle, SymbolError> {
        type Declare<T> =
            fn(&mut Symbols<T>, &str, Meaning<T>, Option<Value<T>>) -> Result<Handle, SymbolError>;
        precompiled!(declare::<T> as Declare<T>)(self, name, meaning, value)
    }

    /// Gives a symbol a new value of the same type. A vector may change its length. A constant
    /// changes only for compilers that are given the table afterwards.
    ///
    /// # Errors
    /// If there is no such symbol, or it has another type.
    #[inline]
    pub fn set(
        &mut self,
        key: impl SymbolKey,
        value: impl Into<Value<T>>,
    ) -> Result<(), SymbolError> {
        match (value.into(), self.scalar_slot(&key)) {
            (Value::Scalar(number), Some(slot)) => {
                self.scalars.set(slot, number);
                Ok(())
            }
            (value, _) => {
                fn set<T: Number>(
                    table: &mut Symbols<T>,
                    key: Result<Handle, &str>,
                    value: Value<T>,
                ) -> Result<(), SymbolError> {
                    table.set_other(key, value)
                }
                type Set<T> =
                    fn(&mut Symbols<T>, Result<Handle, &str>, Value<T>) -> Result<(), SymbolError>;
                precompiled!(set::<T> as Set<T>)(self, key.key(), value)
            }
        }
    }

    fn set_other(&mut self, key: Result<Handle, &str>, value: Value<T>) -> Result<(), SymbolError> {
        let entry = match key {
            Ok(handle) => self.declarations.find(&handle),
            Err(name) => self.declarations.find(&name),
        };
        let entry = entry.ok_or_else(|| SymbolError::unknown(key.err()))?;
        let (Handle { index, slot, .. }, kind) = (entry.handle, entry.meaning.kind());
        let held = match kind {
            SymbolKind::Function => None,
            SymbolKind::Scalar => Some(Type::Scalar),
            _ => Some(type_of(&self.others[slot as usize])),
        };
        if held != Some(type_of(&value)) {
            let message = format!(
                "`{}` is {}, and cannot be set to {}",
                self.declarations.names.get(index as usize),
                held.map_or("a function", Type::described),
                type_of(&value).described()
            );
            return Err(SymbolError { kind: SymbolErrorKind::WrongType, message });
        }
        if kind == SymbolKind::Constant
            && let Some(meaning) = constant(&value)
        {
            Arc::make_mut(&mut self.declarations).replace(index as usize, meaning);
        }
        self.others[slot as usize] = value;
        Ok(())
    }

    /// The value of a variable or constant. For a number, [`scalar`](Self::scalar) is faster.
    #[inline]
    pub fn get(&self, key: impl SymbolKey) -> Option<&Value<T>> {
        match self.scalar_slot(&key) {
            Some(slot) => Some(self.scalars.show(slot)),
            None => self.other(&key),
        }
    }

    /// The value of a scalar.
    #[inline]
    pub fn scalar(&self, key: impl SymbolKey) -> Option<T> {
        if let Some(slot) = self.scalar_slot(&key) {
            return Some(self.scalars.get(slot).clone());
        }
        if let Value::Scalar(number) = self.other(&key)? { Some(number.clone()) } else { None }
    }

    /// The elements of a vector.
    #[inline]
    pub fn vector(&self, key: impl SymbolKey) -> Option<&[T]> {
        if let Value::Vector(elements) = self.other(&key)? { Some(elements) } else { None }
    }

    /// The elements of a vector, to change in place.
    #[inline]
    pub fn vector_mut(&mut self, key: impl SymbolKey) -> Option<&mut Vec<T>> {
        let slot = self.declarations.find(&key)?.other_slot()?;
        if let Value::Vector(elements) = &mut self.others[slot] { Some(elements) } else { None }
    }

    /// The text of a string.
    pub fn string(&self, key: impl SymbolKey) -> Option<&str> {
        if let Value::String(text) = self.other(&key)? { Some(text) } else { None }
    }

    /// The handle of the symbol with exactly this name.
    pub fn handle(&self, name: &str) -> Option<Handle> {
        Some(self.declarations.find(&name)?.handle)
    }

    /// Every name and what it stands for, in the order that they were added.
    pub fn iter(&self) -> impl Iterator<Item = (&str, SymbolKind)> {
        self.entries().map(|(name, entry)| (name, entry.meaning.kind()))
    }

    /// The sizes of its vectors, by slot. Every formula keeps them, so they are only the first few.
    pub(crate) fn usual_lens(&self) -> Vec<usize> {
        const MOST: usize = 256;
        self.others.iter().take(MOST).map(vector_len).collect_vec()
    }

    /// Where a scalar variable is.
    #[inline]
    fn scalar_slot(&self, key: &impl SymbolKey) -> Option<usize> {
        let Handle { slot, serial, .. } = key.key().map_or_else(|name| self.handle(name), Some)?;
        self.scalars.holds(slot as usize, serial).then_some(slot as usize)
    }

    #[inline]
    fn other(&self, key: &impl SymbolKey) -> Option<&Value<T>> {
        self.others.get(self.declarations.find(key)?.other_slot()?)
    }
}

fn declare<T: Number>(
    table: &mut Symbols<T>,
    name: &str,
    meaning: Meaning<T>,
    value: Option<Value<T>>,
) -> Result<Handle, SymbolError> {
    let is_scalar = meaning.kind() == SymbolKind::Scalar;
    let slot = if is_scalar { table.scalars.len() } else { table.others.len() };
    let declarations = Arc::make_mut(&mut table.declarations);
    let len = value.as_ref().map_or(0, vector_len);
    let handle = declarations.declare(name, meaning, (slot, len), table.dialect, false)?;
    table.version = handle.serial;
    match value {
        Some(Value::Scalar(number)) if is_scalar => table.scalars.push(handle.serial, number),
        other => table.others.extend(other),
    }
    Ok(handle)
}

impl<T> Symbols<T> {
    fn entries(&self) -> impl Iterator<Item = (&str, &Entry<T>)> {
        let names = self.declarations.names.iter().enumerate();
        names.map(|(index, name)| (name, self.declarations.get(index)))
    }
}

impl<T> Entry<T> {
    /// Where its value is, unless it is a scalar variable or has none.
    #[inline]
    fn other_slot(&self) -> Option<usize> {
        let is_other = !matches!(self.meaning.kind(), SymbolKind::Scalar | SymbolKind::Function);
        is_other.then_some(self.handle.slot as usize)
    }
}

impl<T: Number> Default for Symbols<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: fmt::Debug> fmt::Debug for Symbols<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut map = f.debug_map();
        for (name, entry) in self.entries() {
            if entry.meaning.kind() == SymbolKind::Scalar {
                map.entry(
                    &name,
                    &Some(Value::Scalar(self.scalars.get(entry.handle.slot as usize))),
                );
            } else {
                map.entry(&name, &entry.other_slot().map(|slot| &self.others[slot]));
            }
        }
        map.finish()
    }
}

#[inline]
fn type_of<T>(value: &Value<T>) -> Type {
    match value {
        Value::Vector(_) => Type::Vector,
        Value::String(_) => Type::String,
        _ => Type::Scalar,
    }
}

fn vector_len<T>(value: &Value<T>) -> usize {
    if let Value::Vector(elements) = value { elements.len() } else { 0 }
}

fn constant<T: Clone>(value: &Value<T>) -> Option<Meaning<T>> {
    match value {
        Value::Scalar(number) => Some(Meaning::Constant(number.clone())),
        Value::String(text) => Some(Meaning::StringConstant(text.as_str().into())),
        _ => None,
    }
}
