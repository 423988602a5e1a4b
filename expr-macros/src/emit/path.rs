//! From a name in a formula to the Rust variable, field, path or argument that it means.

use expr_core::report::{self, DiagnosticKind, Finding};
use expr_core::scope::Type;
use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

use super::decoy;
use super::tokens::{PATH_WORDS, raw, showing, shown_at};
use crate::captures::{Capture, Usage};
use crate::error::Error;
use crate::input::Input;
use crate::rust::Root;

/// Where a capture is.
pub struct Path {
    /// A place expression.
    pub place: TokenStream,
    /// Where rustc should report a mistake in it.
    pub span: Span,
    /// The last word of the name, in a form that can name a type.
    label: Ident,
    /// The name that rustc has to look for, if it may not exist.
    pub sought: Option<String>,
    /// A macro that `place` needs.
    pub definition: Option<TokenStream>,
}

/// The variable that holds the value of an argument, or a reference to it.
pub fn argument_name(position: usize) -> Ident {
    format_ident!("_argument{position}")
}

impl Path {
    /// The path of a capture, unless Rust has no such name.
    pub fn of(capture: &Capture, input: &Input) -> Result<Self, Error> {
        let source = &input.source;
        let (written, label) = match capture.usage {
            Usage::Chain(number) if let Some(chain) = input.rust.chain(number) => {
                let root = if let Root::Name(root) = chain.root { root } else { chain.span };
                (root, label(&source.text[chain.span.range()]))
            }
            _ => {
                let is_spelt =
                    |at: &report::Span| source.text[at.start as usize..].starts_with(&capture.name);
                let mention = capture.assigned.filter(is_spelt).unwrap_or(capture.span);
                (mention, label(&capture.name))
            }
        };
        let span = source.span_at(written.start);
        let mut path =
            Self { place: TokenStream::new(), span, label, sought: None, definition: None };
        let found = match capture.name.as_str() {
            "" => Some(()),
            name if let Some((sibling, variant)) = &capture.sibling => {
                let function = sibling.hidden_name(variant).or_else(|| raw(&sibling.name, span));
                path.place = match &name[..name.len() - sibling.name.len()] {
                    "self." => quote_spanned!(span=> self.#function),
                    "Self::" => quote_spanned!(span=> Self::#function),
                    _ => quote!(#function),
                };
                Some(())
            }
            name if name.contains("::") => {
                source.rust(written).filter(is_expression).map(|tokens| path.place = tokens)
            }
            _ => path.find(capture, input, written.start),
        };
        found.ok_or_else(|| {
            let message =
                format!("`{}` cannot be the name of a Rust variable or field", capture.name);
            let finding = Finding::new(DiagnosticKind::InvalidName, written, message);
            source.error(finding.help("choose another name, or give it as `name = value`"))
        })?;
        // Elsewhere a trait follows the reference.
        let is_followed = input.options.is_const
            && capture.usage == Usage::Variable(Type::Scalar)
            && capture.argument.is_some_and(|at| {
                input.arguments[at].is_reference && input.arguments[at].name == capture.name
            });
        let stars = input
            .rust
            .dereferenced
            .get(&capture.name)
            .filter(|_| matches!(capture.usage, Usage::Variable(_)));
        for _ in 0..stars.copied().unwrap_or(usize::from(is_followed)) {
            let place = &path.place;
            path.place = quote_spanned!(span=> (*#place));
        }
        if let Some(cast) = input.rust.converted.get(&capture.name) {
            let place = &path.place;
            path.place = quote_spanned!(span=> (#place #cast));
        }
        Ok(path)
    }

    /// Finds a name and its fields, which the user wrote from `start` on.
    fn find(&mut self, capture: &Capture, input: &Input, start: u32) -> Option<()> {
        let given = capture.argument.map(|position| (position, &input.arguments[position]));
        let mut offset = match given {
            Some((position, argument)) if argument.value.is_some() => {
                let holder = shown_at(argument.span, argument_name(position));
                let is_owned = capture.usage == Usage::Function && argument.is_owned();
                self.place = if is_owned {
                    quote!(#holder)
                } else {
                    quote_spanned!(argument.span=> (*#holder))
                };
                self.span = argument.span;
                argument.name.len()
            }
            _ => {
                let root = capture.name.split('.').next()?;
                // A declaration may come from a macro that sees other variables than the formula.
                let span =
                    given.map_or(self.span, |(_, argument)| argument.span.located_at(self.span));
                let name = if root == "self" { Ident::new(root, span) } else { raw(root, span)? };
                if root != "self"
                    && !given.is_some_and(|(_, argument)| {
                        argument.is_optional && input.function.is_some()
                    })
                {
                    self.sought = Some(root.into());
                }
                (self.definition, self.place) = match decoy::hint(capture, input, &name) {
                    Some((definition, usage)) => (Some(definition), usage),
                    None => (None, quote!(#name)),
                };
                root.len()
            }
        };
        for field in capture.name[offset..].split('.').skip(1) {
            let span = input.source.span_at(start + offset as u32 + 1);
            let member = member(field, span)?;
            self.place.extend(quote_spanned!(span=> .#member));
            offset += field.len() + 1;
        }
        Some(())
    }

    /// A unit struct that carries the capture's name into rustc's message if a trait does not apply.
    pub fn label(&self) -> TokenStream {
        let label = &self.label;
        let item = quote!(struct #label; #label);
        // rustc blames this argument, and shows a span only if it is the user's own.
        quote_spanned!(self.span=> { #item })
    }

    /// Generated code, which rustc's messages show at the capture.
    pub fn showing(&self, code: TokenStream) -> TokenStream {
        showing(self.span, code)
    }
}

/// The items that steer what rustc says of these paths, if it cannot find them.
pub fn items(input: &Input, paths: &[Path]) -> TokenStream {
    let mut items = decoy::items(input, paths.iter().filter_map(|path| path.sought.as_deref()));
    items.extend(paths.iter().filter_map(|path| path.definition.clone()));
    items
}

fn is_expression(tokens: &TokenStream) -> bool {
    syn::parse2::<syn::Expr>(tokens.clone()).is_ok()
}

/// The last name in a capture's text that is not in brackets.
fn label(text: &str) -> Ident {
    let mut depth = 0;
    let outside = text.split(" as ").next().unwrap_or_default().chars().map(|c| {
        depth += i32::from(matches!(c, '(' | '[' | '<')) - i32::from(matches!(c, ')' | ']' | '>'));
        if depth == 0 && !matches!(c, '.' | ':' | ')' | ']' | '>' | '*' | '-') { c } else { ' ' }
    });
    let outside: String = outside.collect();
    let word = outside
        .split_whitespace()
        .rfind(|word| !word.starts_with(char::is_numeric))
        .unwrap_or("value");
    match PATH_WORDS.contains(&word) {
        true => format_ident!("{word}_"),
        false => raw(word, Span::call_site()).unwrap_or_else(|| format_ident!("value")),
    }
}

fn member(field: &str, span: Span) -> Option<TokenTree> {
    let Ok(position) = field.parse() else { return raw(field, span).map(TokenTree::from) };
    let mut position = Literal::u32_unsuffixed(position);
    position.set_span(span);
    Some(position.into())
}
