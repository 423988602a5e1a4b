//! `#[typeset]`: a function's formula on its page of the documentation.

use std::rc::Rc;

use expr_core::collections::CollectVec;
use expr_core::print;
use proc_macro2::TokenStream;
use quote::quote;

use crate::captures::Captures;
use crate::check::check;
use crate::input::{Item, Sibling};

/// Roots and brackets stretch only in a maths font, and a browser's default is often not installed.
const FONTS: &str =
    "'Latin Modern Math','STIX Two Math','Cambria Math','DejaVu Math TeX Gyre',math";

/// The attributes that add the formula as MathML. With a mistake in it there are none, and the
/// function's body reports that.
pub fn documentation(item: &Item, siblings: &[Rc<Sibling>]) -> Option<TokenStream> {
    let mut input = item.input(siblings, true).ok()?;
    let variables: Vec<String> =
        input.arguments.iter().take(input.listed).map(|it| it.name.clone()).collect_vec();
    // It is shown as it was written, without a model's definitions or the rewriting of methods.
    (input.listed, input.options.model) = (0, None);
    let input = input.translated().ok()?;
    let tree = check(&input, &mut Captures::new(&input)).ok()?.tree;
    let formula = print::mathml(&input.source.text, &tree, &input.options.settings);
    let math = differentiated(&formula, &variables).unwrap_or(formula);
    let (start, rest) = math.split_once('>')?;
    // In a `div`, Markdown leaves it alone.
    let html = format!("<div>{start} style=\"font-family:{FONTS}\">{rest}</div>");
    Some(quote!(#[doc = ""] #[doc = #html] #[doc = ""]))
}

/// A `<math>` element with the sign of the derivative by some variables before it, if there are any.
fn differentiated(math: &str, variables: &[String]) -> Option<String> {
    let (start, rest) = math.split_once('>')?;
    let names: Vec<String> = variables.iter().map(|name| format!("<mi>{name}</mi>")).collect_vec();
    let below = match &names[..] {
        [] => return None,
        [only] => only.clone(),
        _ => format!("<mrow><mo>(</mo>{}<mo>)</mo></mrow>", names.join("<mo>,</mo>")),
    };
    let (sign, formula) = (
        format!("<mfrac><mi>∂</mi><mrow><mi>∂</mi>{below}</mrow></mfrac>"),
        rest.strip_suffix("</math>")?,
    );
    Some(format!("{start}>{sign}<mrow><mo>(</mo>{formula}<mo>)</mo></mrow></math>"))
}
