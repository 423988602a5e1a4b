//! A page of the manual as the text of a module's documentation.

use std::path::Path;
use std::{env, fs};

use proc_macro2::TokenStream;
use quote::quote;
use syn::LitStr;

/// The text of the file at this path, in which a link to another page leads to that page's module.
pub fn manual_page(tokens: TokenStream) -> TokenStream {
    let read = |path: LitStr| {
        let folder = env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
        fs::read_to_string(Path::new(&folder).join(path.value()))
            .map_err(|error| syn::Error::new(path.span(), error))
    };
    match syn::parse2(tokens).and_then(read) {
        Ok(text) => {
            let text: String = text
                .split_inclusive("](")
                .enumerate()
                .map(|(at, part)| if at == 0 { part.into() } else { relinked(part) })
                .collect();
            quote!(#text)
        }
        Err(error) => error.into_compile_error(),
    }
}

/// Text that starts with the target of a link.
fn relinked(text: &str) -> String {
    let (target, rest) = text.split_at(text.find([')', '#']).unwrap_or(0));
    match target.strip_suffix(".md").filter(|page| !page.contains('/')) {
        Some(page) => format!("../{}/index.html{rest}", page.replace('-', "_")),
        None => text.into(),
    }
}
