//! What a rule makes of a mistake.

use alloc::string::String;

use crate::report::Fix;

/// What the text may have meant.
pub(super) struct Guess {
    /// None if the habit is known, but no text is right for every input. No other guess is tried then.
    pub(super) fix: Option<Fix>,
    /// Advice in the place of the parser's.
    pub(super) help: Option<String>,
}

impl Guess {
    pub(super) fn advice(help: impl Into<String>) -> Option<Self> {
        Some(Self { fix: None, help: Some(help.into()) })
    }
}

impl Fix {
    pub(super) fn guess(self) -> Option<Guess> {
        Some(Guess { fix: Some(self), help: None })
    }

    pub(super) fn because(self, help: impl Into<String>) -> Option<Guess> {
        Some(Guess { fix: Some(self), help: Some(help.into()) })
    }
}
