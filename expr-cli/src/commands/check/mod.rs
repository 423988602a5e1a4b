//! `exprforge check`.

mod rewrite;

use std::path::Path;

use exprforge::{Argument, Diagnostic, Fix, Function, SymbolKind};

use crate::arguments::CheckOptions;
use crate::failure::Failure;
use crate::language::Language;
use crate::names::{self, Unknown};
use crate::program::Program;
use crate::source::Source;
use crate::variables::{Variable, Variables};
use crate::{console, input, printing};

/// Each fix is followed by a compilation, and this ends them for a file with no end of mistakes.
const MOST_FIXES: usize = 1000;
const MOST_COMPILED_BYTES: usize = 16 << 20;

pub fn run(language: &Language, options: &CheckOptions) -> Result<(), Failure> {
    let listed = options.names.as_deref().map(|names| as_scalars(language, names)).transpose()?;
    let mut status = None;
    for path in &options.files {
        if let Err(failure) = check(language, path, listed.as_ref(), options) {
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

fn check(
    language: &Language,
    path: &Path,
    listed: Option<&Variables>,
    options: &CheckOptions,
) -> Result<(), Failure> {
    let (mut source, file) = input::read(language, path)?;
    if options.fix || options.fix_warnings {
        let mut count = 0;
        while count < MOST_FIXES.min(1 + MOST_COMPILED_BYTES / source.text.len().max(1))
            && let Some(fix) = next_fix(language, &source, listed, options.fix_warnings)?
        {
            source.text = fix.apply(&source.text);
            count += 1;
        }
        rewrite::save(path, &file, &source.text, count)?;
    }
    let (language, variables) = host(language, &source, listed)?;
    Program::compile(&language, source.whole(), &variables, Some(list_it)).map(drop)
}

fn next_fix(
    language: &Language,
    source: &Source,
    listed: Option<&Variables>,
    of_warnings: bool,
) -> Result<Option<Fix>, Failure> {
    let (language, variables) = host(language, source, listed)?;
    let outcome = Program::compile_quietly(&language, source.whole(), &variables);
    let (errors, warnings) = match &outcome {
        Ok(program) => (&[][..], program.formula.warnings()),
        Err(error) => (error.errors(), error.warnings()),
    };
    let warnings = warnings.iter().filter(|_| of_warnings);
    Ok(errors.iter().chain(warnings).find_map(Diagnostic::fix).cloned())
}

/// The functions and variables that a host of the source is taken to have.
fn host(
    language: &Language,
    source: &Source,
    listed: Option<&Variables>,
) -> Result<(Language, Variables), Failure> {
    let used = names::unknown(language, &source.text, &Variables::default());
    let mut language = language.clone();
    let mut variables = listed.cloned().unwrap_or_default();
    match listed {
        None => variables.declare(used.into_iter().filter_map(Unknown::variable)),
        Some(listed) => {
            // A listed name is whatever this file uses it as.
            for Variable { name, .. } in listed.iter() {
                let exact = used.iter().find(|used| used.name == *name);
                let similar = || used.iter().find(|used| used.name.eq_ignore_ascii_case(name));
                match exact.or_else(similar).map(Unknown::placeholder) {
                    Some(Some(value)) => variables.set(&language, Variable::new(name, value))?,
                    Some(None) if printing::is_print(name) => variables.remove(name),
                    Some(None) => {
                        variables.remove(name);
                        language.compiler = language.compiler.function(name, any_function());
                    }
                    None => {}
                }
            }
        }
    }
    Ok((language, variables))
}

fn any_function() -> Function {
    Function::generic("|?*", |_: &mut [Argument<'_>]| 0.0).expect("the signature is well formed")
}

fn list_it(_: &Language, unknown: &Unknown) -> Option<String> {
    let others =
        if unknown.kind == SymbolKind::Function { ", with all its other names" } else { "" };
    Some(format!("if the host defines `{}`, list it in `--names`{others}", unknown.name))
}
