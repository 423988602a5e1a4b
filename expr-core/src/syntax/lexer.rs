//! Cutting the source into tokens.

use alloc::string::String;

use super::literal::{is_broken_escape, narrow, vulgar_fraction};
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
    #[inline]
    pub fn token_at(&self, offset: u32) -> Token {
        // Round brackets are so common that it pays to spare them the call.
        let kind = match self.byte(offset as usize) {
            b'(' => TokenKind::Open(Bracket::Round),
            b')' => TokenKind::Close(Bracket::Round),
            _ => return self.other_token_at(offset),
        };
        Token { kind, span: Span::new(offset, offset + 1) }
    }

    #[inline(never)]
    fn other_token_at(&self, offset: u32) -> Token {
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

    /// The first comment from `offset` on, unless a token comes before it.
    pub(crate) fn comment_at(&self, offset: u32) -> Option<Span> {
        let is_blank = |c: char| c.is_whitespace() || c == '\x08' || is_invisible(c);
        let rest = self.source[offset as usize..].trim_start_matches(is_blank);
        let start = self.source.len() - rest.len();
        let is_comment = ["#", "//", "/*"].iter().any(|mark| rest.starts_with(mark));
        let (None, end) = self.comment(Some(start).filter(|_| is_comment)?) else { return None };
        Some(Span::new(start as u32, end as u32))
    }

    #[inline]
    fn byte(&self, at: usize) -> u8 {
        self.source.as_bytes().get(at).copied().unwrap_or(0)
    }

    /// Whether there are just two dots at `at`.
    #[inline]
    fn is_range(&self, at: usize) -> bool {
        self.byte(at) == b'.' && self.byte(at + 1) == b'.' && self.byte(at + 2) != b'.'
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
            b'.' if self.is_range(at) => {
                let is_closed = self.byte(at + 2) == b'=';
                (Range { is_closed }, at + 2 + usize::from(is_closed))
            }
            b';' => single(Semicolon),
            b'?' => single(Question),
            b'~' => single(Tilde),
            b'\'' => self.string(at + 1, '\''),
            b'`' => self.quoted_name(at),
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
            '−' | '–' => self.rare_operator(b'-', end),
            '×' | '·' | '⋅' => self.with_assignment(Operator::Mul, Operator::MulAssign, end),
            '÷' => self.rare_operator(b'/', end),
            '≤' => (TokenKind::Operator(Operator::Le), end),
            '≥' => (TokenKind::Operator(Operator::Ge), end),
            '≠' => (TokenKind::Operator(Operator::Ne), end),
            '∞' => (TokenKind::Number, end),
            '√' => (TokenKind::Root, end),
            '‘' => self.string(end, '’'),
            // `2πr` is a product, but `πλάτος` is a name.
            'π' if self.byte(end).is_ascii_alphabetic() => (TokenKind::Name, end),
            _ if self.raised_end(at) > at => (TokenKind::Superscript, self.raised_end(at)),
            _ if vulgar_fraction(c).is_some() => (TokenKind::Number, end),
            _ if unicode_ident::is_xid_start(c) => self.word(at, end),
            '！'..='～' => self.full_width(narrow(c) as u8, at, end),
            _ => (TokenKind::Invalid(Flaw::Stray), end),
        };
        (Some(kind), end)
    }

    /// The token that starts with the full-width form of `byte`, which is not a letter.
    fn full_width(&self, byte: u8, start: usize, end: usize) -> (TokenKind, usize) {
        use TokenKind::*;
        let kind = match byte {
            b'0'..=b'9' => return self.wide_number(start),
            b'+' | b'-' | b'*' | b'/' | b'%' | b'^' | b'<' | b'>' | b'=' | b'!' | b':' | b'&'
            | b'|' => return self.rare_operator(byte, end),
            b'(' => Open(Bracket::Round),
            b')' => Close(Bracket::Round),
            b'[' => Open(Bracket::Square),
            b']' => Close(Bracket::Square),
            b'{' => Open(Bracket::Curly),
            b'}' => Close(Bracket::Curly),
            _ if byte == self.list_separator => Separator,
            _ if byte == self.decimal_separator && narrow(self.char_at(end)).is_ascii_digit() => {
                return self.wide_number(start);
            }
            b';' => Semicolon,
            b'?' => Question,
            b'~' => Tilde,
            _ => Invalid(Flaw::Stray),
        };
        (kind, end)
    }

    /// Keeps copies of [`operator`](Self::operator) out of the rare paths.
    #[inline(never)]
    fn rare_operator(&self, first: u8, end: usize) -> (TokenKind, usize) {
        self.operator(first, end)
    }

    /// Where the raised digits from `at` on end, with the signs before and between them.
    fn raised_end(&self, at: usize) -> usize {
        let mut rest = &self.source[at..];
        loop {
            let digits = rest.strip_prefix(['⁻', '⁺']).unwrap_or(rest);
            if !digits.starts_with(is_raised_digit) {
                return self.source.len() - rest.len();
            }
            rest = digits.trim_start_matches(is_raised_digit);
        }
    }

    #[cold]
    fn quoted_name(&self, start: usize) -> (TokenKind, usize) {
        let rest = &self.source[start + 1..];
        match rest.find(|c: char| c == '`' || c.is_control() || is_line_break(c)) {
            Some(len) if len > 0 && rest[len..].starts_with('`') => {
                (TokenKind::Name, start + len + 2)
            }
            _ => (TokenKind::Invalid(Flaw::OpenName), start + 1),
        }
    }

    #[inline]
    fn word(&self, start: usize, mut end: usize) -> (TokenKind, usize) {
        while self.byte(end).is_ascii_lowercase() {
            end += 1;
        }
        while !matches!(self.byte(end), 0..=b'-' | b'/' | b'^') {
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

    #[inline]
    fn number(&self, start: usize) -> (TokenKind, usize) {
        if self.grammar.hexadecimal_floats
            && let Some(end) = self.hexadecimal_end(start)
        {
            return (TokenKind::Number, end);
        }
        let (kind, end) = self.plain_number(start);
        if self.byte(end).is_ascii() { (kind, end) } else { self.wide_number(start) }
    }

    /// Where a literal such as `0x1.8p-3` ends, if one starts here.
    fn hexadecimal_end(&self, start: usize) -> Option<usize> {
        if self.byte(start) != b'0' || !matches!(self.byte(start + 1), b'x' | b'X') {
            return None;
        }
        let digits = |first: usize, radix: u32| {
            (first..).take_while(|at| char::from(self.byte(*at)).is_digit(radix)).count()
        };
        let mut count = digits(start + 2, 16);
        let mut end = start + 2 + count;
        if self.byte(end) == self.decimal_separator {
            let fraction = digits(end + 1, 16);
            (count, end) = (count + fraction, end + 1 + fraction);
        }
        let exponent = end + 1 + usize::from(matches!(self.byte(end + 1), b'+' | b'-'));
        if matches!(self.byte(end), b'p' | b'P') && digits(exponent, 10) > 0 {
            end = exponent + digits(exponent, 10);
        }
        (count > 0).then_some(end)
    }

    /// A number that may have full-width digits, or a fraction as in `2½`.
    #[cold]
    fn wide_number(&self, start: usize) -> (TokenKind, usize) {
        let (rest, mut plain, mut exponent) = (&self.source[start..], String::new(), None);
        for (count, (at, c)) in rest.char_indices().enumerate() {
            let next = self.char_at(start + at + c.len_utf8());
            let continues = match narrow(c) {
                // The full-width forms of these are letters.
                'e' | 'E' => c.is_ascii() && exponent.replace(count).is_none(),
                '_' => c.is_ascii(),
                '+' | '-' | '−' | '–' => exponent.is_some_and(|at| at + 1 == count),
                '0'..='9' | '.' => true,
                ',' => self.decimal_separator == b',' && narrow(next).is_ascii_digit(),
                _ => false,
            };
            if !continues {
                break;
            }
            plain.push(narrow(c));
        }
        let (kind, len) = Lexer { source: &plain, ..*self }.plain_number(0);
        let characters = rest.chars().take(plain[..len].chars().count());
        let end = start + characters.map(char::len_utf8).sum::<usize>();
        let (is_whole, next) =
            (plain[..len].bytes().all(|b| b.is_ascii_digit()), self.char_at(end));
        (
            kind,
            if is_whole && vulgar_fraction(next).is_some() { end + next.len_utf8() } else { end },
        )
    }

    #[inline(always)]
    fn plain_number(&self, start: usize) -> (TokenKind, usize) {
        let digits = |first: usize| {
            let mut at = first;
            loop {
                match self.byte(at) {
                    b'0'..=b'9' => at += 1,
                    b'_' if at > first && self.byte(at + 1).is_ascii_digit() => at += 2,
                    _ => return at,
                }
            }
        };
        let mut end = digits(start);
        // `1,` ends in no separator that `f(1, 2)` could hide behind.
        if self.byte(end) == self.decimal_separator
            && !self.is_range(end)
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
        while self.byte(end) == b'.' && (end > well_formed || !self.is_range(end))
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
    #[inline(always)]
    fn operator(&self, first: u8, end: usize) -> (TokenKind, usize) {
        use Operator::*;
        let doubled = |single: Operator, double: Operator| match self.touching(end, first) {
            Some(end) => (TokenKind::Operator(double), end),
            None => (TokenKind::Operator(single), end),
        };
        let tripled = |single: Operator, double: Operator, triple: Operator| {
            let third = self.touching(end, first).and_then(|end| self.touching(end, first));
            third.map_or_else(|| doubled(single, double), |end| (TokenKind::Operator(triple), end))
        };
        let with_equals = |alone: TokenKind, operator: Operator| match self.joined(end, b'=') {
            Some(end) => (TokenKind::Operator(operator), end),
            None => (alone, end),
        };
        match first {
            b'+' => self.with_assignment(Add, AddAssign, end),
            b'-' => self.with_assignment(Sub, SubAssign, end),
            b'*' if self.touching(end, b'*').is_some() => doubled(Mul, Pow),
            b'*' => self.with_assignment(Mul, MulAssign, end),
            b'/' => self.with_assignment(Div, DivAssign, end),
            b'%' => self.with_assignment(Rem, RemAssign, end),
            b'^' => (TokenKind::Operator(Pow), end),
            b'&' => doubled(Ampersand, Ampersand),
            b'|' => doubled(Bar, Bar),
            b'=' => with_equals(TokenKind::Operator(Eq), Eq),
            b'!' => with_equals(TokenKind::Bang, Ne),
            b':' => with_equals(TokenKind::Colon, Assign),
            b'>' if self.touching(end, b'>').is_some() => tripled(Gt, Shr, RotateRight),
            b'>' => with_equals(TokenKind::Operator(Gt), Ge),
            _ => match (self.joined(end, b'='), self.joined(end, b'>')) {
                (Some(end), _) => match self.joined(end, b'>') {
                    Some(end) => (TokenKind::Operator(Swap), end),
                    None => (TokenKind::Operator(Le), end),
                },
                (_, Some(end)) => (TokenKind::Operator(Ne), end),
                _ => tripled(Lt, Shl, RotateLeft),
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
        self.touching(at, wanted)
    }

    /// The end of `wanted`, or of its full-width form, if it is at `at`.
    #[inline]
    fn touching(&self, at: usize, wanted: u8) -> Option<usize> {
        match self.byte(at) {
            0xEF => self.touching_wide(at, wanted),
            byte => (byte == wanted).then_some(at + 1),
        }
    }

    #[cold]
    fn touching_wide(&self, at: usize, wanted: u8) -> Option<usize> {
        let c = self.char_at(at);
        (narrow(c) == char::from(wanted)).then_some(at + c.len_utf8())
    }
}

fn is_raised_digit(c: char) -> bool {
    super::literal::RAISED_DIGITS.contains(&c)
}
