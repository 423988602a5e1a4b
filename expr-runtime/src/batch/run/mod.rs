//! Runs a plan on one block of rows after another.

mod layout;
mod loops;
mod maths;
mod meter;
mod pass;
mod scalar;

use alloc::vec::Vec;
use core::ops::Range;
use core::{mem, slice};

use expr_core::eval::Draws;

use super::chain::{Chain, Link, Native, Slot, Vectors};
use super::plan::{Plan, Step};
use super::{Columns, Input};
use crate::machine::{Frame, Machine};
use crate::same_type;
use crate::simd::kernels::Kernels;
use crate::simd::lanes::Element;
use crate::storage::{BlockBuffers, CACHE_LINE};
use layout::Layout;
pub use layout::reserve;
use meter::Meter;

/// A call with up to so many scalar arguments allocates nothing.
pub const MOST_ARGUMENTS: usize = 30;
/// A call in a branch has two more columns than arguments.
const INLINE_ARGUMENTS: usize = MOST_ARGUMENTS + 2;
/// A block that is given up is tried again with this many times fewer rows.
const NARROWING: usize = 8;

/// A number type that has vectors.
trait Float: Element + Vectors {}

impl<T: Element + Vectors> Float for T {}

/// The rows to evaluate, and how.
pub struct Task {
    pub kernels: Kernels,
    pub rows: Range<usize>,
    /// The most rows of the first block. Each block after it has up to twice as many.
    pub first_block: usize,
    /// Whether it gives up only a row that it cannot run even alone, and not that row's whole block.
    pub isolates: bool,
}

/// Evaluates the rows of a task in order, with the scalar inputs in the frame. It stops at the first
/// rows that it gives up, and returns them. At the end it returns none.
pub type Runner<T> = fn(&Plan, Frame<'_, '_, T>, &mut Columns<'_, '_, T>, Task) -> Range<usize>;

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
    frame: Frame<'_, '_, T>,
    lent: &mut Columns<'_, '_, T>,
    task: Task,
) -> Range<usize> {
    let Frame { scalars, mut machine } = frame;
    let left = machine.with_memory(|machine| {
        let scratch = machine.memory.scratch();
        scratch.batch_maths = maths::for_machine(task.kernels);
        let mut buffers = mem::take(&mut scratch.block);
        let left = Block::new(plan, machine, &mut buffers, lent.inputs, &task).run_all(
            scalars.get(),
            lent,
            &task,
        );
        machine.memory.scratch().block = buffers;
        Ok(left)
    });
    left.unwrap_or(task.rows)
}

/// The state of one block of rows. A method that returns `None` gives the block up.
struct Block<'a, 'f, 'l, T> {
    plan: &'a Plan,
    kernels: Kernels,
    machine: &'a mut Machine<'f, 'l, T>,
    /// Where each slot is. The block's own have `room` numbers. The caller's have the block's rows,
    /// and at least a cache line.
    columns: &'a mut [*mut T],
    uniforms: &'a mut [T],
    /// See [`Layout::staged`].
    staged: &'a mut [T],
    /// See [`Layout::spare`].
    spare: &'a mut [T],
    room: usize,
    /// How many rows are in the innermost loop, or else in the block. They come first in its columns.
    rows: usize,
    /// Room for a list of rows, and how many the latest chain put there.
    marks: &'a mut [u32],
    marked: usize,
    /// The open loops, and how many rows entered each.
    loops: &'a mut Vec<(usize, usize)>,
    meter: Meter<'f>,
    /// The block's random numbers, and how many of them each row has.
    draws: (Draws, u32),
}

impl<'a, 'f, 'l, T: Float> Block<'a, 'f, 'l, T> {
    /// The rows of a cache line.
    const LINE: usize = CACHE_LINE / size_of::<T>();

    #[inline]
    fn new(
        plan: &'a Plan,
        machine: &'a mut Machine<'f, 'l, T>,
        buffers: &'a mut BlockBuffers<T>,
        inputs: &[Input<'_, T>],
        task: &Task,
    ) -> Self {
        let scalars = (plan.outputs..).zip(&plan.columns).filter_map(|(slot, &input)| {
            if let Input::Scalar(value) = inputs[input as usize] {
                Some((slot, value))
            } else {
                None
            }
        });
        let Layout { room, uniforms, columns, mut filled, staged, spare, marks, loops } =
            Layout::new(plan, buffers, task.rows.len(), scalars.clone().count());
        for (slot, value) in scalars {
            let column;
            (column, filled) = filled.split_at_mut(room);
            column.fill(value);
            columns[slot] = column.as_mut_ptr();
        }
        Self {
            plan,
            kernels: task.kernels,
            meter: Meter::new(machine.program.limits.steps, machine.budget.interrupt),
            machine,
            columns,
            uniforms,
            staged,
            spare,
            room,
            rows: room,
            marks,
            marked: 0,
            loops,
            draws: (Draws::default(), 0),
        }
    }

    /// See [`Runner`].
    fn run_all(
        &mut self,
        scalars: &[T],
        lent: &mut Columns<'_, '_, T>,
        task: &Task,
    ) -> Range<usize> {
        let (plan, Range { mut start, end }) = (self.plan, task.rows.clone());
        if self.prologue(scalars).is_none() {
            return start..end;
        }
        for (slot, &uniform) in (plan.lent() as u32..).zip(&plan.broadcasts) {
            // SAFETY: the column is the block's own, `rows` is still `room`, and nothing refers to it.
            unsafe { self.write(Slot(slot)) }.fill(self.uniforms[uniform as usize]);
        }
        assert_eq!(lent.outputs.len(), plan.outputs, "the plan is for so many outputs");
        let mut len = task.first_block.min(self.room);
        while start < end {
            let rows = start..end.min(start + len);
            if self.run_rows(lent, rows.clone()).is_some() {
                self.meter.finish_block();
                (start, len) = (rows.end, self.room.min(2 * len));
            } else if task.isolates && rows.len() > 1 {
                len = rows.len().div_ceil(NARROWING);
            } else {
                return rows;
            }
        }
        end..end
    }

    /// Runs from one to `room` rows as a block.
    #[inline]
    fn run_rows(&mut self, lent: &mut Columns<'_, '_, T>, rows: Range<usize>) -> Option<()> {
        let (plan, is_staged) = (self.plan, rows.len() < Self::LINE);
        let mut lines = self.staged.chunks_exact_mut(Self::LINE);
        let (outputs, inputs) = self.columns.split_at_mut(plan.outputs);
        for (column, output) in outputs.iter_mut().zip(&mut *lent.outputs) {
            let line = if is_staged { lines.next() } else { None };
            *column = line.unwrap_or(&mut output[rows.clone()]).as_mut_ptr();
        }
        for (column, &input) in inputs.iter_mut().zip(&plan.columns) {
            let Input::Column(values) = lent.inputs[input as usize] else { continue };
            let values = &values[lent.first_row..][rows.clone()];
            *column = match if is_staged { lines.next() } else { None } {
                Some(line) => {
                    copy_short(values, line);
                    line.as_mut_ptr()
                }
                None => values.as_ptr().cast_mut(),
            };
        }
        self.rows = rows.len();
        self.loops.clear();
        // SAFETY: each of the caller's columns is now these rows, a staged line or a filled column, so
        // it has the rows and a cache line. Only inputs overlap, as all others are borrowed uniquely.
        unsafe { self.run_block()? };
        if is_staged {
            for (output, line) in lent.outputs.iter_mut().zip(self.staged.chunks_exact(Self::LINE))
            {
                copy_short(&line[..rows.len()], &mut output[rows.clone()]);
            }
        }
        Some(())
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
            // SAFETY: the columns are as their field says, and only inputs overlap.
            return unsafe { self.run_steps() };
        };
        let stride = self.uniforms[stride as usize].to_f64() as u32;
        let count = rows.wrapping_mul(stride);
        self.draws = (random.take(count), stride);
        // SAFETY: the columns are as their field says, and only inputs overlap.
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
            // SAFETY: the columns are as their field says, and the step is the plan's. A plan writes to no
            // input, and only its chains, which make no references, write to a column that they read.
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
                    Step::Enter(index) => self.enter(*index)?,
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
        let room = if is_padded { self.room } else { rows.max(Self::LINE) };
        let mut chain =
            Chain { links, native, columns, uniforms, rows, room, marks: self.marks, marked: 0 };
        // SAFETY: a padded chain has only the block's own columns, and any other column has the rows
        // and a cache line. `marks` has as many places as the block's own columns.
        unsafe { chain.run(self.kernels.isa)? };
        self.marked = chain.marked;
        Some(())
    }

    /// # Safety
    /// The column has `rows` numbers, and nothing writes to it while the slice lives.
    unsafe fn read<'c>(&self, slot: Slot) -> &'c [T] {
        // SAFETY: the column has `rows` initialised numbers, and nothing writes to it meanwhile.
        unsafe { slice::from_raw_parts(self.columns[slot.index()], self.rows) }
    }

    /// # Safety
    /// The column has `rows` writable numbers, and nothing else uses it while the slice lives.
    unsafe fn write<'c>(&self, slot: Slot) -> &'c mut [T] {
        // SAFETY: the column has `rows` initialised numbers, and nothing else uses it meanwhile.
        unsafe { slice::from_raw_parts_mut(self.columns[slot.index()], self.rows) }
    }
}

/// Copies 1 to 15 numbers as two pieces of a fixed size, which takes less time than a call.
#[cfg_attr(optimised, inline(always))]
fn copy_short<T: Copy>(from: &[T], to: &mut [T]) {
    #[cfg_attr(optimised, inline(always))]
    fn copy_ends<T: Copy, const N: usize>(from: &[T], to: &mut [T]) {
        let last = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[last..][..N].copy_from_slice(&from[last..][..N]);
    }
    match from.len() {
        8.. => copy_ends::<T, 8>(from, to),
        4.. => copy_ends::<T, 4>(from, to),
        2.. => copy_ends::<T, 2>(from, to),
        _ => to[0] = from[0],
    }
}
