//! What each dialect is, as data for the one lexer and parser.

use super::Operator;
use crate::Dialect;

/// Which failures of arithmetic are errors. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Checks {
    None,
    /// Division by zero, and `sqrt`, `asin` and `acos` outside their domains.
    Basic,
    WithLogarithms,
    /// Also `acosh` and `atanh` outside their domains.
    WithHyperbolics,
    All,
}

/// Which numbers are true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Truth {
    NotZero,
    /// What does not round to zero, which includes NaN.
    NotBelowHalf,
    /// The same without NaN.
    AtLeastHalf,
    FiniteAndNotZero,
}

/// Which built-ins no variable may be named after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reserved {
    Nothing,
    /// Those whose row says so.
    Marked,
    Functions,
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Assignment,
    Conditional,
    Or,
    And,
    /// `=` and `!=`, where they do not share the next level.
    Equality,
    Comparison,
    Shift,
    Sum,
    Product,
    /// A sign, where `-x^2` is `-(x^2)`.
    LooseSign,
    Power,
    /// A sign where `-x^2` is `(-x)^2`, and a call without brackets.
    TightPrefix,
    /// No operator at all.
    Operand,
}

#[derive(Debug)]
pub(crate) struct Grammar {
    /// Keywords, statements, vectors, strings, `?:`, three kinds of bracket, implicit
    /// multiplication, lazy `&` and `|`, and blanks inside an operator.
    pub(crate) statements: bool,
    /// `/* */` and `//`. With `statements`, also `#`.
    pub(crate) comments: bool,
    pub(crate) case_sensitive: bool,
    /// The default of the power-from-right setting.
    pub(crate) power_from_right: bool,
    /// `s[a:b]` includes `b`.
    pub(crate) closed_ranges: bool,
    /// A comparison of vectors, as a scalar, is true only if it holds for all elements.
    pub(crate) compares_all: bool,
    pub(crate) truth: Truth,
    /// `!` negates.
    pub(crate) bang: bool,
    /// The built-in that `~` before an operand calls.
    pub(crate) tilde: Option<&'static str>,
    /// `sin x`, `PI()`, lists, shifts and a leading `=`.
    pub(crate) spreadsheet: bool,
    /// `<<<` and `>>>`.
    pub(crate) rotations: bool,
    /// The level of `&`.
    pub(crate) ampersand: Level,
    /// The level of `=` and `!=`.
    pub(crate) equality: Level,
    /// Without `statements`, `name := value;` may come before the formula.
    pub(crate) definitions: bool,
    /// `==`, `<>`, `&&`, `||`, `**` and a `+` sign, which all have plainer spellings.
    pub(crate) aliases: bool,
    /// `0xFF` and `0b101`.
    pub(crate) radix_literals: bool,
    /// `0xFF` and `0x1.8p3`.
    pub(crate) hexadecimal_floats: bool,
    pub(crate) reserved: Reserved,
    /// With degrees, the hyperbolic functions convert too.
    pub(crate) hyperbolic_angles: bool,
    /// The failures that are errors even without checked arithmetic.
    pub(crate) checks: Checks,
    /// The later version of the same library, if that accepts more.
    pub(crate) successor: Option<Dialect>,
}

const EXPRTK: Grammar = Grammar {
    statements: true,
    comments: true,
    case_sensitive: false,
    power_from_right: true,
    closed_ranges: true,
    compares_all: true,
    truth: Truth::NotZero,
    bang: false,
    tilde: None,
    spreadsheet: false,
    rotations: false,
    ampersand: Level::And,
    equality: Level::Comparison,
    definitions: false,
    aliases: true,
    radix_literals: true,
    hexadecimal_floats: false,
    reserved: Reserved::Marked,
    hyperbolic_angles: false,
    checks: Checks::None,
    successor: None,
};

const EXPRTK_2025: Grammar = Grammar { closed_ranges: false, compares_all: false, ..EXPRTK };

const FPARSER: Grammar = Grammar {
    statements: false,
    comments: false,
    case_sensitive: true,
    power_from_right: false,
    truth: Truth::NotBelowHalf,
    bang: true,
    aliases: false,
    radix_literals: false,
    hyperbolic_angles: true,
    reserved: Reserved::Functions,
    checks: Checks::WithLogarithms,
    successor: Some(Dialect::FParser4),
    ..EXPRTK
};

const FPARSER_4: Grammar = Grammar {
    power_from_right: true,
    truth: Truth::AtLeastHalf,
    definitions: true,
    hexadecimal_floats: true,
    checks: Checks::WithHyperbolics,
    successor: None,
    ..FPARSER
};

const TINYEXPR: Grammar = Grammar {
    statements: false,
    power_from_right: false,
    spreadsheet: true,
    ampersand: Level::Or,
    reserved: Reserved::Nothing,
    checks: Checks::Basic,
    successor: Some(Dialect::TinyExpr2024),
    ..EXPRTK
};

const TINYEXPR_2024: Grammar = Grammar {
    truth: Truth::FiniteAndNotZero,
    tilde: Some("bitnot"),
    rotations: true,
    ampersand: Level::And,
    equality: Level::Equality,
    successor: None,
    ..TINYEXPR
};

/// Whether a dialect has `var`, `if` and the other statements.
pub fn has_statements(dialect: Dialect) -> bool {
    Grammar::of(dialect).statements
}

impl Grammar {
    #[inline]
    pub(crate) const fn of(dialect: Dialect) -> &'static Self {
        match dialect {
            Dialect::ExprTk => &EXPRTK,
            Dialect::ExprTk2025 => &EXPRTK_2025,
            Dialect::FParser => &FPARSER,
            Dialect::TinyExpr => &TINYEXPR,
            Dialect::FParser4 => &FPARSER_4,
            Dialect::TinyExpr2024 => &TINYEXPR_2024,
        }
    }

    #[inline]
    pub(crate) const fn level(&self, operator: Operator) -> Level {
        use Operator::*;
        match operator {
            Pow => Level::Power,
            Mul | Div | Rem => Level::Product,
            Add | Sub => Level::Sum,
            Shl | Shr | RotateLeft | RotateRight => Level::Shift,
            Lt | Le | Gt | Ge | In | Like | ILike => Level::Comparison,
            Eq | Ne => self.equality,
            Ampersand => self.ampersand,
            And | Nand => Level::And,
            Or | Nor | Xor | Xnor | Bar => Level::Or,
            Assign | AddAssign | SubAssign | MulAssign | DivAssign | RemAssign | Swap => {
                Level::Assignment
            }
        }
    }

    /// Whether the dialect has an operator that is made of punctuation.
    #[inline]
    pub(crate) const fn has(&self, operator: Operator) -> bool {
        match self.level(operator) {
            Level::Shift if operator.rotates() => self.rotations,
            Level::Shift => self.spreadsheet,
            Level::Assignment => self.statements,
            _ => true,
        }
    }
}
