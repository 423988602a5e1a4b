//! Code as a tree for the printer, for formulas that have no source to print.
//!
//! [`formula`] gives a function without loops as one expression, the way a person would write it:
//! `3 a x^2 + cos(x)`. Variables and branches become expressions, like terms and factors are
//! gathered, and only long parts that occur twice get a name. It has the function's value, up to
//! rounding, and none of its effects or checks.
//!
//! [`listing`] gives any code, one operation after the other.

mod algebra;
mod expression;
mod factors;
mod listing;
mod numbers;
mod operations;
mod products;
mod range;
mod reading;
mod steps;
mod vocabulary;
mod zeros;

pub use listing::{Unit, listing};
pub use vocabulary::Vocabulary;

use crate::ir::Function;
use crate::print::Draft;
use crate::settings::Settings;

/// Who a formula is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// Factors are gathered only where that cannot overflow.
    Compiler,
    /// The formula is typeset, and nothing evaluates it.
    Reader,
}

/// A folded and swept function as a formula for `settings`, unless they have no expression for it.
pub fn formula(
    function: &Function,
    settings: &Settings,
    host: &dyn Vocabulary,
    audience: Audience,
) -> Option<Draft> {
    let nodes = algebra::Nodes::new(settings.precision, audience);
    let (nodes, outcome) = reading::read(function, nodes, settings, host)?;
    expression::draft(&nodes, &outcome, settings, host)
}
