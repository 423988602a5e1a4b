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
    All,
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Assignment,
    Conditional,
    Or,
    And,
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
    /// A number is true if it rounds to something other than zero, and `!` negates that.
    pub(crate) rounds_truth: bool,
    /// `sin x`, `PI()`, lists, shifts, a leading `=`, and `&` on the level of `|`.
    pub(crate) spreadsheet: bool,
    /// `==`, `<>`, `&&`, `||`, `**` and a `+` sign, which all have plainer spellings.
    pub(crate) aliases: bool,
    /// `0xFF` and `0b101`.
    pub(crate) radix_literals: bool,
    /// With degrees, the hyperbolic functions convert too.
    pub(crate) hyperbolic_angles: bool,
    /// The failures that are errors even without checked arithmetic.
    pub(crate) checks: Checks,
}

const EXPRTK: Grammar = Grammar {
    statements: true,
    comments: true,
    case_sensitive: false,
    power_from_right: true,
    closed_ranges: true,
    compares_all: true,
    rounds_truth: false,
    spreadsheet: false,
    aliases: true,
    radix_literals: true,
    hyperbolic_angles: false,
    checks: Checks::None,
};

const EXPRTK_2025: Grammar = Grammar { closed_ranges: false, compares_all: false, ..EXPRTK };

const FPARSER: Grammar = Grammar {
    statements: false,
    comments: false,
    case_sensitive: true,
    power_from_right: false,
    rounds_truth: true,
    aliases: false,
    radix_literals: false,
    hyperbolic_angles: true,
    checks: Checks::WithLogarithms,
    ..EXPRTK
};

const TINYEXPR: Grammar = Grammar {
    statements: false,
    power_from_right: false,
    spreadsheet: true,
    checks: Checks::Basic,
    ..EXPRTK
};

impl Grammar {
    #[inline]
    pub(crate) const fn of(dialect: Dialect) -> &'static Self {
        match dialect {
            Dialect::ExprTk => &EXPRTK,
            Dialect::ExprTk2025 => &EXPRTK_2025,
            Dialect::FParser => &FPARSER,
            Dialect::TinyExpr => &TINYEXPR,
        }
    }

    #[inline]
    pub(crate) const fn level(&self, operator: Operator) -> Level {
        use Operator::*;
        match operator {
            Pow => Level::Power,
            Mul | Div | Rem => Level::Product,
            Add | Sub => Level::Sum,
            Shl | Shr => Level::Shift,
            Lt | Le | Gt | Ge | Eq | Ne | In | Like | ILike => Level::Comparison,
            Ampersand if self.spreadsheet => Level::Or,
            And | Nand | Ampersand => Level::And,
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
            Level::Shift => self.spreadsheet,
            Level::Assignment => self.statements,
            _ => true,
        }
    }
}
