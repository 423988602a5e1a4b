//! From IR to nodes and instructions.
//!
//! The latest result stays open, so that the next operation can join its chain, or a store can
//! become its target. Only a result that is needed later gets a slot.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use expr_core::Real;
use expr_core::ir::{Callee, Function, Op, Place, Value};
use expr_core::number::{Binary, Precision, Unary};
use expr_core::report::Span;
use smallvec::SmallVec;

use super::instruction::{Instruction, Routine, Test};
use super::node::{self, ACCUMULATOR, FIRST_TEMPORARY, Leaf, Link, NO_SLOT, Node, Run};
use super::{Straight, TEMPORARIES};
use crate::link::Program;

/// The nodes of a straight formula, unless it needs too many temporaries.
pub(super) fn straight<T: Real>(program: &Program<T>) -> Option<Straight<T>> {
    let function = &program.main.function;
    let mut assembler = Assembler::new(program, function, true, FIRST_TEMPORARY);
    assembler
        .nodes
        .reserve_exact(function.steps.min(function.code.len() as u32 / 2).max(1) as usize);
    for (value, instruction) in function.live() {
        match instruction.op {
            Op::Constant(_) => {}
            Op::Load(Place::Input(input)) => assembler.slots[value.index()] = input,
            Op::Return(result) if !assembler.is_open(result) => assembler.copy(value, result),
            op => assembler.arithmetic(value, op),
        }
    }
    assembler.close(NO_SLOT);
    let temporaries = (assembler.next_slot - FIRST_TEMPORARY) as usize;
    (temporaries <= TEMPORARIES)
        .then_some(Straight { nodes: assembler.nodes, has_temporaries: temporaries > 0 })
}

pub(super) fn routine<T: Real>(program: &Program<T>, unit: u32) -> Routine<T> {
    let function = &program.unit(unit).function;
    let inputs = if unit == 0 { program.scalar_count() as u32 } else { 0 };
    let mut next_slot = inputs;
    let mut number = |(index, local): (usize, &expr_core::ir::Local)| {
        let has_slot = local.used || index < function.parameters as usize;
        next_slot += u32::from(has_slot);
        next_slot.wrapping_sub(1)
    };
    let locals = function.scalars.iter().enumerate().map(&mut number).collect();
    let assembler = Assembler::new(program, function, false, next_slot);
    let mut flow = Flow { assembler, unit, locals, conditionals: Vec::new(), loops: Vec::new() };
    function.live().for_each(|(value, instruction)| flow.instruction(value, instruction.op));
    Routine { code: flow.assembler.code, frame_len: flow.assembler.next_slot as usize }
}

/// The latest result, which has no target yet.
struct Open<T> {
    value: Value,
    work: Work<T>,
}

enum Work<T> {
    Chain { continues: bool, links: [Link; 3], leaves: [Leaf<T>; 4] },
    Node(Node<T>),
    Instruction(Instruction<T>),
}

struct Assembler<'p, T> {
    function: &'p Function,
    constants: &'p [T],
    /// It emits `nodes`, which may use the accumulator, and not `code`.
    is_straight: bool,
    nodes: Vec<Node<T>>,
    code: Vec<Instruction<T>>,
    open: Option<Open<T>>,
    /// Where each value is.
    slots: SmallVec<[u32; 64]>,
    /// The temporaries, by the last instruction that needs what they hold.
    temporaries: BinaryHeap<Reverse<(u32, u32)>>,
    next_slot: u32,
}

impl<'p, T: Real> Assembler<'p, T> {
    #[inline]
    fn new(
        program: &'p Program<T>,
        function: &'p Function,
        is_straight: bool,
        next_slot: u32,
    ) -> Self {
        Self {
            function,
            constants: &program.constants,
            is_straight,
            nodes: Vec::new(),
            code: Vec::new(),
            open: None,
            slots: SmallVec::from_elem(NO_SLOT, function.code.len()),
            temporaries: BinaryHeap::new(),
            next_slot,
        }
    }

    #[inline]
    fn is_open(&self, value: Value) -> bool {
        self.open.as_ref().is_some_and(|open| open.value == value)
    }

    /// Whether `value` is open, and nothing after the instruction `user` needs it.
    #[inline]
    fn is_spent_by(&self, value: Value, user: Value) -> bool {
        self.is_open(value) && self.function.code[value.index()].last_use == user.0
    }

    #[inline]
    fn leaf(&self, value: Value) -> Leaf<T> {
        match self.function.op(value) {
            Op::Constant(index) => Leaf::constant(self.constants[index as usize].clone()),
            _ => Leaf::slot(self.slots[value.index()]),
        }
    }

    /// Emits the open result into a temporary, if anything needs it.
    #[inline]
    fn keep(&mut self) {
        let Some(value) = self.open.as_ref().map(|open| open.value) else { return };
        let definition = &self.function.code[value.index()];
        if definition.uses == 0 {
            return self.close(NO_SLOT);
        }
        // The instruction reads its operands before it writes, so it may take the place of one.
        let reusable = self
            .temporaries
            .peek()
            .filter(|Reverse((last_use, _))| *last_use <= value.0)
            .map(|Reverse((_, slot))| *slot);
        match reusable {
            Some(_) => drop(self.temporaries.pop()),
            None => self.next_slot += 1,
        }
        let slot = reusable.unwrap_or(self.next_slot - 1);
        self.temporaries.push(Reverse((definition.last_use, slot)));
        self.close(slot);
    }

    /// Emits the open result into `target`.
    fn close(&mut self, target: u32) {
        let Some(Open { value, work }) = self.open.take() else { return };
        self.slots[value.index()] = target;
        let node = match work {
            Work::Chain { links: [link, Link::None, _], leaves: [a, b, ..], .. }
                if !self.is_straight =>
            {
                return self.code.push(match link {
                    Link::Add => Instruction::Add { a, b, target },
                    Link::Sub => Instruction::Sub { a, b, target },
                    Link::SubFrom => Instruction::Sub { a: b, b: a, target },
                    Link::Mul => Instruction::Mul { a, b, target },
                    Link::Div => Instruction::Div { a, b, target },
                    Link::DivInto => Instruction::Div { a: b, b: a, target },
                    Link::None => Instruction::Copy { from: a, target },
                });
            }
            Work::Chain { continues, links, leaves } => {
                Node { run: node::chain_of(continues, links), leaves, target, exponent: 0 }
            }
            Work::Node(node) => Node { target, ..node },
            Work::Instruction(mut instruction) => {
                if let Instruction::Length { target: slot, .. }
                | Instruction::Element { target: slot, .. }
                | Instruction::LoadInput { target: slot, .. }
                | Instruction::Call { target: slot, .. }
                | Instruction::Invoke { target: slot, .. } = &mut instruction
                {
                    *slot = target;
                }
                return self.code.push(instruction);
            }
        };
        if self.is_straight {
            self.nodes.push(node)
        } else {
            self.code.push(Instruction::Node(node))
        }
    }

    /// Starts a chain at `start`, or without one at the accumulator.
    #[inline]
    fn start_chain(&mut self, value: Value, start: Option<Leaf<T>>, link: Link, operand: Leaf<T>) {
        let unused = || Leaf::slot(NO_SLOT);
        let (continues, links) = (start.is_none(), [link, Link::None, Link::None]);
        let leaves = [start.unwrap_or_else(unused), operand, unused(), unused()];
        self.open = Some(Open { value, work: Work::Chain { continues, links, leaves } });
    }

    fn copy(&mut self, value: Value, from: Value) {
        self.keep();
        self.start_chain(value, Some(self.leaf(from)), Link::None, Leaf::slot(NO_SLOT));
    }

    /// Ends the open result before `user`, which takes it from the accumulator where there is one.
    /// Gives the value that is in the accumulator.
    #[inline]
    fn pass_on(&mut self, user: Value) -> Option<Value> {
        let open = self.open.as_ref().map(|open| open.value).filter(|_| self.is_straight);
        if open.is_some_and(|open| self.is_spent_by(open, user)) {
            self.close(NO_SLOT)
        } else {
            self.keep()
        }
        open
    }

    #[inline]
    fn arithmetic(&mut self, value: Value, op: Op) {
        match op {
            Op::Binary(Binary::Mul, a, b) if a == b && self.is_open(a) && self.is_straight => {
                self.node(value, node::power(2), 2, [a])
            }
            Op::Binary(op, a, b) => match (Link::of(op, false), Link::of(op, true)) {
                (_, Some(reversed)) if self.is_open(b) && a != b => {
                    self.link(value, b, reversed, Some(a))
                }
                (Some(_), Some(reversed)) if !self.is_open(a) && !self.leaf(b).is_near() => {
                    self.link(value, b, reversed, Some(a))
                }
                (Some(link), _) => self.link(value, a, link, Some(b)),
                _ => self.node(value, node::binary(op), 0, [a, b]),
            },
            // The same bits, and it can join a chain.
            Op::Unary(Unary::Neg, a) if T::PRECISION != Precision::Custom => {
                self.link(value, a, Link::Mul, None)
            }
            Op::Unary(op, a) => self.node(value, node::unary(op), 0, [a]),
            Op::Power(a, exponent) => self.node(value, node::power(exponent), exponent, [a]),
            Op::Select(a, b, c) => self.node(value, node::select, 0, [a, b, c]),
            _ => {}
        }
    }

    /// `subject link operand`, where no operand stands for -1.
    fn link(&mut self, value: Value, subject: Value, link: Link, operand: Option<Value>) {
        let leaf = |assembler: &Self| {
            operand.map_or_else(
                || Leaf::constant(T::from_f64(-1.0)),
                |operand| assembler.leaf(operand),
            )
        };
        if operand == Some(subject) {
            self.keep();
        }
        let (is_spent, next) = (self.is_spent_by(subject, value), leaf(self));
        if let Some(Open { value: open, work: Work::Chain { links, leaves, .. } }) = &mut self.open
            && is_spent
            && next.is_near()
            && let Some(free) =
                links[..node::most_links::<T>()].iter().position(|link| *link == Link::None)
        {
            (*open, links[free], leaves[free + 1]) = (value, link, next);
            return;
        }
        if self.pass_on(value) == Some(subject) {
            return self.start_chain(value, None, link, next);
        }
        let (start, next) = (self.leaf(subject), leaf(self));
        if next.is_near() {
            return self.start_chain(value, Some(start), link, next);
        }
        self.start_chain(value, Some(start), Link::None, Leaf::slot(NO_SLOT));
        self.close(NO_SLOT);
        self.start_chain(value, None, link, next);
    }

    fn node<const N: usize>(
        &mut self,
        value: Value,
        run: Run<T>,
        exponent: i8,
        operands: [Value; N],
    ) {
        let accumulated = self.pass_on(value);
        let leaves = core::array::from_fn(|at| match operands.get(at) {
            Some(operand) if Some(*operand) == accumulated => Leaf::slot(ACCUMULATOR),
            Some(operand) => self.leaf(*operand),
            None => Leaf::slot(NO_SLOT),
        });
        self.open =
            Some(Open { value, work: Work::Node(Node { run, leaves, target: NO_SLOT, exponent }) });
    }
}

/// Assembles what is not arithmetic.
struct Flow<'p, T> {
    assembler: Assembler<'p, T>,
    unit: u32,
    /// The slot of each local.
    locals: Vec<u32>,
    /// For each open conditional, the jump to its next branch or its end.
    conditionals: Vec<usize>,
    loops: Vec<OpenLoop>,
}

struct OpenLoop {
    start: usize,
    steps: u32,
    span: Span,
    breaks: Vec<usize>,
    continues: Vec<usize>,
}

impl<T: Real> Flow<'_, T> {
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
            Op::Constant(_) => {}
            _ if op.is_arithmetic() => self.assembler.arithmetic(value, op),
            Op::Load(place) => match self.slot(place) {
                Ok(slot) if is_stable => self.assembler.slots[value.index()] = slot,
                Ok(slot) => {
                    self.assembler.keep();
                    self.assembler.start_chain(
                        value,
                        Some(Leaf::slot(slot)),
                        Link::None,
                        Leaf::slot(NO_SLOT),
                    );
                }
                Err(input) => {
                    self.open(value, |_| Instruction::LoadInput { input, target: NO_SLOT })
                }
            },
            Op::Store(place, stored) => match self.slot(place) {
                Ok(slot) if is_stable && self.assembler.is_open(stored) => {
                    self.assembler.close(slot)
                }
                Ok(target) => self
                    .emit(|assembler| Instruction::Copy { from: assembler.leaf(stored), target }),
                Err(input) => self.emit(|assembler| Instruction::StoreInput {
                    input,
                    value: assembler.leaf(stored),
                }),
            },
            Op::Length(vector) => {
                self.open(value, |_| Instruction::Length { vector, target: NO_SLOT })
            }
            Op::Element(vector, index, span) => {
                self.open(value, |assembler| Instruction::Element {
                    vector,
                    index: assembler.leaf(index),
                    target: NO_SLOT,
                    span,
                });
            }
            Op::SetElement(vector, index, element, span) => {
                self.emit(|assembler| Instruction::SetElement {
                    vector,
                    index: assembler.leaf(index),
                    value: assembler.leaf(element),
                    span,
                });
            }
            Op::Check(failed, failure, span) => {
                let test = self.test(failed, value);
                self.emit(|_| Instruction::Check { test, failure, span });
            }
            Op::Call(call) => self.open(value, |assembler| {
                let entry = &assembler.function.calls[call as usize];
                let arguments = entry.scalars().map(|argument| assembler.leaf(argument)).collect();
                match entry.callee {
                    Callee::Function(function) => Instruction::Invoke {
                        unit: function + 1,
                        arguments,
                        target: NO_SLOT,
                        span: entry.span,
                    },
                    _ => Instruction::Call { call, arguments, target: NO_SLOT },
                }
            }),
            Op::Return(result) => {
                self.emit(|assembler| Instruction::Return(assembler.leaf(result)))
            }
            _ => self.control(value, op),
        }
    }

    fn control(&mut self, value: Value, op: Op) {
        match op {
            Op::If(condition) => {
                let test = self.test(condition, value).negated();
                let skip = self.jump(Some(test));
                self.conditionals.push(skip);
            }
            Op::Else => {
                let (skip, to_else) = (self.jump(None), self.conditionals.pop());
                self.land(to_else);
                self.conditionals.push(skip);
            }
            Op::EndIf => {
                let to_end = self.conditionals.pop();
                self.land(to_end);
            }
            Op::Loop(steps, span) => {
                self.assembler.keep();
                self.loops.push(OpenLoop {
                    start: self.assembler.code.len(),
                    steps,
                    span,
                    breaks: Vec::new(),
                    continues: Vec::new(),
                });
            }
            Op::BreakIf(condition, when) => {
                let test = self.test(condition, value);
                let exit = self.jump(Some(if when { test } else { test.negated() }));
                self.innermost().breaks.push(exit);
            }
            Op::Break => {
                let exit = self.jump(None);
                self.innermost().breaks.push(exit);
            }
            Op::Continue => {
                let skip = self.jump(None);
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

    /// A loop that starts with its test repeats the test at its end, which saves a jump.
    fn end_loop(&mut self) {
        let Some(OpenLoop { start, steps, span, breaks, .. }) = self.loops.pop() else { return };
        self.emit(|assembler| match assembler.code.get(start) {
            Some(Instruction::Branch { test, .. }) if breaks.first() == Some(&start) => {
                Instruction::Repeat {
                    test: test.clone().negated(),
                    to: start as u32 + 1,
                    steps,
                    span,
                }
            }
            _ => Instruction::Repeat { test: Test::always(), to: start as u32, steps, span },
        });
        self.land(breaks);
    }

    /// The test that `condition` is true. A comparison that only `user` needs becomes the test.
    fn test(&mut self, condition: Value, user: Value) -> Test<T> {
        let assembler = &mut self.assembler;
        if let Op::Binary(op, a, b) = assembler.function.op(condition)
            && assembler.is_spent_by(condition, user)
            && let Some(test) = Test::new(op, assembler.leaf(a), assembler.leaf(b))
        {
            assembler.open = None;
            return test;
        }
        assembler.keep();
        Test::is_true(assembler.leaf(condition))
    }

    /// Emits a jump that is yet to land, and gives its index.
    fn jump(&mut self, test: Option<Test<T>>) -> usize {
        self.emit(|_| {
            test.map_or(Instruction::Jump { to: 0 }, |test| Instruction::Branch { test, to: 0 })
        });
        self.assembler.code.len() - 1
    }

    /// Makes jumps go to the next instruction.
    fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        self.assembler.keep();
        let here = self.assembler.code.len() as u32;
        for jump in jumps {
            if let Instruction::Jump { to } | Instruction::Branch { to, .. } =
                &mut self.assembler.code[jump]
            {
                *to = here;
            }
        }
    }

    fn emit(&mut self, make: impl FnOnce(&Assembler<'_, T>) -> Instruction<T>) {
        self.assembler.keep();
        let instruction = make(&self.assembler);
        self.assembler.code.push(instruction);
    }

    fn open(&mut self, value: Value, make: impl FnOnce(&Assembler<'_, T>) -> Instruction<T>) {
        self.assembler.keep();
        self.assembler.open = Some(Open { value, work: Work::Instruction(make(&self.assembler)) });
    }
}
