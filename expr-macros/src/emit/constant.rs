//! Code for a `const`, which can call no trait's methods.

use expr_core::eval::vector::Reduction;
use expr_core::ir::{Argument, Call, Callee, Kernel, Lane, Place};
use expr_core::number::Precision;
use expr_core::report::{Excerpt, Printable, Span};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;

use super::body::Body;
use super::call::Code;
use super::expression::{Expression, Kind};
use super::kernel::{element, element_name};
use super::path::showing;
use super::style::Style;
use super::variant;

impl Style {
    /// The name of the float type.
    pub(super) fn float_type(&self) -> TokenStream {
        if self.float == Some(Precision::Single) { quote!(f32) } else { quote!(f64) }
    }

    /// The module that has the primitives.
    pub(super) fn operations(&self) -> TokenStream {
        let support = &self.support;
        match (self.is_const, self.float) {
            (false, _) => quote!(#support::ops),
            (true, Some(Precision::Single)) => quote!(#support::constant::single),
            (true, _) => quote!(#support::constant::double),
        }
    }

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
        quote!({
            let mut _pair = #pair;
            _pair.0 = #value;
            _pair.1 = _pair.0 as _;
            _pair.1 as #float
        })
    }
}

impl Body<'_> {
    /// The text of a panic. A `const` cannot format one.
    pub(super) fn failure_text(&self, message: &str, written: Span) -> String {
        let source = &self.formula.input.source;
        let excerpt = Excerpt::new(&source.written, written);
        format!("{message}\n{}", source.file_name().map_or(excerpt, |name| excerpt.in_file(name)))
    }

    /// A statement that panics.
    pub(super) fn const_failure(&self, message: &str, span: Span) -> TokenStream {
        let text = self.failure_text(message, self.formula.input.source.written_span(span));
        quote!(::core::panic!("{}", #text);)
    }

    /// A position below `len`.
    pub(super) fn const_index(
        &self,
        index: Expression,
        len: TokenStream,
        written: Span,
    ) -> TokenStream {
        let (index, text) = (index.real(), self.failure_text("the index is out of range", written));
        quote!({
            let _index = #index;
            if !(_index > -1.0 && (_index as ::core::primitive::usize) < #len) {
                ::core::panic!("{}", #text);
            }
            _index as ::core::primitive::usize
        })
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
        let scalars: Vec<Expression> = call.scalars().map(|value| self.take_place(value)).collect();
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

/// rustc would warn of brackets around all of an assigned value.
fn unbracketed(value: TokenStream) -> TokenStream {
    match &value.clone().into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::Parenthesis => {
            unbracketed(group.stream())
        }
        _ => value,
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
