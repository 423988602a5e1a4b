//! `expr_batch!`: how many results a row has, and whether the columns fit the formula.

use expr_core::ir::{Argument, Call, Callee, Function};
use expr_core::report::{DiagnosticKind, Finding};
use expr_core::tree::Tree;
use proc_macro2::TokenStream;
use syn::spanned::Spanned;

use crate::array;
use crate::captures::Usage;
use crate::emit::Formula;
use crate::error::{Error, Errors, Warning};
use crate::input::Input;

/// How many results each row has, unless it has one number.
pub fn output_count(function: &Function, tree: &Tree, input: &Input) -> Result<Option<u32>, Error> {
    if let Some(len) = array::len(function, tree, input)? {
        return Ok(Some(len));
    }
    let is_list = |call: &&Call| call.callee == Callee::Results && call.scalars().next().is_some();
    let Some(first) = function.live_calls().find(is_list) else { return Ok(None) };
    let len = first.arguments.len() as u32;
    let fits = |call: &&Call| match call.arguments[..] {
        [Argument::Vector(vector)] => function.fixed_len(vector) == Some(len),
        _ => call.arguments.len() == len as usize && call.scalars().count() == len as usize,
    };
    let mut returns = function.live_calls().filter(|call| call.callee == Callee::Results);
    returns.find(|call| !fits(call)).map_or(Ok(Some(len)), |call| {
        let message = "each row of a batch has to give the same count of numbers";
        let finding = Finding::new(DiagnosticKind::Type, call.span, message);
        Err(input.source.error(finding.help("list one number for each output column")))
    })
}

/// A block that evaluates the batch, whose rows give `len` results or else one number.
pub fn emit(
    formula: Formula<'_>,
    len: Option<u32>,
    warnings: &[Warning],
) -> Result<TokenStream, Errors> {
    let (Input { outputs, arguments, .. }, wanted) = (formula.input, len.unwrap_or(1) as usize);
    if let (Some(first), Some(last), true) =
        (outputs.first(), outputs.last(), outputs.len() != wanted)
    {
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!(
            "the formula gives {wanted} result{plural} for each row, and so needs {wanted} column{plural} here"
        );
        return Err(Error::between(first.span(), last.span(), message).into());
    }
    for capture in &formula.captures.all {
        let column =
            capture.argument.map(|at| &arguments[at]).filter(|argument| argument.is_column);
        if let Some(column) = column.filter(|column| {
            capture.name != column.name && matches!(capture.usage, Usage::Variable(_))
        }) {
            let message = format!("a column holds numbers, so there is no `{}`", capture.name);
            return Err(column.error(message).help("make a column of each field").into());
        }
    }
    Ok(formula.emit_batch(len, warnings))
}
