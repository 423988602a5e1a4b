//! Running a vector expression a block of elements at a time, so that its intermediate results
//! stay in the cache and take no room in proportion to the vectors.

use core::ops::Range;

use expr_core::Number;
use expr_core::eval::EvalError;
use expr_core::eval::vector::{self, PARTIALS, Reduction};
use expr_core::ir::{Kernel, Lane, Place};
use expr_core::number::{Cost, ops};

use super::block::{self, accumulate, finish, map};
use super::{Machine, Memory};
use crate::program::{KernelPlan, Source, Step};
use crate::simd::exact::Block;

/// A block has about so many steps at most, if the evaluation can be interrupted between blocks.
const WATCHED_STEPS: u64 = 1 << 16;

/// One block of a kernel.
struct Window<'w, T> {
    scalars: &'w [T],
    positions: Range<usize>,
    /// How far it is from the start of the kernel's range.
    offset: usize,
}

impl<T: Number> Window<'_, T> {
    /// `register` gives the elements from the start of a register on.
    #[cfg_attr(optimised, inline(always))]
    fn read<'b>(
        &'b self,
        source: Source,
        memory: &'b Memory<'_, '_, T>,
        register: impl FnOnce(usize) -> &'b [T],
    ) -> Block<'b, T> {
        let len = self.positions.len();
        match source {
            Source::Vector(place) => Block::Each(&memory.vector(place)[self.positions.clone()]),
            Source::Scalar(number) => Block::Same(&self.scalars[number as usize]),
            Source::Register(number) => Block::Each(&register(number as usize * len)[..len]),
        }
    }

    #[inline(never)]
    fn compute(&self, steps: &[Step], memory: &Memory<'_, '_, T>, registers: &mut [T]) {
        let len = self.positions.len();
        for &Step { lane, operands: [a, b, c], register } in steps {
            let (below, rest) = registers.split_at_mut(register as usize * len);
            let (out, above) = rest.split_at_mut(len);
            let (below, above) = (&*below, &*above);
            let find = |at: usize| {
                if at < below.len() { &below[at..] } else { &above[at - below.len() - len..] }
            };
            macro_rules! of {
                ($source:expr) => {
                    self.read($source, memory, find)
                };
            }
            match (lane, memory.batch_maths()) {
                (Lane::Unary(op, _), Some(maths)) if op.cost() == Cost::Library => {
                    (maths.unary)(op, as_slice(of!(a)), out);
                }
                (Lane::Binary(op, ..), Some(maths)) if op.cost() == Cost::Library => {
                    (maths.binary)(op, [as_slice(of!(a)), as_slice(of!(b))], out);
                }
                (Lane::Unary(op, _), _) => block::unary(op, out, of!(a)),
                (Lane::Binary(op, ..), _) => block::binary(op, out, of!(a), of!(b)),
                (Lane::Power(_, exponent), _) => {
                    map(out, of!(a), |x| ops::power(x, exponent.into()))
                }
                (Lane::Select(..), _) => {
                    let (a, b, c) = (of!(a), of!(b), of!(c));
                    let select = |at: usize| ops::select(a.get(at), b.get(at), c.get(at));
                    out.iter_mut().enumerate().for_each(|(at, out)| *out = select(at));
                }
                _ => out
                    .iter_mut()
                    .zip(self.offset..)
                    .for_each(|(out, at)| *out = T::from_f64(at as f64)),
            }
        }
    }
}

fn as_slice<T>(block: Block<'_, T>) -> &[T] {
    match block {
        Block::Each(elements) => elements,
        Block::Same(number) => core::slice::from_ref(number),
    }
}

impl<T: Number> Machine<'_, '_, T> {
    #[inline(never)]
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
        if plan.result == Source::Vector(target) {
            return Ok(());
        }
        self.for_each_block(plan, scalars, range, |window, memory, registers| {
            let positions = window.positions.clone();
            if let Source::Register(number) = plan.result {
                let elements = &registers[number as usize * positions.len()..][..positions.len()];
                return memory.vector_mut(target)[positions].clone_from_slice(elements);
            }
            memory.with_vector(target, |written, memory| {
                map(&mut written[positions], window.read(plan.result, memory, |_| &[]), |x| x)
            });
        })
    }

    #[inline(never)]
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
        let (mut partials, len) = (None, range.len());
        self.for_each_block(plan, scalars, range, |window, memory, registers| {
            let block = window.read(plan.result, memory, |at| &registers[at..]);
            let partials = partials.get_or_insert_with(|| reduction.start(|| block.get(0)));
            accumulate(reduction, partials, block, window.positions.len());
        })?;
        Ok(partials
            .map_or_else(|| T::from_f64(reduction.identity()), |it| finish(reduction, it, len)))
    }

    #[cfg_attr(optimised, inline(always))]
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

    #[cfg_attr(optimised, inline(always))]
    fn for_each_block(
        &mut self,
        plan: &KernelPlan,
        scalars: &[T],
        range: Range<usize>,
        mut consume: impl FnMut(&Window<'_, T>, &mut Memory<'_, '_, T>, &[T]),
    ) -> Result<(), EvalError> {
        let mut registers = core::mem::take(&mut self.memory.scratch().blocks);
        let needed = plan.register_count * plan.block_len.min(range.len());
        if registers.len() < needed {
            registers.resize(needed, T::from_f64(0.0));
        }
        let mut block_len = plan.block_len;
        if self.budget.interrupt.is_some() && block_len as u64 * plan.work > WATCHED_STEPS {
            block_len = ((WATCHED_STEPS / plan.work) as usize / PARTIALS).max(1) * PARTIALS;
        }
        let (mut start, mut outcome) = (range.start, Ok(()));
        while start < range.end {
            let positions = start..range.end.min(start + block_len);
            outcome = self.budget.charge(positions.len() as u64 * plan.work);
            if outcome.is_err() {
                break;
            }
            let window = Window { scalars, offset: start - range.start, positions };
            if !plan.steps.is_empty() {
                window.compute(&plan.steps, &self.memory, &mut registers);
            }
            consume(&window, &mut self.memory, &registers);
            start = window.positions.end;
        }
        self.memory.scratch().blocks = registers;
        outcome
    }
}
