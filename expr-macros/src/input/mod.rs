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
mod options;
mod range;

use expr_core::number::Precision;
use expr_core::report::DiagnosticKind;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::{Expr, Token, bracketed, token};

pub use argument::{Annotation, Argument, Signature};
pub use item::Item;
pub use options::Options;
pub use range::Range;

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
    /// Reads all the tokens, starting from the options that the macro implies.
    pub fn parse(tokens: ParseStream, options: Options, list: List) -> Result<Self, Errors> {
        let mut errors = Errors::new();
        let input = Self::read(tokens, options, list, &mut errors);
        list::skip_all(tokens);
        match input {
            Ok(input) if errors.is_empty() => Ok(input),
            input => Err(input.err().into_iter().chain(errors).collect()),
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
        warnings.chain(self.source.dependency()).collect()
    }

    /// The Rust in a source, which is this formula's or a corrected one.
    pub fn rust_in(&self, source: &Source) -> Result<Embedded, Error> {
        let declared = |name: &str| {
            let at = self.arguments.iter().position(|argument| argument.name == name)?;
            let kind = match self.arguments[at].annotation {
                Some(Annotation::Variable(kind)) => Some(kind),
                _ => None,
            };
            Some(Declared { kind, is_listed: at < self.listed + usize::from(self.range.is_some()) })
        };
        let variables: Vec<&str> =
            self.arguments[..self.listed].iter().map(|it| it.name.as_str()).collect();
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
    pub fn translated(mut self) -> Result<Self, Error> {
        self.rust = self.rust_in(&self.source)?;
        // The optimiser takes it that a vector keeps its size.
        self.options.settings.optimise = !self.rust.may_resize;
        if let (None, Some(float)) = (&self.options.number, self.rust.float)
            && !self.options.settings.complex
        {
            let name = if float == Precision::Single { quote!(f32) } else { quote!(f64) };
            self.options.set_number(syn::parse2(name)?);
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
        Ok(Self {
            options,
            source,
            arguments,
            listed,
            function: None,
            range,
            outputs: Vec::new(),
            rust: Embedded::default(),
        })
    }
}

impl List {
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
