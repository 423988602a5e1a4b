//! `exprforge check`.

use std::path::Path;

use exprforge::{Argument, Function, SymbolKind};

use crate::arguments::CheckOptions;
use crate::console;
use crate::failure::Failure;
use crate::language::Language;
use crate::names::{self, Unknown};
use crate::program::Program;
use crate::source::Source;
use crate::variables::{Variable, Variables};

pub fn run(language: &Language, options: &CheckOptions) -> Result<(), Failure> {
    let listed = options.names.as_deref().map(|names| as_scalars(language, names)).transpose()?;
    let mut status = None;
    for path in &options.files {
        if let Err(failure) = check(language, path, listed.as_ref()) {
            console::report(&failure);
            status.get_or_insert(failure.status);
        }
    }
    status.map_or(Ok(()), |status| Err(Failure::silent(status)))
}

fn as_scalars(language: &Language, names: &[String]) -> Result<Variables, Failure> {
    let mut variables = Variables::default();
    for name in names.iter().map(|name| name.trim()).filter(|name| !name.is_empty()) {
        variables.set(language, Variable::new(name, 0.0))?;
    }
    Ok(variables)
}

fn check(language: &Language, path: &Path, listed: Option<&Variables>) -> Result<(), Failure> {
    let source = Source::read(path)?;
    let used = names::unknown(language, &source.text, &Variables::default());
    let mut language = language.clone();
    let mut variables = listed.cloned().unwrap_or_default();
    match listed {
        None => variables.declare(used),
        Some(listed) => {
            // A listed name is whatever this file uses it as.
            for Variable { name, .. } in listed.iter() {
                let exact = used.iter().find(|used| used.name == *name);
                let similar = || used.iter().find(|used| used.name.eq_ignore_ascii_case(name));
                match exact.or_else(similar).map(Unknown::placeholder) {
                    Some(Some(value)) => variables.set(&language, Variable::new(name, value))?,
                    Some(None) => {
                        variables.remove(name);
                        language.compiler = language.compiler.function(name, any_function());
                    }
                    None => {}
                }
            }
        }
    }
    Program::compile(&language, source.whole(), &variables, Some(list_it)).map(drop)
}

fn any_function() -> Function {
    Function::generic("|?*", |_: &mut [Argument<'_>]| 0.0).expect("the signature is well formed")
}

fn list_it(_: &Language, unknown: &Unknown) -> Option<String> {
    let others =
        if unknown.kind == SymbolKind::Function { ", with all its other names" } else { "" };
    Some(format!("if the host defines `{}`, list it in `--names`{others}", unknown.name))
}
