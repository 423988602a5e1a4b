//! `#[operators]`: a formula as Rust's own operators, in the order that it is written.

use proc_macro2::{Span, TokenStream, TokenTree};

use crate::emit::Output;
use crate::error::{Error, Errors};
use crate::input::Input;

/// A block that evaluates the formula.
pub fn expand(_: &TokenTree, _: Input, _: Output) -> Result<TokenStream, Errors> {
    Err(Error::new(Span::call_site(), "`operators` is not available").into())
}
