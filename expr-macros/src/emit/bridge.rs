//! Code that turns a Rust value into a number, a vector or a string of the formula.
//!
//! A *bridge* is a trait of `exprforge::support` that does so. A `const` has to use casts.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use expr_core::collections::CollectVec;

use super::formula::Formula;
use super::path::Path;
use super::style::Style;
use super::tokens::{ident, showing, shown_at};

impl Formula<'_> {
    /// The trait that reads a number. A formula that is known to be complex takes real ones too.
    pub(super) fn number_bridge(&self) -> &'static str {
        if self.input.options.settings.complex { "UsableAsComplex" } else { "UsableAsNumber" }
    }

    /// What a method has given, as a number.
    pub(super) fn result(&self, path: &Path, value: TokenStream) -> TokenStream {
        let number = &self.style.number;
        match self.input.options.settings.complex {
            true => self.reread("UsableAsComplex", path, value),
            false => self.read("NumericResult", path, quote!(#number), value),
        }
    }

    /// A call of the trait `bridge` on `value`, which comes from `path`.
    pub(super) fn read(
        &self,
        bridge: &str,
        path: &Path,
        number: TokenStream,
        value: TokenStream,
    ) -> TokenStream {
        self.read_labelled(bridge, path, path.label(), number, value)
    }

    /// The same, with an expression for the [label](Path::label).
    pub(super) fn read_labelled(
        &self,
        bridge: &str,
        path: &Path,
        label: TokenStream,
        number: TokenStream,
        value: TokenStream,
    ) -> TokenStream {
        let span = path.span;
        let (support, bridge) =
            (path.showing(self.style.support.clone()), shown_at(span, ident(bridge)));
        let number = path.showing(number);
        quote_spanned!(span=> #support::#bridge::read(#label, #number, #value))
    }

    /// A call that reads a number, where its type is stated to be a float.
    pub(super) fn read_float(&self, path: &Path, value: TokenStream) -> TokenStream {
        let (support, label) = (&self.style.support, path.label());
        let function = path.showing(quote!(#support::AsFloat::read));
        quote_spanned!(path.span=> #function(#label, #value))
    }

    /// What the same call takes from Rust, once the number type is decided.
    pub(super) fn reread(&self, bridge: &str, path: &Path, value: TokenStream) -> TokenStream {
        let number = &self.style.number;
        let read = self.read(bridge, path, quote!(#number.decided()), value);
        quote!(#read.1)
    }
}

impl Style {
    /// Any of Rust's numbers, or a `bool`, as the number type.
    pub(super) fn cast(&self, value: TokenStream) -> TokenStream {
        let (support, float) = (&self.support, self.float_type());
        let span = value
            .clone()
            .into_iter()
            .next()
            .map_or_else(proc_macro2::Span::call_site, |first| first.span());
        let value = unbracketed(value);
        let pair = showing(span, quote!(#support::constant::ConstantNumber::PAIR));
        let number = match self.is_doubting {
            true => {
                quote!(#support::constant::doubt::integer(_pair.1 as f64, _pair.1 as ::core::primitive::i128))
            }
            false => quote!(_pair.1 as #float),
        };
        quote!({
            let mut _pair = #pair;
            _pair.0 = #value;
            _pair.1 = _pair.0 as _;
            #number
        })
    }
}

/// rustc would warn of brackets around all of an assigned value.
fn unbracketed(value: TokenStream) -> TokenStream {
    match &value.clone().into_iter().collect_vec()[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::Parenthesis => {
            unbracketed(group.stream())
        }
        _ => value,
    }
}
