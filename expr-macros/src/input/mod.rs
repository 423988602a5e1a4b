//! Reading a macro's input.
//!
//! ```text
//! input = ("#" "[" options "]")* formula ("," list)? ("," argument)* ","?
//! list  = argument | "[" argument,* "]"
//! ```

mod argument;
mod item;
mod list;
mod options;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::{Token, bracketed, token};

pub use argument::{Annotation, Argument, Signature};
pub use item::Item;
pub use options::Options;

use crate::error::{Error, Errors, Warning};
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
        let is_allowed = |warning: &&Warning| {
            let mut allowed = self.options.allowed.iter();
            allowed
                .any(|kind| kind.to_string().replace('_', "").eq_ignore_ascii_case(&warning.kind))
        };
        let raised = warnings.iter().filter(|warning| !is_allowed(warning));
        raised.map(Warning::to_token_stream).chain(self.source.dependency()).collect()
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
        let listed = arguments.len();
        while !tokens.is_empty() {
            add_argument(tokens, &mut arguments, errors);
        }
        let source =
            if options.from_file { Source::from_file(&formula)? } else { Source::inline(&formula) };
        Ok(Self { options, source, arguments, listed, function: None })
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
            Self::Absent => {}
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
