//! An AVL tree of the positions `0..len`. It holds no keys: its user compares those.

use alloc::vec::Vec;
use core::cmp::Ordering;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    /// The left one, then the right one.
    children: [u32; 2],
    parent: u32,
    height: u32,
}

#[derive(Clone)]
pub(super) struct Tree {
    nodes: Vec<Node>,
    root: u32,
}

/// Where a missing key belongs.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    parent: u32,
    side: usize,
}

impl Tree {
    pub(super) const fn new() -> Self {
        Self { nodes: Vec::new(), root: NONE }
    }

    /// Finds a key, given how it compares with the key at each position.
    #[inline]
    pub(super) fn search(&self, compare: impl Fn(usize) -> Ordering) -> Result<usize, Gap> {
        let (mut at, mut gap) = (self.root, Gap { parent: NONE, side: 0 });
        while let Some(node) = self.nodes.get(at as usize) {
            let side = match compare(at as usize) {
                Ordering::Equal => return Ok(at as usize),
                order => usize::from(order == Ordering::Greater),
            };
            (at, gap) = (node.children[side], Gap { parent: at, side });
        }
        Err(gap)
    }

    /// Puts the position `len` into a gap.
    pub(super) fn push(&mut self, gap: Gap) {
        let new = self.nodes.len() as u32;
        self.nodes.push(Node { children: [NONE; 2], parent: NONE, height: 1 });
        self.link(gap, new);
        self.rebalance(gap.parent);
    }

    /// Removes a position and gives its number to the last one, as `Vec::swap_remove` does.
    pub(super) fn swap_remove(&mut self, position: usize) {
        let gone = position as u32;
        // A node with two children hands its place to its successor, which has at most one.
        let unlinked = match self.node(gone).children {
            [NONE, _] | [_, NONE] => gone,
            [_, right] => self.outermost(right, 0),
        };
        let (gap, [left, right]) = (self.place(unlinked), self.node(unlinked).children);
        self.link(gap, left.min(right));
        if unlinked != gone {
            self.renumber(gone, unlinked);
        }
        self.rebalance(if gap.parent == gone { unlinked } else { gap.parent });
        let last = self.nodes.len() as u32 - 1;
        if last != gone {
            self.renumber(last, gone);
        }
        self.nodes.pop();
    }

    /// All positions, in the order of their keys.
    pub(super) fn positions(&self) -> Positions<'_> {
        let ends = [0, 1].map(|side| self.outermost(self.root, side));
        Positions { tree: self, ends }
    }

    /// The positions to one side of what a search found. That itself belongs to the right side.
    pub(super) fn split(&self, found: Result<usize, Gap>, side: usize) -> Positions<'_> {
        let gap = match found {
            Ok(position) => Gap { parent: position as u32, side: 0 },
            Err(gap) => gap,
        };
        let is_beyond = gap.parent != NONE && gap.side == side;
        let mut ends = [if is_beyond { self.neighbour(gap.parent, side) } else { gap.parent }; 2];
        if ends[side] != NONE {
            ends[side] = self.outermost(self.root, side);
        }
        Positions { tree: self, ends }
    }

    fn node(&self, at: u32) -> Node {
        self.nodes[at as usize]
    }

    fn height(&self, at: u32) -> u32 {
        self.nodes.get(at as usize).map_or(0, |node| node.height)
    }

    fn place(&self, at: u32) -> Gap {
        let parent = self.node(at).parent;
        Gap { parent, side: usize::from(parent != NONE && self.node(parent).children[1] == at) }
    }

    fn link(&mut self, gap: Gap, child: u32) {
        match self.nodes.get_mut(gap.parent as usize) {
            Some(parent) => parent.children[gap.side] = child,
            None => self.root = child,
        }
        if let Some(child) = self.nodes.get_mut(child as usize) {
            child.parent = gap.parent;
        }
    }

    /// Puts `new`, which is not in the tree, in the place of `old`.
    fn renumber(&mut self, old: u32, new: u32) {
        let node = self.node(old);
        self.nodes[new as usize] = node;
        self.link(self.place(old), new);
        for side in 0..2 {
            self.link(Gap { parent: new, side }, node.children[side]);
        }
    }

    fn outermost(&self, mut at: u32, side: usize) -> u32 {
        while at != NONE && self.node(at).children[side] != NONE {
            at = self.node(at).children[side];
        }
        at
    }

    /// The next position to one side, in the order of the keys.
    fn neighbour(&self, mut at: u32, side: usize) -> u32 {
        let child = self.node(at).children[side];
        if child != NONE {
            return self.outermost(child, 1 - side);
        }
        loop {
            let place = self.place(at);
            if place.parent == NONE || place.side != side {
                return place.parent;
            }
            at = place.parent;
        }
    }

    /// Restores the heights and the balance from `at` up, until a subtree keeps its height.
    fn rebalance(&mut self, mut at: u32) {
        while at != NONE {
            let Node { children, parent, height } = self.node(at);
            let (left, right) = (self.height(children[0]), self.height(children[1]));
            if left.abs_diff(right) < 2 {
                self.nodes[at as usize].height = left.max(right) + 1;
            } else {
                let side = usize::from(right > left);
                let below = self.node(children[side]).children;
                if self.height(below[1 - side]) > self.height(below[side]) {
                    self.rotate(children[side], 1 - side);
                }
                at = self.rotate(at, side);
            }
            if self.height(at) == height {
                return;
            }
            at = parent;
        }
    }

    /// Raises the child on one side into the place of `at`, and gives that child.
    fn rotate(&mut self, at: u32, side: usize) -> u32 {
        let raised = self.node(at).children[side];
        self.link(self.place(at), raised);
        self.link(Gap { parent: at, side }, self.node(raised).children[1 - side]);
        self.link(Gap { parent: raised, side: 1 - side }, at);
        for changed in [at, raised] {
            let [left, right] = self.node(changed).children;
            self.nodes[changed as usize].height = self.height(left).max(self.height(right)) + 1;
        }
        raised
    }
}

/// Positions in the order of their keys.
#[derive(Clone)]
pub(super) struct Positions<'a> {
    tree: &'a Tree,
    /// The first and the last that are left.
    ends: [u32; 2],
}

impl Positions<'_> {
    /// Takes the first position, or with an `end` of 1 the last.
    pub(super) fn take(&mut self, end: usize) -> Option<usize> {
        let at = self.ends[end];
        if self.ends[0] == self.ends[1] {
            self.ends = [NONE; 2];
        } else {
            self.ends[end] = self.tree.neighbour(at, 1 - end);
        }
        (at != NONE).then_some(at as usize)
    }

    pub(super) fn into_vec(mut self) -> Vec<u32> {
        let mut all = Vec::with_capacity(self.tree.nodes.len());
        while let Some(position) = self.take(0) {
            all.push(position as u32);
        }
        all
    }
}
