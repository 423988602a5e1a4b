//! The steps of each macro: read the input, check the formula, emit its code.

use expr_core::passes;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};

use crate::captures::Captures;
use crate::check::{Checked, check};
use crate::emit::{self, Output, Shape};
use crate::error::{self, Errors};
use crate::input::{Input, Item, List, Options};
use crate::{array, calculus};

/// `expr!`
pub fn expr(tokens: TokenStream) -> TokenStream {
    with_input(tokens, Options::default(), List::Absent, |library, input| {
        evaluation(library, &input, Output::NUMBER)
    })
}

/// `try_expr!`
pub fn try_expr(tokens: TokenStream) -> TokenStream {
    with_input(tokens, Options::default(), List::Absent, |library, input| {
        evaluation(library, &input, Output { is_fallible: true, ..Output::NUMBER })
    })
}

/// `expr_results!`
pub fn expr_results(tokens: TokenStream) -> TokenStream {
    let output = Output { shape: Shape::Results, is_fallible: true };
    with_input(tokens, Options::default(), List::Absent, |library, input| {
        evaluation(library, &input, output)
    })
}

/// `include_expr!`
pub fn include_expr(tokens: TokenStream) -> TokenStream {
    let options = Options { from_file: true, ..Options::default() };
    with_input(tokens, options, List::Absent, |library, input| {
        evaluation(library, &input, Output::NUMBER)
    })
}

/// `expr_fn!`
pub fn expr_fn(tokens: TokenStream) -> TokenStream {
    with_library(tokens, |library, tokens| {
        let mut functions = TokenStream::new();
        while !tokens.is_empty() {
            functions.extend(match Item::parse(tokens) {
                Ok(Item { head, is_fallible, input }) => {
                    let output = Output { is_fallible, ..Output::NUMBER };
                    let body = input.and_then(|input| evaluation(library, &input, output));
                    let body = body.unwrap_or_else(error::report);
                    quote!(#head #body)
                }
                Err(error) => error.into_token_stream(),
            });
        }
        functions
    })
}

/// `derivative!`
pub fn derivative(tokens: TokenStream) -> TokenStream {
    let list = List::One("the variable to differentiate by");
    with_input(tokens, Options::default(), list, |library, input| {
        evaluation(library, &calculus::declare_variables(input)?, Output::NUMBER)
    })
}

/// `gradient!`
pub fn gradient(tokens: TokenStream) -> TokenStream {
    let list = List::Many("the variables to differentiate by, as in `[x, y]`,");
    let output = Output { shape: Shape::Gradient, ..Output::NUMBER };
    with_input(tokens, Options::default(), list, |library, input| {
        evaluation(library, &calculus::declare_variables(input)?, output)
    })
}

/// `formula!`
pub fn formula(tokens: TokenStream) -> TokenStream {
    let list = List::Many("the names of the inputs, as in `[a, x]`,");
    with_input(tokens, Options::default(), list, |library, input| {
        crate::formula::compilation(library, &input)
    })
}

/// Hands `expand` the `$crate` that the wrapper passes first, and the user's tokens.
fn with_library(
    tokens: TokenStream,
    expand: impl FnOnce(&TokenTree, ParseStream) -> TokenStream,
) -> TokenStream {
    let parser = |tokens: ParseStream| Ok(expand(&tokens.parse()?, tokens));
    parser.parse2(tokens).unwrap_or_else(syn::Error::into_compile_error)
}

fn with_input(
    tokens: TokenStream,
    options: Options,
    list: List,
    expand: impl FnOnce(&TokenTree, Input) -> Result<TokenStream, Errors>,
) -> TokenStream {
    with_library(tokens, |library, tokens| {
        let expansion =
            Input::parse(tokens, options, list).and_then(|input| expand(library, input));
        expansion.unwrap_or_else(error::report)
    })
}

/// A block that evaluates the formula, or its derivatives if the input has a list.
fn evaluation(
    library: &TokenTree,
    input: &Input,
    mut output: Output,
) -> Result<TokenStream, Errors> {
    let mut captures = Captures::new(input);
    let Checked { function, mut warnings } = match check(input, &mut captures) {
        Ok(checked) => checked,
        Err(refused) => return Ok(emit::refusal(&captures, &refused)),
    };
    let mut functions = if input.listed > 0 || output.shape == Shape::Gradient {
        calculus::differentiate(&function, input, &mut captures)?
    } else {
        if output.shape == Shape::Number {
            match array::len(&function, input)? {
                Some(_) => output.shape = Shape::Array { rows: None },
                None => warnings.extend(array::lost_results(&function, input)),
            }
        }
        vec![function]
    };
    for function in &mut functions {
        if let Shape::Array { .. } = output.shape {
            array::end_in_elements(function);
        }
        let keep_results = matches!(output.shape, Shape::Array { .. } | Shape::Results);
        passes::sweep(function, keep_results);
        let options = passes::Options::new(function, keep_results);
        passes::optimise(function, &mut passes::Literals, options);
    }
    Ok(emit::Formula::new(library, &captures, &functions, output)?.emit(&warnings))
}
