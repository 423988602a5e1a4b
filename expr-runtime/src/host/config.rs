//! A compiler's settings and names.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::number::Precision;
use expr_core::report::{CompileError, DiagnosticKind, Finding};
use expr_core::settings::Settings;

use super::{Declarations, Handle, Limits, SymbolKind};

/// The engine that evaluates one set of inputs at a time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Starts in the interpreter, and moves to the JIT, where there is one, once the formula has run
    /// enough to repay compiling it. The evaluation that does so takes longer.
    #[default]
    Auto,
    /// The interpreter, always.
    Interpreter,
    /// Machine code, from the start. Compiling fails without the `jit` feature, for types other than
    /// `f64`, `f32` and their complex numbers, and where the system refuses executable memory.
    Jit,
}

/// Everything that a compiler holds. Its formulas keep it.
#[derive(Clone)]
pub(crate) struct Config<T> {
    pub(crate) settings: Settings,
    pub(crate) limits: Limits,
    pub(crate) backend: Backend,
    pub(crate) exact_batch: bool,
    pub(crate) seed: Option<u64>,
    /// The compiler's own constants and functions.
    pub(crate) own: Declarations<T>,
    pub(crate) tables: Vec<Arc<Declarations<T>>>,
    /// For each table, the sizes that its vectors had when it was added, by slot. A formula is made
    /// faster for these, and stays right for any others.
    pub(crate) usual_lens: Vec<Vec<usize>>,
    /// The first name that could not be defined.
    pub(crate) problem: Option<String>,
}

impl<T: Number> Default for Config<T> {
    #[inline]
    fn default() -> Self {
        Self {
            settings: Settings {
                precision: Precision::of_parts::<T>(),
                complex: T::IS_COMPLEX,
                ..Settings::DEFAULT
            },
            limits: Limits::default(),
            backend: Backend::default(),
            exact_batch: false,
            seed: None,
            own: Declarations::default(),
            tables: Vec::new(),
            usual_lens: Vec::new(),
            problem: None,
        }
    }
}

impl<T> Config<T> {
    /// The names, in the order that they are searched.
    #[inline]
    pub(crate) fn layers(&self) -> impl Iterator<Item = &Declarations<T>> {
        core::iter::once(&self.own).chain(self.tables.iter().map(|table| &**table))
    }

    pub(crate) fn usual_len(&self, vector: Handle) -> Option<usize> {
        let (table, lens) =
            self.tables.iter().zip(&self.usual_lens).find(|(it, _)| it.has(vector))?;
        Some(
            lens.get(vector.slot as usize)
                .map_or(table.get(vector.index as usize).first_len, |len| *len),
        )
    }

    /// The symbol that stands in for a value of a model.
    pub(crate) fn stand_in(&self, name: &str) -> Option<(&Declarations<T>, usize)> {
        let table = self.tables.last()?;
        Some((table, table.names.find(&stand_in_name(name))?))
    }

    /// Whether a table has a scalar variable of this name.
    pub(crate) fn has_scalar(&self, name: &str) -> bool {
        let entry = self.layers().find_map(|layer| layer.find(&name));
        entry.is_some_and(|entry| entry.meaning.kind() == SymbolKind::Scalar)
    }

    #[inline]
    pub(crate) fn validate(&self) -> Result<(), CompileError> {
        let problem = self
            .problem
            .as_ref()
            .map(|problem| Finding::general(DiagnosticKind::InvalidName, problem));
        problem
            .map_or_else(|| expr_core::parse::check_settings(&self.settings), Err)
            .map_err(|finding| CompileError::single("", finding))
    }
}

/// The name of the symbol that stands in for a value of a model. The host can define none like it.
pub(crate) fn stand_in_name(name: &str) -> String {
    alloc::format!("{name}\n")
}
