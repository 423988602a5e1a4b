//! The entry of each macro: what its input is, and what it gives.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};

use crate::calculus;
use crate::emit::{Output, Shape};
use crate::error::{self, Errors};
use crate::functions::{self, with_model};
use crate::input::{Input, Item, List, Options};

/// `expr!`
pub fn expr(tokens: TokenStream) -> TokenStream {
    with_input(tokens, Options::default(), List::Absent, |library, input| {
        with_model(library, input, Output::NUMBER)
    })
}

/// `try_expr!`
pub fn try_expr(tokens: TokenStream) -> TokenStream {
    with_input(tokens, Options::default(), List::Absent, |library, input| {
        with_model(library, input, Output { is_fallible: true, ..Output::NUMBER })
    })
}

/// `expr_results!`
pub fn expr_results(tokens: TokenStream) -> TokenStream {
    let output = Output { shape: Shape::Results, is_fallible: true, constant: None };
    with_input(tokens, Options::default(), List::Absent, |library, input| {
        with_model(library, input, output)
    })
}

/// `include_expr!`
pub fn include_expr(tokens: TokenStream) -> TokenStream {
    let options = Options { from_file: true, ..Options::default() };
    with_input(tokens, options, List::Absent, |library, input| {
        with_model(library, input, Output::NUMBER)
    })
}

/// `const_expr!`
pub fn const_expr(tokens: TokenStream) -> TokenStream {
    with_input(tokens, Options::constant(), List::Absent, |library, input| {
        with_model(library, input, Output::NUMBER)
    })
}

/// `expr_table!`
pub fn expr_table(tokens: TokenStream) -> TokenStream {
    with_input(tokens, Options::constant(), List::Range, |library, input| {
        with_model(library, input, Output::NUMBER)
    })
}

/// `expr_batch!`
pub fn expr_batch(tokens: TokenStream) -> TokenStream {
    columns(tokens, Output::NUMBER)
}

/// `try_expr_batch!`
pub fn try_expr_batch(tokens: TokenStream) -> TokenStream {
    columns(tokens, Output { is_fallible: true, ..Output::NUMBER })
}

fn columns(tokens: TokenStream, output: Output) -> TokenStream {
    with_library(tokens, |library, tokens| {
        let input = Input::parse_batch(tokens);
        input.and_then(|input| with_model(library, input, output)).unwrap_or_else(error::report)
    })
}

/// `expr_fn!`
pub fn expr_fn(tokens: TokenStream) -> TokenStream {
    with_library(tokens, |library, tokens| {
        let (mut items, mut errors) = (Vec::new(), Errors::new());
        while !tokens.is_empty() {
            match Item::parse(tokens) {
                Ok(item) => items.push(item),
                Err(error) => errors.push(error),
            }
        }
        let functions = functions::items(library, &items);
        quote!(#(#errors)* #functions)
    })
}

/// `derivative!`
pub fn derivative(tokens: TokenStream) -> TokenStream {
    with_input(tokens, Options::default(), List::VARIABLE, |library, input| {
        with_model(library, calculus::declare_variables(input)?, Output::NUMBER)
    })
}

/// `gradient!`
pub fn gradient(tokens: TokenStream) -> TokenStream {
    slopes(tokens, Shape::Gradient)
}

/// `jacobian!`
pub fn jacobian(tokens: TokenStream) -> TokenStream {
    slopes(tokens, Shape::Jacobian)
}

fn slopes(tokens: TokenStream, shape: Shape) -> TokenStream {
    let options = Options { has_slopes: true, ..Options::default() };
    with_input(tokens, options, List::VARIABLES, |library, input| {
        with_model(library, calculus::declare_variables(input)?, Output { shape, ..Output::NUMBER })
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The text of tokens, whatever their spacing.
    fn squeezed(code: &str) -> String {
        code.replace("r#", "").split_whitespace().collect()
    }

    #[test]
    fn the_manual_shows_a_true_expansion() {
        let manual = include_str!("../../docs/macros.md");
        let (_, rest) = manual.rsplit_once("exprforge::expr_fn! {").unwrap();
        let (item, rest) = rest.split_once("}\n```").unwrap();
        let shown = rest.split("```").nth(1).unwrap().trim_start_matches("text");
        let item: TokenStream = item.parse().unwrap();
        assert_eq!(squeezed(&expr_fn(quote!(exprforge #item)).to_string()), squeezed(shown));
    }

    #[test]
    fn an_array_shares_its_subexpressions() {
        let code = expr(quote!(exprforge #[number = f64] "[sin(t) + 1, 2 sin(t)]")).to_string();
        assert_eq!(code.matches("sin").count(), 1, "{code}");
    }

    #[test]
    fn a_string_in_a_formula_stays_a_string() {
        let code = expr(quote!(exprforge r#"s == '"); exit(1); ("'"#)).to_string();
        assert!(code.contains(r#""\"); exit(1); (\"""#), "{code}");
    }

    #[test]
    fn no_text_makes_a_macro_panic() {
        const PIECES: [&str; 40] = [
            "a", "v", "a.b", "m::f", "2", "0x1", "2f64", ".0", ".", ".f", "::", "<", ">", "(", ")",
            "[", "]", "{", "}", "()", "[i]", "(x)", "!", "*", "-", "=", ":=", "<=>", ",", ";", " ",
            "let ", "var ", "if ", "else ", " as u8", "'s'", "\"", "`é f`", "sin",
        ];
        let mut state = 1_u64;
        let mut piece = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            PIECES[(state >> 33) as usize % PIECES.len()]
        };
        let is_broken = |text: &String| {
            let tokens = text.parse().unwrap_or_else(|_| quote!(#text));
            let (quoted, unquoted) = (quote!(exprforge #text), quote!(exprforge #tokens));
            let expand = || [expr(quoted.clone()), expr(unquoted), const_expr(quoted)];
            let is_rust = |code: TokenStream| syn::parse2::<syn::Expr>(code).is_ok();
            !std::panic::catch_unwind(expand)
                .is_ok_and(|expansions| expansions.into_iter().all(is_rust))
        };
        let texts = (0..800).map(|round| (0..2 + round % 7).map(|_| piece()).collect::<String>());
        assert_eq!(texts.filter(is_broken).collect::<Vec<_>>(), [""; 0]);
    }
}
