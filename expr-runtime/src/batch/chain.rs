//! Fused arithmetic: any run of `+ - * /` on an accumulator that stays in vector registers.
//!
//! One pass over memory for each operation would be bound by its stores. Here a tile of rows is
//! loaded once, goes through every link, and is stored only where a later step needs it. The tile
//! is wide enough to hide both the latency of an operation and the dispatch of the next.

use super::isa::{Isa, LaneTask};
use super::lanes::{Element, Lanes};

/// An index into the table of columns that a block works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub u32);

/// Where a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Column(Slot),
    /// An index into the values that are the same for every row.
    Uniform(u32),
}

/// Defines the links from a list of ways to combine the accumulator with an operand. Each has a
/// variant for either kind of operand, so that dispatch is one jump.
macro_rules! links {
    ($($name:ident, $uniform:ident: |$held:pat_param, $operand:ident| $body:expr;)*) => {
        /// How the accumulator takes an operand.
        #[derive(Clone, Copy, Debug)]
        pub enum Combine {
            $($name,)*
        }

        /// An operation on the accumulator.
        #[derive(Clone, Copy, Debug)]
        pub enum Link {
            $($name(Slot), $uniform(u32),)*
            Square,
            Store(Slot),
        }

        impl Combine {
            pub fn with(self, operand: Operand) -> Link {
                match (self, operand) {$(
                    (Self::$name, Operand::Column(slot)) => Link::$name(slot),
                    (Self::$name, Operand::Uniform(index)) => Link::$uniform(index),
                )*}
            }
        }

        impl<T: Element> Chain<'_, T> {
            /// Runs the links on the `N` vectors of rows from `row` on.
            ///
            /// # Safety
            /// As for [`Chain::run`], and those rows exist and the processor has `V`.
            #[inline(always)]
            unsafe fn run_tile<V: Lanes<T>, const N: usize>(&self, row: usize) {
                // SAFETY: the caller vouches for the instructions and for these rows of every column.
                unsafe {
                    let tile_of = |slot: Slot| self.columns[slot.0 as usize].add(row).cast::<V>();
                    let mut tile = [V::splat(T::from(0.0)); N];
                    for link in self.links {
                        match *link {
                            $(Link::$name(slot) => {
                                let column = tile_of(slot);
                                for i in 0..N {
                                    let ($held, $operand) = (tile[i], column.add(i).read_unaligned());
                                    tile[i] = $body;
                                }
                            }
                            Link::$uniform(index) => {
                                let $operand = V::splat(self.uniforms[index as usize]);
                                for i in 0..N {
                                    let $held = tile[i];
                                    tile[i] = $body;
                                }
                            })*
                            Link::Square => {
                                for i in 0..N {
                                    tile[i] = tile[i].times(tile[i]);
                                }
                            }
                            Link::Store(slot) => {
                                let column = tile_of(slot);
                                for i in 0..N {
                                    column.add(i).write_unaligned(tile[i]);
                                }
                            }
                        }
                    }
                }
            }
        }
    };
}

links! {
    Load, LoadUniform: |_, x| x;
    Add, AddUniform: |held, x| held.plus(x);
    Sub, SubUniform: |held, x| held.minus(x);
    SubFrom, SubFromUniform: |held, x| x.minus(held);
    Mul, MulUniform: |held, x| held.times(x);
    Div, DivUniform: |held, x| held.over(x);
    DivInto, DivIntoUniform: |held, x| x.over(held);
}

/// A run of links, and the block of rows to run it on.
pub struct Chain<'a, T> {
    pub links: &'a [Link],
    pub columns: &'a [*mut T],
    pub uniforms: &'a [T],
    pub rows: usize,
}

impl<T: Element> Chain<'_, T> {
    /// Runs the links on every row.
    ///
    /// # Safety
    /// Every column has `rows` numbers to read, and nothing else refers to those that are stored to.
    pub unsafe fn run(self, isa: Isa) {
        // SAFETY: the task's conditions are this function's.
        unsafe { isa.run(self) }
    }

    /// Runs as many whole tiles as fit from `row` on, and returns the first row left over.
    ///
    /// # Safety
    /// As for [`Chain::run`], and the processor has `V`.
    #[inline(always)]
    unsafe fn run_tiles<V: Lanes<T>, const N: usize>(&self, mut row: usize) -> usize {
        while row + N * V::COUNT <= self.rows {
            // SAFETY: the tile ends within `rows`, and the caller vouches for the rest.
            unsafe { self.run_tile::<V, N>(row) };
            row += N * V::COUNT;
        }
        row
    }
}

impl<T: Element> LaneTask<T> for Chain<'_, T> {
    #[inline(always)]
    unsafe fn run<V: Lanes<T>, const REGISTERS: usize>(self) {
        // SAFETY: the caller vouches for `V` and for the columns.
        unsafe {
            let row = self.run_tiles::<V, REGISTERS>(0);
            let row = self.run_tiles::<V, 4>(row);
            let row = self.run_tiles::<V, 1>(row);
            self.run_tiles::<T, 1>(row);
        }
    }
}
