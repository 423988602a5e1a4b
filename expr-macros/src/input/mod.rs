//! Reading a macro's input.
//!
//! ```text
//! input = ("#" "[" options "]")* formula ("," list)? ("," argument)* ","?
//! list  = argument | "[" argument,* "]"
//! ```

mod argument;
mod item;
mod options;

use proc_macro::{Delimiter, Ident, Spacing, TokenTree};

pub use argument::{Annotation, Argument, Signature};
pub use item::Item;
pub use options::Options;

use crate::error::{Error, Errors};
use crate::source::Source;
use crate::template::{is_punct, is_word};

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
    /// Reads the tokens, starting from the options that the macro implies.
    pub fn parse(
        mut tokens: &[TokenTree],
        mut options: Options,
        list: List,
    ) -> Result<Self, Errors> {
        let mut errors = Errors::new();
        while let [hash, TokenTree::Group(group), rest @ ..] = tokens
            && is_punct(hash, '#')
            && group.delimiter() == Delimiter::Bracket
        {
            errors.extend(options.read(group));
            tokens = rest;
        }
        let (formula, rest) = split_at_comma(tokens);
        if formula.is_empty() {
            return Err(Error::about(tokens, "expected a formula").into());
        }
        let source = if options.from_file {
            Source::from_file(formula)
        } else {
            Ok(Source::inline(formula))
        };
        let mut items = split_list(rest, Values::Expressions).into_iter();
        let expected = |what: &str, found: &[TokenTree]| {
            Error::about(found, format!("expected {what} after the formula"))
        };
        let bracketed: Vec<TokenTree>;
        let list = match list {
            List::Absent => Vec::new(),
            List::One(what) => vec![items.next().ok_or_else(|| expected(what, formula))?],
            List::Many(what) => match items.next() {
                Some([TokenTree::Group(group)]) if group.delimiter() == Delimiter::Bracket => {
                    bracketed = group.stream().into_iter().collect();
                    split_list(&bracketed, Values::Expressions)
                }
                other => return Err(expected(what, other.unwrap_or(formula)).into()),
            },
        };
        let (listed, mut arguments) = (list.len(), Vec::<Argument>::new());
        for item in list.into_iter().chain(items) {
            match Argument::parse(item) {
                Ok(new) if arguments.iter().any(|known| known.name == new.name) => {
                    errors.push(new.error(format!("`{}` is given twice", new.name)));
                }
                Ok(new) => arguments.push(new),
                Err(error) => errors.push(error),
            }
        }
        match source {
            Ok(source) if errors.is_empty() => {
                Ok(Self { options, source, arguments, listed, function: None })
            }
            source => Err(source.err().into_iter().chain(errors).collect()),
        }
    }
}

/// The tokens before the first comma, and those after it.
fn split_at_comma(tokens: &[TokenTree]) -> (&[TokenTree], &[TokenTree]) {
    match tokens.iter().position(|token| is_punct(token, ',')) {
        Some(comma) => (&tokens[..comma], &tokens[comma + 1..]),
        None => (tokens, &[]),
    }
}

/// What follows the `=` in the items of a list.
#[derive(Clone, Copy, PartialEq)]
enum Values {
    Expressions,
    Types,
}

/// Splits `name: Type = value` items, any part of which may be missing, at the commas that
/// are not among generic arguments or the parameters of a closure.
fn split_list(tokens: &[TokenTree], values: Values) -> Vec<&[TokenTree]> {
    let mut items = Vec::new();
    let (mut start, mut angles) = (0, 0);
    let (mut in_type, mut in_parameters) = (true, false);
    for (at, token) in tokens.iter().enumerate() {
        let TokenTree::Punct(punct) = token else {
            in_type |= is_word(token, "as");
            continue;
        };
        let previous = at.checked_sub(1).map(|at| &tokens[at]);
        let follows = |symbols: &str| matches!(previous, Some(TokenTree::Punct(punct)) if symbols.contains(punct.as_char()));
        match punct.as_char() {
            '|' if in_parameters => in_parameters = false,
            _ if in_parameters => {}
            '|' => {
                in_parameters = follows("=&") || previous.is_some_and(|word| is_word(word, "move"))
            }
            '<' if in_type || angles > 0 || follows(":=") => angles += 1,
            '>' if angles > 0 && !is_arrow(&tokens[..=at]) => angles -= 1,
            ',' if angles == 0 => {
                items.push(&tokens[start..at]);
                (start, in_type) = (at + 1, true);
            }
            ':' | '&' | '\'' => {}
            _ => in_type &= angles > 0 || values == Values::Types,
        }
    }
    items.extend(tokens.get(start..).filter(|rest| !rest.is_empty()));
    items
}

/// Whether the tokens end in `->`.
fn is_arrow(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [.., TokenTree::Punct(dash), tip]
        if dash.as_char() == '-' && dash.spacing() == Spacing::Joint && is_punct(tip, '>'))
}
