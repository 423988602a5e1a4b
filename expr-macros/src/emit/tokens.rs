//! Names and spans for generated code.

use std::fmt::Debug;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};

/// The keywords that have no raw form.
pub const PATH_WORDS: [&str; 5] = ["self", "Self", "super", "crate", "_"];

/// A name of the generated code's own.
pub fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// The name of a variant without fields.
pub fn variant(value: impl Debug) -> Ident {
    ident(&format!("{value:?}"))
}

/// A name of the generated code, which rustc's messages show at `place`.
pub fn shown_at(place: Span, mut name: Ident) -> Ident {
    name.set_span(name.span().located_at(place));
    name
}

/// Generated code, which rustc's messages show at `place`.
pub fn showing(place: Span, code: TokenStream) -> TokenStream {
    let moved = |mut token: TokenTree| {
        token.set_span(token.span().located_at(place));
        token
    };
    code.into_iter().map(moved).collect()
}

/// The name, even if it is a keyword. In backticks it may be any text.
pub fn raw(word: &str, span: Span) -> Option<Ident> {
    let is_name = word
        .starts_with(|first: char| first == '_' || unicode_ident::is_xid_start(first))
        && word.chars().all(unicode_ident::is_xid_continue);
    (is_name && !PATH_WORDS.contains(&word)).then(|| Ident::new_raw(word, span))
}
