//! The operations that take a pass over whole columns.

use core::ops::Range;

use expr_core::ir::Callee;
use expr_core::number::ops;
use smallvec::SmallVec;

use super::{Block, Float, INLINE_ARGUMENTS};
use crate::batch::chain::Operand;
use crate::batch::graph::Rows;
use crate::batch::plan::{Guard, Pass, Work};
use crate::host::Body;

/// The calls of the host between two looks at the cancel token and the clock.
const WATCHED_CALLS: usize = 32;

/// A column of conditions, and the truth that it has in the rows that are meant.
type Mask<'a, T> = (&'a [T], bool);

impl<T: Float> Block<'_, '_, '_, T> {
    /// # Safety
    /// As for [`run_block`](Self::run_block), and the pass is the plan's.
    pub(super) unsafe fn pass(&mut self, pass: &Pass) -> Option<()> {
        self.meter.count_pass(self.rows)?;
        // SAFETY: every column has the rows. A pass writes to distinct columns, and to none that it reads.
        let (input, output) = (
            |at: usize| unsafe { self.read(pass.inputs[at]) },
            |at: usize| unsafe { self.write(pass.outputs[at]) },
        );
        let mask = match pass.guard {
            Some(Guard { condition: Operand::Uniform(condition), wanted }) => {
                if !self.holds(Rows { condition, wanted }) {
                    return Some(());
                }
                None
            }
            Some(Guard { condition: Operand::Column(slot), wanted }) => {
                // SAFETY: the column has the rows, and the pass does not write to it.
                Some((unsafe { self.read(slot) }, wanted))
            }
            None => None,
        };
        let kernels = self.kernels;
        if mask.is_some_and(|mask| {
            !kernels.isa.vectorise(
                #[cfg_attr(optimised, inline(always))]
                || picks_any(mask),
            )
        }) {
            return Some(());
        }
        match pass.work {
            // SAFETY: the columns are as `run_block` needs them, and the pass is the plan's.
            Work::Unary(_) | Work::Binary(_) | Work::SinCos => unsafe { self.function(pass) },
            Work::Gather(vector) => {
                let (table, indices, out) =
                    (self.machine.memory.vector(vector), input(0), output(0));
                return kernels.isa.vectorise(
                    #[cfg_attr(optimised, inline(always))]
                    || gather(table, indices, mask, out),
                );
            }
            Work::Row => {
                output(0).iter_mut().zip(0_i32..).for_each(|(out, row)| *out = T::from(row as f32))
            }
            Work::Random => {
                let ((draws, stride), rows, drawn, out) =
                    (self.draws, input(0), input(1), output(0));
                kernels.isa.vectorise(
                    #[cfg_attr(optimised, inline(always))]
                    || {
                        for ((out, &row), &drawn) in out.iter_mut().zip(rows).zip(drawn) {
                            *out = draws
                                .at(whole(row).wrapping_mul(stride).wrapping_add(whole(drawn)));
                        }
                    },
                );
            }
            Work::Call { call, is_uniform } => {
                let arguments: SmallVec<[&[T]; INLINE_ARGUMENTS]> =
                    (0..pass.inputs.len()).map(input).collect();
                let mut outputs: SmallVec<[&mut [T]; INLINE_ARGUMENTS]> =
                    (0..pass.outputs.len()).map(output).collect();
                let (out, spare) = outputs.split_first_mut()?;
                if !is_uniform {
                    return self.call_masked(call, &arguments, mask, out, spare);
                }
                self.call_rows(call, &arguments, &mut out[..1])?;
                out.fill(out[0]);
            }
        }
        Some(())
    }

    /// Makes a call for the rows of a mask alone, by packing their arguments in `spare` columns.
    fn call_masked(
        &mut self,
        call: u32,
        arguments: &[&[T]],
        mask: Option<Mask<'_, T>>,
        out: &mut [T],
        spare: &mut [&mut [T]],
    ) -> Option<()> {
        let count = mask.map_or(out.len(), |mask| list_rows(mask, self.marks));
        if count == out.len() {
            return self.call_rows(call, arguments, out);
        }
        let (results, packed) = spare.split_first_mut()?;
        for (packed, argument) in packed.iter_mut().zip(arguments) {
            let rows = packed.iter_mut().zip(&self.marks[..count]);
            rows.for_each(|(packed, &row)| *packed = argument[row as usize]);
        }
        let packed: SmallVec<[&[T]; INLINE_ARGUMENTS]> =
            packed.iter().map(|column| &column[..count]).collect();
        self.call_rows(call, &packed, &mut results[..count])?;
        let rows = results.iter().zip(&self.marks[..count]);
        rows.for_each(|(&result, &row)| out[row as usize] = result);
        Some(())
    }

    /// Makes a call for each element of `out`.
    fn call_rows(&mut self, call: u32, arguments: &[&[T]], out: &mut [T]) -> Option<()> {
        let program = self.machine.program;
        if let Callee::Host { index, .. } = program.main.function.calls[call as usize].callee
            && let Body::Scalars(body) = &program.hosts[index as usize].form.body
        {
            let share = if self.meter.interrupt.is_some() { WATCHED_CALLS } else { out.len() };
            for (first, out) in (0..).step_by(share).zip(out.chunks_mut(share)) {
                let rows = first..first + out.len();
                let arguments: SmallVec<[&[T]; INLINE_ARGUMENTS]> =
                    arguments.iter().map(|it| &it[rows.clone()]).collect();
                body.call_columns(&arguments, out).ok()?;
                self.meter.look()?;
            }
            return Some(());
        }
        let (mut steps, mut most) = (0, 0);
        for (row, out) in out.iter_mut().enumerate() {
            let arguments: SmallVec<[T; INLINE_ARGUMENTS]> =
                arguments.iter().map(|column| column[row]).collect();
            *out = self.call(call, &arguments, &mut steps)?;
            most = most.max(steps);
            if row % WATCHED_CALLS == 0 {
                self.meter.look()?;
            }
            self.meter.work(steps)?;
        }
        self.meter.count(most)
    }
}

/// Whether a test holds for any of so many rows. It runs on whole vectors, the last of which may go
/// over some rows again.
#[cfg_attr(optimised, inline(always))]
fn any_span(rows: usize, test: impl Fn(Range<usize>) -> bool) -> bool {
    const SPAN: usize = 16;
    let Some(last) = rows.checked_sub(SPAN) else { return test(0..rows) };
    let mut start = 0;
    loop {
        let first = start.min(last);
        if test(first..first + SPAN) {
            return true;
        } else if first == last {
            return false;
        }
        start += SPAN;
    }
}

#[cfg_attr(optimised, inline(always))]
fn picks_any<T: Float>((conditions, wanted): Mask<'_, T>) -> bool {
    let picks = |any: bool, condition: &T| any | (ops::is_true(condition) == wanted);
    any_span(
        conditions.len(),
        #[cfg_attr(optimised, inline(always))]
        |span| conditions[span].iter().fold(false, picks),
    )
}

/// Lists the rows of a mask, and gives their number.
fn list_rows<T: Float>((conditions, wanted): Mask<'_, T>, list: &mut [u32]) -> usize {
    let mut count = 0;
    for (row, condition) in (0..).zip(conditions) {
        list[count] = row;
        count += usize::from(ops::is_true(condition) == wanted);
    }
    count
}

/// Looks up every index, unless a row of the mask has a bad one.
#[cfg_attr(optimised, inline(always))]
fn gather<T: Float>(
    table: &[T],
    indices: &[T],
    mask: Option<Mask<'_, T>>,
    out: &mut [T],
) -> Option<()> {
    // An index that is larger still is left to a scalar engine.
    let len = table.len().min(i32::MAX as usize) as f64;
    let is_valid = |index: &T| (index.to_f64() > -1.0) & (index.to_f64() < len);
    let fails = match mask {
        None => indices.iter().fold(false, |fails, index| fails | !is_valid(index)),
        Some((conditions, wanted)) => {
            indices.iter().zip(conditions).fold(false, |fails, (index, condition)| {
                fails | !is_valid(index) & (ops::is_true(condition) == wanted)
            })
        }
    };
    if fails || table.is_empty() {
        return None;
    }
    for (out, index) in out.iter_mut().zip(indices) {
        let index = if is_valid(index) { index.to_f64() } else { 0.0 };
        // SAFETY: the index is above -1, and below both the size of the table and the largest `i32`.
        *out = unsafe { *table.get_unchecked(index.to_int_unchecked::<i32>() as usize) };
    }
    Some(())
}

/// A count as an integer, by a sum that leaves it in the lowest bits.
#[cfg_attr(optimised, inline(always))]
fn whole<T: Float>(count: T) -> u32 {
    (count.to_f64() + (1_u64 << 52) as f64).to_bits() as u32
}
