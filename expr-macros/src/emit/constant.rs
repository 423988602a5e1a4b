//! Code for a `const`, which can call no trait's methods.

use expr_core::collections::CollectVec;
use expr_core::eval::vector::Reduction;
use expr_core::ir::{Argument, Call, Callee, Kernel, Lane, Place};
use expr_core::report::{Printable, Span};
use proc_macro2::TokenStream;
use quote::quote;

use super::body::{Body, Code};
use super::expression::{Expression, Kind};
use super::kernel::{element, element_name};
use super::tokens::variant;

impl Body<'_> {
    /// A statement that panics.
    pub(super) fn const_failure(&self, message: &str, span: Span) -> TokenStream {
        let text = self.failure_text(message, span);
        quote!(::core::panic!("{}", #text);)
    }

    /// The number at a position of a vector.
    pub(super) fn const_element(&self, vector: Place, position: TokenStream) -> TokenStream {
        let variable = self.variables.vector(vector);
        match vector {
            Place::Input(_) => self.style.cast(quote!(#variable[#position])),
            Place::Local(_) => quote!(#variable[#position]),
        }
    }

    /// The code of a call, unless it is the same as outside a `const`.
    pub(super) fn const_call(&mut self, call: &Call) -> Option<Code> {
        Some(match (&call.callee, &call.arguments[..]) {
            (Callee::Map { target, kernel, .. }, _) => {
                let vector = self.variables.vector(*target);
                let (len, each) = self.const_kernel(call, kernel);
                Code::Effect(for_each_position(len, quote!(#vector[_position] = { #each };)))
            }
            (Callee::Reduce(reduction, kernel), _) => {
                let (mut len, each) = self.const_kernel(call, kernel);
                if *reduction == Reduction::First {
                    len = quote!(if #len == 0 { 0 } else { 1 });
                }
                let (support, operations) = (&self.style.support, self.style.operations());
                let (reduction, rounds) =
                    (variant(reduction), for_each_position(len, quote!(_total.add({ #each });)));
                let code = quote!({
                    let mut _total = #operations::Total::new(#support::Reduction::#reduction);
                    #rounds
                    _total.finish()
                });
                Code::Value(code, Kind::Real)
            }
            (Callee::Fail, [Argument::Literal(message)]) => {
                let message = Printable(&self.function.literals[*message as usize]);
                let failure =
                    self.const_failure(&format!("assertion failed: {message}"), call.span);
                Code::Effect(quote!(if true { #failure }))
            }
            (Callee::Host { index, .. }, _) => {
                let form = &self.formula.captures.forms[*index as usize];
                let (function, arguments) =
                    (&self.formula.paths[form.capture].place, self.arguments(call));
                // The code for `f32` has to compile too, whatever the function takes.
                let arguments = call.arguments.iter().zip(arguments).map(|pair| match pair {
                    (Argument::Scalar(_), number) => quote!((#number) as _),
                    (_, other) => other,
                });
                Code::Value(self.style.cast(quote!(#function(#(#arguments),*))), Kind::Real)
            }
            _ => return None,
        })
    }

    /// The size of a kernel, and statements that end in its element at `_position`.
    fn const_kernel(&mut self, call: &Call, kernel: &Kernel) -> (TokenStream, TokenStream) {
        let scalars: Vec<Expression> =
            call.scalars().map(|value| self.take_place(value)).collect_vec();
        let elements = kernel.lanes.iter().filter_map(|lane| match *lane {
            Lane::Element(vector) => {
                let (name, value) =
                    (element_name(vector), self.const_element(vector, quote!(_position)));
                Some(quote!(let #name = &#value;))
            }
            _ => None,
        });
        let last = element(self.style, kernel, &scalars);
        (self.extent(kernel), quote!(#(#elements)* #last))
    }
}

fn for_each_position(len: TokenStream, statement: TokenStream) -> TokenStream {
    quote!({
        let (mut _position, _len) = (0, #len);
        while _position < _len {
            #statement
            _position += 1;
        }
    })
}
