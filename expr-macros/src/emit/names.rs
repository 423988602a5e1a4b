//! Rust names for the variables of a formula.

use std::collections::BTreeSet;

use proc_macro2::Ident;
use quote::format_ident;

use super::tokens::ident;

/// The names that are taken.
#[derive(Clone, Default)]
pub struct Names(BTreeSet<String>);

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
