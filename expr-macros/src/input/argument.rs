//! Named arguments and annotations.
//!
//! ```text
//! argument   = name (":" annotation)? ("=" expression)? | name "in" expression
//! annotation = type | "fn" ("(" ("mut"? type),* ")" ("->" type)?)?
//! type       = "scalar" | "vector" | "string"
//! ```

use expr_core::scope::Type;
use proc_macro2::{Ident, Literal, Span};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Expr, ExprLit, ExprUnary, Lit, LitInt, Token, UnOp, bracketed, parenthesized, token};

use super::list;
use crate::error::Error;

/// A name that the user declares.
pub struct Argument {
    /// The name, which may have dots.
    pub name: String,
    /// Where the name starts.
    pub span: Span,
    /// What it is, unless that is inferred.
    pub annotation: Option<Annotation>,
    /// The Rust expression that it stands for. Without one, the name is captured.
    pub value: Option<Expr>,
    /// Whether the formula may leave it out, as it may a parameter of a function.
    pub is_optional: bool,
    /// Whether it is a parameter whose type is spelt as the number type, or as a slice of that.
    pub has_number_type: bool,
    /// Whether it is a parameter whose type is a reference.
    pub is_reference: bool,
    /// Whether the value is a column of a batch, and the name stands for one row's element of it.
    pub is_column: bool,
}

/// What a name is.
pub enum Annotation {
    /// A variable.
    Variable(Type),
    /// A function. Without a signature, it takes the numbers and strings that it is given.
    Function(Option<Signature>),
}

/// What a function takes and gives.
#[derive(Default)]
pub struct Signature {
    /// The types of its parameters.
    pub parameters: Vec<Type>,
    /// The positions of those that it may write.
    pub written: Vec<usize>,
    /// Whether it returns a string instead of a number.
    pub returns_string: bool,
}

impl Argument {
    /// A name of which nothing more is known.
    pub fn named(name: String, span: Span) -> Self {
        Self {
            name,
            span,
            annotation: None,
            value: None,
            is_optional: false,
            has_number_type: false,
            is_reference: false,
            is_column: false,
        }
    }

    /// Takes one item of the list, and its comma.
    pub(super) fn parse(tokens: ParseStream) -> Result<Self, Error> {
        let start = tokens.fork();
        let malformed = || {
            list::item_tokens(tokens);
            Error::about(&list::item_tokens(&start), "expected a named argument")
                .help("write `name = value`, or say what a name is, as in `v: vector`")
        };
        let mut argument = list::attempt(tokens, Self::name).map_err(|_| malformed())?;
        if tokens.parse::<Token![in]>().is_ok() {
            argument.annotation = Some(Annotation::Variable(Type::Scalar));
            argument.is_column = true;
            // A column that the formula does not use still gives the number of rows.
            argument.is_optional = true;
        } else if let Ok(colon) = tokens.parse::<Token![:]>() {
            let annotation = list::attempt(tokens, Annotation::parse);
            argument.annotation = Some(annotation.map_err(|_| bad_annotation(tokens, colon.span))?);
        }
        if !argument.is_column && tokens.parse::<Token![=]>().is_err() {
            return list::end_of_item(tokens).map(|()| argument).map_err(|_| malformed());
        } else if tokens.is_empty() || tokens.peek(Token![,]) {
            return Err(malformed());
        }
        let value = list::rest_of_item(tokens, Expr::parse).map_err(|error| {
            list::item_tokens(tokens);
            Error::from(error).help("the value of an argument is Rust, not a formula")
        })?;
        if matches!(value, Expr::Closure(_)) {
            argument.annotation.get_or_insert(Annotation::Function(None));
        }
        Ok(Self { value: Some(value), ..argument })
    }

    /// `name ("." field | "[" integer "]")*`
    fn name(tokens: ParseStream) -> syn::Result<Self> {
        let (start, root) = (tokens.fork(), Ident::parse_any(tokens)?);
        let mut name = root.unraw().to_string();
        loop {
            if tokens.peek(token::Bracket) {
                let index;
                bracketed!(index in tokens);
                name += &format!("[{}]", index.parse::<LitInt>()?.base10_parse::<u32>()?);
            } else if tokens.parse::<Token![.]>().is_ok() {
                name.push('.');
                name += &match Ident::parse_any(tokens) {
                    Ok(field) => field.unraw().to_string(),
                    Err(_) => tokens.parse::<Literal>()?.to_string(),
                };
            } else {
                break;
            }
        }
        // An element is no name of Rust, so it is its own value.
        let is_element = name.contains('[') && (tokens.is_empty() || tokens.peek(Token![,]));
        let value = is_element.then(|| start.parse()).transpose()?;
        Ok(Self { value, ..Self::named(name, root.span()) })
    }

    /// An error at the name.
    pub fn error(&self, message: String) -> Error {
        Error::new(self.span, message)
    }

    /// The value, if that is a number that is written out.
    pub fn literal(&self) -> Option<f64> {
        literal(self.value.as_ref()?)
    }

    /// Whether the value is a closure or a `&mut`, which has to be owned to be changed by a call.
    pub fn is_owned(&self) -> bool {
        match &self.value {
            Some(Expr::Closure(_)) => true,
            Some(Expr::Reference(reference)) => reference.mutability.is_some(),
            _ => false,
        }
    }
}

fn literal(value: &Expr) -> Option<f64> {
    match value {
        Expr::Lit(ExprLit { lit: Lit::Int(number), .. }) => number.base10_parse().ok(),
        Expr::Lit(ExprLit { lit: Lit::Float(number), .. }) if number.suffix() != "f32" => {
            number.base10_parse().ok()
        }
        Expr::Unary(ExprUnary { op: UnOp::Neg(_), expr, .. }) => {
            literal(expr).map(|number| -number)
        }
        Expr::Group(inner) => literal(&inner.expr),
        _ => None,
    }
}

fn bad_annotation(tokens: ParseStream, colon: Span) -> Error {
    let message = "expected `scalar`, `vector`, `string` or `fn`";
    let error = match &list::item_tokens(tokens)[..] {
        [] => Error::new(colon, message),
        found => Error::about(found, message),
    };
    error.help("a function may list what it takes and gives: `fn(scalar, mut vector) -> string`")
}

impl Parse for Annotation {
    fn parse(tokens: ParseStream) -> syn::Result<Self> {
        if tokens.parse::<Token![fn]>().is_err() {
            return kind(tokens, None).map(Self::Variable);
        }
        tokens.peek(token::Paren).then(|| tokens.parse()).transpose().map(Self::Function)
    }
}

impl Parse for Signature {
    fn parse(tokens: ParseStream) -> syn::Result<Self> {
        let (mut signature, parameters) = (Self::default(), {
            let inside;
            parenthesized!(inside in tokens);
            inside
        });
        while !parameters.is_empty() {
            let is_written = parameters.parse::<Token![mut]>().is_ok();
            signature.written.extend(is_written.then_some(signature.parameters.len()));
            signature.parameters.push(kind(&parameters, is_written.then_some(Type::Scalar))?);
            list::end_of_item(&parameters)?;
        }
        if tokens.parse::<Token![->]>().is_ok() {
            signature.returns_string = kind(tokens, Some(Type::Vector))? == Type::String;
        }
        Ok(signature)
    }
}

fn kind(tokens: ParseStream, refused: Option<Type>) -> syn::Result<Type> {
    let word: Ident = tokens.parse()?;
    [("scalar", Type::Scalar), ("vector", Type::Vector), ("string", Type::String)]
        .into_iter()
        .find_map(|(name, kind)| (word == name && Some(kind) != refused).then_some(kind))
        .ok_or_else(|| tokens.error("expected a type of formulas"))
}
