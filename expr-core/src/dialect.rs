//! The languages that a formula can be written in.

use core::fmt;

/// The library whose reading of a formula applies.
///
/// The same text can mean different things: `-2^2` is -4 in [`ExprTk`](Self::ExprTk) and 4 in
/// [`FParser`](Self::FParser).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// ExprTk up to its 2023 release.
    #[default]
    ExprTk,
    /// ExprTk from 2025: `s[a:b]` excludes `b`, and a comparison of vectors that is used as a
    /// scalar is its first element.
    ExprTk2025,
    /// Function Parser for C++, version 2.51.
    FParser,
    /// TinyExpr++ of 2023.
    TinyExpr,
    /// Function Parser for C++, version 4.5: `-2^2` is -4, comparisons have a tolerance, and
    /// `name := value;` defines a variable.
    FParser4,
    /// TinyExpr++ since 2024: `&` binds tighter than `|`, only a finite number is true, and there
    /// are bit operations.
    TinyExpr2024,
}

impl Dialect {
    #[doc(hidden)]
    pub const ALL: [Self; 6] = [
        Self::ExprTk,
        Self::ExprTk2025,
        Self::FParser,
        Self::FParser4,
        Self::TinyExpr,
        Self::TinyExpr2024,
    ];

    /// The name of the variant.
    pub const fn name(self) -> &'static str {
        match self {
            Self::ExprTk => "ExprTk",
            Self::ExprTk2025 => "ExprTk2025",
            Self::FParser => "FParser",
            Self::TinyExpr => "TinyExpr",
            Self::FParser4 => "FParser4",
            Self::TinyExpr2024 => "TinyExpr2024",
        }
    }

    /// The dialect with this [`name`](Self::name), in any case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|dialect| dialect.name().eq_ignore_ascii_case(name))
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
