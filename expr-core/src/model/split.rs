//! Finding where each definition starts and ends.

use alloc::vec::Vec;

use super::entry::{Definition, Entry};
use crate::report::{Span, is_line_break};
use crate::settings::{Feature, Settings};
use crate::syntax::{Flaw, Keyword, Lexer, TokenKind};

/// A line with tokens. A line break inside a comment does not end it.
struct Line {
    /// With the line break.
    bytes: Span,
    /// From the first token to the last.
    tokens: Span,
    ends_in_operator: bool,
    /// The last line that closes a bracket which this one opens.
    reach: usize,
    /// Whether it opens a bracket that nothing closes.
    is_unclosed: bool,
}

/// The entries of a text, which together have all of its bytes.
///
/// A bracket that is never closed takes only the lines up to the next that starts as a definition
/// does, so that the rest of the model still works.
pub(super) fn split(text: &str, settings: &Settings) -> Vec<Entry> {
    let lines = lines(text, settings);
    let (mut entries, mut done, mut next) = (Vec::with_capacity(lines.len()), 0, 0);
    while let Some(first) = lines.get(next) {
        let (mut last, mut reach, mut is_unclosed) = (first, 0, false);
        loop {
            (reach, is_unclosed) = (reach.max(last.reach), is_unclosed || last.is_unclosed);
            next += 1;
            let goes_on = |line: &&Line| match is_unclosed {
                _ if next <= reach => true,
                true => Definition::read(text, line.tokens, settings).is_none(),
                false => last.ends_in_operator,
            };
            let Some(line) = lines.get(next).filter(goes_on) else { break };
            last = line;
        }
        let (start, end) = (first.bytes.start, last.bytes.end);
        entries.extend((done < start).then(|| Entry::blank(&text[done as usize..start as usize])));
        let tokens = Span::new(first.tokens.start - start, last.tokens.end - start);
        let entry = Entry::new(&text[start as usize..end as usize], tokens, settings);
        let is_unfinished = next == lines.len() && last.ends_in_operator;
        entries.push(Entry { is_unfinished, ..entry });
        done = end;
    }
    let rest = &text[done as usize..];
    entries.extend((!rest.is_empty()).then(|| Entry::blank(rest)));
    entries
}

/// Each line is cut into tokens by itself, so that a stray `'` or `/*` spoils only its own.
fn lines(text: &str, settings: &Settings) -> Vec<Line> {
    // Comments around the bodies are the model's own, so every dialect has them.
    let has_comments = settings.allows(&[Feature::Comments], |_| false);
    let (mut lines, mut open, mut start) = (Vec::<Line>::new(), Vec::new(), 0);
    let last_closer = text.rfind("*/");
    while start < text.len() {
        let (mut at, mut end) = (start, line_end(text, start));
        let (mut tokens, mut ends_in_operator) = (None::<Span>, false);
        loop {
            let token = Lexer::new(&text[..end], settings).token_at(at as u32);
            at = token.span.end as usize;
            match token.kind {
                TokenKind::End => break,
                TokenKind::Invalid(Flaw::Comment) if has_comments => continue,
                TokenKind::Invalid(Flaw::OpenComment) if last_closer >= Some(end) => {
                    let closer = end + text[end..].find("*/").unwrap_or(0);
                    (at, end) = (token.span.start as usize, line_end(text, closer));
                    continue;
                }
                TokenKind::Open(_) => open.push(lines.len()),
                TokenKind::Close(_) => {
                    let number = lines.len();
                    if let Some(opener) = open.pop().and_then(|line| lines.get_mut(line)) {
                        opener.reach = number;
                    }
                }
                _ => {}
            }
            tokens = Some(tokens.map_or(token.span, |span| span.to(token.span)));
            ends_in_operator = needs_more(token.kind);
        }
        let line_break = match &text[end..] {
            rest if rest.starts_with("\r\n") => 2,
            rest => rest.chars().next().map_or(0, char::len_utf8),
        };
        let bytes = Span::new(start as u32, (end + line_break) as u32);
        let line = |tokens| Line { bytes, tokens, ends_in_operator, reach: 0, is_unclosed: false };
        lines.extend(tokens.map(line));
        start = end + line_break;
    }
    open.into_iter().for_each(|line| lines[line].is_unclosed = true);
    lines
}

fn line_end(text: &str, from: usize) -> usize {
    text[from..].find(is_line_break).map_or(text.len(), |len| from + len)
}

/// Whether no formula can end in this token.
fn needs_more(kind: TokenKind) -> bool {
    use TokenKind::*;
    matches!(
        kind,
        Operator(_) | Question | Colon | Root | Range { .. } | Keyword(self::Keyword::Else)
    )
}
