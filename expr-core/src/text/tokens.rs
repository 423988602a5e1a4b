//! Tokens, without the details that only the parser needs.

use core::ops::Range;

use crate::Dialect;
use crate::report::Span;
use crate::settings::Settings;
use crate::syntax::{self, Bracket, Flaw, Grammar, Keyword, Lexer};

/// Cuts text into tokens as the compiler does, whether or not it is a valid formula.
#[derive(Clone, Debug)]
pub struct Tokenizer(Settings);

impl Tokenizer {
    /// A tokenizer for a dialect, with the usual separators.
    pub fn new(dialect: Dialect) -> Self {
        Self(Settings { dialect, ..Settings::DEFAULT })
    }

    /// Sets the decimal and the list separator. A pair that the compiler refuses is ignored.
    #[must_use]
    pub fn separators(self, decimal: char, list: char) -> Self {
        let wanted =
            Settings { decimal_separator: decimal, list_separator: list, ..self.0.clone() };
        if crate::parse::check_settings(&wanted).is_ok() { Self(wanted) } else { self }
    }

    /// The words of the dialect's statements, in lower case. A dialect without statements has none.
    pub fn keywords(&self) -> impl Iterator<Item = &'static str> + use<> {
        let keywords = if Grammar::of(self.0.dialect).statements { Keyword::ALL } else { &[] };
        keywords.iter().map(|keyword| keyword.spelling())
    }

    /// The tokens and comments in the first 4 GiB of `source`.
    pub fn tokens<'a>(&self, source: &'a str) -> impl Iterator<Item = Token> + use<'a> {
        let lexer = Lexer::new(&source[..source.floor_char_boundary(u32::MAX as usize)], &self.0);
        let at = move |offset: u32| match lexer.comment_at(offset) {
            Some(span) => Some(Token { kind: TokenKind::Comment, symbol: "", span }),
            None => Token::of(lexer.token_at(offset)),
        };
        core::iter::successors(at(0), move |token| at(token.span.end))
    }
}

/// A piece of a formula's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    kind: TokenKind,
    symbol: &'static str,
    span: Span,
}

/// What a [`Token`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TokenKind {
    /// A number without its sign, or a raised exponent. `0xFF` is a number and a name, because only
    /// the host's names tell it from a product.
    Number,
    /// The name of a variable, constant or function, with its backticks if it has any.
    Name,
    /// A string with its quotes.
    String,
    /// A word such as `if` or `true`.
    Keyword,
    /// An operator or a sign, which may be a word such as `and`.
    Operator,
    /// A bracket, a list separator or `;`.
    Punctuation,
    /// A comment.
    Comment,
    /// Text that is no token.
    Invalid,
}

impl Token {
    fn of(token: syntax::Token) -> Option<Self> {
        use syntax::TokenKind::*;
        let of_three = |bracket: Bracket, all: &'static str| &all[bracket as usize..][..1];
        let (kind, symbol) = match token.kind {
            Number | Superscript => (TokenKind::Number, ""),
            Name | Bound(_) | Opaque(_) => (TokenKind::Name, ""),
            String => (TokenKind::String, ""),
            Keyword(keyword) => (TokenKind::Keyword, keyword.spelling()),
            MultiSwitch => (TokenKind::Keyword, "[*]"),
            Operator(operator) => (TokenKind::Operator, operator.spellings()[0]),
            Root => (TokenKind::Operator, "√"),
            Range { is_closed } => (TokenKind::Operator, if is_closed { "..=" } else { ".." }),
            Colon => (TokenKind::Operator, ":"),
            Question => (TokenKind::Operator, "?"),
            Tilde => (TokenKind::Operator, "~"),
            Bang => (TokenKind::Operator, "!"),
            Open(bracket) => (TokenKind::Punctuation, of_three(bracket, "([{")),
            Close(bracket) => (TokenKind::Punctuation, of_three(bracket, ")]}")),
            Separator => (TokenKind::Punctuation, ","),
            Semicolon => (TokenKind::Punctuation, ";"),
            Invalid(Flaw::OpenComment) => (TokenKind::Invalid, "/*"),
            Invalid(_) => (TokenKind::Invalid, ""),
            End => return None,
        };
        Some(Self { kind, symbol, span: token.span })
    }

    /// What it is.
    pub fn kind(&self) -> TokenKind {
        self.kind
    }

    /// The usual spelling of a keyword, an operator or punctuation: `if` for `IF`, `*` for `×`, and
    /// `,` for any list separator. It is `/*` for a comment that is never closed, and otherwise empty.
    pub fn symbol(&self) -> &'static str {
        self.symbol
    }

    /// Its bytes in the source.
    pub fn range(&self) -> Range<usize> {
        self.span.range()
    }
}
