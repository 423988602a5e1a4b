//! Formulas and models through `serde`: stored as their source, names and settings, and compiled on
//! loading.

mod format;
mod formula;
mod model;
mod settings;
mod versioned;
mod whole;

use alloc::format;
use alloc::string::String;

use expr_core::Number;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::compiler::Compiler;
use crate::formula::Formula;
use crate::model::Model;
use crate::precompiled::precompiled;
use format::Stored;
use formula::{load_formula, store_formula};
use model::{load_model, store_model};
use versioned::Versioned;

/// Every word of a source is looked up in the switches. The language has far fewer spellings.
const MOST_SWITCHES: usize = 4096;

/// Makes something of what was stored, with the host's compiler or else with the stored one.
type Load<T, Loaded> = fn(&Stored, Option<&Compiler<T>>) -> Result<Loaded, String>;

/// Stores the source, the names and the settings. Of the host's functions, constants and tables,
/// it stores only the names.
impl<T: Number> Serialize for Formula<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        precompiled!(store_formula::<T> as fn(&Formula<T>) -> Stored)(self).serialize(serializer)
    }
}

/// Compiles the stored formula with its own settings and limits. One that was stored for the JIT gets
/// [`Backend::Auto`](crate::Backend::Auto) where there is none. For a formula that uses the host's names,
/// or that comes from a stranger, use [`Compiler::load`].
impl<'de, T: Number> Deserialize<'de> for Formula<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read(deserializer, None, precompiled!(load_formula::<T> as Load<T, Formula<T>>))
    }
}

/// Stores the text, with its comments and any faulty definitions, and the settings. Of the host's
/// functions, constants and tables, it stores only the names.
impl<T: Number> Serialize for Model<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored =
            precompiled!(store_model::<T> as fn(&Model<T>) -> Result<Stored, String>)(self);
        stored.map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

/// Reads the stored model with its own settings and limits. For a model that uses the host's names, or
/// that comes from a stranger, use [`Compiler::load_model`].
impl<'de, T: Number> Deserialize<'de> for Model<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read(deserializer, None, precompiled!(load_model::<T> as Load<T, Model<T>>))
    }
}

impl<T: Number> Compiler<T> {
    /// Loads a stored formula, which is read by its own settings, with this compiler's names, limits
    /// and backend. What this compiler disables stays disabled.
    ///
    /// # Errors
    /// If the data is not a stored formula, if it no longer compiles, or if it would not use the same
    /// names of the host as when it was stored.
    pub fn load<'de, D: Deserializer<'de>>(&self, deserializer: D) -> Result<Formula<T>, D::Error> {
        read(deserializer, Some(self), precompiled!(load_formula::<T> as Load<T, Formula<T>>))
    }

    /// As [`load`](Self::load), for a stored model. Faulty definitions load as they were stored.
    ///
    /// # Errors
    /// If the data is not a stored model, or if this compiler lacks a name that the model used.
    pub fn load_model<'de, D: Deserializer<'de>>(
        &self,
        deserializer: D,
    ) -> Result<Model<T>, D::Error> {
        read(deserializer, Some(self), precompiled!(load_model::<T> as Load<T, Model<T>>))
    }
}

fn read<'de, D: Deserializer<'de>, T, Loaded>(
    deserializer: D,
    compiler: Option<&Compiler<T>>,
    load: Load<T, Loaded>,
) -> Result<Loaded, D::Error> {
    let stored = Stored::deserialize(Versioned(deserializer))?;
    check(&stored).and_then(|()| load(&stored, compiler)).map_err(D::Error::custom)
}

fn check(stored: &Stored) -> Result<(), String> {
    stored.check_fields()?;
    if stored.switches.len() > MOST_SWITCHES {
        return Err(format!("the formula is stored with more than {MOST_SWITCHES} switches"));
    }
    Ok(())
}
