//! The functions of `expr_fn!`: a Rust signature, and in braces the input of `expr!`.

use expr_core::scope::Type as Kind;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{
    Attribute, FnArg, GenericArgument, Pat, PatType, PathArguments, ReturnType, Signature, Type,
    Visibility, braced, token,
};

use super::options::precision;
use super::{Annotation, Argument, Input, List, Options, list};
use crate::error::{Error, Errors};

const SHAPE: &str = "write `fn name(x: f64) -> f64 { \"formula\" }`";

/// A function.
pub struct Item {
    /// Everything before the body, which passes through unchanged.
    pub head: TokenStream,
    /// Whether it returns a `Result`.
    pub is_fallible: bool,
    /// The body, with the parameters among its arguments.
    pub input: Result<Input, Errors>,
}

impl Item {
    /// Takes the tokens up to the end of the next body.
    pub fn parse(tokens: ParseStream) -> Result<Self, Error> {
        list::attempt(tokens, Self::read).unwrap_or_else(|error| {
            while !tokens.peek(token::Brace) && tokens.parse::<TokenTree>().is_ok() {}
            drop(tokens.parse::<TokenTree>());
            Err(Error::new(error.span(), "expected a function").help(SHAPE))
        })
    }

    fn read(tokens: ParseStream) -> syn::Result<Result<Self, Error>> {
        let attributes = Attribute::parse_outer(tokens)?;
        let (visibility, signature): (Visibility, Signature) = (tokens.parse()?, tokens.parse()?);
        let body;
        let braces = braced!(body in tokens);
        let ReturnType::Type(_, result) = &signature.output else {
            list::skip_all(&body);
            let message = "the function needs a return type, which is its number type";
            return Ok(Err(Error::new(signature.paren_token.span.join(), message).help(SHAPE)));
        };
        let success = success_type(result);
        let number = element_type(success.unwrap_or(result));
        let mut options =
            if signature.constness.is_some() { Options::constant() } else { Options::default() };
        options.set_number(number.clone());
        options.returns_array = matches!(ungrouped(success.unwrap_or(result)), Type::Array(_));
        let input = match body.is_empty() {
            _ if options.is_const && success.is_some() => {
                list::skip_all(&body);
                let error = Error::new(
                    signature.ident.span(),
                    "a `const fn` cannot return a formula's errors",
                );
                Err(error.help("return the number itself, or remove `const`").into())
            }
            _ if !options.is_const && is_integer_or_bool(number) => {
                list::skip_all(&body);
                let error = Error::new(
                    signature.ident.span(),
                    "a formula computes in a float type, which this does not return",
                );
                Err(error.help("return `f64` or `f32`, and convert that where it is used").into())
            }
            true => Err(Error::new(braces.span.join(), "expected a formula").help(SHAPE).into()),
            false => Input::parse(&body, options, List::Absent),
        };
        Ok(Ok(Self {
            head: quote!(#(#attributes)* #visibility #signature),
            is_fallible: success.is_some(),
            input: input.map(|input| with_parameters(input, &signature, number)),
        }))
    }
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
        if input.arguments.iter().all(|argument| argument.name != parameter.name) {
            input.arguments.push(parameter);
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

/// The `T` of `[T; N]`, or else the type itself.
fn element_type(result: &Type) -> &Type {
    match ungrouped(result) {
        Type::Array(array) => &array.elem,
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
    tokens.into_iter().flat_map(open).collect()
}
