//! The functions of `expr_fn!`: a Rust signature, and in braces the input of `expr!`.

use expr_core::scope::Type;
use proc_macro::{Delimiter, Group, TokenTree};

use super::{Annotation, Argument, Input, List, Options, Values, is_arrow, split_list};
use crate::error::{Error, Errors};
use crate::template::{is_punct, is_word, name_of, unwrapped};

const SHAPE: &str = "write `fn name(x: f64) -> f64 { \"formula\" }`";

/// A function.
pub struct Item<'a> {
    /// Everything before the body, which passes through unchanged.
    pub signature: &'a [TokenTree],
    /// Whether it returns a `Result`.
    pub is_fallible: bool,
    number: Vec<TokenTree>,
    parameters: Vec<TokenTree>,
    body: &'a Group,
}

impl<'a> Item<'a> {
    /// Splits the input of the macro after each body.
    pub fn split(tokens: &'a [TokenTree]) -> impl Iterator<Item = Result<Self, Error>> {
        tokens.split_inclusive(|token| group_of(token, Delimiter::Brace).is_some()).map(Self::parse)
    }

    fn parse(tokens: &'a [TokenTree]) -> Result<Self, Error> {
        let malformed = || Error::about(tokens, "expected a function").help(SHAPE);
        let (body, signature) = tokens.split_last().ok_or_else(malformed)?;
        let body = group_of(body, Delimiter::Brace).ok_or_else(malformed)?;
        let keyword = signature.iter().position(|token| is_word(token, "fn"));
        let (parameters, rest) =
            keyword.and_then(|at| after_generics(&signature[at..])).ok_or_else(malformed)?;
        let end = rest.iter().position(|token| is_word(token, "where")).unwrap_or(rest.len());
        let Some(result) = rest[..end].get(2..).map(flattened).filter(|result| !result.is_empty())
        else {
            let message = "the function needs a return type, which is its number type";
            return Err(Error::new(parameters.span(), message).help(SHAPE));
        };
        let success = result.windows(2).position(
            |pair| matches!(pair, [name, open] if is_word(name, "Result") && is_punct(open, '<')),
        );
        let number = match success {
            Some(at) => split_list(&result[at + 2..result.len() - 1], Values::Types)
                .first()
                .ok_or_else(malformed)?
                .to_vec(),
            None => result,
        };
        let parameters = parameters.stream().into_iter().collect();
        Ok(Self { signature, is_fallible: success.is_some(), number, parameters, body })
    }

    /// The body, with the parameters among its arguments.
    pub fn input(&self) -> Result<Input, Errors> {
        let mut options = Options::default();
        options.set_number(&self.number);
        let body: Vec<TokenTree> = self.body.stream().into_iter().collect();
        if body.is_empty() {
            return Err(Error::new(self.body.span(), "expected a formula").help(SHAPE).into());
        }
        let mut input = Input::parse(&body, options, List::Absent)?;
        for parameter in split_list(&self.parameters, Values::Types) {
            let Some(parameter) = self.parameter(parameter) else { continue };
            if input.arguments.iter().all(|argument| argument.name != parameter.name) {
                input.arguments.push(parameter);
            }
        }
        let name = self.signature.iter().skip_while(|token| !is_word(token, "fn")).nth(1);
        if let Some(TokenTree::Ident(name)) = name.map(unwrapped) {
            input.function = Some(name);
        }
        Ok(input)
    }

    fn parameter(&self, tokens: &[TokenTree]) -> Option<Argument> {
        let colon = tokens.iter().position(|token| is_punct(token, ':'))?;
        let TokenTree::Ident(name) = flattened(&tokens[..colon]).pop()? else { return None };
        Some(Argument {
            name: name_of(&name),
            span: name.span(),
            annotation: self.annotation(&flattened(&tokens[colon + 1..])),
            value: None,
            is_optional: true,
        })
    }

    /// What a parameter is, where the spelling of its type tells.
    fn annotation(&self, kind: &[TokenTree]) -> Option<Annotation> {
        let has = |words: &[&str]| kind.iter().any(|token| words.contains(&&*token.to_string()));
        let has_brackets = kind.iter().any(|token| group_of(token, Delimiter::Bracket).is_some());
        let is_number = matches!((kind.last(), &self.number[..]), (Some(last), [number])
            if last.to_string() == number.to_string());
        if has(&["fn", "Fn", "FnMut"]) {
            Some(Annotation::Function(None))
        } else if has_brackets || has(&["Vec"]) {
            Some(Annotation::Variable(Type::Vector))
        } else if has(&["str", "String"]) {
            Some(Annotation::Variable(Type::String))
        } else {
            is_number.then_some(Annotation::Variable(Type::Scalar))
        }
    }
}

/// The first round brackets outside angle brackets, and what follows them.
fn after_generics(tokens: &[TokenTree]) -> Option<(&Group, &[TokenTree])> {
    let mut angles = 0;
    for (at, token) in tokens.iter().enumerate() {
        angles += i32::from(is_punct(token, '<'));
        angles -= i32::from(is_punct(token, '>') && !is_arrow(&tokens[..=at]));
        if let Some(parameters) = group_of(token, Delimiter::Parenthesis).filter(|_| angles == 0) {
            return Some((parameters, &tokens[at + 1..]));
        }
    }
    None
}

fn group_of(token: &TokenTree, delimiter: Delimiter) -> Option<&Group> {
    match token {
        TokenTree::Group(group) if group.delimiter() == delimiter => Some(group),
        _ => None,
    }
}

/// The tokens without the invisible brackets around fragments of `macro_rules!`.
fn flattened(tokens: &[TokenTree]) -> Vec<TokenTree> {
    let open = |token: &TokenTree| match group_of(token, Delimiter::None) {
        Some(group) => flattened(&group.stream().into_iter().collect::<Vec<_>>()),
        None => vec![token.clone()],
    };
    tokens.iter().flat_map(open).collect()
}
