//! Reading a formula from a file's bytes, and writing it back in the same encoding.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::{TokenKind, Tokenizer};
use crate::collections::CollectVec;
use crate::report::{Diagnostic, DiagnosticKind, Finding, Span};
use crate::{Dialect, encoding};

/// The characters of the bytes from 0x80 to 0x9F. Every other byte is its own code point.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

/// The text of a formula file, and how it was encoded.
///
/// A file is UTF-8, or UTF-16 with a byte-order mark. Any other text is read as Windows-1252.
#[derive(Clone, Debug)]
pub struct FormulaFile {
    text: String,
    encoding: Encoding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Encoding {
    Utf8,
    MarkedUtf8,
    Utf16LittleEndian,
    Utf16BigEndian,
    Windows1252,
}

/// Bytes that are not text, or not in the encoding that their byte-order mark names.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct DecodeError(String);

impl FormulaFile {
    /// Reads the bytes of a file.
    ///
    /// # Errors
    /// For UTF-32, for NUL bytes without a byte-order mark, and for bytes that contradict the mark.
    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let encoding = match bytes {
            [0xEF, 0xBB, 0xBF, ..] => Encoding::MarkedUtf8,
            [0xFF, 0xFE, ..] => Encoding::Utf16LittleEndian,
            [0xFE, 0xFF, ..] => Encoding::Utf16BigEndian,
            _ if bytes.contains(&0) || str::from_utf8(bytes).is_ok() => Encoding::Utf8,
            _ => {
                let text = bytes.iter().copied().map(from_windows_1252).collect();
                return Ok(Self { text, encoding: Encoding::Windows1252 });
            }
        };
        Ok(Self { text: encoding::decode(bytes).map_err(DecodeError)?, encoding })
    }

    /// The text, without a byte-order mark.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The warning that the file was read as Windows-1252, unless that matters only to comments.
    /// Another code page could have turned one operator into another.
    pub fn warning(&self, dialect: Dialect) -> Option<Diagnostic> {
        Diagnostic::join(&self.text, self.finding(dialect).into_iter().collect_vec()).pop()
    }

    #[doc(hidden)]
    pub fn finding(&self, dialect: Dialect) -> Option<Finding> {
        if self.encoding != Encoding::Windows1252 {
            return None;
        }
        let tokens = Tokenizer::new(dialect).tokens(&self.text);
        let mut comments = tokens.filter(|token| token.kind() == TokenKind::Comment).peekable();
        let (at, c) = self.text.char_indices().find(|(at, c)| {
            while comments.next_if(|comment| comment.range().end <= *at).is_some() {}
            !c.is_ascii() && comments.peek().is_none_or(|comment| comment.range().start > *at)
        })?;
        let message = format!(
            "the file is not UTF-8, so it is read as Windows-1252, where byte 0x{:02X} is `{c}`",
            to_windows_1252(c)?
        );
        let span = Span::new(at as u32, (at + c.len_utf8()) as u32);
        Some(Finding::new(DiagnosticKind::Encoding, span, message).help("save it as UTF-8"))
    }

    /// Another text in this file's encoding, with a byte-order mark if the file has one. There is
    /// none if Windows-1252 lacks one of its characters.
    pub fn encode(&self, text: &str) -> Option<Vec<u8>> {
        let marked = || core::iter::once(0xFEFF).chain(text.encode_utf16());
        match self.encoding {
            Encoding::Utf8 => Some(text.into()),
            Encoding::MarkedUtf8 => Some(format!("\u{FEFF}{text}").into()),
            Encoding::Utf16LittleEndian => Some(marked().flat_map(u16::to_le_bytes).collect_vec()),
            Encoding::Utf16BigEndian => Some(marked().flat_map(u16::to_be_bytes).collect_vec()),
            Encoding::Windows1252 => text.chars().map(to_windows_1252).collect(),
        }
    }
}

fn from_windows_1252(byte: u8) -> char {
    let special = byte.checked_sub(0x80).and_then(|at| WINDOWS_1252.chars().nth(at.into()));
    special.unwrap_or(byte.into())
}

fn to_windows_1252(c: char) -> Option<u8> {
    match u8::try_from(c) {
        Ok(byte @ (..0x80 | 0xA0..)) => Some(byte),
        _ => WINDOWS_1252.chars().position(|known| known == c).map(|at| 0x80 + at as u8),
    }
}
