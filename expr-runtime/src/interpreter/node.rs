//! Nodes: several operations and their operands, behind one function pointer.
//!
//! The nodes of an expression work on a small stack, whose top is the value so far. It is passed
//! from node to node as arguments, so it stays in registers, and each node ends in a call of the next
//! that the compiler makes a jump.

use core::marker::PhantomData;

use expr_core::Number;
use expr_core::number::{Binary, Precision, Specialise, Unary, ops};

use crate::same_type;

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

    /// The bounds check tells the two apart, without a branch.
    #[inline(always)]
    pub(super) fn read(&self, frame: &[T]) -> T {
        frame.get(self.slot as usize).unwrap_or(&self.constant).clone()
    }
}

/// Runs a node and those after it, given the frame and the stack from its top down.
pub(super) type Run<T> = fn(&Node<T>, &[Node<T>], &[T], T, T, T, T) -> T;

pub(super) struct Node<T> {
    pub(super) run: Run<T>,
    pub(super) leaves: [Leaf<T>; 4],
}

/// The value of an expression, which has at least one node.
#[inline(always)]
pub(super) fn evaluate<T: Number>(nodes: &[Node<T>], frame: &[T]) -> T {
    let unused = || T::from_f64(0.0);
    go_on(nodes, frame, unused(), unused(), unused(), unused())
}

#[inline(always)]
fn go_on<T>(rest: &[Node<T>], frame: &[T], top: T, second: T, third: T, fourth: T) -> T {
    match rest {
        [next, rest @ ..] => (next.run)(next, rest, frame, top, second, third, fourth),
        [] => top,
    }
}

/// Defines a node that pushes a value, replaces the top one, or replaces the top two by one.
macro_rules! node {
    ($name:ident<$($constant:ident: $kind:ty),*>($leaves:pat, $frame:ident) $shape:ident |$($operand:ident),*| $body:expr) => {
        fn $name<T: Number, $(const $constant: $kind),*>(node: &Node<T>, rest: &[Node<T>], $frame: &[T], top: T, second: T, third: T, _fourth: T) -> T {
            let $leaves = &node.leaves;
            node!(@$shape rest $frame top second third _fourth |$($operand),*| $body)
        }
    };
    (@push $rest:ident $frame:ident $a:ident $b:ident $c:ident $d:ident | | $body:expr) => {
        go_on($rest, $frame, $body, $a, $b, $c)
    };
    (@replace $rest:ident $frame:ident $a:ident $b:ident $c:ident $d:ident |$top:ident| $body:expr) => {{
        let $top = $a;
        go_on($rest, $frame, $body, $b, $c, $d)
    }};
    (@pop $rest:ident $frame:ident $a:ident $b:ident $c:ident $d:ident |$second:ident, $top:ident| $body:expr) => {{
        let ($second, $top) = ($b, $a);
        go_on($rest, $frame, $body, $c, $d.clone(), $d)
    }};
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

const NONE: u8 = Link::None as u8;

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
fn join<T: Number, const LINK: u8>(value: T, operand: T) -> T {
    match LINK {
        0 => value + operand,
        1 => value - operand,
        2 => operand - value,
        3 => value * operand,
        4 => ops::div(value, operand),
        5 => ops::div(operand, value),
        _ => value,
    }
}

#[inline(always)]
fn link<T: Number, const LINK: u8>(value: T, leaf: &Leaf<T>, frame: &[T]) -> T {
    if LINK == NONE { value } else { join::<T, LINK>(value, leaf.read(frame)) }
}

#[inline(always)]
fn links<T: Number, const A: u8, const B: u8, const C: u8>(
    value: T,
    [_, a, b, c]: &[Leaf<T>; 4],
    frame: &[T],
) -> T {
    link::<T, C>(link::<T, B>(link::<T, A>(value, a, frame), b, frame), c, frame)
}

/// An `N` of 0 takes the exponent from the slot of the last leaf.
#[inline(always)]
fn raise<T: Number, const N: i32, const A: u8>(base: T, leaves: &[Leaf<T>; 4], frame: &[T]) -> T {
    link::<T, A>(
        ops::power(base, if N == 0 { leaves[3].slot as i32 } else { N }),
        &leaves[1],
        frame,
    )
}

#[inline(always)]
fn unary<T: Number, const OP: usize>(a: T) -> T {
    (const { Unary::ALL[OP].function::<T>() })(a)
}

#[inline(always)]
fn binary<T: Number, const OP: usize>(a: T, b: T) -> T {
    (const { Binary::ALL[OP].function::<T>() })(a, b)
}

node!(chain_of_leaf<A: u8, B: u8, C: u8>(leaves, frame) push | | links::<T, A, B, C>(leaves[0].read(frame), leaves, frame));
node!(chain_of_top<A: u8, B: u8, C: u8>(leaves, frame) replace |top| links::<T, A, B, C>(top, leaves, frame));
node!(chain_into_top<JOIN: u8, A: u8, B: u8>(leaves, frame) replace |top| join::<T, JOIN>(top, links::<T, A, B, NONE>(leaves[0].read(frame), leaves, frame)));
node!(chain_of_pair<JOIN: u8, A: u8>(leaves, frame) pop |second, top| link::<T, A>(join::<T, JOIN>(second, top), &leaves[1], frame));
node!(power_of_leaf<N: i32, A: u8>(leaves, frame) push | | raise::<T, N, A>(leaves[0].read(frame), leaves, frame));
node!(power_of_top<N: i32, A: u8>(leaves, frame) replace |top| raise::<T, N, A>(top, leaves, frame));
node!(unary_of_leaf<OP: usize>([a, ..], frame) push | | unary::<T, OP>(a.read(frame)));
node!(unary_of_top<OP: usize>(_, frame) replace |top| unary::<T, OP>(top));
node!(binary_of_leaves<OP: usize>([a, b, ..], frame) push | | binary::<T, OP>(a.read(frame), b.read(frame)));
node!(binary_of_top_leaf<OP: usize>([b, ..], frame) replace |top| binary::<T, OP>(top, b.read(frame)));
node!(binary_of_leaf_top<OP: usize>([a, ..], frame) replace |top| binary::<T, OP>(a.read(frame), top));
node!(binary_of_pair<OP: usize>(_, frame) pop |second, top| binary::<T, OP>(second, top));
node!(binary_of_swapped_pair<OP: usize>(_, frame) pop |second, top| binary::<T, OP>(top, second));

/// The condition and the two choices are the top three values.
fn select<T: Number>(
    _: &Node<T>,
    rest: &[Node<T>],
    frame: &[T],
    otherwise: T,
    then: T,
    condition: T,
    below: T,
) -> T {
    go_on(rest, frame, ops::select(condition, then, otherwise), below.clone(), below.clone(), below)
}

/// What a node computes before its links.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Head {
    /// Pushes the first leaf.
    Leaf,
    Top,
    /// As `Leaf`, but after the links the result joins the top instead of being pushed.
    IntoTop(Link),
    /// Joins the top to the value below it.
    Pair(Link),
    /// Of the first leaf, or else of the top.
    Power {
        of_leaf: bool,
        exponent: i8,
    },
    Unary {
        of_leaf: bool,
        op: Unary,
    },
    Binary(Operands, Binary),
    Select,
}

/// Where the operands of a binary operation are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operands {
    Leaves,
    TopLeaf,
    LeafTop,
    Pair,
    SwappedPair,
}

impl Head {
    /// How many links may follow. Every combination is a function of its own.
    #[inline]
    pub(super) fn most_links<T: Number>(self) -> usize {
        // Custom types spend their time in arithmetic, and compile these functions for themselves.
        let is_custom = T::PRECISION == Precision::Custom;
        match self {
            Self::Leaf | Self::Top => {
                if is_custom {
                    1
                } else {
                    3
                }
            }
            Self::Pair(_) | Self::Power { .. } => usize::from(!is_custom),
            _ => 0,
        }
    }
}

/// Evaluates `$body` with `$constant` set to the number of a link, or else gives `$none`.
macro_rules! with_link {
    ($link:expr, $constant:ident => $body:expr) => {
        with_link!($link, $constant => $body, none => { const $constant: u8 = NONE; $body })
    };
    ($link:expr, $constant:ident => $body:expr, none => $none:expr) => {
        with_link!($link, $constant => $body, $none; Add Sub SubFrom Mul Div DivInto)
    };
    ($link:expr, $constant:ident => $body:expr, $none:expr; $($variant:ident)*) => {
        match $link {
            $(Link::$variant => {
                const $constant: u8 = Link::$variant as u8;
                $body
            })*
            Link::None => $none,
        }
    };
}

/// The function for a head and its links.
#[inline]
pub(super) fn pick<T: Number>(head: Head, links: [Link; 3]) -> Run<T> {
    #[inline(never)]
    fn for_double(head: Head, links: [Link; 3]) -> Run<f64> {
        fused(head, links)
    }
    #[inline(never)]
    fn for_single(head: Head, links: [Link; 3]) -> Run<f32> {
        fused(head, links)
    }
    let compiled = match T::PRECISION {
        Precision::Double => same_type(for_double(head, links)),
        Precision::Single => same_type(for_single(head, links)),
        Precision::Custom => Some(plain(head, links[0])),
    };
    compiled.expect("only `f64` and `f32` are of a machine's precision")
}

#[inline(always)]
fn fused<T: Number>(head: Head, [a, b, c]: [Link; 3]) -> Run<T> {
    macro_rules! chain {
        ($node:ident) => {
            with_link!(a, A => with_link!(b, B => with_link!(c, C => $node::<T, A, B, C>), none => $node::<T, A, NONE, NONE>), none => plain(head, a))
        };
    }
    macro_rules! power {
        ($of_leaf:expr, $exponent:expr, $($n:literal)*) => {
            with_link!(a, A => match ($exponent, $of_leaf) {
                $(($n, true) => power_of_leaf::<T, $n, A>, ($n, false) => power_of_top::<T, $n, A>,)*
                (_, true) => power_of_leaf::<T, 0, A>,
                (_, false) => power_of_top::<T, 0, A>,
            })
        };
    }
    match head {
        Head::Leaf => chain!(chain_of_leaf),
        Head::Top => chain!(chain_of_top),
        Head::IntoTop(join) => {
            with_link!(join, JOIN => with_link!(a, A => with_link!(b, B => chain_into_top::<T, JOIN, A, B>), none => chain_into_top::<T, JOIN, NONE, NONE>), none => plain(head, a))
        }
        Head::Pair(join) => {
            with_link!(join, JOIN => with_link!(a, A => chain_of_pair::<T, JOIN, A>), none => plain(head, a))
        }
        Head::Power { of_leaf, exponent } => power!(of_leaf, exponent, 2 3 4 5 6 7),
        _ => plain(head, a),
    }
}

/// The functions that do one operation each.
fn plain<T: Number>(head: Head, link: Link) -> Run<T> {
    struct OfUnary<T>(bool, PhantomData<T>);
    impl<T: Number> Specialise for OfUnary<T> {
        type Output = Run<T>;
        fn visit<const OP: usize>(self) -> Run<T> {
            if self.0 { unary_of_leaf::<T, OP> } else { unary_of_top::<T, OP> }
        }
    }
    struct OfBinary<T>(Operands, PhantomData<T>);
    impl<T: Number> Specialise for OfBinary<T> {
        type Output = Run<T>;
        fn visit<const OP: usize>(self) -> Run<T> {
            match self.0 {
                Operands::Leaves => binary_of_leaves::<T, OP>,
                Operands::TopLeaf => binary_of_top_leaf::<T, OP>,
                Operands::LeafTop => binary_of_leaf_top::<T, OP>,
                Operands::Pair => binary_of_pair::<T, OP>,
                Operands::SwappedPair => binary_of_swapped_pair::<T, OP>,
            }
        }
    }
    match head {
        Head::Leaf => with_link!(link, A => chain_of_leaf::<T, A, NONE, NONE>),
        Head::Top => with_link!(link, A => chain_of_top::<T, A, NONE, NONE>),
        Head::IntoTop(join) | Head::Pair(join) => {
            with_link!(join, JOIN => chain_of_pair::<T, JOIN, NONE>)
        }
        Head::Power { of_leaf: true, .. } => power_of_leaf::<T, 0, NONE>,
        Head::Power { of_leaf: false, .. } => power_of_top::<T, 0, NONE>,
        Head::Unary { of_leaf, op } => op.specialise(OfUnary(of_leaf, PhantomData)),
        Head::Binary(operands, op) => op.specialise(OfBinary(operands, PhantomData)),
        Head::Select => select,
    }
}
