//! The values of number and string tokens.

use alloc::string::String;

use crate::ir::{Literal, digits};
use crate::number::Precision;
use crate::report::Span;

pub(super) const RAISED_DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// The value of a number token, unless it overflows the type.
#[inline]
pub(crate) fn number(source: &str, span: Span, precision: Precision) -> Option<Literal> {
    if let [digit] = source.as_bytes()[span.range()] {
        return Some(Literal::Exact(f64::from(digit - b'0')));
    }
    let text = digits(source, span);
    let value: f64 = text.parse().ok()?;
    // So few digits cannot come within an `f64`'s precision of an `f32` without being one.
    if text.len() <= 8 && f64::from(value as f32) == value && !text.contains(['e', 'E']) {
        return Some(Literal::Exact(value));
    }
    let fits = match precision {
        Precision::Single => text.parse().is_ok_and(f32::is_finite),
        Precision::Double => value.is_finite(),
        Precision::Custom => true,
    };
    fits.then_some(Literal::Decimal(value, span))
}

/// The value of raised digits with an optional sign.
pub fn superscript(text: &str) -> f64 {
    let digits = text.chars().filter_map(|c| RAISED_DIGITS.iter().position(|digit| *digit == c));
    let magnitude = digits.fold(0.0, |value, digit| value * 10.0 + digit as f64);
    if text.starts_with('⁻') { -magnitude } else { magnitude }
}

/// The text of a string token.
pub(crate) fn unescape(token: &str) -> String {
    let mut characters = token.chars();
    characters.next();
    characters.next_back();
    let mut text = String::with_capacity(token.len());
    while let Some(c) = characters.next() {
        if c != '\\' {
            text.push(c);
        } else if let Some((code, rest)) = hex_escape(characters.as_str()) {
            text.push(code.into());
            characters = rest.chars();
        } else {
            text.extend(characters.next().map(|c| match c {
                '0' => '\0',
                'a' => '\x07',
                'b' => '\x08',
                'f' => '\x0C',
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'v' => '\x0B',
                other => other,
            }));
        }
    }
    text
}

/// Whether what follows a backslash starts as `0xHH`, but is not.
pub(super) fn is_broken_escape(text: &str) -> bool {
    (text.starts_with("0x") || text.starts_with("0X")) && hex_escape(text).is_none()
}

/// `0xHH`, and what follows it.
fn hex_escape(text: &str) -> Option<(u8, &str)> {
    let (digits, rest) =
        text.strip_prefix("0x").or(text.strip_prefix("0X"))?.split_at_checked(2)?;
    let code = u8::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    Some((code, rest))
}
