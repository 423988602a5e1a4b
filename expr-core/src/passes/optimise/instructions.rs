//! Following a function instruction by instruction, and into the functions that it calls.

use alloc::vec::Vec;

use super::frame::{Frame, Label, Placement};
use super::options::Inlined;
use super::output::Operand;
use super::walk::Walk;
use crate::collections::CollectVec;
use crate::ir::{Argument, Call, Callee, Function, Local, Op, Place, Value};
use crate::report::Span;

impl Walk<'_, '_> {
    /// Writes the outermost function, unless that takes too long.
    pub(super) fn function(&mut self, function: &Function) -> Option<()> {
        self.frame(&mut Frame::new(function, None))
    }

    fn frame(&mut self, frame: &mut Frame<'_>) -> Option<()> {
        while let Some(instruction) = frame.function.code.get(frame.next) {
            self.spend_fuel(1)?;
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
        let scalars: Vec<Operand> = call.scalars().map(|value| frame.operand(value)).collect_vec();
        let span = frame.span(call.span);
        self.spend_fuel(call.arguments.len())?;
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
                    self.spend_fuel(size(callee))?;
                    return self.inline(callee, &scalars);
                }
            }
            Callee::Map { kernel, .. } | Callee::Reduce(_, kernel) => {
                self.spend_fuel(kernel.lanes.len())?;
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
