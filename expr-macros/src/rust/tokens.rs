//! The tokens of a formula that may have Rust in it, with its brackets paired.

use std::ops::Range;

use expr_core::collections::CollectVec;
use expr_core::report::Span;
use expr_core::settings::Settings;
use expr_core::syntax::{Bracket, Flaw, Lexer, Operator, Token, TokenKind};

/// All the tokens. Any position past the last holds the end.
pub struct Tokens<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    /// For an opening bracket, the position after the one that closes it. Otherwise the next one.
    ends: Vec<usize>,
    /// Whether the dialect has `var`, `if` and the rest.
    pub has_statements: bool,
}

impl<'a> Tokens<'a> {
    /// Cuts up the text from `start` on.
    pub fn new(text: &'a str, start: u32, settings: &Settings) -> Self {
        let lexer = Lexer::new(text, settings);
        let (mut tokens, mut ends, mut open) = (Vec::new(), Vec::new(), Vec::new());
        let mut token = lexer.token_at(start);
        loop {
            ends.push(tokens.len() + 1);
            match token.kind {
                TokenKind::End => break,
                TokenKind::Open(_) => open.push(tokens.len()),
                TokenKind::Close(_) => open.pop().into_iter().for_each(|at| ends[at] = ends.len()),
                TokenKind::Invalid(Flaw::Stray) => {
                    token.span.end += rust_string_rest(&text[token.span.start as usize..]);
                }
                _ => {}
            }
            tokens.push(token);
            token = lexer.token_at(token.span.end);
        }
        tokens.push(token);
        let has_statements = expr_core::syntax::has_statements(settings.dialect);
        Self { text, tokens, ends, has_statements }
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.tokens.len() - 1
    }

    /// The token at a position.
    pub fn get(&self, at: usize) -> Token {
        self.tokens[if at < self.tokens.len() { at } else { self.len() }]
    }

    /// What a token is.
    pub fn kind(&self, at: usize) -> TokenKind {
        self.get(at).kind
    }

    /// Makes it another kind of token.
    pub fn set_kind(&mut self, at: usize, kind: TokenKind) {
        self.tokens[at].kind = kind;
    }

    /// Takes bytes off its end.
    pub fn shorten(&mut self, at: usize, bytes: usize) {
        self.tokens[at].span.end -= bytes as u32;
    }

    /// Where it is.
    pub fn span(&self, at: usize) -> Span {
        self.get(at).span
    }

    /// How it is written.
    pub fn text(&self, at: usize) -> &'a str {
        &self.text[self.span(at).range()]
    }

    /// Where the tokens from `first` up to `end` are.
    pub fn between(&self, first: usize, end: usize) -> Span {
        self.span(first).to(self.span(end - 1))
    }

    /// The position after a token, or after the group that it opens.
    pub fn after(&self, at: usize) -> usize {
        self.ends.get(at).copied().unwrap_or(at + 1)
    }

    /// Whether a group that is closed starts here.
    pub fn is_group(&self, at: usize, bracket: Bracket) -> bool {
        self.kind(at) == TokenKind::Open(bracket)
            && self.kind(self.after(at) - 1) == TokenKind::Close(bracket)
    }

    /// The positions from `at` to the end of its group, without what is in inner ones.
    pub fn siblings(&self, at: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(at), |at| Some(self.after(*at)))
            .take_while(|at| !matches!(self.kind(*at), TokenKind::Close(_) | TokenKind::End))
    }

    /// The positions of the tokens that end within a span.
    pub fn within(&self, span: Span) -> Range<usize> {
        let after = |offset: u32| {
            self.tokens[..self.len()].partition_point(|token| token.span.end <= offset)
        };
        after(span.start)..after(span.end)
    }

    /// The bracket that the one here closes.
    pub fn opener(&self, closer: usize) -> usize {
        (0..closer).rfind(|at| self.after(*at) == closer + 1).unwrap_or(closer)
    }

    /// The items between the separators of a group.
    pub fn items(&self, open: usize) -> Vec<Range<usize>> {
        let separators =
            self.siblings(open + 1).filter(|at| self.kind(*at) == TokenKind::Separator);
        let mut start = open + 1;
        let items = separators
            .chain([self.after(open) - 1])
            .map(|end| std::mem::replace(&mut start, end + 1)..end);
        items.filter(|item| !item.is_empty()).collect_vec()
    }

    /// The position after the square brackets that start here, if any do.
    pub fn after_indices(&self, mut at: usize) -> usize {
        while self.is_group(at, Bracket::Square) {
            at = self.after(at);
        }
        at
    }

    /// Whether `[]` starts here.
    pub fn is_empty_square(&self, at: usize) -> bool {
        self.is_group(at, Bracket::Square) && self.after(at) == at + 2
    }

    /// Whether it is an assignment, or the `=` that is one in Rust.
    pub fn assigns(&self, at: usize) -> bool {
        self.text(at) == "="
            || matches!(self.kind(at), TokenKind::Operator(operator) if operator.assigns())
    }

    /// Whether nothing comes between this token and the one before it.
    pub fn touches(&self, at: usize) -> bool {
        at > 0 && self.span(at - 1).end == self.span(at).start
    }

    /// Whether it could be one of Rust's names, or several with dots. It may be our keyword.
    pub fn is_name(&self, at: usize) -> bool {
        self.text(at).starts_with(|first: char| first.is_alphabetic() || first == '_')
    }

    /// Whether `::` starts here.
    pub fn is_path_separator(&self, at: usize) -> bool {
        matches!((self.kind(at), self.kind(at + 1)), (TokenKind::Colon, TokenKind::Colon))
            && self.touches(at + 1)
    }

    /// Whether it is `..` or `..=`.
    pub fn is_range(&self, at: usize) -> bool {
        matches!(self.kind(at), TokenKind::Range { .. })
    }

    /// Whether an operand of a formula could start here, other than with a sign.
    pub fn starts_operand(&self, at: usize) -> bool {
        use TokenKind::{Bang, Keyword, MultiSwitch, Name, Number, Open, Root, String, Tilde};
        matches!(
            self.kind(at),
            Name | Number | String | Keyword(_) | Open(_) | Root | Tilde | Bang | MultiSwitch
        )
    }

    /// The position after the `<...>` that starts here.
    pub fn after_generics(&self, at: usize) -> Option<usize> {
        let mut depth = 0;
        (self.text(at) == "<").then_some(())?;
        let closer = self.siblings(at).find(|at| {
            if let TokenKind::Operator(
                Operator::Lt | Operator::Gt | Operator::Shl | Operator::Shr,
            ) = self.kind(*at)
            {
                let symbol = self.text(*at);
                depth += symbol.len() as i32 * if symbol.starts_with('<') { 1 } else { -1 };
            }
            depth <= 0
        });
        Some(closer? + 1)
    }

    /// The position after the `::name` and `::<T>` parts that start here, if any do.
    pub fn after_segments(&self, mut at: usize) -> usize {
        while self.is_path_separator(at) {
            match self.after_generics(at + 2) {
                Some(end) => at = end,
                None if self.is_name(at + 2) => at += 3,
                None => break,
            }
        }
        at
    }
}

/// The bytes after the first of the Rust string that `text` starts with, if it does.
fn rust_string_rest(text: &str) -> u32 {
    let mut is_escaped = false;
    let closer = text.strip_prefix('"').and_then(|inside| {
        inside.find(|c: char| {
            let is_closer = c == '"' && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            is_closer
        })
    });
    closer.map_or(0, |at| at as u32 + 1)
}
