//! Reads files of formulas, and evaluates and translates them. It shares no code with exprforge,
//! so it can judge exprforge's values.

mod files;
mod parse;
mod reference;
mod rust;
mod tree;

pub use files::{default_files, every_file, formulas_to_build, read_lines};
pub use reference::Estimate;
pub use tree::{Function, Operator, Tree};

/// The inputs that a formula may use, with their nominal values.
pub const VARIABLES: [(&str, f64); 7] = [
    ("a", 1.1),
    ("b", 2.2),
    ("c", 3.3),
    ("x", 2.123456),
    ("y", 3.123456),
    ("z", 4.123456),
    ("w", 5.123456),
];

/// The inputs of one evaluation: those that the formula uses, in order, and then padding.
pub type Row = [f64; VARIABLES.len()];

/// One line of a file.
#[derive(Clone, Debug)]
pub struct Formula {
    /// As written.
    pub text: String,
    /// What it means.
    pub tree: Tree,
    /// The variables that it uses, in order of appearance.
    pub inputs: Vec<&'static str>,
    /// Whether it uses Euler's number, which `expr!` does not predefine.
    pub uses_e: bool,
}
