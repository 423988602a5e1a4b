//! Errors and warnings, as tokens that make rustc report them.

use proc_macro::{Literal, Span, TokenStream, TokenTree};

use crate::template::{block, fill, fill_at, single};

/// A message about the tokens from `first` to `last`.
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

    /// Adds the fix.
    pub fn help(self, help: &str) -> Self {
        Self { message: format!("{}\nhelp: {help}", self.message), ..self }
    }

    /// A `compile_error!`. Spans cannot be joined on stable Rust, but rustc underlines a macro call
    /// from its first token to its last.
    pub fn to_tokens(&self) -> TokenStream {
        let mut tokens = fill_at(self.first, "::core::compile_error!", &[]);
        tokens.extend(fill_at(self.last, "{#0}", &[self.literal()]));
        tokens
    }

    /// A statement that raises the message as a warning. Stable Rust has no other way than this.
    pub fn to_warning(&self) -> TokenStream {
        let usage = fill_at(self.first, "MissingSemicolon::HERE", &[]);
        let code = "{ enum MissingSemicolon {} \
                    impl MissingSemicolon { #[deprecated = #0] const HERE: () = (); } let () = #1; }";
        fill(code, &[self.literal(), usage])
    }

    fn literal(&self) -> TokenStream {
        single(Literal::string(&self.message))
    }
}

impl From<Error> for Errors {
    fn from(error: Error) -> Self {
        vec![error]
    }
}

/// An expression that reports the errors after `statements`. Its type is rustc's error type, which
/// fits anywhere and so causes no further errors.
pub fn report(mut statements: TokenStream, errors: &[Error]) -> TokenStream {
    statements.extend(errors.iter().map(Error::to_tokens));
    block(statements)
}
