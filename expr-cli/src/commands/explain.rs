//! `exprforge explain`.

use exprforge::Dependency;
use exprforge::text::Printable;

use crate::arguments::FormulaInput;
use crate::failure::Failure;
use crate::language::Language;
use crate::names::{self, Unknown};
use crate::program::Program;
use crate::{console, input, values};

pub fn run(language: &Language, input: &FormulaInput) -> Result<(), Failure> {
    let (source, words) = input::formula(language, input)?;
    let mut variables = values::parse(language, words)?;
    let unknown = names::unknown(language, &source.text, &variables);
    variables.declare(unknown.into_iter().filter_map(Unknown::variable));
    let formula = Program::compile(language, source.whole(), &variables, None)?.formula;

    let dependencies: Vec<String> = formula.dependencies().iter().map(describe).collect();
    let dependencies =
        if dependencies.is_empty() { "nothing".into() } else { dependencies.join("\n") };
    section("Grouped", &formula.grouped())?;
    section("Depends on", &dependencies)?;
    section("Optimised", &formula.listing())?;
    section("In a batch", formula.batch_obstacle().as_deref().unwrap_or("it runs on vectors"))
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
