//! Replacing tokens, so that none runs into its neighbour.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::Dialect;
use crate::collections::CollectVec;
use crate::parse::check_name;
use crate::report::Span;
use crate::settings::Settings;
use crate::syntax::{Lexer, Token, TokenKind};

/// A name as a formula has it: in backticks unless it is one word that is not reserved.
pub fn spelt(name: &str) -> String {
    spelt_in(name, Dialect::ExprTk)
}

pub(super) fn spelt_in(name: &str, dialect: Dialect) -> String {
    let settings = Settings { dialect: Dialect::FParser, ..Settings::DEFAULT };
    let whole = Token { kind: TokenKind::Name, span: Span::new(0, name.len() as u32) };
    let is_word = Lexer::new(name, &settings).token_at(0) == whole;
    if is_word && check_name(name, dialect, false).is_ok() {
        name.into()
    } else {
        format!("`{name}`")
    }
}

/// The text with `name` in place of the tokens at `uses`, which are in order.
///
/// The name gets backticks if it needs them, and is kept apart from its neighbours: `x` to `e1` in
/// `2x` gives `2*e1`. The text need not parse, so nothing here confirms its meaning.
pub fn replace(text: &str, uses: &[Span], name: &str, settings: &Settings) -> String {
    let written = spelt_in(name, settings.dialect);
    let edits: Vec<(Span, String)> = uses.iter().map(|span| (*span, written.clone())).collect_vec();
    Edited::new(text, &edits, settings).text
}

/// A text after some edits.
pub(super) struct Edited {
    pub(super) text: String,
    /// Where each edit is in the old text, and in the new.
    places: Vec<[Span; 2]>,
}

impl Edited {
    /// Each edit replaces one token, or goes between two. They are in order.
    pub(super) fn new(old: &str, edits: &[(Span, String)], settings: &Settings) -> Self {
        let (mut text, mut places) = (String::with_capacity(old.len()), Vec::new());
        let mut tokens = Lexer::new(old, settings).tokens().peekable();
        let (mut copied, mut previous) = (0, None::<Token>);
        for (at, (span, new)) in edits.iter().enumerate() {
            while let Some(token) = tokens.next_if(|token| token.span.end <= span.start) {
                previous = Some(token);
            }
            text += &old[copied as usize..span.start as usize];
            // Up to the next edit, which will itself keep its distance.
            let end = edits.get(at + 1).map_or(old.len(), |(next, _)| next.start as usize);
            let (start, rest) = (text.len(), &old[span.end as usize..end]);
            if let Some(before) = previous.filter(|before| before.span.end == span.start) {
                let is_edited = copied == span.start;
                let left = if is_edited { &edits[at - 1].1 } else { &old[before.span.range()] };
                text += separator(before.kind, left, new, &old[span.end as usize..], settings);
            }
            text += new;
            if span.start < span.end && runs_on(new, rest, settings) {
                text.push(' ');
            }
            places.push([*span, Span::new(start as u32, text.len() as u32)]);
            copied = span.end;
        }
        text += &old[copied as usize..];
        Self { text, places }
    }

    /// Where a part of the old text is in the new.
    pub(super) fn forward(&self, span: Span) -> Span {
        self.moved(span, 0, 1)
    }

    /// Where a part of the new text is in the old.
    pub(super) fn back(&self, span: Span) -> Span {
        self.moved(span, 1, 0)
    }

    /// A span that starts or ends inside an edit grows to cover it.
    fn moved(&self, span: Span, from: usize, to: usize) -> Span {
        let shifted = |offset: u32, inside: fn(Span) -> u32| {
            let before = self.places.partition_point(|place| place[from].start < offset);
            match before.checked_sub(1).map(|last| self.places[last]) {
                None => offset,
                Some(place) if offset < place[from].end => inside(place[to]),
                Some(place) => place[to].end + (offset - place[from].end),
            }
        };
        Span::new(shifted(span.start, |edit| edit.start), shifted(span.end, |edit| edit.end))
    }
}

/// What goes between the token `left` and the `new` text that touches it.
fn separator(
    kind: TokenKind,
    left: &str,
    new: &str,
    rest: &str,
    settings: &Settings,
) -> &'static str {
    let runs_on = runs_on(left, &format!("{new}{}", start_of(rest)), settings);
    if kind != TokenKind::Number {
        return if runs_on { " " } else { "" };
    }
    // The host's name would win, but a reader would see `1.5f` and `0x1`.
    let is_suffix = matches!(new, "f" | "F" | "l" | "L");
    let has_radix = left == "0"
        && new.strip_prefix(['x', 'X', 'b', 'B']).is_some_and(|digits| {
            !digits.is_empty() && digits.chars().all(|c| c.is_ascii_hexdigit() || c == '_')
        });
    if runs_on || is_suffix || has_radix { "*" } else { "" }
}

/// Whether the token `left` would take in some of what follows it.
fn runs_on(left: &str, rest: &str, settings: &Settings) -> bool {
    let joined = format!("{left}{}", start_of(rest));
    Lexer::new(&joined, settings).token_at(0).span.end as usize > left.len()
}

/// As much of a text as can decide where the token before it ends: `e+1` is the longest.
fn start_of(text: &str) -> &str {
    text.char_indices().nth(3).map_or(text, |(end, _)| &text[..end])
}
