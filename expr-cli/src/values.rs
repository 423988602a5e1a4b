//! Reading the values that the user writes.

use std::ops::Range;

use exprforge::text::{Token, TokenKind, Tokenizer};
use exprforge::{Dialect, Value};

use crate::failure::{Failure, Problem, Status};
use crate::language::{Language, unquoted};
use crate::notation::{Notation, Scalar};
use crate::program::Program;
use crate::source::{Snippet, Source};
use crate::variables::{Variable, Variables};

/// Reads arguments of the form `name=value`.
pub fn parse<T: Scalar>(language: &Language<T>, words: &[String]) -> Result<Variables<T>, Failure> {
    let mut variables = Variables::default();
    for word in words {
        let Some((name, value)) = split_assignment(word) else {
            let help = match word.split_once('=') {
                Some((name, _)) if name.trim().contains(' ') => {
                    "put backticks around a name that has spaces, as in the formula"
                }
                _ => "put quotes around a formula or a value that has spaces",
            };
            return Err(
                Failure::usage(format!("expected NAME=VALUE, but found `{word}`")).help(help)
            );
        };
        if variables.get(name).is_some() {
            return Err(Failure::usage(format!("`{name}` is given twice")));
        }
        let source = Source::typed(word);
        let snippet = source.whole().after(word.len() - value.len());
        let value = argument_value(language, snippet).map_err(|failure| {
                Failure { status: Status::Usage, ..failure }.help(format!(
                    "a value is a number, a vector as in \"{name}={}\", or a string as in \"{name}='text'\"",
                    language.notation.value(&Value::from([1.0, 2.0]))
                ))
            })?;
        variables.set(language, Variable::new(name, value))?;
    }
    Ok(variables)
}

/// The two sides of `name=value`. `x==1` and `x<=1` are formulas.
pub fn split_assignment(word: &str) -> Option<(&str, &str)> {
    let (name, value) = word.split_once('=')?;
    // This dialect has no keywords, which get a better error as names.
    let tokens: Vec<Token> = Tokenizer::new(Dialect::TinyExpr).tokens(name).collect();
    let is_name = matches!(tokens[..], [only] if only.kind() == TokenKind::Name);
    (is_name && !value.starts_with('=')).then_some((unquoted(name.trim()), value))
}

fn argument_value<T: Scalar>(
    language: &Language<T>,
    snippet: Snippet<'_>,
) -> Result<Value<T>, Failure> {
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
pub fn vector_elements<'a, T: Scalar>(
    language: &Language<T>,
    snippet: Snippet<'a>,
) -> Option<Vec<Snippet<'a>>> {
    let tokens = language.tokens(snippet.text());
    let [first, inner @ .., last] = &tokens[..] else { return None };
    if !matches!((first.symbol(), last.symbol()), ("[", "]") | ("{", "}")) {
        return None;
    }

    let mut elements: Vec<Range<usize>> = Vec::new();
    let (mut start, mut depth) = (first.range().end, 0_usize);
    for token in inner {
        match token.symbol() {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.checked_sub(1)?,
            "," if depth == 0 => {
                elements.push(start..token.range().start);
                start = token.range().end;
            }
            _ => {}
        }
    }
    if !inner.is_empty() {
        elements.push(start..last.range().start);
    }
    Some(elements.into_iter().map(|range| snippet.part(range)).collect())
}

/// The value of a formula without variables.
fn constant<T: Scalar>(language: &Language<T>, snippet: Snippet<'_>) -> Result<Value<T>, Failure> {
    if let Some(number) = Notation::non_finite(snippet.text()) {
        return Ok(Value::Scalar(number.into()));
    }
    if let Some(token) = start_of_second_value(language, snippet.text()) {
        let problem = Problem::new("this looks like several values, where one is expected");
        return Err(Failure::new(Status::Usage, problem.at(snippet, token.range())));
    }
    let results = Program::compile(language, snippet, &Variables::default(), None)?.run(None)?;
    single(results, snippet)
}

/// As formulas, `1; 2` and `1 -2` have one value, but they were surely pasted as lists.
fn start_of_second_value<T: Scalar>(language: &Language<T>, text: &str) -> Option<Token> {
    let (mut depth, mut previous_number_end) = (0, None);
    language.tokens(text).into_iter().find(|token| {
        let Range { start, end } = token.range();
        let is_apart = previous_number_end.is_some_and(|previous| previous < start);
        previous_number_end = (token.kind() == TokenKind::Number).then_some(end);
        match token.symbol() {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            ";" | "," => return depth == 0,
            "+" | "-" => {
                return depth == 0 && is_apart && !text[end..].starts_with(char::is_whitespace);
            }
            _ => {}
        }
        false
    })
}

pub fn constant_number<T: Scalar>(
    language: &Language<T>,
    snippet: Snippet<'_>,
) -> Result<T, Failure> {
    number(constant(language, snippet)?, snippet)
}

pub fn single<T>(results: Vec<Value<T>>, snippet: Snippet<'_>) -> Result<Value<T>, Failure> {
    let [value] = results.try_into().map_err(|_| expected("one value", snippet))?;
    Ok(value)
}

pub fn number<T>(value: Value<T>, snippet: Snippet<'_>) -> Result<T, Failure> {
    if let Value::Scalar(number) = value { Ok(number) } else { Err(expected("a number", snippet)) }
}

fn expected(what: &str, snippet: Snippet<'_>) -> Failure {
    let problem = Problem::new(format!("expected {what}")).at(snippet, 0..snippet.text().len());
    Failure::new(Status::Evaluation, problem)
}
