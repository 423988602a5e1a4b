//! From the IR's variables, control flow and calls to nodes and exits.

use alloc::vec::Vec;

use expr_core::Number;
use expr_core::collections::CollectVec;
use expr_core::ir::{Call, Callee, Local, Op, Place, Value};
use expr_core::number::Precision;
use expr_core::report::Span;

use super::action::{Effect, Head, Index, Link};
use super::expression::{Assembler, Test};
use super::fast_path::with_fast_path;
use super::node::{Detail, Leaf, NO_SLOT};
use super::routine::{Arguments, Draft, Reason};
use crate::host::Body;
use crate::program::{Program, short_text_test};

pub(super) struct Assembled<T> {
    pub(super) draft: Draft<T>,
    pub(super) frame_len: usize,
    /// Whether it only reads its frame.
    pub(super) is_expression: bool,
}

#[inline]
pub(super) fn unit<T: Number>(program: &Program<T>, unit: u32) -> Assembled<T> {
    let function = &program.unit(unit).function;
    // A custom type may have no NaN, and a complex one has no products of the chain rule.
    let has_nan = T::PRECISION != Precision::Custom;
    let faster = (has_nan && program.text.is_derivative()).then(|| with_fast_path(function));
    let function = faster.as_ref().and_then(Option::as_ref).unwrap_or(function);
    let mut next_slot = if unit == 0 { program.scalar_count() as u32 } else { 0 };
    let number = |(index, local): (usize, &Local)| {
        next_slot += u32::from(local.used || index < function.parameters as usize);
        next_slot.wrapping_sub(1)
    };
    let locals = function.scalars.iter().enumerate().map(number).collect_vec();
    let mut flow = Flow {
        program,
        assembler: Assembler::new(function, &program.constants, next_slot),
        unit,
        locals,
        conditionals: Vec::new(),
        loops: Vec::new(),
        label: 0,
        room: 0..0,
        lacks_locals: unit == 0 && program.main.has_locals,
    };
    let mut is_expression = false;
    for (value, instruction) in function.live() {
        match instruction.op {
            Op::Constant(_) => {}
            Op::Load(Place::Input(input)) if instruction.stable && unit == 0 => {
                flow.assembler.slots[value.index()] = input
            }
            Op::Return(result)
                if unit == 0
                    && function.is_straight
                    && flow.assembler.finish_as_expression(result) =>
            {
                is_expression = true
            }
            op if op.is_arithmetic() => flow.assembler.arithmetic(value, op),
            op => flow.instruction(value, op),
        }
    }
    let Assembler { draft, next_slot, .. } = flow.assembler;
    Assembled { draft, frame_len: next_slot as usize, is_expression }
}

/// Assembles what is not arithmetic.
struct Flow<'p, T> {
    program: &'p Program<T>,
    assembler: Assembler<'p, T>,
    unit: u32,
    /// The slot of each local.
    locals: Vec<u32>,
    /// For each open conditional, the jump to its next branch or its end.
    conditionals: Vec<usize>,
    loops: Vec<OpenLoop>,
    /// The latest node that a jump lands on.
    label: usize,
    /// The slots in which arguments are lined up.
    room: core::ops::Range<u32>,
    /// The formula's own vectors and strings exist only once it has taken an exit.
    lacks_locals: bool,
}

struct OpenLoop {
    start: usize,
    steps: u32,
    span: Span,
    breaks: Vec<usize>,
    continues: Vec<usize>,
}

impl<T: Number> Flow<'_, T> {
    /// The slot of a variable, unless it is in another frame.
    fn slot(&self, place: Place) -> Result<u32, u32> {
        match place {
            Place::Local(local) => Ok(self.locals[local as usize]),
            Place::Input(input) if self.unit == 0 => Ok(input),
            Place::Input(input) => Err(input),
        }
    }

    fn instruction(&mut self, value: Value, op: Op) {
        let is_stable = self.assembler.function.code[value.index()].stable;
        match op {
            Op::Load(place) => match self.slot(place) {
                Ok(slot) if is_stable => self.assembler.slots[value.index()] = slot,
                Ok(slot) => {
                    self.assembler.arrange(value, &[]);
                    self.assembler.add(value, 0, Head::Leaf, Leaf::slot(slot));
                }
                Err(input) => {
                    self.leave(Some(value), Span::default(), |_| Reason::LoadInput(input))
                }
            },
            Op::Store(place, stored) => match self.slot(place) {
                Ok(slot) if is_stable && self.assembler.is_open(stored) => {
                    self.assembler.settle_into(Some(slot))
                }
                Ok(slot) => {
                    self.assembler.settle();
                    self.assembler.add(value, 0, Head::Leaf, self.assembler.leaf(stored));
                    self.assembler.settle_into(Some(slot));
                }
                Err(input) => self.leave(None, Span::default(), |flow| {
                    Reason::StoreInput(input, flow.assembler.leaf(stored))
                }),
            },
            Op::Length(vector) => {
                let (is_local, number) = self.reach(vector);
                self.assembler.arrange(value, &[]);
                let head = Head::Effect(Effect::Length { is_local });
                self.assembler.add(value, 0, head, Leaf::slot(NO_SLOT)).slots[3] = number;
            }
            Op::Element(vector, index, span) => {
                self.element(value, vector, index);
                self.assembler.set_exit(Reason::Outside(vector), span);
            }
            Op::SetElement(vector, index, element, span) => {
                let ((is_local, number), position) = (self.reach(vector), self.position(index));
                let assembler = &mut self.assembler;
                assembler.settle();
                let leaves = [
                    position.map_or_else(|| assembler.leaf(index), Leaf::slot),
                    assembler.leaf(element),
                ];
                assembler
                    .push(Effect::SetElement { is_local, is_fixed: position.is_some() }, leaves)
                    .slots[3] = number;
                assembler.set_exit(Reason::Outside(vector), span);
            }
            Op::Check(failed, failure, span) => {
                self.test_and_jump(failed, true);
                self.assembler.set_exit(Reason::Fail(failure), span);
            }
            Op::Call(call) => self.call(value, call),
            Op::Return(result) => {
                let (assembler, is_joined) =
                    (&self.assembler, self.label < self.assembler.draft.nodes.len());
                let is_last = value.index() + 1 == assembler.function.code.len();
                if !(is_last && is_joined && assembler.ends_in(result)) {
                    self.assembler.settle();
                    self.assembler.push(Effect::Return, [self.assembler.leaf(result)]);
                }
            }
            _ => self.control(op),
        }
    }

    /// Whether a vector or string is local, and its number. Nodes can reach it from here on.
    fn reach(&mut self, place: Place) -> (bool, u32) {
        match place {
            Place::Input(input) => (false, input),
            Place::Local(local) => {
                self.get_locals();
                (true, local)
            }
        }
    }

    /// No jump can pass a cut without taking an exit.
    fn get_locals(&mut self) {
        if core::mem::take(&mut self.lacks_locals) {
            self.assembler.settle();
            self.assembler.cut();
        }
    }

    /// An index that is a constant whole number.
    fn position(&self, index: Value) -> Option<u32> {
        let Op::Constant(constant) = self.assembler.function.op(index) else { return None };
        let index = self.program.constants[constant as usize].to_f64();
        (f64::from(index as u32) == index).then_some(index as u32)
    }

    fn element(&mut self, value: Value, vector: Place, index: Value) {
        let (is_local, number) = self.reach(vector);
        let position = self.position(index).filter(|_| !is_local);
        let assembler = &mut self.assembler;
        let head = |index: Index| Head::Effect(Effect::Element { is_local, index });
        let node = if let Some([index, offset]) = assembler.absorb_sum(index, value) {
            let node = assembler.add(value, 0, head(Index::SumOfLeaves), index);
            node.set_leaf(1, offset);
            node
        } else {
            let stacked = assembler.arrange(value, &[index]);
            let (head, first) = match position {
                Some(position) => (Head::Effect(Effect::Fixed(Link::None)), Leaf::slot(position)),
                None => (
                    head(if stacked == 0 { Index::Leaf } else { Index::Top }),
                    assembler.leaf(index),
                ),
            };
            assembler.add(value, stacked, head, first)
        };
        node.slots[3] = number;
    }

    fn call(&mut self, value: Value, index: u32) {
        let function = self.assembler.function;
        let call @ &Call { span, .. } = &function.calls[index as usize];
        let leaves = |flow: &Self| {
            call.scalars().map(|it| flow.assembler.leaf(it)).collect::<alloc::boxed::Box<[_]>>()
        };
        if let Some((string, text, wanted)) = short_text_test(function, call) {
            let (is_local, number) = self.reach(string);
            self.assembler.arrange(value, &[]);
            let head = Head::Effect(Effect::HasText { is_local, jumps: false });
            self.assembler.add(value, 0, head, Leaf::slot(number)).slots[1] = wanted.into();
            return self.assembler.draft.details.push(Detail::Text(text.into()));
        }
        match call.callee {
            Callee::Function(callee) => {
                self.leave(Some(value), span, |flow| Reason::Invoke(callee + 1, leaves(flow)))
            }
            Callee::Host { index, .. }
                if let Body::Scalars(body) = &self.program.hosts[index as usize].form.body
                    && call.arguments.len() <= 4 =>
            {
                self.assembler.settle();
                let (head, leaves) =
                    (Head::Effect(Effect::Host(call.arguments.len() as u8)), leaves(self));
                let node = self.assembler.add(value, 0, head, Leaf::slot(NO_SLOT));
                leaves.into_iter().enumerate().for_each(|(at, leaf)| node.set_leaf(at, leaf));
                self.assembler.set_exit(Reason::Stopped, span);
                self.assembler.draft.details.push(Detail::Host(body.clone()));
            }
            _ => self.leave(Some(value), span, |flow| {
                // A fast path repeats the unit's calls, which are all that the machine knows.
                let index = index % flow.program.unit(flow.unit).function.calls.len() as u32;
                Reason::Call(index, Arguments::new(leaves(flow), |count| flow.reserve(count)))
            }),
        }
    }

    /// The first of so many slots for lining up arguments.
    fn reserve(&mut self, count: u32) -> u32 {
        if count as usize > self.room.len() {
            self.room = self.assembler.next_slot..self.assembler.next_slot + count;
            self.assembler.next_slot = self.room.end;
        }
        self.room.start
    }

    /// Emits an exit that is always taken, and that may have a result.
    fn leave(
        &mut self,
        result: Option<Value>,
        span: Span,
        reason: impl FnOnce(&mut Self) -> Reason<T>,
    ) {
        self.jump();
        let reason = reason(self);
        self.assembler.set_exit(reason, span);
        self.assembler.untargeted = result;
    }

    fn control(&mut self, op: Op) {
        match op {
            Op::If(condition) => {
                let skip = self.branch(condition, false);
                self.conditionals.push(skip);
            }
            Op::Else => {
                let (skip, to_else) = (self.jump(), self.conditionals.pop());
                self.land(to_else);
                self.conditionals.push(skip);
            }
            Op::EndIf => {
                let to_end = self.conditionals.pop();
                self.land(to_end);
            }
            Op::Loop(steps, span) => {
                // Inside the loop, the cut would cost an exit in every round.
                self.get_locals();
                self.land(None);
                let (start, breaks, continues) = (self.label, Vec::new(), Vec::new());
                self.loops.push(OpenLoop { start, steps, span, breaks, continues });
            }
            Op::BreakIf(condition, when) => {
                let exit = self.branch(condition, when);
                self.innermost().breaks.push(exit);
            }
            Op::Break => {
                let exit = self.jump();
                self.innermost().breaks.push(exit);
            }
            Op::Continue => {
                let skip = self.jump();
                self.innermost().continues.push(skip);
            }
            Op::Next => {
                let continues = core::mem::take(&mut self.innermost().continues);
                self.land(continues);
            }
            _ => self.end_loop(),
        }
    }

    fn innermost(&mut self) -> &mut OpenLoop {
        self.loops.last_mut().expect("a loop is open")
    }

    /// A loop that starts with its test repeats the test at its end, which saves a jump, and does the
    /// addition before it, which saves a node.
    fn end_loop(&mut self) {
        let Some(OpenLoop { start, steps, span, breaks, .. }) = self.loops.pop() else { return };
        self.assembler.settle();
        let nodes = &mut self.assembler.draft.nodes;
        let mut to = start;
        match nodes.get(start).filter(|_| breaks.first() == Some(&start)) {
            Some(test)
                if let Head::Effect(Effect::Branch(relation, leaves_if)) = test.action.head =>
            {
                let [counter, bound] = [test.leaf(0), test.leaf(1)];
                to += 1;
                let is_joined = self.label < nodes.len() && to < nodes.len();
                let step = nodes.pop_if(|last| {
                    let adds = last.action.head == Head::Leaf
                        && last.action.links[..2] == [Link::Add, Link::None];
                    is_joined
                        && adds
                        && counter.slot != NO_SLOT
                        && [last.slots[0], last.target] == [counter.slot; 2]
                });
                match step {
                    Some(step) => self
                        .assembler
                        .push(Effect::Count(relation, !leaves_if), [counter, bound, step.leaf(1)]),
                    None => {
                        self.assembler.push(Effect::Branch(relation, !leaves_if), [counter, bound])
                    }
                }
            }
            _ => self.assembler.push(Effect::Jump, []),
        };
        self.assembler.set_exit(Reason::Repeat(steps), span);
        self.assembler.draft.exits.last_mut().into_iter().for_each(|exit| exit.to = to..to);
        if to > start {
            // The last round counts too, as it does where the test is not repeated.
            self.leave(None, span, |_| Reason::Repeat(steps));
        }
        self.land(breaks);
    }

    /// Emits a jump for when the truth of `condition` is `when`. It is yet to land.
    fn branch(&mut self, condition: Value, when: bool) -> usize {
        let assembler = &mut self.assembler;
        let is_only_use =
            assembler.is_open(condition) && assembler.function.code[condition.index()].uses == 1;
        let text_test = assembler.draft.nodes.len().checked_sub(1).filter(|at| {
            let head = assembler.draft.nodes[*at].action.head;
            is_only_use && matches!(head, Head::Effect(Effect::HasText { .. }))
        });
        if let Some(at) = text_test {
            assembler.settle();
            let node = &mut assembler.draft.nodes[at];
            if let Head::Effect(Effect::HasText { jumps, .. }) = &mut node.action.head {
                (*jumps, node.slots[1]) = (true, node.slots[1] ^ u32::from(!when));
            }
            return at;
        }
        self.test_and_jump(condition, when)
    }

    /// The same, always by a new last node.
    fn test_and_jump(&mut self, condition: Value, when: bool) -> usize {
        let assembler = &mut self.assembler;
        let Test(relation, wanted, leaves) = assembler.test(condition);
        assembler.settle();
        assembler.push(Effect::Branch(relation, wanted == when), leaves);
        assembler.draft.nodes.len() - 1
    }

    /// Emits a jump that is yet to land, and gives its index.
    fn jump(&mut self) -> usize {
        self.assembler.settle();
        self.assembler.push(Effect::Jump, []);
        self.assembler.draft.nodes.len() - 1
    }

    /// Makes jumps go to the next node.
    fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        self.assembler.settle();
        let nodes = &mut self.assembler.draft.nodes;
        self.label = nodes.len();
        jumps.into_iter().for_each(|jump| nodes[jump].slots[3] = self.label as u32);
    }
}
