//! From the IR's arithmetic to nodes.
//!
//! Results stay pending, as they would lie on the nodes' stack, so that the next operation can
//! extend them. When something else comes between, or a result is needed twice, each pending one
//! becomes an instruction that puts it in a slot.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use expr_core::Number;
use expr_core::ir::{Function, Op, Value};
use expr_core::number::{Binary, Precision, Unary};
use smallvec::SmallVec;

use super::instruction::Instruction;
use super::node::{self, HEIGHT, Head, Leaf, Link, NO_SLOT, Node, Operands};

/// A debug build nests a call for each node of an expression.
const MOST_NODES: usize = 200;

/// A result that has no slot yet.
#[derive(Clone, Copy)]
struct Pending {
    value: Value,
    /// Its nodes go from here to those of the next.
    first_node: usize,
    /// How much of the stack they need.
    height: u8,
    /// What its last node does, which can still change.
    head: Head,
    links: [Link; 3],
}

pub(super) struct Assembler<'p, T> {
    pub(super) function: &'p Function,
    constants: &'p [T],
    pub(super) nodes: Vec<Node<T>>,
    pub(super) code: Vec<Instruction<T>>,
    pending: SmallVec<[Pending; 8]>,
    /// The result of the last instruction, which has no target yet. Nothing is pending then.
    pub(super) untargeted: Option<Value>,
    /// Where each value is.
    pub(super) slots: SmallVec<[u32; 64]>,
    /// The temporaries, by the last instruction that needs what they hold.
    temporaries: BinaryHeap<Reverse<(u32, u32)>>,
    pub(super) next_slot: u32,
}

impl<'p, T: Number> Assembler<'p, T> {
    #[inline]
    pub(super) fn new(function: &'p Function, constants: &'p [T], next_slot: u32) -> Self {
        Self {
            function,
            constants,
            nodes: Vec::with_capacity((function.code.len() / 3).min(MOST_NODES) + 1),
            code: Vec::new(),
            pending: SmallVec::new(),
            untargeted: None,
            slots: SmallVec::from_elem(NO_SLOT, function.code.len()),
            temporaries: BinaryHeap::new(),
            next_slot,
        }
    }

    /// A constant, or a value that has a slot.
    #[inline]
    pub(super) fn leaf(&self, value: Value) -> Leaf<T> {
        match self.function.code[value.index()].op {
            Op::Constant(index) => Leaf::constant(self.constants[index as usize].clone()),
            _ => Leaf::slot(self.slots[value.index()]),
        }
    }

    #[inline]
    fn is_leaf(&self, value: Value) -> bool {
        self.slots[value.index()] != NO_SLOT
            || matches!(self.function.code[value.index()].op, Op::Constant(_))
    }

    /// Whether `value` is the latest result and has no slot yet.
    #[inline]
    pub(super) fn is_open(&self, value: Value) -> bool {
        self.untargeted == Some(value) || self.pending.last().is_some_and(|top| top.value == value)
    }

    /// Whether `value` is pending this far below the top, and only `user` needs it.
    #[inline]
    fn lies_at(&self, depth: usize, value: Value, user: Value) -> bool {
        let found = self
            .pending
            .len()
            .checked_sub(depth + 1)
            .is_some_and(|at| self.pending[at].value == value);
        found && self.function.code[value.index()].last_use == user.0
    }

    /// Takes back `value` if it is one operation on two leaves that only `user` needs, so that
    /// `user` can do it itself.
    pub(super) fn absorb(
        &mut self,
        value: Value,
        user: Value,
    ) -> Option<(Binary, Leaf<T>, Leaf<T>)> {
        let Op::Binary(op, a, b) = self.function.op(value) else { return None };
        if !(self.lies_at(0, value, user)
            && self.function.code[value.index()].uses == 1
            && self.is_leaf(a)
            && self.is_leaf(b))
        {
            return None;
        }
        self.nodes.truncate(self.pending.pop()?.first_node);
        // The results below must not take the slots of its operands.
        self.settle();
        Some((op, self.leaf(a), self.leaf(b)))
    }

    /// Ends the whole formula as one expression, if it is that.
    #[inline]
    pub(super) fn finish_as_expression(&mut self, result: Value) -> bool {
        if !self.code.is_empty() || self.pending.len() != usize::from(!self.is_leaf(result)) {
            return false;
        }
        if self.pending.is_empty() {
            self.copy(result, self.leaf(result));
        }
        self.seal();
        true
    }

    /// Gives every open result a temporary.
    pub(super) fn settle(&mut self) {
        self.settle_into(None);
    }

    /// The same, but the latest goes to `target` if that is given.
    pub(super) fn settle_into(&mut self, target: Option<u32>) {
        if let Some(value) = self.untargeted.take() {
            let slot = self.place(value, target);
            self.code.last_mut().into_iter().for_each(|instruction| instruction.set_target(slot));
        }
        self.seal();
        let pending = core::mem::take(&mut self.pending);
        for (at, result) in pending.iter().enumerate() {
            let next = pending.get(at + 1);
            let nodes = result.first_node..next.map_or(self.nodes.len(), |next| next.first_node);
            let target = self.place(result.value, target.filter(|_| next.is_none()));
            let [a, b, ..] = self.nodes[nodes.start].leaves.clone();
            self.code.push(match (nodes.len(), result.head, result.links) {
                (1, Head::Leaf, [link, Link::None, _]) => match link {
                    Link::Add => Instruction::Add { a, b, target },
                    Link::Sub => Instruction::Sub { a, b, target },
                    Link::SubFrom => Instruction::Sub { a: b, b: a, target },
                    Link::Mul => Instruction::Mul { a, b, target },
                    Link::Div => Instruction::Div { a, b, target },
                    Link::DivInto => Instruction::Div { a: b, b: a, target },
                    Link::None => Instruction::Copy { from: a, target },
                },
                _ => {
                    Instruction::Expression { nodes: nodes.start as u32..nodes.end as u32, target }
                }
            });
        }
    }

    /// The slot for a result: `target`, or else a temporary if anything needs it.
    fn place(&mut self, value: Value, target: Option<u32>) -> u32 {
        let definition = &self.function.code[value.index()];
        let slot = target.or((definition.uses == 0).then_some(NO_SLOT)).unwrap_or_else(|| {
            // The instruction reads its operands before it writes, so it may take the place of one.
            let is_free =
                self.temporaries.peek().is_some_and(|Reverse((last_use, _))| *last_use <= value.0);
            let reused =
                is_free.then(|| self.temporaries.pop()).flatten().map(|Reverse((_, slot))| slot);
            self.next_slot += u32::from(reused.is_none());
            let slot = reused.unwrap_or(self.next_slot - 1);
            self.temporaries.push(Reverse((definition.last_use, slot)));
            slot
        });
        self.slots[value.index()] = slot;
        slot
    }

    /// Picks the function of the last node.
    #[inline]
    fn seal(&mut self) {
        if let (Some(top), Some(last)) = (self.pending.last(), self.nodes.last_mut()) {
            last.run = node::pick(top.head, top.links);
        }
    }

    /// Adds a node that takes `operands` results off the stack and leaves `value`.
    #[inline]
    fn add(&mut self, value: Value, operands: usize, head: Head, first: Leaf<T>) {
        self.seal();
        let below = self.pending.len() - operands;
        let first_node =
            self.pending.get(below).map_or(self.nodes.len(), |lowest| lowest.first_node);
        let height = self.height_of(operands);
        self.pending.truncate(below);
        self.pending.push(Pending { value, first_node, height, head, links: [Link::None; 3] });
        let unused = || Leaf::slot(NO_SLOT);
        self.nodes.push(Node {
            run: |_, _, _, top, _, _, _| top,
            leaves: [first, unused(), unused(), unused()],
        });
    }

    /// The stack that the top `operands` results need when they are evaluated one after the other.
    #[inline]
    fn height_of(&self, operands: usize) -> u8 {
        let results = &self.pending[self.pending.len() - operands..];
        results.iter().zip(0..).fold(1, |height, (result, below)| height.max(result.height + below))
    }

    #[inline]
    fn last_leaves(&mut self) -> &mut [Leaf<T>; 4] {
        &mut self.nodes.last_mut().expect("a pending result has a node").leaves
    }

    pub(super) fn copy(&mut self, value: Value, from: Leaf<T>) {
        self.add(value, 0, Head::Leaf, from);
    }

    /// Makes sure that the operands which are no leaves are the top results, in this order unless
    /// there are two, and that a node can take them. Gives how many there are.
    #[inline]
    fn arrange(&mut self, user: Value, operands: &[Value]) -> usize {
        let mut stacked = operands.iter().copied().filter(|operand| !self.is_leaf(*operand));
        let count = match (stacked.next(), stacked.next(), stacked.next()) {
            (None, ..) => Some(0),
            (Some(a), None, _) => self.lies_at(0, a, user).then_some(1),
            (Some(a), Some(b), None) if a == b => (operands.len() == 2
                && matches!(self.function.op(user), Op::Binary(Binary::Mul, ..))
                && self.lies_at(0, a, user))
            .then_some(1),
            (Some(a), Some(b), None) => [(a, b), (b, a)]
                .iter()
                .any(|(lower, upper)| {
                    self.lies_at(1, *lower, user) && self.lies_at(0, *upper, user)
                })
                .then_some(2),
            (Some(a), Some(b), Some(c)) => {
                (self.lies_at(2, a, user) && self.lies_at(1, b, user) && self.lies_at(0, c, user))
                    .then_some(3)
            }
        };
        let fits = |count: &usize| {
            let first_node = self
                .pending
                .get(self.pending.len() - count)
                .map_or(self.nodes.len(), |lowest| lowest.first_node);
            self.untargeted.is_none()
                && self.height_of(*count) <= HEIGHT
                && self.nodes.len() - first_node < MOST_NODES
        };
        count.filter(fits).unwrap_or_else(|| {
            self.settle();
            0
        })
    }

    #[inline]
    pub(super) fn arithmetic(&mut self, value: Value, op: Op) {
        match op {
            Op::Binary(op, a, b) => self.binary(value, op, a, b),
            // The same bits, and it can be a link.
            Op::Unary(Unary::Neg, a) if T::PRECISION != Precision::Custom => {
                self.bring_to_top(value, a);
                self.link(value, Link::Mul, Leaf::constant(T::from_f64(-1.0)));
            }
            Op::Unary(op, a) => {
                let stacked = self.arrange(value, &[a]);
                self.add(value, stacked, Head::Unary { of_leaf: stacked == 0, op }, self.leaf(a));
            }
            Op::Power(a, 3) if self.is_leaf(a) => {
                self.bring_to_top(value, a);
                self.link(value, Link::Mul, self.leaf(a));
                self.link(value, Link::Mul, self.leaf(a));
            }
            Op::Power(a, exponent) => self.power(value, a, exponent),
            Op::Select(condition, then, otherwise) => {
                self.select(value, [condition, then, otherwise])
            }
            _ => {}
        }
    }

    #[inline]
    fn bring_to_top(&mut self, user: Value, operand: Value) {
        if self.arrange(user, &[operand]) == 0 {
            self.copy(user, self.leaf(operand));
        }
    }

    fn power(&mut self, value: Value, base: Value, exponent: i8) {
        let stacked = self.arrange(value, &[base]);
        self.add(value, stacked, Head::Power { of_leaf: stacked == 0, exponent }, self.leaf(base));
        self.last_leaves()[3].slot = i32::from(exponent) as u32;
    }

    /// The node wants all three on the stack, so leaves may come only after the results.
    fn select(&mut self, value: Value, operands: [Value; 3]) {
        let results = operands.iter().take_while(|operand| !self.is_leaf(**operand)).count();
        let in_order = (0..results).all(|at| self.lies_at(results - 1 - at, operands[at], value));
        if !in_order || !operands[results..].iter().all(|operand| self.is_leaf(*operand)) {
            self.settle();
        }
        let stacked = self.arrange(value, &operands);
        operands[stacked..].iter().for_each(|operand| self.copy(value, self.leaf(*operand)));
        self.add(value, 3, Head::Select, Leaf::slot(NO_SLOT));
    }

    #[inline]
    fn binary(&mut self, value: Value, op: Binary, a: Value, b: Value) {
        let stacked = self.arrange(value, &[a, b]);
        let a_is_top = stacked > 0 && self.is_open(a);
        let (top, other) = if a_is_top { (a, b) } else { (b, a) };
        match (stacked, Link::of(op, false), Link::of(op, true)) {
            (1, ..) if a == b => self.power(value, a, 2),
            (0, Some(link), _) => {
                self.copy(value, self.leaf(a));
                self.link(value, link, self.leaf(b));
            }
            (1, Some(link), Some(reversed)) => {
                self.link(value, if top == a { link } else { reversed }, self.leaf(other))
            }
            (_, Some(link), Some(reversed)) => {
                self.join(value, if top == b { link } else { reversed })
            }
            (0, ..) => {
                self.add(value, 0, Head::Binary(Operands::Leaves, op), self.leaf(a));
                self.last_leaves()[1] = self.leaf(b);
            }
            (1, ..) => self.add(
                value,
                1,
                Head::Binary(if top == a { Operands::TopLeaf } else { Operands::LeafTop }, op),
                self.leaf(other),
            ),
            _ => self.add(
                value,
                2,
                Head::Binary(if top == b { Operands::Pair } else { Operands::SwappedPair }, op),
                Leaf::slot(NO_SLOT),
            ),
        }
    }

    /// Applies a link to the top result, in its last node if there is room.
    #[inline]
    fn link(&mut self, value: Value, link: Link, operand: Leaf<T>) {
        let room = |top: &Pending| {
            top.links[..top.head.most_links::<T>()].iter().position(|link| *link == Link::None)
        };
        let free = self.pending.last().and_then(room).unwrap_or_else(|| {
            self.add(value, 1, Head::Top, Leaf::slot(NO_SLOT));
            0
        });
        if let Some(top) = self.pending.last_mut() {
            (top.value, top.links[free]) = (value, link);
        }
        self.last_leaves()[free + 1] = operand;
    }

    /// Joins the top result to the one below it.
    fn join(&mut self, value: Value, link: Link) {
        let [.., lower, upper] = self.pending[..] else { return };
        let is_short_chain = upper.first_node + 1 == self.nodes.len()
            && upper.head == Head::Leaf
            && upper.links[2] == Link::None;
        if !is_short_chain || T::PRECISION == Precision::Custom {
            return self.add(value, 2, Head::Pair(link), Leaf::slot(NO_SLOT));
        }
        self.pending.truncate(self.pending.len() - 2);
        self.pending.push(Pending {
            value,
            head: Head::IntoTop(link),
            links: upper.links,
            ..lower
        });
    }
}
