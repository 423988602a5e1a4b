//! `a.f(x)`, where rustc decides whether `f` is a method or a field.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{ExprMethodCall, parse_quote};

use expr_core::collections::{CollectVec, MapEach};

use super::formula::Formula;
use super::path::Path;
use crate::error::Lint;
use crate::rust::Either;

impl Formula<'_> {
    /// Statements that end in the value of `call`. If it may be a product, they set `factor`.
    ///
    /// A local trait answers the call where no method does, and hands back the receiver and the
    /// arguments. A method's result goes into a stand-in with a field of the same name, so what
    /// follows reads a field either way. Whichever of the two is not the plain reading is deprecated.
    pub(super) fn method_or_field(
        &self,
        path: &Path,
        call: &TokenStream,
        either: &Either,
        factor: Option<Ident>,
    ) -> TokenStream {
        let ExprMethodCall { method, args, .. } = parse_quote!(receiver #call);
        let (support, number, place) = (&self.style.support, &self.style.number, &path.place);
        let names: Vec<Ident> = (0..args.len()).map(|at| format_ident!("_given{at}")).collect_vec();
        let types: Vec<Ident> = (0..args.len()).map(|at| format_ident!("_Given{at}")).collect_vec();
        let read = |value: TokenStream| self.result(path, quote_spanned!(path.span=> &#value));
        let holder = path.showing(quote!(_holder));
        let arguments = names.iter().map(|name| read(quote!(#name)));
        let (stand_in, value) = if let Some(factor) = factor {
            let field =
                self.reread("NumberOrFunction", path, quote_spanned!(path.span=> &#holder.#method));
            let stand_in = quote!((_StandIn { #method: |_x| #number.scalar(_x) }, (_result,)));
            let value = quote!({
                let _field = #field;
                #factor = (!_field.is_function()).then(|| _field.number());
                _field.apply_or_pass(#(#arguments)*)
            });
            (stand_in, value)
        } else {
            let unused = names.iter().map(|_| quote!(false));
            let field = quote!(move |#(#names),*| { #(#number.scalar(#names);)* _result });
            let stand_in = quote!((_StandIn { #method: #field }, (#(#unused,)*)));
            (stand_in, read(quote_spanned!(path.span=> (#holder.#method)(#(#arguments),*))))
        };
        let (message, is_allowed) =
            (either.warning.message(), self.input.options.allowed.contains(&Lint::OlderReading));
        let [field_warning, method_warning] = [true, false].map_each(|is_field| {
            (is_field == either.warns_of_field && !is_allowed)
                .then(|| quote!(#[deprecated = #message]))
        });
        let holder_of = path.showing(quote!(exprforge_holder));
        quote! {
            #[allow(dead_code, non_snake_case)]
            struct _StandIn<_Field> { #method: _Field }
            let (_holder, (#(#names,)*)) = {
                #[allow(dead_code)]
                trait ReadAsMethod: ::core::marker::Sized {
                    #method_warning
                    #[inline]
                    fn exprforge_holder<_Holder>(self, stand_in: impl ::core::ops::FnOnce(Self) -> _Holder) -> _Holder {
                        stand_in(self)
                    }
                }
                impl<_Result> ReadAsMethod for _Result {}
                #[allow(dead_code, non_snake_case)]
                trait FieldUnlessReceiverIsInBrackets {
                    #field_warning
                    #[inline]
                    fn #method<#(#types),*>(&self, #(#names: #types),*) -> #support::NoMethod<'_, Self, (#(#types,)*)> {
                        #support::NoMethod(self, (#(#names,)*))
                    }
                }
                impl<_Receiver: ?::core::marker::Sized> FieldUnlessReceiverIsInBrackets for _Receiver {}
                #place #call.#holder_of(|_result| #stand_in)
            };
            let _value = #value;
            _value
        }
    }
}
