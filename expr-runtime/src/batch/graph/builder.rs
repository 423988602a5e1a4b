//! Adding nodes to a graph, and keeping track of variables and of the rows that are active.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::collections::Map;
use expr_core::number::{Binary, Unary, ops};

use super::{Entry, Graph, Id, List, Node, Rows};

pub const ZERO: Id = 0;
pub const ONE: Id = 1;
pub const MINUS_ONE: Id = 2;
pub const ALL: Rows = Rows { condition: ONE, wanted: true };

/// One side of an open conditional.
struct Branch {
    /// The rows that take this side, given that they reach the conditional.
    side: Rows,
    /// The rows that take this side and those around it.
    active: Rows,
    /// The position of the `If`.
    opened: u32,
    /// The position of the `If` or `Else` that starts this side.
    started: u32,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub value: Id,
    /// The position of the first assignment.
    first_set: u32,
}

/// The function's own code, or that of an open loop.
#[derive(Default)]
pub struct Body {
    /// For a loop, its index in the graph.
    pub index: usize,
    /// The nodes that stand here for values of the body around it.
    imports: Map<Id, Id>,
    branches: Vec<Branch>,
    /// True in the rows that have passed a `continue` in this round, or have returned.
    skipping: Option<Id>,
    /// The rows that are active and not skipping, unless all are.
    reach: Option<Rows>,
}

impl Body {
    pub fn of_loop(index: usize) -> Self {
        Self { index, ..Self::default() }
    }
}

pub struct Builder {
    pub graph: Graph,
    pub variables: Vec<Option<Variable>>,
    /// The function first, and never empty.
    pub bodies: Vec<Body>,
    /// The position of the instruction that is being translated.
    pub at: u32,
}

impl Builder {
    pub fn new(variables: usize) -> Self {
        let mut builder = Self {
            graph: Graph::default(),
            variables: vec![None; variables],
            bodies: vec![Body::default()],
            at: 0,
        };
        for integer in [0, 1, -1] {
            builder.push(Node::Integer(integer));
        }
        builder
    }

    pub fn depth(&self) -> usize {
        self.bodies.len() - 1
    }

    fn body(&mut self) -> &mut Body {
        let depth = self.depth();
        &mut self.bodies[depth]
    }

    pub fn reach(&self) -> Option<Rows> {
        self.bodies[self.depth()].reach
    }

    pub fn is_in_branch(&self) -> bool {
        !self.bodies[self.depth()].branches.is_empty()
    }

    pub fn next_id(&self) -> Id {
        self.graph.entries.len() as Id
    }

    /// Adds a node whose operands are [`here`](Self::here).
    pub fn push(&mut self, node: Node) -> Id {
        self.graph.entries.push(Entry { node, reach: self.reach(), depth: self.depth() as u32 });
        self.next_id() - 1
    }

    /// The node that stands for `id` in the innermost loop.
    pub fn here(&mut self, mut id: Id) -> Id {
        if matches!(self.graph.node(id), Node::Integer(_) | Node::Constant(_)) {
            return id;
        }
        for depth in self.graph.entries[id as usize].depth + 1..self.bodies.len() as u32 {
            let (body, graph) = (&mut self.bodies[depth as usize], &mut self.graph);
            id = *body.imports.get_or_insert_with(id, || {
                let import = graph.entries.len() as Id;
                graph.entries.push(Entry { node: Node::Import(id), reach: None, depth });
                graph.loops[body.index].imports.push(import);
                import
            });
        }
        id
    }

    /// Counts the steps of a vector expression that becomes nodes.
    pub fn count_written_out(&mut self, steps: u64) {
        match self.depth() {
            0 => self.graph.written_out += steps,
            depth => self.graph.loops[self.bodies[depth].index].written_out += steps,
        }
    }

    pub fn list(&mut self, ids: impl IntoIterator<Item = Id>) -> List {
        let start = self.graph.lists.len() as u32;
        self.graph.lists.extend(ids);
        List { start, end: self.graph.lists.len() as u32 }
    }

    pub fn unary(&mut self, op: Unary, a: Id) -> Id {
        // As a product it fuses with a sum. Only the sign of a NaN can differ.
        self.push(if op == Unary::Neg {
            Node::Binary(Binary::Mul, a, MINUS_ONE)
        } else {
            Node::Unary(op, a)
        })
    }

    pub fn binary(&mut self, op: Binary, a: Id, b: Id) -> Id {
        let is_boolean =
            |id| matches!(self.graph.node(id), Node::Binary(op, ..) if op.is_boolean());
        let is_product = op == Binary::And && is_boolean(a) && is_boolean(b);
        self.push(Node::Binary(if is_product { Binary::Mul } else { op }, a, b))
    }

    pub fn power(&mut self, base: Id, exponent: i8) -> Id {
        let multiply = |a, b| self.binary(Binary::Mul, a, b);
        let product = ops::repeated_product(base, exponent.unsigned_abs().into(), multiply);
        let product = product.unwrap_or(ONE);
        if exponent < 0 { self.binary(Binary::Div, ONE, product) } else { product }
    }

    fn select(&mut self, rows: Rows, inside: Id, outside: Id) -> Id {
        let (then, otherwise) = if rows.wanted { (inside, outside) } else { (outside, inside) };
        self.push(Node::Select(rows.condition, then, otherwise))
    }

    /// Those of `rows` that are also among `outer`.
    fn within(&mut self, outer: Option<Rows>, rows: Rows) -> Rows {
        match outer {
            None => rows,
            Some(outer) if rows == ALL => outer,
            Some(outer) => {
                let unwanted = if rows.wanted { ZERO } else { ONE };
                Rows { condition: self.select(outer, rows.condition, unwanted), ..rows }
            }
        }
    }

    /// Those of `rows` that reach the present instruction.
    pub fn reaching(&mut self, rows: Rows) -> Rows {
        self.within(self.reach(), rows)
    }

    fn active(&mut self) -> Option<Rows> {
        self.body().branches.last().map(|branch| branch.active)
    }

    fn update_reach(&mut self) {
        let active = self.active();
        let staying = self.body().skipping.map(|condition| Rows { condition, wanted: false });
        self.body().reach = staying.map(|staying| self.within(active, staying)).or(active);
    }

    fn open_side(&mut self, side: Rows, opened: u32) {
        let outer = self.active();
        let branch = Branch { side, active: self.within(outer, side), opened, started: self.at };
        self.body().branches.push(branch);
        self.update_reach();
    }

    pub fn open_branch(&mut self, condition: Id) {
        self.open_side(Rows { condition, wanted: true }, self.at);
    }

    pub fn open_other_branch(&mut self) {
        if let Some(Branch { side, opened, .. }) = self.body().branches.pop() {
            self.open_side(Rows { wanted: false, ..side }, opened);
        }
    }

    pub fn close_branch(&mut self) {
        self.body().branches.pop();
        self.update_reach();
    }

    /// Makes `rows` pass over what follows, up to [`stop_skipping`](Self::stop_skipping).
    pub fn skip(&mut self, rows: Rows) {
        let earlier = self.body().skipping.unwrap_or(ZERO);
        self.body().skipping = Some(self.select(rows, ONE, earlier));
        self.update_reach();
    }

    pub fn stop_skipping(&mut self) {
        self.body().skipping = None;
        self.update_reach();
    }

    pub fn fail(&mut self, rows: Rows) {
        let rows = self.reaching(rows);
        self.push(Node::Check(rows));
    }

    pub fn load(&mut self, variable: usize) -> Id {
        self.here(self.variables[variable].map_or(ZERO, |set| set.value))
    }

    /// Sets a variable in every row.
    pub fn set(&mut self, variable: usize, value: Id) {
        let first_set = self.variables[variable].map_or(self.at, |old| old.first_set);
        self.variables[variable] = Some(Variable { value, first_set });
    }

    fn set_in(&mut self, rows: Option<Rows>, variable: usize, mut value: Id) {
        if let Some(rows) = rows.filter(|_| self.variables[variable].is_some()) {
            let old = self.load(variable);
            value = self.select(rows, value, old);
        }
        self.set(variable, value);
    }

    /// Sets a variable in the rows that reach the present instruction, and in no others.
    pub fn store_exactly(&mut self, variable: usize, value: Id) {
        self.set_in(self.reach(), variable, value);
    }

    /// Sets a variable in those rows, and maybe in others that will not read it.
    pub fn store(&mut self, variable: usize, value: Id) {
        if self.depth() > 0 && self.body().skipping.is_some() {
            return self.store_exactly(variable, value);
        }
        // Rows that cannot have set the variable yet have no value to keep.
        let first_set = self.variables[variable].map_or(self.at, |old| old.first_set);
        let rows = match self.body().branches.last() {
            Some(branch) if first_set > branch.started => None,
            Some(branch) if first_set > branch.opened => Some(branch.side),
            branch => branch.map(|branch| branch.active),
        };
        self.set_in(rows, variable, value);
    }
}
