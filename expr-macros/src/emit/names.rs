//! Rust names for the variables of a formula.

use expr_core::collections::{CollectVec, Set};
use expr_core::ir::{Function, Op, Place, Value};
use expr_core::report::Span;
use proc_macro2::Ident;
use quote::format_ident;

use super::tokens::ident;

/// The names that are taken.
#[derive(Clone, Default)]
pub struct Names(Set<String>);

impl Names {
    /// A new name that is as near to the formula's as Rust's lints allow.
    pub fn like(&mut self, name: &str) -> Ident {
        let words =
            name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let mut stem: String = words.map(|word| word.to_ascii_lowercase() + "_").collect();
        if !stem.starts_with(char::is_alphabetic) {
            stem.insert_str(0, "name_");
        }
        while self.0.contains(&stem) {
            stem += &format!("{}_", self.0.len());
        }
        let name = ident(&stem);
        self.0.insert(stem);
        name
    }
}

/// The closure that makes a call of one `Form`.
pub fn function_name(position: usize) -> Ident {
    format_ident!("_function{position}")
}

/// The variable that holds the column which is the argument at `position`.
pub fn column_name(position: usize) -> Ident {
    format_ident!("_column{position}")
}

/// The values that a formula keeps in variables. The passes remove most of those variables, and the
/// code reads better with them.
#[derive(Default)]
pub struct ValueNames(Vec<(Value, Op, Span)>);

impl ValueNames {
    /// Those of a function that is not swept yet.
    pub fn of(function: &Function) -> Self {
        let named = function.live().filter_map(|(_, instruction)| match instruction.op {
            Op::Store(Place::Local(local), value) if function.op(value).is_arithmetic() => {
                Some((value, function.op(value), function.scalars[local as usize].name?))
            }
            _ => None,
        });
        Self(named.collect_vec())
    }

    /// The values that `function` still has but keeps in no variable, and where their names are.
    pub fn left_in(&self, function: &Function) -> impl Iterator<Item = (Value, Span)> {
        let kept = function.scalars.iter().filter(|local| local.used);
        let kept: Set<u32> = kept.filter_map(|local| Some(local.name?.start)).collect();
        let is_left = move |(value, op, name): &&(Value, Op, Span)| {
            function.code.get(value.index()).is_some_and(|now| now.op == *op)
                && !kept.contains(&name.start)
        };
        self.0.iter().filter(is_left).map(|(value, _, name)| (*value, *name))
    }
}
