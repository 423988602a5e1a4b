//! `#[typeset]`: a function's formula on its page of the documentation.

use std::rc::Rc;

use expr_core::collections::CollectVec;
use expr_core::print::{self, MATH_ATTRIBUTES};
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
    let formula = print::mathml_content(&input.source.text, &tree, &input.options.settings);
    let content = differentiated(formula, &variables);
    // In a `div`, Markdown leaves it alone.
    let html = format!(
        "<div><math {MATH_ATTRIBUTES} style=\"font-family:{FONTS}\">{content}</math></div>"
    );
    Some(quote!(#[doc = ""] #[doc = #html] #[doc = ""]))
}

/// A formula with the sign of the derivative by some variables before it, if there are any.
fn differentiated(formula: String, variables: &[String]) -> String {
    let names = variables.iter().map(|name| format!("<mi>{name}</mi>")).collect_vec();
    let below = match &names[..] {
        [] => return formula,
        [only] => only.clone(),
        _ => format!("<mrow><mo>(</mo>{}<mo>)</mo></mrow>", names.join("<mo>,</mo>")),
    };
    let sign = format!("<mfrac><mi>∂</mi><mrow><mi>∂</mi>{below}</mrow></mfrac>");
    format!("{sign}<mrow><mo>(</mo>{formula}<mo>)</mo></mrow>")
}
