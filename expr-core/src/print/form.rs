//! What a node looks like once it is typeset, and where that needs brackets.
//!
//! The source's own brackets are dropped. A reader knows no dialects, so the levels are always
//! those of the default one.

use super::Printer;
use super::markup::{self, Frame, Mark};
use super::symbols::{Numeral, is_letter};
use crate::Dialect;
use crate::syntax::{Grammar, Level, Operator, superscript, unquoted};
use crate::tree::{Id, Items, Prefix, Syntax};

#[derive(Clone, Copy)]
pub(super) enum Form {
    /// A name, a string or a piece of the host's language.
    Leaf,
    /// A literal, and how tightly it holds together: `1e-3` is a power.
    Number(Level),
    Prefix(Mark, Level),
    /// `*`, written or not, is [`Operator::Mul`].
    Infix(Operator),
    Fraction,
    Power,
    Root(Index),
    /// What its frame encloses, as that of `abs` does.
    Enclosed(Frame),
    Factorial,
    Logarithm(Index),
    Call,
    /// A sum or a product over a range.
    Series,
    Subscript(Items),
    /// Elements, one above the other.
    Column,
    /// Expressions in brackets, side by side.
    Tuple,
    Cases(Order),
    Statement,
}

/// The index of a root, or the base of a logarithm.
#[derive(Clone, Copy)]
pub(super) enum Index {
    Fixed(u8),
    SecondArgument,
}

/// Which comes first in each case.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    Condition,
    Value,
}

impl Form {
    pub(super) fn level(self) -> Level {
        match self {
            Self::Number(level) | Self::Prefix(_, level) => level,
            Self::Infix(operator) => Grammar::of(Dialect::ExprTk).level(operator),
            Self::Statement => Level::Assignment,
            Self::Cases(_) => Level::Conditional,
            Self::Series => Level::Product,
            Self::Power | Self::Factorial => Level::Power,
            // Its bar holds it together everywhere but under an exponent.
            Self::Fraction => Level::TightPrefix,
            _ => Level::Operand,
        }
    }
}

/// Whether two are different operators of logic that no convention ranks, as one does `∧` and `∨`.
fn are_unranked(outer: Operator, inner: Operator) -> bool {
    use Operator::{Nand, Nor, Xnor, Xor};
    let is_logic = |it: Operator| matches!(Form::Infix(it).level(), Level::And | Level::Or);
    let is_rare = |it: Operator| matches!(it, Nand | Nor | Xor | Xnor);
    outer != inner && is_logic(outer) && is_logic(inner) && (is_rare(outer) || is_rare(inner))
}

/// What a factor starts or ends with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Edge {
    Digit,
    Fraction,
    Letter,
    /// A name of several letters.
    Word,
    Function,
    Bracket,
    Bar,
    Root,
    Other,
}

impl Printer<'_> {
    /// A node without the brackets around it.
    pub(super) fn bare(&self, mut id: Id) -> Id {
        use Syntax::{Block, Group, Sequence, Statements, System};
        while let (Group(_) | Block | Sequence | Statements | System, [only, Id::NONE]) =
            (self.tree[id].syntax, self.tree.parts(id))
            && only.is_some()
        {
            id = only;
        }
        id
    }

    /// The first children of a node, each [bare](Self::bare).
    pub(super) fn operands<const N: usize>(&self, id: Id) -> [Id; N] {
        self.tree.parts(id).map(|child| self.bare(child))
    }

    /// The form of a bare node.
    pub(super) fn form(&self, id: Id) -> Form {
        let negation = Form::Prefix(markup::NOT, Level::Equality);
        match self.tree[id].syntax {
            Syntax::Number => Form::Number(match Numeral::of(self.spelling(id)) {
                Numeral::Scientific(Some(_), _) => Level::Product,
                Numeral::Scientific(None, _) => Level::Power,
                Numeral::Fraction(_) => Level::TightPrefix,
                _ => Level::Operand,
            }),
            Syntax::Raised if superscript(self.spelling(id)).is_sign_negative() => {
                Form::Number(Level::LooseSign)
            }
            Syntax::Raised => Form::Number(Level::Operand),
            Syntax::Prefix(Prefix::Plus) => Form::Prefix(markup::PLUS, Level::LooseSign),
            Syntax::Prefix(Prefix::Minus) => Form::Prefix(markup::MINUS, Level::LooseSign),
            Syntax::Prefix(Prefix::Not) => negation,
            Syntax::Prefix(Prefix::Tilde) => Form::Prefix(markup::TILDE, Level::Equality),
            Syntax::Prefix(Prefix::Root) => Form::Root(Index::Fixed(2)),
            Syntax::Infix(Operator::Div) => Form::Fraction,
            Syntax::Infix(Operator::Pow) => Form::Power,
            Syntax::Infix(operator) => Form::Infix(operator),
            Syntax::Product { .. } => Form::Infix(Operator::Mul),
            Syntax::Call => {
                let Some(builtin) = self.tree[id].builtin else { return Form::Call };
                match (builtin.names()[0], self.tree.children(id).take(4).count()) {
                    _ if builtin.parameters().is_none() => Form::Leaf,
                    ("sqrt", 1) => Form::Root(Index::Fixed(2)),
                    ("cbrt", 1) => Form::Root(Index::Fixed(3)),
                    ("root", 2) => Form::Root(Index::SecondArgument),
                    ("pow", 2) => Form::Power,
                    ("abs", 1) => Form::Enclosed(markup::BARS),
                    ("floor", 1) => Form::Enclosed(markup::FLOOR),
                    ("ceil", 1) => Form::Enclosed(markup::CEILING),
                    ("conj", 1) => Form::Enclosed(markup::OVERLINE),
                    ("combin", 2) => Form::Enclosed(markup::BINOMIAL),
                    ("fact", 1) => Form::Factorial,
                    ("log2", 1) => Form::Logarithm(Index::Fixed(2)),
                    ("log10", 1) => Form::Logarithm(Index::Fixed(10)),
                    ("logn", 2) => Form::Logarithm(Index::SecondArgument),
                    ("not", 1) => negation,
                    ("if" | "where", 3) => Form::Cases(Order::Condition),
                    // With an odd number of arguments, its last is no value.
                    ("ifs", _) if self.tree.children(id).count().is_multiple_of(2) => {
                        Form::Cases(Order::Condition)
                    }
                    ("piecewise", 2..) => Form::Cases(Order::Value),
                    _ => Form::Call,
                }
            }
            Syntax::Reduction { .. } => Form::Series,
            Syntax::Subscript(items) => Form::Subscript(items),
            Syntax::Vector | Syntax::List | Syntax::System => Form::Column,
            Syntax::Group(_) => Form::Tuple,
            Syntax::If if self.is_guarded_statement(id) => Form::Statement,
            Syntax::Conditional | Syntax::If | Syntax::IfCall | Syntax::Switch => {
                Form::Cases(Order::Condition)
            }
            // The operators in a piece of Rust, as in `n as f64`, are not the tree's.
            Syntax::Opaque(_) if self.spelling(id).contains(" as ") => Form::Statement,
            Syntax::Name | Syntax::Binding | Syntax::Bound(_) | Syntax::Opaque(_) => Form::Leaf,
            Syntax::String | Syntax::Word(_) => Form::Leaf,
            _ => Form::Statement,
        }
    }

    /// Whether an `if` has one branch, which is there for its effect.
    fn is_guarded_statement(&self, id: Id) -> bool {
        let [_, branch, otherwise] = self.operands(id);
        !otherwise.is_some()
            && match self.tree[branch].syntax {
                Syntax::Infix(operator) => operator.assigns(),
                Syntax::Block | Syntax::Break | Syntax::Continue | Syntax::Return => true,
                _ => false,
            }
    }

    /// Round brackets that are tall enough for these nodes.
    pub(super) fn brackets_for(&self, ids: impl Iterator<Item = Id>) -> Frame {
        /// What has more nodes than this counts as tall, which keeps the time linear.
        const HORIZON: usize = 32;
        let is_tall = |(count, id): (usize, Id)| match self.form(id) {
            _ if count == HORIZON => true,
            Form::Fraction | Form::Number(Level::TightPrefix) | Form::Series => true,
            Form::Column | Form::Cases(_) | Form::Statement => true,
            _ => self.tree[id].builtin.is_some_and(|it| it.names()[0] == "combin"),
        };
        let mut nodes = ids.flat_map(|id| self.tree.descendants(id)).enumerate();
        if nodes.any(is_tall) { markup::ROUND } else { markup::SMALL_ROUND }
    }

    /// Whether the left operand of an operator needs brackets.
    pub(super) fn brackets_left(&self, operator: Operator, left: Id) -> bool {
        let form = self.form(left);
        let (outer, inner) = (Form::Infix(operator).level(), form.level());
        match form {
            // `a + b mod c` is often read as `(a + b) mod c`.
            Form::Infix(Operator::Rem) => outer >= Level::Sum,
            Form::Infix(own) if are_unranked(operator, own) => true,
            // `a < b < c` is read as two comparisons.
            Form::Infix(own) if inner == outer && outer < Level::Sum => {
                use Operator::{Ampersand, And, Bar, Or, Xor};
                let is_same = markup::of_operator(own) == markup::of_operator(operator);
                !(is_same && matches!(own, And | Ampersand | Or | Bar | Xor))
            }
            _ if operator == Operator::Rem && self.starts_with_sign(left) => true,
            _ => inner < outer || outer == Level::Product && self.ends_in_series(left),
        }
    }

    /// Whether the right operand of an operator needs brackets.
    pub(super) fn brackets_right(&self, operator: Operator, right: Id) -> bool {
        let form = self.form(right);
        let (outer, inner) = (Form::Infix(operator).level(), form.level());
        match form {
            _ if outer == Level::Assignment => false,
            Form::Infix(own) if are_unranked(operator, own) => true,
            Form::Series | Form::Number(_) if operator == Operator::Mul => false,
            Form::Infix(Operator::Rem) => outer >= Level::Sum,
            _ => inner <= outer || outer >= Level::Sum && self.starts_with_sign(right),
        }
    }

    /// Whether what follows a sign, or the symbol of a sum, needs brackets.
    pub(super) fn brackets_term(&self, term: Id) -> bool {
        let form = self.form(term);
        form.level() < Level::Product
            || matches!(form, Form::Infix(Operator::Rem))
            || self.starts_with_sign(term)
    }

    fn starts_with_sign(&self, mut id: Id) -> bool {
        while let Form::Infix(Operator::Mul) = self.form(id) {
            [id] = self.operands(id);
        }
        self.form(id).level() == Level::LooseSign
    }

    /// Whether a factor after it would become part of a sum's term.
    fn ends_in_series(&self, id: Id) -> bool {
        matches!(self.form(self.last_factor(id)), Form::Series)
    }

    /// The factor that a product ends in, with any brackets that it has there.
    fn last_factor(&self, mut id: Id) -> Id {
        if self.form(id).level() == Level::LooseSign
            && let [term] = self.operands(id)
            && !self.brackets_term(term)
        {
            id = term;
        }
        match self.form(id) {
            Form::Infix(Operator::Mul) => self.operands::<2>(id)[1],
            _ => id,
        }
    }

    /// What goes between two factors: a dot, unless they can be read side by side.
    pub(super) fn times(&self, left: Id, right: Id) -> Mark {
        let end = match self.brackets_left(Operator::Mul, left) {
            true => Edge::Bracket,
            false => self.edge(self.last_factor(left), false),
        };
        let start = match self.brackets_right(Operator::Mul, right) {
            true => Edge::Bracket,
            false => self.edge(right, true),
        };
        use Edge::*;
        match (end, start) {
            (_, Digit | Fraction | Other) | (Other | Word, _) => markup::of_operator(Operator::Mul),
            (Digit, Word) | (_, Function) => markup::APART,
            (Digit, _) => markup::SIDE_BY_SIDE,
            // `a (b + c)` is read as a call.
            (_, Word | Bar) | (Letter, Bracket) => markup::of_operator(Operator::Mul),
            (Function | Root, _) | (_, Root) => markup::APART,
            _ => markup::SIDE_BY_SIDE,
        }
    }

    /// What a factor starts with, or else ends with.
    fn edge(&self, id: Id, is_start: bool) -> Edge {
        let (form, [first]) = (self.form(id), self.operands(id));
        match form {
            Form::Number(Level::Operand) => Edge::Digit,
            Form::Number(Level::TightPrefix) | Form::Fraction => Edge::Fraction,
            Form::Number(_) => Edge::Other,
            Form::Leaf => self.edge_of_leaf(id),
            Form::Power | Form::Factorial | Form::Subscript(Items::One | Items::Range { .. }) => {
                match self.form(first) {
                    base if base.level() < Level::Operand => Edge::Bracket,
                    Form::Leaf if is_start || !matches!(form, Form::Factorial) => {
                        self.edge_of_leaf(first)
                    }
                    Form::Subscript(_) => match self.edge_of_leaf(self.operands::<1>(first)[0]) {
                        Edge::Letter if !matches!(form, Form::Factorial) => Edge::Letter,
                        _ => Edge::Other,
                    },
                    Form::Call | Form::Logarithm(_) => Edge::Function,
                    _ => Edge::Other,
                }
            }
            Form::Call | Form::Logarithm(_) | Form::Series => Edge::Function,
            Form::Root(_) => Edge::Root,
            Form::Enclosed(_) => Edge::Bar,
            Form::Subscript(_) | Form::Column | Form::Tuple => Edge::Other,
            _ => Edge::Bracket,
        }
    }

    fn edge_of_leaf(&self, id: Id) -> Edge {
        let node = &self.tree[id];
        let name = node.builtin.map_or(unquoted(self.spelling(id)), |it| it.names()[0]);
        match node.syntax {
            Syntax::Name | Syntax::Bound(_) | Syntax::Call if is_letter(name) => Edge::Letter,
            Syntax::Name | Syntax::Bound(_) => Edge::Word,
            _ => Edge::Other,
        }
    }
}
