//! From the IR's variables, control flow and calls to instructions.

use alloc::vec::Vec;

use expr_core::Number;
use expr_core::eval::text::Comparison;
use expr_core::ir::{Argument, Call, Callee, Local, Op, Place, StringOp, Value};
use expr_core::number::Binary;
use expr_core::report::Span;

use super::expression::Assembler;
use super::instruction::{Arguments, Instruction, Routine, Test};
use super::node::{Leaf, NO_SLOT};
use crate::host::Body;
use crate::program::Program;

/// The code of a unit. A formula that is one expression gets nodes but no instructions.
#[inline]
pub(super) fn routine<T: Number>(program: &Program<T>, unit: u32) -> Routine<T> {
    let function = &program.unit(unit).function;
    let mut next_slot = if unit == 0 { program.scalar_count() as u32 } else { 0 };
    let number = |(index, local): (usize, &Local)| {
        next_slot += u32::from(local.used || index < function.parameters as usize);
        next_slot.wrapping_sub(1)
    };
    let locals = function.scalars.iter().enumerate().map(number).collect();
    let assembler = Assembler::new(function, &program.constants, next_slot);
    let mut flow = Flow {
        program,
        assembler,
        unit,
        locals,
        conditionals: Vec::new(),
        loops: Vec::new(),
        label: 0,
        room: 0..0,
    };
    for (value, instruction) in function.live() {
        match instruction.op {
            Op::Constant(_) => {}
            Op::Load(Place::Input(input)) if instruction.stable && unit == 0 => {
                flow.assembler.slots[value.index()] = input
            }
            Op::Return(result)
                if unit == 0
                    && function.is_straight
                    && flow.assembler.finish_as_expression(result) => {}
            op if op.is_arithmetic() => flow.assembler.arithmetic(value, op),
            op => flow.instruction(value, op),
        }
    }
    let Assembler { code, nodes, next_slot, .. } = flow.assembler;
    Routine { code, nodes, frame_len: next_slot as usize }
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
    /// The latest instruction that a jump lands on.
    label: usize,
    /// The slots in which arguments are lined up.
    room: core::ops::Range<u32>,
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
                    self.assembler.settle();
                    self.assembler.copy(value, Leaf::slot(slot));
                }
                Err(input) => {
                    self.open(value, |_| Instruction::LoadInput { input, target: NO_SLOT })
                }
            },
            Op::Store(place, stored) => match self.slot(place) {
                Ok(slot) if is_stable && self.assembler.is_open(stored) => {
                    self.assembler.settle_into(Some(slot))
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
            Op::Element(vector, index, span) if let Some(position) = self.position(index) => self
                .open(value, |_| Instruction::FixedElement {
                    vector,
                    position,
                    target: NO_SLOT,
                    span,
                }),
            Op::SetElement(vector, index, element, span)
                if let Some(position) = self.position(index) =>
            {
                self.emit(|assembler| Instruction::SetFixedElement {
                    vector,
                    position,
                    value: assembler.leaf(element),
                    span,
                })
            }
            Op::Element(vector, index, span) => {
                let is_sum =
                    matches!(self.assembler.function.op(index), Op::Binary(Binary::Add, ..));
                let sum = is_sum.then(|| self.assembler.absorb(index, value)).flatten();
                self.open(value, |assembler| match sum {
                    Some((_, index, offset)) => {
                        Instruction::OffsetElement { vector, index, offset, target: NO_SLOT, span }
                    }
                    None => Instruction::Element {
                        vector,
                        index: assembler.leaf(index),
                        target: NO_SLOT,
                        span,
                    },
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
            Op::Call(call) => {
                self.assembler.settle();
                let instruction = self.call(call);
                self.open(value, |_| instruction)
            }
            Op::Return(result) => {
                self.emit(|assembler| Instruction::Return(assembler.leaf(result)))
            }
            _ => self.control(value, op),
        }
    }

    /// An index that is a constant whole number.
    fn position(&self, index: Value) -> Option<u32> {
        let Op::Constant(constant) = self.assembler.function.op(index) else { return None };
        let index = self.program.constants[constant as usize].to_f64();
        (f64::from(index as u32) == index).then_some(index as u32)
    }

    /// The instruction for a call whose arguments have their slots.
    fn call(&mut self, index: u32) -> Instruction<T> {
        let function = self.assembler.function;
        let call @ &Call { span, .. } = &function.calls[index as usize];
        let leaves = call.scalars().map(|argument| self.assembler.leaf(argument)).collect();
        let (room, next_slot, target) = (&mut self.room, &mut self.assembler.next_slot, NO_SLOT);
        let reserve = |count: u32| {
            if count as usize > room.len() {
                *room = *next_slot..*next_slot + count;
                *next_slot = room.end;
            }
            room.start
        };
        match (&call.callee, &call.arguments[..]) {
            (Callee::Function(callee), _) => {
                Instruction::Invoke { unit: callee + 1, arguments: leaves, target, span }
            }
            (Callee::Host { index, .. }, _)
                if let Body::Scalars(body) = &self.program.hosts[*index as usize].form.body =>
            {
                let arguments = Arguments::new(leaves, reserve);
                Instruction::Host { body: body.clone(), arguments, target, span }
            }
            (
                Callee::String(StringOp::Compare(test @ (Comparison::Eq | Comparison::Ne))),
                &[Argument::String(string), Argument::Literal(text)]
                | &[Argument::Literal(text), Argument::String(string)],
            ) => {
                let text = function.literals[text as usize].as_str().into();
                Instruction::HasText { string, text, wanted: *test == Comparison::Eq, target, span }
            }
            _ => Instruction::Call {
                call: index,
                arguments: Arguments::new(leaves, reserve),
                target,
            },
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
                self.assembler.settle();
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

    /// A loop that starts with its test repeats the test at its end, which saves a jump, and does the
    /// addition before it, which saves an instruction.
    fn end_loop(&mut self) {
        let Some(OpenLoop { start, steps, span, breaks, .. }) = self.loops.pop() else { return };
        self.assembler.settle();
        let code = &mut self.assembler.code;
        let (test, to) = match code.get(start) {
            Some(Instruction::Branch { test, .. }) if breaks.first() == Some(&start) => {
                (test.clone().negated(), start + 1)
            }
            _ => (Test::always(), start),
        };
        let (to, is_joined) = (to as u32, self.label < code.len() && to < code.len());
        let repeat = match code.last() {
            Some(Instruction::Add { a, b, target })
                if is_joined && a.slot == *target && test.a.slot == *target =>
            {
                let by = b.clone();
                code.pop();
                Instruction::Count { by, test, to, steps, span }
            }
            _ => Instruction::Repeat { test, to, steps, span },
        };
        code.push(repeat);
        self.land(breaks);
    }

    /// The test that `condition` is true. A comparison that only `user` needs becomes the test.
    fn test(&mut self, condition: Value, user: Value) -> Test<T> {
        let assembler = &mut self.assembler;
        if matches!(
            assembler.function.op(condition),
            Op::Binary(Binary::Lt | Binary::Le | Binary::Eq | Binary::Ne, ..)
        ) && let Some((op, a, b)) = assembler.absorb(condition, user)
        {
            return Test::new(op, a, b);
        }
        assembler.settle();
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
        self.assembler.settle();
        self.label = self.assembler.code.len();
        let here = self.label as u32;
        for jump in jumps {
            if let Instruction::Jump { to } | Instruction::Branch { to, .. } =
                &mut self.assembler.code[jump]
            {
                *to = here;
            }
        }
    }

    fn emit(&mut self, make: impl FnOnce(&Assembler<'_, T>) -> Instruction<T>) {
        self.assembler.settle();
        let instruction = make(&self.assembler);
        self.assembler.code.push(instruction);
    }

    fn open(&mut self, value: Value, make: impl FnOnce(&Assembler<'_, T>) -> Instruction<T>) {
        self.emit(make);
        self.assembler.untargeted = Some(value);
    }
}
