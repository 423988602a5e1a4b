//! What a formula can tell about itself.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use expr_core::report::Diagnostic;
use expr_core::{Dialect, Number};

use super::Formula;
use crate::host::SymbolKind;
use crate::program::link;

/// A name that a formula uses. See [`Formula::dependencies`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dependency {
    name: String,
    kind: SymbolKind,
    is_assigned: bool,
    is_builtin: bool,
}

impl Dependency {
    /// The name as it was defined, which may differ in case from the formula's text.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the name stands for.
    pub fn kind(&self) -> SymbolKind {
        self.kind
    }

    /// Whether the formula may assign it.
    pub fn is_assigned(&self) -> bool {
        self.is_assigned
    }

    /// Whether it is a function or constant of the language, and not of the host.
    pub fn is_builtin(&self) -> bool {
        self.is_builtin
    }
}

impl<T: Number> Formula<T> {
    /// The text that it was compiled from. That of a system has a line break between its formulas.
    pub fn source(&self) -> &str {
        &self.compiled.program.text.source
    }

    /// The language that it was read in.
    pub fn dialect(&self) -> Dialect {
        self.compiled.config.settings.dialect
    }

    /// The names of its inputs, in the order that [`eval`](Self::eval) takes them.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.compiled.program.text.inputs.iter()
    }

    /// What compiled, but is probably a mistake.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.compiled.warnings
    }

    /// The variables, constants and functions that it uses, also through functions that are written
    /// as formulas. The host's come first, in the order that they appear, and then the built-ins.
    ///
    /// ```
    /// let f = exprforge::compile("z := abs(x)", &["x", "y", "z"])?;
    /// let used = f.dependencies();
    /// assert!(used.iter().map(|name| name.name()).eq(["z", "x", "abs"]));
    /// assert!(used[0].is_assigned() && !used[1].is_assigned());
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    pub fn dependencies(&self) -> Vec<Dependency> {
        let inspection = link::inspect(&self.compiled.program.text, &self.compiled.config);
        let of_host =
            |(name, kind, is_assigned)| Dependency { name, kind, is_assigned, is_builtin: false };
        let mut dependencies: Vec<Dependency> = inspection.names.into_iter().map(of_host).collect();
        let first_builtin = dependencies.len();
        for builtin in inspection.trace.builtins {
            let name = builtin.names()[0];
            if !dependencies[first_builtin..].iter().any(|known| known.name == name) {
                let kind = if builtin.parameters().is_some() {
                    SymbolKind::Function
                } else {
                    SymbolKind::Constant
                };
                dependencies.push(Dependency {
                    name: name.into(),
                    kind,
                    is_assigned: false,
                    is_builtin: true,
                });
            }
        }
        dependencies
    }
}

impl<T> fmt::Debug for Formula<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = &self.compiled.program.text;
        let inputs: Vec<&str> = text.inputs.iter().collect();
        f.debug_struct("Formula")
            .field("source", &text.source)
            .field("inputs", &inputs)
            .finish_non_exhaustive()
    }
}
