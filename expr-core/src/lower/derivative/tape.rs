//! The graph that reverse mode goes back along, and where its paths meet.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use crate::collections::Set;
use crate::ir::{Literal, Place, Value};
use crate::lower::Num;

/// A number that depends on the variables, which are the first nodes.
pub(super) type Node = u32;

/// The derivative of a node by an earlier one.
#[derive(Clone, Copy)]
pub(super) enum Weight {
    /// That of an arithmetic instruction by the operand on this side. It is computed on the way back,
    /// so that it takes no register until then.
    Of(Value, usize),
    Number(Num),
    Literal(Literal),
    Kept(Place),
    /// 1 if the local is zero, else 0.
    Unless(Place),
}

/// To a node that another depends on.
pub(super) type Edge = (Node, Weight);

pub(super) struct Tape {
    /// How many variables there are.
    pub(super) variables: Node,
    edges: Vec<Edge>,
    /// For each node, where its edges are.
    ranges: Vec<Range<u32>>,
    /// Where the edges of the next node start.
    next: u32,
}

/// How far back from a node some paths still meet.
#[derive(Clone, Copy)]
pub(super) struct Confluence {
    /// Going back through the nodes from this one up finds those meetings.
    pub(super) lowest: Node,
    /// How many edges that takes.
    pub(super) edges: usize,
}

impl Tape {
    pub(super) fn new(variables: usize) -> Self {
        Self {
            variables: variables as Node,
            edges: Vec::new(),
            ranges: vec![0..0; variables],
            next: 0,
        }
    }

    /// How many edges there are.
    pub(super) fn size(&self) -> usize {
        self.edges.len()
    }

    pub(super) fn edges(&self, node: Node) -> &[Edge] {
        let Range { start, end } = self.ranges[node as usize];
        &self.edges[start as usize..end as usize]
    }

    /// Adds an edge of the next node.
    pub(super) fn push(&mut self, edge: Edge) {
        self.edges.push(edge);
    }

    /// The node of the edges since the last one, if there are any.
    pub(super) fn close_node(&mut self) -> Option<Node> {
        let range = self.next..self.edges.len() as u32;
        self.next = range.end;
        (!range.is_empty()).then(|| {
            self.ranges.push(range);
            self.ranges.len() as Node - 1
        })
    }

    pub(super) fn replace_edges(&mut self, node: Node, edges: &[Edge]) {
        let start = self.edges.len() as u32;
        self.edges.extend_from_slice(edges);
        self.next = self.edges.len() as u32;
        self.ranges[node as usize] = start..self.next;
    }

    /// The furthest point where two paths from `start` meet, with at most `widest` paths open. It
    /// follows no more edges than `reach`, and takes them out of that.
    pub(super) fn confluence(
        &self,
        start: Node,
        reach: &mut usize,
        widest: usize,
    ) -> Option<Confluence> {
        let (mut open, mut followed, mut found) = (Set::from([start]), 0, None);
        while let Some(node) = open.pop_last().filter(|node| *node >= self.variables) {
            let edges = self.edges(node);
            let Some(left) = reach.checked_sub(edges.len()) else { break };
            (*reach, followed) = (left, followed + edges.len());
            let meetings = edges.iter().filter(|(to, _)| !open.insert(*to)).count();
            if meetings > 0 && open.len() <= widest {
                found = Some(Confluence { lowest: node, edges: followed });
            }
        }
        found
    }
}
