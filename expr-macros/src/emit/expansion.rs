//! A whole expansion: the bindings, and then the code of the function.

use expr_core::collections::CollectVec;
use expr_core::number::Precision;
use expr_core::passes::{Facts, Integers};
use expr_core::report::{DiagnosticKind, Finding};
use proc_macro2::TokenStream;
use quote::quote;

use super::body::{Body, Needs};
use super::formula::Formula;
use super::path::{self, Path};
use crate::captures::{Captures, Usage};
use crate::check::Refused;
use crate::error::Warning;

impl Formula<'_> {
    /// A block that evaluates the formula.
    pub fn emit(mut self, warnings: &[Warning]) -> TokenStream {
        let (captures, mut needs) = (self.bind_captures(), Needs::default());
        self.inputs.append(&mut self.further_inputs);
        let evaluation = self.around(captures, self.body(&mut needs));
        self.finish(evaluation, warnings, &needs)
    }

    /// A block with the warnings and then the `evaluation`.
    pub(super) fn finish(
        &self,
        evaluation: TokenStream,
        warnings: &[Warning],
        needs: &Needs,
    ) -> TokenStream {
        let preamble = if self.style.is_const { Vec::new() } else { self.input.preamble(warnings) };
        let code = quote!({ #(#preamble)* #evaluation });
        let Some(span) = needs.heap else { return code };
        let finding = Finding::new(DiagnosticKind::Disabled, span, "this needs an allocator")
            .help("turn on the `alloc` or `std` feature of exprforge");
        let (support, error) = (&self.style.support, self.input.source.error(finding));
        quote!({ #support::require_alloc! { { #error } #code } })
    }

    /// The code of the function, and where that pays a second copy for the common case that its
    /// sizes are small integers.
    pub(super) fn computation(&self, needs: &mut Needs) -> TokenStream {
        let function = self.function;
        let mut write = |integers: Integers| Body::new(self, function, integers, needs).write();
        if function.is_straight || self.style.is_const || self.input.options.settings.complex {
            return write(Integers::default());
        }
        let facts = Facts {
            function,
            constants: &[],
            precision: Precision::Double,
            // There is no work limit, but this many steps would take days.
            most_steps: (1u64 << 48) as f64,
            has_bit_operations: false,
        };
        let general = write(Integers::find(&facts));
        let Some(integers) = Integers::speculate(&facts, |input| self.may_change(input)) else {
            return general;
        };
        let (number, largest) = (&self.style.number, facts.largest_input());
        let sizes = integers.inputs.iter().map(|input| &self.inputs[*input as usize]);
        let are_whole = quote!(#(#number.is_whole(&#sizes, #largest))&&*);
        let special = write(integers);
        quote!(if #are_whole { #special } else { #general })
    }

    fn body(&self, needs: &mut Needs) -> TokenStream {
        let number = &self.style.number;
        let mut code = self.computation(needs);
        if let Some(complex) = self.complex {
            let complex = Body::new(self, complex, Integers::default(), needs).write();
            code = quote!(if #number.is_complex() { #complex } else { #code });
        } else if self.input.options.settings.complex {
            code = quote!(#number.must_be_complex(); #code);
        } else if self.style.may_be_complex {
            code = quote!(#number.must_be_real(); #code);
        }
        if self.output.is_fallible {
            code = quote!(#number.attempt(|| #number.ok({ #code })));
        }
        self.statics(needs).into_iter().chain(code).collect()
    }

    /// The statements that define the place for errors and the random numbers, if the code needs them.
    pub(super) fn statics(&self, needs: &Needs) -> TokenStream {
        let support = &self.style.support;
        let (source, text) = (&self.input.source, &self.input.source.text);
        let site = needs.site.then(|| match source.file_name() {
            Some(name) => quote!(let _site = &const { #support::Site::file(#text, #name) };),
            None => quote!(let _site = &const { #support::Site::inline(#text) };),
        });
        let random = needs.random.then(|| {
            let seed = self.input.options.seed.map_or(quote!(None), |seed| quote!(Some(#seed)));
            quote!(let _random = {
                static RANDOM: #support::Random = #support::Random::new(::core::option::Option::#seed);
                &RANDOM
            };)
        });
        quote!(#random #site)
    }
}

/// A block that reports the errors, and has rustc look for unknown variables at the same time.
pub fn refusal(captures: &Captures, refused: &Refused) -> TokenStream {
    let variables = captures.all.iter().filter(|capture| {
        refused.has_sound_names
            && capture.argument.is_none()
            && matches!(capture.usage, Usage::Variable(_))
    });
    let paths = variables.filter_map(|capture| Path::of(capture, captures.input).ok());
    let paths: Vec<Path> = paths.collect_vec();
    let (decoys, places) =
        (path::items(captures.input, &paths), paths.iter().map(|path| &path.place));
    let Refused { errors, warnings, .. } = refused;
    quote!({ #decoys #(let _: _ = &#places;)* #(#warnings)* #(#errors)* })
}
