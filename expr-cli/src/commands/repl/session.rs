//! Evaluating entries over variables that outlive them.

use std::rc::Rc;

use exprforge::text::{Printable, TokenKind};
use exprforge::{CancelToken, Compiler, Value};

use super::functions;
use super::statements::{self, Piece};
use crate::definitions::Function;
use crate::failure::{Failure, Problem, Status};
use crate::language::{Language, unquoted};
use crate::names::{self, Unknown};
use crate::notation::Notation;
use crate::program::Program;
use crate::source::Snippet;
use crate::values;
use crate::variables::{Variable, Variables};

pub struct Session {
    pub language: Language,
    pub variables: Variables,
    /// Without the functions that the user has defined.
    bare_compiler: Compiler,
    cancel: CancelToken,
}

impl Session {
    pub fn new(language: Language, cancel: CancelToken) -> Self {
        let bare_compiler = language.compiler.clone();
        Self { language, variables: Variables::default(), bare_compiler, cancel }
    }

    /// The results of the entry's last statement.
    pub fn evaluate(&mut self, entry: Snippet<'_>) -> Result<Vec<Value>, Failure> {
        self.cancel.reset();
        if let Some(function) = functions::definition(&self.language, &self.variables, entry) {
            return self.define(function).map(|()| Vec::new());
        }
        let mut results = Vec::new();
        for piece in statements::split(&self.language, entry) {
            results = match piece {
                Piece::Code(code) => self.run(code)?,
                Piece::Declaration { name, is_constant, whole } => {
                    let value = self.declared_value(name, whole)?;
                    self.keep(Variable { name: name.into(), value, is_constant })?
                }
                Piece::Assignment { name, value, whole } => self.assign(name, value, whole)?,
            };
        }
        Ok(results)
    }

    /// One line for each variable and function.
    pub fn listing(&self) -> Vec<String> {
        let line = |variable: &Variable| {
            format!("{} := {}", variable.name, self.language.notation.value(&variable.value))
        };
        let functions = self.language.definitions.functions.iter().map(|function| {
            let separator = format!("{} ", self.language.notation.list_separator);
            let (name, parameters) = (&function.name, function.parameters.join(&separator));
            Printable(&format!("{name}({parameters}) := {}", function.body().text())).to_string()
        });
        self.variables.iter().map(line).chain(functions).collect()
    }

    /// Adds a function, in the place of any function or variable of its name.
    fn define(&mut self, function: Function) -> Result<(), Failure> {
        _ = function.added_to(self.bare_compiler.clone()).map_err(|error| {
            let problem = |error| Problem::of_diagnostic(error, function.body());
            Failure {
                problems: error.errors().iter().map(problem).collect(),
                ..Failure::silent(Status::Compile)
            }
        })?;
        let name = function.name.clone();
        self.variables.remove(&name);
        self.replace_function(&name, Some(function));
        Ok(())
    }

    fn replace_function(&mut self, name: &str, new: Option<Function>) {
        let functions = &mut self.language.definitions.functions;
        functions.retain(|function| function.name != name);
        functions.extend(new.map(Rc::new));
        let add = |compiler, function: &Rc<Function>| {
            function.added_to(compiler).expect("it was checked")
        };
        let compiler = functions.iter().fold(self.bare_compiler.clone(), add);
        self.language.compiler = self.language.seed.into_iter().fold(compiler, Compiler::seed);
    }

    /// A new name takes the type of its value. An old one follows the rules of the language.
    fn assign(
        &mut self,
        name: &str,
        value: Snippet<'_>,
        whole: Snippet<'_>,
    ) -> Result<Vec<Value>, Failure> {
        let old = self.variables.get(name).filter(|_| self.language.has_statements());
        let value = match values::vector_elements(&self.language, value) {
            _ if old.is_some_and(|old| old.is_constant) => return self.run(whole),
            Some(elements) => {
                let number = |element| values::number(self.value(element)?, element);
                Value::Vector(elements.into_iter().map(number).collect::<Result<_, _>>()?)
            }
            None if old.is_some() => return self.run(whole),
            None => self.value(value)?,
        };
        self.keep(Variable::new(name, value))
    }

    /// `var` replaces an earlier variable, but not one that it reads, nor if it fails.
    fn declared_value(&mut self, name: &str, whole: Snippet<'_>) -> Result<Value, Failure> {
        let tokens = self.language.tokens(whole.text());
        let names = tokens.iter().filter(|token| token.kind() == TokenKind::Name);
        let mentions = names.filter(|token| unquoted(&whole.text()[token.range()]) == name).count();
        let old = self.variables.get(name).filter(|_| mentions == 1).cloned();
        let Some(old) = old else { return self.value(whole) };
        self.variables.remove(name);
        let outcome = self.value(whole);
        self.variables.set(&self.language, old)?;
        outcome
    }

    fn keep(&mut self, variable: Variable) -> Result<Vec<Value>, Failure> {
        let results = vec![variable.value.clone()];
        if self.language.definitions.function(&variable.name).is_some() {
            self.replace_function(&variable.name, None);
        }
        let outcome = self.variables.set(&self.language, variable);
        outcome.map(|()| results).map_err(|failure| Failure { status: Status::Compile, ..failure })
    }

    fn value(&mut self, code: Snippet<'_>) -> Result<Value, Failure> {
        let is_variable = self.variables.get(code.text().trim()).is_some();
        match Notation::non_finite(code.text()).filter(|_| !is_variable) {
            Some(number) => Ok(number.into()),
            None => values::single(self.run(code)?, code),
        }
    }

    fn run(&mut self, code: Snippet<'_>) -> Result<Vec<Value>, Failure> {
        let mut variables = self.variables.clone();
        let unknown = names::unknown(&self.language, code.text(), &variables);
        variables.declare(
            unknown.into_iter().filter(|name| name.is_assigned).filter_map(Unknown::variable),
        );
        let mut program = Program::compile(&self.language, code, &variables, Some(assign_it))?;
        let outcome = program.run(Some(&self.cancel));
        program.write_back(&mut variables);
        self.variables = variables;
        self.advance_seed();
        outcome
    }

    /// Each formula starts its random numbers afresh, so under one seed all would draw the same.
    fn advance_seed(&mut self) {
        if let Some(seed) = &mut self.language.seed {
            *seed = seed.wrapping_add(1);
            self.language.compiler = self.language.compiler.clone().seed(*seed);
        }
    }
}

fn assign_it(language: &Language, unknown: &Unknown) -> Option<String> {
    let example = language.notation.value(&unknown.example()?);
    Some(format!("give it a value first, as in `{} := {example}`", unknown.name))
}
