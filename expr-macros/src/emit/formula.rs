//! A formula that is being emitted, and what its expansion has to give.

use expr_core::ir::Function;
use expr_core::number::Precision;
use proc_macro2::{TokenStream, TokenTree};

use super::names::{Names, ValueNames};
use super::path::Path;
use super::style::Style;
use crate::captures::{Capture, Captures, Usage};
use crate::error::Errors;
use crate::input::Input;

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
    pub input: &'a Input,
    pub captures: &'a Captures<'a>,
    /// Its code or that of its derivatives, swept.
    pub function: &'a Function,
    /// The same code for complex numbers, if only rustc can tell which is needed.
    pub complex: Option<&'a Function>,
    pub output: Output,
    pub style: Style,
    /// Where each capture is in the user's code.
    pub paths: Vec<Path>,
    /// What the body writes for each of them.
    pub inputs: Vec<TokenStream>,
    /// The same for the inputs that come after the captures.
    pub further_inputs: Vec<TokenStream>,
    pub names: Names,
    pub value_names: ValueNames,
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
        let mut style = Style::new(
            library,
            output.constant.or(input.options.float()),
            output.constant.is_some(),
        );
        style.may_be_complex = input.options.settings.complex;
        style.may_be_foreign =
            cfg!(feature = "generic") && style.float.is_none() && !input.options.settings.complex;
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
            value_names: ValueNames::default(),
        })
    }

    /// With the code for inputs that are numbered after the captures.
    pub fn with_inputs(self, further_inputs: Vec<TokenStream>) -> Self {
        Self { further_inputs, ..self }
    }

    /// For the second computation of an integer constant, which rounds large numbers the other way.
    pub fn doubting(mut self, is_doubting: bool) -> Self {
        self.style.is_doubting = is_doubting;
        self
    }

    /// With the names that the formula gives to its values.
    pub fn named_as(mut self, names: ValueNames) -> Self {
        self.value_names = names;
        self
    }

    /// For a number type that may be complex. Without a version for that, it must turn out to be real.
    pub fn or_complex(mut self, complex: Option<&'a Function>) -> Self {
        self.style.may_be_complex = true;
        Self { complex, ..self }
    }

    /// The position of the argument whose column a capture is an element of, if it is.
    pub fn column(&self, input: u32) -> Option<usize> {
        let capture = self.captures.all.get(input as usize)?;
        let is_variable = matches!(capture.usage, Usage::Variable(_));
        capture.argument.filter(|at| is_variable && self.input.arguments[*at].is_column)
    }

    /// Whether a capture can have another value later in the formula.
    pub fn may_change(&self, input: u32) -> bool {
        let capture = self.captures.all.get(input as usize);
        capture.is_some_and(|capture| capture.assigned.is_some() || self.is_shared(capture))
    }

    /// Whether the Rust in the formula uses the same variable, which is then borrowed for each use.
    pub fn is_shared(&self, capture: &Capture) -> bool {
        let shared = &self.input.rust.shared;
        !shared.is_empty()
            && capture.name.split('.').next().is_some_and(|root| shared.contains(root))
    }
}
