//! Entering, leaving and closing loops.

use alloc::vec::Vec;

use expr_core::collections::CollectVec;

use super::builder::{Body, Builder};
use super::{Id, Loop, Node, Rows};

/// A loop that is being translated.
pub struct OpenLoop {
    /// The variables that it may assign.
    assigned: Vec<usize>,
    /// Those of them that have a value before it, in the order of their `Carried` nodes.
    carried: Vec<usize>,
    /// For each exit, the values of the assigned variables there.
    exits: Vec<Vec<Id>>,
}

impl Builder {
    pub fn open_loop(&mut self, steps: u32, assigned: Vec<usize>) -> OpenLoop {
        let carried: Vec<usize> = assigned
            .iter()
            .copied()
            .filter(|&variable| self.variables[variable].is_some())
            .collect_vec();
        let initials: Vec<Id> = carried.iter().map(|&variable| self.load(variable)).collect_vec();
        let (index, entering) = (self.graph.loops.len(), self.reach());
        self.push(Node::Enter(index as u32));
        self.bodies.push(Body::of_loop(index));

        let first = self.next_id();
        for (&variable, initial) in carried.iter().zip(initials) {
            let id = self.push(Node::Carried { initial, next: initial });
            self.set(variable, id);
        }
        self.graph.loops.push(Loop { steps, carried: first..self.next_id(), ..Loop::default() });

        let mut open = OpenLoop { assigned, carried, exits: Vec::new() };
        if let Some(Rows { condition, wanted }) = entering {
            let condition = self.here(condition);
            self.exit(&mut open, Rows { condition, wanted: !wanted });
        }
        self.push(Node::Head);
        open
    }

    /// Those of `rows` that reach the present instruction leave the loop.
    pub fn exit(&mut self, open: &mut OpenLoop, rows: Rows) {
        let rows = self.reaching(rows);
        let values = open.assigned.iter().map(|&variable| self.load(variable)).collect_vec();
        self.push(Node::Exit(rows, open.exits.len() as u32));
        open.exits.push(values);
    }

    pub fn close_loop(&mut self, open: OpenLoop) {
        let index = self.bodies[self.depth()].index;
        for (id, &variable) in self.graph.loops[index].carried.clone().zip(&open.carried) {
            let mut value = self.load(variable);
            // Variables that trade values must not overwrite each other.
            if value != id && matches!(self.graph.node(value), Node::Carried { .. }) {
                value = self.push(Node::Copy(value));
            }
            if let Node::Carried { next, .. } = &mut self.graph.entries[id as usize].node {
                *next = value;
            }
        }
        self.push(Node::Repeat);
        self.bodies.pop();

        let first = self.next_id();
        for (position, &variable) in open.assigned.iter().enumerate() {
            let values = self.list(open.exits.iter().map(|values| values[position]));
            let id = self.push(Node::Left(values));
            self.set(variable, id);
        }
        self.graph.loops[index].left = first..self.next_id();
    }

    /// A bound on the values that an exit from the innermost loop has to deal with.
    pub fn loop_size(&self, open: &OpenLoop) -> usize {
        let first = self.graph.loops[self.bodies[self.depth()].index].carried.start;
        (self.next_id() - first) as usize + open.assigned.len()
    }
}
