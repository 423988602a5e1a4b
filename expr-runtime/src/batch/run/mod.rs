//! Runs a plan on one block of rows after another.

mod loops;
mod meter;
mod pass;
mod scalar;

use core::ops::Range;
use core::sync::atomic::AtomicPtr;
use core::{mem, ptr, slice};

use expr_core::eval::Draws;
use smallvec::SmallVec;

use super::chain::{Chain, Link, Native, Slot, Vectors};
use super::plan::{Loop, Plan, Step};
use super::{Columns, Input};
use crate::machine::{Frame, Machine};
use crate::same_type;
use crate::simd::kernels::Kernels;
use crate::simd::lanes::Element;
use crate::storage::BlockBuffers;
use meter::Meter;

const CACHE_LINE: usize = 64;

/// A number type that has vectors.
trait Float: Element + Vectors {}

impl<T: Element + Vectors> Float for T {}

/// Evaluates the rows from the one given on, with the scalar inputs in the frame. It stops at the first
/// block in which a row may fail, and returns the rows that are left to a scalar engine before it can
/// go on. At the end there are none.
pub type Runner<T> =
    fn(&Plan, Kernels, Frame<'_, '_, T>, &mut Columns<'_, '_, T>, usize) -> Range<usize>;

/// The engine's entry, if `T` has vectors.
#[inline]
pub fn runner<T: 'static>() -> Option<Runner<T>> {
    // Statics, so that the kernels are compiled here and not again in every crate that uses them.
    static DOUBLE: Runner<f64> = run;
    static SINGLE: Runner<f32> = run;
    same_type(DOUBLE).or_else(|| same_type(SINGLE))
}

fn run<T: Float>(
    plan: &Plan,
    kernels: Kernels,
    frame: Frame<'_, '_, T>,
    lent: &mut Columns<'_, '_, T>,
    from: usize,
) -> Range<usize> {
    let Frame { scalars, mut machine } = frame;
    let rest = from..lent.rows;
    let left = machine.with_memory(|machine| {
        let mut buffers = mem::take(&mut machine.memory.scratch().block);
        let left = Block::new(plan, kernels, machine, &mut buffers, rest.len()).run_all(
            scalars.get(),
            lent,
            from,
        );
        machine.memory.scratch().block = buffers;
        Ok(left)
    });
    left.unwrap_or(rest)
}

/// The state of one block of rows. A method that returns `None` gives the block up.
struct Block<'a, 'f, 'l, T> {
    plan: &'a Plan,
    kernels: Kernels,
    machine: &'a mut Machine<'f, 'l, T>,
    /// Where each slot is. The caller's have the block's rows, and the others `room`.
    columns: &'a mut [*mut T],
    uniforms: &'a mut [T],
    room: usize,
    /// How many rows are in the innermost loop, or else in the block. They come first in its columns.
    rows: usize,
    /// Room for a list of rows, and how many the latest chain put there.
    marks: &'a mut [u32],
    marked: usize,
    /// The open loops, and how many rows entered each.
    loops: SmallVec<[(&'a Loop, usize); 16]>,
    meter: Meter<'f>,
    /// The block's random numbers, and how many of them each row has.
    draws: (Draws, u32),
}

impl<'a, 'f, 'l, T: Float> Block<'a, 'f, 'l, T> {
    fn new(
        plan: &'a Plan,
        kernels: Kernels,
        machine: &'a mut Machine<'f, 'l, T>,
        buffers: &'a mut BlockBuffers<T>,
        rows: usize,
    ) -> Self {
        let line = CACHE_LINE / size_of::<T>();
        let room = plan.cache_lines.min(rows.div_ceil(line)) * line;
        let own = plan.broadcasts.len() + plan.scratch;
        let numbers =
            at_least(&mut buffers.numbers, plan.uniforms + own * room + line, || T::from(0.0));
        let (uniforms, numbers) = numbers.split_at_mut(plan.uniforms);
        let padding = numbers.as_ptr().align_offset(CACHE_LINE).min(line);
        let first = numbers[padding..].as_mut_ptr();

        let columns = at_least(&mut buffers.columns, plan.lent() + own, AtomicPtr::default);
        // SAFETY: an `AtomicPtr` is laid out as a pointer, and these are borrowed uniquely.
        let columns = unsafe { &mut *(ptr::from_mut(columns) as *mut [*mut T]) };
        for (at, column) in columns[plan.lent()..].iter_mut().enumerate() {
            *column = first.wrapping_add(at * room);
        }
        Self {
            plan,
            kernels,
            meter: Meter::new(machine.program.limits.steps, machine.budget.interrupt),
            machine,
            columns,
            uniforms,
            room,
            rows: room,
            marks: at_least(&mut buffers.rows, room, || 0),
            marked: 0,
            loops: SmallVec::new(),
            draws: (Draws::default(), 0),
        }
    }

    /// See [`Runner`].
    fn run_all(
        &mut self,
        scalars: &[T],
        lent: &mut Columns<'_, '_, T>,
        from: usize,
    ) -> Range<usize> {
        let plan = self.plan;
        if self.prologue(scalars).is_none() {
            return from..lent.rows;
        }
        for (slot, &uniform) in (plan.lent() as u32..).zip(&plan.broadcasts) {
            // SAFETY: the column is the block's own, and nothing refers to it yet.
            unsafe { self.write(Slot(slot)) }.fill(self.uniforms[uniform as usize]);
        }
        assert_eq!(lent.outputs.len(), plan.outputs, "the plan is for so many outputs");
        for start in (from..lent.rows).step_by(self.room) {
            let rows = start..lent.rows.min(start + self.room);
            let (outputs, inputs) = self.columns.split_at_mut(plan.outputs);
            for (column, output) in outputs.iter_mut().zip(&mut *lent.outputs) {
                *column = output[rows.clone()].as_mut_ptr();
            }
            for (column, &input) in inputs.iter_mut().zip(&plan.columns) {
                let Input::Column(values) = lent.inputs[input as usize] else {
                    unreachable!("the plan is for these kinds of input");
                };
                *column = values[lent.first_row..][rows.clone()].as_ptr().cast_mut();
            }
            self.rows = rows.len();
            // SAFETY: the columns are now these rows of the outputs and the inputs, and the block's own.
            if unsafe { self.run_block() }.is_none() {
                return rows;
            }
        }
        lent.rows..lent.rows
    }

    /// # Safety
    /// The columns are as their field says, and only the inputs among them overlap.
    unsafe fn run_block(&mut self) -> Option<()> {
        self.meter.start_block(self.plan.written_out)?;
        let (rows, random) =
            (self.rows as u32, self.machine.random.unwrap_or(&self.machine.program.random));
        let Some(stride) = self.plan.stride else {
            if self.plan.draws {
                self.draws = (random.fork(), u32::MAX / rows);
            }
            // SAFETY: the caller's promise.
            return unsafe { self.run_steps() };
        };
        let stride = self.uniforms[stride as usize].to_f64() as u32;
        let count = rows.wrapping_mul(stride);
        self.draws = (random.take(count), stride);
        // SAFETY: the caller's promise.
        let outcome = unsafe { self.run_steps() };
        if outcome.is_none() {
            random.give_back(self.draws.0, count);
        }
        outcome
    }

    /// # Safety
    /// As for [`run_block`](Self::run_block).
    unsafe fn run_steps(&mut self) -> Option<()> {
        let (plan, mut next) = (self.plan, 0);
        while let Some(step) = plan.steps.get(next) {
            next += 1;
            // SAFETY: the caller vouches for the columns. A plan writes to no input, and only its
            // chains, which make no references, write to a column that they read.
            unsafe {
                match step {
                    Step::Chain { links, is_padded, native } => {
                        self.chain(links, native.as_ref(), *is_padded)?
                    }
                    Step::Pass(pass) => self.pass(pass)?,
                    Step::Scalar(scalar) => {
                        let steps = self.scalar(scalar, &[])?;
                        self.meter.spend(steps, 1)?;
                    }
                    Step::Enter(index) => self.enter(&plan.loops[*index])?,
                    Step::Exit(exit) => next = self.exit(exit).unwrap_or(next),
                    Step::Repeat(index) => next = self.repeat(&plan.loops[*index])?,
                }
            }
        }
        Some(())
    }

    /// # Safety
    /// As for [`run_block`](Self::run_block), and the chain is the plan's.
    unsafe fn chain(
        &mut self,
        links: &[Link],
        native: Option<&Native>,
        is_padded: bool,
    ) -> Option<()> {
        let (columns, uniforms, rows) = (&*self.columns, &*self.uniforms, self.rows);
        let room = if is_padded { self.room } else { rows };
        let mut chain =
            Chain { links, native, columns, uniforms, rows, room, marks: self.marks, marked: 0 };
        // SAFETY: a padded chain has only the block's own columns, and `marks` has `room` places.
        unsafe { chain.run(self.kernels.isa)? };
        self.marked = chain.marked;
        Some(())
    }

    /// # Safety
    /// The column has `rows` numbers, and nothing writes to it while the slice lives.
    unsafe fn read<'c>(&self, slot: Slot) -> &'c [T] {
        // SAFETY: the caller's promise.
        unsafe { slice::from_raw_parts(self.columns[slot.index()], self.rows) }
    }

    /// # Safety
    /// The column has `rows` writable numbers, and nothing else uses it while the slice lives.
    unsafe fn write<'c>(&self, slot: Slot) -> &'c mut [T] {
        // SAFETY: the caller's promise.
        unsafe { slice::from_raw_parts_mut(self.columns[slot.index()], self.rows) }
    }
}

/// The first `len` items of a buffer, which grows if it has fewer.
fn at_least<I>(buffer: &mut alloc::vec::Vec<I>, len: usize, fill: impl FnMut() -> I) -> &mut [I] {
    if buffer.len() < len {
        buffer.resize_with(len, fill);
    }
    &mut buffer[..len]
}
