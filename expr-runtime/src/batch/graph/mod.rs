//! A function as data flow, with no branches and no variables.
//!
//! Every row computes both sides of a conditional. An assignment inside one becomes a selection
//! between the new value and the old, so the graph grows by a constant for each instruction. Whatever
//! can fail or calls the host knows which rows reach it.
//!
//! A loop works on rows of its own: those that have not left it yet. Values get into it only as
//! [`Node::Carried`] and [`Node::Import`], and out of it only as [`Node::Left`].
//!
//! ```text
//! Enter  Carried…  [Exit]  Head  … Exit … Exit …  Repeat  Left…
//! ```

mod builder;
mod loops;
mod outline;
mod translate;
mod vectors;

use alloc::vec::Vec;
use core::ops::Range;

use expr_core::ir::Place;
use expr_core::number::{Binary, Unary};

pub use outline::declaration;
pub use translate::{Source, translate};
pub use vectors::MOST_ELEMENTS;

/// The index of a [`Node`].
pub type Id = u32;

/// What a batch wants of each row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// The formula's number.
    Number,
    /// Its results, which must be this many numbers.
    Results(usize),
}

/// The rows in which the truth of `condition` is `wanted`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rows {
    pub condition: Id,
    pub wanted: bool,
}

/// A part of [`Graph::lists`].
#[derive(Clone, Copy, Debug)]
pub struct List {
    start: u32,
    end: u32,
}

impl List {
    pub fn of(self, lists: &[Id]) -> &[Id] {
        &lists[self.start as usize..self.end as usize]
    }
}

/// What a call does besides giving a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing that anyone sees, so it may be made for rows that do not reach it.
    None,
    /// It runs the host's code.
    Host,
    /// It writes a local vector or string. If that is private, no row reads it without passing here.
    Writes { is_private: bool },
}

/// An operation on other nodes, which are earlier ones but for the `next` of `Carried`.
#[derive(Clone, Copy, Debug)]
pub enum Node {
    Integer(i32),
    /// An entry of the formula's table of constants.
    Constant(u32),
    Input(u32),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    Select(Id, Id, Id),
    Copy(Id),
    /// The size of a vector that all rows share.
    Length(Place),
    /// An element of such a vector. It fails the rows that reach it with a bad index.
    Element(Place, Id),
    /// Sets the element at the first operand, in a local vector that all rows share.
    SetElement(Place, Id, Id, Effect),
    /// The function's call of this number, with its scalar arguments.
    Call(u32, List, Effect),
    /// The position of the row in its block.
    Row,
    /// The random number that a row draws, after it has drawn so many.
    Random {
        row: Id,
        drawn: Id,
    },
    /// Fails these rows.
    Check(Rows),
    /// Starts the entry of [`Graph::loops`].
    Enter(u32),
    /// A variable at the start of a round.
    Carried {
        initial: Id,
        next: Id,
    },
    /// A value from just outside the loop.
    Import(Id),
    /// Where each round starts.
    Head,
    /// These rows leave the loop, by its exit of this number.
    Exit(Rows, u32),
    Repeat,
    /// A variable after the loop, from its value at each exit.
    Left(List),
}

/// A node, and where it is.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub node: Node,
    /// The rows of the innermost loop that reach it, unless all do.
    pub reach: Option<Rows>,
    /// How many loops it is in.
    pub depth: u32,
}

#[derive(Default)]
pub struct Loop {
    /// What a round counts against the work limit.
    pub steps: u32,
    /// What it counts besides, for the vector expressions that became nodes.
    pub written_out: u64,
    pub carried: Range<Id>,
    pub imports: Vec<Id>,
    pub left: Range<Id>,
}

/// A use of a local vector or string.
#[derive(Clone, Copy)]
pub struct Access {
    pub by: Id,
    /// Its number among the vectors and then the strings.
    pub local: usize,
    pub writes: bool,
    /// The position of the instruction.
    pub at: u32,
}

/// A function as data flow. Some nodes may be unused.
#[derive(Default)]
pub struct Graph {
    pub entries: Vec<Entry>,
    pub lists: Vec<Id>,
    pub loops: Vec<Loop>,
    pub accesses: Vec<Access>,
    pub outputs: Vec<Id>,
    /// How many random numbers a row draws, and the position of the last instruction that draws one.
    pub draws: Option<(Id, u32)>,
    /// What the vector expressions that became nodes count against the work limit, outside loops.
    pub written_out: u64,
}

impl Graph {
    pub fn node(&self, id: Id) -> Node {
        self.entries[id as usize].node
    }

    /// Visits the values that a node is computed from.
    pub fn for_each_operand(&self, id: Id, mut visit: impl FnMut(Id)) {
        match self.node(id) {
            Node::Unary(_, a) | Node::Copy(a) | Node::Import(a) | Node::Element(_, a) => visit(a),
            Node::Check(rows) | Node::Exit(rows, _) => visit(rows.condition),
            Node::Binary(_, a, b)
            | Node::SetElement(_, a, b, _)
            | Node::Random { row: a, drawn: b }
            | Node::Carried { initial: a, next: b } => [a, b].into_iter().for_each(visit),
            Node::Select(a, b, c) => [a, b, c].into_iter().for_each(visit),
            Node::Call(_, list, _) | Node::Left(list) => {
                list.of(&self.lists).iter().copied().for_each(visit);
            }
            Node::Integer(_) | Node::Constant(_) | Node::Input(_) | Node::Length(_) => {}
            Node::Row | Node::Enter(_) | Node::Head | Node::Repeat => {}
        }
    }
}
