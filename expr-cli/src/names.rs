//! Finding the names that a formula expects its host to define.

use exprforge::text::Builtin;
use exprforge::{Backend, SymbolKind, Symbols, Value};

use crate::language::{Language, unquoted};
use crate::notation::Scalar;
use crate::variables::{Variable, Variables};

/// A name that nothing defines.
pub struct Unknown {
    pub name: String,
    /// What the formula uses it as.
    pub kind: SymbolKind,
    /// Whether it comes before a `:=`.
    pub is_assigned: bool,
}

impl Unknown {
    /// A value of its type to show in advice, unless it is a function.
    pub fn example(&self) -> Option<Value> {
        match self.kind {
            SymbolKind::Scalar => Some(1.0.into()),
            SymbolKind::Vector => Some([1.0, 2.0].into()),
            SymbolKind::String => Some("text".into()),
            _ => None,
        }
    }

    /// The zero of its type, unless it is a function.
    pub fn placeholder(&self) -> Option<Value> {
        match self.kind {
            SymbolKind::Scalar => Some(0.0.into()),
            SymbolKind::Vector => Some([0.0].into()),
            SymbolKind::String => Some("".into()),
            _ => None,
        }
    }

    /// A variable that stands in for it, unless it is a function.
    pub fn variable(self) -> Option<Variable> {
        Some(Variable::new(&self.name, self.placeholder()?))
    }
}

/// The names in `text` that are not among `variables`, in the order that they appear.
pub fn unknown<T: Scalar>(
    language: &Language<T>,
    text: &str,
    variables: &Variables<T>,
) -> Vec<Unknown> {
    let tokens = language.tokens(text);
    let assigned: Vec<&str> = tokens
        .windows(2)
        .filter(|pair| pair[1].symbol() == ":=")
        .map(|pair| unquoted(&text[pair[0].range()]))
        .collect();
    let mut found = Vec::new();
    let note = |name: &str, kind: SymbolKind, _: &mut Symbols<T>| {
        // As in `Compiler::discover`, `a(x + 1)` is a product but `sinn(x)` is a call.
        let is_factor = kind == SymbolKind::Function && name.chars().count() == 1;
        let kind = if is_factor { SymbolKind::Scalar } else { kind };
        let is_assigned = assigned.contains(&name);
        let is_constant = Builtin::find(name, language.dialect)
            .is_some_and(|builtin| builtin.parameters().is_none());
        if !is_constant || is_assigned || kind != SymbolKind::Scalar {
            found.push(Unknown { name: name.into(), kind, is_assigned });
        }
    };
    let mut table = variables.table(language.dialect, |_| true);
    // The compilation that follows reports the mistakes.
    drop(language.compiler.clone().backend(Backend::Interpreter).resolve(text, &mut table, note));
    found
}
