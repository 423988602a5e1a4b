//! Schedules a graph as steps on columns, for one choice of which inputs vary by row.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::number::{Binary, Unary};

use super::chain::{Combine, Link, Operand, Slot};
use super::graph::{Graph, Id, Node};

/// The slot of the caller's output. The input columns follow it, and then the scratch columns.
pub const OUTPUT: Slot = Slot(0);

/// The cache lines in a column of a block, such that a few columns share the first-level cache.
const COLUMN_LINES: usize = 64;
/// Blocks shrink for a formula with very many live values, to bound its memory,
const MOST_SCRATCH_LINES: usize = 1 << 17;
/// and for one with very many steps, to bound the time until it sees a cancellation.
const MOST_STEP_LINES: usize = 1 << 20;
/// Uniform values that keep a column to themselves. Further ones are written out for each block.
const MOST_BROADCASTS: usize = 16;

/// Work on a block of rows. It writes to no input column and, unless it is a chain, to no column
/// that it reads.
#[derive(Clone, Debug)]
pub enum Step {
    Chain(Vec<Link>),
    Unary { op: Unary, x: Slot, out: Slot },
    Binary { op: Binary, a: Slot, b: Slot, out: Slot },
    Select { operands: [Slot; 3], out: Slot },
    SinCos { x: Slot, sin: Slot, cos: Slot },
}

/// How to evaluate a formula on blocks of rows.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// What is the same for every row, and so is computed once. Operands index this list.
    pub uniforms: Vec<Node>,
    /// The inputs that are read as columns, in the order of their slots.
    pub columns: Vec<u32>,
    /// How many scratch columns there are.
    pub scratch: u32,
    /// Scratch columns that repeat a uniform value and are never overwritten.
    pub broadcasts: Vec<(Slot, u32)>,
    pub steps: Vec<Step>,
    /// After the steps, the column that is true in the rows that fail. It is never the output.
    pub failed: Option<Slot>,
    /// The most cache lines in each column of a block.
    pub cache_lines: usize,
}

impl Plan {
    /// Plans `graph`. Inputs beyond the end of `is_column` are uniform.
    pub fn new(graph: &Graph, is_column: &[bool]) -> Self {
        let mut planner = Planner {
            graph,
            plan: Self::default(),
            states: vec![State::default(); graph.nodes.len()],
            free: Vec::new(),
            held: None,
            links: Vec::new(),
        };
        planner.count_uses();
        for id in planner.hoist_uniforms(is_column) {
            planner.schedule(id);
        }
        planner.finish()
    }
}

/// What is known about a node.
#[derive(Clone, Copy, Default)]
struct State {
    /// Uses that are not scheduled yet.
    uses: u32,
    /// Its index in [`Plan::uniforms`].
    uniform: Option<u32>,
    /// The column that has it.
    slot: Option<Slot>,
    /// Whether that column is free for another node after the last use.
    is_temporary: bool,
    /// The nodes that are its sine and its cosine.
    sin: Option<Id>,
    cos: Option<Id>,
}

struct Planner<'a> {
    graph: &'a Graph,
    plan: Plan,
    states: Vec<State>,
    /// Scratch columns whose values are no longer needed.
    free: Vec<Slot>,
    /// The open chain, and the node in its accumulator.
    links: Vec<Link>,
    held: Option<Id>,
}

impl Planner<'_> {
    fn state(&mut self, id: Id) -> &mut State {
        &mut self.states[id as usize]
    }

    fn count_uses(&mut self) {
        let graph = self.graph;
        for root in graph.failed.into_iter().chain([graph.result]) {
            self.state(root).uses += 1;
        }
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            if self.states[id].uses > 0 {
                node.for_each_operand(|operand| self.state(operand).uses += 1);
                match *node {
                    Node::Unary(Unary::Sin, x) => self.state(x).sin = Some(id as Id),
                    Node::Unary(Unary::Cos, x) => self.state(x).cos = Some(id as Id),
                    _ => {}
                }
            }
        }
    }

    /// Places the uniform nodes and the input columns, and returns the nodes that are left.
    fn hoist_uniforms(&mut self, is_column: &[bool]) -> Vec<Id> {
        let mut varying = Vec::new();
        for (id, &node) in (0..).zip(&self.graph.nodes) {
            if self.state(id).uses == 0 {
                continue;
            }
            let mut varies = false;
            let hoisted = node.map_operands(|operand| {
                let uniform = self.state(operand).uniform;
                varies |= uniform.is_none();
                uniform.unwrap_or(0)
            });
            match node {
                Node::Input(input) if is_column.get(input as usize) == Some(&true) => {
                    self.plan.columns.push(input);
                    self.state(id).slot = Some(Slot(self.plan.columns.len() as u32));
                }
                _ if varies => varying.push(id),
                _ => {
                    self.state(id).uniform = Some(self.plan.uniforms.len() as u32);
                    self.plan.uniforms.push(hoisted);
                }
            }
        }
        varying
    }

    fn schedule(&mut self, id: Id) {
        let node = self.graph.nodes[id as usize];
        match node {
            Node::Binary(Binary::Add, a, b) => self.link(id, a, b, Combine::Add, Combine::Add),
            Node::Binary(Binary::Sub, a, b) => self.link(id, a, b, Combine::Sub, Combine::SubFrom),
            Node::Binary(Binary::Mul, a, b) => self.link(id, a, b, Combine::Mul, Combine::Mul),
            Node::Binary(Binary::Div, a, b) => self.link(id, a, b, Combine::Div, Combine::DivInto),
            // Computed with its sine or cosine.
            _ if self.state(id).slot.is_some() => {}
            _ => {
                self.save_held(0);
                let step = self.step(id, node);
                self.end_chain();
                self.plan.steps.extend(step);
            }
        }
        node.for_each_operand(|operand| self.release(operand));
    }

    fn step(&mut self, id: Id, node: Node) -> Option<Step> {
        Some(match node {
            Node::Unary(op, x) => match (self.state(x).sin, self.state(x).cos) {
                (Some(sin), Some(cos)) if id == sin || id == cos => {
                    Step::SinCos { x: self.column(x), sin: self.place(sin), cos: self.place(cos) }
                }
                _ => Step::Unary { op, x: self.column(x), out: self.place(id) },
            },
            Node::Binary(op, a, b) => {
                Step::Binary { op, a: self.column(a), b: self.column(b), out: self.place(id) }
            }
            Node::Select(a, b, c) => {
                Step::Select { operands: [a, b, c].map(|x| self.column(x)), out: self.place(id) }
            }
            Node::Integer(_) | Node::Constant(_) | Node::Input(_) => return None,
        })
    }

    /// Adds the node `id`, which combines `a` with `b`, to the open chain.
    fn link(&mut self, id: Id, a: Id, b: Id, forward: Combine, reversed: Combine) {
        let (first, combine, second) =
            if self.held == Some(b) { (b, reversed, a) } else { (a, forward, b) };
        let squares = a == b && matches!(combine, Combine::Mul);
        if self.held == Some(first) {
            self.save_held(1 + u32::from(squares));
        } else {
            self.load(first);
        }
        let link = if squares { Link::Square } else { combine.with(self.operand(second)) };
        self.links.push(link);
        self.held = Some(id);
    }

    fn load(&mut self, id: Id) {
        self.save_held(0);
        let operand = self.operand(id);
        self.links.push(Combine::Load.with(operand));
    }

    /// Stores the accumulator, unless it has only the `consumed` uses of the next link.
    fn save_held(&mut self, consumed: u32) {
        if let Some(held) = self.held.take().filter(|&held| self.state(held).uses > consumed) {
            let slot = self.place(held);
            self.links.push(Link::Store(slot));
        }
    }

    fn end_chain(&mut self) {
        if !self.links.is_empty() {
            self.plan.steps.push(Step::Chain(core::mem::take(&mut self.links)));
        }
    }

    fn operand(&mut self, id: Id) -> Operand {
        match self.state(id).uniform {
            Some(index) => Operand::Uniform(index),
            None => Operand::Column(self.column(id)),
        }
    }

    /// The column of a node that is uniform or has been placed.
    fn column(&mut self, id: Id) -> Slot {
        if let State { slot: None, uniform: Some(index), .. } = *self.state(id) {
            if self.plan.broadcasts.len() < MOST_BROADCASTS {
                let slot = self.new_scratch();
                self.plan.broadcasts.push((slot, index));
                self.state(id).slot = Some(slot);
            } else {
                self.load(id);
                let slot = self.place(id);
                self.links.push(Link::Store(slot));
            }
        }
        self.state(id).slot.expect("operands are scheduled before their users")
    }

    /// Chooses the column that a node is written to.
    fn place(&mut self, id: Id) -> Slot {
        let is_output = id == self.graph.result && self.graph.failed != Some(id);
        let reused = if is_output { Some(OUTPUT) } else { self.free.pop() };
        let slot = reused.unwrap_or_else(|| self.new_scratch());
        self.state(id).is_temporary = !is_output;
        *self.state(id).slot.insert(slot)
    }

    fn new_scratch(&mut self) -> Slot {
        self.plan.scratch += 1;
        Slot(self.plan.columns.len() as u32 + self.plan.scratch)
    }

    fn release(&mut self, id: Id) {
        self.state(id).uses -= 1;
        if let State { uses: 0, is_temporary: true, slot: Some(slot), .. } = *self.state(id) {
            self.free.push(slot);
        }
    }

    fn finish(mut self) -> Plan {
        self.save_held(0);
        let result = self.graph.result;
        if self.state(result).slot != Some(OUTPUT) {
            self.load(result);
            self.links.push(Link::Store(OUTPUT));
        }
        self.plan.failed = self.graph.failed.map(|failed| self.column(failed));
        self.end_chain();
        self.plan.cache_lines = (MOST_SCRATCH_LINES / (self.plan.scratch as usize + 1))
            .min(MOST_STEP_LINES / (self.plan.steps.len() + 1))
            .clamp(1, COLUMN_LINES);
        self.plan
    }
}
