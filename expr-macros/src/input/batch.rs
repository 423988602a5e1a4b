//! The input of `expr_batch!`, which may end in `=>` and the columns to write.
//!
//! ```text
//! outputs = expression,+ | "&mut"? "[" expression,+ "]" | "(" expression,+ ")"
//! ```

use proc_macro2::{Spacing, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Expr, Token};

use expr_core::collections::CollectVec;

use super::{Input, List, Options};
use crate::error::{Error, Errors};

impl Input {
    /// Reads all the tokens of a batch.
    pub fn parse_batch(tokens: ParseStream) -> Result<Self, Errors> {
        let tokens: Vec<TokenTree> =
            tokens.parse::<TokenStream>().map_err(Error::from)?.into_iter().collect_vec();
        let (before, after) = tokens.split_at(arrow(&tokens).unwrap_or(tokens.len()));
        let outputs = if after.is_empty() { Vec::new() } else { outputs(after)? };
        let options = Options { returns_array: outputs.len() > 1, ..Options::batch() };
        let parser = |tokens: ParseStream| Ok(Self::parse(tokens, options, List::Absent));
        let input = parser.parse2(before.iter().cloned().collect()).map_err(Error::from)??;
        if outputs.is_empty() && !input.arguments.iter().any(|argument| argument.is_column) {
            let error = Error::about(before, "a batch needs a column, to know its number of rows");
            return Err(error.help("add one after the formula, as in `x in &xs`").into());
        }
        Ok(Self { outputs, ..input })
    }
}

/// The position of the last `=>` that is not the end of a `<=>`.
fn arrow(tokens: &[TokenTree]) -> Option<usize> {
    let punct = |at: usize| match tokens.get(at) {
        Some(TokenTree::Punct(punct)) => Some((punct.as_char(), punct.spacing())),
        _ => None,
    };
    (0..tokens.len()).rfind(|&at| {
        punct(at) == Some(('=', Spacing::Joint))
            && matches!(punct(at + 1), Some(('>', _)))
            && at.checked_sub(1).and_then(punct) != Some(('<', Spacing::Joint))
    })
}

/// The expressions after the `=>` that `tokens` start with.
fn outputs(tokens: &[TokenTree]) -> Result<Vec<Expr>, Error> {
    let parser = Punctuated::<Expr, Token![,]>::parse_terminated;
    let parsed = parser.parse2(tokens[2..].iter().cloned().collect()).unwrap_or_default();
    let outputs: Vec<Expr> = parsed.into_iter().flat_map(columns).collect_vec();
    if outputs.is_empty() {
        let error = Error::about(tokens, "expected the columns to write after `=>`");
        return Err(error.help("write `=> &mut out`, or for several `=> [&mut xs, &mut ys]`"));
    }
    Ok(outputs)
}

/// The items of a list of columns, or else the one column that `output` is.
fn columns(output: Expr) -> Vec<Expr> {
    let is_list = |inner: &Expr| matches!(inner, Expr::Array(array) if matches!(array.elems.first(), Some(Expr::Reference(_))));
    match output {
        Expr::Array(array) => array.elems.into_iter().collect_vec(),
        Expr::Tuple(tuple) => tuple.elems.into_iter().collect_vec(),
        Expr::Reference(reference) if is_list(&reference.expr) => columns(*reference.expr),
        column => vec![column],
    }
}
