//! The values that the user has named, and how they are written.

use std::ops::Range;

use expr_core::parse::check_name;
use expr_core::syntax::{Bracket, Operator, Token, TokenKind};
use exprforge::{Dialect, Symbols, Value};

use crate::failure::{Failure, Problem, Status};
use crate::language::Language;
use crate::names::Unknown;
use crate::notation::Notation;
use crate::program::Program;
use crate::source::{Snippet, Source};

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub value: Value,
    pub is_constant: bool,
}

impl Variable {
    pub fn new(name: &str, value: impl Into<Value>) -> Self {
        Self { name: name.into(), value: value.into(), is_constant: false }
    }
}

/// Variables with valid and distinct names, in the order that they were made.
#[derive(Clone, Default)]
pub struct Variables(Vec<Variable>);

impl Variables {
    /// Reads arguments of the form `name=value`.
    pub fn parse(language: &Language, words: &[String]) -> Result<Self, Failure> {
        let mut variables = Self::default();
        for word in words {
            let Some((name, value)) = split_assignment(word) else {
                return Err(Failure::usage(format!("expected NAME=VALUE, but found `{word}`"))
                    .help("put quotes around a formula or a value that has spaces"));
            };
            if variables.get(name).is_some() {
                return Err(Failure::usage(format!("`{name}` is given twice")));
            }
            let source = Source::typed(word);
            let snippet = source.whole().after(word.len() - value.len());
            let value = argument_value(language, snippet).map_err(|failure| {
                Failure { status: Status::Usage, ..failure }.help(format!(
                    "a value is a number, a vector as in \"{name}={}\", or a string as in \"{name}='text'\"",
                    language.notation.value(&[1.0, 2.0].into())
                ))
            })?;
            variables.set(language, Variable::new(name, value))?;
        }
        Ok(variables)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Variable> {
        self.0.iter()
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = (&str, &mut Value)> {
        self.0.iter_mut().map(|variable| (variable.name.as_str(), &mut variable.value))
    }

    pub fn get(&self, name: &str) -> Option<&Variable> {
        self.iter().find(|variable| variable.name == name)
    }

    /// Adds a variable, or replaces the one of its name.
    pub fn set(&mut self, language: &Language, variable: Variable) -> Result<(), Failure> {
        check_name(&variable.name, language.dialect, false).map_err(|finding| {
            let help = finding.help.into_iter().collect();
            Failure::new(Status::Usage, Problem { help, ..Problem::new(finding.message) })
        })?;
        match self.0.iter_mut().find(|known| known.name == variable.name) {
            Some(known) => *known = variable,
            None => self.0.push(variable),
        }
        Ok(())
    }

    /// Adds a placeholder for each of the names that is a variable.
    pub fn declare(&mut self, names: impl IntoIterator<Item = Unknown>) {
        let variable = |name: Unknown| Some(Variable::new(&name.name, name.placeholder()?));
        self.0.extend(names.into_iter().filter_map(variable));
    }

    pub fn remove(&mut self, name: &str) {
        self.0.retain(|variable| variable.name != name);
    }

    pub fn table(&self, dialect: Dialect, includes: impl Fn(&Variable) -> bool) -> Symbols {
        let mut table = Symbols::for_dialect(dialect);
        for variable in self.iter().filter(|variable| includes(variable)) {
            let add = if variable.is_constant { Symbols::add_constant } else { Symbols::add };
            add(&mut table, &variable.name, variable.value.clone())
                .expect("the names are valid and distinct");
        }
        table
    }
}

/// The two sides of `name=value`. `x==1` and `x<=1` are formulas.
pub fn split_assignment(word: &str) -> Option<(&str, &str)> {
    let (name, value) = word.split_once('=')?;
    let is_name = check_name(name.trim(), Dialect::TinyExpr, true).is_ok();
    (is_name && !value.starts_with('=')).then_some((name.trim(), value))
}

fn argument_value(language: &Language, snippet: Snippet<'_>) -> Result<Value, Failure> {
    if let Some(text) = snippet.text().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        return Ok(text.into());
    }
    let Some(elements) = vector_elements(language, snippet) else {
        return constant(language, snippet);
    };
    let numbers = elements.into_iter().map(|element| constant_number(language, element));
    Ok(Value::Vector(numbers.collect::<Result<_, _>>()?))
}

/// The items of `[1, 2]` or `{1, 2}`, if that is the whole of the snippet.
pub fn vector_elements<'a>(language: &Language, snippet: Snippet<'a>) -> Option<Vec<Snippet<'a>>> {
    let tokens = language.tokens(snippet.text());
    let [first, inner @ .., last] = &tokens[..] else { return None };
    let mut brackets = [Bracket::Square, Bracket::Curly].into_iter();
    brackets.find(|b| (first.kind, last.kind) == (TokenKind::Open(*b), TokenKind::Close(*b)))?;

    let mut elements: Vec<Range<usize>> = Vec::new();
    let (mut start, mut depth) = (first.span.range().end, 0_usize);
    for token in inner {
        match token.kind {
            TokenKind::Open(_) => depth += 1,
            TokenKind::Close(_) => depth = depth.checked_sub(1)?,
            TokenKind::Separator if depth == 0 => {
                elements.push(start..token.span.range().start);
                start = token.span.range().end;
            }
            _ => {}
        }
    }
    if !inner.is_empty() {
        elements.push(start..last.span.range().start);
    }
    Some(elements.into_iter().map(|range| snippet.part(range)).collect())
}

/// The value of a formula without variables.
fn constant(language: &Language, snippet: Snippet<'_>) -> Result<Value, Failure> {
    if let Some(number) = Notation::non_finite(snippet.text()) {
        return Ok(number.into());
    }
    if let Some(token) = start_of_second_value(language, snippet.text()) {
        let problem = Problem::new("this looks like several values, where one is expected");
        return Err(Failure::new(Status::Usage, problem.at(snippet, token.span.range())));
    }
    let results = Program::compile(language, snippet, &Variables::default(), None)?.run(None)?;
    single(results, snippet)
}

/// As formulas, `1; 2` and `1 -2` have one value, but they were surely pasted as lists.
fn start_of_second_value(language: &Language, text: &str) -> Option<Token> {
    let (mut depth, mut previous_number_end) = (0, None);
    language.tokens(text).into_iter().find(|token| {
        let Range { start, end } = token.span.range();
        let is_apart = previous_number_end.is_some_and(|previous| previous < start);
        previous_number_end = (token.kind == TokenKind::Number).then_some(end);
        match token.kind {
            TokenKind::Open(_) => depth += 1,
            TokenKind::Close(_) => depth -= 1,
            TokenKind::Semicolon | TokenKind::Separator => return depth == 0,
            TokenKind::Operator(Operator::Add | Operator::Sub) => {
                return depth == 0 && is_apart && !text[end..].starts_with(char::is_whitespace);
            }
            _ => {}
        }
        false
    })
}

pub fn constant_number(language: &Language, snippet: Snippet<'_>) -> Result<f64, Failure> {
    number(constant(language, snippet)?, snippet)
}

pub fn single(results: Vec<Value>, snippet: Snippet<'_>) -> Result<Value, Failure> {
    let [value] = results.try_into().map_err(|_| expected("one value", snippet))?;
    Ok(value)
}

pub fn number(value: Value, snippet: Snippet<'_>) -> Result<f64, Failure> {
    if let Value::Scalar(number) = value { Ok(number) } else { Err(expected("a number", snippet)) }
}

fn expected(what: &str, snippet: Snippet<'_>) -> Failure {
    let problem = Problem::new(format!("expected {what}")).at(snippet, 0..snippet.text().len());
    Failure::new(Status::Evaluation, problem)
}
