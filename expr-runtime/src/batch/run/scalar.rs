//! The values that all rows share.

use expr_core::eval::vector;
use expr_core::number::ops;
use smallvec::SmallVec;

use super::{Block, Float, INLINE_ARGUMENTS, maths};
use crate::batch::graph::{Id, Node, Rows};
use crate::batch::plan::Scalar;
use crate::machine::Budget;

impl<T: Float> Block<'_, '_, '_, T> {
    /// Computes what is the same for the whole batch.
    pub(super) fn prologue(&mut self, inputs: &[T]) -> Option<()> {
        for scalar in &self.plan.prologue {
            let steps = self.scalar(scalar, inputs)?;
            self.meter.prologue += steps;
            self.meter.hoisted += if scalar.is_hoisted { steps } else { 0 };
            self.meter.spend(steps, 1)?;
        }
        Some(())
    }

    /// Computes a uniform value, and gives the steps that it counts against the work limit.
    #[inline]
    pub(super) fn scalar(&mut self, scalar: &Scalar, inputs: &[T]) -> Option<u64> {
        if scalar.guard.is_some_and(|guard| !self.holds(guard)) {
            return Some(0);
        }
        let (value, memory) = (|id: Id| self.uniforms[id as usize], &mut self.machine.memory);
        let mut steps = 0;
        self.uniforms[scalar.id as usize] = match scalar.node {
            Node::Integer(integer) => T::from_f64(integer.into()),
            Node::Constant(index) => self.machine.program.constants[index as usize],
            Node::Input(input) => inputs[input as usize],
            Node::Unary(op, a) => maths::unary_of(self.kernels, op, value(a)),
            Node::Binary(op, a, b) => maths::binary_of(self.kernels, op, value(a), value(b)),
            Node::Select(a, b, c) => ops::select(value(a), value(b), value(c)),
            Node::Copy(a) | Node::Import(a) => value(a),
            Node::Length(place) => T::from_f64(memory.vector(place).len() as f64),
            Node::Element(place, index) => {
                let elements = memory.vector(place);
                elements[vector::index(&value(index), elements.len()).ok()?]
            }
            Node::SetElement(place, index, element, _) => {
                let elements = memory.vector_mut(place);
                elements[vector::index(&value(index), elements.len()).ok()?] = value(element);
                value(element)
            }
            Node::Call(call, arguments, _) => {
                let arguments = arguments.of(&self.plan.lists).iter().copied();
                self.call(
                    call,
                    &arguments.map(value).collect::<SmallVec<[T; INLINE_ARGUMENTS]>>(),
                    &mut steps,
                )?
            }
            Node::Check(rows) => return (!self.holds(rows)).then_some(0),
            node => unreachable!("{node:?} varies by row, or is a part of a loop"),
        };
        Some(steps)
    }

    /// Whether a uniform condition picks all rows. Otherwise it picks none.
    pub(super) fn holds(&self, rows: Rows) -> bool {
        ops::is_true(&self.uniforms[rows.condition as usize]) == rows.wanted
    }

    /// Has the machine make a call, and sets `steps` to what that counted.
    pub(super) fn call(&mut self, call: u32, arguments: &[T], steps: &mut u64) -> Option<T> {
        self.machine.budget = Budget::new(&self.machine.program.limits, self.meter.interrupt);
        let result = self.machine.call(0, call, arguments).ok()?;
        *steps = self.machine.budget.spent();
        Some(result)
    }
}
