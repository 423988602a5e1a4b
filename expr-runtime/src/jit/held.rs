//! Where the translator has each value.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::{Index, IndexMut, Range};

use cranelift_codegen::ir::{self as clif, StackSlot};
use cranelift_frontend::Variable;

/// The form that a value is held in. Each use converts it to what it needs.
#[derive(Clone, Copy)]
pub(super) enum Held {
    Nothing,
    /// Loaded again at each use, which is cheaper than a register kept across a call.
    Constant(u32),
    /// The same, for an input that nothing assigns.
    Input(u32),
    /// The same, for a value that waits on the stack.
    Parked(clif::StackSlot),
    /// The same, at this offset in the memory that the parts of a long unit share.
    Shared(i32),
    /// The same, for this `f64` among the results of a vector call.
    Gathered(clif::StackSlot, u16),
    Float(clif::Value),
    Integer(clif::Value),
    /// A byte that is 1 or 0.
    Truth(clif::Value),
}

/// Where a scalar variable lives.
#[derive(Clone, Copy)]
pub(super) enum Home {
    Register(Variable),
    /// Registers cost Cranelift time in proportion to variables times blocks.
    Stack(StackSlot),
    /// At this offset in the memory that the parts of a long unit share.
    Shared(i32),
}

/// By the index of the instruction. The imaginary parts follow all the real ones.
pub(super) struct Values<'a> {
    /// The instructions that are being translated.
    range: Range<usize>,
    /// How many the unit has.
    len: usize,
    own: Vec<Held>,
    /// How the values of the other instructions are reached.
    others: &'a [Held],
}

impl<'a> Values<'a> {
    pub(super) fn new(range: Range<usize>, len: usize, parts: usize, others: &'a [Held]) -> Self {
        Self { own: vec![Held::Nothing; range.len() * parts], range, len, others }
    }

    fn own_index(&self, index: usize) -> Option<usize> {
        let (at, first) =
            index.checked_sub(self.len).map_or((index, 0), |at| (at, self.range.len()));
        self.range.contains(&at).then(|| first + at - self.range.start)
    }
}

impl Index<usize> for Values<'_> {
    type Output = Held;

    fn index(&self, index: usize) -> &Held {
        self.own_index(index).map_or_else(|| &self.others[index], |own| &self.own[own])
    }
}

impl IndexMut<usize> for Values<'_> {
    fn index_mut(&mut self, index: usize) -> &mut Held {
        let own = self.own_index(index).expect("only its own instruction sets a value");
        &mut self.own[own]
    }
}

/// Sums of the results so far, which are NaN if any of those is. An infinity of each sign makes a NaN
/// too, which costs only time.
#[derive(Default)]
pub(super) struct ResultSums {
    /// They take turns, so that an addition need not wait for the one before.
    pub(super) scalars: [Option<clif::Value>; 2],
    pub(super) vector: Option<clif::Value>,
}
