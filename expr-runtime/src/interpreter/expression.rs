//! The state of assembling: the nodes so far, and where each value is.
//!
//! Results stay pending, as they lie on the nodes' stack, so that the next operation can extend
//! them. When something else comes between, or a result is needed twice, the last node of each
//! pending one is told to put it in a slot.

use alloc::collections::BinaryHeap;
use core::cmp::Reverse;

use expr_core::Number;
use expr_core::ir::{Function, Op, Value};
use expr_core::number::Binary;
use expr_core::report::Span;
use smallvec::SmallVec;

use super::action::{Action, Effect, Head, Relation};
use super::node::{HEIGHT, Leaf, NO_SLOT, Node};
use super::routine::{Draft, Exit, Reason};

/// A debug build nests a call for each node of a segment.
const MOST_NODES: usize = 200;
/// A segment of this many nodes ends as soon as nothing is pending.
const ENOUGH_NODES: usize = 128;
/// In the place of a slot: a comparison that its user makes itself.
const DEFERRED: u32 = NO_SLOT - 1;

/// A result that has no slot yet.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub(super) value: Value,
    /// Its nodes go from here to those of the next.
    pub(super) first_node: usize,
    /// How much of the stack they need.
    pub(super) height: u8,
}

/// A comparison of two leaves, and the outcome for which the test holds.
pub(super) struct Test<T>(pub(super) Relation, pub(super) bool, pub(super) [Leaf<T>; 2]);

pub(super) struct Assembler<'p, T> {
    pub(super) function: &'p Function,
    constants: &'p [T],
    pub(super) draft: Draft<T>,
    pub(super) pending: SmallVec<[Pending; 8]>,
    /// The result of the last exit, which has no target yet. Nothing is pending then.
    pub(super) untargeted: Option<Value>,
    /// The value that the nodes leave on top, while there are this many of them.
    pub(super) on_top: Option<(Value, usize)>,
    /// Where each value is.
    pub(super) slots: SmallVec<[u32; 64]>,
    /// The temporaries, by the last instruction that needs what they hold.
    temporaries: BinaryHeap<Reverse<(u32, u32)>>,
    /// No result before this instruction takes a used temporary, since a comparison may still read it.
    reuse_from: u32,
    pub(super) next_slot: u32,
}

impl<'p, T: Number> Assembler<'p, T> {
    #[inline]
    pub(super) fn new(function: &'p Function, constants: &'p [T], next_slot: u32) -> Self {
        Self {
            function,
            constants,
            draft: Draft::with_capacity((function.code.len() / 3).min(MOST_NODES) + 1),
            pending: SmallVec::new(),
            untargeted: None,
            on_top: None,
            slots: SmallVec::from_elem(NO_SLOT, function.code.len()),
            temporaries: BinaryHeap::new(),
            reuse_from: 0,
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
    pub(super) fn is_leaf(&self, value: Value) -> bool {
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
    pub(super) fn lies_at(&self, depth: usize, value: Value, user: Value) -> bool {
        let found = self
            .pending
            .len()
            .checked_sub(depth + 1)
            .is_some_and(|at| self.pending[at].value == value);
        found && self.function.code[value.index()].last_use == user.0
    }

    /// Takes back `value` if it is a sum of two leaves that only `user` needs, and gives those.
    pub(super) fn absorb_sum(&mut self, value: Value, user: Value) -> Option<[Leaf<T>; 2]> {
        let Op::Binary(Binary::Add, a, b) = self.function.op(value) else { return None };
        let is_only_use =
            self.lies_at(0, value, user) && self.function.code[value.index()].uses == 1;
        if !(is_only_use && self.is_leaf(a) && self.is_leaf(b)) {
            return None;
        }
        self.draft.nodes.truncate(self.pending.pop()?.first_node);
        Some([self.leaf(a), self.leaf(b)])
    }

    /// Leaves a comparison to its only user, if that is a test or a choice and nothing is assigned
    /// in between.
    #[inline]
    pub(super) fn defer(&mut self, value: Value, a: Value, b: Value) -> bool {
        const MOST_BETWEEN: usize = 16;
        let (code, definition) = (&self.function.code, &self.function.code[value.index()]);
        let user = definition.last_use as usize;
        if definition.uses != 1 || user - value.index() > MOST_BETWEEN {
            return false;
        }
        let is_test = matches!(
            code[user].op,
            Op::Select(it, ..) | Op::If(it) | Op::BreakIf(it, _) | Op::Check(it, ..) if it == value
        );
        let is_quiet =
            |op: Op| op.is_arithmetic() || matches!(op, Op::Nop | Op::Constant(_) | Op::Load(_));
        let are_leaves = self.is_leaf(a) && self.is_leaf(b);
        // A straight formula had better stay one expression.
        if !is_test
            || !are_leaves && self.function.is_straight
            || !code[value.index()..user].iter().all(|it| is_quiet(it.op))
        {
            return false;
        }
        if !are_leaves {
            self.settle();
        }
        (self.slots[value.index()], self.reuse_from) = (DEFERRED, self.reuse_from.max(user as u32));
        true
    }

    /// The test that `condition` is true.
    pub(super) fn test(&mut self, condition: Value) -> Test<T> {
        if let (DEFERRED, Op::Binary(op, a, b)) =
            (self.slots[condition.index()], self.function.op(condition))
            && let Some((relation, wanted)) = Relation::of(op)
        {
            return Test(relation, wanted, [self.leaf(a), self.leaf(b)]);
        }
        if !self.is_leaf(condition) {
            self.settle();
        }
        Test(Relation::Equal, false, [self.leaf(condition), Leaf::constant(T::from_f64(0.0))])
    }

    /// Ends the whole formula as one expression, if it is that.
    #[inline]
    pub(super) fn finish_as_expression(&mut self, result: Value) -> bool {
        if self.on_top.is_some() || self.pending.len() != usize::from(!self.is_leaf(result)) {
            return false;
        }
        if self.pending.is_empty() {
            self.add(result, 0, Head::Leaf, self.leaf(result));
        }
        true
    }

    /// Whether the last node leaves `value` on top.
    pub(super) fn ends_in(&self, value: Value) -> bool {
        self.pending.last().is_some_and(|top| top.value == value)
            || self.on_top == Some((value, self.draft.nodes.len()))
    }

    /// Gives every open result a temporary.
    pub(super) fn settle(&mut self) {
        self.settle_into(None);
    }

    /// The same, but the latest goes to `target` if that is given.
    pub(super) fn settle_into(&mut self, target: Option<u32>) {
        if let Some(value) = self.untargeted.take() {
            let slot = self.place(value, target);
            self.draft.exits.last_mut().into_iter().for_each(|exit| exit.target = slot);
        }
        let pending = core::mem::take(&mut self.pending);
        for (at, result) in pending.iter().enumerate() {
            let next = pending.get(at + 1);
            let end = next.map_or(self.draft.nodes.len(), |next| next.first_node);
            self.draft.nodes[end - 1].target =
                self.place(result.value, target.filter(|_| next.is_none()));
            self.on_top = Some((result.value, end));
        }
        if self.segment_len() >= ENOUGH_NODES {
            self.cut();
        }
    }

    #[inline]
    fn segment_len(&self) -> usize {
        self.draft.nodes.len() - self.draft.cuts.last().unwrap_or(&0)
    }

    /// Ends the segment, where nothing is pending.
    pub(super) fn cut(&mut self) {
        self.push(Effect::Jump, []);
        self.set_exit(Reason::Jump, Span::default());
        self.draft.cuts.push(self.draft.nodes.len());
    }

    /// Adds a node that leaves nothing on the stack, where nothing is pending.
    pub(super) fn push(
        &mut self,
        effect: Effect,
        leaves: impl IntoIterator<Item = Leaf<T>>,
    ) -> &mut Node<T, Action> {
        self.draft.nodes.push(Node::new(Head::Effect(effect).into(), Leaf::slot(NO_SLOT)));
        let node = self.last();
        leaves.into_iter().enumerate().for_each(|(at, leaf)| node.set_leaf(at, leaf));
        node
    }

    /// Gives the last node an exit, after which the next node runs.
    pub(super) fn set_exit(&mut self, reason: Reason<T>, span: Span) {
        self.draft.exits.push(Exit::new(reason, self.draft.nodes.len(), span));
        self.last().exit = self.draft.exits.len() as u32;
    }

    /// The slot for a result: `target`, or else a temporary if anything needs it.
    fn place(&mut self, value: Value, target: Option<u32>) -> u32 {
        let definition = &self.function.code[value.index()];
        let slot = target.or((definition.uses == 0).then_some(NO_SLOT)).unwrap_or_else(|| {
            // The instruction reads its operands before it writes, so it may take the place of one.
            let is_free = value.0 >= self.reuse_from
                && self
                    .temporaries
                    .peek()
                    .is_some_and(|Reverse((last_use, _))| *last_use <= value.0);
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

    /// Adds a node that takes `operands` results off the stack and leaves `value`.
    #[inline]
    pub(super) fn add(
        &mut self,
        value: Value,
        operands: usize,
        head: Head,
        first: Leaf<T>,
    ) -> &mut Node<T, Action> {
        let below = self.pending.len() - operands;
        let first_node =
            self.pending.get(below).map_or(self.draft.nodes.len(), |lowest| lowest.first_node);
        let height = self.height_of(operands);
        self.pending.truncate(below);
        self.pending.push(Pending { value, first_node, height });
        self.draft.nodes.push(Node::new(head.into(), first));
        let node = self.last();
        match head {
            Head::Unary { op, .. } => node.slots[3] = op as u32,
            Head::Binary(_, op) => node.slots[3] = op as u32,
            _ => {}
        }
        node
    }

    /// The stack that the top `operands` results need when they are evaluated one after the other.
    #[inline]
    fn height_of(&self, operands: usize) -> u8 {
        let results = &self.pending[self.pending.len() - operands..];
        results.iter().zip(0..).fold(1, |height, (result, below)| height.max(result.height + below))
    }

    #[inline]
    pub(super) fn last(&mut self) -> &mut Node<T, Action> {
        self.draft.nodes.last_mut().expect("a node has been added")
    }

    pub(super) fn copy(&mut self, value: Value, from: Leaf<T>) {
        self.add(value, 0, Head::Leaf, from);
    }

    /// Makes sure that the operands which are no leaves are the top results, in this order unless
    /// there are two, and that a node can take them. Gives how many there are.
    #[inline]
    pub(super) fn arrange(&mut self, user: Value, operands: &[Value]) -> usize {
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
            self.untargeted.is_none()
                && self.height_of(*count) <= HEIGHT
                && self.segment_len() < MOST_NODES
        };
        count.filter(fits).unwrap_or_else(|| {
            self.settle();
            0
        })
    }
}
