//! Simple LaTeX.

use alloc::format;
use alloc::vec::Vec;

use super::guess::Guess;
use super::template::{Piece, arity};
use super::tokens::{Index, Tokens};
use crate::builtins::foreign::{Answer, LATEX};
use crate::collections::CollectVec;
use crate::report::{Fix, Span};
use crate::syntax::{Level, TokenKind};

/// Every command of the source at once, since they nest.
pub(super) fn commands(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    const MOST_COMMANDS: usize = 500;
    let help = "LaTeX is not read: write it as plain text";
    if tokens.text(at).starts_with('$') {
        let last = tokens.len() - 1;
        let (start, end) = (tokens.span(0).start, tokens.span(last).end);
        let text = &tokens.source[start as usize..end as usize];
        let dollars = (text.len() - text.trim_start_matches('$').len()) as u32;
        let fix = Fix::NOTHING.replace(Span::new(start, start + dollars), "");
        return fix
            .replace(Span::new(end - dollars, end), "")
            .because(help)
            .filter(|_| at == 0 && tokens.is(last, "$"));
    }
    let is_command = |at: &Index| tokens.is(*at, "\\") && tokens.kind(*at) != TokenKind::Separator;
    let mut starts = (0..tokens.len()).filter(is_command).take(MOST_COMMANDS);
    // MATLAB's `a \ b` is none.
    let first = Some(Fix::NOTHING).filter(|_| is_command(&at) && tokens.touches(at + 1))?;
    starts.try_fold(first, |fix, at| command(tokens, at, fix))?.because(help)
}

/// Adds the edits for the command whose backslash is at `at`.
fn command(tokens: &Tokens<'_>, at: Index, fix: Fix) -> Option<Fix> {
    let backslash = tokens.span(at);
    let rest = &tokens.source[backslash.end as usize..];
    let letters = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
    let name = rest.get(..letters.max(1))?;
    let span = Span::new(backslash.start, backslash.end + name.len() as u32);
    let after = &rest[name.len()..];
    let replace =
        |fix: Fix, span: Span, text: &str| Some(fix.replace(span, tokens.apart(span.start, text)));
    let group = |opener: Index| -> Option<Piece> {
        let closer = tokens
            .partner(opener)
            .filter(|closer| tokens.is(opener, "{ [") && *closer > opener + 1)?;
        Some((opener + 1, closer - 1))
    };
    let with_groups = |fix: Fix, template: &str| {
        let groups = core::iter::successors(group(at + 2), |(_, last)| group(last + 2));
        let groups: Vec<Piece> = groups.take(arity(template)).collect_vec();
        let (_, last) = *groups.get(arity(template) - 1)?;
        Some(tokens.rewrite(fix, (at, last + 1), template, &groups))
    };
    let row = LATEX.iter().find(|(names, _)| names.split(' ').any(|known| known == name));
    match (name, after.as_bytes(), row) {
        ("left", [b'|', ..], _) => replace(fix, Span::new(span.start, span.end + 1), "abs("),
        ("right", [b'|', ..], _) => replace(fix, Span::new(span.start, span.end + 1), ")"),
        ("binom" | "dbinom" | "tbinom", ..) => {
            let above = group(at + 2).filter(|above| !tokens.has_effect(*above))?;
            let operands = [above, group(above.1 + 2)?];
            let Answer::Write(template) = tokens.answer_for("binomial", &operands)? else {
                return None;
            };
            Some(tokens.rewrite(fix, (at, operands[1].1 + 1), template, &operands))
        }
        ("degree", ..) => degrees(tokens, at, at + 1, fix),
        ("circ", ..) if tokens.is(at - 1, "^") => degrees(tokens, at - 1, at + 1, fix),
        ("circ", ..) if tokens.is(at - 2, "^") => degrees(tokens, at - 2, at + 2, fix),
        ("bmod", ..) => Some(fix.replace(Span::new(span.start, span.start + 2), " ")),
        ("frac", [above @ b'0'..=b'9', below @ b'0'..=b'9', ..], _) => {
            let fraction = format!("({} / {})", above - b'0', below - b'0');
            replace(fix, Span::new(span.start, span.end + 2), &fraction)
        }
        // The degree comes first, and what is under the root may have commands of its own.
        ("sqrt", [b'[', ..], _) => {
            let degree = group(at + 2)?;
            let (_, last) = group(degree.1 + 2)?;
            let closing = format!(
                "{} {})",
                tokens.settings.list_separator,
                &tokens.source[tokens.spanning(degree.0, degree.1).range()]
            );
            replace(
                fix.replace(tokens.span(last + 1), closing),
                tokens.spanning(at, degree.1 + 2),
                "root(",
            )
        }
        (_, _, Some((_, template))) if arity(template) > 0 => with_groups(fix, template),
        (_, _, Some((_, text))) => replace(fix, span, text),
        (_, [b'{', ..], None) if tokens.function(name).is_some() => {
            with_groups(fix, &format!("{name}($1)"))
        }
        (_, [b'0'..=b'9', ..], None) => Some(fix.replace(backslash, " ").insert(span.end, " ")),
        // The name is left alone, for what is wrong with it to be its own mistake.
        _ => {
            let follows_word = tokens.apart(backslash.start, "a").len() > 1;
            Some(fix.replace(backslash, if follows_word { " " } else { "" }))
        }
    }
}

/// Adds the edits for a degree sign that is written as the tokens from `first` to `last`.
fn degrees(tokens: &Tokens<'_>, first: Index, last: Index, fix: Fix) -> Option<Fix> {
    let start = tokens.operand_to(first - 1, Level::Operand)?;
    Some(tokens.rewrite(fix, (start, last), tokens.degree_template(), &[(start, first - 1)]))
}
