//! Short vectors, element by element.
//!
//! A local vector that differs from row to row is spread: each element is a variable. A short vector
//! expression is written out, so that it runs across the rows, and not along the vector for each row.

use alloc::vec::Vec;
use core::ops::Range;

use expr_core::collections::CollectVec;
use expr_core::eval::vector::{self, Reduction};
use expr_core::ir::{Callee, Kernel, Lane, Op, Place, Value};
use expr_core::number::{Binary, Unary};
use expr_core::report::Span;

use super::builder::{ALL, MINUS_ONE, ZERO};
use super::translate::{Source, Translation};
use super::{Id, Node, Rows};
use crate::batch::obstacle::Reason;

/// The most elements of a vector that is short.
pub const MOST_ELEMENTS: usize = 512;
/// An index that is not constant takes a selection for each element of a spread vector.
const MOST_SELECTIONS: usize = 64;
/// For a longer reduction, one row at a time keeps the vectors as busy.
const MOST_REDUCED: usize = 64;
/// The most variables that spreading adds.
const MOST_VARIABLES: usize = 1 << 16;

/// What is known about the local vectors.
pub struct Spread<'a> {
    source: Source<'a>,
    wanted: &'a [bool],
    lens: Vec<Option<usize>>,
    variables: Vec<Option<Range<usize>>>,
    /// The variable after the last of them.
    pub end: usize,
}

impl<'a> Spread<'a> {
    /// Gives variables from `first` on to the short ones among the vectors that are `wanted`.
    pub fn new(source: Source<'a>, wanted: &'a [bool], first: usize) -> Self {
        let locals = &source.function.vectors;
        let lens = locals.iter().map(|local| local.len.map(|len| len as usize)).collect_vec();
        let mut spread = Self { source, wanted, lens, variables: Vec::new(), end: first };
        spread.find_lens();
        let most = MOST_VARIABLES.min(source.most_nodes.saturating_mul(4));
        for (len, &is_wanted) in spread.lens.iter().zip(wanted) {
            let has_room = is_wanted && spread.end - first < most;
            let start = spread.end;
            let len = len.filter(|len| has_room && *len <= MOST_ELEMENTS);
            spread.end += len.unwrap_or(0);
            spread.variables.push(len.map(|len| start..start + len));
        }
        spread
    }

    /// Adds the sizes of the vectors that take theirs from one expression.
    fn find_lens(&mut self) {
        let mut is_sized = alloc::vec![false; self.lens.len()];
        for call in self.source.function.live_calls() {
            if let Callee::Map { target: Place::Local(local), resize: true, kernel } = &call.callee
            {
                let (local, len) = (*local as usize, self.extent(kernel));
                let is_first = !core::mem::replace(&mut is_sized[local], true);
                self.lens[local] = len.filter(|_| is_first || self.lens[local] == len);
            }
        }
    }

    pub fn is_wanted(&self, local: usize) -> bool {
        self.wanted.get(local) == Some(&true)
    }

    pub fn variables(&self, vector: Place) -> Option<Range<usize>> {
        let Place::Local(local) = vector else { return None };
        self.variables.get(local as usize)?.clone()
    }

    fn len(&self, vector: Place) -> Option<usize> {
        match vector {
            Place::Local(local) => self.lens[local as usize],
            Place::Input(input) => (self.source.input_len)(input),
        }
    }

    /// The size of a kernel, if it is known. An unknown size is the least.
    fn extent(&self, kernel: &Kernel) -> Option<usize> {
        kernel.extent.iter().map(|vector| self.len(*vector)).min().unwrap_or(Some(1))
    }
}

impl Translation<'_> {
    pub(super) fn length(&mut self, vector: Place) -> Result<Id, Reason> {
        match self.spread.variables(vector) {
            Some(variables) => Ok(self.integer(variables.len())),
            None => self.shared(Op::Length(vector), |_| Node::Length(vector)),
        }
    }

    pub(super) fn element(&mut self, vector: Place, index: Id) -> Result<Id, Reason> {
        let Some(variables) = self.spread.variables(vector) else {
            let op = Op::Element(vector, Value(0), Span::default());
            return self.shared(op, |_| Node::Element(vector, index));
        };
        let mut element = None;
        for (variable, is_it) in self.candidates(vector, variables, index)? {
            self.check_size()?;
            let value = self.builder.load(variable);
            element = Some(match element.zip(is_it) {
                Some((earlier, is_it)) => self.builder.push(Node::Select(is_it, value, earlier)),
                None => value,
            });
        }
        Ok(element.unwrap_or(ZERO))
    }

    pub(super) fn set_element(
        &mut self,
        vector: Place,
        index: Id,
        value: Id,
    ) -> Result<(), Reason> {
        let Some(variables) = self.spread.variables(vector) else {
            let op = Op::SetElement(vector, Value(0), Value(0), Span::default());
            return self
                .shared(op, |effect| Node::SetElement(vector, index, value, effect))
                .map(drop);
        };
        for (variable, is_it) in self.candidates(vector, variables, index)? {
            let value = is_it.map_or(value, |is_it| {
                let old = self.builder.load(variable);
                self.builder.push(Node::Select(is_it, value, old))
            });
            self.builder.store(variable, value);
        }
        Ok(())
    }

    /// The variables that an index may stand for, each with the test for that unless it is certain.
    /// Rows fail if it stands for none.
    fn candidates(
        &mut self,
        vector: Place,
        variables: Range<usize>,
        index: Id,
    ) -> Result<Vec<(usize, Option<Id>)>, Reason> {
        if let Some(index) = self.known(index) {
            let position =
                vector::index(&index, variables.len()).inspect_err(|_| self.builder.fail(ALL));
            return Ok(position
                .iter()
                .map(|position| (variables.start + position, None))
                .collect_vec());
        }
        if let (Place::Local(local), true) = (vector, variables.len() > MOST_SELECTIONS) {
            return Err(Reason::Local(local as usize));
        }
        let len = self.integer(variables.len());
        for (low, high) in [(MINUS_ONE, index), (index, len)] {
            let condition = self.builder.binary(Binary::Lt, low, high);
            self.builder.fail(Rows { condition, wanted: false });
        }
        let whole = self.builder.unary(Unary::Trunc, index);
        let test = |(position, variable)| {
            let position = self.integer(position);
            (variable, Some(self.builder.binary(Binary::Eq, whole, position)))
        };
        Ok(variables.enumerate().map(test).collect_vec())
    }

    pub(super) fn elements(&mut self, vector: Place) -> Result<Vec<Id>, Reason> {
        let len =
            self.spread.len(vector).filter(|len| *len <= MOST_ELEMENTS).ok_or(Reason::Results)?;
        let element = |position| {
            self.check_size()?;
            let index = self.integer(position);
            self.element(vector, index)
        };
        (0..len).map(element).collect()
    }

    /// The result of a vector expression, if it is one to write out.
    pub(super) fn write_out(
        &mut self,
        callee: &Callee,
        scalars: &[Id],
    ) -> Result<Option<Id>, Reason> {
        let (Callee::Map { kernel, .. } | Callee::Reduce(_, kernel)) = callee else {
            return Ok(None);
        };
        let Some(mut positions) = self.positions(kernel, scalars) else { return Ok(None) };
        let is_spread = |vector: &Place| self.spread.variables(*vector).is_some();
        let reads_spread = kernel.extent.iter().any(is_spread);
        match *callee {
            Callee::Map { target, .. } if is_spread(&target) => {}
            Callee::Map { target: Place::Local(local), .. } if reads_spread => {
                return Err(Reason::Local(local as usize));
            }
            Callee::Reduce(Reduction::First, _) => positions.end = positions.start + 1,
            Callee::Reduce(..) if reads_spread || positions.len() <= MOST_REDUCED => {}
            _ => return Ok(None),
        }
        let len = self.spread.extent(kernel).unwrap_or(0);
        self.builder.count_written_out(kernel.steps() * len as u64);
        let mut elements = Vec::with_capacity(positions.len());
        for (offset, position) in positions.enumerate() {
            let index = self.integer(position);
            let element = self.lanes(kernel, scalars, index, offset)?;
            if let Callee::Map { target, .. } = *callee {
                self.set_element(target, index, element)?;
            }
            elements.push(element);
        }
        Ok(Some(match *callee {
            Callee::Reduce(reduction, _) => {
                reduction.written_out(&elements, ZERO, |op, a, b| self.builder.binary(op, a, b))
            }
            _ => ZERO,
        }))
    }

    /// The positions that a kernel covers, if they are known and there are any.
    fn positions(&self, kernel: &Kernel, scalars: &[Id]) -> Option<Range<usize>> {
        let len = self.spread.extent(kernel).filter(|len| *len <= MOST_ELEMENTS)?;
        let positions = match *scalars {
            [.., first, last] if kernel.ranged => {
                vector::range(&self.known(first)?, &self.known(last)?, len).ok()?
            }
            _ => 0..len,
        };
        (!positions.is_empty()).then_some(positions)
    }

    /// One element of a kernel.
    fn lanes(
        &mut self,
        kernel: &Kernel,
        scalars: &[Id],
        index: Id,
        offset: usize,
    ) -> Result<Id, Reason> {
        let mut ids: Vec<Id> = Vec::with_capacity(kernel.lanes.len());
        for lane in &kernel.lanes {
            self.check_size()?;
            ids.push(match lane.map_operands(|operand| ids[operand as usize]) {
                Lane::Element(vector) => self.element(vector, index)?,
                Lane::Scalar(number) => scalars[number as usize],
                Lane::Index => self.integer(offset),
                Lane::Unary(op, a) => self.builder.unary(op, a),
                Lane::Binary(op, a, b) => self.builder.binary(op, a, b),
                Lane::Power(a, exponent) => self.builder.power(a, exponent),
                Lane::Select(a, b, c) => self.builder.push(Node::Select(a, b, c)),
            });
        }
        Ok(ids.last().copied().unwrap_or(ZERO))
    }

    fn integer(&mut self, integer: usize) -> Id {
        self.builder.push(Node::Integer(integer as i32))
    }

    fn known(&self, id: Id) -> Option<f64> {
        match self.builder.graph.node(id) {
            Node::Integer(integer) => Some(integer.into()),
            Node::Constant(index) => Some((self.spread.source.constant)(index)),
            _ => None,
        }
    }
}
