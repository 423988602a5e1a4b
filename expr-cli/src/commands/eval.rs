//! `exprforge eval`.

use std::collections::HashSet;
use std::path::Path;

use exprforge::text::Printable;
use exprforge::{DiagnosticKind, Value};

use crate::arguments::EvalOptions;
use crate::failure::{Failure, Problem, Status};
use crate::language::Language;
use crate::notation::Scalar;
use crate::program::{self, Program, give_a_value};
use crate::source::Source;
use crate::{console, input, json, names, printing, values};

pub fn run<T: Scalar>(language: &Language<T>, options: &EvalOptions) -> Result<(), Failure> {
    let model = input::model(language, options.input.model.as_deref())?;
    if let Some(model) = model.as_ref().filter(|_| input::is_whole_model(&options.input)) {
        return every_value(language, model, options);
    }
    let (source, words) = input::formula(language, &options.input)?;
    let variables = values::parse(language, words)?;
    let language = &input::with_model(language, model, &variables)?;
    let mut program = Program::compile(language, source.whole(), &variables, Some(give_a_value))
        .map_err(|failure| {
            if source.file.is_none() && Path::new(&source.text).is_file() {
                failure.help(format!("to evaluate the file, write `--file {}`", source.text))
            } else {
                failure
            }
        })?;
    let results = program.run(None)?;
    if options.json {
        return console::print(json::success(&results, &program.warnings()));
    }
    results.iter().try_for_each(|value| console::print(language.notation.value(value)))
}

/// Prints each value of a model. A faulty definition stops only those that depend on it.
fn every_value<T: Scalar>(
    language: &Language<T>,
    source: &Source,
    options: &EvalOptions,
) -> Result<(), Failure> {
    let variables = values::parse(language, &options.input.words)?;
    let language = &language.with_model(Some(source.clone()));
    let table = variables.table(language.dialect, |_| true);
    let mut model =
        program::with_printing(language, "", &variables).symbols(&table).model(&source.text);
    let names: Vec<String> =
        model.names().filter(|it| model.parameters(it).is_none()).map(String::from).collect();
    for variable in variables.iter().filter(|variable| !matches!(variable.value, Value::String(_)))
    {
        model
            .set(&variable.name, variable.value.clone())
            .map_err(|it| Failure::usage(it.message()))?;
    }
    let source = Source { text: model.to_string(), ..source.clone() };
    let language = &language.with_model(Some(source.clone()));
    let mut failure = match model.check() {
        Ok(()) => Failure::silent(Status::Evaluation),
        Err(error) => {
            let unknown = names::reported(&error, &source.text, "");
            program::failure(language, &error, source.whole(), unknown, Some(give_a_value))
        }
    };
    failure.warnings = language.definitions.problems(&model.warnings(), source.whole());
    let (mut results, mut failed) = (Vec::new(), HashSet::new());
    for name in &names {
        match model.get(name) {
            Ok(value) => results.push((name.as_str(), value)),
            Err(error) if failed.insert(error.definition().to_owned()) => {
                failure.problems.extend(
                    error.eval_error().map(|it| Problem::of_evaluation(it, source.whole())),
                );
                // The check has found every other error of compiling.
                let unseen = error.compile_error().filter(|it| {
                    failure.problems.is_empty() || it.kind() == DiagnosticKind::SourceLimit
                });
                let unseen = unseen.map_or(&[][..], |error| error.errors());
                failure.problems.extend(language.definitions.problems(unseen, source.whole()));
            }
            Err(_) => {}
        }
    }
    printing::finish_line();
    if !options.json {
        for (name, value) in &results {
            console::print(format_args!(
                "{} = {}",
                Printable(name),
                language.notation.value(value)
            ))?;
        }
    }
    if !failure.problems.is_empty() {
        return Err(failure);
    } else if names.is_empty() {
        let file = source.file.unwrap_or_default();
        return Err(
            Failure::usage(format!("{file} defines no value")).help("give a formula to evaluate")
        );
    }
    failure.warnings.iter().for_each(console::warn);
    failure.warnings.splice(..0, Problem::of_encoding(&source));
    if options.json { console::print(json::named(&results, &failure.warnings)) } else { Ok(()) }
}
