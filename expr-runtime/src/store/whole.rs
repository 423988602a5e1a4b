//! Whole numbers of 64 bits that survive TOML, which stops at 2^63, and JavaScript, which rounds beyond
//! 2^53. In a format for people, the large ones are text.

use core::fmt;

use serde::de::{Error, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const MOST_EXACT: u64 = (1 << 53) - 1;
const UNLIMITED: &str = "unlimited";

#[derive(Clone, Copy)]
pub(super) struct Whole<const IS_LIMIT: bool>(pub(super) u64);

pub(super) type Seed = Whole<false>;
/// The largest is no limit at all, whatever the width of `usize` where it was stored.
pub(super) type Limit = Whole<true>;

impl Limit {
    pub(super) fn from_size(size: usize) -> Self {
        Self(if size == usize::MAX { u64::MAX } else { size as u64 })
    }

    pub(super) fn size(self) -> usize {
        usize::try_from(self.0).unwrap_or(usize::MAX)
    }
}

impl<const IS_LIMIT: bool> Whole<IS_LIMIT> {
    pub(super) fn is_text(self) -> bool {
        self.0 > MOST_EXACT
    }
}

impl<const IS_LIMIT: bool> Serialize for Whole<IS_LIMIT> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !self.is_text() || !serializer.is_human_readable() {
            serializer.serialize_u64(self.0)
        } else if IS_LIMIT && self.0 == u64::MAX {
            serializer.serialize_str(UNLIMITED)
        } else {
            serializer.collect_str(&self.0)
        }
    }
}

impl<'de, const IS_LIMIT: bool> Deserialize<'de> for Whole<IS_LIMIT> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(Reader)
        } else {
            deserializer.deserialize_u64(Reader)
        }
    }
}

struct Reader<const IS_LIMIT: bool>;

impl<const IS_LIMIT: bool> Visitor<'_> for Reader<IS_LIMIT> {
    type Value = Whole<IS_LIMIT>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if IS_LIMIT {
            "a limit: a whole number, its digits as text, or \"unlimited\""
        } else {
            "a seed: a whole number that has not been rounded, or its digits as text"
        })
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Self::Value, E> {
        Ok(Whole(value))
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Self::Value, E> {
        value.try_into().map(Whole).map_err(|_| E::invalid_value(Unexpected::Signed(value), &self))
    }

    /// A limit of format 1 that JavaScript has rounded serves as well as ever. A seed would not.
    fn visit_f64<E: Error>(self, value: f64) -> Result<Self::Value, E> {
        if value >= 0.0 && libm::floor(value) == value && (IS_LIMIT || value <= MOST_EXACT as f64) {
            Ok(Whole(value as u64))
        } else {
            Err(E::invalid_value(Unexpected::Float(value), &self))
        }
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        if IS_LIMIT && text == UNLIMITED {
            return Ok(Whole(u64::MAX));
        }
        text.parse().map(Whole).map_err(|_| E::invalid_value(Unexpected::Str(text), &self))
    }
}
