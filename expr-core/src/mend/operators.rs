//! Operators that other notations have.

use alloc::format;
use alloc::vec::Vec;

use super::rules::Guess;
use super::tokens::{Index, Tokens};
use crate::builtins::foreign::{INFIXES, SPELLINGS};
use crate::report::{Fix, Span};
use crate::syntax::{Level, TokenKind};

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
    let (word, level, template) = INFIXES.iter().find(|(word, ..)| tokens.is(at, word))?;
    let shown = template.replace("$1", "a").replace("$2", "b");
    as_function(tokens, at, *level, template)
        .filter(|_| !tokens.is_defined(word))?
        .because(format!("write `{shown}`"))
}

fn as_function(tokens: &Tokens<'_>, at: Index, level: Level, template: &str) -> Option<Fix> {
    let tighter = if level == Level::Product { Level::LooseSign } else { Level::Sum };
    let (first, last) = (tokens.operand_to(at - 1, level)?, tokens.operand_from(at + 1, tighter)?);
    Some(tokens.rewrite(Fix::NOTHING, (first, last), template, &[(first, at - 1), (at + 1, last)]))
}

/// `a // b`, at the token after the comment.
pub(super) fn floor_division(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let (before, after) = tokens.source.split_at(tokens.span(at - 1).end as usize);
    let divided = [before, &after.replacen("//", "/ ", 1)].concat();
    let tokens = Tokens::new(&divided, tokens.settings, tokens.names);
    let (first, last) = (
        tokens.operand_to(at - 1, Level::Product)?,
        tokens.operand_from(at + 1, Level::LooseSign)?,
    );
    let slash = tokens.span(at).start;
    let whole = tokens.spanning(first, last);
    Fix::NOTHING
        .wrap(whole, tokens.apart(whole.start, "floor("), ")")
        .replace(Span::new(slash, slash + 2), "/")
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
        "!" if !tokens.is(at + 1, "!") && !tokens.is(at - 1, "!") => "fact($1)",
        "°" => tokens.degree_template(),
        "‰" => "(#1 / 1000)",
        _ => return None,
    };
    let first = tokens.operand_to(at - 1, Level::Operand)?;
    tokens.rewrite(Fix::NOTHING, (first, at), template, &[tokens.bare((first, at - 1))]).guess()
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
