//! The start of an expansion: arguments, captures, the number type and Rust functions.

use expr_core::ir::{Argument, Callee, Function, Literal, Op, Place};
use expr_core::scope::Type;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::LitFloat;

use super::path::{self, Path, argument_name, shown_at};
use super::style::Style;
use super::{Formula, ident};
use crate::captures::{Capture, Form, Usage};

/// The closure that makes a call of one [`Form`].
pub fn function_name(position: usize) -> Ident {
    format_ident!("_function{position}")
}

impl Formula<'_> {
    /// Decides how the code gets at each capture. Gives the statements that bind them.
    pub(super) fn bind_captures(&mut self) -> TokenStream {
        let (mut read, mut assigned) = (TokenStream::new(), TokenStream::new());
        for (position, capture) in self.captures.all.iter().enumerate() {
            let Some(bridge) = self.bridge(position, capture) else {
                self.inputs.push(self.paths[position].place.clone());
                continue;
            };
            let (name, number) = (self.names.like(&capture.name), &self.style.number);
            let path @ Path { place, span, .. } = &self.paths[position];
            if capture.assigned.is_some() {
                let call =
                    self.read(bridge, path, quote_spanned!(*span=> #place.exprforge_reborrow()));
                assigned.extend(quote!(let (#number, mut #name) = #call;));
            } else {
                let mut call = self.read(bridge, path, quote_spanned!(*span=> &#place));
                if capture.usage == Usage::NumberOrFunction {
                    call = self.suggesting(capture, path, call);
                }
                read.extend(quote!(let (#number, #name) = #call;));
            }
            self.inputs.push(if bridge == "AssignNumber" { quote!(*#name) } else { quote!(#name) });
        }
        // Numbers are copied, so taking them first lets the others borrow the same variables.
        quote!(#read #assigned)
    }

    /// The trait that takes a capture, unless the code can use it as it is.
    fn bridge(&self, position: usize, capture: &Capture) -> Option<&'static str> {
        let is_assigned = capture.assigned.is_some();
        let declared = self.captures.declaration(&capture.name);
        Some(match capture.usage {
            _ if !is_assigned && declared.is_some_and(|name| name.has_number_type) => return None,
            Usage::Function => return None,
            Usage::NumberOrFunction if !self.is_factor(position) => return None,
            Usage::NumberOrFunction => "NumberOrFunction",
            Usage::Variable(Type::Scalar) if is_assigned => "AssignNumber",
            Usage::Variable(Type::Scalar) => "ReadNumber",
            Usage::Variable(Type::Vector) if self.may_be_number(position, capture) => {
                if is_assigned { "AssignNumbers" } else { "ReadNumbers" }
            }
            Usage::Variable(Type::Vector) if is_assigned => "AssignVector",
            Usage::Variable(Type::Vector) => "ReadVector",
            Usage::Variable(Type::String) if is_assigned => "AssignString",
            Usage::Variable(Type::String) => "ReadString",
        })
    }

    /// Statements that bind everything, and end in the value of `body`.
    pub(super) fn around(&self, captures: TokenStream, body: TokenStream) -> TokenStream {
        let Style { support, number, .. } = &self.style;
        let forms = self.captures.forms.iter().enumerate();
        let functions: TokenStream = forms.map(|(at, form)| self.rust_function(at, form)).collect();
        let literals = self.large_literals();
        let (start, end) = match &self.input.options.number {
            Some(_) if !number.is_used() => (None, None),
            given => {
                let start = match given {
                    Some(given) => quote!(let #number = #support::given_type::<#given>();),
                    None => quote!(let #number = #support::unknown_type();),
                };
                (Some(start), Some(quote!(let #number = #number.or(0.0);)))
            }
        };
        // A formula may compare floats, or spell out 3.14. The user's arguments are still linted.
        let inner = self.with_arguments(quote! {
            #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
            { #start #captures #end #literals #functions #body }
        });
        let assigns = self.captures.all.iter().any(|capture| capture.assigned.is_some());
        if assigns { quote!(use #support::Reborrow as _; #inner) } else { inner }
    }

    /// Evaluates the arguments once and in order, in a `match` so that their temporaries last.
    fn with_arguments(&self, inner: TokenStream) -> TokenStream {
        let (mut values, mut names) = (Vec::new(), Vec::new());
        for (position, argument) in self.input.arguments.iter().enumerate() {
            let Some(value) = &argument.value else { continue };
            let mut users =
                self.captures.all.iter().filter(|capture| capture.argument == Some(position));
            let is_called = users.clone().any(|capture| capture.usage == Usage::Function);
            values.push(if users.any(|capture| capture.assigned.is_some()) {
                quote!((#value).exprforge_reborrow())
            } else if is_called && argument.is_owned() {
                quote!(#value)
            } else {
                quote!(&(#value))
            });
            names.push(argument_name(position));
        }
        if names.is_empty() {
            return inner;
        }
        quote!(match (#(#values,)*) { (#(mut #names,)*) => { #inner } })
    }

    /// A closure that takes the formula's types, and leaves a string result in its last argument.
    fn rust_function(&self, position: usize, form: &Form) -> TokenStream {
        let Style { support, number, .. } = &self.style;
        let (capture, path) = (&self.captures.all[form.capture], &self.paths[form.capture]);
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for (at, kind) in form.parameters.iter().enumerate() {
            let name = format_ident!("_parameter{at}");
            let (kind, argument) = match (kind, form.written.contains(&at)) {
                (Type::Scalar, _) => (quote!(_), quote!(#number.scalar(#name))),
                (Type::Vector, false) => (quote!(&[_]), quote!(#number.vector(#name))),
                (Type::Vector, true) => (quote!(&mut [_]), quote!(#number.vector_mut(#name))),
                (Type::String, false) => (quote!(&::core::primitive::str), quote!(#name)),
                (Type::String, true) => (quote!(&mut #support::String), quote!(#name)),
            };
            parameters.push(quote!(#name: #kind));
            arguments.push(path.showing(argument));
        }
        let Path { place, span, .. } = path;
        let result = match capture.name.contains('.') {
            // Without the brackets, a field would be taken for a method.
            true => quote_spanned!(*span=> &(#place)(#(#arguments),*)),
            false => quote_spanned!(*span=> &#place(#(#arguments),*)),
        };
        let call = if form.returns_string {
            parameters.push(quote!(_result: &mut #support::String));
            let text = self.read("ReturnString", path, result);
            quote!(#support::assign_string(_result, #text))
        } else {
            self.read("ReturnNumber", path, result)
        };
        let (name, call) = (function_name(position), self.suggesting(capture, path, call));
        quote!(let mut #name = |#(#parameters),*| #call;)
    }

    /// A call of the trait `bridge` on `value`, which comes from `path`.
    ///
    /// The unit struct carries the capture's name into rustc's message if the trait does not apply.
    fn read(&self, bridge: &str, path: &Path, value: TokenStream) -> TokenStream {
        let (label, span) = (&path.label, path.span);
        let (support, number) = (path.showing(self.style.support.clone()), &self.style.number);
        let (bridge, number) = (shown_at(span, ident(bridge)), path.showing(quote!(#number)));
        let label = quote!({ struct #label; #label });
        quote_spanned!(span=> #support::#bridge::read(#label, #number, #value))
    }

    /// Has rustc check the literals that overflow `f32`, which the number type may turn out to be.
    fn large_literals(&self) -> TokenStream {
        let Style { support, number, float } = &self.style;
        let mut checks = TokenStream::new();
        for instruction in self.functions.iter().flat_map(|function| &function.code) {
            if let Op::Literal(Literal::Decimal(value, span)) = instruction.op
                && float.is_none()
                && value.is_finite()
                && (value as f32).is_infinite()
            {
                let span = self.input.source.span_at(span.start);
                let literal = LitFloat::new(&format!("{value:e}"), span);
                checks.extend(quote!({
                    use #support::{CustomLiteral as _, FloatLiteral as _};
                    #number.exprforge_literal(#literal);
                }));
            }
        }
        checks
    }

    fn suggesting(&self, capture: &Capture, path: &Path, call: TokenStream) -> TokenStream {
        match path::suggestion(capture, self.input, path.span) {
            Some(item) => quote!({ #item #call }),
            None => call,
        }
    }

    /// Whether a name is ever given the one number that a product could have too.
    fn is_factor(&self, position: usize) -> bool {
        let mut calls = self.functions.iter().flat_map(|function| &function.calls);
        calls.any(|call| call.callee == Callee::ApplyOrPass(position as u32))
    }

    /// Whether a capture that is only inferred to be a vector, from the likes of `sum(x)`, means
    /// the same if it is a number. Beside a longer vector it would not: it would cut that short.
    fn may_be_number(&self, position: usize, capture: &Capture) -> bool {
        let place = Place::Input(position as u32);
        let is_alone = |function: &Function| {
            let indexes = |op: Op| matches!(op, Op::Element(vector, ..) | Op::SetElement(vector, ..) if vector == place);
            !function.code.iter().any(|instruction| indexes(instruction.op))
                && function.live_calls().all(|call| {
                    let (mut has_it, mut has_other) = (false, false);
                    call.for_each_reference(|argument| {
                        if let Argument::Vector(vector) | Argument::VectorMut(vector) = argument {
                            has_it |= vector == place;
                            has_other |= vector != place;
                        }
                    });
                    !(has_it && has_other)
                })
        };
        !capture.is_indexed
            && self.captures.annotation(&capture.name).is_none()
            && self.functions.iter().all(is_alone)
    }
}
