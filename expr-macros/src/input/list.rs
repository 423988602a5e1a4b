//! Lists with commas, in which one item's mistake does not hide the next one's.

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::parse::discouraged::Speculative;
use syn::{AngleBracketedGenericArguments, Token};

/// Takes the comma after an item, unless the list ends.
pub fn end_of_item(tokens: ParseStream) -> syn::Result<()> {
    if tokens.is_empty() { Ok(()) } else { tokens.parse::<Token![,]>().map(drop) }
}

/// Takes an item as it stands, and its comma.
pub fn item_tokens(tokens: ParseStream) -> Vec<TokenTree> {
    let mut item = Vec::new();
    while !tokens.is_empty() && end_of_item(tokens).is_err() {
        // The commas of `::<A, B>` end nothing.
        let end = tokens.fork();
        let has_generics =
            end.peek(Token![::]) && AngleBracketedGenericArguments::parse_turbofish(&end).is_ok();
        item.extend(tokens.parse::<TokenTree>());
        while has_generics && tokens.cursor() != end.cursor() {
            item.extend(tokens.parse::<TokenTree>());
        }
    }
    item
}

/// What `parse` reads. If it fails, nothing is taken.
pub fn attempt<T>(
    tokens: ParseStream,
    parse: impl FnOnce(ParseStream) -> syn::Result<T>,
) -> syn::Result<T> {
    let ahead = tokens.fork();
    let parsed = parse(&ahead)?;
    tokens.advance_to(&ahead);
    Ok(parsed)
}

/// What `parse` makes of the rest of an item, which must be all of it.
pub fn rest_of_item<T>(
    tokens: ParseStream,
    parse: impl FnOnce(ParseStream) -> syn::Result<T>,
) -> syn::Result<T> {
    attempt(tokens, |tokens| parse(tokens).and_then(|parsed| end_of_item(tokens).map(|()| parsed)))
}

/// Takes whatever is left, which `syn` would otherwise report as well.
pub fn skip_all(tokens: ParseStream) {
    if !tokens.is_empty() {
        drop(tokens.parse::<TokenStream>());
    }
}
