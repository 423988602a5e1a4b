//! Finding the names that a formula expects its host to define.

use exprforge::text::Builtin;
use exprforge::{Backend, CompileError, DiagnosticKind, SymbolKind, Symbols, Value};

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
    if let Some(model) = &language.definitions.model {
        return unknown_with_model(language, &model.text, text, variables);
    }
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

/// The unknown names of a formula, and of the definitions that it needs.
fn unknown_with_model<T: Scalar>(
    language: &Language<T>,
    model: &str,
    text: &str,
    variables: &Variables<T>,
) -> Vec<Unknown> {
    /// A round finds up to 30 names in each definition.
    const ROUNDS: usize = 8;
    let is_number = |variable: &Variable<T>| matches!(variable.value, Value::Scalar(_));
    let table = variables.table(language.dialect, |variable| !is_number(variable));
    let compiler = language.compiler.clone().backend(Backend::Interpreter).symbols(&table);
    let (definitions, mut found) = (compiler.model(model), Vec::<Unknown>::new());
    for _ in 0..ROUNDS {
        let given = variables.iter().filter(|it| is_number(it)).map(|it| it.name.as_str());
        let numbers = found.iter().filter(|it| it.kind != SymbolKind::Function);
        let inputs: Vec<&str> = given.chain(numbers.map(|it| it.name.as_str())).collect();
        let Err(error) = definitions.formula(&[text], &inputs) else { break };
        let mut new = reported(&error, model, text);
        new.retain(|name| found.iter().all(|known| known.name != name.name));
        if new.is_empty() {
            break;
        }
        found.append(&mut new);
    }
    found
}

/// The names that an error calls unknown, in the definitions of `model` or in `formula`.
pub fn reported(error: &CompileError, model: &str, formula: &str) -> Vec<Unknown> {
    let (mut seen, mut found) = (std::collections::HashSet::new(), Vec::new());
    for error in error.errors().iter().filter(|error| error.kind() == DiagnosticKind::UnknownName) {
        let text = if error.definition().is_some() { model } else { formula };
        let (name, rest) =
            (unquoted(&text[error.range()]), text[error.range().end..].trim_start_matches(' '));
        let kind = match rest.chars().next() {
            Some('(') if name.chars().count() > 1 => SymbolKind::Function,
            Some('[') => SymbolKind::Vector,
            _ => SymbolKind::Scalar,
        };
        if !name.is_empty() && seen.insert(name) {
            found.push(Unknown { name: name.into(), kind, is_assigned: false });
        }
    }
    found
}
