//! The start of an expansion: arguments, captures, the number type and Rust functions.

use expr_core::ir::{Argument, Callee, Function, Literal, Op, Place};
use expr_core::scope::Type;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::LitFloat;

use super::decoy;
use super::formula::Formula;
use super::names::{column_name, function_name};
use super::path::{self, Path, argument_name};
use super::style::Style;
use super::tokens::{ident, raw, showing};
use crate::captures::{Capture, Form, Usage};

/// The statements that bind the captures.
#[derive(Default)]
pub struct Bindings {
    /// Those that look at types, before anything is read.
    probes: TokenStream,
    /// Numbers are copied, so taking them first lets the others borrow the same variables.
    first: TokenStream,
    last: TokenStream,
    uses_indexing: bool,
}

impl Formula<'_> {
    /// Decides how the code gets at each capture. Gives the statements that bind them.
    pub(super) fn bind_captures(&mut self) -> Bindings {
        let mut bindings = Bindings::default();
        for position in 0..self.captures.all.len() {
            let input = self.bind(position, &mut bindings);
            self.inputs.push(input);
        }
        for (position, column) in
            self.input.arguments.iter().enumerate().filter(|(_, it)| it.is_column)
        {
            let (holder, label) = (argument_name(position), raw(&column.name, Span::call_site()));
            let label = label.map_or_else(|| quote!(()), |label| quote!({ struct #label; #label }));
            self.bind_column(
                &column_name(position),
                "UsableAsVector",
                (label, column.span),
                &holder,
                &mut bindings,
            );
        }
        bindings
    }

    /// Binds `name` to a column of a batch, which `value` refers to.
    pub(super) fn bind_column(
        &self,
        name: &Ident,
        bridge: &str,
        (label, span): (TokenStream, Span),
        value: &Ident,
        bindings: &mut Bindings,
    ) {
        let Style { support, number, .. } = &self.style;
        let bridge = ident(bridge);
        let read = showing(span, quote!(#support::#bridge::read(#label, #number, #value)));
        bindings.probes.extend(self.probe(quote!(&*#value)));
        bindings.last.extend(quote!(let (#number, mut #name): _ = #read;));
    }

    /// Binds one capture. Gives the code that stands for it.
    fn bind(&mut self, position: usize, bindings: &mut Bindings) -> TokenStream {
        let capture = &self.captures.all[position];
        let bridge = self.bridge(position, capture);
        let bridge = bridge.filter(|bridge| !self.style.is_const || *bridge == "UsableAsNumber");
        let name = bridge.map(|_| self.names.like(&capture.name));
        let path @ Path { place, span, .. } = &self.paths[position];
        let (Style { support, number, .. }, is_shared) = (&self.style, self.is_shared(capture));
        let (Some(bridge), Some(name)) = (bridge, name) else {
            let chain = self.captures.chain(position).filter(|_| !self.style.is_const);
            if let Some((place, bridge)) = chain.and_then(|chain| self.evidence(chain, path)) {
                let probe = self.probe(quote_spanned!(*span=> &#place));
                let unevaluated = |probe| quote!(let #number = #number.taking_from((), |(), #number| { #probe #number }););
                bindings.probes.extend(probe.map(unevaluated));
                bindings.first.extend(self.taking_type(bridge, path, place));
            }
            return place.clone();
        };
        if self.style.is_const {
            let cast = self.style.cast(place.clone());
            bindings.first.extend((!is_shared).then(|| quote!(let #name = #cast;)));
            return if is_shared { quote!((#cast)) } else { quote!(#name) };
        }
        let is_assigned = capture.assigned.is_some();
        let (mut seen, mut borrow) =
            (quote_spanned!(*span=> &#place), quote_spanned!(*span=> &#place));
        if is_assigned {
            borrow = quote_spanned!(*span=> #place.exprforge_reborrow());
        }
        let (mut split, mut joined) = (None, None);
        if !is_shared && self.is_only_indexed(position, capture) {
            let way = |reference: &TokenStream| quote!((&&&&&#support::indexing(#reference)).exprforge_indexing());
            let (way_to_borrow, way_to_see) = (way(&quote!(_borrowed)), way(&seen));
            let slice = Ident::new("_exprforge_slice", *span);
            bindings.uses_indexing = true;
            split = Some(quote! {
                let _borrowed = #borrow;
                let (#slice, _indexed) = #way_to_borrow.exprforge_split(_borrowed);
            });
            joined = Some(quote!(let mut #name = _indexed.or(#name);));
            (seen, borrow) = (quote!(#way_to_see.exprforge_split(#seen).0), quote!(#slice));
        }
        if capture.usage == Usage::NumberOrFunction {
            // rustc reports a missing name once only if each use gets the same suggestion.
            let probed = self.probed(seen).map(|probed| self.suggesting(capture, path, probed));
            bindings.probes.extend(probed.map(|probed| quote!(let #number = #probed;)));
        } else if capture.usage != Usage::Variable(Type::String) {
            bindings.probes.extend(self.probe(seen));
        }
        if bridge == "UsableAsNumber" && self.style.float.is_some() && !is_shared {
            let (float, read) = (self.style.float_type(), self.read_float(path, borrow));
            bindings.first.extend(quote!(let #name: #float = #read;));
            return quote!(#name);
        }
        let mut read = self.read(bridge, path, quote!(#number), borrow.clone());
        if capture.usage == Usage::NumberOrFunction {
            read = self.suggesting(capture, path, read);
        }
        // Without the `: _`, rustc offers to edit this macro if the name is that of a type.
        let input = if is_shared {
            bindings.first.extend(quote!(let (#number, _): _ = #read;));
            self.reread(bridge, path, borrow)
        } else if is_assigned {
            bindings.last.extend(quote!(#split let (#number, mut #name): _ = #read; #joined));
            quote!(#name)
        } else {
            bindings.first.extend(quote!(#split let (#number, #name): _ = #read; #joined));
            quote!(#name)
        };
        if bridge == "AssignableNumber" { quote!(*#input) } else { input }
    }

    /// A statement that lets a reference show which trait the number type has, if it may be foreign.
    fn probe(&self, reference: TokenStream) -> Option<TokenStream> {
        let number = &self.style.number;
        self.probed(reference).map(|probed| quote!(let #number = #probed;))
    }

    fn probed(&self, reference: TokenStream) -> Option<TokenStream> {
        let number = &self.style.number;
        (self.style.may_be_foreign && self.input.options.number.is_none())
            .then(|| quote!((&&&&&#number.probe(#reference)).exprforge_family()))
    }

    /// Whether the formula only takes elements of a captured vector, which then needs no size.
    fn is_only_indexed(&self, position: usize, capture: &Capture) -> bool {
        let place = Place::Input(position as u32);
        let is_whole = |argument: Argument| matches!(argument, Argument::Vector(vector) | Argument::VectorMut(vector) if vector == place);
        let only_indexes = |function: &Function| {
            let mut is_used_whole =
                function.code.iter().any(|instruction| instruction.op == Op::Length(place));
            for call in function.live_calls() {
                call.for_each_reference(|argument| is_used_whole |= is_whole(argument));
            }
            !is_used_whole
        };
        capture.usage == Usage::Variable(Type::Vector)
            && capture.is_indexed
            // Vector code gathers from slices.
            && !self.input.options.is_batch
            && [self.function].into_iter().chain(self.complex).all(only_indexes)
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
            _ if self.column(position as u32).is_some() => return None,
            Usage::Function | Usage::Chain(_) | Usage::Constant => return None,
            Usage::NumberOrFunction if !self.is_factor(position) => return None,
            Usage::NumberOrFunction => "NumberOrFunction",
            Usage::Variable(Type::Scalar) if is_assigned => "AssignableNumber",
            Usage::Variable(Type::Scalar) if self.may_be_mistaken_call(capture) => "UsableAsFactor",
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

    /// Whether a name that was read as a factor of a derivative may have been meant as a function.
    fn may_be_mistaken_call(&self, capture: &Capture) -> bool {
        capture.is_called && self.input.listed > 0 && !self.input.options.settings.complex
    }

    /// Statements that bind everything, and end in the value of `body`.
    pub(super) fn around(&self, bindings: Bindings, body: TokenStream) -> TokenStream {
        let Style { support, number, .. } = &self.style;
        let is_direct =
            |form: &Form| self.style.is_const || self.captures.chain(form.capture).is_some();
        let forms = self.captures.forms.iter().enumerate().filter(|(_, form)| !is_direct(form));
        let functions: TokenStream = forms.map(|(at, form)| self.rust_function(at, form)).collect();
        let (decoys, literals) = (path::items(self.input, &self.paths), self.large_literals());
        let Bindings { probes, first, last, uses_indexing } = bindings;
        let indexing =
            uses_indexing.then(|| quote!(use #support::{FindIndexing as _, Split as _};));
        let family = self.style.may_be_foreign.then(|| quote!(use #support::families::*;));
        let (start, end) = match self.style.float.is_some() && !number.is_used() {
            true => (None, None),
            false => (Some(self.start()), Some(quote!(let #number = #number.or(0.0);))),
        };
        // A formula may compare floats, or spell out 3.14. The user's arguments are still linted.
        let inner = self.with_arguments(quote! {
            #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
            { #decoys #indexing #family #start #probes #first #last #end #literals #functions #body }
        });
        let assigns = self.captures.all.iter().any(|capture| capture.assigned.is_some());
        if assigns && !self.style.is_const {
            quote!(use #support::Reborrow as _; #inner)
        } else {
            inner
        }
    }

    /// The statements that start the inference of the number type.
    fn start(&self) -> TokenStream {
        let Style { support, number, .. } = &self.style;
        let Some(given) = &self.input.options.number else {
            return match self.input.options.settings.complex {
                true => quote!(let #number = #support::complex_type(0.0);),
                false => quote!(let #number = #support::unknown_type();),
            };
        };
        let mut unknown = quote!(#support::unknown_type::<#given>());
        if self.style.may_be_foreign {
            unknown = quote!((&&&&&#unknown.probe_type()).exprforge_family());
        }
        quote!(let #number = <#given as #support::NumberType<_, _>>::given(#unknown);)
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
            values.push(
                if !argument.is_column && users.any(|capture| capture.assigned.is_some()) {
                    if self.style.is_const {
                        quote!(&mut (#value))
                    } else {
                        quote!((#value).exprforge_reborrow())
                    }
                } else if is_called && argument.is_owned() {
                    quote!(#value)
                } else {
                    quote!(&(#value))
                },
            );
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
        let result = match capture.name.contains('.') && capture.sibling.is_none() {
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
