//! Items that are only there to steer what rustc says of a name that it cannot find.
//!
//! Its suggestion replaces the name's span, which in quotes is the whole formula. So it is given a
//! built-in to suggest without quotes, and within them nothing that it would.

use expr_core::builtins::Builtin;
use expr_core::report::Position;
use expr_core::report::suggest::Nearest;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;

use super::tokens::{raw, showing};
use crate::captures::{Capture, Usage};
use crate::input::Input;

/// The items for a formula in quotes. For each name there is one that differs only in case, which
/// rustc takes for the nearest. It suggests nothing that is defined where the mistake is.
pub fn items<'a>(input: &Input, sought: impl Iterator<Item = &'a str>) -> TokenStream {
    if input.source.has_tokens() {
        return TokenStream::new();
    }
    let number = input.options.number.as_ref().map(|number| number.to_token_stream().to_string());
    let is_part = |c: char| c.is_alphanumeric() || c == '_';
    let is_used = |name: &str| {
        let mut texts =
            [input.source.text.as_str(), number.as_deref().unwrap_or(""), "f32 f64 i64"]
                .into_iter();
        texts
            .any(|text| text.contains(name) && text.split(|c| !is_part(c)).any(|word| word == name))
    };
    let mut names: Vec<String> = Vec::new();
    for name in sought {
        let decoy = spellings(name).find(|decoy| decoy != name && !is_used(decoy));
        names.extend(decoy.filter(|decoy| !names.contains(decoy)));
    }
    let names = names.iter().filter_map(|name| raw(name, Span::call_site()));
    showing(input.source.span_at(input.source.start), quote!(#(struct #names;)*))
}

/// Names that are near to one, in the order that rustc prefers them.
fn spellings(name: &str) -> impl Iterator<Item = String> {
    (0..3).map(move |choice| match (choice, name.rfind(|c: char| c.is_ascii_alphabetic())) {
        (0, _) => name.to_ascii_uppercase(),
        // Generated variables start or end in `_`.
        (1, Some(last)) if !name.starts_with('_') && !name.ends_with('_') => {
            name[..last].to_ascii_uppercase() + &name[last..].to_ascii_lowercase()
        }
        _ => format!("A{name}"),
    })
}

/// For a function without quotes, the built-in that is spelt nearly the same.
pub fn suggestion(capture: &Capture, input: &Input, place: Span) -> Option<TokenStream> {
    let name = raw(
        &nearest_builtin(capture, input).filter(|_| input.source.has_tokens())?,
        Span::call_site().located_at(place),
    )?;
    Some(quote!(fn #name() {}))
}

/// For such a function in quotes, and for an added built-in, a macro that gives its `name`, and a
/// call of that. An error then has a note that it comes from `did_you_mean_hypot_for_hypto`.
pub fn hint(capture: &Capture, input: &Input, name: &Ident) -> Option<(TokenStream, TokenStream)> {
    let steer = |hint: Ident| {
        (quote!(macro_rules! #hint { () => { #name }; }), showing(name.span(), quote!(#hint!())))
    };
    if input.source.model_at(capture.span.start).is_some() && capture.argument.is_none() {
        let line = Position::of(&input.source.text, capture.span.start as usize).line;
        return Some(steer(format_ident!("{}_is_used_in_line_{line}_of_the_model", name.unraw())));
    }
    let is_called = matches!(capture.usage, Usage::Function | Usage::NumberOrFunction);
    (is_called && capture.argument.is_none() && !capture.name.contains('.')).then_some(())?;
    let hint = match Builtin::find(&capture.name, input.options.settings.dialect) {
        // Another macro may have written the same name for something else.
        Some(_) if !input.source.has_one_author() => {
            return None;
        }
        Some(_) => format_ident!(
            "import_{}_from_exprforge_functions_or_add_the_option_builtins",
            capture.name
        ),
        None if input.source.has_tokens() => return None,
        None => {
            format_ident!("did_you_mean_{}_for_{}", nearest_builtin(capture, input)?, capture.name)
        }
    };
    Some(steer(hint))
}

/// Only rustc knows whether the name is a misspelling or one of the user's.
fn nearest_builtin(capture: &Capture, input: &Input) -> Option<String> {
    let dialect = input.options.settings.dialect;
    if capture.argument.is_some()
        || capture.name.contains(['.', ':'])
        || Builtin::find(&capture.name, dialect).is_some()
    {
        return None;
    }
    let mut nearest = Nearest::to(&capture.name);
    let builtins =
        Builtin::all().filter(|builtin| builtin.is_in(dialect) && !builtin.is_added_in(dialect));
    builtins.flat_map(Builtin::names).for_each(|name| nearest.consider(name));
    nearest
        .finish()
        .filter(|nearest| *nearest != capture.name && raw(nearest, Span::call_site()).is_some())
}
