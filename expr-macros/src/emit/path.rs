//! From a name in a formula to the Rust variable, field or argument that it means.

use expr_core::builtins::Builtin;
use expr_core::report::suggest::Nearest;
use expr_core::report::{DiagnosticKind, Finding};
use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use crate::captures::{Capture, Usage};
use crate::error::Error;
use crate::input::Input;

/// The keywords that have no raw form.
const PATH_WORDS: [&str; 5] = ["self", "Self", "super", "crate", "_"];

/// Where a capture is.
pub struct Path {
    /// A place expression.
    pub place: TokenStream,
    /// Where rustc should report a mistake in it.
    pub span: Span,
    /// The last word of the name, in a form that can name a type.
    pub label: Ident,
}

/// The variable that holds the value of an argument, or a reference to it.
pub fn argument_name(position: usize) -> Ident {
    format_ident!("_argument{position}")
}

/// A variable of the generated code, which rustc's messages show at `place`.
pub fn shown_at(place: Span, mut variable: Ident) -> Ident {
    variable.set_span(variable.span().located_at(place));
    variable
}

impl Path {
    /// The path of a capture, unless Rust has no such name.
    pub fn of(capture: &Capture, input: &Input) -> Result<Self, Error> {
        let refuse = || {
            let message =
                format!("`{}` cannot be the name of a Rust variable or field", capture.name);
            let finding = Finding::new(DiagnosticKind::InvalidName, capture.span, message);
            input.source.error(finding.help("choose another name, or give it as `name = value`"))
        };
        let mention = capture.assigned.unwrap_or(capture.span);
        let is_spelt_there = input.source.text[mention.start as usize..].starts_with(&capture.name);
        let start = if is_spelt_there { mention.start } else { capture.span.start };
        let span_at = |offset: usize| input.source.span_at(start + offset as u32);
        let given = capture.argument.map(|position| (position, &input.arguments[position]));
        let (mut place, span, mut offset) = match given {
            Some((position, argument)) if argument.value.is_some() => {
                let holder = shown_at(argument.span, argument_name(position));
                let is_owned = capture.usage == Usage::Function && argument.is_owned();
                let place = if is_owned {
                    quote!(#holder)
                } else {
                    quote_spanned!(argument.span=> (*#holder))
                };
                (place, argument.span, argument.name.len())
            }
            _ => {
                let root = capture.name.split('.').next().unwrap_or_default();
                // A declaration may come from a macro that sees other variables than the formula.
                let span =
                    given.map_or(span_at(0), |(_, argument)| argument.span.located_at(span_at(0)));
                let ident =
                    if root == "self" { Some(Ident::new(root, span)) } else { raw(root, span) };
                (ident.ok_or_else(refuse)?.into_token_stream(), span_at(0), root.len())
            }
        };
        for field in capture.name[offset..].split('.').skip(1) {
            let span = span_at(offset + 1);
            let member = member(field, span).ok_or_else(refuse)?;
            place.extend(quote_spanned!(span=> .#member));
            offset += field.len() + 1;
        }
        let label = match capture.name.rsplit('.').find(|word| !word.starts_with(char::is_numeric))
        {
            Some(word) if !PATH_WORDS.contains(&word) => Ident::new_raw(word, Span::call_site()),
            word => format_ident!("{}_", word.unwrap_or_default()),
        };
        Ok(Self { place, span, label })
    }

    /// Generated code, which rustc's messages show at the capture.
    pub fn showing(&self, code: TokenStream) -> TokenStream {
        let moved = |mut token: TokenTree| {
            token.set_span(token.span().located_at(self.span));
            token
        };
        code.into_iter().map(moved).collect()
    }
}

fn raw(word: &str, span: Span) -> Option<Ident> {
    (!PATH_WORDS.contains(&word) && unicode_start(word)).then(|| Ident::new_raw(word, span))
}

/// The parser has checked all but the first character of a field.
fn unicode_start(word: &str) -> bool {
    word.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

fn member(field: &str, span: Span) -> Option<TokenTree> {
    let Ok(position) = field.parse() else { return raw(field, span).map(TokenTree::from) };
    let mut position = Literal::u32_unsuffixed(position);
    position.set_span(span);
    Some(position.into())
}

/// An item for rustc to suggest if it cannot find the function: the built-in that is spelt nearly
/// the same. Only rustc knows whether the name is a misspelling or one of the user's.
pub fn suggestion(capture: &Capture, input: &Input, span: Span) -> Option<TokenStream> {
    if capture.argument.is_some() || capture.name.contains('.') {
        return None;
    }
    let mut nearest = Nearest::to(&capture.name);
    let dialect = input.options.settings.dialect;
    // rustc offers to import an added one, unless it has a similar name to show.
    if Builtin::find(&capture.name, dialect).is_some() {
        return None;
    }
    let builtins =
        Builtin::all().filter(|builtin| builtin.is_in(dialect) && !builtin.is_added_in(dialect));
    builtins.flat_map(Builtin::names).for_each(|name| nearest.consider(name));
    let nearest = nearest.finish().filter(|nearest| *nearest != capture.name)?;
    let name = raw(&nearest, Span::call_site().located_at(span))?;
    Some(quote!(fn #name() {}))
}
