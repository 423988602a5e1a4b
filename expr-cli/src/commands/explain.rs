//! `exprforge explain`.

use exprforge::text::Printable;
use exprforge::{Dependency, DiagnosticKind};

use crate::arguments::FormulaInput;
use crate::failure::{Failure, Problem, Status};
use crate::language::Language;
use crate::names::{self, Unknown};
use crate::program::Program;
use crate::source::Source;
use crate::{console, input, values};

pub fn run(language: &Language, input: &FormulaInput) -> Result<(), Failure> {
    let model = input::model(language, input.model.as_deref())?;
    if let Some(model) = model.as_ref().filter(|_| input::is_whole_model(input)) {
        return whole_model(language, model);
    }
    let (source, words) = input::formula(language, input)?;
    let mut variables = values::parse(language, words)?;
    let language = &input::with_model(language, model, &variables)?;
    let unknown = names::unknown(language, &source.text, &variables);
    variables.declare(unknown.into_iter().filter_map(Unknown::variable));
    let formula = Program::compile(language, source.whole(), &variables, None)?.formula;

    let dependencies: Vec<String> = formula.dependencies().iter().map(describe).collect();
    let dependencies =
        if dependencies.is_empty() { "nothing".into() } else { dependencies.join("\n") };
    match language.definitions.model {
        Some(_) => section("In the order of evaluation", formula.source())?,
        None => section("Grouped", &formula.grouped())?,
    }
    section("Depends on", &dependencies)?;
    section("Optimised", &formula.listing())?;
    section("In a batch", formula.batch_obstacle().as_deref().unwrap_or("it runs on vectors"))
}

/// Lists what each definition uses, and the names that the model leaves to its host.
fn whole_model(language: &Language, source: &Source) -> Result<(), Failure> {
    let model = language.compiler.model(&source.text);
    let listed = |names: String| if names.is_empty() { "nothing".into() } else { names };
    let line = |name: &str| {
        let parameters = model.parameters(name).map(|names| format!("({})", names.join(", ")));
        format!("{name}{}: {}", parameters.unwrap_or_default(), listed(model.uses(name).join(", ")))
    };
    section("Uses", &listed(model.names().map(line).collect::<Vec<_>>().join("\n")))?;
    section("Undefined", &listed(model.undefined().join("\n")))?;
    let error = model.check().err();
    let errors = error
        .iter()
        .flat_map(|error| error.errors())
        .filter(|it| it.kind() != DiagnosticKind::UnknownName);
    let problems: Vec<Problem> =
        errors.map(|error| Problem::of_diagnostic(error, source.whole())).collect();
    if problems.is_empty() {
        Ok(())
    } else {
        Err(Failure { problems, ..Failure::silent(Status::Compile) })
    }
}

fn describe(dependency: &Dependency) -> String {
    let origin = if dependency.is_builtin() { "built-in " } else { "" };
    let assigned = if dependency.is_assigned() { ", assigned" } else { "" };
    format!("{}: {origin}{}{assigned}", dependency.name(), dependency.kind())
}

fn section(title: &str, body: &str) -> Result<(), Failure> {
    console::print(format_args!("{title}:"))?;
    body.lines().try_for_each(|line| console::print(format_args!("  {}", Printable(line))))
}
