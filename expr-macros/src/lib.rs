//! The procedural macros of [exprforge](https://docs.rs/exprforge).
//!
//! This crate is an implementation detail with no stable API: depend on `exprforge`, whose macros
//! call these with `$crate` as the first token.
//!
//! ```text
//! tokens ─ input (options, source, arguments) ─ rust ─ check (captures, IR) ─ emit ─ tokens
//! ```
//!
//! Only this file uses `proc_macro`'s streams, so each expansion is a plain function in `expand`.

#![forbid(unsafe_code)]

mod array;
mod batch;
mod calculus;
mod captures;
mod check;
mod complex;
mod constant;
mod emit;
mod error;
mod evaluation;
mod expand;
mod formula;
mod functions;
mod input;
mod manual;
mod operators;
mod rust;
mod source;
mod typeset;

use proc_macro::TokenStream;

macro_rules! entries {
    ($($name:ident)*) => {$(
        #[doc = concat!("See `exprforge::", stringify!($name), "`.")]
        #[proc_macro]
        pub fn $name(input: TokenStream) -> TokenStream {
            expand::$name(input.into()).into()
        }
    )*};
}

entries!(expr try_expr expr_results include_expr expr_fn formula derivative gradient jacobian const_expr expr_table expr_batch try_expr_batch);

/// A page of exprforge's manual, for rustdoc.
#[doc(hidden)]
#[proc_macro]
pub fn manual_page(input: TokenStream) -> TokenStream {
    manual::manual_page(input.into()).into()
}
