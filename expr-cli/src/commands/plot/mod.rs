//! `exprforge plot`.
//!
//! ```text
//! curve (samples) ─ extent (y range) ─ gaps (runs of points) ─ scene (lines, text) ─ svg or png
//! ```

mod axis;
mod curve;
mod extent;
mod gaps;
mod png;
mod scene;
mod svg;

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use exprforge::SymbolKind;

use crate::arguments::PlotOptions;
use crate::failure::{Failure, Problem, Status};
use crate::language::Language;
use crate::program::{Program, give_a_value};
use crate::source::{Snippet, Source};
use crate::values::{self, constant_number, split_assignment};
use crate::variables::{Variable, Variables};
use crate::{console, input, names};
use axis::Axis;
use curve::Curve;
use scene::{Scene, Series};

pub fn run(language: &Language, options: &PlotOptions) -> Result<(), Failure> {
    let render = renderer(options.output.as_deref())?;
    let x_axis = parse_range(language, &options.range)?;
    let y_axis = options.y_range.as_ref().map(|text| parse_range(language, text)).transpose()?;
    let (sources, mut variables) = formulas_and_values(language, options)?;
    let model = input::model(language, options.model.as_deref())?;
    let language = &input::with_model(language, model, &variables)?;
    for source in &sources {
        // The `y` of `y := x^2` needs no value, and is not the variable.
        let unknown = names::unknown(language, &source.text, &variables).into_iter();
        variables.declare(
            unknown
                .filter(|name| name.is_assigned && name.name != "x")
                .filter_map(names::Unknown::variable),
        );
    }
    let variable = options
        .variable
        .clone()
        .map_or_else(|| free_variable(language, &sources, &variables), Ok)?;
    variables.set(language, Variable::new(&variable, 0.0))?;

    let mut curves = Vec::new();
    for source in &sources {
        let program = Program::compile(language, source.whole(), &variables, Some(give_a_value))?;
        curves.push(Curve::sample(program, &variable, x_axis)?);
    }
    let y_axis = y_axis.map_or_else(|| extent::fitting(&curves), Ok)?;
    let mut series = Vec::new();
    for (curve, source) in curves.iter().zip(&sources) {
        let label = source.file.as_ref().unwrap_or(&source.text);
        series.push(Series { label, runs: gaps::unbroken_runs(curve, y_axis)? });
    }

    let picture = render(&Scene::new(&series, &variable, x_axis, y_axis));
    match &options.output {
        Some(path) => save(path, &picture, options.force),
        None => console::print(String::from_utf8_lossy(&picture).trim_end()),
    }
}

fn renderer(output: Option<&Path>) -> Result<fn(&Scene) -> Vec<u8>, Failure> {
    let has = |wanted: &str| {
        output.and_then(Path::extension).is_some_and(|found| found.eq_ignore_ascii_case(wanted))
    };
    match output {
        None if io::stdout().is_terminal() => Err(Failure::usage("there is no file to draw to")
            .help("name one, as in `-o plot.svg` or `-o plot.png`")),
        Some(_) if has("png") => Ok(png::render),
        Some(path) if !has("svg") => {
            Err(Failure::usage(format!("{} does not end in .svg or .png", path.display())))
        }
        _ => Ok(svg::render),
    }
}

fn parse_range(language: &Language, text: &str) -> Result<Axis, Failure> {
    const FORM: &str = "write the lower end, two dots and the upper end, as in -1..1 or 0..2pi";
    // In `0...5`, the third dot could belong to either end.
    let Some(dots) = text.find("..").filter(|_| !text.contains("...")) else {
        return Err(Failure::usage(format!("`{text}` is not a range")).help(FORM));
    };
    let source = Source::typed(text);
    let end = |snippet: Snippet<'_>| {
        constant_number(language, snippet)
            .map_err(|failure| Failure { status: Status::Usage, ..failure }.help(FORM))
    };
    Axis::new(end(source.whole().part(0..dots))?, end(source.whole().after(dots + 2))?)
        .map_err(|reason| Failure::usage(format!("the range {text} {reason}")))
}

fn formulas_and_values(
    language: &Language,
    options: &PlotOptions,
) -> Result<(Vec<Source>, Variables), Failure> {
    let (values, formulas): (Vec<String>, Vec<String>) =
        options.words.iter().cloned().partition(|word| split_assignment(word).is_some());
    let mut sources: Vec<Source> = formulas.iter().map(|text| Source::typed(text)).collect();
    for path in &options.file {
        sources.push(input::read(language, path)?.0);
    }
    if sources.is_empty() {
        return Err(Failure::usage("there is no formula to plot")
            .help("give one without `y=`, as in `exprforge plot 'x^2' -o plot.svg`"));
    }
    Ok((sources, values::parse(language, &values)?))
}

/// The name along the horizontal axis: `x` if it has no value, or else the first that has none.
fn free_variable(
    language: &Language,
    sources: &[Source],
    variables: &Variables,
) -> Result<String, Failure> {
    let free: Vec<String> = sources
        .iter()
        .flat_map(|source| names::unknown(language, &source.text, variables))
        .filter(|unknown| unknown.kind == SymbolKind::Scalar)
        .map(|unknown| unknown.name)
        .collect();
    match free.iter().find(|name| *name == "x").or(free.first()) {
        Some(name) => Ok(name.clone()),
        None if variables.get("x").is_none() => Ok("x".into()),
        None => Err(Failure::usage("every name has a value, so there is nothing to vary")
            .help("leave out the value of `x`, and give its range with `--range`")),
    }
}

fn save(path: &Path, picture: &[u8], replaces: bool) -> Result<(), Failure> {
    let file = if replaces { File::create(path) } else { File::create_new(path) };
    file.and_then(|mut file| file.write_all(picture)).map_err(|error| {
        let failure = |message: String| Failure::new(Status::Io, Problem::new(message));
        if error.kind() == io::ErrorKind::AlreadyExists {
            failure(format!("{} exists already", path.display())).help("`--force` replaces it")
        } else {
            failure(format!("cannot write {}: {error}", path.display()))
        }
    })
}
