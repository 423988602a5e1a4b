//! `exprforge check`.

mod rewrite;

use std::path::Path;

use exprforge::{Argument, Diagnostic, Fix, Function, SymbolKind};

use crate::arguments::CheckOptions;
use crate::failure::Failure;
use crate::language::Language;
use crate::names::{self, Unknown};
use crate::program::{self, Program};
use crate::source::Source;
use crate::variables::{Variable, Variables};
use crate::{console, input, printing};

/// Each fix is followed by a compilation, and this ends them for a file with no end of mistakes.
const MOST_FIXES: usize = 1000;
const MOST_COMPILED_BYTES: usize = 16 << 20;

pub fn run(language: &Language, options: &CheckOptions) -> Result<(), Failure> {
    let listed = options.names.as_deref().map(|names| as_scalars(language, names)).transpose()?;
    let model =
        options.model.as_ref().map(|path| check_model(language, path, listed.as_ref(), options));
    let (language, mut status) = (&language.with_model(model.transpose()?), None);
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
    let source = read_and_fix(language, path, options, |source| {
        let (language, variables) = host(language, unknown(language, source), listed)?;
        let outcome = Program::compile_quietly(&language, source.whole(), &variables);
        let (errors, warnings) = match &outcome {
            Ok(program) => (&[][..], program.formula.warnings()),
            Err(error) => (error.errors(), error.warnings()),
        };
        let said = errors.iter().chain(warnings.iter().filter(|_| options.fix_warnings));
        Ok(said.filter(|it| it.definition().is_none()).find_map(Diagnostic::fix).cloned())
    })?;
    let (language, variables) = host(language, unknown(language, &source), listed)?;
    Program::compile(&language, source.whole(), &variables, Some(list_it)).map(drop)
}

/// Checks a model, in which only the listed names may be undefined, and gives its text.
fn check_model(
    language: &Language,
    path: &Path,
    listed: Option<&Variables>,
    options: &CheckOptions,
) -> Result<Source, Failure> {
    let none = Variables::default();
    let read = |source: &Source| {
        let alone = language.compiler.model(&source.text).check().err();
        let unknown =
            alone.map(|error| names::reported(&error, &source.text, "")).unwrap_or_default();
        let (language, variables) = host(language, unknown, listed.or(Some(&none)))?;
        let compiler = program::with_printing(&language, &source.text, &variables);
        Ok::<_, Failure>(
            compiler.symbols(&variables.table(language.dialect, |_| true)).model(&source.text),
        )
    };
    let source = read_and_fix(language, path, options, |source| {
        let model = read(source)?;
        let (error, warnings) = (model.check().err(), model.warnings());
        let errors = error.iter().flat_map(|error| error.errors());
        let mut said = errors.chain(warnings.iter().filter(|_| options.fix_warnings));
        Ok(said.find_map(Diagnostic::fix).cloned())
    })?;
    let (model, language) = (read(&source)?, language.with_model(Some(source.clone())));
    model.check().map_err(|error| {
        let unknown = names::reported(&error, &source.text, "");
        program::failure(&language, &error, source.whole(), unknown, Some(list_it))
    })?;
    language.definitions.problems(&model.warnings(), source.whole()).iter().for_each(console::warn);
    Ok(source)
}

fn unknown(language: &Language, source: &Source) -> Vec<Unknown> {
    names::unknown(language, &source.text, &Variables::default())
}

/// Reads a file, and if the options ask for it, saves it with each fix that `next_fix` finds.
fn read_and_fix(
    language: &Language,
    path: &Path,
    options: &CheckOptions,
    next_fix: impl Fn(&Source) -> Result<Option<Fix>, Failure>,
) -> Result<Source, Failure> {
    let (mut source, file) = input::read(language, path)?;
    if options.fix || options.fix_warnings {
        let mut count = 0;
        while count < MOST_FIXES.min(1 + MOST_COMPILED_BYTES / source.text.len().max(1))
            && let Some(fix) = next_fix(&source)?
        {
            source.text = fix.apply(&source.text);
            count += 1;
        }
        rewrite::save(path, &file, &source.text, count)?;
    }
    Ok(source)
}

/// The functions and variables that a host is taken to have, for a source with these unknown names.
fn host(
    language: &Language,
    used: Vec<Unknown>,
    listed: Option<&Variables>,
) -> Result<(Language, Variables), Failure> {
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
