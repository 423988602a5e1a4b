//! Loops whose length depends on the row.
//!
//! A test makes a mask of the rows that leave. Each takes its results along, and the last row that
//! stays moves into its place. So the vectors stay full, however the lengths are mixed.

use core::slice;

use super::{Block, Float};
use crate::batch::chain::Operand;
use crate::batch::graph::Id;
use crate::batch::plan::{Exit, Leaving, Loop};

impl<T: Float> Block<'_, '_, '_, T> {
    /// # Safety
    /// As for [`run_block`](Self::run_block), and the loop is the plan's.
    pub(super) unsafe fn enter(&mut self, index: usize) -> Option<()> {
        let entered = &self.plan.loops[index];
        // SAFETY: the loop is about to be the innermost, and only it uses its origins.
        unsafe { self.origins(entered) }
            .iter_mut()
            .zip(0..)
            .for_each(|(origin, row)| *origin = row);
        self.loops.push((index, self.rows));
        self.start_round(entered, &entered.initial)
    }

    /// Gives the step that the next round starts with.
    pub(super) fn repeat(&mut self, repeated: &Loop) -> Option<usize> {
        self.start_round(repeated, &repeated.next).map(|()| repeated.head)
    }

    fn start_round(&mut self, of: &Loop, moves: &[(Id, Id)]) -> Option<()> {
        for &(to, from) in moves {
            self.uniforms[to as usize] = self.uniforms[from as usize];
        }
        self.meter.count(self.meter.hoisted.saturating_add(of.written_out))?;
        self.meter.spend(of.steps.max(1).into(), self.rows)
    }

    /// Takes rows out of the innermost loop. If none are left, gives the step after it.
    ///
    /// # Safety
    /// As for [`run_block`](Self::run_block), and the exit is the plan's next step.
    pub(super) unsafe fn exit(&mut self, exit: &Exit) -> Option<usize> {
        let count = match exit.leaving {
            Leaving::Marked if self.marked > 0 => self.marked,
            Leaving::Together(rows) if self.holds(rows) => {
                self.marks.iter_mut().zip(0..self.rows as u32).for_each(|(mark, row)| *mark = row);
                self.rows
            }
            _ => return None,
        };
        let (&(index, entered), leaving) = (self.loops.last()?, &self.marks[..count]);
        let left = &self.plan.loops[index];
        // SAFETY: the loop's columns have its rows, and those for its results the rows that entered it.
        // The plan gives each of them a slot of its own.
        unsafe {
            let origins = self.origins(left);
            for &(from, to) in &exit.results {
                let results = slice::from_raw_parts_mut(self.columns[to.index()], entered);
                match from {
                    Operand::Column(slot) => {
                        let values = self.read(slot);
                        scatter(leaving, origins, results, |row| values[row]);
                    }
                    Operand::Uniform(id) => {
                        let value = self.uniforms[id as usize];
                        scatter(leaving, origins, results, |_| value);
                    }
                }
            }
            if count == self.rows {
                self.loops.pop();
                self.rows = entered;
                return Some(left.after);
            }
            fill_gaps(origins, leaving);
            exit.live.iter().for_each(|&slot| fill_gaps(self.write(slot), leaving));
        }
        self.rows -= count;
        None
    }

    /// For each row of a loop, its place among those that entered it.
    ///
    /// # Safety
    /// The loop is the innermost, and nothing else uses its origins while the slice lives.
    unsafe fn origins<'c>(&self, of: &Loop) -> &'c mut [u32] {
        // SAFETY: the column is the block's own, and its numbers are no smaller than `u32`.
        unsafe { slice::from_raw_parts_mut(self.columns[of.origins.index()].cast(), self.rows) }
    }
}

#[inline]
fn scatter<T>(leaving: &[u32], origins: &[u32], results: &mut [T], value: impl Fn(usize) -> T) {
    for &row in leaving {
        results[origins[row as usize] as usize] = value(row as usize);
    }
}

/// Moves items from the end of a column into `gaps`, which are in rising order.
#[inline]
fn fill_gaps<I: Copy>(column: &mut [I], gaps: &[u32]) {
    for (last, &gap) in (0..column.len()).rev().zip(gaps.iter().rev()) {
        column[gap as usize] = column[last];
    }
}
