//! Finds out how often each node has to be computed.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::collections::CollectVec;

use crate::batch::graph::{Effect, Entry, Graph, Id, Node};
use crate::batch::obstacle::{Obstacle, Reason};

/// Each pass follows variables through one more round. After so many, all that loops assign varies.
const MOST_PASSES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Once for the batch.
    Fixed,
    /// Once for each round of a loop, as a counter is: the rows that are still in it agree.
    Round,
    /// For each row.
    Varying,
}

pub struct Levels {
    levels: Vec<Level>,
    /// Whether a read that may fail can be made once for all rows, before it is known if any reaches it.
    may_read_ahead: bool,
}

impl Levels {
    pub fn new(graph: &Graph, is_column: &[bool], may_read_ahead: bool) -> Self {
        let mut levels = Self { levels: vec![Level::Fixed; graph.entries.len()], may_read_ahead };
        for pass in 0.. {
            let least_carried = if pass < MOST_PASSES { Level::Round } else { Level::Varying };
            let mut changed = false;
            for id in 0..graph.entries.len() {
                let level = levels.infer(graph, id as Id, is_column, least_carried);
                changed |= core::mem::replace(&mut levels.levels[id], level) != level;
            }
            if !changed || graph.loops.is_empty() {
                break;
            }
        }
        levels
    }

    pub fn of(&self, id: Id) -> Level {
        self.levels[id as usize]
    }

    fn infer(&self, graph: &Graph, id: Id, is_column: &[bool], least_carried: Level) -> Level {
        let Entry { node, reach, depth } = graph.entries[id as usize];
        let mut level = Level::Fixed;
        graph.for_each_operand(id, |operand| level = level.max(self.of(operand)));
        let reach = reach.map_or(Level::Fixed, |rows| self.of(rows.condition));
        let in_place = if depth == 0 { Level::Fixed } else { Level::Round };
        match node {
            Node::Input(input) if is_column[input as usize] => Level::Varying,
            Node::Row | Node::Left(_) => Level::Varying,
            Node::Carried { .. } => level.max(least_carried),
            Node::Check(_) | Node::Exit(..) => level.max(in_place),
            // What only the engine sees may be done ahead, whichever rows reach it.
            _ if level == Level::Fixed && self.may_read_ahead && is_read(node) => level,
            Node::Call(_, _, Effect::Writes { is_private: true })
            | Node::SetElement(.., Effect::Writes { is_private: true })
                if level == Level::Fixed =>
            {
                level
            }
            Node::Element(..) | Node::Call(..) | Node::SetElement(..) => {
                level.max(reach).max(in_place)
            }
            _ => level,
        }
    }

    /// Whether the prologue makes a read that the rows may never reach.
    pub fn reads_ahead(&self, graph: &Graph) -> bool {
        (0..).zip(&graph.entries).any(|(id, &Entry { node, reach, depth })| {
            let varies = reach.is_some_and(|rows| self.of(rows.condition) != Level::Fixed);
            is_read(node) && self.of(id) == Level::Fixed && (depth > 0 || varies)
        })
    }

    /// The writes to local vectors and strings that rows cannot share. What they share is written only
    /// in the prologue, and not after a read that comes later than that.
    pub fn unshared_writes(&self, graph: &Graph) -> Vec<Obstacle> {
        let locals = graph.accesses.iter().map(|access| access.local + 1).max();
        let mut is_read_late = vec![false; locals.unwrap_or(0)];
        let unshared = graph.accesses.iter().filter(|access| {
            is_read_late[access.local] |= self.of(access.by) != Level::Fixed;
            access.writes && is_read_late[access.local]
        });
        unshared
            .map(|access| Obstacle { reason: Reason::Local(access.local), at: access.at })
            .collect_vec()
    }

    /// The count of a row's random numbers, if it is the same for all rows.
    pub fn stride(&self, (count, at): (Id, u32)) -> Result<Id, Obstacle> {
        match self.of(count) {
            Level::Fixed => Ok(count),
            _ => Err(Obstacle { reason: Reason::Seed, at }),
        }
    }
}

/// Whether a node reads vectors or strings, which may fail, and has no other effect.
fn is_read(node: Node) -> bool {
    matches!(node, Node::Element(..) | Node::Call(_, _, Effect::None))
}
