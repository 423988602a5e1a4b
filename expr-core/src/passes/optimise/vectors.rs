//! Short vector expressions as scalar code, and small vectors as scalars.

use alloc::vec::Vec;
use core::ops::Range;

use super::output::{Operand, position};
use super::walk::Walk;
use crate::collections::{CollectVec, MapEach};
use crate::eval::vector::{self, PARTIALS, Reduction};
use crate::ir::{Argument, Callee, Function, Kernel, Lane, Local, Op, Place, Value};
use crate::number::Binary;
use crate::passes::Numbers;
use crate::report::Span;

impl Walk<'_, '_> {
    /// Emits a `Map` or a `Reduce` element by element, if it has few and cannot fail.
    pub(super) fn write_out(
        &mut self,
        callee: &Callee,
        kernel: &Kernel,
        scalars: &[Operand],
        span: Span,
    ) -> Option<Operand> {
        let mut positions = self.positions(kernel, scalars)?;
        if let Callee::Reduce(Reduction::First, _) = callee {
            positions.end = positions.start + 1;
        }
        if positions.len() > self.longest {
            return None;
        }
        if let Callee::Map { target, resize: true, .. } = *callee
            && !self.out.fix_len(target, positions.len() as u32)
        {
            return None;
        }
        let shares_ties = self.shares_ties
            && matches!(callee, Callee::Reduce(Reduction::Min | Reduction::Max, _));
        let size = positions.len() * (kernel.lanes.len() + if shares_ties { 6 } else { 1 });
        self.reserve(size)?;
        self.fuel = self.fuel.saturating_sub(size);
        let mut elements = Vec::with_capacity(positions.len());
        for (offset, at) in positions.enumerate() {
            let index = self.out.exact(at as f64);
            let element = self.element(kernel, scalars, index, offset, span);
            if let Callee::Map { target, .. } = *callee {
                self.out.set_element(target, index, element, span);
            }
            elements.push(element);
        }
        Some(match *callee {
            Callee::Reduce(reduction, _) => {
                if reduction == Reduction::Product && self.is_complex {
                    let one = self.out.exact(1.0);
                    for first in elements.iter_mut().take(PARTIALS) {
                        *first = self.out.binary(Binary::Mul, one, *first);
                    }
                    elements.resize(elements.len().max(PARTIALS), one);
                }
                let zero = self.out.exact(0.0);
                let result =
                    reduction.written_out(&elements, zero, |op, a, b| self.out.binary(op, a, b));
                if shares_ties { self.mean_of_ties(result, &elements) } else { result }
            }
            _ => self.out.exact(0.0),
        })
    }

    /// The same number as `extreme`, whose slope is the mean of those of the elements that equal it.
    fn mean_of_ties(&mut self, extreme: Operand, elements: &[Operand]) -> Operand {
        let out = &mut self.out;
        let (zero, one) = (out.exact(0.0), out.exact(1.0));
        let (mut gaps, mut count) = (zero, zero);
        for element in elements {
            let gap = out.binary(Binary::Sub, extreme, *element);
            let ties = out.not(gap);
            let gap = out.arithmetic(Op::Select(Value(0), Value(1), Value(2)), &[ties, gap, zero]);
            (gaps, count) =
                (out.binary(Binary::Add, gaps, gap), out.binary(Binary::Add, count, ties));
        }
        // Nothing ties with an infinity or a NaN.
        let count = out.binary(Binary::Max, count, one);
        let mean_gap = out.binary(Binary::Div, gaps, count);
        out.binary(Binary::Sub, extreme, mean_gap)
    }

    /// Takes the place of a `Resize`, if the size is known and small.
    pub(super) fn resize(&mut self, vector: Place, size: Operand) -> Option<Operand> {
        let size = self.out.known(size)?;
        let len = vector::size(&size).ok().filter(|len| (1..=self.longest).contains(len))?;
        self.out.fix_len(vector, len as u32).then(|| self.out.exact(0.0))
    }

    /// A copy of a small vector, so that handing it over does not keep the original in memory.
    pub(super) fn gather(&mut self, vector: Place, span: Span) -> Option<Place> {
        let len =
            self.out.function.fixed_len(vector).filter(|len| *len as usize <= self.longest)?;
        self.reserve(2 * len as usize)?;
        let indices: Vec<Operand> = (0..len).map(|at| self.out.exact(at.into())).collect_vec();
        let elements: Vec<Operand> =
            indices.iter().map(|index| self.out.element(vector, *index, span)).collect_vec();
        let copy = Place::Local(self.out.function.vectors.len() as u32);
        self.out.function.vectors.push(Local { len: Some(len), ..Local::default() });
        for (index, element) in indices.into_iter().zip(elements) {
            self.out.set_element(copy, index, element, span);
        }
        Some(copy)
    }

    /// The positions that a kernel covers, if they are known and there are any.
    fn positions(&self, kernel: &Kernel, scalars: &[Operand]) -> Option<Range<usize>> {
        let lens = kernel.extent.iter().map(|vector| self.out.known_len(*vector));
        // An unknown length is the least.
        let len = lens.min()?? as usize;
        let positions = match *scalars {
            [.., first, last] if kernel.ranged => {
                vector::range(&self.out.known(first)?, &self.out.known(last)?, len).ok()?
            }
            _ => 0..len,
        };
        // Every number type can count this far.
        (!positions.is_empty() && positions.start < 1024).then_some(positions)
    }

    fn element(
        &mut self,
        kernel: &Kernel,
        scalars: &[Operand],
        index: Operand,
        offset: usize,
        span: Span,
    ) -> Operand {
        let mut lanes: Vec<Operand> = Vec::with_capacity(kernel.lanes.len());
        let [first, second, third] = [0, 1, 2].map_each(Value);
        for lane in &kernel.lanes {
            let (out, of) = (&mut self.out, |operand: u32| lanes[operand as usize]);
            lanes.push(match *lane {
                Lane::Element(vector) => out.element(vector, index, span),
                Lane::Scalar(number) => scalars[number as usize],
                Lane::Index => out.exact(offset as f64),
                Lane::Unary(op, a) => out.arithmetic(Op::Unary(op, first), &[of(a)]),
                Lane::Binary(op, a, b) => out.binary(op, of(a), of(b)),
                Lane::Power(a, exponent) => out.arithmetic(Op::Power(first, exponent), &[of(a)]),
                Lane::Select(a, b, c) => {
                    out.arithmetic(Op::Select(first, second, third), &[a, b, c].map_each(of))
                }
            });
        }
        lanes[lanes.len() - 1]
    }
}

/// Replaces by scalars each small vector that is only ever indexed by constants within its size.
pub(super) fn split(function: &mut Function, numbers: &dyn Numbers, longest: usize) {
    let is_small = |vector: &Local| vector.len.is_some_and(|len| len as usize <= longest);
    let mut can_split: Vec<bool> = function.vectors.iter().map(is_small).collect_vec();
    let mut accesses = Vec::new();
    for (value, instruction) in function.live() {
        match instruction.op {
            Op::Element(Place::Local(vector), index, _)
            | Op::SetElement(Place::Local(vector), index, ..) => {
                let at = numbers.value(function.op(index)).and_then(position);
                match at.filter(|at| Some(*at) < function.vectors[vector as usize].len) {
                    Some(at) => accesses.push((value, vector as usize, at)),
                    None => can_split[vector as usize] = false,
                }
            }
            Op::Length(Place::Local(vector)) => can_split[vector as usize] = false,
            Op::Call(call) => function.calls[call as usize].for_each_reference(|argument| {
                if let Argument::Vector(Place::Local(vector))
                | Argument::VectorMut(Place::Local(vector)) = argument
                {
                    can_split[vector as usize] = false;
                }
            }),
            _ => {}
        }
    }
    let mut first_scalars = alloc::vec![None; function.vectors.len()];
    for (value, vector, at) in accesses.into_iter().filter(|(_, vector, _)| can_split[*vector]) {
        let first = *first_scalars[vector].get_or_insert_with(|| {
            let (Local { name, len, .. }, first) =
                (function.vectors[vector], function.scalars.len());
            // With a name, it may be read in a later round of a loop.
            let element = Local { name: Some(name.unwrap_or_default()), ..Local::default() };
            function.scalars.resize(first + len.unwrap_or(0) as usize, element);
            first as u32
        });
        let (place, op) = (Place::Local(first + at), &mut function.code[value.index()].op);
        *op = match *op {
            Op::SetElement(_, _, element, _) => Op::Store(place, element),
            _ => Op::Load(place),
        };
    }
}
