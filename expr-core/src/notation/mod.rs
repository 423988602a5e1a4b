//! Writing a function without loops as one formula, the way a person would: `3 a x^2 + cos(x)`.
//!
//! Variables and branches become expressions, like terms and factors are gathered, and only long
//! parts that occur twice get a name. The text has the function's value, up to rounding, and none of
//! its effects or checks.

mod algebra;
mod numbers;
mod reading;
mod steps;
mod writing;

use alloc::string::String;

use crate::ir::{Callee, Function};
use crate::scope::Type;
use crate::settings::Settings;

/// What the numbers in a folded function stand for.
pub trait Vocabulary {
    /// The value of an [`Op::Constant`](crate::ir::Op::Constant).
    fn constant(&self, index: u32) -> f64;
    /// The name of a variable of the host.
    fn input(&self, kind: Type, input: u32) -> &str;
    /// The name of a [`Callee::Host`] or a [`Callee::Function`].
    fn callee(&self, callee: &Callee) -> &str;
    /// Whether the host has this name, in any case.
    fn is_taken(&self, name: &str) -> bool;
}

/// A folded and swept function as text for `settings`, unless they have no expression for it.
pub fn formula(function: &Function, settings: &Settings, host: &dyn Vocabulary) -> Option<String> {
    let (nodes, outcome) = reading::read(function, settings, host)?;
    writing::write(&nodes, &outcome, settings, host)
}

/// A name as a formula has it: in backticks unless it is one word.
pub fn spelt(name: &str) -> String {
    let settings = Settings { dialect: crate::Dialect::FParser, ..Settings::DEFAULT };
    let first = crate::syntax::Lexer::new(name, &settings).token_at(0);
    if first.kind == crate::syntax::TokenKind::Name
        && first.span.range() == (0..name.len())
        && crate::parse::check_name(name, crate::Dialect::ExprTk, false).is_ok()
    {
        name.into()
    } else {
        alloc::format!("`{name}`")
    }
}
