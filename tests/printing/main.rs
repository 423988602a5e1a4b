//! Formulas as text, as LaTeX and as MathML, and with a name changed.

#![cfg(feature = "runtime")]

#[path = "../common/mod.rs"]
mod common;
mod from_code;
#[path = "../systems/heap.rs"]
mod heap;
mod renaming;
mod size;
mod text;
mod typeset;

use common::generate::Dice;

/// An expression of `x`, `y` and `z`. In each form, every `_` stands for an operand.
fn expression(dice: &mut Dice, forms: &[&str], depth: usize) -> String {
    if depth == 0 {
        return ["x", "y", "z", "x", "2", "3"][dice.below(6)].into();
    }
    let mut parts = forms[dice.below(forms.len())].split('_');
    let mut text = String::from(parts.next().unwrap());
    for part in parts {
        let depth = if dice.below(4) == 0 { 0 } else { depth - 1 };
        text += &format!("({}){part}", expression(dice, forms, depth));
    }
    text
}
