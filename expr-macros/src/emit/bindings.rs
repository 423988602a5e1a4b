//! The start of an expansion: arguments, captures, the number type and Rust functions.

use expr_core::ir::{Argument, Callee, Function, Literal, Op, Place};
use expr_core::scope::Type;
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::LitFloat;

use super::decoy;
use super::formula::Formula;
use super::names::function_name;
use super::path::{self, Path, argument_name};
use super::style::Style;
use crate::captures::{Capture, Form, Usage};

impl Formula<'_> {
    /// Decides how the code gets at each capture. Gives the statements that bind them.
    pub(super) fn bind_captures(&mut self) -> TokenStream {
        // Numbers are copied, so taking them first lets the others borrow the same variables.
        let (mut first, mut last) = (TokenStream::new(), TokenStream::new());
        for (position, capture) in self.captures.all.iter().enumerate() {
            let path @ Path { place, span, .. } = &self.paths[position];
            let (number, is_assigned) = (&self.style.number, capture.assigned.is_some());
            let bridge = self.bridge(position, capture);
            let Some(bridge) =
                bridge.filter(|bridge| !self.style.is_const || *bridge == "UsableAsNumber")
            else {
                let chain = self.captures.chain(position).filter(|_| !self.style.is_const);
                let evidence = chain.and_then(|chain| self.evidence(chain, path));
                first.extend(evidence.map(|(place, bridge)| self.taking_type(bridge, path, place)));
                self.inputs.push(place.clone());
                continue;
            };
            let name = self.names.like(&capture.name);
            let borrow = match is_assigned {
                true => quote_spanned!(*span=> #place.exprforge_reborrow()),
                false => quote_spanned!(*span=> &#place),
            };
            let mut input = quote!(#name);
            if self.style.is_const {
                let cast = self.style.cast(place.clone());
                match self.is_shared(capture) {
                    true => input = quote!((#cast)),
                    false => first.extend(quote!(let #name = #cast;)),
                }
            } else {
                let mut read = self.read(bridge, path, quote!(#number), borrow.clone());
                if capture.usage == Usage::NumberOrFunction {
                    read = self.suggesting(capture, path, read);
                }
                // Without the `: _`, rustc offers to edit this macro if the name is that of a type.
                if self.is_shared(capture) {
                    first.extend(quote!(let (#number, _): _ = #read;));
                    input = self.reread(bridge, path, borrow);
                } else if is_assigned {
                    last.extend(quote!(let (#number, mut #name): _ = #read;));
                } else {
                    first.extend(quote!(let (#number, #name): _ = #read;));
                }
            }
            self.inputs.push(if bridge == "AssignableNumber" { quote!(*#input) } else { input });
        }
        first.extend(last);
        first
    }

    /// A statement that lets `place` decide the number type, without evaluating it.
    fn taking_type(&self, bridge: &str, path: &Path, place: TokenStream) -> TokenStream {
        let (number, label) = (&self.style.number, path.label());
        let value = quote_spanned!(path.span=> &#place);
        let read = self.read_labelled(bridge, path, quote!(_label), quote!(#number), value);
        quote!(let #number = #number.taking_from(#label, |_label, #number| #read.0);)
    }

    /// The trait that takes a capture, unless the code can use it as it is.
    fn bridge(&self, position: usize, capture: &Capture) -> Option<&'static str> {
        let is_assigned = capture.assigned.is_some();
        let declared = self.captures.declaration(&capture.name);
        Some(match capture.usage {
            _ if !is_assigned && declared.is_some_and(|name| name.has_number_type) => return None,
            Usage::Function | Usage::Chain(_) | Usage::Constant => return None,
            Usage::NumberOrFunction if !self.is_factor(position) => return None,
            Usage::NumberOrFunction => "NumberOrFunction",
            Usage::Variable(Type::Scalar) if is_assigned => "AssignableNumber",
            Usage::Variable(Type::Scalar) => self.number_bridge(),
            Usage::Variable(Type::Vector) if self.may_be_number(position, capture) => {
                if is_assigned { "AssignableNumbers" } else { "UsableAsNumbers" }
            }
            Usage::Variable(Type::Vector) if is_assigned => "AssignableVector",
            Usage::Variable(Type::Vector) => "UsableAsVector",
            Usage::Variable(Type::String) if is_assigned => "AssignableString",
            Usage::Variable(Type::String) => "UsableAsString",
        })
    }

    /// Statements that bind everything, and end in the value of `body`.
    pub(super) fn around(&self, captures: TokenStream, body: TokenStream) -> TokenStream {
        let Style { support, number, .. } = &self.style;
        let is_direct =
            |form: &Form| self.style.is_const || self.captures.chain(form.capture).is_some();
        let forms = self.captures.forms.iter().enumerate().filter(|(_, form)| !is_direct(form));
        let functions: TokenStream = forms.map(|(at, form)| self.rust_function(at, form)).collect();
        let (decoys, literals) = (path::items(self.input, &self.paths), self.large_literals());
        let (start, end) = match &self.input.options.number {
            _ if self.style.float.is_some() && !number.is_used() => (None, None),
            given => {
                let start = match given {
                    Some(given) => quote!(let #number = #support::given_type::<#given>();),
                    None if self.input.options.settings.complex => {
                        quote!(let #number = #support::complex_type(0.0);)
                    }
                    None => quote!(let #number = #support::unknown_type();),
                };
                (Some(start), Some(quote!(let #number = #number.or(0.0);)))
            }
        };
        // A formula may compare floats, or spell out 3.14. The user's arguments are still linted.
        let inner = self.with_arguments(quote! {
            #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
            { #decoys #start #captures #end #literals #functions #body }
        });
        let assigns = self.captures.all.iter().any(|capture| capture.assigned.is_some());
        if assigns && !self.style.is_const {
            quote!(use #support::Reborrow as _; #inner)
        } else {
            inner
        }
    }

    /// Evaluates the arguments once and in order, in a `match` so that their temporaries last.
    fn with_arguments(&self, inner: TokenStream) -> TokenStream {
        let (mut values, mut names) = (Vec::new(), Vec::new());
        for (position, argument) in self.input.arguments.iter().enumerate() {
            let Some(value) = &argument.value else { continue };
            let mut users =
                self.captures.all.iter().filter(|capture| capture.argument == Some(position));
            let is_called = users.clone().any(|capture| capture.usage == Usage::Function);
            let is_called = is_called || self.input.rust.shared.contains(&argument.name);
            values.push(if users.any(|capture| capture.assigned.is_some()) {
                if self.style.is_const {
                    quote!(&mut (#value))
                } else {
                    quote!((#value).exprforge_reborrow())
                }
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
            let text = self.read("StringResult", path, quote!(#number), result);
            quote!(#support::assign_string(_result, #text))
        } else {
            self.read("NumericResult", path, quote!(#number), result)
        };
        let (name, call) = (function_name(position), self.suggesting(capture, path, call));
        quote!(let mut #name = |#(#parameters),*| #call;)
    }

    /// Has rustc check the literals that overflow `f32`, which the number type may turn out to be.
    fn large_literals(&self) -> TokenStream {
        let Style { support, number, float, .. } = &self.style;
        let mut checks = TokenStream::new();
        for instruction in &self.function.code {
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
        match decoy::suggestion(capture, self.input, path.span) {
            Some(item) => quote!({ #item #call }),
            None => call,
        }
    }

    /// Whether a name is ever given the one number that a product could have too.
    fn is_factor(&self, position: usize) -> bool {
        self.function.calls.iter().any(|call| call.callee == Callee::ApplyOrPass(position as u32))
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
            && is_alone(self.function)
    }
}
