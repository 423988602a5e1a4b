//! The values of Rust's string literals.

use proc_macro::{Literal, Span, TokenTree};

use crate::template::unwrapped;

/// The value and span of `tokens`, if they are one string literal.
pub fn lone_string(tokens: &[TokenTree]) -> Option<(String, Span)> {
    let [only] = tokens else { return None };
    let TokenTree::Literal(literal) = unwrapped(only) else { return None };
    Some((string_value(&literal)?, literal.span()))
}

/// The value of a plain or raw string literal.
pub fn string_value(literal: &Literal) -> Option<String> {
    let spelling = literal.to_string();
    let unquoted = |text: &'_ str| Some(text.strip_prefix('"')?.strip_suffix('"')?.to_owned());
    match spelling.strip_prefix('r') {
        Some(raw) => unquoted(raw.trim_matches('#')),
        None => unescape(&unquoted(&spelling)?),
    }
}

fn unescape(mut rest: &str) -> Option<String> {
    let code =
        |digits: &str| char::from_u32(u32::from_str_radix(&digits.replace('_', ""), 16).ok()?);
    let mut text = String::with_capacity(rest.len());
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        let (letter, after) = escape.split_at_checked(1)?;
        let (character, after) = match letter {
            "n" => ('\n', after),
            "r" => ('\r', after),
            "t" => ('\t', after),
            "0" => ('\0', after),
            "x" => (code(after.get(..2)?)?, &after[2..]),
            "u" => {
                let (digits, after) = after.strip_prefix('{')?.split_once('}')?;
                (code(digits)?, after)
            }
            "\n" => {
                rest = after.trim_start_matches([' ', '\t', '\n', '\r']);
                continue;
            }
            _ => (letter.chars().next()?, after),
        };
        text.push(character);
        rest = after;
    }
    Some(text + rest)
}

#[cfg(test)]
mod tests {
    use super::unescape;

    #[test]
    fn escapes_have_the_values_that_rust_gives_them() {
        let spelt = "a\\n\\t\\r\\0\\\\\\\"\\'\\x41\\u{3_c0} \\\n    b";
        assert_eq!(unescape(spelt).as_deref(), Some("a\n\t\r\0\\\"'A\u{3c0} b"));
    }
}
