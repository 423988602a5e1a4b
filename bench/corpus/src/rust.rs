//! Writes a formula as a Rust programmer would.

use crate::{Formula, Operator, Tree};

impl Formula {
    /// An `f64` expression over variables with the names of the inputs.
    pub fn to_rust(&self) -> String {
        translate(&self.tree, &self.inputs)
    }

    /// A pattern that binds the inputs from a [`Row`](crate::Row).
    pub fn row_pattern(&self) -> String {
        format!("[{}..]", self.inputs.iter().map(|name| format!("{name}, ")).collect::<String>())
    }
}

fn translate(tree: &Tree, names: &[&str]) -> String {
    match tree {
        Tree::Number(value) => format!("{value:?}_f64"),
        Tree::Input(position) => names[*position].into(),
        Tree::Negate(operand) => format!("(-{})", translate(operand, names)),
        Tree::Call(function, argument) => {
            format!("{}.{}()", translate(argument, names), function.method)
        }
        Tree::Binary(operator, left, right) => {
            let (first, second) = (translate(left, names), translate(right, names));
            let symbol = operator.symbol();
            match operator {
                Operator::Power => match right.constant() {
                    Some(0.5) => format!("{first}.sqrt()"),
                    Some(n) if n.fract() == 0.0 && n.abs() <= 64.0 => format!("{first}.powi({n})"),
                    _ => format!("{first}.powf({second})"),
                },
                Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide => {
                    format!("({first} {symbol} {second})")
                }
                _ => format!("f64::from({first} {symbol} {second})"),
            }
        }
    }
}
