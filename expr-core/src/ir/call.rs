//! Everything in the IR that is more than scalar arithmetic: vectors, strings and functions.

use alloc::vec::Vec;

use super::{Place, Value};
use crate::eval::text::Comparison;
use crate::eval::vector::{Reduction, Routine};
use crate::number::{Binary, Unary};
use crate::report::Span;

/// A call and its arguments. No variable is among the arguments twice if one of them is written.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// What is called.
    pub callee: Callee,
    /// The arguments, in order.
    pub arguments: Vec<Argument>,
    /// Where to report a failure.
    pub span: Span,
}

impl Call {
    /// The scalar arguments, in order.
    pub fn scalars(&self) -> impl Iterator<Item = Value> {
        self.arguments.iter().filter_map(|argument| match argument {
            Argument::Scalar(value) => Some(*value),
            _ => None,
        })
    }

    /// Visits every argument, and every vector that the callee names besides.
    pub fn for_each_reference(&self, mut visit: impl FnMut(Argument)) {
        self.arguments.iter().copied().for_each(&mut visit);
        match &self.callee {
            Callee::Map { target, kernel, .. } => {
                visit(Argument::VectorMut(*target));
                kernel.extent.iter().copied().map(Argument::Vector).for_each(visit);
            }
            Callee::Reduce(_, kernel) => {
                kernel.extent.iter().copied().map(Argument::Vector).for_each(visit);
            }
            Callee::Host { string_result: Some(place), .. } => visit(Argument::StringMut(*place)),
            _ => {}
        }
    }

    /// Replaces each scalar argument.
    pub fn map_scalars(&mut self, mut map: impl FnMut(Value) -> Value) {
        for argument in &mut self.arguments {
            if let Argument::Scalar(value) = argument {
                *value = map(*value);
            }
        }
    }

    /// Replaces each vector, wherever the call names it.
    pub fn map_vectors(&mut self, map: impl Fn(Place) -> Place) {
        for argument in &mut self.arguments {
            if let Argument::Vector(vector) | Argument::VectorMut(vector) = argument {
                *vector = map(*vector);
            }
        }
        if let Callee::Map { target, .. } = &mut self.callee {
            *target = map(*target);
        }
        if let Callee::Map { kernel, .. } | Callee::Reduce(_, kernel) = &mut self.callee {
            kernel.extent.iter_mut().for_each(|vector| *vector = map(*vector));
            for lane in &mut kernel.lanes {
                if let Lane::Element(vector) = lane {
                    *vector = map(*vector);
                }
            }
        }
    }
}

/// An argument of a [`Call`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    /// A number.
    Scalar(Value),
    /// A vector that is read.
    Vector(Place),
    /// A vector that may be written.
    VectorMut(Place),
    /// A string variable that is read.
    String(Place),
    /// A string variable that may be written.
    StringMut(Place),
    /// An entry of [`Function::literals`](super::Function::literals).
    Literal(u32),
}

/// What a [`Call`] runs. Where no result is named, the call's value is not used.
#[derive(Clone, Debug, PartialEq)]
pub enum Callee {
    /// Writes the elements of a kernel to the same positions of `target`.
    Map {
        /// The vector to write. The kernel may read it too.
        target: Place,
        /// The target is a nameless local that first takes the size of the kernel. Otherwise it is
        /// part of the kernel's extent.
        resize: bool,
        /// The elements.
        kernel: Kernel,
    },
    /// Reduces the elements of a kernel to the result.
    Reduce(Reduction, Kernel),
    /// Runs a routine for the result. Arguments: the source, the target and the scalars.
    Routine(Routine),
    /// Gives a local vector the size that [`vector::size`](crate::eval::vector::size) makes of the
    /// scalar. Its elements are set next.
    Resize,
    /// Swaps two vectors' elements, as far as the shorter goes.
    SwapVectors,
    /// Works on strings.
    String(StringOp),
    /// Calls the host's function for the result.
    Host {
        /// The host's number for it.
        index: u32,
        /// Whether the call may be merged, folded or dropped.
        pure: bool,
        /// Where the result goes, if it is a string.
        string_result: Option<Place>,
    },
    /// The result is what the latest `Host` call left in its scalar argument of this number,
    /// counting only scalars.
    Written(u32),
    /// Calls a function that is written as a formula, by the host's number for it. The arguments
    /// are scalars, and it may set any input.
    Function(u32),
    /// Asks about a [`Symbol::NumberOrFunction`](crate::scope::Symbol::NumberOrFunction).
    /// With one argument, the result is the function's value there, or for a number the argument
    /// itself. With none, it is the number, or for a function anything.
    ApplyOrPass(u32),
    /// The result is 1 if that symbol is a function, and 0 if it is a number.
    IsFunction(u32),
    /// The result is the next random number.
    Random,
    /// Fails an assertion, with the string argument as its message.
    Fail,
    /// Hands the arguments to the host as the results of the formula. A `Return` follows.
    Results,
}

/// An operation on strings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StringOp {
    /// Arguments: target, source.
    Assign,
    /// Arguments: target, source.
    Append,
    /// Arguments: two targets.
    Swap,
    /// Sets the target to a range of the source. Arguments: target, source, the ends given.
    Slice(StringRange),
    /// [`text::overwrite`](crate::eval::text) on a range of the target. Arguments as for `Slice`.
    Overwrite(StringRange),
    /// The result is the size of the argument.
    Length,
    /// The result is the test of the two arguments.
    Compare(Comparison),
}

/// The form of a range, for [`text::byte_range`](crate::eval::text::byte_range).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StringRange {
    /// Whether the start is given.
    pub has_first: bool,
    /// Whether the end is given.
    pub has_last: bool,
    /// Whether the end is included.
    pub closed: bool,
}

/// A vector expression: a scalar body that is evaluated at each position.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Kernel {
    /// The body, operands before their users. The last lane is the element.
    pub lanes: Vec<Lane>,
    /// Distinct vectors, among them all that the body reads. The kernel is as long as the shortest,
    /// or has one element if there is none.
    pub extent: Vec<Place>,
    /// The last two scalar arguments of the call narrow the positions to a closed range, or fail
    /// as [`vector::range`](crate::eval::vector::range) does. Never set for a `Map` that resizes.
    pub ranged: bool,
}

/// A step of a [`Kernel`]. Operands are indices of earlier lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    /// The element of a vector at the position.
    Element(Place),
    /// The call's scalar argument of this number.
    Scalar(u32),
    /// The position, counted from the start of the range.
    Index,
    /// As [`Op::Unary`](super::Op::Unary).
    Unary(Unary, u32),
    /// As [`Op::Binary`](super::Op::Binary).
    Binary(Binary, u32, u32),
    /// As [`Op::Power`](super::Op::Power).
    Power(u32, i8),
    /// As [`Op::Select`](super::Op::Select).
    Select(u32, u32, u32),
}

impl Lane {
    /// The same step on other operands.
    pub fn map_operands(self, mut map: impl FnMut(u32) -> u32) -> Self {
        match self {
            Self::Element(_) | Self::Scalar(_) | Self::Index => self,
            Self::Unary(op, a) => Self::Unary(op, map(a)),
            Self::Binary(op, a, b) => Self::Binary(op, map(a), map(b)),
            Self::Power(a, exponent) => Self::Power(map(a), exponent),
            Self::Select(a, b, c) => Self::Select(map(a), map(b), map(c)),
        }
    }

    /// Visits the operands in order.
    pub fn for_each_operand(self, mut visit: impl FnMut(u32)) {
        self.map_operands(|operand| {
            visit(operand);
            operand
        });
    }
}

impl Kernel {
    /// What one element counts against the work limit.
    pub fn steps(&self) -> u64 {
        let steps = self.lanes.iter().map(|lane| match lane {
            Lane::Element(_) | Lane::Scalar(_) | Lane::Index => 0,
            Lane::Unary(op, _) => op.cost().steps(),
            Lane::Binary(op, ..) => op.cost().steps(),
            Lane::Power(..) | Lane::Select(..) => 1,
        });
        steps.map(u64::from).sum::<u64>().max(1)
    }
}
