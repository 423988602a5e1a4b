//! Named variables, constants and functions that many formulas can share.

use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::sync::atomic::{AtomicUsize, Ordering};

use expr_core::eval::Value;
use expr_core::names::Names;
use expr_core::parse::check_name;
use expr_core::report::{Finding, Printable};
use expr_core::scope::Type;
use expr_core::{Dialect, Real};

use crate::function::{Function, IntoFunction};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SymbolKind {
    /// A scalar variable.
    Scalar,
    /// A vector variable.
    Vector,
    /// A string variable.
    String,
    /// A constant number or string.
    Constant,
    /// A function.
    Function,
}

impl SymbolKind {
    pub(crate) fn of(kind: Type) -> Self {
        match kind {
            Type::Scalar => Self::Scalar,
            Type::Vector => Self::Vector,
            Type::String => Self::String,
        }
    }
}

impl fmt::Display for SymbolKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Scalar => "scalar",
            Self::Vector => "vector",
            Self::String => "string",
            Self::Constant => "constant",
            Self::Function => "function",
        })
    }
}

/// Reaches a symbol of a table, and of its clones, without a search by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle {
    pub(crate) index: usize,
    /// Unique in the process, so a handle fits no other table.
    pub(crate) serial: usize,
}

/// Picks a symbol: a name or a [`Handle`].
pub trait SymbolKey: sealed::Key {}

impl<K: sealed::Key> SymbolKey for K {}

pub(crate) mod sealed {
    /// A name or a handle.
    pub trait Key {
        fn key(&self) -> Result<super::Handle, &str>;
    }

    impl Key for super::Handle {
        #[inline]
        fn key(&self) -> Result<super::Handle, &str> {
            Ok(*self)
        }
    }

    impl<S: AsRef<str> + ?Sized> Key for &S {
        fn key(&self) -> Result<super::Handle, &str> {
            Err((*self).as_ref())
        }
    }
}

/// What a compiler needs of a table: all but the values of its variables.
#[derive(Clone)]
pub(crate) struct Declarations<T> {
    pub(crate) names: Names,
    pub(crate) entries: Vec<Entry<T>>,
}

#[derive(Clone)]
pub(crate) struct Entry<T> {
    pub(crate) serial: usize,
    pub(crate) meaning: Meaning<T>,
}

#[derive(Clone)]
pub(crate) enum Meaning<T> {
    Variable { kind: Type, writable: bool },
    Constant(T),
    StringConstant(Arc<str>),
    Function(Function<T>),
}

impl<T> Meaning<T> {
    pub(crate) fn kind(&self) -> SymbolKind {
        match self {
            Self::Variable { kind, .. } => SymbolKind::of(*kind),
            Self::Constant(_) | Self::StringConstant(_) => SymbolKind::Constant,
            Self::Function(_) => SymbolKind::Function,
        }
    }
}

impl<T> Default for Declarations<T> {
    #[inline]
    fn default() -> Self {
        Self { names: Names::default(), entries: Vec::new() }
    }
}

impl<T> Declarations<T> {
    /// Adds a name. With `replaces`, it may be that of a built-in.
    pub(crate) fn declare(
        &mut self,
        name: &str,
        meaning: Meaning<T>,
        dialect: Dialect,
        replaces: bool,
    ) -> Result<Handle, SymbolError> {
        static SERIALS: AtomicUsize = AtomicUsize::new(0);

        if let Err(Finding { message, help, .. }) = check_name(name, dialect, replaces) {
            let is_reserved =
                check_name(name, Dialect::TinyExpr, false).is_ok() || name.starts_with("$f");
            let kind =
                if is_reserved { SymbolErrorKind::Reserved } else { SymbolErrorKind::InvalidName };
            return Err(SymbolError {
                kind,
                message: format!("{message}; {}", help.unwrap_or_default()),
            });
        }
        if let Some(earlier) = self.names.find(name) {
            let message = format!(
                "`{name}` is already defined, as a {}",
                self.entries[earlier].meaning.kind()
            );
            return Err(SymbolError { kind: SymbolErrorKind::Duplicate, message });
        }
        let serial = SERIALS.fetch_add(1, Ordering::Relaxed);
        self.entries.push(Entry { serial, meaning });
        Ok(Handle { index: self.names.push(name), serial })
    }

    #[inline]
    pub(crate) fn has(&self, handle: Handle) -> bool {
        self.entries.get(handle.index).is_some_and(|entry| entry.serial == handle.serial)
    }
}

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
#[derive(Clone)]
pub struct Symbols<T = f64> {
    pub(crate) declarations: Arc<Declarations<T>>,
    /// One for each entry. A function has none.
    pub(crate) values: Vec<Option<Value<T>>>,
    dialect: Dialect,
}

impl<T: Real> Symbols<T> {
    /// An empty table, which refuses the names that ExprTk reserves.
    pub fn new() -> Self {
        Self::for_dialect(Dialect::default())
    }

    /// An empty table, which refuses the names that this dialect reserves.
    pub fn for_dialect(dialect: Dialect) -> Self {
        Self { declarations: Arc::default(), values: Vec::new(), dialect }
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

    /// Adds a function: a closure of numbers, a [`Function`] or a [`Formula`](crate::Formula).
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
        let handle =
            Arc::make_mut(&mut self.declarations).declare(name, meaning, self.dialect, false)?;
        self.values.push(value);
        Ok(handle)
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
        let value = value.into();
        let Some(index) = self.index(&key) else {
            return Err(SymbolError::unknown(key.key().err()));
        };
        match &mut self.values[index] {
            Some(old) if type_of(old) == type_of(&value) => {
                if !matches!(self.declarations.entries[index].meaning, Meaning::Variable { .. })
                    && let Some(meaning) = constant(&value)
                {
                    Arc::make_mut(&mut self.declarations).entries[index].meaning = meaning;
                }
                *old = value;
                Ok(())
            }
            _ => Err(self.wrong_type(index, type_of(&value))),
        }
    }

    #[cold]
    fn wrong_type(&self, index: usize, given: Type) -> SymbolError {
        let held =
            self.values[index].as_ref().map_or("a function", |value| type_of(value).described());
        let message = format!(
            "`{}` is {held}, and cannot be set to {}",
            self.declarations.names.get(index),
            given.described()
        );
        SymbolError { kind: SymbolErrorKind::WrongType, message }
    }

    /// The value of a variable or constant.
    #[inline]
    pub fn get(&self, key: impl SymbolKey) -> Option<&Value<T>> {
        self.values[self.index(&key)?].as_ref()
    }

    /// The value of a scalar.
    #[inline]
    pub fn scalar(&self, key: impl SymbolKey) -> Option<T> {
        if let Value::Scalar(number) = self.get(key)? { Some(number.clone()) } else { None }
    }

    /// The elements of a vector.
    pub fn vector(&self, key: impl SymbolKey) -> Option<&[T]> {
        if let Value::Vector(elements) = self.get(key)? { Some(elements) } else { None }
    }

    /// The elements of a vector, to change in place.
    pub fn vector_mut(&mut self, key: impl SymbolKey) -> Option<&mut Vec<T>> {
        let index = self.index(&key)?;
        if let Value::Vector(elements) = self.values[index].as_mut()? {
            Some(elements)
        } else {
            None
        }
    }

    /// The text of a string.
    pub fn string(&self, key: impl SymbolKey) -> Option<&str> {
        if let Value::String(text) = self.get(key)? { Some(text) } else { None }
    }

    /// The handle of the symbol with exactly this name.
    pub fn handle(&self, name: &str) -> Option<Handle> {
        let index = self.declarations.names.find(name)?;
        Some(Handle { index, serial: self.declarations.entries[index].serial })
    }

    /// Every name and what it stands for, in the order that they were added.
    pub fn iter(&self) -> impl Iterator<Item = (&str, SymbolKind)> {
        self.declarations
            .names
            .iter()
            .zip(self.declarations.entries.iter().map(|entry| entry.meaning.kind()))
    }

    #[inline]
    fn index(&self, key: &impl SymbolKey) -> Option<usize> {
        match key.key() {
            Ok(handle) => self.declarations.has(handle).then_some(handle.index),
            Err(name) => self.declarations.names.find(name),
        }
    }
}

impl<T: Real> Default for Symbols<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: fmt::Debug> fmt::Debug for Symbols<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.declarations.names.iter().zip(&self.values)).finish()
    }
}

#[inline]
pub(crate) fn type_of<T>(value: &Value<T>) -> Type {
    match value {
        Value::Vector(_) => Type::Vector,
        Value::String(_) => Type::String,
        _ => Type::Scalar,
    }
}

fn constant<T: Clone>(value: &Value<T>) -> Option<Meaning<T>> {
    match value {
        Value::Scalar(number) => Some(Meaning::Constant(number.clone())),
        Value::String(text) => Some(Meaning::StringConstant(text.as_str().into())),
        _ => None,
    }
}

/// The class of a [`SymbolError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SymbolErrorKind {
    /// The text is not a name.
    InvalidName,
    /// The name is that of a keyword or a built-in function.
    Reserved,
    /// The table has the name already.
    Duplicate,
    /// The table has no such symbol.
    Unknown,
    /// The symbol has another type.
    WrongType,
    /// The signature given to [`Function::generic`] is malformed.
    Signature,
}

/// A symbol could not be defined or set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SymbolError {
    pub(crate) kind: SymbolErrorKind,
    pub(crate) message: String,
}

impl SymbolError {
    /// The class of the error.
    pub fn kind(&self) -> SymbolErrorKind {
        self.kind
    }

    #[cold]
    fn unknown(name: Option<&str>) -> Self {
        let message = name.map_or_else(
            || "the handle is of another table".into(),
            |name| format!("the table has no `{name}`"),
        );
        Self { kind: SymbolErrorKind::Unknown, message }
    }
}

impl fmt::Display for SymbolError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printable(&self.message).fmt(f)
    }
}

impl core::error::Error for SymbolError {}
