//! Nodes: one to three operations and their operands, behind one function pointer.

use core::marker::PhantomData;

use expr_core::Real;
use expr_core::number::{Binary, Precision, Specialise, Unary, ops};

use crate::same_type;

/// Slots from here on are the temporaries of a straight formula. Those before are in the frame.
pub(super) const FIRST_TEMPORARY: u32 = 1 << 30;
/// Stands for the result of the node before.
pub(super) const ACCUMULATOR: u32 = u32::MAX - 1;
/// No slot: a constant as an operand, and nowhere as a target.
pub(super) const NO_SLOT: u32 = u32::MAX;

/// An operand: a slot, or else its own constant.
#[derive(Clone)]
pub(super) struct Leaf<T> {
    pub(super) slot: u32,
    pub(super) constant: T,
}

impl<T: Real> Leaf<T> {
    #[inline]
    pub(super) fn slot(slot: u32) -> Self {
        Self { slot, constant: T::from_f64(0.0) }
    }

    #[inline]
    pub(super) fn constant(constant: T) -> Self {
        Self { slot: NO_SLOT, constant }
    }

    /// Whether [`near`](Self::near) can read it.
    #[inline]
    pub(super) fn is_near(&self) -> bool {
        self.slot < FIRST_TEMPORARY || self.slot == NO_SLOT
    }

    /// A slot of the frame or a constant. The bounds check tells them apart, without a branch.
    #[inline(always)]
    pub(super) fn near(&self, frame: &[T]) -> T {
        frame.get(self.slot as usize).unwrap_or(&self.constant).clone()
    }

    /// The same, or a temporary.
    #[inline(always)]
    fn stored(&self, frame: &[T], temporaries: &[T]) -> T {
        let far = temporaries
            .get(self.slot.wrapping_sub(FIRST_TEMPORARY) as usize)
            .unwrap_or(&self.constant);
        frame.get(self.slot as usize).unwrap_or(far).clone()
    }

    /// The same, or the accumulator.
    #[inline(always)]
    fn any(&self, frame: &[T], temporaries: &[T], accumulator: &T) -> T {
        if self.slot == ACCUMULATOR { accumulator.clone() } else { self.stored(frame, temporaries) }
    }
}

/// Gives a node's result from the frame, the temporaries and the accumulator.
pub(super) type Run<T> = fn(&Node<T>, &[T], &[T], T) -> T;

pub(super) struct Node<T> {
    pub(super) run: Run<T>,
    pub(super) leaves: [Leaf<T>; 4],
    /// The slot that keeps the result.
    pub(super) target: u32,
    pub(super) exponent: i8,
}

/// What a link of a chain does with the value so far and its operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    Add,
    Sub,
    SubFrom,
    Mul,
    Div,
    DivInto,
    None,
}

impl Link {
    /// The link for `value op operand`, or if `reversed` for `operand op value`.
    #[inline]
    pub(super) fn of(op: Binary, reversed: bool) -> Option<Self> {
        Some(match (op, reversed) {
            (Binary::Add, _) => Self::Add,
            (Binary::Mul, _) => Self::Mul,
            (Binary::Sub, false) => Self::Sub,
            (Binary::Sub, true) => Self::SubFrom,
            (Binary::Div, false) => Self::Div,
            (Binary::Div, true) => Self::DivInto,
            _ => return None,
        })
    }
}

#[inline(always)]
fn link<T: Real, const LINK: u8>(value: T, operand: impl FnOnce() -> T) -> T {
    match LINK {
        0 => value + operand(),
        1 => value - operand(),
        2 => operand() - value,
        3 => value * operand(),
        4 => value / operand(),
        5 => operand() / value,
        _ => value,
    }
}

/// Starts from the accumulator or the first leaf, and applies the links to the other three. Only
/// the first leaf that it reads may be a temporary.
fn chain<T: Real, const CONTINUES: bool, const A: u8, const B: u8, const C: u8>(
    node: &Node<T>,
    frame: &[T],
    temporaries: &[T],
    accumulator: T,
) -> T {
    let [start, a, b, c] = &node.leaves;
    let value = match CONTINUES {
        true => link::<T, A>(accumulator, || a.stored(frame, temporaries)),
        false => link::<T, A>(start.stored(frame, temporaries), || a.near(frame)),
    };
    link::<T, C>(link::<T, B>(value, || b.near(frame)), || c.near(frame))
}

/// Evaluates `$body` with `$constant` set to the number of a link.
macro_rules! with_link {
    ($link:expr, $constant:ident => $body:expr) => {
        with_link!($link, $constant => $body; Add Sub SubFrom Mul Div DivInto None)
    };
    ($link:expr, $constant:ident => $body:expr; $($variant:ident)*) => {
        match $link {$(
            Link::$variant => {
                const $constant: u8 = Link::$variant as u8;
                $body
            }
        )*}
    };
}

/// The most links in a chain. Custom types spend their time in arithmetic, not between nodes.
pub(super) const fn most_links<T: Real>() -> usize {
    if matches!(T::PRECISION, Precision::Custom) { 1 } else { 3 }
}

#[inline]
pub(super) fn chain_of<T: Real>(continues: bool, links: [Link; 3]) -> Run<T> {
    #[inline(always)]
    fn pick<T: Real>(continues: bool, [a, b, c]: [Link; 3]) -> Run<T> {
        with_link!(a, A => with_link!(b, B => with_link!(c, C => {
            if continues { chain::<T, true, A, B, C> } else { chain::<T, false, A, B, C> }
        })))
    }
    #[inline(never)]
    fn pick_double(continues: bool, links: [Link; 3]) -> Run<f64> {
        pick(continues, links)
    }
    #[inline(never)]
    fn pick_single(continues: bool, links: [Link; 3]) -> Run<f32> {
        pick(continues, links)
    }
    const NONE: u8 = Link::None as u8;
    let compiled = match T::PRECISION {
        Precision::Double => same_type(pick_double(continues, links)),
        Precision::Single => same_type(pick_single(continues, links)),
        Precision::Custom => None,
    };
    compiled.unwrap_or_else(|| {
        with_link!(links[0], A => if continues { chain::<T, true, A, NONE, NONE> } else { chain::<T, false, A, NONE, NONE> })
    })
}

pub(super) fn unary<T: Real>(op: Unary) -> Run<T> {
    struct Pick<T>(PhantomData<T>);
    impl<T: Real> Specialise for Pick<T> {
        type Output = Run<T>;
        fn visit<const OP: usize>(self) -> Run<T> {
            |node, frame, temporaries, accumulator| {
                (const { Unary::ALL[OP].function::<T>() })(node.leaves[0].any(
                    frame,
                    temporaries,
                    &accumulator,
                ))
            }
        }
    }
    op.specialise(Pick(PhantomData))
}

pub(super) fn binary<T: Real>(op: Binary) -> Run<T> {
    struct Pick<T>(PhantomData<T>);
    impl<T: Real> Specialise for Pick<T> {
        type Output = Run<T>;
        fn visit<const OP: usize>(self) -> Run<T> {
            |node, frame, temporaries, accumulator| {
                let read = |leaf: usize| node.leaves[leaf].any(frame, temporaries, &accumulator);
                (const { Binary::ALL[OP].function::<T>() })(read(0), read(1))
            }
        }
    }
    op.specialise(Pick(PhantomData))
}

pub(super) fn power<T: Real>(exponent: i8) -> Run<T> {
    /// An `N` of 0 takes the node's exponent.
    fn run<T: Real, const N: i32>(
        node: &Node<T>,
        frame: &[T],
        temporaries: &[T],
        accumulator: T,
    ) -> T {
        ops::power(
            node.leaves[0].any(frame, temporaries, &accumulator),
            if N == 0 { node.exponent.into() } else { N },
        )
    }
    match exponent {
        2 => run::<T, 2>,
        3 => run::<T, 3>,
        4 => run::<T, 4>,
        5 => run::<T, 5>,
        6 => run::<T, 6>,
        7 => run::<T, 7>,
        8 => run::<T, 8>,
        _ => run::<T, 0>,
    }
}

pub(super) fn select<T: Real>(node: &Node<T>, frame: &[T], temporaries: &[T], accumulator: T) -> T {
    let read = |leaf: usize| node.leaves[leaf].any(frame, temporaries, &accumulator);
    read(if ops::is_true(&read(0)) { 1 } else { 2 })
}
