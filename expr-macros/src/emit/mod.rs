//! From IR to Rust.
//!
//! An expansion has two parts. The `bindings` take what the formula needs from Rust, with the
//! user's spans, and the `body` computes with them. `expr!("m v^2 / 2", m = self.mass)` is:
//!
//! ```text
//! match (&(self.mass),) { (_argument0,) => {
//!     let _number = unknown_type();
//!     let (_number, m_) = UsableAsNumber::read({ struct m; m }, _number, &(*_argument0));
//!     let (_number, v_) = UsableAsNumber::read({ struct v; v }, _number, &v);
//!     let _number = _number.or(0.0);
//!     _number.get(&m_) * ops::power(_number.get(&v_), 2) * _number.exact(0.5)
//! } }
//! ```

mod bindings;
mod body;
mod call;
mod chain;
mod constant;
mod control;
mod decoy;
mod expression;
mod flat;
pub mod folding;
mod kernel;
mod member;
mod path;
mod style;
mod variables;

use std::fmt::Debug;

use expr_core::ir::Function;
use expr_core::number::Precision;
use expr_core::passes::{Facts, Integers};
use expr_core::report::{DiagnosticKind, Finding};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;

use crate::captures::{Captures, Usage};
use crate::check::Refused;
use crate::error::{Errors, Warning};
use crate::input::Input;
use body::{Body, Needs};
pub use flat::jump_targets;
use path::Path;
use style::Style;
pub use style::{double, value_of};
use variables::Names;

/// What an expansion gives.
#[derive(Clone, Copy)]
pub struct Output {
    /// Its value.
    pub shape: Shape,
    /// Whether that is in a `Result`. Otherwise a failure panics.
    pub is_fallible: bool,
    /// The number type, if the code has to work in a `const`.
    pub constant: Option<Precision>,
}

impl Output {
    /// What `expr!` gives.
    pub const NUMBER: Self = Self { shape: Shape::Number, is_fallible: false, constant: None };
}

/// The value of an expansion.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// The formula's number.
    Number,
    /// An array of its results.
    Array,
    /// An array of its slopes, which are its results.
    Gradient,
    /// One such array for each of the numbers that was differentiated.
    Jacobian,
    /// A `Vec` of its typed results.
    Results,
}

/// A formula that is being emitted.
pub struct Formula<'a> {
    input: &'a Input,
    captures: &'a Captures<'a>,
    /// Its code or that of its derivatives, swept.
    function: &'a Function,
    /// The same code for complex numbers, if only rustc can tell which is needed.
    complex: Option<&'a Function>,
    output: Output,
    style: Style,
    /// Where each capture is in the user's code.
    paths: Vec<Path>,
    /// What the body writes for each of them.
    inputs: Vec<TokenStream>,
    /// The same for the inputs that come after the captures.
    further_inputs: Vec<TokenStream>,
    names: Names,
}

impl<'a> Formula<'a> {
    /// With `library` as the path of `exprforge`.
    pub fn new(
        library: &TokenTree,
        captures: &'a Captures<'a>,
        function: &'a Function,
        output: Output,
    ) -> Result<Self, Errors> {
        let (input, mut paths, mut errors) = (captures.input, Vec::new(), Errors::new());
        for capture in &captures.all {
            Path::of(capture, input)
                .map_or_else(|error| errors.push(error), |path| paths.push(path));
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        let style = Style::new(
            library,
            output.constant.or(input.options.float()),
            output.constant.is_some(),
        );
        let (inputs, further_inputs, names) = Default::default();
        Ok(Self {
            input,
            captures,
            function,
            complex: None,
            output,
            style,
            paths,
            inputs,
            further_inputs,
            names,
        })
    }

    /// With the code for inputs that are numbered after the captures.
    pub fn with_inputs(self, further_inputs: Vec<TokenStream>) -> Self {
        Self { further_inputs, ..self }
    }

    /// For a number type that may be complex. Without a version for that, it must turn out to be real.
    pub fn or_complex(mut self, complex: Option<&'a Function>) -> Self {
        self.style.may_be_complex = true;
        Self { complex, ..self }
    }

    /// A block that evaluates the formula.
    pub fn emit(mut self, warnings: &[Warning]) -> TokenStream {
        let (captures, mut needs) = (self.bind_captures(), Needs::default());
        self.inputs.append(&mut self.further_inputs);
        let evaluation = self.around(captures, self.body(&mut needs));
        let preamble = if self.style.is_const { Vec::new() } else { self.input.preamble(warnings) };
        let code = quote!({ #(#preamble)* #evaluation });
        let Some(span) = needs.heap else { return code };
        let finding = Finding::new(DiagnosticKind::Disabled, span, "this needs an allocator")
            .help("turn on the `alloc` or `std` feature of exprforge");
        let (support, error) = (&self.style.support, self.input.source.error(finding));
        quote!({ #support::require_alloc! { { #error } #code } })
    }

    /// Whether a capture can have another value later in the formula.
    fn may_change(&self, input: u32) -> bool {
        let capture = self.captures.all.get(input as usize);
        capture.is_some_and(|capture| capture.assigned.is_some() || self.is_shared(capture))
    }

    /// The code of the function, and where that pays a second copy for the common case that its
    /// sizes are small integers.
    fn computation(&self, needs: &mut Needs) -> TokenStream {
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
        let Style { support, number, .. } = &self.style;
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
        let (source, text) = (&self.input.source, &self.input.source.written);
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
        quote!(#random #site #code)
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
    let paths: Vec<Path> = paths.collect();
    let (decoys, places) =
        (decoy::items(captures.input, &paths), paths.iter().map(|path| &path.place));
    let Refused { errors, warnings, .. } = refused;
    quote!({ #decoys #(let _: _ = &#places;)* #(#warnings)* #(#errors)* })
}

/// A name of the generated code's own.
fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// The name of a variant without fields.
pub fn variant(value: impl Debug) -> Ident {
    ident(&format!("{value:?}"))
}
