//! The state of the one pass over a formula's tokens.

use expr_core::collections::Set;
use expr_core::report::{DiagnosticKind, Finding, Span};
use expr_core::scope::Type;
use expr_core::settings::Settings;
use expr_core::syntax::{Keyword, Operator, Token, TokenKind};

use super::output::Output;
use super::piece::{Embedded, Piece};
use super::tokens::Tokens;
use crate::error::{Error, Lint, Warning};
use crate::source::{Hygiene, Source};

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
    /// The variables that the formula is differentiated by.
    pub variables: &'a [&'a str],
    /// Whether it is for a `const`, where no trait can choose between two readings.
    pub is_const: bool,
    /// Whether it is the body of a function, which `return` leaves.
    pub is_function: bool,
    /// Whether that function returns an array.
    pub returns_array: bool,
    /// Whether the readings of earlier releases apply.
    pub has_older_readings: bool,
}

impl Context<'_> {
    pub(super) fn is_differentiated(&self) -> bool {
        !self.variables.is_empty()
    }
}

/// A variable that the formula declares.
pub struct Local<'a> {
    pub name: &'a str,
    /// Its token where it is declared.
    pub token: Token,
    /// The positions of the tokens that can see it.
    pub scope: std::ops::Range<usize>,
    /// Which macro wrote a `let`. As in Rust, the names that another wrote do not see it.
    pub hygiene: Hygiene,
    /// Whether it may depend on a variable of the derivative.
    pub is_dependent: bool,
    /// Whether its value comes from what Rust would take for a division of integers.
    pub has_quotient: bool,
}

impl Local<'_> {
    /// Whether it has Rust's rules: it may shadow, and its case matters.
    pub fn is_let(&self) -> bool {
        matches!(self.token.kind, TokenKind::Bound(_))
    }
}

pub struct Translator<'a> {
    pub source: &'a Source,
    pub context: &'a Context<'a>,
    pub tokens: Tokens<'a>,
    pub output: Output,
    pub locals: Vec<Local<'a>>,
    /// The tokens before which a `;` was put.
    pub parted: Set<usize>,
    /// The closing brackets of the blocks whose values are not used.
    pub unused_blocks: Set<usize>,
    /// Whether the formula is written as Rust is, and so ends its statements as Rust does.
    pub has_let: std::cell::OnceCell<bool>,
    pub found: Embedded,
}

impl<'a> Translator<'a> {
    pub fn new(source: &'a Source, context: &'a Context<'a>) -> Self {
        let tokens = Tokens::new(&source.text, source.start, context.settings);
        Self {
            source,
            context,
            output: Output::new(tokens.len()),
            tokens,
            locals: Vec::new(),
            parted: Set::new(),
            unused_blocks: Set::new(),
            has_let: Default::default(),
            found: Embedded::default(),
        }
    }

    /// Whether an operand has to start here.
    pub fn is_prefix(&self, at: usize) -> bool {
        use TokenKind::{Close, Invalid, Name, Number, String, Superscript};
        let Some(before) = at.checked_sub(1).filter(|_| !self.parted.contains(&at)) else {
            return true;
        };
        match self.tokens.kind(before) {
            Name | Number | String | Superscript | Close(_) | Invalid(_) => false,
            TokenKind::Keyword(Keyword::True | Keyword::False | Keyword::Null) => false,
            // The end of `::<T>`.
            TokenKind::Operator(Operator::Gt | Operator::Shr) => !self.output.is_done(before),
            _ => true,
        }
    }

    pub fn declared(&self, name: &str) -> Option<Declared> {
        (self.context.declared)(name)
    }

    /// Whether the token is this keyword of Rust, and not a name that is spelt like it.
    pub fn is_word(&self, at: usize, word: &str) -> bool {
        self.tokens.text(at) == word
            && self.declared(word).is_none()
            && self.find_local(word, at).is_none()
            && !self.source.is_raw_name(self.tokens.span(at))
    }

    /// Leaves out the tokens from `first` up to `end`.
    pub fn remove(&mut self, first: usize, end: usize) {
        self.output.replace(first..end, Vec::new());
    }

    /// Makes one token of those from `first` up to `end`.
    pub fn merge(&mut self, first: usize, end: usize, kind: TokenKind) {
        let span = self.tokens.between(first, end);
        self.output.replace(first..end, vec![Token { kind, span }]);
    }

    /// The kind of the token that stands for a new piece.
    pub fn add_piece(&mut self, piece: Piece) -> TokenKind {
        self.found.pieces.push(piece);
        TokenKind::Opaque((self.found.pieces.len() - 1) as u16)
    }

    pub fn error(&self, span: Span, message: impl Into<String>, help: &str) -> Error {
        self.source.error(Finding::new(DiagnosticKind::Syntax, span, message).help(help))
    }

    pub fn warn(&mut self, lint: Lint, span: Span, message: impl Into<String>, help: &str) {
        self.found.warnings.push(Warning::of(lint, self.error(span, message, help)));
    }
}
