//! Numbers as other places and languages write them.

use alloc::format;
use alloc::string::ToString;

use super::guess::Guess;
use super::tokens::{Index, Tokens};
use super::translate::NOT_COMPLEX;
use crate::report::{Fix, Span};
use crate::syntax::{Bracket, Flaw, TokenKind};

fn leading_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

/// `3j`, `2im`, and `j` or `I` alone.
pub(super) fn imaginary(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let is_suffix = tokens.kind(at - 1) == TokenKind::Number && tokens.touches(at);
    let is_unit = tokens.is(at, "i j") || is_suffix && tokens.is(at, "im");
    if !is_unit || tokens.is_defined(tokens.text(at)) || tokens.is(at + 1, "= :=") {
        return None;
    } else if !tokens.settings.complex {
        return Guess::advice(NOT_COMPLEX).filter(|_| is_suffix);
    } else if tokens.names.find("i").is_some() {
        return Guess::advice("the imaginary unit is `i`, unless a variable has that name");
    }
    let mut fix = Fix::NOTHING.replace(tokens.span(at), "i");
    // Python's `2j` is one number, and `2i` is a product.
    let before = at - 2 - Index::from(tokens.is(at - 2, "- +") && !tokens.ends_operand(at - 3));
    if is_suffix && (tokens.is(before, "/ ^ **") || tokens.is(at + 1, "^ **")) {
        fix = fix.wrap(tokens.spanning(at - 1, at), "(", ")");
    }
    fix.because("the imaginary unit is `i`")
}

/// `1d-3`, `1.5 e3`, `10UL`, `2f64`, `30deg`, `0o17`, `1.0./x`
pub(super) fn suffix(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    if tokens.kind(at) == TokenKind::Invalid(Flaw::Number) && tokens.is(at + 1, "* / ^ **") {
        return Fix::NOTHING
            .replace(tokens.span(at), tokens.text(at).strip_suffix('.')?)
            .because("every operator works element by element, without a `.` before it");
    }
    let (number, word) = (tokens.text(at - 1), tokens.text(at));
    if (tokens.kind(at - 1), tokens.kind(at)) != (TokenKind::Number, TokenKind::Name)
        || tokens.is_defined(word)
    {
        return None;
    }
    let span = Span::new(tokens.span(at - 1).end, tokens.span(at).end);
    let is_signed = tokens.is(at + 1, "+ -")
        && tokens.touches(at + 1)
        && tokens.touches(at + 2)
        && tokens.kind(at + 2) == TokenKind::Number;
    if let Some(digits) = word.strip_prefix(['d', 'D', 'e', 'E'])
        && if digits.is_empty() { is_signed } else { leading_digits(digits) == digits.len() }
    {
        return Fix::NOTHING
            .replace(span, format!("e{digits}"))
            .because("an exponent is written as in `1.5e-3`");
    }
    if let Some(whole) = word
        .strip_prefix('o')
        .filter(|_| number == "0")
        .and_then(|digits| u64::from_str_radix(digits, 8).ok())
    {
        return Fix::NOTHING
            .replace(tokens.spanning(at - 1, at), whole.to_string())
            .because("there are no octal literals");
    }
    if tokens.is(at, "deg degree degrees") && !tokens.is(at + 1, "(") {
        let template = tokens.degree_template();
        return tokens
            .rewrite(Fix::NOTHING, (at - 1, at), template, &[(at - 1, at - 1)])
            .because("write `deg2rad(x)`, or use the degrees setting");
    }
    let is_type = tokens.is(at, "ul ull ll f32 f64 _f32 _f64 i32 i64 u32 u64")
        || tokens.is(at, "d") && number.contains('.');
    Fix::NOTHING
        .replace(span, "")
        .because("a number needs no suffix")
        .filter(|_| is_type && tokens.touches(at))
}

/// `1,000,000`, `1 000`, `1'000`, `1.000.000`, `1.000,5`
pub(super) fn digit_groups(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let is_later_group = |at: &Index| {
        tokens.is(at - 1, ",") && tokens.is_between_digits(at - 1) && tokens.text(*at).len() == 3
    };
    let at = (0..=at)
        .rev()
        .step_by(2)
        .find(|at| !is_later_group(at))
        .filter(|at| !tokens.is(at - 1, "{"))?;
    let start = tokens.span(at).start;
    let text = Some(&tokens.source[start as usize..]).filter(|_| {
        matches!(tokens.kind(at), TokenKind::Number | TokenKind::Invalid(Flaw::Number))
    })?;
    let lead = Some(leading_digits(text))
        .filter(|lead| (1..=3).contains(lead) && !text.starts_with('0'))?;
    let mark = text[lead..].chars().next().filter(|c| {
        matches!(c, ',' | '.' | '\'' | '’' | ' ' | '\u{A0}' | '\u{2009}' | '\u{202F}')
    })?;
    let (mut rest, mut groups) = (&text[lead..], 0);
    while let Some(group) = rest.strip_prefix(mark).filter(|group| leading_digits(group) == 3) {
        (rest, groups) = (&group[3..], groups + 1);
    }
    let has_decimal_comma =
        mark != ',' && rest.strip_prefix(',').is_some_and(|rest| leading_digits(rest) > 0);
    let is_in_vector = tokens
        .enclosing(at)
        .is_some_and(|opener| tokens.kind(opener) == TokenKind::Open(Bracket::Square));
    if groups == 0
        || mark == '.' && groups == 1 && !has_decimal_comma
        || mark == ' ' && is_in_vector
    {
        return None;
    }
    let written = &text[..text.len() - rest.len() + usize::from(has_decimal_comma)];
    let plain =
        written.replace(mark, "").replace(',', &tokens.settings.decimal_separator.to_string());
    Fix::NOTHING
        .replace(Span::new(start, start + written.len() as u32), plain)
        .because("write the digits together, or group them with `_`")
}

/// `1,5 + 2`, `sqrt(2,25)`, and a point where the comma is the decimal separator.
pub(super) fn decimal_comma(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    if tokens.settings.decimal_separator == ',' {
        let text = Some(tokens.text(at))
            .filter(|_| tokens.kind(at) == TokenKind::Invalid(Flaw::Number))?;
        return Fix::NOTHING.replace(tokens.span(at), text.replace('.', ",")).guess();
    }
    let is_comma = |at: &Index| tokens.is(*at, ",") && tokens.is_between_digits(*at);
    let comma = if tokens.kind(at) == TokenKind::Name
        && tokens.function(tokens.text(at)).is_some()
        && tokens.is(at + 1, "(")
    {
        // With a choice of commas, nothing shows which is the decimal one.
        let mut commas = tokens.inside(at + 1).filter(|at| tokens.is(*at, ","));
        let (tight, loose): (alloc::vec::Vec<Index>, _) = commas.by_ref().partition(is_comma);
        let is_clear = tight.len() == 1 && loose.iter().all(|at| !tokens.touches(at + 1));
        // After a number that has its point, the comma starts an argument.
        tight.first().copied().filter(|comma| is_clear && !tokens.text(comma - 1).contains('.'))?
    } else {
        Some(at).filter(|at| {
            is_comma(at) && !is_comma(&(at + 2)) && !is_comma(&(at - 2)) && !tokens.is(at - 2, "{")
        })?
    };
    digit_groups(tokens, comma - 1).or(Fix::NOTHING.replace(tokens.span(comma), ".").guess())
}

/// Two numbers in a row: `[1 2 3]`, `2 1/2`, or two lines.
pub(super) fn neighbours(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    if (tokens.kind(at - 1), tokens.kind(at)) != (TokenKind::Number, TokenKind::Number) {
        return None;
    }
    if let Some(opener) = tokens.enclosing(at).filter(|opener| tokens.is(*opener, "[")) {
        let is_sign = |at: Index| tokens.is(at, "+ -") && tokens.touches(at + 1);
        let separator = tokens.settings.list_separator.to_string();
        let starts = tokens.inside(opener).filter(|at| {
            tokens.ends_operand(at - 1)
                && !tokens.touches(*at)
                && (tokens.starts_operand(*at) || is_sign(*at))
        });
        let fix =
            starts.fold(Fix::NOTHING, |fix, at| fix.insert(tokens.span(at - 1).end, &*separator));
        return fix.because(format!("the elements of a vector have `{separator}` between them"));
    }
    if tokens.starts_line(at) {
        return Fix::NOTHING
            .insert(tokens.span(at - 1).end, ";")
            .because("end the statement before it with `;`");
    }
    let is_whole = |at: Index| leading_digits(tokens.text(at)) == tokens.text(at).len();
    let is_mixed = tokens.is(at + 1, "/")
        && tokens.is_between_digits(at + 1)
        && [at - 1, at, at + 2].into_iter().all(is_whole);
    is_mixed
        .then(|| {
            tokens.rewrite(
                Fix::NOTHING,
                (at - 1, at + 2),
                "($1 + $2)",
                &[(at - 1, at - 1), (at, at + 2)],
            )
        })?
        .because("write a mixed number as a sum")
}
