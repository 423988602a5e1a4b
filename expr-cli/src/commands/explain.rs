//! `exprforge explain`.

use expr_core::report::Printable;
use exprforge::Dependency;

use crate::arguments::FormulaInput;
use crate::failure::Failure;
use crate::language::Language;
use crate::program::Program;
use crate::source::Source;
use crate::variables::Variables;
use crate::{console, names};

pub fn run(language: &Language, input: &FormulaInput) -> Result<(), Failure> {
    let (source, values) = Source::of_input(input)?;
    let mut variables = Variables::parse(language, values)?;
    variables.declare(names::unknown(language, &source.text, &variables));
    let formula = Program::compile(language, source.whole(), &variables, None)?.formula;

    let dependencies: Vec<String> = formula.dependencies().iter().map(describe).collect();
    let dependencies =
        if dependencies.is_empty() { "nothing".into() } else { dependencies.join("\n") };
    section("Grouped", &formula.grouped())?;
    section("Depends on", &dependencies)?;
    section("Optimised", &formula.listing())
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
