//! The instructions of the general interpreter.

use alloc::boxed::Box;
use alloc::vec::Vec;

use expr_core::Real;
use expr_core::ir::{Failure, Place};
use expr_core::number::Binary;
use expr_core::report::Span;

use super::node::{Leaf, Node};

/// The code of one unit.
pub(crate) struct Routine<T> {
    pub(super) code: Vec<Instruction<T>>,
    /// Its slots: the formula's inputs or the function's parameters, then locals and temporaries.
    pub(super) frame_len: usize,
}

/// A `target` is a slot of the frame, and a `to` the index of an instruction.
pub(super) enum Instruction<T> {
    Node(Node<T>),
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
        arguments: Box<[Leaf<T>]>,
        target: u32,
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

/// A comparison of two operands.
#[derive(Clone)]
pub(super) struct Test<T> {
    a: Leaf<T>,
    b: Leaf<T>,
    /// One bit for each way that the operands can compare: it holds for those that are set.
    outcomes: u8,
}

const UNORDERED: u8 = 1 << 0;
const LESS: u8 = 1 << 1;
const GREATER: u8 = 1 << 2;
const EQUAL: u8 = 1 << 3;

impl<T: Real> Test<T> {
    /// `a op b`, if `op` is a comparison.
    pub(super) fn new(op: Binary, a: Leaf<T>, b: Leaf<T>) -> Option<Self> {
        let outcomes = match op {
            Binary::Lt => LESS,
            Binary::Le => LESS | EQUAL,
            Binary::Eq => EQUAL,
            Binary::Ne => !EQUAL,
            _ => return None,
        };
        Some(Self { a, b, outcomes })
    }

    pub(super) fn is_true(operand: Leaf<T>) -> Self {
        Self { a: operand, b: Leaf::constant(T::from_f64(0.0)), outcomes: !EQUAL }
    }

    pub(super) fn always() -> Self {
        Self::is_true(Leaf::constant(T::from_f64(1.0)))
    }

    pub(super) fn negated(self) -> Self {
        Self { outcomes: !self.outcomes, ..self }
    }

    #[inline(always)]
    pub(super) fn holds(&self, frame: &[T]) -> bool {
        let (a, b) = (self.a.near(frame), self.b.near(frame));
        let outcome = u8::from(a <= b) | u8::from(a >= b) << 1;
        self.outcomes & (UNORDERED << outcome) != 0
    }
}

const _: () =
    assert!(LESS == UNORDERED << 1 && GREATER == UNORDERED << 2 && EQUAL == UNORDERED << 3);
