//! Rust's own forms in a formula, which are translated before the parser sees it.
//!
//! Statements and literals become the language's, as `let t = 2f64` becomes `var t := 2`. What only
//! rustc can evaluate becomes a name in backticks, called with the formulas inside it:
//! `p[i + 1].x` is `` `p[i + 1].x`(i + 1) ``. A form applies only where the text has no meaning
//! as a formula, or where rustc is left to choose between the two.

mod chain;
mod literal;
mod method;
mod operand;
mod statement;
mod tokens;
mod unsupported;

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use expr_core::number::Precision;
use expr_core::report::Span;
use expr_core::scope::Type;
use expr_core::settings::Settings;
use expr_core::syntax::{Bracket, Keyword, Operator, TokenKind};
use proc_macro2::TokenStream;

pub use chain::{Chain, Root, Step, Use};

use crate::error::Error;
use crate::source::{Members, Source};
use statement::Local;
use tokens::Tokens;

/// What the macro's arguments say about a name.
#[derive(Clone, Copy, Default)]
pub struct Declared {
    /// Its type, if it is said to be a variable.
    pub kind: Option<Type>,
    /// Whether the macro itself computes with it: a table's index, or a variable of a derivative.
    pub is_listed: bool,
}

/// What the translation depends on, besides the text.
pub struct Context<'a> {
    /// How the formula is read.
    pub settings: &'a Settings,
    /// The names of the arguments and parameters.
    pub declared: &'a dyn Fn(&str) -> Option<Declared>,
    /// Whether the formula is differentiated, which a method cannot be.
    pub is_differentiated: bool,
    /// Whether it is for a `const`, where no trait can choose between two readings.
    pub is_const: bool,
}

/// The Rust in a formula.
#[derive(Default)]
pub struct Embedded {
    /// Its methods, casts and elements of structs, in the order of the text.
    pub chains: Vec<Chain>,
    /// The Rust variables that those use, which the rest of the formula must not keep borrowed.
    pub shared: BTreeSet<String>,
    /// How many `*`s come before a name.
    pub dereferenced: BTreeMap<String, usize>,
    /// The float type that a variable of a derivative is cast to.
    pub converted: BTreeMap<String, TokenStream>,
    /// Where the user wrote the names that `let` declares.
    pub lets: BTreeSet<u32>,
    /// The type that the suffix of a literal asks for.
    pub float: Option<Precision>,
    /// Whether a method may change a size that the formula takes with `v[]`.
    pub may_resize: bool,
    /// What is to blame if the formula does not parse.
    pub suspect: Option<Error>,
}

/// Rewrites the text that the parser will read.
pub fn translate(source: &mut Source, context: &Context) -> Result<Embedded, Error> {
    let tokens = Tokens::new(&source.written, context.settings);
    let mut translator = Translator {
        source,
        context,
        is_done: vec![false; tokens.len()],
        tokens,
        edits: Vec::new(),
        locals: Vec::new(),
        parted: BTreeSet::new(),
        members: OnceCell::new(),
        found: Embedded::default(),
    };
    for at in 0..translator.tokens.len() {
        if !translator.is_done[at] {
            translator.token(at)?;
        }
    }
    let Translator { edits, mut found, tokens, .. } = translator;
    let is_size = |at: usize| tokens.is_group(at, Bracket::Square) && tokens.after(at) == at + 2;
    found.may_resize = found.chains.iter().any(Chain::has_call) && (0..tokens.len()).any(is_size);
    if !edits.is_empty() {
        source.rewrite(edits);
    }
    Ok(found)
}

/// One pass over the tokens. A form marks those that it replaces, and leaves the formulas inside it
/// for their turn, so nothing recurses.
struct Translator<'a> {
    source: &'a Source,
    context: &'a Context<'a>,
    tokens: Tokens<'a>,
    is_done: Vec<bool>,
    edits: Vec<(Span, String)>,
    locals: Vec<Local<'a>>,
    /// The tokens before which a `;` was put.
    parted: BTreeSet<usize>,
    members: OnceCell<Members>,
    found: Embedded,
}

impl Translator<'_> {
    fn token(&mut self, at: usize) -> Result<(), Error> {
        if self.statement(at)? || self.chain(at)? {
            return Ok(());
        }
        self.refuse_unsupported(at)?;
        match self.tokens.kind(at) {
            TokenKind::Name => self.local(at),
            TokenKind::Number => self.literal(at),
            TokenKind::Bang if self.tokens.has_statements && self.is_prefix(at) => self.not(at),
            _ => {}
        }
        Ok(())
    }

    /// Whether an operand has to start here.
    fn is_prefix(&self, at: usize) -> bool {
        use TokenKind::{Close, Invalid, Name, Number, String, Superscript};
        let Some(before) = at.checked_sub(1).filter(|_| !self.parted.contains(&at)) else {
            return true;
        };
        match self.tokens.kind(before) {
            Name | Number | String | Superscript | Close(_) | Invalid(_) => false,
            TokenKind::Keyword(Keyword::True | Keyword::False | Keyword::Null) => false,
            // The end of `::<T>`.
            TokenKind::Operator(Operator::Gt | Operator::Shr) => !self.is_done[before],
            _ => true,
        }
    }

    fn declared(&self, name: &str) -> Option<Declared> {
        (self.context.declared)(name)
    }

    /// Whether the token is this keyword of Rust, and not a name that is spelt like it.
    fn is_word(&self, at: usize, word: &str) -> bool {
        self.tokens.text(at) == word
            && self.declared(word).is_none()
            && self.find_local(word, at).is_none()
            && !self.source.is_raw_name(self.tokens.span(at))
    }

    /// Replaces the tokens from `first` up to `end`.
    fn replace(&mut self, first: usize, end: usize, text: impl Into<String>) {
        self.is_done[first..end].fill(true);
        self.edits.push((self.tokens.between(first, end), text.into()));
    }

    fn insert(&mut self, offset: u32, text: impl Into<String>) {
        self.edits.push((Span::new(offset, offset), text.into()));
    }
}
