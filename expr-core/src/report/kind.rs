//! The classes of errors and warnings.

/// The class of a [`Diagnostic`](super::Diagnostic).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// A stray character, or a string or comment that does not end.
    Lexical,
    /// A literal that is malformed or too large.
    Number,
    /// A bracket without its partner.
    Bracket,
    /// Tokens in an order that the grammar does not allow.
    Syntax,
    /// A name that is not defined, or that matches several.
    UnknownName,
    /// A name that is malformed, reserved or already defined.
    InvalidName,
    /// A call with the wrong number of arguments.
    Arity,
    /// A scalar, vector or string where another is needed, or a variable where a constant is.
    Type,
    /// An assignment to something that cannot change.
    ReadOnly,
    /// A constant index, range or size that is out of bounds.
    OutOfRange,
    /// Something that the host has switched off.
    Disabled,
    /// Something that only another dialect has.
    OtherDialect,
    /// The source is longer than the limit allows.
    SourceLimit,
    /// The formula nests deeper than the limit or the stack allows.
    NestingLimit,
    /// The formula's vectors need more memory than the limit allows.
    MemoryLimit,
    /// The compiler's settings contradict each other.
    Settings,
    /// The JIT was asked for and cannot be used.
    JitUnavailable,
    /// The formula has no symbolic derivative.
    NotDifferentiable,
    /// A warning: what looks like two statements has no `;` between them.
    MissingSemicolon,
    /// A warning: `0 < x < 2` compares the truth of `0 < x` with 2.
    ChainedComparison,
    /// A warning: a product without `*` may be meant to bind tighter, as in `x/2pi` and `e^2x`.
    AmbiguousProduct,
    /// A warning: the bars of `2|x|+1` mean "or".
    AbsoluteBars,
    /// A warning: `x & 4` is logic, and takes 4 as true.
    NumberAsTruth,
    /// A warning: `~(x > 1)` is a sequence, and negates nothing.
    TildeAsNot,
    /// A warning: the `//` of `x//2` starts a comment.
    FloorDivision,
    /// A warning: `x = 4` and `++x` change no variable.
    NotAnAssignment,
    /// A warning: what looks like one number is several tokens, as in `max(1,000, 2)` and `1.5 e-3`.
    SplitNumber,
    /// A warning: the `%` of `10%+5` is a remainder.
    Percentage,
    /// A warning: other tools take the arguments in another order, as in `clamp(x, 0, 1)`.
    ArgumentOrder,
    /// A warning: other tools give the text another meaning, as they do `sin(90)` and `LOG(x)`.
    OtherMeaning,
    /// A warning: a number is used as a vector, as in `x[0]` and `avg(x)`.
    NotAVector,
    /// A warning: `max(v, 0)` and `if(v > 0, v, 0)` do not work element by element.
    NotElementwise,
    /// A warning: a comparison with `null` or NaN always has the same result.
    NullComparison,
    /// A warning: a file is not Unicode, and is read as Windows-1252.
    Encoding,
    /// A value of a model depends on itself.
    Cycle,
    /// A warning: a name matches only because case is ignored, as `e` does an input `E`.
    OtherCase,
}

impl DiagnosticKind {
    /// The kinds that are warnings. All others are errors.
    pub const WARNINGS: &[Self] = &[
        Self::MissingSemicolon,
        Self::ChainedComparison,
        Self::AmbiguousProduct,
        Self::AbsoluteBars,
        Self::NumberAsTruth,
        Self::TildeAsNot,
        Self::FloorDivision,
        Self::NotAnAssignment,
        Self::SplitNumber,
        Self::Percentage,
        Self::ArgumentOrder,
        Self::OtherMeaning,
        Self::NotAVector,
        Self::NotElementwise,
        Self::NullComparison,
        Self::Encoding,
        Self::OtherCase,
    ];

    /// Whether it is one of the [`WARNINGS`](Self::WARNINGS).
    pub fn is_warning(self) -> bool {
        Self::WARNINGS.contains(&self)
    }

    /// The kind of warning with this name, which may also be written as `chained_comparison` or
    /// `chained-comparison`.
    pub fn warning_named(name: &str) -> Option<Self> {
        let name = name.replace(['_', '-'], "");
        let is_named = |kind: &Self| alloc::format!("{kind:?}").eq_ignore_ascii_case(&name);
        Self::WARNINGS.iter().copied().find(is_named)
    }
}

/// A set of kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kinds(u64);

impl Kinds {
    /// The empty set.
    pub const NONE: Self = Self(0);

    /// Adds a kind.
    pub fn insert(&mut self, kind: DiagnosticKind) {
        self.0 |= 1 << kind as u32;
    }

    /// Whether a kind is in the set.
    pub fn contains(self, kind: DiagnosticKind) -> bool {
        self.0 & 1 << kind as u32 != 0
    }
}
