//! Errors and warnings, as tokens that make rustc report them.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};

/// A message about the tokens from `first` to `last`.
#[derive(Clone)]
pub struct Error {
    first: Span,
    last: Span,
    message: String,
}

/// The independent mistakes of an invocation.
pub type Errors = Vec<Error>;

impl Error {
    /// A message about one token.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self::between(span, span, message)
    }

    /// A message about several tokens.
    pub fn between(first: Span, last: Span, message: impl Into<String>) -> Self {
        Self { first, last, message: message.into() }
    }

    /// A message about `tokens`, or if there are none about the whole invocation.
    pub fn about(tokens: &[TokenTree], message: impl Into<String>) -> Self {
        let span = |token: Option<&TokenTree>| token.map_or_else(Span::call_site, TokenTree::span);
        Self::between(span(tokens.first()), span(tokens.last()), message)
    }

    /// What it says.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Adds the fix.
    pub fn help(self, help: &str) -> Self {
        Self { message: format!("{}\nhelp: {help}", self.message), ..self }
    }
}

/// A `compile_error!`. Spans cannot be joined on stable Rust, but rustc underlines a macro call
/// from its first token to its last.
impl ToTokens for Error {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let message = &self.message;
        tokens.extend(quote_spanned!(self.first=> ::core::compile_error!));
        tokens.extend(quote_spanned!(self.last=> { #message }));
    }
}

impl From<syn::Error> for Error {
    fn from(error: syn::Error) -> Self {
        Self::new(error.span(), error.to_string())
    }
}

impl From<Error> for Errors {
    fn from(error: Error) -> Self {
        vec![error]
    }
}

/// The kinds of warning that only the macros have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lint {
    /// The values of a `return [...]` are dropped.
    LostResults,
    /// `a.f(...)` does not have its plain reading.
    OlderReading,
    /// `**`, `^` or `as` means one thing in Rust and another in a formula.
    RustMeaning,
    /// An argument uses a variable of the derivative.
    HeldConstant,
    /// It is not plain whether a final vector gives an array or a number.
    FinalVector,
}

impl Lint {
    /// The kind that `allow(...)` calls by this name.
    pub fn named(name: &str) -> Option<Self> {
        let all = [
            Self::LostResults,
            Self::OlderReading,
            Self::RustMeaning,
            Self::HeldConstant,
            Self::FinalVector,
        ];
        all.into_iter()
            .find(|lint| format!("{lint:?}").eq_ignore_ascii_case(&name.replace('_', "")))
    }
}

/// A message that lets the build go on.
#[derive(Clone)]
pub struct Warning {
    /// The name of its kind.
    pub kind: String,
    /// What it says, and where.
    pub message: Error,
    /// Whether `deny(warnings)` leaves it a warning.
    pub is_mild: bool,
}

impl Warning {
    /// One of the macros' own.
    pub fn of(lint: Lint, message: Error) -> Self {
        Self { kind: format!("{lint:?}"), message, is_mild: false }
    }
}

/// A statement that uses something deprecated. Stable Rust has no other way for a macro to warn.
impl ToTokens for Warning {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Error { first, message, .. } = &self.message;
        let kind = Ident::new(&self.kind, *first);
        let usage = quote_spanned!(*first=> #kind::HERE);
        let level = self.is_mild.then(|| quote!(#[warn(warnings)]));
        tokens.extend(quote!({
            enum #kind {}
            impl #kind {
                #[deprecated = #message]
                const HERE: () = ();
            }
            #level
            let () = #usage;
        }));
    }
}

/// An expression that reports the errors. Its type is rustc's error type, which fits anywhere and
/// so causes no further errors.
pub fn report(errors: Errors) -> TokenStream {
    quote!({ #(#errors)* })
}
