//! Runs links on as many rows as the registers hold.

use super::Chain;
use super::lanes::{Lanes, Vectors};
use super::link::{Action, Link, Operand};

/// The outcomes of a test, a bit for each row of the largest tile.
type Outcomes = [u64; 4];

impl<T: Vectors> Chain<'_, T> {
    /// Runs the links on tiles of `N` vectors from `row` on, while that is worth it. Returns the first
    /// row left over, unless a row fails.
    ///
    /// # Safety
    /// As for [`Chain::run`], and the processor has `V`.
    #[inline(always)]
    pub(super) unsafe fn run_tiles<V: Lanes<T>, const N: usize>(
        &mut self,
        mut row: usize,
    ) -> Option<usize> {
        while row + N / 4 * V::COUNT < self.rows && row + N * V::COUNT <= self.room {
            // SAFETY: the tile ends within `room`, and the caller vouches for the rest.
            unsafe { self.run_tile::<V, N>(row)? };
            row += N * V::COUNT;
        }
        Some(row)
    }

    /// # Safety
    /// As for [`Chain::run_tiles`], and there is room for `N` vectors from `row` on.
    #[inline(always)]
    unsafe fn run_tile<V: Lanes<T>, const N: usize>(&mut self, row: usize) -> Option<()> {
        let Self { links, columns, uniforms, .. } = *self;
        // SAFETY: the caller vouches for the instructions and for these rows of every column.
        unsafe {
            let tile_of = |slot: usize| columns.get_unchecked(slot).add(row).cast::<V>();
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
                            let column = tile_of(slot.index());
                            repeat!($i [$($rest)*] { let $name = read(column, $i); $body })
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
                    self.mark(row, N * V::COUNT, outcomes, *$wanted);
                }};
            }
            macro_rules! number {
                ($mask:expr) => {
                    V::choose($mask, one, zero)
                };
            }

            for Link { action, operands: [first, second], wanted } in links {
                match action {
                    Action::Load => each!(|_, a = first| a),
                    Action::Store | Action::Aside => {
                        if let Operand::Column(slot) = *first {
                            let column = tile_of(slot.index());
                            repeat!(i [] { write(column, i, tile[i]) });
                        }
                    }
                    Action::Add => each!(|held, a = first| held.plus(a)),
                    Action::Sub => each!(|held, a = first| held.minus(a)),
                    Action::SubFrom => each!(|held, a = first| a.minus(held)),
                    Action::Mul => each!(|held, a = first| held.times(a)),
                    Action::Div => each!(|held, a = first| held.over(a)),
                    Action::DivInto => each!(|held, a = first| a.over(held)),
                    Action::Min => each!(|held, a = first| {
                        V::choose(a.differs(a), a, V::choose(a.below(held), a, held))
                    }),
                    Action::Max => each!(|held, a = first| {
                        V::choose(a.differs(a), a, V::choose(held.below(a), a, held))
                    }),
                    Action::Lt => each!(|held, a = first| number!(held.below(a))),
                    Action::Le => each!(|held, a = first| number!(held.at_most(a))),
                    Action::Gt => each!(|held, a = first| number!(a.below(held))),
                    Action::Ge => each!(|held, a = first| number!(a.at_most(held))),
                    Action::Eq => each!(|held, a = first| number!(held.equals(a))),
                    Action::Ne => each!(|held, a = first| number!(held.differs(a))),
                    Action::And => each!(|held, a = first| {
                        V::choose(held.differs(zero), number!(a.differs(zero)), zero)
                    }),
                    Action::Or => each!(|held, a = first| {
                        V::choose(held.differs(zero), one, number!(a.differs(zero)))
                    }),
                    Action::Xor => each!(|held, a = first| {
                        number!(held.differs(zero)).minus(number!(a.differs(zero))).magnitude()
                    }),
                    Action::Square => each!(|held| held.times(held)),
                    Action::Abs => each!(|held| held.magnitude()),
                    Action::Sqrt => each!(|held| held.root()),
                    Action::PowHalf => each!(|held| {
                        let is_lowest = held.equals(V::splat(T::from(f32::NEG_INFINITY)));
                        V::choose(is_lowest, held, held.root()).magnitude()
                    }),
                    Action::Floor => each!(|held| held.round_down()),
                    Action::Ceil => each!(|held| held.round_up()),
                    Action::Trunc => each!(|held| held.round_in()),
                    Action::AddSquare => each!(|held, a = first| held.plus(a.times(a))),
                    Action::AddProduct => {
                        each!(|held, a = first, b = second| held.plus(a.times(b)))
                    }
                    Action::SubProduct => {
                        each!(|held, a = first, b = second| held.minus(a.times(b)))
                    }
                    Action::MulAdd => each!(|held, a = first, b = second| held.times(a).plus(b)),
                    Action::ReplaceIf => {
                        each!(|held, a = first, b = second| V::choose(a.differs(zero), b, held))
                    }
                    Action::ReplaceUnless => {
                        each!(|held, a = first, b = second| V::choose(a.differs(zero), held, b))
                    }
                    Action::Fail => {
                        let earlier = self.marked;
                        mark!(wanted, |held| held.differs(zero));
                        if self.marked > earlier {
                            return None;
                        }
                    }
                    Action::Mark => mark!(wanted, |held| held.differs(zero)),
                    Action::MarkLt => mark!(wanted, |held, a = first| held.below(a)),
                    Action::MarkLe => mark!(wanted, |held, a = first| held.at_most(a)),
                    Action::MarkGt => mark!(wanted, |held, a = first| a.below(held)),
                    Action::MarkGe => mark!(wanted, |held, a = first| a.at_most(held)),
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
    #[inline(always)]
    unsafe fn mark(&mut self, row: usize, count: usize, outcomes: Outcomes, wanted: bool) {
        let end = self.rows.min(row + count);
        for (word, outcomes) in outcomes.into_iter().take(count.div_ceil(64)).enumerate() {
            let first = row + 64 * word;
            let in_vain = u64::MAX.checked_shl(end.saturating_sub(first) as u32).unwrap_or(0);
            let mut picked = if wanted { outcomes } else { !outcomes } & !in_vain;
            while picked != 0 {
                // SAFETY: the caller's promise.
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

// These two are not inlined by force, so that an unoptimised build keeps their temporaries out of the
// tile's frame.

/// # Safety
/// The column has that vector.
#[inline]
unsafe fn read<V>(column: *const V, vector: usize) -> V {
    // SAFETY: the caller's promise.
    unsafe { column.add(vector).read_unaligned() }
}

/// # Safety
/// The column has that vector, and may be written.
#[inline]
unsafe fn write<V>(column: *mut V, vector: usize, value: V) {
    // SAFETY: the caller's promise.
    unsafe { column.add(vector).write_unaligned(value) }
}
