//! Cutting the source into tokens.

use super::literal::is_broken_escape;
use super::{Bracket, Flaw, Grammar, Operator, Token, TokenKind};
use crate::report::{Span, is_invisible, is_line_break};
use crate::settings::{Feature, Settings};

/// Gives the token at any offset. It keeps no state, so the parser can look ahead and go back.
#[derive(Clone, Copy, Debug)]
pub struct Lexer<'a> {
    source: &'a str,
    grammar: &'static Grammar,
    decimal_separator: u8,
    list_separator: u8,
    comments: bool,
}

impl<'a> Lexer<'a> {
    /// A lexer for a source of less than 4 GiB, with settings that are valid.
    #[inline]
    pub fn new(source: &'a str, settings: &Settings) -> Self {
        let grammar = Grammar::of(settings.dialect);
        Self {
            source,
            grammar,
            decimal_separator: settings.decimal_separator as u8,
            list_separator: settings.list_separator as u8,
            comments: grammar.comments && settings.allows(&[Feature::Comments], |_| false),
        }
    }

    /// The first token at or after `offset`.
    pub fn token_at(&self, offset: u32) -> Token {
        let mut start = offset as usize;
        loop {
            let (kind, end) = self.scan(start);
            match kind {
                Some(kind) => return Token { kind, span: Span::new(start as u32, end as u32) },
                None => start = end,
            }
        }
    }

    /// All tokens, without the end.
    pub fn tokens(self) -> impl Iterator<Item = Token> {
        core::iter::successors(Some(self.token_at(0)), move |token| {
            Some(self.token_at(token.span.end))
        })
        .take_while(|token| token.kind != TokenKind::End)
    }

    #[inline]
    fn byte(&self, at: usize) -> u8 {
        self.source.as_bytes().get(at).copied().unwrap_or(0)
    }

    fn char_at(&self, at: usize) -> char {
        self.source[at..].chars().next().unwrap_or('\0')
    }

    /// The token that starts at `at`, or none for blanks and comments, and where it ends.
    #[inline]
    fn scan(&self, at: usize) -> (Option<TokenKind>, usize) {
        use TokenKind::*;
        let Some(&byte) = self.source.as_bytes().get(at) else { return (Some(End), at) };
        let single = |kind: TokenKind| (kind, at + 1);
        let (kind, end) = match byte {
            b' ' | 0x08..=0x0D => return (None, at + 1),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => self.word(at, at + 1),
            b'0'..=b'9' => self.number(at),
            b'(' => single(Open(Bracket::Round)),
            b')' => single(Close(Bracket::Round)),
            b'/' if matches!(self.byte(at + 1), b'/' | b'*') => return self.comment(at),
            b'#' => return self.comment(at),
            b'+' | b'-' | b'*' | b'/' | b'%' | b'^' | b'<' | b'>' | b'=' | b'!' | b':' | b'&'
            | b'|' => self.operator(byte, at + 1),
            b'[' => match self.joined(at + 1, b'*').and_then(|end| self.joined(end, b']')) {
                Some(end) => (MultiSwitch, end),
                None => single(Open(Bracket::Square)),
            },
            b']' => single(Close(Bracket::Square)),
            b'{' => single(Open(Bracket::Curly)),
            b'}' => single(Close(Bracket::Curly)),
            _ if byte == self.list_separator => single(Separator),
            _ if byte == self.decimal_separator && self.byte(at + 1).is_ascii_digit() => {
                self.number(at)
            }
            b';' => single(Semicolon),
            b'?' => single(Question),
            b'~' => single(Tilde),
            b'\'' => self.string(at + 1, '\''),
            b'$' if self.byte(at + 1).is_ascii_alphabetic() => self.word(at, at + 2),
            0x80.. => return self.beyond_ascii(at),
            _ => single(Invalid(Flaw::Stray)),
        };
        (Some(kind), end)
    }

    #[cold]
    fn beyond_ascii(&self, at: usize) -> (Option<TokenKind>, usize) {
        let c = self.char_at(at);
        let end = at + c.len_utf8();
        let (kind, end) = match c {
            _ if c.is_whitespace() || is_invisible(c) => return (None, end),
            '−' | '–' => self.operator(b'-', end),
            '×' | '·' | '⋅' => self.with_assignment(Operator::Mul, Operator::MulAssign, end),
            '÷' => self.operator(b'/', end),
            '≤' => (TokenKind::Operator(Operator::Le), end),
            '≥' => (TokenKind::Operator(Operator::Ge), end),
            '≠' => (TokenKind::Operator(Operator::Ne), end),
            '‘' => self.string(end, '’'),
            // `2πr` is a product, but `πλάτος` is a name.
            'π' if self.byte(end).is_ascii_alphabetic() => (TokenKind::Name, end),
            _ if is_raised_digit(c)
                || matches!(c, '⁻' | '⁺') && is_raised_digit(self.char_at(end)) =>
            {
                let digits = self.source[end..].trim_start_matches(is_raised_digit);
                (TokenKind::Superscript, self.source.len() - digits.len())
            }
            _ if unicode_ident::is_xid_start(c) => self.word(at, end),
            _ => (TokenKind::Invalid(Flaw::Stray), end),
        };
        (Some(kind), end)
    }

    #[inline]
    fn word(&self, start: usize, mut end: usize) -> (TokenKind, usize) {
        loop {
            let dot = usize::from(self.byte(end) == b'.');
            match self.letter_len(end + dot) {
                0 => break,
                len => end += dot + len,
            }
        }
        let has_keywords = self.grammar.statements && end - start > 1;
        (
            if has_keywords {
                TokenKind::of_word(&self.source[start..end])
            } else {
                TokenKind::Name
            },
            end,
        )
    }

    /// The bytes of the character at `at` if it can continue a name, else 0.
    #[inline]
    fn letter_len(&self, at: usize) -> usize {
        let byte = self.byte(at);
        if byte.is_ascii() {
            return usize::from(byte.is_ascii_alphanumeric() || byte == b'_');
        }
        let c = self.char_at(at);
        let continues = unicode_ident::is_xid_continue(c) && c != '·' && !is_invisible(c);
        if continues { c.len_utf8() } else { 0 }
    }

    fn number(&self, start: usize) -> (TokenKind, usize) {
        let digits = |mut at: usize| {
            while self.byte(at).is_ascii_digit() {
                at += 1;
            }
            at
        };
        let mut end = digits(start);
        // `1,` ends in no separator that `f(1, 2)` could hide behind.
        if self.byte(end) == self.decimal_separator
            && (self.byte(end) == b'.' || digits(end + 1) > end + 1)
        {
            end = digits(end + 1);
        }
        if matches!(self.byte(end), b'e' | b'E') {
            let sign = self.char_at(end + 1);
            let first = end
                + 1
                + if matches!(sign, '+' | '-' | '−' | '–') { sign.len_utf8() } else { 0 };
            if digits(first) > first {
                end = digits(first);
            }
        }
        let well_formed = end;
        while self.byte(end) == b'.'
            || (self.byte(end) == self.decimal_separator || self.byte(end) == b'_')
                && digits(end + 1) > end + 1
        {
            end = digits(end + 1);
        }
        (if end == well_formed { TokenKind::Number } else { TokenKind::Invalid(Flaw::Number) }, end)
    }

    fn string(&self, start: usize, quote: char) -> (TokenKind, usize) {
        let (mut characters, mut kind) = (self.source[start..].char_indices(), TokenKind::String);
        while let Some((offset, c)) = characters.next() {
            if c == quote {
                return (kind, start + offset + c.len_utf8());
            } else if c == '\\' {
                if is_broken_escape(characters.as_str()) {
                    kind = TokenKind::Invalid(Flaw::Escape);
                }
                characters.next();
            }
        }
        (TokenKind::Invalid(Flaw::OpenString), self.source.len())
    }

    #[cold]
    fn comment(&self, start: usize) -> (Option<TokenKind>, usize) {
        let rest = &self.source[start..];
        let len = match rest.strip_prefix("/*") {
            Some(inside) => match inside.find("*/") {
                Some(len) => len + 4,
                None => return (Some(TokenKind::Invalid(Flaw::OpenComment)), self.source.len()),
            },
            None => rest.find(is_line_break).unwrap_or(rest.len()),
        };
        let allowed = self.comments && (self.grammar.statements || !rest.starts_with('#'));
        ((!allowed).then_some(TokenKind::Invalid(Flaw::Comment)), start + len)
    }

    /// The operator that starts with `first`, which ends at `end`.
    #[inline]
    fn operator(&self, first: u8, end: usize) -> (TokenKind, usize) {
        use Operator::*;
        let doubled = |single: Operator, double: Operator| match self.byte(end) == first {
            true => (TokenKind::Operator(double), end + 1),
            false => (TokenKind::Operator(single), end),
        };
        let with_equals = |alone: TokenKind, operator: Operator| match self.joined(end, b'=') {
            Some(end) => (TokenKind::Operator(operator), end),
            None => (alone, end),
        };
        match first {
            b'+' => self.with_assignment(Add, AddAssign, end),
            b'-' => self.with_assignment(Sub, SubAssign, end),
            b'*' if self.byte(end) == b'*' => (TokenKind::Operator(Pow), end + 1),
            b'*' => self.with_assignment(Mul, MulAssign, end),
            b'/' => self.with_assignment(Div, DivAssign, end),
            b'%' => self.with_assignment(Rem, RemAssign, end),
            b'^' => (TokenKind::Operator(Pow), end),
            b'&' => doubled(Ampersand, Ampersand),
            b'|' => doubled(Bar, Bar),
            b'=' => with_equals(TokenKind::Operator(Eq), Eq),
            b'!' => with_equals(TokenKind::Bang, Ne),
            b':' => with_equals(TokenKind::Colon, Assign),
            b'>' if self.byte(end) == b'>' => doubled(Gt, Shr),
            b'>' => with_equals(TokenKind::Operator(Gt), Ge),
            _ => match (self.joined(end, b'='), self.joined(end, b'>')) {
                (Some(end), _) => match self.joined(end, b'>') {
                    Some(end) => (TokenKind::Operator(Swap), end),
                    None => (TokenKind::Operator(Le), end),
                },
                (_, Some(end)) => (TokenKind::Operator(Ne), end),
                _ => doubled(Lt, Shl),
            },
        }
    }

    #[inline]
    fn with_assignment(
        &self,
        plain: Operator,
        assigning: Operator,
        end: usize,
    ) -> (TokenKind, usize) {
        match self.joined(end, b'=') {
            Some(end) => (TokenKind::Operator(assigning), end),
            None => (TokenKind::Operator(plain), end),
        }
    }

    /// The end of `wanted` if it comes next. ExprTk allows blanks before it, as in `x > = 1`.
    #[inline]
    fn joined(&self, mut at: usize, wanted: u8) -> Option<usize> {
        while self.byte(at).is_ascii_whitespace() && self.grammar.statements {
            at += 1;
        }
        (self.byte(at) == wanted).then_some(at + 1)
    }
}

fn is_raised_digit(c: char) -> bool {
    super::literal::RAISED_DIGITS.contains(&c)
}
