//! Running a vector expression a block of elements at a time, so that its intermediate results
//! stay in the cache and take no room in proportion to the vectors.

use alloc::vec::Vec;
use core::ops::Range;

use expr_core::Number;
use expr_core::eval::EvalError;
use expr_core::eval::vector::{self, PARTIALS, Reduction};
use expr_core::ir::{Kernel, Lane, Place};
use expr_core::number::{Binary, Cost, Specialise, Unary, ops};

use super::{Machine, Memory};
use crate::program::KernelPlan;

/// A lane's values over a block.
enum Block<'b, T> {
    Each(&'b [T]),
    Same(&'b T),
}

impl<T: Clone> Block<'_, T> {
    #[inline(always)]
    fn get(&self, offset: usize) -> T {
        match self {
            Self::Each(elements) => elements[offset].clone(),
            Self::Same(number) => (*number).clone(),
        }
    }
}

/// One call of a kernel.
struct Run<'r, T> {
    plan: &'r KernelPlan,
    lanes: &'r [Lane],
    scalars: &'r [T],
    /// The first position of the range.
    start: usize,
    registers: Vec<Vec<T>>,
}

impl<T: Number> Run<'_, T> {
    fn block<'b>(
        &'b self,
        lane: u32,
        memory: &'b Memory<'_, '_, T>,
        positions: &Range<usize>,
    ) -> Block<'b, T> {
        match self.lanes[lane as usize] {
            Lane::Element(place) => Block::Each(&memory.vector(place)[positions.clone()]),
            Lane::Scalar(number) => Block::Same(&self.scalars[number as usize]),
            _ => Block::Each(
                &self.registers[self.plan.registers[lane as usize] as usize][..positions.len()],
            ),
        }
    }

    /// Computes every lane at `positions`.
    fn compute(&mut self, memory: &Memory<'_, '_, T>, positions: &Range<usize>) {
        for (lane, register) in self
            .lanes
            .iter()
            .zip(&self.plan.registers)
            .filter(|(lane, _)| !KernelPlan::is_leaf(lane))
        {
            let mut buffer = core::mem::take(&mut self.registers[*register as usize]);
            if buffer.len() < positions.len() {
                buffer.resize(positions.len(), T::from_f64(0.0));
            }
            let (out, of) = (&mut buffer[..positions.len()], |operand: u32| {
                self.block(operand, memory, positions)
            });
            match *lane {
                Lane::Unary(op, a) => op.specialise(UnaryLoop(out, of(a))),
                Lane::Binary(op, a, b) => op.specialise(BinaryLoop(out, of(a), of(b))),
                Lane::Power(a, exponent) => map(out, of(a), |x| ops::power(x, exponent.into())),
                Lane::Select(a, b, c) => {
                    let (a, b, c) = (of(a), of(b), of(c));
                    out.iter_mut()
                        .enumerate()
                        .for_each(|(at, out)| *out = ops::select(a.get(at), b.get(at), c.get(at)));
                }
                _ => out
                    .iter_mut()
                    .zip(positions.start - self.start..)
                    .for_each(|(out, at)| *out = T::from_f64(at as f64)),
            }
            self.registers[*register as usize] = buffer;
        }
    }
}

#[inline(always)]
fn map<T: Number>(out: &mut [T], a: Block<'_, T>, op: impl Fn(T) -> T) {
    match a {
        Block::Each(a) => out.iter_mut().zip(a).for_each(|(out, a)| *out = op(a.clone())),
        Block::Same(a) => out.fill(op(a.clone())),
    }
}

struct UnaryLoop<'b, T>(&'b mut [T], Block<'b, T>);

impl<T: Number> Specialise for UnaryLoop<'_, T> {
    type Output = ();

    fn visit<const OP: usize>(self) {
        if const { matches!(Unary::ALL[OP].cost(), Cost::Library) } {
            map_slowly(self.0, self.1, Unary::ALL[OP].function());
        } else {
            map(self.0, self.1, const { Unary::ALL[OP].function::<T>() });
        }
    }
}

/// One loop serves all operations that take far longer than a call.
#[inline(never)]
fn map_slowly<T: Number>(out: &mut [T], a: Block<'_, T>, op: fn(T) -> T) {
    map(out, a, op);
}

struct BinaryLoop<'b, T>(&'b mut [T], Block<'b, T>, Block<'b, T>);

impl<T: Number> Specialise for BinaryLoop<'_, T> {
    type Output = ();

    fn visit<const OP: usize>(self) {
        if const { matches!(Binary::ALL[OP].cost(), Cost::Library) } {
            zip_slowly(self.0, self.1, self.2, Binary::ALL[OP].function());
            return;
        }
        let op = const { Binary::ALL[OP].function::<T>() };
        match (self.1, self.2) {
            (Block::Each(a), Block::Each(b)) => {
                self.0
                    .iter_mut()
                    .zip(a.iter().zip(b))
                    .for_each(|(out, (a, b))| *out = op(a.clone(), b.clone()));
            }
            (Block::Same(a), b) => map(self.0, b, |b| op(a.clone(), b)),
            (a, Block::Same(b)) => map(self.0, a, |a| op(a, b.clone())),
        }
    }
}

#[inline(never)]
fn zip_slowly<T: Number>(out: &mut [T], a: Block<'_, T>, b: Block<'_, T>, op: fn(T, T) -> T) {
    out.iter_mut().enumerate().for_each(|(at, out)| *out = op(a.get(at), b.get(at)));
}

impl<T: Number> Machine<'_, '_, T> {
    pub(super) fn map(
        &mut self,
        plan: &KernelPlan,
        kernel: &Kernel,
        target: Place,
        resize: bool,
        scalars: &[T],
    ) -> Result<(), EvalError> {
        let range = self.positions(kernel, scalars)?;
        if resize {
            self.memory.resize(target, range.len())?;
        }
        let last = kernel.lanes.len() as u32 - 1;
        if kernel.lanes[last as usize] == Lane::Element(target) {
            return Ok(());
        }
        self.for_each_block(plan, kernel, scalars, range, |run, memory, positions| {
            memory.with_vector(target, |written, memory| {
                map(&mut written[positions.clone()], run.block(last, memory, positions), |x| x)
            });
        })
    }

    pub(super) fn reduce(
        &mut self,
        plan: &KernelPlan,
        kernel: &Kernel,
        reduction: Reduction,
        scalars: &[T],
    ) -> Result<T, EvalError> {
        let mut range = self.positions(kernel, scalars)?;
        if reduction == Reduction::First {
            range.end = range.end.min(range.start + 1);
        }
        let mut partials = None;
        self.for_each_block(plan, kernel, scalars, range, |run, memory, positions| {
            let block = run.block(kernel.lanes.len() as u32 - 1, memory, positions);
            let partials = partials.get_or_insert_with(|| reduction.start(|| block.get(0)));
            match (block, reduction) {
                (Block::Each(elements), Reduction::Sum) => {
                    accumulate(Reduction::Sum, partials, elements)
                }
                (Block::Each(elements), Reduction::Min) => {
                    accumulate(Reduction::Min, partials, elements)
                }
                (Block::Each(elements), Reduction::Max) => {
                    accumulate(Reduction::Max, partials, elements)
                }
                (block, _) => reduction.accumulate(partials, positions.len(), |at| block.get(at)),
            }
        })?;
        Ok(partials.map_or_else(
            || T::from_f64(reduction.identity()),
            |partials| reduction.finish(partials),
        ))
    }

    fn positions(&self, kernel: &Kernel, scalars: &[T]) -> Result<Range<usize>, EvalError> {
        let len =
            kernel.extent.iter().map(|place| self.memory.vector(*place).len()).min().unwrap_or(1);
        match scalars {
            [.., first, last] if kernel.ranged => {
                vector::range(first, last, len).map_err(EvalError::new)
            }
            _ => Ok(0..len),
        }
    }

    #[inline]
    fn for_each_block(
        &mut self,
        plan: &KernelPlan,
        kernel: &Kernel,
        scalars: &[T],
        range: Range<usize>,
        mut consume: impl FnMut(&Run<'_, T>, &mut Memory<'_, '_, T>, &Range<usize>),
    ) -> Result<(), EvalError> {
        let mut registers = core::mem::take(&mut self.memory.scratch().blocks);
        registers.resize_with(registers.len().max(plan.register_count), Vec::new);
        let mut run = Run { plan, lanes: &kernel.lanes, scalars, start: range.start, registers };
        let block_len = plan.block_len();
        let outcome = range.clone().step_by(block_len).try_for_each(|start| {
            let positions = start..range.end.min(start + block_len);
            self.budget.charge(positions.len() as u64 * plan.steps)?;
            run.compute(&self.memory, &positions);
            consume(&run, &mut self.memory, &positions);
            Ok(())
        });
        self.memory.scratch().blocks = run.registers;
        outcome
    }
}

/// [`Reduction::accumulate`], in a shape that becomes vector instructions.
#[inline(always)]
fn accumulate<T: Number>(reduction: Reduction, partials: &mut [T; PARTIALS], elements: &[T]) {
    let (groups, rest) = elements.as_chunks::<PARTIALS>();
    let mut local = partials.clone();
    for group in groups {
        reduction.accumulate(&mut local, PARTIALS, |at| group[at].clone());
    }
    *partials = local;
    reduction.accumulate(partials, rest.len(), |at| rest[at].clone());
}
