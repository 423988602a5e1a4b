//! The steps of each macro: read the input, check the formula, emit its code.

use expr_core::ir::Function;
use expr_core::passes;
use expr_core::tree::Tree;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};

use crate::captures::Captures;
use crate::check::{Checked, check};
use crate::constant::Constant;
use crate::emit::{self, Output, Shape};
use crate::error::{self, Errors};
use crate::input::{Input, Item, List, Options};
use crate::{array, batch, calculus, complex, operators};

/// `expr!`
pub fn expr(tokens: TokenStream) -> TokenStream {
    with_input(tokens, Options::default(), List::Absent, |library, input| {
        evaluation(library, input, Output::NUMBER)
    })
}

/// `try_expr!`
pub fn try_expr(tokens: TokenStream) -> TokenStream {
    with_input(tokens, Options::default(), List::Absent, |library, input| {
        evaluation(library, input, Output { is_fallible: true, ..Output::NUMBER })
    })
}

/// `expr_results!`
pub fn expr_results(tokens: TokenStream) -> TokenStream {
    let output = Output { shape: Shape::Results, is_fallible: true, constant: None };
    with_input(tokens, Options::default(), List::Absent, |library, input| {
        evaluation(library, input, output)
    })
}

/// `include_expr!`
pub fn include_expr(tokens: TokenStream) -> TokenStream {
    let options = Options { from_file: true, ..Options::default() };
    with_input(tokens, options, List::Absent, |library, input| {
        evaluation(library, input, Output::NUMBER)
    })
}

/// `const_expr!`
pub fn const_expr(tokens: TokenStream) -> TokenStream {
    with_input(tokens, Options::constant(), List::Absent, |library, input| {
        evaluation(library, input, Output::NUMBER)
    })
}

/// `expr_table!`
pub fn expr_table(tokens: TokenStream) -> TokenStream {
    with_input(tokens, Options::constant(), List::Range, |library, input| {
        evaluation(library, input, Output::NUMBER)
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
        input.and_then(|input| evaluation(library, input, output)).unwrap_or_else(error::report)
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
                    let body = input.and_then(|input| evaluation(library, input, output));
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
        evaluation(library, calculus::declare_variables(input)?, Output::NUMBER)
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
    let list = List::Many("the variables to differentiate by, as in `[x, y]`,");
    let options = Options { has_slopes: true, ..Options::default() };
    with_input(tokens, options, list, |library, input| {
        evaluation(library, calculus::declare_variables(input)?, Output { shape, ..Output::NUMBER })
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
    input: Input,
    mut output: Output,
) -> Result<TokenStream, Errors> {
    if input.options.operators {
        return operators::expand(library, input, output);
    }
    let input = &input.translated()?;
    let mut captures = Captures::new(input);
    let Checked { function, tree, mut warnings } = match check(input, &mut captures) {
        Ok(checked) => checked,
        Err(refused) => return Ok(emit::refusal(&captures, &refused)),
    };
    let len = match output.shape {
        Shape::Number if input.options.is_batch => batch::output_count(&function, &tree, input)?,
        Shape::Number => array::len(&function, &tree, input)?,
        _ => None,
    };
    if input.listed > 0 {
        warnings.extend(calculus::held_constant(input));
    } else if output.shape == Shape::Number && !input.options.is_batch {
        warnings.extend(array::doubtful_type(&function, &tree, input, len.is_some()));
    }
    if len.is_some() {
        output.shape = Shape::Array;
    } else if input.listed == 0 && output.shape == Shape::Number {
        warnings.extend(array::lost_results(&function, &tree, input));
    }
    let function = prepared(function, &tree, &mut captures, output.shape)?;
    if input.options.is_const {
        return Constant { library, captures: &captures, function: &function, len }.emit(&warnings);
    }
    let formula = emit::Formula::new(library, &captures, &function, output)?;
    if input.options.is_batch {
        return batch::emit(formula, len, &warnings);
    }
    if !complex::is_possible(&captures) {
        return Ok(formula.emit(&warnings));
    }
    let complex = complex::reading(&captures, |function, captures| {
        prepared(function, &tree, captures, output.shape).ok()
    });
    Ok(formula.or_complex(complex.as_ref()).emit(&warnings))
}

/// The swept code that gives a value of this shape.
fn prepared(
    mut function: Function,
    tree: &Tree,
    captures: &mut Captures,
    shape: Shape,
) -> Result<Function, Errors> {
    let input = captures.input;
    if shape == Shape::Array {
        array::end_in_elements(&mut function);
    }
    if input.listed > 0 || matches!(shape, Shape::Gradient | Shape::Jacobian) {
        function = calculus::differentiate(function, tree, captures, shape)?;
    }
    let keep_results = shape != Shape::Number;
    passes::sweep(&mut function, keep_results);
    if input.options.settings.optimise && !input.options.is_const {
        let options = passes::Options {
            is_complex: captures.is_complex,
            ..passes::Options::new(&function, keep_results)
        };
        passes::optimise(&mut function, &mut passes::Literals, options);
    }
    Ok(function)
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
