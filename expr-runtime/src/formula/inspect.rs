//! What a formula can tell about itself.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::ops::Range;

use expr_core::collections::CollectVec;
use expr_core::names::Names;
use expr_core::rename::{Owner, uses};
use expr_core::report::Diagnostic;
use expr_core::{Dialect, Number};

use super::Formula;
use crate::host::SymbolKind;
use crate::precompiled::precompiled;
use crate::program::link::{self, Inspection};

/// A name that a formula uses. See [`Formula::dependencies`].
///
/// Two are equal if they differ only in their [`ranges`](Self::ranges), so those of different
/// formulas can be compared.
#[derive(Clone, Debug)]
pub struct Dependency {
    name: String,
    kind: SymbolKind,
    is_assigned: bool,
    is_builtin: bool,
    ranges: Vec<Range<usize>>,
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

    /// The bytes of each use in the formula's [source](Formula::source), in order. A name that only
    /// the formula's functions use has none.
    ///
    /// ```
    /// let f = exprforge::compile("2x + sin(X)", &["x"])?;
    /// assert_eq!(f.dependencies()[0].ranges(), [1..2, 9..10]);
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    pub fn ranges(&self) -> &[Range<usize>] {
        &self.ranges
    }

    fn identity(&self) -> (&str, SymbolKind, bool, bool) {
        (&self.name, self.kind, self.is_assigned, self.is_builtin)
    }
}

impl PartialEq for Dependency {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Dependency {}

impl Hash for Dependency {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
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
        dependencies(self.source(), self.inspection())
    }

    fn inspection(&self) -> Inspection {
        fn inspect<T: Number>(formula: &Formula<T>) -> Inspection {
            link::inspect(&formula.compiled.program.text, &formula.compiled.config)
        }
        precompiled!(inspect::<T> as fn(&Formula<T>) -> Inspection)(self)
    }
}

fn dependencies(source: &str, Inspection { trace, names }: Inspection) -> Vec<Dependency> {
    let (mut host, mut builtins, mut all) = (Names::default(), Names::default(), Vec::new());
    for (name, kind, is_assigned) in names {
        host.push(&name);
        all.push(Dependency { name, kind, is_assigned, is_builtin: false, ranges: Vec::new() });
    }
    for builtin in trace.builtins {
        let (name, is_function) = (builtin.names()[0], builtin.parameters().is_some());
        if builtins.find(name).is_none() {
            builtins.push(name);
            all.push(Dependency {
                name: name.into(),
                kind: if is_function { SymbolKind::Function } else { SymbolKind::Constant },
                is_assigned: false,
                is_builtin: true,
                ranges: Vec::new(),
            });
        }
    }
    for used in uses(&trace.tree, source, &host) {
        let position = match used.owner {
            Owner::Host => host.find(&used.name),
            Owner::Language => builtins.find(&used.name).map(|at| host.len() + at),
            Owner::Formula | Owner::Nobody => None,
        };
        position.into_iter().for_each(|at| all[at].ranges.push(used.span.range()));
    }
    all
}

impl<T> fmt::Debug for Formula<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = &self.compiled.program.text;
        let inputs: Vec<&str> = text.inputs.iter().collect_vec();
        f.debug_struct("Formula")
            .field("source", &text.source)
            .field("inputs", &inputs)
            .finish_non_exhaustive()
    }
}
