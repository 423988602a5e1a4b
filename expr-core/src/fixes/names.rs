//! Names that are several, or that have a part raised or lowered.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::guess::Guess;
use super::tokens::{Index, OPEN, Tokens};
use crate::builtins::{Builtin, Shape};
use crate::report::{Fix, Span};
use crate::syntax::{Level, TokenKind};

/// `xy`, `2pix`, `sinx`, `sin2x`, `xsin(x)`, `1.5x10^3`
pub(super) fn run_together(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    const LONGEST: usize = 16;
    const MOST_PARTS: usize = 4;
    let word = tokens.text(at);
    let is_known =
        tokens.is_defined(word) || Builtin::find(word, tokens.settings.dialect).is_some();
    if tokens.kind(at) != TokenKind::Name || word.len() > LONGEST || is_known {
        return None;
    }
    let follows_number = tokens.kind(at - 1) == TokenKind::Number;
    if let Some(digits) =
        word.strip_prefix(['x', 'X']).filter(|rest| follows_number && is_digits(rest))
    {
        let mut fix = Fix::NOTHING.replace(tokens.span(at), format!("*{digits}"));
        // It is one number, also as a divisor or an exponent.
        if tokens.is(at - 2, "/ ÷ ^ **") {
            fix =
                fix.wrap(tokens.spanning(at - 1, tokens.operand_from(at, Level::Power)?), "(", ")");
        }
        return fix.because("write `*` for a product");
    }
    let is_function = |name: &str| {
        tokens.function(name).is_some_and(|builtin| matches!(builtin.shape, Shape::Numbers(1, 1)))
    };
    let is_variable =
        |name: &str| tokens.names.find(name).is_some() || matches!(name, "pi" | "π" | "e");
    let parts =
        (2..=MOST_PARTS).find_map(|count| split(word, count, false, &is_variable, &is_function))?;
    let is_called = tokens.kind(at + 1) == OPEN && tokens.touches(at + 1);
    // `sinn(x)` is a misspelling, whatever `n` is.
    if is_called && parts[..parts.len() - 1].iter().any(|part| is_function(part)) {
        return None;
    }
    let (mut text, mut closers) = (String::new(), String::new());
    for (position, part) in parts.iter().enumerate() {
        let is_last = position + 1 == parts.len();
        if is_function(part) {
            text += &core::mem::take(&mut closers);
        }
        text += if position == 0 || text.ends_with('(') { "" } else { "*" };
        text += part;
        if is_function(part) && !(is_last && is_called) {
            text.push('(');
            closers.push(')');
        }
    }
    let last = tokens.operand_from(at, Level::Power).filter(|_| !text.ends_with('('))?;
    let mut fix = Fix::NOTHING;
    // A divisor or an exponent that is written as one word stays one.
    let first = at - Index::from(follows_number && tokens.touches(at));
    let sign = first - Index::from(tokens.is(first - 1, "- −"));
    let is_exponent = tokens.is(sign - 1, "^ **") && (first == at || tokens.is(sign - 2, "e"));
    if is_exponent || tokens.is(first - 1, "/ ÷") && (first == at || tokens.touches(first)) {
        fix = fix.insert(tokens.span(first).start, "(");
        closers.push(')');
    }
    let help = format!("for a product, write `{}`", parts.join(" "));
    let help = if text.contains('(') {
        "a function needs brackets around its argument".into()
    } else {
        help
    };
    fix.replace(tokens.span(at), text).insert(tokens.span(last).end, closers).because(help)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `word` as `count` variables and functions, with digits only where an argument starts.
fn split<'a>(
    word: &'a str,
    count: usize,
    starts_argument: bool,
    is_variable: &dyn Fn(&str) -> bool,
    is_function: &dyn Fn(&str) -> bool,
) -> Option<Vec<&'a str>> {
    if count == 0 {
        return word.is_empty().then(Vec::new);
    }
    (1..=word.len()).rev().filter_map(|len| word.split_at_checked(len)).find_map(|(part, rest)| {
        let fits = is_variable(part) || is_function(part) || starts_argument && is_digits(part);
        let mut parts = split(
            Some(rest).filter(|_| fits)?,
            count - 1,
            is_function(part),
            is_variable,
            is_function,
        )?;
        parts.insert(0, part);
        Some(parts)
    })
}

/// `eˣ`, `2ⁿ`, whose raised letter the lexer takes for a part of a name.
pub(super) fn raised_letter(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let word = Some(tokens.text(at)).filter(|word| !tokens.is_defined(word))?;
    let mut letters = "ᵃᵇᶜⁱʲᵏᵐⁿᵖᵗʷˣʸᶻ".chars().zip("abcijkmnptwxyz".chars());
    let (stem, letter) =
        letters.find_map(|(raised, letter)| Some((word.strip_suffix(raised)?, letter)))?;
    Fix::NOTHING
        .replace(tokens.span(at), format!("{stem}^{letter}"))
        .because("only digits can be raised")
}

/// `x_1`, `x_{1}` and `x₁`, for the variable `x1` or `x_1`.
pub(super) fn subscript(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let word = Some(tokens.text(at)).filter(|_| tokens.kind(at) == TokenKind::Name)?;
    let (stem, index, span) = lowered(tokens, at).or_else(|| {
        word.rsplit_once('_').map(|(stem, index)| (stem, index.into(), tokens.span(at)))
    })?;
    let name = [format!("{stem}{index}"), format!("{stem}_{index}")]
        .into_iter()
        .find(|name| tokens.is_defined(name))?;
    let help = format!("did you mean `{name}`?");
    Fix::NOTHING.replace(span, name).because(help)
}

/// The stem, the index and the span of a name such as `log_{2}` or `log₂`.
pub(super) fn lowered<'a>(tokens: &Tokens<'a>, at: Index) -> Option<(&'a str, String, Span)> {
    let (word, span) = (tokens.text(at), tokens.span(at));
    if let Some(stem) = word.strip_suffix('_').filter(|_| tokens.is(at + 1, "{")) {
        let closer = tokens.partner(at + 1)?;
        let index =
            &tokens.source[tokens.span(at + 1).end as usize..tokens.span(closer).start as usize];
        return Some((stem, index.into(), tokens.spanning(at, closer)));
    }
    let digits = tokens.source[span.end as usize..]
        .chars()
        .map_while(|c| char::from_digit(u32::from(c).checked_sub('₀'.into())?, 10));
    let index: String = digits.collect();
    let end = span.end + (index.len() * '₀'.len_utf8()) as u32;
    (!index.is_empty()).then_some((word, index, Span::new(span.start, end)))
}
