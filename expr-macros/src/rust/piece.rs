//! What the search for Rust in a formula finds.

use expr_core::collections::{Map, Set};
use expr_core::number::Precision;
use expr_core::report::Span;
use expr_core::syntax::Token;
use proc_macro2::{Ident, TokenStream};

use crate::error::{Error, Warning};

/// The Rust in a formula.
#[derive(Default)]
pub struct Embedded {
    /// The tokens that the parser reads.
    pub tokens: Vec<Token>,
    /// What the opaque ones among them stand for.
    pub pieces: Vec<Piece>,
    /// How many variables the bound ones among them stand for.
    pub bound: usize,
    /// The Rust variables that those use, which the rest of the formula must not keep borrowed.
    pub shared: Set<String>,
    /// The names that are known to be vectors.
    pub vectors: Set<String>,
    /// How many `*`s come before a name.
    pub dereferenced: Map<String, usize>,
    /// The float type that a variable of a derivative is cast to.
    pub converted: Map<String, TokenStream>,
    /// The type that the suffix of a literal asks for.
    pub float: Option<Precision>,
    /// Whether a method may change a size that the formula takes with `v[]`.
    pub may_resize: bool,
    /// What is to blame if the formula does not parse.
    pub suspect: Option<Error>,
    /// The warnings about it.
    pub warnings: Vec<Warning>,
}

impl Embedded {
    /// Its methods, casts and elements of structs, in the order of the text.
    pub fn chains(&self) -> impl Iterator<Item = &Chain> {
        (0..self.pieces.len()).filter_map(|number| self.chain(number))
    }

    /// The piece with this number, if it is a chain.
    pub fn chain(&self, number: usize) -> Option<&Chain> {
        if let Piece::Chain(chain) = &self.pieces[number] { Some(chain) } else { None }
    }
}

/// An opaque part of a formula.
pub enum Piece {
    /// Rust that rustc evaluates.
    Chain(Box<Chain>),
    /// Rust that means a call of this built-in, as `!x` and `x.sin()` do.
    Builtin(&'static str),
    /// A number that the user did not write.
    Number(f64),
    /// The argument with this name.
    Variable(String),
}

/// The warning for an `a.f(...)` whose reading rustc chooses.
pub struct Either {
    /// Whether it is for the field. Otherwise it is for the method.
    pub warns_of_field: bool,
    /// What it says.
    pub warning: Error,
}

/// An operand with methods, casts, or more after an index.
///
/// The formula calls it with its receiver if that is a formula, its indices, and its `locals`.
pub struct Chain {
    /// Where the user wrote it.
    pub span: Span,
    /// What it starts with.
    pub root: Root,
    /// What is applied to that, in order.
    pub steps: Vec<Step>,
    /// What the formula does with it.
    pub usage: Use,
    /// It is `a.f(...)`, where `f` is a field unless rustc finds such a method.
    pub either: Option<Either>,
    /// The formula's own variables that its Rust mentions.
    pub locals: Vec<Ident>,
    /// The other names that its Rust mentions, besides the root.
    pub mentions: Vec<Ident>,
}

/// The start of a chain.
pub enum Root {
    /// A name or a path, which the user wrote here.
    Name(Span),
    /// A variable of the formula.
    Local(TokenStream),
    /// A literal or a call.
    Rust(TokenStream),
    /// A formula.
    Formula,
}

/// A part of a chain.
pub enum Step {
    /// Fields, or an index that is Rust.
    Place(TokenStream),
    /// A method call.
    Method(TokenStream),
    /// An index that is a formula, with where the user wrote the chain so far.
    Index(Span),
    /// `as type`
    Cast(TokenStream),
    /// `*` or `-`, before all of it.
    Prefix(char),
}

/// What the formula does with a chain.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// It reads a number.
    Read,
    /// It assigns a number.
    Assign,
    /// It is `m[i][j]`, which is `m[i] * j` unless `m` has rows. So are `m[i][j][k]`, `v[i].1`
    /// and an `a.f(x)` that may be a field.
    ReadOrMultiply,
}

impl Chain {
    /// Whether it runs the user's code, which may change any variable.
    pub fn has_call(&self) -> bool {
        matches!(self.root, Root::Rust(_))
            || self.steps.iter().any(|step| matches!(step, Step::Method(_)))
    }

    /// How many of the arguments of its call are formulas in its text.
    pub fn formulas(&self) -> usize {
        let indices = self.steps.iter().filter(|step| matches!(step, Step::Index(_))).count();
        indices + usize::from(matches!(self.root, Root::Formula))
    }
}
