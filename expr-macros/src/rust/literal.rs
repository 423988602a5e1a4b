//! Rust's numbers: `2f64`, `1_u8`, `0xFF`, `0o17`.

use expr_core::number::Precision;
use expr_core::syntax::{Token, TokenKind};

use super::translator::Translator;

/// The names of Rust's integer types.
pub const INTEGERS: [&str; 12] =
    ["i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize"];

impl Translator<'_> {
    /// A number, which the lexer ends at its first letter.
    pub(super) fn literal(&mut self, at: usize) {
        if let Some(suffix) = self.rust_literal(at) {
            let mut span = self.tokens.between(at, at + 2);
            span.end -= suffix.len() as u32;
            self.output.replace(at..at + 2, vec![Token { kind: TokenKind::Number, span }]);
            self.found.float = self.found.float.or(match suffix {
                "f64" => Some(Precision::Double),
                "f32" => Some(Precision::Single),
                _ => None,
            });
        }
    }

    /// The suffix of the number here, if the name after it is part of it.
    pub(super) fn rust_literal(&self, at: usize) -> Option<&'static str> {
        if self.tokens.kind(at + 1) != TokenKind::Name || !self.tokens.touches(at + 1) {
            return None;
        }
        let (number, name) = (self.tokens.text(at), self.tokens.text(at + 1).split('.').next()?);
        let radix = match (number, name.as_bytes()[0]) {
            ("0", b'x') => 16,
            ("0", b'o') => 8,
            ("0", b'b') => 2,
            _ => 10,
        };
        let floats = ["f32", "f64"].into_iter().filter(|_| radix == 10);
        let suffix = floats.chain(INTEGERS).find(|suffix| name.ends_with(suffix)).unwrap_or("");
        let rest = name[..name.len() - suffix.len()].replace('_', "");
        let is_factor = match self.source.has_tokens() {
            true => radix == 10 && self.declared(name).is_some(),
            // The parser has its own rule for `0x1`.
            false => suffix.is_empty() || self.is_numbered_variable(name, at),
        };
        if is_factor {
            None
        } else if radix != 10 {
            u128::from_str_radix(&rest[1..], radix).ok().map(|_| suffix)
        } else {
            let is_number = rest.bytes().all(|digit| digit.is_ascii_digit())
                && (rest.is_empty() || name.starts_with('_'));
            is_number.then_some(suffix)
        }
    }

    /// Whether a name like `f32` is a variable: one that is declared, or in `f31 + 2f32` one of a kind.
    fn is_numbered_variable(&self, name: &str, at: usize) -> bool {
        let (tokens, stem) = (&self.tokens, name.trim_end_matches(char::is_numeric));
        let is_sibling = |other: usize| {
            let text = tokens.text(other);
            let is_type = (INTEGERS.contains(&text) || matches!(text, "f32" | "f64"))
                && (tokens.is_path_separator(other + 1)
                    || other > 0 && matches!(tokens.text(other - 1), "as" | "<" | ":")
                    || tokens.touches(other) && tokens.kind(other - 1) == TokenKind::Number);
            !is_type && text != stem && text.trim_end_matches(char::is_numeric) == stem
        };
        self.declared(name).is_some()
            || self.find_local(name, at).is_some()
            || stem.len() == 1 && (0..tokens.len()).any(is_sibling)
    }
}
