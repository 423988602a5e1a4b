//! Reading formulas from arguments, files and standard input.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use exprforge::text::FormulaFile;
use exprforge::{CompileError, Value};

use crate::arguments::FormulaInput;
use crate::console;
use crate::failure::{Failure, Problem};
use crate::language::Language;
use crate::notation::Scalar;
use crate::source::Source;
use crate::values::split_assignment;
use crate::variables::{Variable, Variables};

pub const STANDARD_INPUT: &str = "<stdin>";

/// The longest formula that any limit allows, in UTF-16. It ends the reading of an endless stream.
const MOST_BYTES: u64 = 256 << 20;

/// Reads a file, or for `-` standard input, and warns if its encoding is a guess.
pub fn read<T: Scalar>(
    language: &Language<T>,
    path: &Path,
) -> Result<(Source, FormulaFile), Failure> {
    if path == "-" {
        return decode(language, STANDARD_INPUT, io::stdin());
    }
    let name = path.to_string_lossy();
    decode(language, &name, File::open(path).map_err(|error| Failure::of_input(&name, error))?)
}

pub fn decode<T: Scalar>(
    language: &Language<T>,
    name: &str,
    reader: impl Read,
) -> Result<(Source, FormulaFile), Failure> {
    let mut bytes = Vec::new();
    let read = reader.take(MOST_BYTES + 1).read_to_end(&mut bytes);
    if read.map_err(|error| Failure::of_input(name, error))? as u64 > MOST_BYTES {
        return Err(Failure::of_input(name, "it is too large for a formula"));
    }
    let file = FormulaFile::decode(&bytes).map_err(|error| Failure::of_input(name, error))?;
    let mut source = Source { file: Some(name.into()), text: file.text().into(), warning: None };
    source.warning = file
        .warning(language.dialect)
        .filter(|warning| !language.allowed.contains(&warning.kind()));
    Problem::of_encoding(&source).iter().for_each(console::warn);
    Ok((source, file))
}

/// The model that `--model` names, if it is given.
pub fn model<T: Scalar>(
    language: &Language<T>,
    path: Option<&Path>,
) -> Result<Option<Source>, Failure> {
    path.map(|path| Ok(read(language, path)?.0)).transpose()
}

/// The language with a model, in which the given vectors take the place of the definitions of their
/// names. A number replaces a definition by being an input.
///
/// It warns of each line that is no definition, which may be meant as a part of the one above.
pub fn with_model<T: Scalar>(
    language: &Language<T>,
    source: Option<Source>,
    variables: &Variables<T>,
) -> Result<Language<T>, Failure> {
    let Some(source) = source else { return Ok(language.clone()) };
    let mut model = language.compiler.model(&source.text);
    for error in model.check().err().iter().flat_map(CompileError::errors) {
        if error.definition().is_none() && !error.range().is_empty() {
            console::warn(&Problem::of_diagnostic(error, source.whole()));
        }
    }
    for Variable { name, value, .. } in variables.iter() {
        if !matches!(value, Value::Scalar(_)) && model.names().any(|defined| defined == name) {
            model.set(name, value.clone()).map_err(|error| Failure::usage(error.message()))?;
        }
    }
    Ok(language.with_model(Some(Source { text: model.to_string(), ..source })))
}

/// Whether the arguments give a model and values, but no formula.
pub fn is_whole_model(input: &FormulaInput) -> bool {
    input.model.is_some()
        && input.file.is_none()
        && input.words.first().is_none_or(|word| split_assignment(word).is_some())
}

/// The formula that the arguments give, and the words that are left for its values.
pub fn formula<'a, T: Scalar>(
    language: &Language<T>,
    input: &'a FormulaInput,
) -> Result<(Source, &'a [String]), Failure> {
    let (path, values) = match (&input.file, &input.words[..]) {
        (Some(path), values) => (path.as_path(), values),
        (None, [formula, values @ ..]) if formula != "-" => {
            return Ok((Source::typed(formula), values));
        }
        (None, []) if io::stdin().is_terminal() => {
            return Err(Failure::usage("there is no formula")
                .help("give it as an argument, with `--file`, or on standard input"));
        }
        (None, words) => (Path::new("-"), words.get(1..).unwrap_or_default()),
    };
    Ok((read(language, path)?.0, values))
}
