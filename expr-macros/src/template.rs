//! Rust code from text, with holes for tokens that must keep their spans.
//!
//! rustc lexes text much faster than an unoptimised macro builds tokens. What is lexed here has the
//! hygiene of the `macro_rules!` wrapper, so its variables and labels cannot meet the user's.

use proc_macro::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

/// The tokens of generated code.
pub fn lex(code: &str) -> TokenStream {
    code.parse().expect("generated code is made of Rust tokens")
}

/// The tokens of `code`, with `holes[n]` in place of each `#n`.
pub fn fill(code: &str, holes: &[TokenStream]) -> TokenStream {
    substitute(lex(code), holes, None)
}

/// As [`fill`], but as though the user had written `code` at `span`.
pub fn fill_at(span: Span, code: &str, holes: &[TokenStream]) -> TokenStream {
    substitute(lex(code), holes, Some(span))
}

fn substitute(tokens: TokenStream, holes: &[TokenStream], span: Option<Span>) -> TokenStream {
    let mut filled = Vec::new();
    let mut tokens = tokens.into_iter().peekable();
    while let Some(mut token) = tokens.next() {
        if is_punct(&token, '#')
            && let Some(number) = tokens.next_if(|next| matches!(next, TokenTree::Literal(_)))
        {
            let number: usize = number.to_string().parse().expect("a hole has a number");
            filled.extend(holes[number].clone());
            continue;
        }
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), substitute(group.stream(), holes, span)).into();
        }
        if let Some(span) = span {
            token.set_span(span);
        }
        filled.push(token);
    }
    filled.into_iter().collect()
}

/// A variable of the generated code, which rustc's messages show at `place`.
pub fn variable(name: &str, place: Span) -> TokenStream {
    single(Ident::new(name, Span::call_site().located_at(place)))
}

/// A stream of one token.
pub fn single(token: impl Into<TokenTree>) -> TokenStream {
    token.into().into()
}

/// `tokens` in braces.
pub fn block(tokens: TokenStream) -> TokenStream {
    single(Group::new(Delimiter::Brace, tokens))
}

/// Whether the token is this punctuation.
pub fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

/// Whether the token is this word.
pub fn is_word(token: &TokenTree, wanted: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident.to_string() == wanted)
}

/// The token inside the invisible brackets that `macro_rules!` puts around a fragment.
pub fn unwrapped(token: &TokenTree) -> TokenTree {
    if let TokenTree::Group(group) = token
        && group.delimiter() == Delimiter::None
    {
        let mut inside = group.stream().into_iter();
        if let (Some(only), None) = (inside.next(), inside.next()) {
            return unwrapped(&only);
        }
    }
    token.clone()
}

/// An identifier's text, without the `r#` of a raw one.
pub fn name_of(ident: &Ident) -> String {
    let text = ident.to_string();
    text.strip_prefix("r#").map(String::from).unwrap_or(text)
}
