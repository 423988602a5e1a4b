//! The instructions of the general interpreter.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::ir::{Failure, Place};
use expr_core::number::Binary;
use expr_core::report::Span;

use super::node::{Leaf, Node};
use crate::host::ScalarBody;

/// The code of one unit.
pub(crate) struct Routine<T> {
    pub(super) code: Vec<Instruction<T>>,
    pub(super) nodes: Vec<Node<T>>,
    /// Its slots: the formula's inputs or the function's parameters, then locals and temporaries.
    pub(super) frame_len: usize,
}

/// A `target` is a slot of the frame, and a `to` the index of an instruction.
#[repr(u8)]
pub(super) enum Instruction<T> {
    Expression {
        nodes: core::ops::Range<u32>,
        target: u32,
    },
    // Single operations, for which a call would cost more than they do.
    Copy {
        from: Leaf<T>,
        target: u32,
    },
    Add {
        a: Leaf<T>,
        b: Leaf<T>,
        target: u32,
    },
    Sub {
        a: Leaf<T>,
        b: Leaf<T>,
        target: u32,
    },
    Mul {
        a: Leaf<T>,
        b: Leaf<T>,
        target: u32,
    },
    Div {
        a: Leaf<T>,
        b: Leaf<T>,
        target: u32,
    },

    Jump {
        to: u32,
    },
    Branch {
        test: Test<T>,
        to: u32,
    },
    /// Goes round a loop again if the test holds.
    Repeat {
        test: Test<T>,
        to: u32,
        steps: u32,
        span: Span,
    },
    /// Adds to the first operand of the test, and then does as `Repeat`.
    Count {
        by: Leaf<T>,
        test: Test<T>,
        to: u32,
        steps: u32,
        span: Span,
    },
    Check {
        test: Test<T>,
        failure: Failure,
        span: Span,
    },

    Length {
        vector: Place,
        target: u32,
    },
    Element {
        vector: Place,
        index: Leaf<T>,
        target: u32,
        span: Span,
    },
    /// An element at a constant index, which is a whole number.
    FixedElement {
        vector: Place,
        position: u32,
        target: u32,
        span: Span,
    },
    SetFixedElement {
        vector: Place,
        position: u32,
        value: Leaf<T>,
        span: Span,
    },
    /// The element at `index + offset`.
    OffsetElement {
        vector: Place,
        index: Leaf<T>,
        offset: Leaf<T>,
        target: u32,
        span: Span,
    },
    SetElement {
        vector: Place,
        index: Leaf<T>,
        value: Leaf<T>,
        span: Span,
    },

    /// The inputs are in the formula's frame, which a function reaches through these two.
    LoadInput {
        input: u32,
        target: u32,
    },
    StoreInput {
        input: u32,
        value: Leaf<T>,
    },
    /// A call that the machine makes.
    Call {
        call: u32,
        arguments: Arguments<T>,
        target: u32,
    },
    /// A call of the host's function of numbers.
    Host {
        body: Arc<dyn ScalarBody<T>>,
        arguments: Arguments<T>,
        target: u32,
        span: Span,
    },
    /// Whether it is `wanted` that a string variable has this text.
    HasText {
        string: Place,
        text: Box<str>,
        wanted: bool,
        target: u32,
        span: Span,
    },
    /// A call of another routine.
    Invoke {
        unit: u32,
        arguments: Box<[Leaf<T>]>,
        target: u32,
        span: Span,
    },
    Return(Leaf<T>),
}

impl<T> Instruction<T> {
    /// Says where the result of an instruction that is not arithmetic goes.
    pub(super) fn set_target(&mut self, slot: u32) {
        if let Self::Length { target, .. }
        | Self::Element { target, .. }
        | Self::FixedElement { target, .. }
        | Self::Host { target, .. }
        | Self::HasText { target, .. }
        | Self::OffsetElement { target, .. }
        | Self::LoadInput { target, .. }
        | Self::Call { target, .. }
        | Self::Invoke { target, .. } = self
        {
            *target = slot;
        }
    }
}

/// The scalar arguments of a call.
pub(super) struct Arguments<T> {
    leaves: Box<[Leaf<T>]>,
    /// The first of the slots in which more than three are lined up.
    room: u32,
}

impl<T: Number> Arguments<T> {
    /// `reserve` gives the first of so many slots.
    pub(super) fn new(leaves: Box<[Leaf<T>]>, reserve: impl FnOnce(u32) -> u32) -> Self {
        Self { room: if leaves.len() > 3 { reserve(leaves.len() as u32) } else { 0 }, leaves }
    }

    #[inline(always)]
    pub(super) fn pass<R>(&self, frame: &mut [T], call: impl FnOnce(&[T]) -> R) -> R {
        let (one, two, three);
        call(match &*self.leaves {
            [] => &[],
            [a] => {
                one = [a.read(frame)];
                &one
            }
            [a, b] => {
                two = [a.read(frame), b.read(frame)];
                &two
            }
            [a, b, c] => {
                three = [a.read(frame), b.read(frame), c.read(frame)];
                &three
            }
            _ => self.line_up(frame),
        })
    }

    #[inline(never)]
    fn line_up<'f>(&self, frame: &'f mut [T]) -> &'f [T] {
        for (slot, leaf) in (self.room as usize..).zip(&self.leaves) {
            frame[slot] = leaf.read(frame);
        }
        &frame[self.room as usize..][..self.leaves.len()]
    }
}

/// A comparison of two operands.
#[derive(Clone)]
pub(super) struct Test<T> {
    pub(super) a: Leaf<T>,
    b: Leaf<T>,
    /// `Lt`, `Le` or `Eq`.
    op: Binary,
    /// The outcome of `op` for which the test holds.
    wanted: bool,
}

impl<T: Number> Test<T> {
    /// `a op b`, for a comparison.
    pub(super) fn new(op: Binary, a: Leaf<T>, b: Leaf<T>) -> Self {
        Self { a, b, op: if op == Binary::Ne { Binary::Eq } else { op }, wanted: op != Binary::Ne }
    }

    pub(super) fn is_true(operand: Leaf<T>) -> Self {
        Self::new(Binary::Ne, operand, Leaf::constant(T::from_f64(0.0)))
    }

    pub(super) fn always() -> Self {
        Self::is_true(Leaf::constant(T::from_f64(1.0)))
    }

    pub(super) fn negated(self) -> Self {
        Self { wanted: !self.wanted, ..self }
    }

    #[inline(always)]
    pub(super) fn holds(&self, frame: &[T]) -> bool {
        self.holds_for(&self.a.read(frame), frame)
    }

    /// The test, given the value of its first operand.
    #[inline(always)]
    pub(super) fn holds_for(&self, a: &T, frame: &[T]) -> bool {
        let b = self.b.read(frame);
        let outcome = match self.op {
            Binary::Lt => a.real_part() < b.real_part(),
            Binary::Le => a.real_part() <= b.real_part(),
            _ => *a == b,
        };
        outcome == self.wanted
    }
}
