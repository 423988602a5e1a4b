//! Runs links on as many rows as the registers hold.

use expr_core::collections::MapEach;

use super::Chain;
use super::cover::{Cover, Run};
use super::lanes::{Lanes, Vectors};
use super::link::{Action, Link, Operand};

/// The outcomes of a test, a bit for each row of the largest tile.
type Outcomes = [u64; 4];

impl<T: Vectors> Chain<'_, T> {
    /// Runs the links on as much of `cover` as tiles of `N` vectors fit, unless a row fails.
    ///
    /// # Safety
    /// As for [`Chain::run`]. The processor has `V`, and `cover` ends within `room`.
    #[cfg_attr(optimised, inline(always))]
    pub(super) unsafe fn run_tiles<V: Lanes<T>, const N: usize>(
        &mut self,
        cover: &mut Cover,
    ) -> Option<()> {
        while let Some(Run { start: mut row, end, overlap }) = cover.next(N * V::COUNT) {
            while row < end {
                // SAFETY: the processor has `V`. Without its overlap, the tile ends within the run.
                unsafe { self.run_tile::<V, N>(row, overlap)? };
                row += N * V::COUNT;
            }
        }
        Some(())
    }

    /// # Safety
    /// As for [`Chain::run`], and the processor has `V`. `overlap` is at most half the tile, and from
    /// `row` on there is room for `N` vectors less `overlap` rows.
    #[cfg_attr(optimised, inline(always))]
    unsafe fn run_tile<V: Lanes<T>, const N: usize>(
        &mut self,
        row: usize,
        overlap: usize,
    ) -> Option<()> {
        let Self { links, columns, uniforms, .. } = *self;
        // SAFETY: the processor has `V`, and the links name only columns and uniforms that there are.
        // Both halves of the tile lie within `room`, which every column has.
        unsafe {
            let halves_of = |slot: usize| {
                let first = columns.get_unchecked(slot).add(row);
                [first.cast::<V>(), first.add(N / 2 * V::COUNT - overlap).cast::<V>()]
            };
            let (zero, one) = (V::splat(T::from(0.0)), V::splat(T::from(1.0)));
            let mut tile = [zero; N];

            /// Runs a body for each vector, with a loop for every kind of each operand.
            macro_rules! repeat {
                ($i:ident [] $body:block) => {{
                    let mut $i = 0;
                    while $i < N {
                        $body;
                        $i += 1;
                    }
                }};
                ($i:ident [$name:ident $operand:ident $($rest:ident)*] $body:block) => {
                    match *$operand {
                        Operand::Column(slot) => {
                            let halves = halves_of(slot.index());
                            repeat!($i [$($rest)*] { let $name = read::<V, N>(&halves, $i); $body })
                        }
                        Operand::Uniform(index) => {
                            let $name = V::splat(*uniforms.get_unchecked(index as usize));
                            repeat!($i [$($rest)*] $body)
                        }
                    }
                };
            }
            /// Sets each vector of the accumulator.
            macro_rules! each {
                (|$held:pat_param $(, $name:ident = $operand:ident)*| $body:expr) => {
                    repeat!(i [$($name $operand)*] { let $held = tile[i]; tile[i] = $body; })
                };
            }
            /// Lists the rows in which a mask is as wanted.
            macro_rules! mark {
                ($wanted:ident, |$held:ident $(, $name:ident = $operand:ident)?| $mask:expr) => {{
                    let mut outcomes: Outcomes = [0; 4];
                    repeat!(i [$($name $operand)?] {
                        let ($held, first) = (tile[i], i * V::COUNT);
                        outcomes[first / 64] |= u64::from(V::bits($mask)) << (first % 64);
                    });
                    if overlap > 0 {
                        outcomes = without_overlap(outcomes, N / 2 * V::COUNT, overlap);
                    }
                    self.mark(row, N * V::COUNT - overlap, outcomes, *$wanted);
                }};
            }
            macro_rules! number {
                ($mask:expr) => {
                    V::select($mask, one, zero)
                };
            }

            for Link { action, operands: [first, second], wanted } in links {
                match action {
                    Action::Load => each!(|_, a = first| a),
                    Action::Store | Action::Aside => {
                        if let Operand::Column(slot) = *first {
                            let halves = halves_of(slot.index());
                            repeat!(i [] { write::<V, N>(&halves, i, tile[i]) });
                        }
                    }
                    Action::Add => each!(|held, a = first| held.add(a)),
                    Action::Sub => each!(|held, a = first| held.sub(a)),
                    Action::SubFrom => each!(|held, a = first| a.sub(held)),
                    Action::Mul => each!(|held, a = first| held.mul(a)),
                    Action::Div => each!(|held, a = first| held.div(a)),
                    Action::DivInto => each!(|held, a = first| a.div(held)),
                    Action::Min => each!(|held, a = first| {
                        V::select(a.ne(a), a, V::select(a.lt(held), a, held))
                    }),
                    Action::Max => each!(|held, a = first| {
                        V::select(a.ne(a), a, V::select(held.lt(a), a, held))
                    }),
                    Action::Lt => each!(|held, a = first| number!(held.lt(a))),
                    Action::Le => each!(|held, a = first| number!(held.le(a))),
                    Action::Gt => each!(|held, a = first| number!(a.lt(held))),
                    Action::Ge => each!(|held, a = first| number!(a.le(held))),
                    Action::Eq => each!(|held, a = first| number!(held.eq(a))),
                    Action::Ne => each!(|held, a = first| number!(held.ne(a))),
                    Action::And => each!(|held, a = first| {
                        V::select(held.ne(zero), number!(a.ne(zero)), zero)
                    }),
                    Action::Or => each!(|held, a = first| {
                        V::select(held.ne(zero), one, number!(a.ne(zero)))
                    }),
                    Action::Xor => each!(|held, a = first| {
                        number!(held.ne(zero)).sub(number!(a.ne(zero))).abs()
                    }),
                    Action::Square => each!(|held| held.mul(held)),
                    Action::Abs => each!(|held| held.abs()),
                    Action::Sqrt => each!(|held| held.sqrt()),
                    Action::PowHalf => each!(|held| {
                        let is_lowest = held.eq(V::splat(T::from(f32::NEG_INFINITY)));
                        V::select(is_lowest, held, held.sqrt()).abs()
                    }),
                    Action::Floor => each!(|held| held.floor()),
                    Action::Ceil => each!(|held| held.ceil()),
                    Action::Trunc => each!(|held| held.trunc()),
                    Action::AddSquare => each!(|held, a = first| held.add(a.mul(a))),
                    Action::AddProduct => {
                        each!(|held, a = first, b = second| held.add(a.mul(b)))
                    }
                    Action::SubProduct => {
                        each!(|held, a = first, b = second| held.sub(a.mul(b)))
                    }
                    Action::MulAdd => each!(|held, a = first, b = second| held.mul(a).add(b)),
                    Action::ReplaceIf => {
                        each!(|held, a = first, b = second| V::select(a.ne(zero), b, held))
                    }
                    Action::ReplaceUnless => {
                        each!(|held, a = first, b = second| V::select(a.ne(zero), held, b))
                    }
                    Action::Fail => {
                        let earlier = self.marked;
                        mark!(wanted, |held| held.ne(zero));
                        if self.marked > earlier {
                            return None;
                        }
                    }
                    Action::Mark => mark!(wanted, |held| held.ne(zero)),
                    Action::MarkLt => mark!(wanted, |held, a = first| held.lt(a)),
                    Action::MarkLe => mark!(wanted, |held, a = first| held.le(a)),
                    Action::MarkGt => mark!(wanted, |held, a = first| a.lt(held)),
                    Action::MarkGe => mark!(wanted, |held, a = first| a.le(held)),
                }
            }
        }
        Some(())
    }

    /// Lists those of `count` rows from `row` on whose outcome is as wanted, unless they are computed
    /// in vain.
    ///
    /// # Safety
    /// The list has room for every row, and has none from `row` on.
    #[cfg_attr(optimised, inline(always))]
    unsafe fn mark(&mut self, row: usize, count: usize, outcomes: Outcomes, wanted: bool) {
        let end = self.rows.min(row + count);
        for (word, outcomes) in outcomes.into_iter().take(count.div_ceil(64)).enumerate() {
            let first = row + 64 * word;
            let in_vain = u64::MAX.checked_shl(end.saturating_sub(first) as u32).unwrap_or(0);
            let mut picked = if wanted { outcomes } else { !outcomes } & !in_vain;
            while picked != 0 {
                // SAFETY: the list holds only earlier rows, each once, and has room for every row.
                unsafe {
                    *self.marks.get_unchecked_mut(self.marked) =
                        first as u32 + picked.trailing_zeros()
                };
                self.marked += 1;
                picked &= picked - 1;
            }
        }
    }
}

/// Moves the outcomes of the second half of a tile back, to the bits of their rows.
fn without_overlap(outcomes: Outcomes, half: usize, overlap: usize) -> Outcomes {
    let [low, high] =
        [0, 2].map_each(|at| u128::from(outcomes[at]) | u128::from(outcomes[at + 1]) << 64);
    let (first, second) =
        if half < 128 { (low & !(u128::MAX << half), low >> half) } else { (low, high) };
    let shift = (half - overlap) as u32;
    let (low, high) = (first | second << shift, second.unbounded_shr(128 - shift));
    [low as u64, (low >> 64) as u64, high as u64, (high >> 64) as u64]
}

// These two are not inlined by force, so that an unoptimised build keeps their temporaries out of the
// tile's frame.

/// # Safety
/// Each half has `N / 2` vectors to read, and `vector` is below `N`.
#[inline]
unsafe fn read<V, const N: usize>(halves: &[*mut V; 2], vector: usize) -> V {
    // SAFETY: the index within the half is below `N / 2`, and the half has so many vectors.
    unsafe { halves[vector / (N / 2)].add(vector % (N / 2)).read_unaligned() }
}

/// # Safety
/// Each half has `N / 2` vectors that nothing else refers to, and `vector` is below `N`.
#[inline]
unsafe fn write<V, const N: usize>(halves: &[*mut V; 2], vector: usize, value: V) {
    // SAFETY: the index within the half is below `N / 2`, and so many vectors may be written.
    unsafe { halves[vector / (N / 2)].add(vector % (N / 2)).write_unaligned(value) }
}

#[cfg(test)]
mod tests {
    use super::{Outcomes, without_overlap};

    /// Also for the widths of instruction sets that this processor lacks.
    #[test]
    fn each_outcome_moves_to_the_bit_of_its_row() {
        let only = |bit: usize| -> Outcomes {
            core::array::from_fn(|word| u64::from(word == bit / 64) << (bit % 64))
        };
        for half in [1, 2, 4, 8, 16, 32, 64, 128] {
            for (overlap, bit) in (1..=half).flat_map(|it| (0..2 * half).map(move |bit| (it, bit)))
            {
                let row = if bit < half { bit } else { bit - overlap };
                assert_eq!(without_overlap(only(bit), half, overlap), only(row));
            }
        }
    }
}
