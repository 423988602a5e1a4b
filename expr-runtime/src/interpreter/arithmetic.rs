//! The nodes that compute, generated from a few templates.

use core::marker::PhantomData;

use expr_core::Number;
use expr_core::number::{Binary, Cost, Specialise, Unary, ops};

use super::action::{Head, Link, NONE, Operands, Relation};
use super::node::{Mode, Node, Run, Services, deliver};

/// Defines a node that pushes a value, replaces the top one, or replaces the top two by one.
macro_rules! node {
    ($name:ident<$($constant:ident: $kind:ty),*>($node:pat, $frame:pat) $shape:ident |$($operand:ident),*| $body:expr) => {
        #[allow(clippy::too_many_arguments, reason = "they are the registers")]
        fn $name<T: Number, M: Mode<T>, $(const $constant: $kind),*>(
            node: &Node<T, M>,
            rest: &[Node<T, M>],
            frame: M::Frame<'_>,
            machine: Services<'_, '_, '_, T>,
            top: T,
            second: T,
            third: T,
            _fourth: T,
        ) -> T {
            let ($node, $frame) = (node, &*frame);
            let stack = node!(@$shape top second third _fourth |$($operand),*| $body);
            deliver(node, rest, frame, machine, stack)
        }
    };
    (@push $a:ident $b:ident $c:ident $d:ident | | $body:expr) => {
        [$body, $a, $b, $c]
    };
    (@replace $a:ident $b:ident $c:ident $d:ident |$top:ident| $body:expr) => {{
        let $top = $a;
        [$body, $b, $c, $d]
    }};
    (@pop $a:ident $b:ident $c:ident $d:ident |$second:ident, $top:ident| $body:expr) => {{
        let ($second, $top) = ($b, $a);
        [$body, $c, $d.clone(), $d]
    }};
    (@pop_two $a:ident $b:ident $c:ident $d:ident |$third:ident, $second:ident, $top:ident| $body:expr) => {{
        let ($third, $second, $top) = ($c, $b, $a);
        [$body, $d.clone(), $d.clone(), $d]
    }};
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn join<T: Number, const LINK: u8>(value: T, operand: T) -> T {
    match const { Link::ALL[LINK as usize] } {
        Link::Add => value + operand,
        Link::Sub => value - operand,
        Link::SubFrom => operand - value,
        Link::Mul => value * operand,
        Link::Div => ops::div(value, operand),
        Link::DivInto => ops::div(operand, value),
        Link::None => value,
    }
}

/// Applies a link with the leaf `at`.
#[cfg_attr(optimised, inline(always))]
pub(super) fn link<T: Number, M, const LINK: u8>(
    value: T,
    node: &Node<T, M>,
    at: usize,
    frame: &[T],
) -> T {
    if LINK == NONE { value } else { join::<T, LINK>(value, node.read(at, frame)) }
}

#[cfg_attr(optimised, inline(always))]
fn links<T: Number, M, const A: u8, const B: u8, const C: u8>(
    value: T,
    node: &Node<T, M>,
    frame: &[T],
) -> T {
    let value = link::<T, M, A>(value, node, 1, frame);
    link::<T, M, C>(link::<T, M, B>(value, node, 2, frame), node, 3, frame)
}

/// An `N` of 0 takes the exponent from the last slot.
#[cfg_attr(optimised, inline(always))]
fn raise<T: Number, M, const N: i32, const A: u8>(base: T, node: &Node<T, M>, frame: &[T]) -> T {
    link::<T, M, A>(ops::power(base, if N == 0 { node.slots[3] as i32 } else { N }), node, 1, frame)
}

/// In the place of an operation's number: the number is in the node's last slot. The slow and the
/// rare functions share such nodes, which keeps the crate quicker to build.
const SHARED: usize = usize::MAX;

const fn has_own_unary_nodes(op: Unary) -> bool {
    use Unary::{Cos, Exp, Log, Sin, Tan};
    !matches!(op.cost(), Cost::Library) || matches!(op.platform(), Exp | Log | Sin | Cos | Tan)
}

const fn has_own_binary_nodes(op: Binary) -> bool {
    !matches!(op.cost(), Cost::Library) || matches!(op.platform(), Binary::Pow | Binary::Rem)
}

#[cfg_attr(optimised, inline(always))]
fn unary<T: Number, M, const OP: usize>(node: &Node<T, M>, a: T) -> T {
    if const { OP == SHARED } {
        return Unary::ALL[node.slots[3] as usize].function()(a);
    }
    (const { Unary::ALL[OP % Unary::ALL.len()].function::<T>() })(a)
}

#[cfg_attr(optimised, inline(always))]
fn binary<T: Number, M, const OP: usize>(node: &Node<T, M>, a: T, b: T) -> T {
    if const { OP == SHARED } {
        return Binary::ALL[node.slots[3] as usize].function()(a, b);
    }
    (const { Binary::ALL[OP % Binary::ALL.len()].function::<T>() })(a, b)
}

#[cfg_attr(optimised, inline(always))]
pub(super) fn holds<T: Number, const RELATION: u8>(a: &T, b: &T) -> bool {
    match const { Relation::ALL[RELATION as usize] } {
        Relation::Less => a.real_part() < b.real_part(),
        Relation::AtMost => a.real_part() <= b.real_part(),
        Relation::Equal => a == b,
    }
}

#[cfg_attr(optimised, inline(always))]
fn choose<T: Number, M, const R: u8>(node: &Node<T, M>, frame: &[T], then: T, otherwise: T) -> T {
    if holds::<T, R>(&node.read(0, frame), &node.read(1, frame)) { then } else { otherwise }
}

node!(chain_of_leaf<A: u8, B: u8, C: u8>(node, frame) push | | links::<T, M, A, B, C>(node.read(0, frame), node, frame));
node!(chain_of_top<A: u8, B: u8, C: u8>(node, frame) replace |top| links::<T, M, A, B, C>(top, node, frame));
node!(chain_into_top<JOIN: u8, A: u8, B: u8>(node, frame) replace |top| join::<T, JOIN>(top, links::<T, M, A, B, NONE>(node.read(0, frame), node, frame)));
node!(chain_of_pair<JOIN: u8, A: u8>(node, frame) pop |second, top| link::<T, M, A>(join::<T, JOIN>(second, top), node, 1, frame));
node!(power_of_leaf<N: i32, A: u8>(node, frame) push | | raise::<T, M, N, A>(node.read(0, frame), node, frame));
node!(power_of_top<N: i32, A: u8>(node, frame) replace |top| raise::<T, M, N, A>(top, node, frame));
node!(unary_of_leaf<OP: usize>(node, frame) push | | unary::<T, M, OP>(node, node.read(0, frame)));
node!(unary_of_top<OP: usize>(node, _) replace |top| unary::<T, M, OP>(node, top));
node!(binary_of_leaves<OP: usize>(node, frame) push | | binary::<T, M, OP>(node, node.read(0, frame), node.read(1, frame)));
node!(binary_of_top_leaf<OP: usize>(node, frame) replace |top| binary::<T, M, OP>(node, top, node.read(0, frame)));
node!(binary_of_leaf_top<OP: usize>(node, frame) replace |top| binary::<T, M, OP>(node, node.read(0, frame), top));
node!(binary_of_pair<OP: usize>(node, _) pop |second, top| binary::<T, M, OP>(node, second, top));
node!(binary_of_swapped_pair<OP: usize>(node, _) pop |second, top| binary::<T, M, OP>(node, top, second));
node!(select<>(_, _) pop_two |condition, then, otherwise| ops::select(condition, then, otherwise));
node!(choose_of_leaves<R: u8>(node, frame) push | | choose::<T, M, R>(node, frame, node.read(2, frame), node.read(3, frame)));
node!(choose_of_top_leaf<R: u8>(node, frame) replace |top| choose::<T, M, R>(node, frame, top, node.read(3, frame)));
node!(choose_of_leaf_top<R: u8>(node, frame) replace |top| choose::<T, M, R>(node, frame, node.read(2, frame), top));
node!(choose_of_pair<R: u8>(node, frame) pop |second, top| choose::<T, M, R>(node, frame, second, top));
node!(choose_of_swapped_pair<R: u8>(node, frame) pop |second, top| choose::<T, M, R>(node, frame, top, second));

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
            _ => $none,
        }
    };
}

pub(super) use with_link;

/// As `with_link`, for the first link after a leaf, which is not reversed.
macro_rules! with_first_link {
    ($link:expr, $constant:ident => $body:expr, none => $none:expr) => {
        with_link!($link, $constant => $body, $none; Add Sub Mul Div)
    };
}

/// Evaluates `$body` with `$constant` set to the number of a relation.
macro_rules! with_relation {
    ($relation:expr, $constant:ident => $body:expr) => {
        with_relation!($relation, $constant => $body; Less AtMost Equal)
    };
    ($relation:expr, $constant:ident => $body:expr; $($variant:ident)*) => {
        match $relation {
            $(Relation::$variant => {
                const $constant: u8 = Relation::$variant as u8;
                $body
            })*
        }
    };
}
pub(super) use with_relation;

/// The function for a head and its links, in `f64` or `f32`.
#[cfg_attr(optimised, inline(always))]
pub(super) fn fused<T: Number, M: Mode<T>>(head: Head, [a, b, c]: [Link; 3]) -> Run<T, M> {
    macro_rules! chain {
        ($node:ident, $with_first:ident) => {
            $with_first!(a, A => with_link!(b, B => with_link!(c, C => $node::<T, M, A, B, C>), none => $node::<T, M, A, NONE, NONE>), none => plain::<T, M>(head, a))
        };
    }
    macro_rules! power {
        ($of_leaf:expr, $exponent:expr, $($n:literal)*) => {
            with_link!(a, A => match ($exponent, $of_leaf) {
                $(($n, true) => power_of_leaf::<T, M, $n, A>, ($n, false) => power_of_top::<T, M, $n, A>,)*
                (_, true) => power_of_leaf::<T, M, 0, A>,
                (_, false) => power_of_top::<T, M, 0, A>,
            })
        };
    }
    match head {
        Head::Leaf => chain!(chain_of_leaf, with_first_link),
        Head::Top => chain!(chain_of_top, with_link),
        Head::IntoTop(join) => {
            with_link!(join, JOIN => with_first_link!(a, A => with_link!(b, B => chain_into_top::<T, M, JOIN, A, B>), none => chain_into_top::<T, M, JOIN, NONE, NONE>), none => plain::<T, M>(head, a))
        }
        Head::Pair(join) => {
            with_link!(join, JOIN => with_link!(a, A => chain_of_pair::<T, M, JOIN, A>), none => plain::<T, M>(head, a))
        }
        Head::Power { of_leaf, exponent } => power!(of_leaf, exponent, 2 3 4 5 6 7),
        _ => plain::<T, M>(head, a),
    }
}

/// The functions that do one operation each.
pub(super) fn plain<T: Number, M: Mode<T>>(head: Head, link: Link) -> Run<T, M> {
    struct OfUnary<T, M>(bool, PhantomData<(T, M)>);
    impl<T: Number, M: Mode<T>> Specialise for OfUnary<T, M> {
        type Output = Run<T, M>;
        fn visit<const OP: usize>(self) -> Run<T, M> {
            if const { OP != SHARED && !has_own_unary_nodes(Unary::ALL[OP]) } {
                return self.visit::<SHARED>();
            }
            if self.0 { unary_of_leaf::<T, M, OP> } else { unary_of_top::<T, M, OP> }
        }
    }
    struct OfBinary<T, M>(Operands, PhantomData<(T, M)>);
    impl<T: Number, M: Mode<T>> Specialise for OfBinary<T, M> {
        type Output = Run<T, M>;
        fn visit<const OP: usize>(self) -> Run<T, M> {
            if const { OP != SHARED && !has_own_binary_nodes(Binary::ALL[OP]) } {
                return self.visit::<SHARED>();
            }
            match self.0 {
                Operands::Leaves => binary_of_leaves::<T, M, OP>,
                Operands::TopLeaf => binary_of_top_leaf::<T, M, OP>,
                Operands::LeafTop => binary_of_leaf_top::<T, M, OP>,
                Operands::Pair => binary_of_pair::<T, M, OP>,
                Operands::SwappedPair => binary_of_swapped_pair::<T, M, OP>,
            }
        }
    }
    match head {
        Head::Leaf => {
            with_first_link!(link, A => chain_of_leaf::<T, M, A, NONE, NONE>, none => chain_of_leaf::<T, M, NONE, NONE, NONE>)
        }
        Head::Top => with_link!(link, A => chain_of_top::<T, M, A, NONE, NONE>),
        Head::IntoTop(join) | Head::Pair(join) => {
            with_link!(join, JOIN => chain_of_pair::<T, M, JOIN, NONE>)
        }
        Head::Power { of_leaf: true, .. } => power_of_leaf::<T, M, 0, NONE>,
        Head::Power { of_leaf: false, .. } => power_of_top::<T, M, 0, NONE>,
        Head::Unary { of_leaf, .. } if cfg!(not(specialised)) => {
            OfUnary::<T, M>(of_leaf, PhantomData).visit::<SHARED>()
        }
        Head::Binary(operands, _) if cfg!(not(specialised)) => {
            OfBinary::<T, M>(operands, PhantomData).visit::<SHARED>()
        }
        Head::Unary { of_leaf, op } => op.specialise(OfUnary::<T, M>(of_leaf, PhantomData)),
        Head::Binary(operands, op) => op.specialise(OfBinary::<T, M>(operands, PhantomData)),
        Head::Select => select::<T, M>,
        Head::Choose(operands, relation) => with_relation!(relation, R => match operands {
            Operands::Leaves => choose_of_leaves::<T, M, R>,
            Operands::TopLeaf => choose_of_top_leaf::<T, M, R>,
            Operands::LeafTop => choose_of_leaf_top::<T, M, R>,
            Operands::Pair => choose_of_pair::<T, M, R>,
            Operands::SwappedPair => choose_of_swapped_pair::<T, M, R>,
        }),
        Head::Effect(_) => unreachable!("an effect is not arithmetic"),
    }
}
