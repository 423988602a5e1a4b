//! Following a function instruction by instruction, and into the functions that it calls.

use alloc::vec;
use alloc::vec::Vec;

use super::flow::{Label, Scope};
use super::output::{Operand, Output};
use super::{FIRST_INLINED_BYTE, Inlined, Options};
use crate::ir::{Argument, Call, Callee, Function, Local, Op, Place, Value};
use crate::report::Span;

pub(super) struct Walk<'a, 'o> {
    pub(super) out: Output<'a>,
    inline: &'o dyn Fn(u32) -> Option<Inlined<'o>>,
    /// How many more instructions may be walked than the function has.
    pub(super) room: usize,
    /// See [`Options::longest`].
    pub(super) longest: usize,
    pub(super) is_complex: bool,
    /// The work that is left, of which what is taken back is a part. Without any, the walk gives up.
    pub(super) fuel: usize,
}

/// A function that is being walked.
pub(super) struct Frame<'f> {
    pub(super) function: &'f Function,
    /// The instruction to walk next.
    pub(super) next: usize,
    /// For each `If`, `Else` and `Loop`, the marker that ends its code.
    pub(super) ends: Vec<u32>,
    /// The loops that turned out too long to unroll, by their start.
    pub(super) is_long: Vec<bool>,
    pub(super) scopes: Vec<Scope>,
    /// A jump that the output does not have skips this point.
    pub(super) is_skipping: bool,
    values: Vec<Operand>,
    placement: Option<Placement>,
}

/// Where the parts of an inlined function are in the output.
#[derive(Clone, Copy)]
struct Placement {
    first_scalar: u32,
    first_literal: u32,
    first_byte: u32,
    result: Place,
    end: Label,
}

impl<'f> Frame<'f> {
    fn new(function: &'f Function, placement: Option<Placement>) -> Self {
        let (mut ends, mut open) = (vec![0; function.code.len()], Vec::new());
        for (value, instruction) in function.live() {
            if matches!(instruction.op, Op::Else | Op::EndIf | Op::EndLoop) {
                open.pop().into_iter().for_each(|start: Value| ends[start.index()] = value.0);
            }
            if matches!(instruction.op, Op::If(_) | Op::Else | Op::Loop(..)) {
                open.push(value);
            }
        }
        Self {
            function,
            next: 0,
            ends,
            is_long: vec![false; function.code.len()],
            scopes: vec![Scope::body()],
            is_skipping: false,
            values: vec![Operand::Value(Value(0)); function.code.len()],
            placement,
        }
    }

    pub(super) fn operand(&self, value: Value) -> Operand {
        self.values[value.index()]
    }

    pub(super) fn scalar(&self, place: Place) -> Place {
        match (place, self.placement) {
            (Place::Local(local), Some(placed)) => Place::Local(placed.first_scalar + local),
            _ => place,
        }
    }

    pub(super) fn span(&self, span: Span) -> Span {
        match self.placement.filter(|_| span.start < FIRST_INLINED_BYTE) {
            Some(placed) => Span::new(span.start + placed.first_byte, span.end + placed.first_byte),
            None => span,
        }
    }
}

impl<'a, 'o> Walk<'a, 'o> {
    pub(super) fn new(out: Output<'a>, options: Options<'o>, instructions: usize) -> Self {
        /// Enough for a few attempts that fail, and for a look ahead at each of a few nested loops.
        const EFFORT: usize = 16;
        let fuel = instructions.saturating_add(options.room).saturating_mul(EFFORT);
        Self {
            out,
            inline: options.inline,
            room: options.room,
            longest: options.longest,
            is_complex: options.is_complex,
            fuel,
        }
    }

    /// Writes the outermost function, unless that takes too long.
    pub(super) fn function(&mut self, function: &Function) -> Option<()> {
        self.frame(&mut Frame::new(function, None))
    }

    /// Takes room for this many instructions, if there is that much.
    pub(super) fn reserve(&mut self, instructions: usize) -> Option<()> {
        self.room = self.room.checked_sub(instructions)?;
        Some(())
    }

    pub(super) fn burn(&mut self, work: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(work)?;
        Some(())
    }

    fn frame(&mut self, frame: &mut Frame<'_>) -> Option<()> {
        while let Some(instruction) = frame.function.code.get(frame.next) {
            self.burn(1)?;
            let (at, op) = (frame.next, instruction.op);
            frame.next += 1;
            if frame.is_skipping {
                self.skip(frame, at, op)?;
            } else if let Some(result) = self.instruction(frame, at, op)? {
                frame.values[at] = result;
            }
        }
        Some(())
    }

    /// Gives the instruction's value, if it has one.
    fn instruction(&mut self, frame: &mut Frame<'_>, at: usize, op: Op) -> Option<Option<Operand>> {
        let out = &mut self.out;
        let result = match op {
            Op::Literal(_) | Op::Constant(_) => Operand::Constant(out.numbers.shared(op)),
            Op::Load(place) => out.load(frame.scalar(place)),
            Op::Length(vector) => out.length(vector),
            Op::Element(vector, index, span) => {
                out.element(vector, frame.operand(index), frame.span(span))
            }
            Op::Call(call) => self.call(frame, &frame.function.calls[call as usize])?,
            _ if op.is_arithmetic() => {
                let (mut operands, mut count) = ([Operand::Value(Value(0)); 3], 0);
                let op = op.map_operands(|operand| {
                    operands[count] = frame.operand(operand);
                    count += 1;
                    Value(count as u32 - 1)
                });
                out.arithmetic(op, &operands[..count])
            }
            _ => return self.statement(frame, at, op).map(|()| None),
        };
        Some(Some(result))
    }

    fn statement(&mut self, frame: &mut Frame<'_>, at: usize, op: Op) -> Option<()> {
        let out = &mut self.out;
        match (op, frame.placement) {
            (Op::Nop, _) => {}
            (Op::Store(place, value), _) => out.store(frame.scalar(place), frame.operand(value)),
            (Op::SetElement(vector, index, value, span), _) => {
                let (index, value) = (frame.operand(index), frame.operand(value));
                out.set_element(vector, index, value, frame.span(span));
            }
            (Op::Check(failed, failure, span), _) => {
                out.check(frame.operand(failed), failure, frame.span(span));
            }
            (Op::Return(result), Some(placed)) => {
                out.store(placed.result, frame.operand(result));
                self.jump(frame, placed.end);
            }
            (Op::Return(result), None) => {
                let result = out.value(frame.operand(result));
                out.emit(Op::Return(result));
                if out.is_unconditional() {
                    frame.next = frame.function.code.len();
                }
            }
            _ => return self.control(frame, at, op),
        }
        Some(())
    }

    fn call(&mut self, frame: &Frame<'_>, call: &Call) -> Option<Operand> {
        let scalars: Vec<Operand> = call.scalars().map(|value| frame.operand(value)).collect();
        let span = frame.span(call.span);
        self.burn(call.arguments.len())?;
        match &call.callee {
            // The calls that are left in an inlined function were refused before.
            Callee::Function(function) if frame.placement.is_none() => {
                let size = |callee: Inlined<'_>| {
                    let Function { code, scalars, literals, .. } = callee.function;
                    let text: usize = literals.iter().map(|literal| 1 + literal.len() / 32).sum();
                    code.len() + scalars.len() + text
                };
                if let Some(callee) = (self.inline)(*function)
                    && self.reserve(size(callee)).is_some()
                {
                    self.burn(size(callee))?;
                    return self.inline(callee, &scalars);
                }
            }
            Callee::Map { kernel, .. } | Callee::Reduce(_, kernel) => {
                self.burn(kernel.lanes.len())?;
                if let Some(result) = self.write_out(&call.callee, kernel, &scalars, span) {
                    return Some(result);
                }
            }
            Callee::Resize => {
                if let [Argument::VectorMut(vector), _] = call.arguments[..]
                    && let Some(result) = self.resize(vector, scalars[0])
                {
                    return Some(result);
                }
            }
            _ => {}
        }
        let mut call = Call { span, ..call.clone() };
        for argument in &mut call.arguments {
            match (argument, frame.placement) {
                (Argument::Literal(index), Some(placed)) => *index += placed.first_literal,
                (Argument::Vector(vector), _) if call.callee == Callee::Results => {
                    *vector = self.gather(*vector, span).unwrap_or(*vector);
                }
                _ => {}
            }
        }
        Some(self.out.call(call, &scalars))
    }

    fn inline(&mut self, callee: Inlined<'_>, arguments: &[Operand]) -> Option<Operand> {
        let (result, end) = (self.out.new_scalar(), Label(self.out.new_scalar()));
        let Function { scalars, literals, .. } = &mut self.out.function;
        let placement = Placement {
            first_scalar: scalars.len() as u32,
            first_literal: literals.len() as u32,
            first_byte: callee.first_byte,
            result,
            end,
        };
        // The names are in another source.
        let moved = |local: &Local| Local { name: local.name.map(|_| Span::default()), ..*local };
        scalars.extend(callee.function.scalars.iter().map(moved));
        literals.extend_from_slice(&callee.function.literals);
        let mut frame = Frame::new(callee.function, Some(placement));
        for (parameter, argument) in (0..).zip(arguments) {
            self.out.store(frame.scalar(Place::Local(parameter)), *argument);
        }
        self.frame(&mut frame)?;
        self.close_guards(&mut frame.scopes[0], 0);
        Some(self.out.load(result))
    }
}
