//! Rust expressions for the primitive operations.

use expr_core::number::{Binary, Unary};

use super::{NUMBER, SUPPORT};

/// The Rust type of an expression.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// The number type.
    Real,
    /// A `bool`, for the number 1 or 0.
    Truth,
    /// A `Whole`.
    Whole,
}

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Loose,
    Sum,
    Product,
    Prefix,
    Atom,
}

/// Rust code without side effects.
#[derive(Clone)]
pub struct Expression {
    text: String,
    /// Its type.
    pub kind: Kind,
    precedence: Precedence,
    depth: u32,
    /// It is a variable that is needed again, so it may be borrowed but not moved.
    is_place: bool,
}

impl Expression {
    /// Deeper expressions are cut by a `let`, because rustc recurses on them.
    const DEEPEST: u32 = 32;

    /// A call, or a variable that can be moved.
    pub fn value(text: String, kind: Kind) -> Self {
        Self { text, kind, precedence: Precedence::Atom, depth: 0, is_place: false }
    }

    /// A variable that has to be copied.
    pub fn place(text: String, kind: Kind) -> Self {
        Self { is_place: true, ..Self::value(text, kind) }
    }

    /// What a variable holds until it is first set.
    pub fn zero(kind: Kind) -> Self {
        match kind {
            Kind::Real => Self::value(format!("{NUMBER}.exact(0.0)"), kind),
            Kind::Truth => Self::value("false".into(), kind),
            Kind::Whole => Self::zero(Kind::Real).into_whole(0),
        }
    }

    /// The same variable, but never moved.
    pub fn into_place(self) -> Self {
        Self { is_place: true, ..self }
    }

    /// Whether nothing should be built on it before it has a name.
    pub fn is_too_deep(&self) -> bool {
        self.depth >= Self::DEEPEST
    }

    /// Code for a value of its own kind.
    pub fn owned(self) -> String {
        self.copied().text
    }

    /// Code for a number.
    pub fn real(self) -> String {
        self.into_real().owned()
    }

    /// Code for a reference to a number.
    pub fn borrowed(self) -> String {
        format!("&{}", self.into_real().at_least(Precedence::Prefix))
    }

    /// Code for a `bool`.
    pub fn truth(self) -> String {
        self.into_truth().text
    }

    /// Code for the opposite `bool`.
    pub fn falsity(self) -> String {
        format!("!{}", self.into_truth().at_least(Precedence::Prefix))
    }

    /// Code for the `Result` of using it as an index below `len`.
    pub fn index(self, len: &str) -> String {
        match self.kind {
            Kind::Whole => format!("{}.index({len})", self.at_least(Precedence::Atom)),
            _ => format!("{SUPPORT}::index({}, {len})", self.borrowed()),
        }
    }

    /// A literal that is `integer`, as a `Whole`.
    pub fn into_whole(self, integer: i64) -> Self {
        Self::value(format!("{NUMBER}.whole({integer}, {})", self.real()), Kind::Whole)
    }

    fn into_real(self) -> Self {
        let depth = self.depth + 1;
        let text = match self.kind {
            Kind::Real => return self,
            Kind::Truth => format!("{NUMBER}.truth({})", self.text),
            Kind::Whole => format!("{}.real()", self.at_least(Precedence::Atom)),
        };
        Self { depth, ..Self::value(text, Kind::Real) }
    }

    fn into_truth(self) -> Self {
        match self.kind {
            Kind::Truth => self,
            _ => Self::value(format!("{SUPPORT}::ops::is_true({})", self.borrowed()), Kind::Truth),
        }
    }

    fn copied(self) -> Self {
        match self.kind {
            Kind::Real if self.is_place => {
                Self::value(format!("{NUMBER}.get(&{})", self.text), self.kind)
            }
            Kind::Whole if self.is_place => Self::value(format!("{}.get()", self.text), self.kind),
            _ => self,
        }
    }

    fn at_least(self, precedence: Precedence) -> String {
        if self.precedence >= precedence { self.text } else { format!("({})", self.text) }
    }

    fn compound(text: String, kind: Kind, precedence: Precedence, depth: u32) -> Self {
        Self { text, kind, precedence, depth: depth + 1, is_place: false }
    }

    /// `op(self)`
    pub fn unary(self, op: Unary) -> Self {
        let depth = self.depth;
        let text = format!("{SUPPORT}::ops::{}({})", op.name(), self.real());
        Self::compound(text, Kind::Real, Precedence::Atom, depth)
    }

    /// `-self`, of a `Whole`.
    pub fn negated_whole(self) -> Self {
        let depth = self.depth;
        let text = format!("-{}", self.copied().at_least(Precedence::Prefix));
        Self::compound(text, Kind::Whole, Precedence::Prefix, depth)
    }

    /// `self ^ exponent`
    pub fn power(self, exponent: i8) -> Self {
        let depth = self.depth;
        let text = format!("{SUPPORT}::ops::power({}, {exponent})", self.real());
        Self::compound(text, Kind::Real, Precedence::Atom, depth)
    }

    /// `then` if `self` is true, else `otherwise`.
    pub fn select(self, then: Self, otherwise: Self) -> Self {
        let depth = self.depth.max(then.depth).max(otherwise.depth) + 1;
        let text =
            format!("if {} {{ {} }} else {{ {} }}", self.truth(), then.real(), otherwise.real());
        Self::compound(text, Kind::Real, Precedence::Loose, depth)
    }

    /// `self op other`, on `operands` of the number type or on two `Whole`s.
    pub fn binary(self, op: Binary, other: Self, operands: Kind) -> Self {
        use Precedence::{Atom, Loose, Prefix, Product, Sum};
        let depth = self.depth.max(other.depth);
        let operand = |side: Self| if operands == Kind::Whole { side } else { side.into_real() };
        let arithmetic = |a: Self, symbol: &str, b: Self, own: Precedence, right: Precedence| {
            let (a, b) = (operand(a).copied().at_least(own), operand(b).copied().at_least(right));
            Self::compound(format!("{a} {symbol} {b}"), operands, own, depth)
        };
        let comparison = |a: Self, symbol: &str, b: Self| {
            let (a, b) = (operand(a).at_least(Sum), operand(b).at_least(Sum));
            Self::compound(format!("{a} {symbol} {b}"), Kind::Truth, Loose, depth)
        };
        let logic = |a: Self, symbol: &str, b: Self| {
            let (a, b) = (a.into_truth().at_least(Prefix), b.into_truth().at_least(Prefix));
            Self::compound(format!("{a} {symbol} {b}"), Kind::Truth, Loose, depth)
        };
        match op {
            Binary::Add => arithmetic(self, "+", other, Sum, Product),
            Binary::Sub => arithmetic(self, "-", other, Sum, Product),
            Binary::Mul => arithmetic(self, "*", other, Product, Prefix),
            Binary::Div => arithmetic(self, "/", other, Product, Prefix),
            Binary::Rem if operands == Kind::Whole => arithmetic(self, "%", other, Product, Prefix),
            Binary::Lt => comparison(self, "<", other),
            Binary::Le => comparison(self, "<=", other),
            Binary::Eq => comparison(self, "==", other),
            Binary::Ne => comparison(self, "!=", other),
            Binary::And => logic(self, "&", other),
            Binary::Or => logic(self, "|", other),
            Binary::Xor => logic(self, "^", other),
            _ => {
                let owner = if operands == Kind::Whole { "Whole" } else { "ops" };
                let (a, b) = (operand(self).owned(), operand(other).owned());
                let text = format!("{SUPPORT}::{owner}::{}({a}, {b})", op.name());
                Self::compound(text, operands, Atom, depth)
            }
        }
    }

    /// The same number, with code of the macro's for when the number type allows it.
    pub fn or_folded(self, double: f64, single: f32) -> Self {
        let (depth, double, single) =
            (self.depth + 1, double.to_bits(), f64::from(single).to_bits());
        let folded = format!("{NUMBER}.folded({double:#x}, {single:#x})");
        let text = format!("if {NUMBER}.folds() {{ {folded} }} else {{ {} }}", self.real());
        Self::compound(text, Kind::Real, Precedence::Loose, depth)
    }
}
