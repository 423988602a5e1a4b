//! The values of number and string tokens.

use alloc::string::String;

use crate::collections::MapEach;
use crate::ir::{Literal, digits};
use crate::number::Precision;
use crate::report::Span;

pub(super) const RAISED_DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// The value of a number token that is written in decimal digits, unless it overflows the type.
#[inline]
pub(crate) fn number(source: &str, span: Span, precision: Precision) -> Option<Literal> {
    if let [digit] = source.as_bytes()[span.range()] {
        return Some(Literal::Exact(f64::from(digit - b'0')));
    }
    if let Some(value) = short_decimal(&source.as_bytes()[span.range()]) {
        let is_exact = f64::from(value as f32) == value;
        return Some(if is_exact { Literal::Exact(value) } else { Literal::Decimal(value, span) });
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

/// The value of up to 8 digits and a point. It is one correctly rounded division of exact numbers.
#[inline]
fn short_decimal(text: &[u8]) -> Option<f64> {
    let (mut whole, mut scale, mut step) = (0_u32, 1_u32, 1);
    for byte in Some(text).filter(|text| text.len() <= 8)? {
        match byte {
            b'0'..=b'9' => (whole, scale) = (whole * 10 + u32::from(byte - b'0'), scale * step),
            b'.' => step = 10,
            _ => return None,
        }
    }
    Some(f64::from(whole) / f64::from(scale))
}

/// The nearest `f64` to a number token, if it is one such as `0x1.8p-3`.
pub(crate) fn hexadecimal(text: &str) -> Option<f64> {
    let text = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))?;
    let (digits, power) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (mut bits, mut exponent, mut is_fraction) = (0u64, power.parse::<f64>().ok()?, false);
    for c in digits.chars() {
        let Some(digit) = c.to_digit(16) else {
            is_fraction = true;
            continue;
        };
        if bits >> 60 == 0 {
            bits = bits << 4 | u64::from(digit);
        } else {
            // For the rounding, all that matters of further digits is whether any is set.
            bits |= u64::from(digit != 0);
            exponent += 4.0;
        }
        exponent -= if is_fraction { 4.0 } else { 0.0 };
    }
    Some(libm::scalbn(bits as f64, exponent.clamp(-2000.0, 2000.0) as i32))
}

/// The numerator and denominator of a character such as `½`.
pub(super) fn vulgar_fraction(c: char) -> Option<[u8; 2]> {
    const FRACTIONS: &str = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅐⅛⅜⅝⅞⅑⅒";
    const ABOVE: [u8; 18] = [1, 1, 2, 1, 3, 1, 2, 3, 4, 1, 5, 1, 1, 3, 5, 7, 1, 1];
    const BELOW: [u8; 18] = [2, 3, 3, 4, 4, 5, 5, 5, 5, 6, 6, 7, 8, 8, 8, 8, 9, 10];
    FRACTIONS.chars().position(|known| known == c).map(|at| [ABOVE[at], BELOW[at]])
}

/// The numerator and denominator of a number token such as `½` or `2½`.
pub(crate) fn fraction(text: &str) -> Option<[f64; 2]> {
    let mut characters = text.chars();
    let [above, below] = vulgar_fraction(characters.next_back()?)?.map_each(f64::from);
    let digits = characters.filter_map(|c| narrow(c).to_digit(10));
    let whole = digits.fold(0.0, |value, digit| value * 10.0 + f64::from(digit));
    Some([whole * below + above, below]).filter(|[above, _]| above.is_finite())
}

/// The ASCII character for a full-width one. Any other stays.
pub(crate) fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from((u32::from(c) - 0xFEE0) as u8),
        _ => c,
    }
}

/// The value of a run of raised digits and signs, which is a sum.
pub fn superscript(text: &str) -> f64 {
    let term = |digits: &str| {
        let digits = digits.chars().filter_map(|c| RAISED_DIGITS.iter().position(|d| *d == c));
        digits.fold(0.0, |value, digit| value * 10.0 + digit as f64)
    };
    // Adding to -0 changes nothing, not even the sign of a zero.
    let (mut sum, mut sign) = (-0.0, 1.0);
    for part in text.split_inclusive(['⁺', '⁻']) {
        if !part.starts_with(['⁺', '⁻']) {
            sum += sign * term(part);
        }
        sign = if part.ends_with('⁻') { -1.0 } else { 1.0 };
    }
    sum
}

/// The name that a name token stands for: itself, or what is between its backticks.
#[inline]
pub fn unquoted(token: &str) -> &str {
    token.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')).unwrap_or(token)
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
