//! The procedural macros of [exprforge](https://docs.rs/exprforge).
//!
//! This crate is an implementation detail with no stable API: depend on `exprforge`, whose macros
//! call these with `$crate` as the first token.
//!
//! ```text
//! tokens ─ input (options, source, arguments) ─ check (captures, IR) ─ emit ─ tokens
//! ```
//!
//! It uses neither `syn` nor `quote`, which would take longer to build than all the rest.

#![forbid(unsafe_code)]

mod captures;
mod check;
mod derivative;
mod emit;
mod error;
mod expand;
mod formula;
mod input;
mod source;
mod template;

use proc_macro::TokenStream;

use emit::Output;
use input::List;

/// See `exprforge::expr`.
#[proc_macro]
pub fn expr(input: TokenStream) -> TokenStream {
    expand::expression(input, Output::Number)
}

/// See `exprforge::try_expr`.
#[proc_macro]
pub fn try_expr(input: TokenStream) -> TokenStream {
    expand::expression(input, Output::TryNumber)
}

/// See `exprforge::expr_results`.
#[proc_macro]
pub fn expr_results(input: TokenStream) -> TokenStream {
    expand::expression(input, Output::TryResults)
}

/// See `exprforge::include_expr`.
#[proc_macro]
pub fn include_expr(input: TokenStream) -> TokenStream {
    expand::included(input)
}

/// See `exprforge::expr_fn`.
#[proc_macro]
pub fn expr_fn(input: TokenStream) -> TokenStream {
    expand::functions(input)
}

/// See `exprforge::formula`.
#[proc_macro]
pub fn formula(input: TokenStream) -> TokenStream {
    expand::formula(input)
}

/// See `exprforge::derivative`.
#[proc_macro]
pub fn derivative(input: TokenStream) -> TokenStream {
    expand::derivatives(input, List::One("the variable to differentiate by"), Output::Number)
}

/// See `exprforge::gradient`.
#[proc_macro]
pub fn gradient(input: TokenStream) -> TokenStream {
    let list = List::Many("the variables to differentiate by, as in `[x, y]`,");
    expand::derivatives(input, list, Output::Numbers)
}
