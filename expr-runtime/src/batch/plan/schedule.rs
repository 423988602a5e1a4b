//! Turns nodes into steps. Each value that has to be stored gets a slot of its own.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::collections::CollectVec;
use expr_core::number::{Binary, Unary};

use super::levels::{Level, Levels};
use super::step::{Exit, Guard, Leaving, Loop, Pass, Plan, Scalar, Step, Work};
use crate::batch::chain::{Action, Link, Operand, Slot};
use crate::batch::graph::{Entry, Graph, Id, Node, Rows};

/// Fixed values that keep a column to themselves. Further ones are written out for each block.
const MOST_BROADCASTS: usize = 16;

/// The plan, and how many slots it has.
pub fn schedule(graph: &Graph, levels: &Levels, stride: Option<Id>) -> (Plan, usize) {
    let mut scheduler = Scheduler {
        graph,
        levels,
        plan: Plan {
            outputs: graph.outputs.len(),
            uniforms: graph.entries.len(),
            lists: graph.lists.clone(),
            draws: graph.draws.is_some(),
            stride,
            written_out: graph.written_out,
            ..Plan::default()
        },
        states: vec![State::default(); graph.entries.len()],
        slots: 0,
        links: Vec::new(),
        held: None,
        loops: Vec::new(),
    };
    scheduler.count_uses();
    scheduler.place_lent();
    (0..graph.entries.len() as Id).for_each(|id| scheduler.schedule(id));
    scheduler.finish()
}

/// What is known about a node.
#[derive(Clone, Copy, Default)]
struct State {
    /// Uses that are not scheduled yet.
    uses: u32,
    /// The column that has it.
    slot: Option<Slot>,
    /// Where it should go to save a copy.
    home: Option<Home>,
    /// The nodes that are its sine and its cosine.
    sin: Option<Id>,
    cos: Option<Id>,
}

#[derive(Clone, Copy)]
enum Home {
    Output(Slot),
    /// The column of this variable of a loop, if its present value is no longer needed.
    Carried(Id),
}

struct Scheduler<'a> {
    graph: &'a Graph,
    levels: &'a Levels,
    plan: Plan,
    states: Vec<State>,
    slots: u32,
    /// The open chain, and the node in its accumulator.
    links: Vec<Link>,
    held: Option<Id>,
    /// The open loops.
    loops: Vec<usize>,
}

fn unary_action(op: Unary) -> Option<Action> {
    Some(match op {
        Unary::Abs => Action::Abs,
        Unary::Sqrt => Action::Sqrt,
        Unary::PowHalf => Action::PowHalf,
        Unary::Floor => Action::Floor,
        Unary::Ceil => Action::Ceil,
        Unary::Trunc => Action::Trunc,
        _ => return None,
    })
}

/// The action with the first operand in the accumulator, and the one with the second there.
fn binary_actions(op: Binary) -> Option<(Action, Option<Action>)> {
    let either = |action| (action, Some(action));
    Some(match op {
        Binary::Add => either(Action::Add),
        Binary::Sub => (Action::Sub, Some(Action::SubFrom)),
        Binary::Mul => either(Action::Mul),
        Binary::Div => (Action::Div, Some(Action::DivInto)),
        // Their order decides between 0 and -0.
        Binary::Min => (Action::Min, None),
        Binary::Max => (Action::Max, None),
        Binary::Lt => (Action::Lt, Some(Action::Gt)),
        Binary::Le => (Action::Le, Some(Action::Ge)),
        Binary::Eq => either(Action::Eq),
        Binary::Ne => either(Action::Ne),
        Binary::And => either(Action::And),
        Binary::Or => either(Action::Or),
        Binary::Xor => either(Action::Xor),
        _ => return None,
    })
}

impl Scheduler<'_> {
    fn state(&mut self, id: Id) -> &mut State {
        &mut self.states[id as usize]
    }

    fn varies(&self, id: Id) -> bool {
        self.levels.of(id) == Level::Varying
    }

    /// The rows that reach a node, if it has a use for them: to fail no others, or to save time.
    fn guard_of(&self, id: Id) -> Option<Rows> {
        let Entry { node, reach, .. } = self.graph.entries[id as usize];
        let is_guarded = match node {
            Node::Unary(op, _) => self.varies(id) && unary_action(op).is_none(),
            Node::Binary(op, ..) => self.varies(id) && binary_actions(op).is_none(),
            Node::Element(..) | Node::SetElement(..) | Node::Call(..) => true,
            _ => false,
        };
        reach.filter(|rows| is_guarded && self.levels.of(rows.condition) <= self.levels.of(id))
    }

    fn for_each_use(&self, id: Id, mut visit: impl FnMut(Id)) {
        self.graph.for_each_operand(id, &mut visit);
        self.guard_of(id).into_iter().for_each(|rows| visit(rows.condition));
    }

    fn count_uses(&mut self) {
        let graph = self.graph;
        let has_effect = |id: &Id| {
            use Node::{Call, Check, Element, Enter, Exit, Head, Repeat, SetElement};
            let node = graph.node(*id);
            matches!(node, Element(..) | SetElement(..) | Call(..) | Check(_))
                || matches!(node, Enter(_) | Head | Exit(..) | Repeat)
        };
        let effects: Vec<Id> = (0..graph.entries.len() as Id).filter(has_effect).collect_vec();
        let mut pending = [&effects[..], &graph.outputs, self.plan.stride.as_slice()].concat();
        while let Some(id) = pending.pop() {
            self.state(id).uses += 1;
            if self.state(id).uses == 1 {
                self.for_each_use(id, |operand| pending.push(operand));
                match graph.node(id) {
                    Node::Unary(Unary::Sin, x) => self.state(x).sin = Some(id),
                    Node::Unary(Unary::Cos, x) => self.state(x).cos = Some(id),
                    Node::Carried { next, .. } => self.state(next).home = Some(Home::Carried(id)),
                    _ => {}
                }
            }
        }
    }

    fn place_lent(&mut self) {
        for &output in &self.graph.outputs {
            let slot = self.new_slot();
            self.state(output).home = Some(Home::Output(slot));
        }
        for (id, entry) in (0..).zip(&self.graph.entries) {
            if let Node::Input(input) = entry.node
                && self.varies(id)
                && self.state(id).uses > 0
            {
                self.plan.columns.push(input);
                let slot = self.new_slot();
                self.state(id).slot = Some(slot);
            }
        }
        self.slots += MOST_BROADCASTS as u32;
    }

    fn schedule(&mut self, id: Id) {
        if self.state(id).uses == 0 {
            return;
        }
        match (self.graph.node(id), self.levels.of(id)) {
            (Node::Enter(index), _) => self.enter(index as usize),
            (Node::Head, _) => self.head(),
            (Node::Exit(rows, number), _) => {
                // Exits with nothing between them may go in any order.
                if let Node::Exit(next, number) = self.graph.node(id + 1)
                    && self.held == Some(next.condition)
                {
                    self.exit(next, number as usize);
                    self.state(id + 1).uses = 0;
                }
                self.exit(rows, number as usize);
            }
            (Node::Repeat, _) => self.repeat(),
            (node, Level::Fixed) => {
                let (guard, is_hoisted) = (self.guard_of(id), !self.loops.is_empty());
                self.plan.prologue.push(Scalar { id, node, guard, is_hoisted });
            }
            // The loop sees to these.
            (Node::Carried { .. } | Node::Import(_) | Node::Left(_), _) => {}
            // It needs no column, so it can go before the open chain.
            (node, Level::Round) => {
                let guard = self.guard_of(id);
                self.plan.steps.push(Step::Scalar(Scalar { id, node, guard, is_hoisted: false }));
            }
            (node, Level::Varying) => {
                // An input has a column, and so has a sine that came with its cosine.
                if self.state(id).slot.is_none() && self.link(id, node).is_none() {
                    self.pass(id, node);
                }
                let mut used = Vec::new();
                self.for_each_use(id, |operand| used.push(operand));
                used.into_iter().for_each(|operand| self.release(operand));
            }
        }
    }

    /// Adds a node to the open chain, if a link can compute it.
    fn link(&mut self, id: Id, node: Node) -> Option<()> {
        let link = match node {
            Node::Copy(a) => {
                self.bring(a, 1);
                self.held = Some(id);
                return Some(());
            }
            Node::Unary(op, a) => {
                let action = unary_action(op)?;
                self.bring(a, 1);
                action.alone()
            }
            Node::Binary(Binary::Mul, a, b) if a == b => {
                self.bring(a, 2);
                Action::Square.alone()
            }
            Node::Binary(op, a, b) => {
                let (forward, reversed) = binary_actions(op)?;
                let (first, action, second) = match reversed {
                    Some(reversed) if self.held == Some(b) || !self.varies(a) => (b, reversed, a),
                    _ => (a, forward, b),
                };
                self.bring(first, 1);
                action.with(self.operand(second))
            }
            Node::Select(condition, a, b) => {
                let (first, action, second) = match self.held == Some(a) {
                    true => (a, Action::ReplaceUnless, b),
                    false => (b, Action::ReplaceIf, a),
                };
                self.bring(first, 1);
                action.with_both(self.operand(condition), self.operand(second))
            }
            Node::Check(Rows { condition, wanted }) => {
                self.bring(condition, 1);
                self.links.push(Link { wanted, ..Action::Fail.alone() });
                return Some(());
            }
            _ => return None,
        };
        self.links.push(link);
        self.held = Some(id);
        Some(())
    }

    fn pass(&mut self, id: Id, node: Node) {
        self.save_held(0);
        let mut operands = Vec::new();
        self.graph.for_each_operand(id, |operand| operands.push(operand));
        let rows = self.guard_of(id);
        let guard =
            rows.map(|rows| Guard { condition: self.operand(rows.condition), wanted: rows.wanted });
        let inputs: Vec<Slot> = operands.iter().map(|&operand| self.column(operand)).collect_vec();
        let (work, results) = match node {
            Node::Unary(op, x) => match (self.state(x).sin, self.state(x).cos) {
                (Some(sin), Some(cos))
                    if (id == sin || id == cos) && self.guard_of(sin) == self.guard_of(cos) =>
                {
                    (Work::SinCos, vec![sin, cos])
                }
                _ => (Work::Unary(op), vec![id]),
            },
            Node::Binary(op, ..) => (Work::Binary(op), vec![id]),
            Node::Element(place, _) => (Work::Gather(place), vec![id]),
            Node::Row => (Work::Row, vec![id]),
            Node::Random { .. } => (Work::Random, vec![id]),
            Node::Call(call, ..) => {
                let is_uniform = !operands.iter().any(|&operand| self.varies(operand));
                (Work::Call { call, is_uniform }, vec![id])
            }
            _ => unreachable!("{node:?} is uniform, a link or a part of a loop"),
        };
        let mut outputs: Vec<Slot> = results.into_iter().map(|id| self.place(id)).collect_vec();
        if matches!(work, Work::Call { .. }) && rows.is_some_and(|rows| self.varies(rows.condition))
        {
            outputs.extend((0..=inputs.len()).map(|_| self.new_slot()));
        }
        self.end_chain();
        self.plan.steps.push(Step::Pass(Pass { work, inputs, outputs, guard }));
    }

    /// Those of `ids` that are used.
    fn used(&self, ids: impl Iterator<Item = Id>) -> Vec<Id> {
        ids.filter(|&id| self.states[id as usize].uses > 0).collect_vec()
    }

    fn enter(&mut self, index: usize) {
        self.end_chain();
        let nodes = &self.graph.loops[index];
        let results =
            self.used(nodes.left.clone()).into_iter().map(|id| self.place(id)).collect_vec();
        let (origins, initial, next) = (self.new_slot(), Vec::new(), Vec::new());
        let mut new = Loop {
            steps: nodes.steps,
            written_out: nodes.written_out,
            head: 0,
            after: 0,
            initial,
            next,
            results,
            origins,
        };
        self.plan.steps.push(Step::Enter(index));
        for id in self.used(nodes.carried.clone().chain(nodes.imports.iter().copied())) {
            let (Node::Carried { initial: from, .. } | Node::Import(from)) = self.graph.node(id)
            else {
                continue;
            };
            match self.levels.of(id) {
                Level::Fixed => {}
                Level::Round => new.initial.push((id, from)),
                Level::Varying => {
                    let slot = self.new_slot();
                    self.state(id).slot = Some(slot);
                    self.copy(from, slot);
                    self.release(from);
                }
            }
            if let (Node::Carried { next, .. }, false) = (self.graph.node(id), self.varies(id)) {
                new.next.push((id, next));
            }
        }
        self.plan.loops.push(new);
        self.loops.push(index);
    }

    fn head(&mut self) {
        self.end_chain();
        if let Some(&index) = self.loops.last() {
            self.plan.loops[index].head = self.plan.steps.len();
        }
    }

    fn exit(&mut self, rows: Rows, number: usize) {
        let Some(&index) = self.loops.last() else { return };
        let mut leaving = Leaving::Together(rows);
        if self.varies(rows.condition) {
            self.bring(rows.condition, 1);
            self.links.push(Link { wanted: rows.wanted, ..Action::Mark.alone() });
            self.release(rows.condition);
            leaving = Leaving::Marked;
        }
        self.end_chain();
        let mut results = Vec::new();
        for id in self.used(self.graph.loops[index].left.clone()) {
            if let Node::Left(values) = self.graph.node(id) {
                let value = values.of(&self.graph.lists)[number];
                results.push((self.operand(value), self.column(id)));
                self.release(value);
            }
        }
        self.plan.steps.push(Step::Exit(Exit { leaving, results, live: Vec::new() }));
    }

    fn repeat(&mut self) {
        let Some(index) = self.loops.pop() else { return };
        self.save_held(0);
        for id in self.graph.loops[index].carried.clone() {
            if let (Node::Carried { next, .. }, Some(slot)) =
                (self.graph.node(id), self.state(id).slot)
            {
                self.copy(next, slot);
            }
        }
        self.end_chain();
        self.plan.steps.push(Step::Repeat(index));
        self.plan.loops[index].after = self.plan.steps.len();
    }

    /// Gets a node into the accumulator, for a link that takes `consumed` of its uses.
    fn bring(&mut self, id: Id, consumed: u32) {
        if self.held == Some(id) {
            return self.save_held(consumed);
        }
        self.save_held(0);
        let operand = self.operand(id);
        self.links.push(Action::Load.with(operand));
    }

    /// Stores the accumulator, unless it has only the `consumed` uses of the next link.
    fn save_held(&mut self, consumed: u32) {
        if let Some(held) = self.held.take().filter(|&held| self.state(held).uses > consumed) {
            let slot = self.place(held);
            self.links.push(Action::Store.with(Operand::Column(slot)));
        }
    }

    /// Sets a column to a node that is uniform or has been placed.
    fn copy(&mut self, from: Id, to: Slot) {
        let (from, to) = (self.operand(from), Operand::Column(to));
        if from != to {
            self.links.extend([Action::Load.with(from), Action::Store.with(to)]);
        }
    }

    fn end_chain(&mut self) {
        self.save_held(0);
        if !self.links.is_empty() {
            let links = core::mem::take(&mut self.links);
            self.plan.steps.push(Step::Chain { links, is_padded: false, native: None });
        }
    }

    fn operand(&mut self, id: Id) -> Operand {
        if self.varies(id) { Operand::Column(self.column(id)) } else { Operand::Uniform(id) }
    }

    /// The column of a node that is uniform or has been placed.
    fn column(&mut self, id: Id) -> Slot {
        let broadcasts = self.plan.broadcasts.len();
        match (self.state(id).slot, self.levels.of(id)) {
            (Some(slot), _) => slot,
            (None, Level::Varying) => unreachable!("operands are scheduled before their users"),
            (None, Level::Fixed) if broadcasts < MOST_BROADCASTS => {
                let slot = Slot(self.plan.first_scratch() as u32);
                self.plan.broadcasts.push(id);
                *self.state(id).slot.insert(slot)
            }
            (None, _) => {
                let slot = self.new_slot();
                self.copy(id, slot);
                slot
            }
        }
    }

    /// Chooses the column that a node is written to.
    fn place(&mut self, id: Id) -> Slot {
        let home = match self.states[id as usize].home {
            Some(Home::Output(slot)) => Some(slot),
            Some(Home::Carried(variable)) if self.states[variable as usize].uses == 0 => {
                self.states[variable as usize].slot
            }
            _ => None,
        };
        let slot = home.unwrap_or_else(|| self.new_slot());
        *self.state(id).slot.insert(slot)
    }

    fn new_slot(&mut self) -> Slot {
        self.slots += 1;
        Slot(self.slots - 1)
    }

    fn release(&mut self, id: Id) {
        self.state(id).uses -= 1;
    }

    fn finish(mut self) -> (Plan, usize) {
        self.save_held(0);
        for (slot, &output) in (0..).zip(&self.graph.outputs) {
            self.copy(output, Slot(slot));
        }
        self.end_chain();
        (self.plan, self.slots as usize)
    }
}
