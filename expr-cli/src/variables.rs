//! The values that the user has named.

use exprforge::{Dialect, Symbols, Value};

use crate::failure::Failure;
use crate::language::Language;
use crate::notation::Scalar;

#[derive(Clone)]
pub struct Variable<T = f64> {
    pub name: String,
    pub value: Value<T>,
    pub is_constant: bool,
}

impl<T> Variable<T> {
    pub fn new(name: &str, value: impl Into<Value<T>>) -> Self {
        Self { name: name.into(), value: value.into(), is_constant: false }
    }
}

/// Variables with valid and distinct names, in the order that they were made.
#[derive(Clone)]
pub struct Variables<T = f64>(Vec<Variable<T>>);

impl<T> Default for Variables<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Scalar> Variables<T> {
    pub fn iter(&self) -> impl Iterator<Item = &Variable<T>> {
        self.0.iter()
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = (&str, &mut Value<T>)> {
        self.0.iter_mut().map(|variable| (variable.name.as_str(), &mut variable.value))
    }

    pub fn get(&self, name: &str) -> Option<&Variable<T>> {
        self.iter().find(|variable| variable.name == name)
    }

    /// Adds a variable, or replaces the one of its name.
    pub fn set(&mut self, language: &Language<T>, variable: Variable<T>) -> Result<(), Failure> {
        Symbols::<f64>::for_dialect(language.dialect).add(&variable.name, 0.0).map_err(
            |error| {
                let text = error.to_string();
                match text.rsplit_once("; ") {
                    Some((message, help)) => Failure::usage(message).help(help),
                    None => Failure::usage(text),
                }
            },
        )?;
        match self.0.iter_mut().find(|known| known.name == variable.name) {
            Some(known) => *known = variable,
            None => self.0.push(variable),
        }
        Ok(())
    }

    /// Adds variables whose names are known to be valid and new.
    pub fn declare(&mut self, variables: impl IntoIterator<Item = Variable<T>>) {
        self.0.extend(variables);
    }

    pub fn remove(&mut self, name: &str) {
        self.0.retain(|variable| variable.name != name);
    }

    pub fn table(&self, dialect: Dialect, includes: impl Fn(&Variable<T>) -> bool) -> Symbols<T> {
        let mut table = Symbols::for_dialect(dialect);
        for variable in self.iter().filter(|variable| includes(variable)) {
            let add = if variable.is_constant { Symbols::add_constant } else { Symbols::add };
            add(&mut table, &variable.name, variable.value.clone())
                .expect("the names are valid and distinct");
        }
        table
    }
}
