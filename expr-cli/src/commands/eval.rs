//! `exprforge eval`.

use std::path::Path;

use crate::arguments::EvalOptions;
use crate::failure::Failure;
use crate::language::Language;
use crate::notation::Scalar;
use crate::program::{Program, give_a_value};
use crate::{console, input, json, values};

pub fn run<T: Scalar>(language: &Language<T>, options: &EvalOptions) -> Result<(), Failure> {
    let (source, words) = input::formula(language, &options.input)?;
    let variables = values::parse(language, words)?;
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
