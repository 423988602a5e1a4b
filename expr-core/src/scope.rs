//! What the host tells the parser about names.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::ir::{self, Argument, Place};
use crate::report::Span;
use crate::syntax::Token;

/// The three types of the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A number.
    Scalar,
    /// A sequence of numbers.
    Vector,
    /// Text.
    String,
}

impl Type {
    /// The type with its article, for messages.
    pub const fn described(self) -> &'static str {
        match self {
            Self::Scalar => "a number",
            Self::Vector => "a vector",
            Self::String => "a string",
        }
    }
}

/// What a name of the host stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Symbol {
    /// A variable.
    Variable {
        /// Its type.
        kind: Type,
        /// An input, or for a parameter of the function a local.
        place: Place,
        /// Whether the formula may assign it.
        writable: bool,
    },
    /// The number that an [intermediate](Scope::intermediates) gave.
    Computed(ir::Value),
    /// A constant: the nearest `f64`, and the host's number for it.
    Constant(f64, u32),
    /// A constant string.
    StringConstant(Arc<str>),
    /// A function, by a number that [`Scope::overload`] understands.
    Function(u32),
    /// Either of the two, which the macros cannot tell apart in `a(x)`. It is only for a name
    /// that a `(` follows. With other arguments than one number, it is taken as a function.
    NumberOrFunction(u32),
}

/// A piece of the host's language. The numbers are those of functions, which are called with the
/// formulas in the piece.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Opaque {
    /// The function's result.
    Value(u32),
    /// What is assigned: the element of the input vector with the function's number, whose index
    /// is the function's result.
    Place(u32),
    /// The function's result, as the argument of the [`Symbol::NumberOrFunction`] with its number.
    ValueOrProduct(u32),
    /// The default dialect's built-in with this name, of the formulas in the piece.
    Builtin(&'static str),
    /// The scalar input with this number.
    Input(u32),
    /// This number.
    Number(f64),
}

/// The form of a function that fits the arguments of a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Overload {
    /// The number for [`Callee::Host`](crate::ir::Callee::Host), or with `is_formula` for
    /// [`Callee::Function`](crate::ir::Callee::Function).
    pub index: u32,
    /// Whether the function is written as a formula.
    pub is_formula: bool,
    /// Whether calls may be merged, folded or dropped.
    pub pure: bool,
    /// Whether the result is a string.
    pub returns_string: bool,
    /// The positions of the arguments that it may write.
    pub written: Vec<usize>,
}

/// The names of the host, as the parser sees them.
///
/// The parser asks each time that it meets a name, so the answers must be repeatable.
pub trait Scope {
    /// The symbol with exactly this name. `called` tells that a `(` follows.
    fn exact(&mut self, name: &str, span: Span, called: bool) -> Option<Symbol>;

    /// Adds the names that equal `name` when case is ignored, up to two of them.
    fn similar(&self, name: &str, found: &mut Vec<String>);

    /// Whether the host declared exactly this name, which a local may then not take.
    fn declares(&self, name: &str) -> bool;

    /// Whether the host lists all its names. Only then are `e` and `epsilon` constants, and `f` and
    /// `L` suffixes.
    fn lists_names(&self) -> bool;

    /// Whether a complex formula has `i`, `real` and the like. A macro that only infers its number
    /// type must leave those names to Rust.
    fn has_complex_names(&self) -> bool {
        true
    }

    /// The tokens of the source, if the host has made them itself.
    fn tokens(&self) -> Option<&[Token]> {
        None
    }

    /// What one of its [`Opaque`](crate::syntax::TokenKind::Opaque) tokens stands for.
    fn opaque(&mut self, _number: u16) -> Option<Opaque> {
        None
    }

    /// A last chance for a name that nothing defines: the host may discover it as an input.
    fn discover(&mut self, name: &str, span: Span, called: bool) -> Option<Symbol>;

    /// Visits the names that a misspelt one could have meant.
    fn for_each_name(&self, visit: &mut dyn FnMut(&str));

    /// The form of a function that takes these arguments.
    ///
    /// If it refuses vectors, the parser asks again with scalars in their place, to apply it
    /// element by element.
    fn overload(&mut self, function: u32, arguments: &[Type]) -> Option<Overload>;

    /// For a function that gives a vector, the function for each element.
    fn elements(&mut self, _overload: &Overload) -> Option<Vec<Overload>> {
        None
    }

    /// The arguments that a function takes, to finish the sentence "`f` takes …".
    fn describe(&self, function: u32) -> String;

    /// The function that fparser's `eval` calls: the formula itself, with its inputs as parameters.
    fn itself(&mut self) -> Option<u32>;

    /// How many of a system's first formulas are intermediates, whose values are no outputs.
    fn intermediates(&self) -> usize {
        0
    }

    /// Notes the value of the next intermediate, unless it has an error. This comes before any
    /// question about a name in a later formula.
    fn computed(&mut self, _value: Option<Argument>) {}

    /// The numbers that a function which is written as a formula takes after its arguments.
    fn captured(&mut self, _function: u32) -> Vec<Symbol> {
        Vec::new()
    }

    /// Notes that the formula may assign the input.
    fn assigned(&mut self, _kind: Type, _input: u32, _span: Span) {}

    /// Notes that a bare input is used where only `wanted` fits, such as `v` in `v[i]` or
    /// `sum(v)`. A host that infers types returns true, and then has to parse again, whatever the
    /// outcome was. The parser reports no error for the use.
    fn infer(&mut self, _kind: Type, _input: u32, _wanted: Type) -> bool {
        false
    }
}
