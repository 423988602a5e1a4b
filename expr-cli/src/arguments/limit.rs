//! The values of `--limit`.

use std::str::FromStr;

use exprforge::Limits;

type Setter = fn(Limits, u64) -> Limits;

/// Each name is that of a method of `Limits`, with hyphens.
const SETTERS: [(&str, Setter); 5] = [
    ("steps", Limits::steps),
    ("recursion", |limits, count| limits.recursion(size(count))),
    ("nesting", |limits, count| limits.nesting(size(count))),
    ("memory-bytes", |limits, count| limits.memory_bytes(size(count))),
    ("source-bytes", |limits, count| limits.source_bytes(size(count))),
];

fn size(count: u64) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}

#[derive(Clone, Copy)]
pub enum Limit {
    All(Limits),
    One(Setter, u64),
}

impl Limit {
    /// A single limit wins over a set of them, whichever comes first.
    pub fn combine(given: &[Self]) -> Limits {
        let base = given.iter().fold(Limits::default(), |limits, limit| match *limit {
            Self::All(all) => all,
            Self::One(..) => limits,
        });
        given.iter().fold(base, |limits, limit| match *limit {
            Self::All(_) => limits,
            Self::One(set, count) => set(limits, count),
        })
    }
}

impl FromStr for Limit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "none" => return Ok(Self::All(Limits::unlimited())),
            "untrusted" => return Ok(Self::All(Limits::untrusted())),
            _ => {}
        }
        let (name, count) = text.split_once('=').unwrap_or((text, ""));
        let Some((_, set)) = SETTERS.into_iter().find(|(known, _)| *known == name) else {
            let names = SETTERS.map(|(name, _)| format!("{name}=N")).join(", ");
            return Err(format!("expected {names}, untrusted or none"));
        };
        match count.parse::<f64>() {
            Ok(count) if count >= 0.0 && count.fract() == 0.0 => Ok(Self::One(set, count as u64)),
            _ => Err(format!("expected a whole number, as in {name}=1000 or {name}=1e6")),
        }
    }
}

/// A message of the library, naming the option where it names a method of `Limits`.
pub fn with_limit_options(message: &str) -> String {
    SETTERS.iter().fold(message.into(), |message: String, (name, _)| {
        let method = format!("`Limits::{}`", name.replace('-', "_"));
        message.replace(&method, &format!("`--limit {name}=N`"))
    })
}
