//! What is stored. What a release has stored must load in every later one. So these types mirror the
//! settings instead of deriving from them, and once released, a change to any needs a new format.
//!
//! A formula is written in the first format that can hold it, so that earlier releases load it too.
//!
//! | Format | Adds |
//! |---|---|
//! | 2 | [`Extras`], and text for the numbers that TOML or JavaScript cannot hold |
//! | 3 | [`Additions`], and models |

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use super::whole::{Limit, Seed};

pub(super) const LATEST: u32 = 3;

/// How many fields [`Stored`] has in a format, besides the format itself.
pub(super) fn field_count(format: u32) -> usize {
    17 + format.min(LATEST) as usize
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Formula", deny_unknown_fields)]
pub(super) struct Stored {
    #[serde(deserialize_with = "known_format")]
    pub(super) format: u32,
    pub(super) number: String,
    pub(super) source: String,
    pub(super) inputs: Vec<String>,
    pub(super) inputs_discovered: bool,
    pub(super) derivatives: Vec<String>,
    /// The host's other names that it uses, each as `kind name`, sorted.
    pub(super) requires: Vec<String>,
    pub(super) dialect: String,
    pub(super) power_from_right: bool,
    pub(super) decimal_separator: char,
    pub(super) list_separator: char,
    pub(super) degrees: bool,
    pub(super) checked: bool,
    pub(super) rewrites: bool,
    pub(super) exact_batch: bool,
    pub(super) seed: Option<Seed>,
    pub(super) switches: Vec<Switch>,
    pub(super) backend: String,
    pub(super) limits: StoredLimits,
    /// Every format but the first has them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) extras: Option<Extras>,
    /// Every format from 3 on has them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) additions: Option<Additions>,
}

/// What format 2 has no place for. The default is what a formula of that format means.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Additions {
    pub(super) case_sensitive: bool,
    pub(super) patterns: Vec<StoredPattern>,
    /// The text of a model. With a `system`, it is a formula of that model, and those are its outputs.
    pub(super) model: Option<String>,
}

/// The entries of a sparse Jacobian, whose order must not depend on the release that loads it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Pattern", deny_unknown_fields)]
pub(super) struct StoredPattern {
    /// Its position among the Jacobians.
    pub(super) jacobian: u32,
    /// The row and the column of each entry.
    pub(super) places: Vec<(u32, u32)>,
}

/// What format 1 has no place for. The default is what a formula of that format means.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Extras {
    pub(super) math: StoredMath,
    pub(super) jacobians: Vec<StoredJacobian>,
    /// The sources of a system, whose own `source` is empty.
    pub(super) system: Vec<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Jacobian", deny_unknown_fields)]
pub(super) struct StoredJacobian {
    /// How many of the single derivatives come before it.
    pub(super) after: u32,
    pub(super) by: Vec<String>,
    pub(super) with_values: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Math", rename_all = "lowercase")]
pub(super) enum StoredMath {
    #[default]
    Platform,
    Portable,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Switch {
    /// A spelling, or the name of a class after `class `.
    pub(super) feature: String,
    pub(super) enabled: bool,
}

/// The stack limit is not here, since it belongs to the thread that loads the formula.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredLimits {
    pub(super) source_bytes: Limit,
    pub(super) nesting: Limit,
    pub(super) steps: Limit,
    pub(super) recursion: Limit,
    pub(super) memory_bytes: Limit,
}

impl Stored {
    /// Turns a formula of the latest format into one of the first that can hold it.
    pub(super) fn in_first_format(self) -> Self {
        let StoredLimits { source_bytes, nesting, steps, recursion, memory_bytes } = self.limits;
        let has_text =
            [source_bytes, nesting, steps, recursion, memory_bytes].into_iter().any(Limit::is_text)
                || self.seed.is_some_and(Seed::is_text);
        if self.additions != Some(Additions::default()) {
            self
        } else if has_text || self.extras != Some(Extras::default()) {
            Self { format: 2, additions: None, ..self }
        } else {
            Self { format: 1, extras: None, additions: None, ..self }
        }
    }

    /// Checks that it has the fields of its format, and no later ones.
    pub(super) fn check_fields(&self) -> Result<(), String> {
        let later =
            [("extras", 2, self.extras.is_some()), ("additions", 3, self.additions.is_some())];
        let wrong = later.into_iter().find(|(_, since, has)| *has != (self.format >= *since));
        wrong.map_or(Ok(()), |(field, _, has)| {
            let problem = if has { "has no field" } else { "needs the field" };
            Err(format!("a formula of format {} {problem} `{field}`", self.format))
        })
    }
}

fn known_format<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        known @ 1..=LATEST => Ok(known),
        other => Err(D::Error::custom(format!(
            "the formula is stored in format {other}, and this release of exprforge reads formats 1 to {LATEST}"
        ))),
    }
}
