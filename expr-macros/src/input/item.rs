//! The functions of `expr_fn!`: a Rust signature, and in braces the input of `expr!`.

use std::rc::Rc;

use expr_core::collections::CollectVec;
use expr_core::scope::Type as Kind;
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{
    Attribute, FnArg, GenericArgument, Macro, Pat, PatType, PathArguments, ReturnType, Signature,
    Token, Type, Visibility, braced, parse_quote, token,
};

use super::options::precision;
use super::{Annotation, Argument, Input, List, Options, Sibling, list};
use crate::error::{Error, Errors};

const SHAPE: &str = "write `fn name(x: f64) -> f64 { \"formula\" }`";

/// A function.
pub struct Item {
    /// Its attributes, but for `#[typeset]`.
    pub attributes: Vec<Attribute>,
    /// Its `pub`.
    pub visibility: Visibility,
    /// Its name, parameters and result.
    pub signature: Signature,
    /// Whether it has `#[typeset]`.
    pub is_typeset: bool,
    /// The macro that its body is, if it is no plain formula.
    pub derivative: Option<Derivative>,
    /// The input of that macro, or of `expr!`.
    body: TokenStream,
    braces: Span,
}

/// A macro that gives derivatives.
#[derive(Clone, Copy, PartialEq)]
pub enum Derivative {
    /// `derivative!`
    One,
    /// `gradient!`
    Gradient,
    /// `jacobian!`
    Jacobian,
}

impl Item {
    /// Takes the tokens up to the end of the next body.
    pub fn parse(tokens: ParseStream) -> Result<Self, Error> {
        let item = list::attempt(tokens, Self::read).map_err(|error| {
            while !tokens.peek(token::Brace) && tokens.parse::<TokenTree>().is_ok() {}
            drop(tokens.parse::<TokenTree>());
            Error::new(error.span(), "expected a function").help(SHAPE)
        })?;
        if let ReturnType::Default = item.signature.output {
            let message = "the function needs a return type, which is its number type";
            return Err(Error::new(item.signature.paren_token.span.join(), message).help(SHAPE));
        }
        Ok(item)
    }

    fn read(tokens: ParseStream) -> syn::Result<Self> {
        let mut attributes = Attribute::parse_outer(tokens)?;
        let is_typeset = attributes.extract_if(.., |it| it.path().is_ident("typeset")).count() > 0;
        let (visibility, signature) = (tokens.parse()?, tokens.parse()?);
        let inside;
        let braces = braced!(inside in tokens).span.join();
        let (derivative, body) = match list::attempt(&inside, derivative_call) {
            Ok((derivative, body)) => (Some(derivative), body),
            Err(_) => (None, inside.parse()?),
        };
        Ok(Self { attributes, visibility, signature, is_typeset, derivative, body, braces })
    }

    /// The type that it returns, or the `T` of its `Result<T, E>`, and whether it is the latter.
    fn result(&self) -> (Type, bool) {
        let ReturnType::Type(_, result) = &self.signature.output else {
            return (parse_quote!(()), false);
        };
        let success = success_type(result);
        (ungrouped(success.unwrap_or(result)).clone(), success.is_some())
    }

    /// Whether it returns a `Result`.
    pub fn is_fallible(&self) -> bool {
        self.result().1
    }

    /// The type of the numbers that it returns.
    pub fn number_type(&self) -> Type {
        element_type(&self.result().0).clone()
    }

    /// What a formula that calls it needs to know.
    pub fn as_sibling(&self) -> Sibling {
        let name = |parameter: &FnArg| match parameter {
            FnArg::Typed(PatType { pat, .. }) if let Pat::Ident(name) = &**pat => {
                Some(name.ident.unraw().to_string())
            }
            FnArg::Typed(_) => Some(String::new()),
            FnArg::Receiver(_) => None,
        };
        let len = match self.result().0 {
            Type::Array(array) => array.len.to_token_stream().to_string().parse().ok(),
            _ => None,
        };
        Sibling {
            name: self.signature.ident.unraw().to_string(),
            has_receiver: self.signature.receiver().is_some(),
            parameters: self.signature.inputs.iter().filter_map(name).collect_vec(),
            len,
            ..Sibling::default()
        }
    }

    /// The body, with the parameters among its arguments. Unless it `is_itself`, it is for a hidden variant.
    pub fn input(&self, siblings: &[Rc<Sibling>], is_itself: bool) -> Result<Input, Errors> {
        let ((result, is_fallible), number, name) =
            (self.result(), self.number_type(), self.signature.ident.span());
        let mut options = if self.signature.constness.is_some() {
            Options::constant()
        } else {
            Options::default()
        };
        options.set_number(number.clone());
        options.is_const &= is_itself;
        options.plain_readings = !is_itself || self.derivative.is_some();
        options.has_slopes =
            matches!(self.derivative, Some(Derivative::Gradient | Derivative::Jacobian));
        options.returns_array = matches!(result, Type::Array(_)) && !options.has_slopes;
        let refusal = if options.is_const && is_fallible {
            Error::new(name, "a `const fn` cannot return a formula's errors")
                .help("return the number itself, or remove `const`")
        } else if !options.is_const && is_integer_or_bool(&number) {
            Error::new(name, "a formula computes in a float type, which this does not return")
                .help("return `f64` or `f32`, and convert that where it is used")
        } else if self.body.is_empty() {
            Error::new(self.braces, "expected a formula").help(SHAPE)
        } else {
            let list = match self.derivative {
                None => List::Absent,
                Some(Derivative::One) => List::VARIABLE,
                Some(_) => List::VARIABLES,
            };
            let read = |tokens: ParseStream| Ok(Input::parse(tokens, options, list));
            let input = read.parse2(self.body.clone()).map_err(Error::from)??;
            return Ok(Input {
                siblings: siblings.into(),
                ..with_parameters(input, &self.signature, &number)
            });
        };
        Err(refusal.into())
    }
}

/// `options derivative!(input)` or the like, as the whole of a body. It gives the options and the input.
fn derivative_call(tokens: ParseStream) -> syn::Result<(Derivative, TokenStream)> {
    let mut options = TokenStream::new();
    while tokens.peek(Token![#]) {
        options.extend([tokens.parse::<TokenTree>()?, tokens.parse()?]);
    }
    let Macro { path, tokens: input, .. } = tokens.parse()?;
    let derivative = match path.segments.last().map(|last| last.ident.to_string()).as_deref() {
        Some("derivative") if tokens.is_empty() => Derivative::One,
        Some("gradient") if tokens.is_empty() => Derivative::Gradient,
        Some("jacobian") if tokens.is_empty() => Derivative::Jacobian,
        _ => return Err(tokens.error("expected a derivative")),
    };
    Ok((derivative, quote!(#options #input)))
}

fn with_parameters(mut input: Input, signature: &Signature, number: &Type) -> Input {
    for parameter in &signature.inputs {
        let FnArg::Typed(PatType { pat, ty, .. }) = parameter else { continue };
        let (name, is_plain) = match &**pat {
            Pat::Ident(name) => (&name.ident, name.by_ref.is_none()),
            Pat::Reference(reference) => match &*reference.pat {
                Pat::Ident(name) => (&name.ident, false),
                _ => continue,
            },
            _ => continue,
        };
        let element = match ungrouped(ty) {
            Type::Reference(reference) => match ungrouped(&reference.elem) {
                Type::Slice(slice) => &slice.elem,
                _ => ty,
            },
            _ => ty,
        };
        let parameter = Argument {
            annotation: annotation(ty, number),
            is_optional: true,
            is_reference: is_plain && matches!(ungrouped(ty), Type::Reference(_)),
            has_number_type: is_plain && input.options.float() == Some(precision(element)),
            ..Argument::named(name.unraw().to_string(), name.span())
        };
        match input.arguments.iter().position(|argument| argument.name == parameter.name) {
            None => input.arguments.push(parameter),
            Some(at) if at < input.listed && input.arguments[at].value.is_none() => {
                input.arguments[at] = parameter
            }
            Some(_) => {}
        }
    }
    Input { function: Some(signature.ident.clone()), ..input }
}

fn is_integer_or_bool(kind: &Type) -> bool {
    let name = kind.to_token_stream().to_string();
    name == "bool" || crate::rust::INTEGERS.contains(&name.as_str())
}

/// The `T` of `Result<T, E>`.
fn success_type(result: &Type) -> Option<&Type> {
    let Type::Path(name) = ungrouped(result) else { return None };
    let last = name.path.segments.last().filter(|last| last.ident == "Result")?;
    let PathArguments::AngleBracketed(generics) = &last.arguments else { return None };
    match generics.args.first()? {
        GenericArgument::Type(success) => Some(success),
        _ => None,
    }
}

/// The `T` of `[T; N]`, `[[T; N]; M]` or `(T, [T; N])`, or else the type itself.
fn element_type(result: &Type) -> &Type {
    match ungrouped(result) {
        Type::Array(array) => element_type(&array.elem),
        Type::Tuple(tuple) if let Some(first) = tuple.elems.first() => element_type(first),
        number => number,
    }
}

/// The type inside the invisible brackets that `macro_rules!` puts around a fragment.
fn ungrouped(kind: &Type) -> &Type {
    match kind {
        Type::Group(group) => ungrouped(&group.elem),
        kind => kind,
    }
}

/// What a parameter is, where the words of its type tell, as they do in `Box<dyn Fn(f64) -> f64>`.
fn annotation(kind: &Type, number: &Type) -> Option<Annotation> {
    let words = words(kind.to_token_stream());
    let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(&word.as_str()));
    if has(&["fn", "Fn", "FnMut"]) {
        Some(Annotation::Function(None))
    } else if has(&["[]", "Vec", "Array1", "ArrayRef1", "ArrayView1", "ArrayViewMut1"]) {
        Some(Annotation::Variable(Kind::Vector))
    } else if has(&["str", "String"]) {
        Some(Annotation::Variable(Kind::String))
    } else {
        let is_number = words
            .last()
            .is_some_and(|last| matches!(number, Type::Path(name) if name.path.is_ident(last)));
        is_number.then_some(Annotation::Variable(Kind::Scalar))
    }
}

/// The tokens outside brackets, with `[]` for a pair of square ones.
fn words(tokens: TokenStream) -> Vec<String> {
    let open = |token: TokenTree| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => words(group.stream()),
        TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => vec!["[]".into()],
        token => vec![token.to_string()],
    };
    tokens.into_iter().flat_map(open).collect_vec()
}
