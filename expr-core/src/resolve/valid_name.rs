//! Which names a host or a formula may define.

use alloc::format;

use crate::report::{DiagnosticKind, Finding, Span, is_line_break};
use crate::settings::Settings;
use crate::syntax::{Grammar, Lexer, Token, TokenKind};
use crate::{Dialect, builtins};

const RESERVED_HELP: &str =
    "choose another name; an input can keep it if the formula writes it in backticks";

/// Checks that a host may define `name`. With `replaces`, it may be that of a built-in.
#[inline]
pub fn check_name(name: &str, dialect: Dialect, replaces: bool) -> Result<(), Finding> {
    if matches!(name.as_bytes(), [letter] if letter.is_ascii_alphabetic()) {
        return Ok(());
    }
    check_longer_name(name, dialect, replaces)
}

fn check_longer_name(name: &str, dialect: Dialect, replaces: bool) -> Result<(), Finding> {
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && name.starts_with(|c: char| !c.is_ascii_digit());
    let is_word = is_plain || {
        let settings = Settings { dialect: Dialect::FParser, ..Settings::DEFAULT };
        let whole = Token { kind: TokenKind::Name, span: Span::new(0, name.len() as u32) };
        Lexer::new(name, &settings).token_at(0) == whole && (replaces || !name.starts_with('$'))
    };
    let invalid = |problem: &str| {
        Finding::general(DiagnosticKind::InvalidName, format!("`{name}` {problem}"))
    };
    if !is_word && !is_label(name) {
        Err(invalid("is not a valid name")
            .help("a name has letters, digits, `_` and single inner dots, and does not start with a digit"))
    } else if Grammar::of(dialect).statements && TokenKind::of_word(name) != TokenKind::Name {
        Err(invalid("is reserved: it is a keyword").help(RESERVED_HELP))
    } else if !replaces && builtins::is_reserved(name, dialect) {
        Err(invalid("is reserved: it is a built-in function").help(RESERVED_HELP))
    } else {
        Ok(())
    }
}

/// Whether `name` is a heading such as `flow rate`, which a formula writes in backticks. What only
/// just fails to be a plain name, as `2x` does, is more likely a mistake.
fn is_label(name: &str) -> bool {
    name.trim() == name
        && name.contains(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '_' | '.' | '$'))
        && !name.contains(|c: char| c == '`' || c.is_control() || is_line_break(c))
}
