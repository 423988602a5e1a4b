//! The syntax tree, which name resolution, the lints and the printer all read.
//!
//! It is a flat array of nodes, each linked to its first child and its next sibling, so dropping it
//! never recurses.
//!
//! The grammar depends on types: `a[2]^2` squares an element if `a` is a vector, and is `a * 4` if
//! it is a number. So the parser leaves the operands and operators of an expression side by side, in
//! a [`Syntax::Run`]. Resolution then groups each run, and notes what every node stands for.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::{Index, IndexMut};

use crate::builtins::Builtin;
use crate::ir::Value;
use crate::report::Span;
use crate::syntax::{Bracket, Keyword, Level, Operator};

/// The number of a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id(u32);

impl Id {
    /// No node. Looking it up gives a [`Syntax::Absent`].
    pub const NONE: Self = Self(0);

    /// Its position in the tree's array.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn is_some(self) -> bool {
        self != Self::NONE
    }
}

/// What a node is. The children are listed in brackets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// What an error kept the parser from reading.
    Absent,
    /// An operand whose error is reported.
    Invalid,
    /// An expression (operands and operators). Resolution leaves it one child.
    Run,
    /// Brackets in a run (items). Resolution makes them a call, a subscript, a group or a vector.
    Brackets(Bracket, Items),

    /// A number, with its suffix.
    Number,
    /// Raised digits. Resolution makes them the exponent of an `Infix`.
    Raised,
    /// A string with its quotes.
    String,
    /// `true`, `false` or `null`.
    Word(Keyword),
    /// A variable or a constant.
    Name,
    /// A name where it is declared.
    Binding,
    /// A variable that the host has told from its namesakes, where it is declared or used.
    Bound(u16),
    /// A piece of the host's language (the formulas in it).
    Opaque(u16),

    /// An operator before its operand (operand).
    Prefix(Prefix),
    /// An operator between its operands (left, right).
    Infix(Operator),
    /// A product without a `*` (left, right). Its symbol is the gap.
    Product {
        /// Whether the gap has no error or warning yet.
        is_plain: bool,
    },
    /// A call (arguments). Its symbol is the name.
    Call,
    /// `sum(body for k in a..b)` (body, variable, start, end). Its symbol is the name.
    Reduction {
        /// Whether the range includes its end.
        is_closed: bool,
    },
    /// An element, a range or the size (subject, indices). Its symbol is the brackets.
    Subscript(Items),
    /// Brackets that only group (expression). A spreadsheet's may hold several.
    Group(Bracket),
    /// `[a, b]` (elements)
    Vector,

    /// `a ? b : c ? d : e` (conditions and values in turn, the last value). Its symbol is the first `?`.
    Conditional,
    /// An `if` statement (conditions and branches in turn, perhaps a last branch).
    If,
    /// `if(a, b, c)` with the keyword (condition, value, value).
    IfCall,
    /// `switch` (cases and the default).
    Switch,
    /// `[*]` (cases)
    MultiSwitch,
    /// `case` (condition, value)
    Case,
    /// `default` (value)
    Default,
    /// `for` (start, condition, step, block)
    For,
    /// `for k in a..b` (variable, start, end, block)
    ForIn {
        /// Whether the range includes its end.
        is_closed: bool,
    },
    /// A part of a `for` that is left out.
    Empty,
    /// `while` (condition, block)
    While,
    /// `repeat` (statements, condition)
    Repeat,
    /// `break` (perhaps a value)
    Break,
    /// `continue`
    Continue,
    /// `return [...]` (values)
    Return,
    /// `return` as Rust has it (value).
    ReturnValue,

    /// `var x` (name, perhaps a value)
    Variable {
        /// Whether it has `const`.
        is_const: bool,
    },
    /// `var v[n]` (name, size, perhaps a value, a `List` or a `Filling`). Its symbol is the `]`.
    Array {
        /// Whether it has `const`.
        is_const: bool,
    },
    /// The `{a, b}` that an `Array` starts with (elements).
    List,
    /// The `[start : step]` that an `Array` starts with (start, perhaps a step).
    Filling,
    /// `name := value;` in a dialect without statements (name, value).
    Definition,

    /// `{ }` (statements)
    Block,
    /// `~` (a block, or else expressions)
    Sequence,
    /// A whole formula, or the body of a `repeat` (statements).
    Statements,
    /// Several formulas (each one's `Statements`).
    System,
}

/// What brackets hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Items {
    /// Nothing.
    None,
    /// One expression.
    One,
    /// Expressions with separators.
    List,
    /// `a:b`, where either may be left out.
    Range {
        /// Whether it has `a`.
        has_first: bool,
        /// Whether it has `b`.
        has_last: bool,
    },
    /// `body for k in a..b`
    Generator {
        /// Whether the range includes its end.
        is_closed: bool,
    },
}

/// An operator before its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    /// `+`
    Plus,
    /// `-`
    Minus,
    /// `!`
    Not,
    /// `√`
    Root,
    /// `~`, in the dialect where it is a function.
    Tilde,
}

/// The type of a node's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Resolution did not get here, or made the node part of another.
    Unresolved,
    /// It has an error.
    Invalid,
    /// A number that depends on no variable.
    Constant,
    /// Any other number.
    Number,
    /// A vector.
    Vector,
    /// A string.
    String,
    /// `null`
    Null,
    /// It has no value, or no one type.
    Other,
}

/// One part of a formula.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// What it is.
    pub syntax: Syntax,
    /// Where it is, with its children.
    pub span: Span,
    /// Its operator or its first token, unless its [`Syntax`] names another part. That of
    /// `Brackets` is the token that ends their first item.
    pub symbol: Span,
    /// The type of its value.
    pub outcome: Outcome,
    /// The built-in that a name or a call means.
    pub builtin: Option<&'static Builtin>,
    /// Whether a name is one that the formula declares.
    pub is_local: bool,
    /// How tightly its operator binds.
    pub(crate) level: Level,
    /// Whether it is a variable, a named constant, or a part of one.
    pub(crate) is_place: bool,
    /// Whether the parser got to its end.
    pub(crate) is_complete: bool,
    /// Whether it comes after a statement that needs no `;`.
    pub(crate) follows_statement: bool,
    /// The instruction that gives an [`Outcome::Constant`].
    pub(crate) constant: Value,
    pub(crate) first: Id,
    pub(crate) next: Id,
}

impl Node {
    #[inline]
    pub(crate) const fn new(syntax: Syntax, span: Span) -> Self {
        Self {
            syntax,
            span,
            symbol: span,
            outcome: Outcome::Unresolved,
            builtin: None,
            is_local: false,
            level: Level::Operand,
            is_place: false,
            is_complete: false,
            follows_statement: false,
            constant: Value(0),
            first: Id::NONE,
            next: Id::NONE,
        }
    }
}

/// The nodes of a formula.
#[derive(Clone, Debug)]
pub struct Tree {
    nodes: Vec<Node>,
    /// The gaps after an operand that start with a `//` comment.
    pub(crate) comments: Vec<Span>,
    /// The names that match only when case is ignored, each with the name that it matches.
    pub(crate) inexact_names: Vec<(Id, String)>,
    /// Whether it was built for the printer, and has no source.
    pub(crate) is_draft: bool,
}

impl Default for Tree {
    fn default() -> Self {
        Self::with_capacity(1)
    }
}

impl Tree {
    /// The node that holds all the others.
    pub const ROOT: Id = Id(1);

    #[inline]
    pub(crate) fn with_capacity(count: usize) -> Self {
        let mut nodes = Vec::with_capacity(count);
        nodes.push(Node::new(Syntax::Absent, Span::default()));
        Self { nodes, comments: Vec::new(), inexact_names: Vec::new(), is_draft: false }
    }

    #[inline]
    pub(crate) fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        Id(self.nodes.len() as u32 - 1)
    }

    /// Every node. Those from the parser are in the order of the text.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (Id, &Node)> + Clone {
        self.nodes.iter().enumerate().map(|(at, node)| (Id(at as u32), node))
    }

    /// The nodes that resolution has grouped and typed.
    pub fn resolved(&self) -> impl Iterator<Item = (Id, &Node)> + Clone {
        self.nodes().filter(|(_, node)| node.outcome != Outcome::Unresolved)
    }

    /// The children of a node as they are linked, runs included.
    #[inline]
    pub(crate) fn linked(&self, parent: Id) -> impl Iterator<Item = Id> + Clone {
        let present = |id: Id| id.is_some().then_some(id);
        core::iter::successors(present(self[parent].first), move |id| present(self[*id].next))
    }

    /// What a resolved run holds. Any other node is itself.
    #[inline]
    pub(crate) fn inner(&self, id: Id) -> Id {
        if self[id].syntax == Syntax::Run { self[id].first } else { id }
    }

    /// The children of a resolved node.
    #[inline]
    pub fn children(&self, parent: Id) -> impl Iterator<Item = Id> + Clone {
        self.linked(parent).map(|id| self.inner(id))
    }

    /// The first children of a resolved node, and [`Id::NONE`] for those that it lacks.
    #[inline]
    pub fn parts<const N: usize>(&self, parent: Id) -> [Id; N] {
        self.linked_parts(parent).map(|id| self.inner(id))
    }

    /// The same as they are linked.
    #[inline]
    pub(crate) fn linked_parts<const N: usize>(&self, parent: Id) -> [Id; N] {
        let mut next = self[parent].first;
        core::array::from_fn(|_| {
            let part = next;
            next = self[part].next;
            part
        })
    }

    /// A resolved node and all that it holds, each node before its children.
    pub fn descendants(&self, id: Id) -> impl Iterator<Item = Id> {
        let mut waiting = alloc::vec![self[id].first];
        core::iter::once(id).chain(core::iter::from_fn(move || {
            let linked = core::iter::from_fn(|| waiting.pop()).find(|id| id.is_some())?;
            let inner = self.inner(linked);
            waiting.extend([self[linked].next, self[inner].first]);
            Some(inner)
        }))
    }

    /// The resolved parent of each node by its index, or [`Id::NONE`].
    pub fn parents(&self) -> Vec<Id> {
        let mut parents = alloc::vec![Id::NONE; self.nodes.len()];
        for (parent, _) in self.resolved() {
            self.children(parent).for_each(|child| parents[child.index()] = parent);
        }
        parents
    }
}

impl Index<Id> for Tree {
    type Output = Node;

    #[inline]
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }
}

impl IndexMut<Id> for Tree {
    #[inline]
    fn index_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}
