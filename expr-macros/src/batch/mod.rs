//! `expr_batch!`: a formula for each row of some columns.

use expr_core::ir::Function;
use proc_macro2::{Span, TokenStream};

use crate::array;
use crate::emit::Formula;
use crate::error::{Error, Errors, Warning};
use crate::input::Input;

/// How many results each row has, unless it has one number.
pub fn output_count(
    function: &Function,
    tree: &expr_core::tree::Tree,
    input: &Input,
) -> Result<Option<u32>, Error> {
    array::len(function, tree, input)
}

/// A block that evaluates the batch.
pub fn emit(_: Formula<'_>, _: Option<u32>, _: &[Warning]) -> Result<TokenStream, Errors> {
    Err(Error::new(Span::call_site(), "batches are not available").into())
}
