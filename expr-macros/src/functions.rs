//! The Rust functions that are made of formulas: those of `expr_fn!` and of a model, and the hidden
//! ones for their derivatives.

use std::rc::Rc;

use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::{ReturnType, parse_quote};

use expr_core::collections::CollectVec;

use crate::emit::{Output, Shape};
use crate::error::{self, Errors};
use crate::evaluation::evaluation;
use crate::input::{Derivative, Input, Item, Model, Options, Sibling, Variant, for_each_wanted};
use crate::{calculus, typeset};

/// The functions of an `expr_fn!`.
pub fn items(library: &TokenTree, items: &[Item]) -> TokenStream {
    let siblings: Vec<Rc<Sibling>> =
        items.iter().map(|item| Rc::new(item.as_sibling())).collect_vec();
    let mut functions = TokenStream::new();
    for item in items {
        let Item { attributes, visibility, signature, .. } = item;
        let formula = item.is_typeset.then(|| typeset::documentation(item, &siblings));
        let body = body(library, item, &siblings, &Variant::default());
        functions.extend(quote!(#(#attributes)* #formula #visibility #signature #body));
    }
    for_each_wanted(&siblings, |at, variant| {
        let (item, sibling) = (&items[at], &siblings[at]);
        let (mut signature, mut body) =
            (item.signature.clone(), body(library, item, &siblings, variant));
        signature.ident = sibling.hidden_name(variant).unwrap_or(signature.ident);
        signature.constness = None;
        if let (Some(element), ReturnType::Type(_, array)) =
            (variant.element, &mut signature.output)
        {
            let (before, number) = ((0..element).map(|_| quote!(_)), item.number_type());
            body = quote!({ let [#(#before,)* element, ..]: #array = #body; element });
            *array = parse_quote!(#number);
        }
        let conditions =
            item.attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
        functions.extend(quote!(#(#conditions)* #[inline] #[allow(warnings, unused, deprecated, clippy::all, clippy::pedantic)] #signature #body));
    });
    functions
}

fn body(
    library: &TokenTree,
    item: &Item,
    siblings: &[Rc<Sibling>],
    variant: &Variant,
) -> TokenStream {
    let shape = match item.derivative {
        Some(Derivative::Gradient) => Shape::Gradient,
        Some(Derivative::Jacobian) => Shape::Jacobian,
        _ => Shape::Number,
    };
    let output = Output { shape, is_fallible: item.is_fallible(), ..Output::NUMBER };
    let input = item.input(siblings, *variant == Variant::default());
    let input = input.and_then(|input| differentiated(input, &item.as_sibling(), variant));
    input.and_then(|input| with_model(library, input, output)).unwrap_or_else(error::report)
}

/// The input for one variant of a function.
fn differentiated(mut input: Input, sibling: &Sibling, variant: &Variant) -> Result<Input, Errors> {
    for position in &variant.by {
        input.differentiate_again(&sibling.parameters[*position]);
    }
    calculus::declare_variables(input)
}

/// A block that evaluates the formula. It holds the functions of its model, if it has one.
pub fn with_model(
    library: &TokenTree,
    mut input: Input,
    output: Output,
) -> Result<TokenStream, Errors> {
    input.read_model();
    let (Some(model), options) = (input.model.clone(), input.options.for_function()) else {
        return evaluation(library, input, output);
    };
    let (block, mut functions) = (evaluation(library, input, output)?, TokenStream::new());
    for_each_wanted(&model.functions, |number, variant| {
        functions.extend(model_function(library, &model, options.for_function(), number, variant));
    });
    Ok(if functions.is_empty() { block } else { quote!({ #functions #block }) })
}

fn model_function(
    library: &TokenTree,
    model: &Rc<Model>,
    mut options: Options,
    number: usize,
    variant: &Variant,
) -> TokenStream {
    let sibling = &model.functions[number];
    let generics = options.float().is_none().then(|| {
        options.set_number(parse_quote!(_Number));
        quote!(<_Number: #library::Real>)
    });
    let (name, kind) = (sibling.hidden_name(variant), options.number.clone());
    let parameters =
        (0..sibling.parameters.len()).map(|at| format_ident!("_given{at}")).collect_vec();
    let input = differentiated(
        Input::of_model_function(model, options, number, &parameters),
        sibling,
        variant,
    );
    let body = input
        .and_then(|input| evaluation(library, input, Output::NUMBER))
        .unwrap_or_else(error::report);
    quote!(#[inline] #[allow(unused, deprecated)] fn #name #generics(#(#parameters: #kind),*) -> #kind #body)
}
