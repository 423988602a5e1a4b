//! A compiled formula, together with the values of its variables.

use exprforge::{
    CancelToken, CompileError, Compiler, EvalError, Formula, SymbolKind, Symbols, Value,
};

use crate::console;
use crate::definitions::Definitions;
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
    definitions: Definitions,
}

impl<'a, T: Scalar> Program<'a, T> {
    /// Compiles a formula, and prints its warnings.
    pub fn compile(
        language: &Language<T>,
        snippet: Snippet<'a>,
        variables: &Variables<T>,
        advice: Option<Advice<T>>,
    ) -> Result<Self, Failure> {
        let program = Self::compile_quietly(language, snippet, variables).map_err(|error| {
            let unknown = names::unknown(language, snippet.text(), variables);
            failure(language, &error, snippet, unknown, advice)
        })?;
        program
            .definitions
            .problems(program.formula.warnings(), snippet)
            .iter()
            .for_each(console::warn);
        Ok(program)
    }

    pub fn compile_quietly(
        language: &Language<T>,
        snippet: Snippet<'a>,
        variables: &Variables<T>,
    ) -> Result<Self, CompileError> {
        let definitions = language.definitions.clone();
        // A function sees the variables of a table, but no inputs.
        let input = |variable: &Variable<T>| match variable.value {
            Value::Scalar(number) if !variable.is_constant && definitions.functions.is_empty() => {
                Some(number)
            }
            _ => None,
        };
        let (names, inputs): (Vec<&str>, Vec<T>) = variables
            .iter()
            .filter_map(|variable| Some((variable.name.as_str(), input(variable)?)))
            .unzip();
        let table = variables.table(language.dialect, |variable| input(variable).is_none());
        let compiler = with_printing(language, snippet.text(), variables).symbols(&table);
        let formula = match &definitions.model {
            Some(model) => compiler.model(&model.text).formula(&[snippet.text()], &names)?,
            None => compiler.compile(snippet.text(), &names)?,
        };
        Ok(Self { formula, snippet, inputs, table, definitions })
    }

    /// Those of the sources and of the formula.
    pub fn warnings(&self) -> Vec<Problem> {
        let sources = self.definitions.model.as_deref().into_iter().chain([self.snippet.source]);
        let mut warnings: Vec<Problem> = sources.filter_map(Problem::of_encoding).collect();
        warnings.extend(self.definitions.problems(self.formula.warnings(), self.snippet));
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
        results.map_err(|error| Failure::new(Status::Evaluation, self.problem(&error)))
    }

    pub fn problem(&self, error: &EvalError) -> Problem {
        Problem::of_evaluation(error, self.definitions.snippet(error.definition(), self.snippet))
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

/// The compiler, with `print` and `println` if the formula or its definitions call them.
pub fn with_printing<T: Scalar>(
    language: &Language<T>,
    text: &str,
    variables: &Variables<T>,
) -> Compiler<T> {
    let (compiler, stream) = (language.compiler.clone(), language.printed);
    let functions = language.definitions.functions.iter().map(|function| &function.name);
    let is_taken =
        variables.iter().map(|it| &it.name).chain(functions).any(|it| printing::is_print(it));
    let mut texts = language.definitions.texts().chain([text]);
    match !is_taken && texts.any(|text| printing::is_wanted(text, &language.tokens(text))) {
        true => compiler.print_to(move |text| stream.write(text)),
        false => compiler,
    }
}

/// The errors of a compilation, with advice on the first use of each `unknown` name.
pub fn failure<T: Scalar>(
    language: &Language<T>,
    error: &CompileError,
    snippet: Snippet<'_>,
    mut unknown: Vec<Unknown>,
    advice: Option<Advice<T>>,
) -> Failure {
    let definitions = &language.definitions;
    let mut problems = definitions.problems(error.errors(), snippet);
    for (diagnostic, problem) in error.errors().iter().zip(&mut problems) {
        let text = definitions.snippet(diagnostic.definition(), snippet).text();
        let culprit = text.get(diagnostic.range()).map(unquoted);
        if let Some(advice) = advice
            && let Some(index) = unknown.iter().position(|known| Some(&*known.name) == culprit)
        {
            problem.help.extend(advice(language, &unknown.swap_remove(index)));
        }
    }
    Failure {
        status: Status::Compile,
        problems,
        warnings: definitions.problems(error.warnings(), snippet),
    }
}
