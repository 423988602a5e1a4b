//! The steps of each macro: read the input, check the formula, emit its code.

use expr_core::passes;
use proc_macro::{TokenStream, TokenTree};

use crate::captures::Captures;
use crate::check::check;
use crate::derivative;
use crate::emit::{self, Output};
use crate::error::{self, Error, Errors};
use crate::input::{Input, Item, List, Options};
use crate::template::single;

/// `expr!`, `try_expr!` and `expr_results!`
pub fn expression(tokens: TokenStream, output: Output) -> TokenStream {
    let (library, tokens) = split_library(tokens);
    evaluation(&library, Input::parse(&tokens, Options::default(), List::Absent), output)
}

/// `include_expr!`
pub fn included(tokens: TokenStream) -> TokenStream {
    let (library, tokens) = split_library(tokens);
    let options = Options { from_file: true, ..Options::default() };
    evaluation(&library, Input::parse(&tokens, options, List::Absent), Output::Number)
}

/// `expr_fn!`
pub fn functions(tokens: TokenStream) -> TokenStream {
    let (library, tokens) = split_library(tokens);
    let function = |item: Result<Item, Error>| match item {
        Ok(item) => {
            let output = if item.is_fallible { Output::TryNumber } else { Output::Number };
            let mut function: TokenStream = item.signature.iter().cloned().collect();
            function.extend(evaluation(&library, item.input(), output));
            function
        }
        Err(error) => error.to_tokens(),
    };
    Item::split(&tokens).map(function).collect()
}

/// `derivative!` and `gradient!`
pub fn derivatives(tokens: TokenStream, list: List, output: Output) -> TokenStream {
    let (library, tokens) = split_library(tokens);
    let input = Input::parse(&tokens, Options::default(), list);
    evaluation(&library, input.and_then(derivative::declare_variables), output)
}

/// `formula!`
pub fn formula(tokens: TokenStream) -> TokenStream {
    let (library, tokens) = split_library(tokens);
    Input::parse(
        &tokens,
        Options::default(),
        List::Many("the names of the inputs, as in `[a, x]`,"),
    )
    .and_then(|input| crate::formula::compilation(&library, &input))
    .unwrap_or_else(|errors| error::report(TokenStream::new(), &errors))
}

/// The `$crate` that the wrapper passes first, and the user's tokens.
fn split_library(tokens: TokenStream) -> (TokenStream, Vec<TokenTree>) {
    let mut tokens = tokens.into_iter();
    (tokens.next().map(single).unwrap_or_default(), tokens.collect())
}

/// A block that evaluates the formula, or its derivatives if the input has a list.
fn evaluation(library: &TokenStream, input: Result<Input, Errors>, output: Output) -> TokenStream {
    let report = |errors: Errors| error::report(TokenStream::new(), &errors);
    let input = match input {
        Ok(input) => input,
        Err(errors) => return report(errors),
    };
    let differentiates = input.listed > 0 || output == Output::Numbers;
    let mut captures = Captures::new(&input);
    let checked = match check(&input, &mut captures) {
        Ok(checked) => checked,
        Err(refused) => return emit::refusal(&input, &captures, &refused),
    };
    let functions = match differentiates {
        true => derivative::differentiate(&checked.function, &input, &mut captures),
        false => Ok(vec![checked.function]),
    };
    functions.map_or_else(report, |mut functions| {
        functions
            .iter_mut()
            .for_each(|function| passes::sweep(function, output == Output::TryResults));
        let formula = emit::Formula { input: &input, captures: &captures, functions: &functions };
        formula.emit(library, output, &checked.warnings)
    })
}
