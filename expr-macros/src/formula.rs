//! `formula!`: a formula for the run-time compiler, checked at build time as that will read it.

use expr_core::fixes;
use expr_core::ir::Place;
use expr_core::names::Names;
use expr_core::parse::{Role, check_name};
use expr_core::report::Span;
use expr_core::scope::{Overload, Scope, Symbol, Type};
use expr_core::settings::Settings;
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::check;
use crate::emit::variant;
use crate::error::{Error, Errors};
use crate::input::Input;

/// A block that compiles the formula, which then cannot fail.
pub fn compilation(library: &TokenTree, input: &Input) -> Result<TokenStream, Errors> {
    let Input { options, source, .. } = input;
    let settings = &options.settings;
    if let Some(file) = &options.model {
        let error = Error::new(file.span, "`formula!` takes no model");
        return Err(error.help("use `Compiler::model`, and then `Model::formula`").into());
    }
    let mut inputs = Inputs(names(input)?);
    let found =
        fixes::review(&source.text, Role::Formula, settings, &mut |_, run| run(&mut inputs));
    if !found.errors.is_empty() {
        return Err(source.errors(found.errors));
    }
    let preamble = input.preamble(&check::warnings(input, found.warnings));
    let assertions =
        (!settings.switches.is_empty()).then(|| quote!(.disable(#library::Feature::Assertions)));
    let Settings { power_from_right, degrees, checked, decimal_separator, list_separator, .. } =
        settings;
    let (dialect, math) = (variant(settings.dialect), variant(settings.math));
    let number = options.number.as_ref().map_or_else(
        || match settings.complex {
            true => quote!(#library::support::Complex<::core::primitive::f64>),
            false => quote!(::core::primitive::f64),
        },
        |ty| quote!(#ty),
    );
    let (seed, text, names) = (options.seed.iter(), &source.text, inputs.0.iter());
    Ok(quote!({
        #(#preamble)*
        #library::Compiler::<#number>::new()
            .dialect(#library::Dialect::#dialect)
            .math(#library::Math::#math)
            .power_from_right(#power_from_right)
            .degrees(#degrees)
            .checked(#checked)
            .separators(#decimal_separator, #list_separator)
            #(.seed(#seed))*
            #assertions
            .compile(#text, &[#(#names),*])
            .expect("the formula was checked at build time")
    }))
}

fn names(input: &Input) -> Result<Names, Errors> {
    let (mut names, mut errors) = (Names::default(), Errors::new());
    for (position, argument) in input.arguments.iter().enumerate() {
        if position >= input.listed || argument.value.is_some() || argument.annotation.is_some() {
            let error = argument.error("a `Formula` takes nothing from the Rust around it".into());
            errors.push(error.help("list the names of its inputs, as in `[a, x]`"));
        } else if let Err(finding) =
            check_name(&argument.name, input.options.settings.dialect, false)
        {
            errors.push(argument.error(finding.message).help("choose another name"));
        } else {
            names.push(&argument.name);
        }
    }
    if errors.is_empty() { Ok(names) } else { Err(errors) }
}

/// The scope of `Compiler::compile`, with nothing but inputs.
struct Inputs(Names);

impl Scope for Inputs {
    fn exact(&mut self, name: &str, _: Span, _: bool) -> Option<Symbol> {
        let place = Place::Input(self.0.find(name)? as u32);
        Some(Symbol::Variable { kind: Type::Scalar, place, writable: true })
    }

    fn similar(&self, name: &str, found: &mut Vec<String>) {
        self.0.similar(name, found);
    }

    fn declares(&self, name: &str) -> bool {
        self.0.find(name).is_some()
    }

    fn lists_names(&self) -> bool {
        true
    }

    fn discover(&mut self, _: &str, _: Span, _: bool) -> Option<Symbol> {
        None
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(&str)) {
        self.0.iter().for_each(visit);
    }

    /// The only function is fparser's `eval`.
    fn overload(&mut self, index: u32, arguments: &[Type]) -> Option<Overload> {
        let itself = Overload {
            index,
            is_formula: true,
            pure: false,
            returns_string: false,
            written: Vec::new(),
        };
        (arguments.len() == self.0.len()).then_some(itself)
    }

    fn describe(&self, _: u32) -> String {
        format!("one number for each of the {} inputs", self.0.len())
    }

    fn itself(&mut self) -> Option<u32> {
        Some(0)
    }
}
