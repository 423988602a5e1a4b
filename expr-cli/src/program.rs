//! A compiled formula, together with the values of its variables.

use exprforge::{CancelToken, CompileError, Diagnostic, Formula, SymbolKind, Symbols, Value};

use crate::console;
use crate::failure::{Failure, Problem, Status};
use crate::language::{Language, unquoted};
use crate::names::{self, Unknown};
use crate::notation::Scalar;
use crate::printing;
use crate::source::Snippet;
use crate::variables::{Variable, Variables};

/// Says how to define a name, in the terms of one command.
pub type Advice<T = f64> = fn(&Language<T>, &Unknown) -> Option<String>;

/// The advice of the commands that take `name=value`.
pub fn give_a_value<T>(language: &Language<T>, unknown: &Unknown) -> Option<String> {
    let name = &unknown.name;
    let example = language.notation.value(&unknown.example()?);
    let quote = if unknown.kind == SymbolKind::Scalar { "" } else { "\"" };
    Some(format!("give `{name}` a value after the formula, as in {quote}{name}={example}{quote}"))
}

pub struct Program<'a, T = f64> {
    pub formula: Formula<T>,
    pub snippet: Snippet<'a>,
    /// The scalar variables. They are inputs, since FParser's `eval` takes one argument for each.
    pub inputs: Vec<T>,
    /// The vectors, strings and constants.
    pub table: Symbols<T>,
}

impl<'a, T: Scalar> Program<'a, T> {
    /// Compiles a formula, and prints its warnings.
    pub fn compile(
        language: &Language<T>,
        snippet: Snippet<'a>,
        variables: &Variables<T>,
        advice: Option<Advice<T>>,
    ) -> Result<Self, Failure> {
        let program = Self::compile_quietly(language, snippet, variables)
            .map_err(|error| failure(language, &error, snippet, variables, advice))?;
        problems(program.formula.warnings(), snippet).iter().for_each(console::warn);
        Ok(program)
    }

    pub fn compile_quietly(
        language: &Language<T>,
        snippet: Snippet<'a>,
        variables: &Variables<T>,
    ) -> Result<Self, CompileError> {
        let input = |variable: &Variable<T>| match variable.value {
            Value::Scalar(number) if !variable.is_constant => Some(number),
            _ => None,
        };
        let (names, inputs): (Vec<&str>, Vec<T>) = variables
            .iter()
            .filter_map(|variable| Some((variable.name.as_str(), input(variable)?)))
            .unzip();
        let table = variables.table(language.dialect, |variable| input(variable).is_none());
        let mut compiler = language.compiler.clone().symbols(&table);
        let is_taken = variables.iter().any(|variable| printing::is_print(&variable.name));
        if !is_taken && printing::is_wanted(snippet.text(), &language.tokens(snippet.text())) {
            let stream = language.printed;
            compiler = compiler.print_to(move |text| stream.write(text));
        }
        Ok(Self { formula: compiler.compile(snippet.text(), &names)?, snippet, inputs, table })
    }

    /// Those of the source and of the formula.
    pub fn warnings(&self) -> Vec<Problem> {
        let mut warnings =
            problems(self.snippet.source.warning.as_slice(), self.snippet.source.whole());
        warnings.extend(problems(self.formula.warnings(), self.snippet));
        warnings
    }

    pub fn run(&mut self, cancel: Option<&CancelToken>) -> Result<Vec<Value<T>>, Failure> {
        let mut evaluation =
            self.formula.evaluation().inputs_mut(&mut self.inputs).symbols_mut(&mut self.table);
        if let Some(token) = cancel {
            evaluation = evaluation.cancel_on(token);
        }
        let results = evaluation.results();
        printing::finish_line();
        results.map_err(|error| {
            Failure::new(Status::Evaluation, Problem::of_evaluation(&error, self.snippet))
        })
    }

    /// Copies what the formula assigned to the variables that it was compiled with.
    pub fn write_back(&self, variables: &mut Variables<T>) {
        let mut inputs = self.inputs.iter().map(|number| Value::Scalar(*number));
        for (name, value) in variables.values_mut() {
            if let Some(assigned) = self.table.get(name).cloned().or_else(|| inputs.next()) {
                *value = assigned;
            }
        }
    }
}

fn problems(diagnostics: &[Diagnostic], snippet: Snippet<'_>) -> Vec<Problem> {
    diagnostics.iter().map(|diagnostic| Problem::of_diagnostic(diagnostic, snippet)).collect()
}

fn failure<T: Scalar>(
    language: &Language<T>,
    error: &CompileError,
    snippet: Snippet<'_>,
    variables: &Variables<T>,
    advice: Option<Advice<T>>,
) -> Failure {
    let mut unknown = names::unknown(language, snippet.text(), variables);
    let warnings = problems(error.warnings(), snippet);
    let mut problems = Vec::new();
    for diagnostic in error.errors() {
        let mut problem = Problem::of_diagnostic(diagnostic, snippet);
        let culprit = snippet.text().get(diagnostic.range()).map(unquoted);
        if let Some(advice) = advice
            && let Some(index) = unknown.iter().position(|known| Some(&*known.name) == culprit)
        {
            problem.help.extend(advice(language, &unknown.swap_remove(index)));
        }
        problems.push(problem);
    }
    Failure { status: Status::Compile, problems, warnings }
}
