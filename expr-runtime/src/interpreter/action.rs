//! What a node does, as the assembler describes it.

use expr_core::Number;
use expr_core::number::{Binary, Precision, Unary};

/// It takes the room of a function pointer, so that a list of nodes changes its kind in place.
#[derive(Clone, Copy)]
#[repr(align(8))]
pub(super) struct Action {
    pub(super) head: Head,
    pub(super) links: [Link; 3],
}

impl From<Head> for Action {
    #[inline]
    fn from(head: Head) -> Self {
        Self { head, links: [Link::None; 3] }
    }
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

pub(super) const NONE: u8 = Link::None as u8;

impl Link {
    /// By number.
    pub(super) const ALL: [Self; 7] =
        [Self::Add, Self::Sub, Self::SubFrom, Self::Mul, Self::Div, Self::DivInto, Self::None];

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

    /// The link that takes its operands the other way round, if this one is reversed.
    #[inline]
    pub(super) fn unreversed(self) -> Option<Self> {
        match self {
            Self::SubFrom => Some(Self::Sub),
            Self::DivInto => Some(Self::Div),
            _ => None,
        }
    }
}

/// What a node computes before its links.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Head {
    /// Pushes the first leaf. Its first link is not reversed, since the leaves can change places.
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
    /// The condition and the two choices are the top three values.
    Select,
    /// Compares the first two leaves, to choose between two more operands.
    Choose(Operands, Relation),
    Effect(Effect),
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

/// Whether a node may do several operations. Custom types spend their time in arithmetic, and compile
/// their nodes for themselves.
pub(super) const fn fuses<T: Number>() -> bool {
    cfg!(specialised) && !matches!(T::PRECISION, Precision::Custom)
}

impl Head {
    /// How many links may follow. Every combination is a function of its own.
    #[inline]
    pub(super) fn most_links<T: Number>(self) -> usize {
        match self {
            Self::Leaf | Self::Top if fuses::<T>() => 3,
            Self::Leaf | Self::Top => 1,
            Self::Pair(_) | Self::Power { .. } | Self::Effect(Effect::Fixed(Link::None)) => {
                usize::from(fuses::<T>())
            }
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Less,
    AtMost,
    Equal,
}

impl Relation {
    /// By number.
    pub(super) const ALL: [Self; 3] = [Self::Less, Self::AtMost, Self::Equal];

    /// The relation of a comparison, and whether the comparison is true where that holds.
    pub(super) fn of(op: Binary) -> Option<(Self, bool)> {
        Some(match op {
            Binary::Lt => (Self::Less, true),
            Binary::Le => (Self::AtMost, true),
            Binary::Eq => (Self::Equal, true),
            Binary::Ne => (Self::Equal, false),
            _ => return None,
        })
    }
}

/// A node that is more than arithmetic. The last slot has the number of its vector or string, or for
/// a jump where it goes. A jump that is not taken runs at most as many nodes as the slot before says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    Jump,
    /// Jumps if this is the outcome of comparing the first two leaves.
    Branch(Relation, bool),
    /// Adds the third leaf to the first, stores that, and then does as `Branch`.
    Count(Relation, bool),
    /// Ends the routine with the first leaf.
    Return,
    Length {
        is_local: bool,
    },
    Element {
        is_local: bool,
        index: Index,
    },
    /// An element of an input, at the position in the first slot. After its link it may join the top.
    Fixed(Link),
    /// Sets the element at the first leaf, or at the position in that slot, to the second leaf.
    SetElement {
        is_local: bool,
        is_fixed: bool,
    },
    /// Calls the host's function on so many leaves.
    Host(u8),
    /// Tests whether the string in the first slot has the node's text, for the outcome in the second.
    /// It pushes the answer, or jumps by it.
    HasText {
        is_local: bool,
        jumps: bool,
    },
}

/// Where an index is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Index {
    Top,
    Leaf,
    SumOfLeaves,
}

impl Index {
    /// By number.
    pub(super) const ALL: [Self; 3] = [Self::Top, Self::Leaf, Self::SumOfLeaves];
}
