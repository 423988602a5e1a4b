//! The tokens of all dialects.

use crate::number::Binary;
use crate::report::Span;
use crate::settings::Feature;

/// A token and its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// What it is.
    pub kind: TokenKind,
    /// Where it is.
    pub span: Span,
}

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A number without a sign.
    Number,
    /// The name of a variable, constant or function, which may be in backticks.
    Name,
    /// A string with its quotes.
    String,
    /// A word of ExprTk's statements.
    Keyword(Keyword),
    /// An operator with two operands, or a sign.
    Operator(Operator),
    /// Raised digits, which are an exponent.
    Superscript,
    /// `√`
    Root,
    /// An opening bracket.
    Open(Bracket),
    /// A closing bracket.
    Close(Bracket),
    /// The list separator.
    Separator,
    /// `;`
    Semicolon,
    /// `:`
    Colon,
    /// `?`
    Question,
    /// `~`
    Tilde,
    /// `!`
    Bang,
    /// `[*]`
    MultiSwitch,
    /// `..` or `..=`
    Range {
        /// Whether it has the `=`.
        is_closed: bool,
    },
    /// From a host: a variable that it has told from its namesakes, by its own number.
    Bound(u16),
    /// From a host: a piece of its own language, by its own number. The formulas in that follow as
    /// a list, up to a `)`.
    Opaque(u16),
    /// The end of the source.
    End,
    /// Text that is no token.
    Invalid(Flaw),
}

impl TokenKind {
    /// Whether it can be the first token of an expression.
    #[inline]
    pub fn starts_expression(self) -> bool {
        use TokenKind::*;
        match self {
            Keyword(keyword) => {
                use self::Keyword::{Case, Default, Else, Until};
                !matches!(keyword, Else | Case | Default | Until)
            }
            Operator(operator) => matches!(operator, self::Operator::Add | self::Operator::Sub),
            Number | Name | String | Open(_) | Root | Tilde | MultiSwitch | Bound(_)
            | Opaque(_) => true,
            _ => false,
        }
    }
}

/// Why text is no token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// A character that means nothing.
    Stray,
    /// Digits that are no number.
    Number,
    /// A string without its closing quote.
    OpenString,
    /// A backtick that no name and second backtick follow on its line.
    OpenName,
    /// A string with a `\0x` that gives no code.
    Escape,
    /// A comment without its `*/`.
    OpenComment,
    /// A comment that the dialect or the host does not allow.
    Comment,
}

/// A kind of bracket.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    /// `( )`
    Round,
    /// `[ ]`
    Square,
    /// `{ }`
    Curly,
}

impl Bracket {
    /// The opening and the closing character.
    pub const fn pair(self) -> (char, char) {
        match self {
            Self::Round => ('(', ')'),
            Self::Square => ('[', ']'),
            Self::Curly => ('{', '}'),
        }
    }
}

/// A word of up to 8 ASCII letters as one number, whatever its case. Other words give numbers
/// that no keyword has.
const fn packed(word: &[u8]) -> u64 {
    if word.len() > 8 {
        return 0;
    }
    let (mut bits, mut at) = (0, 0);
    while at < word.len() {
        bits = bits << 8 | word[at].to_ascii_lowercase() as u64;
        at += 1;
    }
    bits
}

macro_rules! keywords {
    ($($variant:ident $spelling:literal),* ; $($operator:ident $word:literal),*) => {
        /// A word of ExprTk's statements.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword {
            $(#[doc = concat!("`", $spelling, "`")] $variant,)*
        }

        impl Keyword {
            /// Every keyword.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The keyword in lower case.
            pub const fn spelling(self) -> &'static str {
                match self { $(Self::$variant => $spelling,)* }
            }
        }

        impl TokenKind {
            /// What a word is in the ExprTk dialects.
            #[inline]
            pub fn of_word(word: &str) -> Self {
                let word = if word.len() < 2 { return Self::Name } else { packed(word.as_bytes()) };
                $(if word == const { packed($spelling.as_bytes()) } {
                    return Self::Keyword(Keyword::$variant);
                })*
                $(if word == const { packed($word.as_bytes()) } {
                    return Self::Operator(Operator::$operator);
                })*
                Self::Name
            }
        }
    };
}

keywords! {
    If "if", Else "else", Switch "switch", Case "case", Default "default",
    For "for", While "while", Repeat "repeat", Until "until",
    Break "break", Continue "continue", Return "return",
    Var "var", Null "null", True "true", False "false";
    And "and", Nand "nand", Or "or", Nor "nor", Xor "xor", Xnor "xnor",
    In "in", Like "like", ILike "ilike"
}

impl Keyword {
    /// The classes that switch it off.
    pub(crate) fn classes(self) -> &'static [Feature] {
        match self {
            Self::For | Self::While | Self::Repeat => &[Feature::Loops, Feature::ControlStructures],
            Self::If | Self::Switch | Self::Break | Self::Continue | Self::Return => {
                &[Feature::ControlStructures]
            }
            _ => &[],
        }
    }
}

macro_rules! operators {
    ($($class:ident { $($variant:ident $first:literal $($other:literal)*),* })*) => {
        /// An operator with two operands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operator {
            $($(#[doc = concat!("`", $first, "`")] $variant,)*)*
        }

        impl Operator {
            /// Every operator.
            pub const ALL: &[Self] = &[$($(Self::$variant,)*)*];

            /// Its ASCII spellings, the usual one first.
            pub const fn spellings(self) -> &'static [&'static str] {
                match self { $($(Self::$variant => &[$first $(, $other)*],)*)* }
            }

            /// The classes that switch it off.
            pub(crate) fn classes(self) -> &'static [Feature] {
                match self { $($(Self::$variant)|* => &[Feature::$class],)* }
            }
        }
    };
}

operators! {
    Arithmetic {
        Add "+", Sub "-", Mul "*", Div "/", Rem "%", Pow "^" "**",
        Shl "<<", Shr ">>", RotateLeft "<<<", RotateRight ">>>"
    }
    Comparisons {
        Lt "<", Le "<=", Gt ">", Ge ">=", Eq "==" "=", Ne "!=" "<>",
        In "in", Like "like", ILike "ilike"
    }
    Logic {
        And "and", Nand "nand", Or "or", Nor "nor", Xor "xor", Xnor "xnor",
        Ampersand "&" "&&", Bar "|" "||"
    }
    Assignments {
        Assign ":=", AddAssign "+=", SubAssign "-=", MulAssign "*=", DivAssign "/=", RemAssign "%=",
        Swap "<=>"
    }
}

impl Operator {
    /// The arithmetic of the operator or of its assignment form, other than a power.
    #[inline]
    pub(crate) const fn arithmetic(self) -> Option<Binary> {
        Some(match self {
            Self::Add | Self::AddAssign => Binary::Add,
            Self::Sub | Self::SubAssign => Binary::Sub,
            Self::Mul | Self::MulAssign => Binary::Mul,
            Self::Div | Self::DivAssign => Binary::Div,
            Self::Rem | Self::RemAssign => Binary::Rem,
            _ => return None,
        })
    }

    pub(crate) const fn rotates(self) -> bool {
        matches!(self, Self::RotateLeft | Self::RotateRight)
    }

    /// Whether it writes to its left operand.
    #[inline]
    pub const fn assigns(self) -> bool {
        matches!(
            self,
            Self::Assign
                | Self::AddAssign
                | Self::SubAssign
                | Self::MulAssign
                | Self::DivAssign
                | Self::RemAssign
                | Self::Swap
        )
    }
}
