//! Nodes: several operations and their operands, behind one function pointer.
//!
//! Nodes work on a small stack, whose top is the value so far. It is passed from node to node as
//! arguments, so it stays in registers, and each node ends in a call of the next that the compiler
//! makes a jump. Any node can also leave its result in a slot of the frame.

use alloc::boxed::Box;
use alloc::sync::Arc;
use core::ops::Deref;

use expr_core::Number;

use crate::host::ScalarBody;
use crate::machine::Machine;

/// No slot: a constant as an operand, and nowhere as a target.
pub(super) const NO_SLOT: u32 = u32::MAX;
/// How many values the stack holds.
pub(super) const HEIGHT: u8 = 4;

/// An operand: a slot of the frame, or else its own constant.
#[derive(Clone)]
pub(super) struct Leaf<T> {
    pub(super) slot: u32,
    constant: T,
}

impl<T: Number> Leaf<T> {
    #[inline]
    pub(super) fn slot(slot: u32) -> Self {
        Self { slot, constant: T::from_f64(0.0) }
    }

    #[inline]
    pub(super) fn constant(constant: T) -> Self {
        Self { slot: NO_SLOT, constant }
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn read(&self, frame: &[T]) -> T {
        frame.get(self.slot as usize).unwrap_or(&self.constant).clone()
    }
}

/// `A` says what it does: as a description while it is assembled, and then as a [`Mode`].
#[derive(Clone)]
pub(super) struct Node<T, A> {
    pub(super) action: A,
    /// Its four leaves. A node with fewer may keep other numbers in the last slots.
    constants: [T; 4],
    pub(super) slots: [u32; 4],
    /// The slot for its result.
    pub(super) target: u32,
    /// The number of the routine's exit that it may take, from 1.
    pub(super) exit: u32,
}

impl<T: Number, A> Node<T, A> {
    #[inline]
    pub(super) fn new(action: A, first: Leaf<T>) -> Self {
        let unused = || T::from_f64(0.0);
        let constants = [first.constant, unused(), unused(), unused()];
        Self {
            action,
            constants,
            slots: [first.slot, NO_SLOT, NO_SLOT, NO_SLOT],
            target: NO_SLOT,
            exit: 0,
        }
    }

    #[inline]
    pub(super) fn with_action<B>(self, action: B) -> Node<T, B> {
        Node {
            action,
            constants: self.constants,
            slots: self.slots,
            target: self.target,
            exit: self.exit,
        }
    }

    #[inline]
    pub(super) fn leaf(&self, at: usize) -> Leaf<T> {
        Leaf { slot: self.slots[at], constant: self.constants[at].clone() }
    }

    #[inline]
    pub(super) fn set_leaf(&mut self, at: usize, leaf: Leaf<T>) {
        (self.slots[at], self.constants[at]) = (leaf.slot, leaf.constant);
    }

    /// The bounds check tells a slot from a constant, without a branch.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn read(&self, at: usize, frame: &[T]) -> T {
        frame.get(self.slots[at] as usize).unwrap_or(&self.constants[at]).clone()
    }
}

/// There is none for nodes that only compute and jump.
pub(super) type Services<'m, 'f, 'a, T> = Option<&'m mut Machine<'f, 'a, T>>;

/// Runs a node and those after it, given the frame and the stack from its top down.
pub(super) type Run<T, M> = fn(
    &Node<T, M>,
    &[Node<T, M>],
    <M as Mode<T>>::Frame<'_>,
    Services<'_, '_, '_, T>,
    T,
    T,
    T,
    T,
) -> T;

/// How nodes hold their frame. Safe code needs two kinds, since a caller may share its inputs.
pub(super) trait Mode<T>: Sized + 'static {
    type Frame<'s>: Deref<Target = [T]>;
    const WRITES: bool;

    fn function(&self) -> Run<T, Self>;
    fn store(frame: &mut Self::Frame<'_>, slot: u32, value: &T);
}

/// For a formula that is one expression, which reads the caller's inputs in place.
pub(super) struct Reading<T>(pub(super) ReadingRun<T>);

type ReadingRun<T> = fn(
    &Node<T, Reading<T>>,
    &[Node<T, Reading<T>>],
    &[T],
    Services<'_, '_, '_, T>,
    T,
    T,
    T,
    T,
) -> T;

impl<T: Number> Mode<T> for Reading<T> {
    type Frame<'s> = &'s [T];
    const WRITES: bool = false;

    #[cfg_attr(optimised, inline(always))]
    fn function(&self) -> Run<T, Self> {
        self.0
    }

    #[cfg_attr(optimised, inline(always))]
    fn store(_: &mut &[T], _: u32, _: &T) {}
}

/// For any other.
pub(super) struct Writing<T>(pub(super) WritingRun<T>, pub(super) Detail<T>);

type WritingRun<T> = fn(
    &Node<T, Writing<T>>,
    &[Node<T, Writing<T>>],
    &mut [T],
    Services<'_, '_, '_, T>,
    T,
    T,
    T,
    T,
) -> T;

/// What a node needs besides numbers.
pub(super) enum Detail<T> {
    None,
    Host(Arc<dyn ScalarBody<T>>),
    Text(Box<str>),
}

impl<T: Number> Mode<T> for Writing<T> {
    type Frame<'s> = &'s mut [T];
    const WRITES: bool = true;

    #[cfg_attr(optimised, inline(always))]
    fn function(&self) -> Run<T, Self> {
        self.0
    }

    #[cfg_attr(optimised, inline(always))]
    fn store(frame: &mut &mut [T], slot: u32, value: &T) {
        if let Some(slot) = frame.get_mut(slot as usize) {
            slot.clone_from(value);
        }
    }
}

/// Runs nodes until they end or one takes an exit, and gives the top of the stack.
#[cfg_attr(optimised, inline(always))]
pub(super) fn evaluate<T: Number, M: Mode<T>>(
    nodes: &[Node<T, M>],
    frame: M::Frame<'_>,
    machine: Services<'_, '_, '_, T>,
) -> T {
    go_on(nodes, frame, machine, core::array::from_fn(|_| T::from_f64(0.0)))
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn go_on<T, M: Mode<T>>(
    rest: &[Node<T, M>],
    frame: M::Frame<'_>,
    machine: Services<'_, '_, '_, T>,
    [top, second, third, fourth]: [T; 4],
) -> T {
    // Passing on nothing spares a node from keeping the machine while it calls a maths function.
    let machine = if M::WRITES { machine } else { None };
    match rest {
        [next, rest @ ..] => {
            next.action.function()(next, rest, frame, machine, top, second, third, fourth)
        }
        [] => top,
    }
}

/// Goes on from a node whose result is the top of `stack`.
#[cfg_attr(optimised, inline(always))]
pub(super) fn deliver<T, M: Mode<T>>(
    node: &Node<T, M>,
    rest: &[Node<T, M>],
    mut frame: M::Frame<'_>,
    machine: Services<'_, '_, '_, T>,
    stack: [T; 4],
) -> T {
    M::store(&mut frame, node.target, &stack[0]);
    go_on(rest, frame, machine, stack)
}
