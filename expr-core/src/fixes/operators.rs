//! Operators that other notations have.

use alloc::format;
use alloc::vec::Vec;

use super::guess::Guess;
use super::template::Piece;
use super::tokens::{Index, Tokens};
use crate::builtins::foreign::{INFIXES, SPELLINGS};
use crate::collections::MapEach;
use crate::report::{Fix, Span};
use crate::syntax::{Level, Operator, TokenKind};

/// `=>`, `.^`, `—`
pub(super) fn spelling(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let start = tokens.span(at).start;
    let rest = &tokens.source[start as usize..];
    let (theirs, ours) = SPELLINGS.iter().find(|(theirs, _)| {
        let is_there =
            rest.get(..theirs.len()).is_some_and(|text| text.eq_ignore_ascii_case(theirs));
        let end = start + theirs.len() as u32;
        is_there
            && (!theirs.ends_with(char::is_alphabetic)
                || tokens.span(tokens.index_of(end - 1)).end == end)
    })?;
    let span = Span::new(start, start + theirs.len() as u32);
    let Some(name) = ours.trim().strip_suffix('(') else {
        let is_spaced =
            tokens.source[..start as usize].ends_with(' ') && rest[theirs.len()..].starts_with(' ');
        let text = if is_spaced { ours.trim() } else { ours };
        return Fix::NOTHING
            .replace(span, text)
            .because(format!("write `{}` for `{theirs}`", ours.trim()));
    };
    let mut depth = 0;
    let closer = (at..tokens.len()).find(|other| {
        depth += i32::from(tokens.is(*other, "⌊ ⌈")) - i32::from(tokens.is(*other, "⌋ ⌉"));
        depth == 0
    })?;
    Fix::NOTHING
        .replace(span, tokens.apart(start, ours.trim()))
        .replace(tokens.span(closer), ")")
        .because(format!("write `{name}(x)`"))
}

/// `a << b`, `a mod b`, `a is b`, `10% of x`
pub(super) fn infix(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    if tokens.is(at, "of times")
        && tokens.ends_operand(at - 1)
        && !tokens.is_defined(tokens.text(at))
    {
        return Fix::NOTHING.replace(tokens.span(at), "*").because("write `*`");
    }
    if tokens.is(at, "is") && tokens.ends_operand(at - 1) && !tokens.is_defined("is") {
        let (last, ours) = if tokens.is(at + 1, "not") { (at + 1, "!=") } else { (at, "==") };
        return Fix::NOTHING
            .replace(tokens.spanning(at, last), ours)
            .because(format!("write `{ours}`"));
    }
    if tokens.is(at, "choose") && !tokens.is_defined("choose") {
        let operands = operands_of(tokens, at, Operator::Mul)?;
        return tokens.as_call_of("binomial", (operands[0].0, operands[1].1), &operands);
    }
    let (word, like, template) = INFIXES.iter().find(|(word, ..)| tokens.is(at, word))?;
    let operands = operands_of(tokens, at, *like).filter(|_| !tokens.is_defined(word))?;
    tokens.translated((operands[0].0, operands[1].1), template, &operands)
}

/// The operands of the token at `at`, which binds as `operator` does.
fn operands_of(tokens: &Tokens<'_>, at: Index, operator: Operator) -> Option<[Piece; 2]> {
    let first = tokens.operand_to(at - 1, tokens.level(operator))?;
    Some([(first, at - 1), (at + 1, tokens.right_operand(at, operator)?)])
}

/// `1 < x and < 3`, at the comparison that lacks its left side.
pub(super) fn elided_operand(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    const COMPARISONS: &str = "< <= > >= ≤ ≥ = == != <> ≠";
    if !tokens.is(at, COMPARISONS) || !tokens.is(at - 1, "and or && || & |") {
        return None;
    }
    let above_comparisons = tokens.level(Operator::Shl);
    let right = (tokens.operand_to(at - 2, above_comparisons)?, at - 2);
    let left = (tokens.operand_to(right.0 - 2, above_comparisons)?, right.0 - 2);
    let has_variable =
        |(first, last): &Piece| (*first..=*last).any(|at| tokens.is_defined(tokens.text(at)));
    let help = "write both sides of each comparison";
    // With a variable on both sides, nothing shows which is compared again.
    let subject = match [left, right].map_each(|side| has_variable(&side)) {
        [true, false] => left,
        [false, true] => right,
        _ => return Guess::advice(help),
    };
    if !tokens.is(right.0 - 1, COMPARISONS) || tokens.has_effect(subject) {
        return Guess::advice(help);
    }
    let text = &tokens.source[tokens.spanning(subject.0, subject.1).range()];
    let start = tokens.span(at).start;
    Fix::NOTHING.insert(start, tokens.apart(start, &format!("{text} "))).because(help)
}

/// `a // b`, at the token after the comment.
pub(super) fn floor_division(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let (before, after) = tokens.source.split_at(tokens.span(at - 1).end as usize);
    let divided = [before, &after.replacen("//", "/ ", 1)].concat();
    let tokens = Tokens::new(&divided, tokens.settings, tokens.names);
    let [dividend @ (first, _), divisor @ (_, last)] = operands_of(&tokens, at, Operator::Div)?;
    let slash = tokens.span(at).start;
    let division = Fix::NOTHING.replace(Span::new(slash, slash + 2), "/");
    // Julia writes a fraction so. No one floors a constant to zero, and Python has no `^` for a power.
    let unsigned = (first + Index::from(tokens.is(first, "- −")), at - 1);
    if let [Some(above), Some(below)] = [unsigned, divisor].map_each(|it| tokens.whole_number(it)) {
        let is_exponent = tokens.is(first - 1, "(") && tokens.is(first - 2, "^");
        if above < below && unsigned == dividend || is_exponent {
            return division.because("write a fraction with one `/`");
        }
    }
    let whole = tokens.spanning(first, last);
    if tokens.whole_number(divisor).is_some() {
        return division.wrap(whole, tokens.apart(whole.start, "floor("), ")").guess();
    } else if tokens.has_effect(dividend) || tokens.has_effect(divisor) {
        return None;
    }
    // A quotient may be rounded up to a whole number: Python's `1 // 0.1` is 9.
    let [a, b] = [dividend, divisor]
        .map_each(|(first, last)| &divided[tokens.spanning(first, last).range()]);
    let remainder = format!(" - floormod({a}{} {b}))", tokens.settings.list_separator);
    division
        .wrap(whole, tokens.apart(whole.start, "round(("), ")")
        .insert(tokens.span(at - 1).end, remainder)
        .guess()
}

/// `!x`, `~x`, `¬x`, `∛x`
pub(super) fn negation(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let (template, help) = match tokens.text(at) {
        "!" | "~" | "¬" if !tokens.ends_operand(at - 1) => ("not($1)", "write `not(x)` to negate"),
        "∛" => ("cbrt($1)", "write `cbrt(x)`"),
        "∜" => ("root($1, 4)", "write `root(x, 4)`"),
        _ => return None,
    };
    let last = tokens.operand_from(at + 1, Level::LooseSign)?;
    tokens.rewrite(Fix::NOTHING, (at, last), template, &[tokens.bare((at + 1, last))]).because(help)
}

/// `n!`, `30°`
pub(super) fn postfix(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let template = match tokens.text(at) {
        // A double factorial is something else.
        "!" if !tokens.is(at + 1, "!") && !tokens.is(at - 1, "!") => None,
        "°" => Some(tokens.degree_template()),
        "‰" => Some("(#1 / 1000)"),
        _ => return None,
    };
    let first = tokens.operand_to(at - 1, Level::Operand)?;
    let operand = [tokens.bare((first, at - 1))];
    match template {
        Some(template) => tokens.rewrite(Fix::NOTHING, (first, at), template, &operand).guess(),
        None => tokens.as_call_of("factorial", (first, at), &operand)?.fix?.guess(),
    }
}

/// `10%`
pub(super) fn percentage(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    // R has `%%` and `%/%`.
    let is_remainder = tokens.starts_operand(at + 1)
        && (tokens.touches(at + 1) || !tokens.touches(at))
        || tokens.is(at + 1, "%")
        || tokens.is(at + 1, "/") && tokens.is(at + 2, "%");
    let first = tokens
        .operand_to(at - 1, Level::Operand)
        .filter(|_| tokens.is(at, "%") && !is_remainder)?;
    let last = if tokens.is(at + 1, "of") { at + 1 } else { at };
    let template = if last > at { "(#1 / 100) *" } else { "(#1 / 100)" };
    tokens.rewrite(Fix::NOTHING, (first, last), template, &[(first, at - 1)]).guess()
}

/// `|x|`, with all the other bars of its statement.
pub(super) fn bars(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    if !tokens.is(at, "| ||") {
        return None;
    }
    let first = (0..at).rfind(|other| tokens.is(*other, ";")).map_or(0, |semicolon| semicolon + 1);
    // For each open bar, how many brackets are open around it, and what closes it.
    let (mut open, mut depth, mut fix, mut follows_operand) = (Vec::new(), 0, Fix::NOTHING, false);
    for at in (first..tokens.len()).take_while(|at| !tokens.is(*at, ";")) {
        match tokens.kind(at) {
            TokenKind::Open(_) => depth += 1,
            TokenKind::Close(_) => depth -= 1,
            _ => {}
        }
        let is_or = follows_operand
            && open.last().is_none_or(|(inner, _)| *inner != depth)
            && tokens.is(at, "||");
        if !tokens.is(at, "| ||") || is_or {
            follows_operand = tokens.ends_operand(at);
            continue;
        }
        let mut text = alloc::string::String::new();
        for _ in 0..tokens.text(at).len() {
            let closed = open.pop_if(|(inner, _)| follows_operand && *inner == depth);
            let is_argument = text.is_empty() && tokens.function(tokens.text(at - 1)).is_some();
            text += match closed {
                Some((_, closer)) => closer,
                None if is_argument => "(abs(",
                None if follows_operand => "*abs(",
                None => "abs(",
            };
            open.extend(closed.is_none().then_some((depth, if is_argument { "))" } else { ")" })));
            follows_operand = closed.is_some();
        }
        // After a blank, a product needs no sign.
        let text = if tokens.touches(at) { &text } else { text.trim_start_matches('*') };
        fix = fix.replace(tokens.span(at), text);
    }
    fix.because("write `abs(x)` for an absolute value").filter(|_| open.is_empty())
}

/// `x/2pi` and `e^2x`, at the first token of the divisor or the exponent.
pub(super) fn tight_product(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let is_spaced = !tokens.touches(at) && tokens.is(at - 1, "/ ÷");
    let last = tokens.factors_from(at, |next| is_spaced || tokens.touches(next))?;
    Fix::NOTHING.wrap(tokens.spanning(at, last), "(", ")").guess()
}
