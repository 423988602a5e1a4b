//! Reading a macro's input.
//!
//! ```text
//! input = ("#" "[" options "]")* formula ("," list)? ("," argument)* ","?
//! list  = argument | "[" argument,* "]" | name "in" range
//! batch = input ("=>" outputs)?
//! ```

mod argument;
mod batch;
mod item;
mod list;
mod model;
mod options;
mod range;
mod sibling;

use std::rc::Rc;

use expr_core::collections::CollectVec;
use expr_core::number::Precision;
use expr_core::report::DiagnosticKind;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::{Expr, Token, bracketed, token};

pub use argument::{Annotation, Argument, Signature};
pub use item::{Derivative, Item};
pub use model::Model;
pub use options::Options;
pub use range::Range;
pub use sibling::{Sibling, Variant, for_each_wanted};

use crate::error::{Error, Errors, Lint, Warning};
use crate::rust::{self, Context, Declared, Embedded};
use crate::source::Source;

/// A formula with all that its macro was told about it.
pub struct Input {
    /// How to read it.
    pub options: Options,
    /// Its text.
    pub source: Source,
    /// The names that the user declares.
    pub arguments: Vec<Argument>,
    /// How many of the first arguments are the macro's list.
    pub listed: usize,
    /// How many of those are the macro's own, if the rest are there for `further`.
    pub own_listed: Option<usize>,
    /// The parameters that the macro's result is differentiated by, for a formula that calls it.
    pub further: Vec<String>,
    /// The functions whose formulas the macro can see.
    pub siblings: Vec<Rc<Sibling>>,
    /// The model, once it is read.
    pub model: Option<Rc<Model>>,
    /// The number of the model's function whose body is the formula.
    pub model_function: Option<usize>,
    /// The name of the Rust function that the formula is the body of.
    pub function: Option<Ident>,
    /// The indices of a table, which the first argument stands for.
    pub range: Option<Range>,
    /// The columns that a batch writes. Without any, it makes its own.
    pub outputs: Vec<Expr>,
    /// The Rust in it, once that is translated.
    pub rust: Embedded,
}

/// The names that a macro takes after the formula, with the words to ask for them.
#[derive(Clone, Copy)]
pub enum List {
    /// None.
    Absent,
    /// One.
    One(&'static str),
    /// Any number, in square brackets.
    Many(&'static str),
    /// An index and its range.
    Range,
}

impl Input {
    fn new(options: Options, source: Source, arguments: Vec<Argument>) -> Self {
        Self {
            options,
            source,
            arguments,
            listed: 0,
            own_listed: None,
            further: Vec::new(),
            siblings: Vec::new(),
            model: None,
            model_function: None,
            function: None,
            range: None,
            outputs: Vec::new(),
            rust: Embedded::default(),
        }
    }

    /// The body of a model's function, whose Rust parameters have these names.
    pub fn of_model_function(
        model: &Rc<Model>,
        options: Options,
        number: usize,
        parameters: &[Ident],
    ) -> Self {
        let argument = |(name, value): (&String, &Ident)| Argument {
            value: Some(syn::parse_quote!(#value)),
            annotation: Some(Annotation::Variable(expr_core::scope::Type::Scalar)),
            is_optional: true,
            ..Argument::named(name.clone(), model.file.span)
        };
        let arguments =
            model.functions[number].parameters.iter().zip(parameters).map(argument).collect_vec();
        let mut input = Self::new(options, Source::empty(model.file.span), arguments);
        input.model_function = Some(number);
        input.set_model(model.clone());
        input
    }

    /// Reads the model that the options name, now that the arguments are known.
    pub fn read_model(&mut self) {
        if let Some(file) = self.options.model.clone() {
            let replaced = self.arguments.iter().map(|argument| argument.name.clone()).collect();
            self.set_model(Rc::new(Model::new(file, &self.options.settings, replaced)));
        }
    }

    fn set_model(&mut self, model: Rc<Model>) {
        self.source.add_model(model.file.clone());
        self.siblings.splice(..0, model.functions.iter().cloned());
        self.model = Some(model);
    }

    /// Differentiates the result by a parameter.
    pub fn differentiate_again(&mut self, parameter: &str) {
        self.own_listed.get_or_insert(self.listed);
        self.further.push(parameter.into());
        if let Some(at) = self.arguments[self.listed..].iter().position(|it| it.name == parameter) {
            self.arguments[self.listed..=self.listed + at].rotate_right(1);
            self.listed += 1;
        }
    }

    /// The function that a name means, if it is a model's or the formula is differentiated through it.
    pub fn sibling(&self, name: &str) -> Option<&Rc<Sibling>> {
        let is_it =
            |it: &&Rc<Sibling>| (it.number.is_some() || self.listed > 0) && it.is_named(name);
        self.siblings
            .iter()
            .find(is_it)
            .filter(|it| it.number.is_some() || self.arguments.iter().all(|it| it.name != name))
    }

    /// Reads all the tokens, starting from the options that the macro implies.
    pub fn parse(tokens: ParseStream, options: Options, list: List) -> Result<Self, Errors> {
        let mut errors = Errors::new();
        let input = Self::read(tokens, options, list, &mut errors);
        list::skip_all(tokens);
        match input {
            Ok(input) if errors.is_empty() => Ok(input),
            input => Err(input.err().into_iter().chain(errors).collect_vec()),
        }
    }

    /// The statements that come before a formula's code: its warnings, and what ties it to its file.
    pub fn preamble(&self, warnings: &[Warning]) -> Vec<TokenStream> {
        let settings = &self.options.settings;
        let encoding = self.source.encoding_warning(settings.dialect);
        let encoding = encoding.filter(|_| !settings.silenced.contains(DiagnosticKind::Encoding));
        let encoding =
            encoding.map(|message| Warning { kind: "Encoding".into(), message, is_mild: false });
        let is_wanted = |warning: &&Warning| {
            Lint::named(&warning.kind).is_none_or(|lint| !self.options.allowed.contains(&lint))
        };
        let warnings = encoding.iter().chain(&self.rust.warnings).chain(warnings);
        let warnings = warnings.filter(is_wanted).map(Warning::to_token_stream);
        warnings.chain(self.source.dependency()).collect_vec()
    }

    /// The Rust in a source, which is this formula's or a corrected one.
    pub fn rust_in(&self, source: &Source) -> Result<Embedded, Error> {
        let declared = |name: &str| {
            let Some(at) = self.arguments.iter().position(|argument| argument.name == name) else {
                return self.sibling(name).map(|_| Declared::default());
            };
            let kind = match self.arguments[at].annotation {
                Some(Annotation::Variable(kind)) => Some(kind),
                _ => None,
            };
            Some(Declared { kind, is_listed: at < self.listed + usize::from(self.range.is_some()) })
        };
        let variables: Vec<&str> =
            self.arguments[..self.listed].iter().map(|it| it.name.as_str()).collect_vec();
        let context = Context {
            settings: &self.options.settings,
            declared: &declared,
            variables: &variables,
            is_function: self.function.is_some(),
            returns_array: self.options.returns_array,
            has_older_readings: !self.options.plain_readings,
            is_const: self.options.is_const,
        };
        rust::translate(source, &context)
    }

    /// The same formula, with Rust's own forms in it made ready for the parser.
    pub fn translated(mut self) -> Result<Self, Errors> {
        self.rust = self.rust_in(&self.source)?;
        if let Some(model) = &self.model {
            model.link(&mut self.rust, &self.source.text, self.model_function)?;
            self.rust.warnings.extend(model.warnings());
        }
        // The optimiser takes it that a vector keeps its size.
        self.options.settings.optimise = !self.rust.may_resize;
        if let (None, Some(float)) = (&self.options.number, self.rust.float)
            && !self.options.settings.complex
        {
            let name = if float == Precision::Single { quote!(f32) } else { quote!(f64) };
            self.options.set_number(syn::parse_quote!(#name));
        }
        self.options.settings.infers_type = self.options.number.is_none();
        Ok(self)
    }

    /// Leaves in `errors` the mistakes after which it can go on.
    fn read(
        tokens: ParseStream,
        mut options: Options,
        list: List,
        errors: &mut Errors,
    ) -> Result<Self, Error> {
        while tokens.peek(Token![#]) && tokens.peek2(token::Bracket) {
            options.read(tokens, errors)?;
        }
        let formula = list::item_tokens(tokens);
        if formula.is_empty() {
            return Err(Error::new(tokens.span(), "expected a formula"));
        }
        let mut arguments = Vec::new();
        list.read(tokens, &formula, &mut arguments, errors)?;
        let (listed, mut range) = (arguments.len(), None);
        if let List::Range = list {
            let (indices, index) = Range::parse(tokens)?;
            arguments.push(index);
            range = Some(indices);
        }
        while !tokens.is_empty() {
            add_argument(tokens, &mut arguments, errors);
        }
        for column in arguments.iter().filter(|argument| argument.is_column && !options.is_batch) {
            let error = column.error("only `expr_batch!` takes a column".into());
            errors.push(error.help("write `name = value`"));
        }
        let source =
            if options.from_file { Source::from_file(&formula)? } else { Source::inline(&formula) };
        Ok(Self { listed, range, ..Self::new(options, source, arguments) })
    }
}

impl List {
    /// That of `derivative!`.
    pub const VARIABLE: Self = Self::One("the variable to differentiate by");
    /// That of `gradient!` and `jacobian!`.
    pub const VARIABLES: Self = Self::Many("the variables to differentiate by, as in `[x, y]`,");

    fn read(
        self,
        tokens: ParseStream,
        formula: &[TokenTree],
        arguments: &mut Vec<Argument>,
        errors: &mut Errors,
    ) -> Result<(), Error> {
        match self {
            Self::Absent | Self::Range => {}
            Self::One(_) if !tokens.is_empty() => add_argument(tokens, arguments, errors),
            Self::Many(_) if tokens.peek(token::Bracket) => {
                let mut read = || {
                    let inside;
                    bracketed!(inside in tokens);
                    while !inside.is_empty() {
                        add_argument(&inside, arguments, errors);
                    }
                    list::end_of_item(tokens)
                };
                read()?;
            }
            Self::One(what) | Self::Many(what) => {
                let found = list::item_tokens(tokens);
                let shown = if found.is_empty() { formula } else { &found };
                return Err(Error::about(shown, format!("expected {what} after the formula")));
            }
        }
        Ok(())
    }
}

fn add_argument(tokens: ParseStream, arguments: &mut Vec<Argument>, errors: &mut Errors) {
    match Argument::parse(tokens) {
        Ok(new) if arguments.iter().any(|known| known.name == new.name) => {
            errors.push(new.error(format!("`{}` is given twice", new.name)));
        }
        Ok(new) => arguments.push(new),
        Err(error) => errors.push(error),
    }
}
