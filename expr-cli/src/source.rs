//! The text of a formula, and where it came from.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::ops::Range;
use std::path::Path;

use expr_core::encoding;

use crate::arguments::FormulaInput;
use crate::failure::Failure;

pub const STANDARD_INPUT: &str = "<stdin>";

/// The longest formula that any limit allows, in UTF-16. It ends the reading of an endless stream.
const MOST_BYTES: u64 = 256 << 20;

pub struct Source {
    pub file: Option<String>,
    pub text: String,
}

impl Source {
    pub fn typed(text: &str) -> Self {
        Self { file: None, text: text.into() }
    }

    /// Reads a file, or for `-` standard input.
    pub fn read(path: &Path) -> Result<Self, Failure> {
        if path == "-" {
            return Self::decode(STANDARD_INPUT, io::stdin());
        }
        let name = path.to_string_lossy();
        Self::decode(&name, File::open(path).map_err(|error| Failure::of_input(&name, error))?)
    }

    pub fn decode(name: &str, reader: impl Read) -> Result<Self, Failure> {
        let mut bytes = Vec::new();
        let read = reader.take(MOST_BYTES + 1).read_to_end(&mut bytes);
        if read.map_err(|error| Failure::of_input(name, error))? as u64 > MOST_BYTES {
            return Err(Failure::of_input(name, "it is too large for a formula"));
        }
        let text = encoding::decode(&bytes).map_err(|reason| Failure::of_input(name, reason))?;
        Ok(Self { file: Some(name.into()), text })
    }

    /// The formula that the arguments give, and the words that are left for its values.
    pub fn of_input(input: &FormulaInput) -> Result<(Self, &[String]), Failure> {
        match (&input.file, &input.words[..]) {
            (Some(path), values) => Ok((Self::read(path)?, values)),
            (None, [formula, values @ ..]) if formula != "-" => Ok((Self::typed(formula), values)),
            (None, []) if io::stdin().is_terminal() => Err(Failure::usage("there is no formula")
                .help("give it as an argument, with `--file`, or on standard input")),
            (None, words) => Ok((Self::read("-".as_ref())?, words.get(1..).unwrap_or_default())),
        }
    }

    pub fn whole(&self) -> Snippet<'_> {
        Snippet { source: self, start: 0, end: self.text.len() }
    }
}

/// A part of a source that is compiled alone, but whose mistakes are shown in the whole.
#[derive(Clone, Copy)]
pub struct Snippet<'a> {
    pub source: &'a Source,
    pub start: usize,
    end: usize,
}

impl<'a> Snippet<'a> {
    pub fn text(self) -> &'a str {
        &self.source.text[self.start..self.end]
    }

    /// `range` is in bytes of this snippet's text.
    pub fn part(self, range: Range<usize>) -> Self {
        Self { start: self.start + range.start, end: self.start + range.end, ..self }
    }

    pub fn after(self, offset: usize) -> Self {
        Self { start: self.start + offset, ..self }
    }
}
