//! Named arguments and annotations.
//!
//! ```text
//! argument   = name (":" annotation)? ("=" expression)?
//! annotation = type | "fn" ("(" ("mut"? type),* ")" ("->" type)?)?
//! type       = "scalar" | "vector" | "string"
//! ```

use expr_core::scope::Type;
use proc_macro::{Delimiter, Span, TokenTree};

use super::{Values, split_list};
use crate::error::Error;
use crate::template::{is_punct, is_word, name_of, unwrapped};

/// A name that the user declares.
pub struct Argument {
    /// The name, which may have dots.
    pub name: String,
    /// Where the name starts.
    pub span: Span,
    /// What it is, unless that is inferred.
    pub annotation: Option<Annotation>,
    /// The Rust expression that it stands for. Without one, the name is captured.
    pub value: Option<Vec<TokenTree>>,
    /// Whether the formula may leave it out, as it may a parameter of a function.
    pub is_optional: bool,
}

/// What a name is.
pub enum Annotation {
    /// A variable.
    Variable(Type),
    /// A function. Without a signature, it takes the numbers and strings that it is given.
    Function(Option<Signature>),
}

/// What a function takes and gives.
pub struct Signature {
    /// The types of its parameters.
    pub parameters: Vec<Type>,
    /// The positions of those that it may write.
    pub written: Vec<usize>,
    /// Whether it returns a string instead of a number.
    pub returns_string: bool,
}

impl Argument {
    /// Reads one item of the list.
    pub(super) fn parse(tokens: &[TokenTree]) -> Result<Self, Error> {
        let malformed = || {
            Error::about(tokens, "expected a named argument")
                .help("write `name = value`, or say what a name is, as in `v: vector`")
        };
        let equals = tokens.iter().position(|token| is_punct(token, '='));
        let (head, value) = match equals {
            Some(equals) => (&tokens[..equals], Some(tokens[equals + 1..].to_vec())),
            None => (tokens, None),
        };
        let (name, annotation) = match head.iter().position(|token| is_punct(token, ':')) {
            Some(colon) => (&head[..colon], Some(Annotation::parse(&head[colon..])?)),
            None => (head, None),
        };
        if value.as_ref().is_some_and(Vec::is_empty) {
            return Err(malformed());
        }
        let (name, span) = dotted_name(name).ok_or_else(malformed)?;
        let is_closure = value.as_deref().is_some_and(is_closure);
        let annotation = annotation.or(is_closure.then_some(Annotation::Function(None)));
        Ok(Self { name, span, annotation, value, is_optional: false })
    }

    /// An error at the name.
    pub fn error(&self, message: String) -> Error {
        Error::new(self.span, message)
    }

    /// Whether the value is a closure or a `&mut`, which has to be owned to be called as `FnMut`.
    pub fn is_owned_function(&self) -> bool {
        self.value.as_deref().is_some_and(|value| {
            is_closure(value)
                || matches!(value, [and, word, ..] if is_punct(and, '&') && is_word(word, "mut"))
        })
    }
}

fn is_closure(value: &[TokenTree]) -> bool {
    value.first().is_some_and(|first| is_punct(first, '|') || is_word(first, "move"))
}

/// `name ("." field)*`, and where it starts.
pub fn dotted_name(tokens: &[TokenTree]) -> Option<(String, Span)> {
    let (first, fields) = tokens.split_first()?;
    let TokenTree::Ident(root) = unwrapped(first) else { return None };
    let mut name = name_of(&root);
    for pair in fields.chunks(2) {
        name.push('.');
        name += &match pair {
            [dot, TokenTree::Ident(field)] if is_punct(dot, '.') => name_of(field),
            [dot, TokenTree::Literal(position)] if is_punct(dot, '.') => position.to_string(),
            _ => return None,
        };
    }
    Some((name, root.span()))
}

impl Annotation {
    /// Reads the tokens from the colon on.
    fn parse(tokens: &[TokenTree]) -> Result<Self, Error> {
        let annotation = match &tokens[1..] {
            [word] if is_word(word, "fn") => Some(Self::Function(None)),
            [word] => kind(word).map(Self::Variable),
            [word, TokenTree::Group(list), result @ ..]
                if is_word(word, "fn") && list.delimiter() == Delimiter::Parenthesis =>
            {
                let list: Vec<TokenTree> = list.stream().into_iter().collect();
                Signature::parse(&list, result).map(|signature| Self::Function(Some(signature)))
            }
            _ => None,
        };
        annotation.ok_or_else(|| {
            let shown = if tokens.len() > 1 { &tokens[1..] } else { tokens };
            Error::about(shown, "expected `scalar`, `vector`, `string` or `fn`").help(
                "a function may list what it takes and gives: `fn(scalar, mut vector) -> string`",
            )
        })
    }
}

impl Signature {
    fn parse(list: &[TokenTree], result: &[TokenTree]) -> Option<Self> {
        let returns_string = match result {
            [] => false,
            [dash, tip, word] if is_punct(dash, '-') && is_punct(tip, '>') => {
                kind(word).filter(|kind| *kind != Type::Vector)? == Type::String
            }
            _ => return None,
        };
        let mut signature = Self { parameters: Vec::new(), written: Vec::new(), returns_string };
        for (position, parameter) in split_list(list, Values::Types).into_iter().enumerate() {
            signature.parameters.push(match parameter {
                [word] => kind(word)?,
                [prefix, word] if is_word(prefix, "mut") => {
                    signature.written.push(position);
                    kind(word).filter(|kind| *kind != Type::Scalar)?
                }
                _ => return None,
            });
        }
        Some(signature)
    }
}

fn kind(word: &TokenTree) -> Option<Type> {
    match word.to_string().as_str() {
        "scalar" => Some(Type::Scalar),
        "vector" => Some(Type::Vector),
        "string" => Some(Type::String),
        _ => None,
    }
}
