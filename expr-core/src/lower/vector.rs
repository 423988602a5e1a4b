//! Vector expressions. They pile up as lanes, and become one kernel where their value is needed.

use alloc::vec::Vec;

use super::{Builder, Num, Varies};
use crate::collections::{CollectVec, Set, sort};
use crate::eval::vector::Reduction;
use crate::ir::{Argument, Call, Callee, Kernel, Lane, Op, Place, Value};
use crate::number::Binary;

/// The two ends of a closed range of elements.
pub(crate) type Bounds = Option<[Value; 2]>;

/// A lane whose operands are other nodes, and whose `Scalar` holds a [`Value`].
#[derive(Clone, Copy)]
pub(super) struct Node {
    lane: Lane,
    extent: Extent,
    is_comparison: bool,
}

/// How long a lane is. The shortest operand decides, which is the least here.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Extent {
    Unknown,
    Fixed(u32),
    Broadcast,
}

impl Builder<'_> {
    pub(super) fn lane(&mut self, lane: Lane) -> Num {
        let mut extent = match lane {
            Lane::Element(vector) => {
                self.function.fixed_len(vector).map_or(Extent::Unknown, Extent::Fixed)
            }
            _ => Extent::Broadcast,
        };
        let mut only_comparisons = true;
        lane.for_each_operand(|operand| {
            let operand = self.lanes[operand as usize];
            extent = extent.min(operand.extent);
            only_comparisons &= operand.is_comparison || operand.extent == Extent::Broadcast;
        });
        let is_comparison = match lane {
            Lane::Binary(Binary::And | Binary::Or | Binary::Xor, ..) => only_comparisons,
            Lane::Binary(op, ..) => op.is_boolean(),
            _ => false,
        };
        self.lanes.push(Node { lane, extent, is_comparison });
        Num::Vector(self.lanes.len() as u32 - 1)
    }

    pub(super) fn as_lane(&mut self, num: Num) -> u32 {
        match num {
            Num::Vector(lane) => lane,
            Num::Scalar(value, _) => {
                self.lane(Lane::Scalar(value.0));
                self.lanes.len() as u32 - 1
            }
        }
    }

    /// The elements of a vector variable.
    pub(crate) fn vector(&mut self, place: Place) -> Num {
        self.lane(Lane::Element(place))
    }

    /// The position of each element.
    pub(crate) fn positions(&mut self) -> Num {
        self.lane(Lane::Index)
    }

    /// The variable, if `num` is nothing but its elements.
    pub(crate) fn place_of(&self, num: Num) -> Option<Place> {
        match self.node(num)?.lane {
            Lane::Element(place) => Some(place),
            _ => None,
        }
    }

    fn node(&self, num: Num) -> Option<Node> {
        match num {
            Num::Vector(lane) => Some(self.lanes[lane as usize]),
            Num::Scalar(..) => None,
        }
    }

    pub(super) fn lane_at(&self, node: u32) -> Lane {
        self.lanes[node as usize].lane
    }

    /// How many steps an element of `num` takes.
    pub(super) fn lane_count(&mut self, num: Num) -> usize {
        self.kernel(num, None).0.lanes.len()
    }

    pub(crate) fn fixed_len(&self, num: Num) -> Option<u32> {
        match self.node(num)?.extent {
            Extent::Fixed(len) => Some(len),
            _ => None,
        }
    }

    /// Whether `num` is a vector that, as a scalar, is true only if all its elements are.
    pub(crate) fn is_comparison(&self, num: Num) -> bool {
        self.grammar.compares_all && self.node(num).is_some_and(|node| node.is_comparison)
    }

    /// The same elements, but counting as a comparison or not.
    pub(crate) fn as_comparison(&mut self, num: Num, is_comparison: bool) -> Num {
        let Some(node) = self.node(num) else { return num };
        self.lanes.push(Node { is_comparison, ..node });
        Num::Vector(self.lanes.len() as u32 - 1)
    }

    /// `num` where a scalar is needed.
    #[inline]
    pub(crate) fn scalar(&mut self, num: Num) -> Num {
        if !num.is_vector() {
            num
        } else if self.is_comparison(num) {
            let is_false = self.not(num);
            let failures = self.reduce(Reduction::Sum, is_false, None);
            self.not(failures)
        } else {
            self.reduce(Reduction::First, num, None)
        }
    }

    /// The value of [`scalar`](Self::scalar).
    #[inline]
    pub(crate) fn value(&mut self, mut num: Num) -> Value {
        loop {
            match num {
                Num::Scalar(value, _) => return value,
                Num::Vector(_) => num = self.scalar(num),
            }
        }
    }

    /// The number of elements, which is 1 for a scalar.
    pub(crate) fn length(&mut self, num: Num) -> Num {
        if let Some(len) = self.fixed_len(num) {
            return self.exact(len.into());
        }
        let mut shortest = None;
        for vector in self.sources(num) {
            let len = match (self.function.fixed_len(vector), vector) {
                (Some(len), _) => self.exact(len.into()),
                (None, Place::Input(_)) => {
                    Num::Scalar(self.merge(Op::Length(vector)), Varies::WithSizes)
                }
                (None, Place::Local(_)) => {
                    Num::Scalar(self.emit(Op::Length(vector)), Varies::WithSizes)
                }
            };
            shortest =
                Some(shortest.map_or(len, |shortest| self.unchecked(Binary::Min, shortest, len)));
        }
        shortest.unwrap_or_else(|| self.exact(1.0))
    }

    /// The vectors that `num` reads.
    pub(crate) fn sources(&mut self, num: Num) -> Vec<Place> {
        self.kernel(num, None).0.extent
    }

    /// One element of a vector expression, without evaluating the others.
    pub(crate) fn element_of(&mut self, num: Num, index: Value) -> Num {
        self.require_real_position(index);
        let (kernel, scalars) = self.kernel(num, None);
        let mut values: Vec<Value> = Vec::with_capacity(kernel.lanes.len());
        for lane in kernel.lanes {
            let of = |operand: u32| values[operand as usize];
            let value = match lane {
                Lane::Element(vector) => self.merge(Op::Element(vector, index, self.site)),
                Lane::Scalar(number) => scalars[number as usize],
                Lane::Index => index,
                Lane::Unary(op, a) => self.merge(Op::Unary(op, of(a))),
                Lane::Binary(op, a, b) => self.merge(Op::Binary(op, of(a), of(b))),
                Lane::Power(a, exponent) => self.merge(Op::Power(of(a), exponent)),
                Lane::Select(a, b, c) => self.merge(Op::Select(of(a), of(b), of(c))),
            };
            values.push(value);
        }
        Num::variable(values[values.len() - 1])
    }

    /// Reduces a vector. A scalar is its own reduction.
    pub(crate) fn reduce(&mut self, reduction: Reduction, mut num: Num, bounds: Bounds) -> Num {
        if matches!(reduction, Reduction::Min | Reduction::Max) {
            num = self.required_real(num, bounds);
        }
        if !num.is_vector() {
            return num;
        }
        let (kernel, scalars) = self.kernel(num, bounds);
        self.call(Callee::Reduce(reduction, kernel), arguments(scalars))
    }

    /// Writes `num` to the elements of `target`, as far as both go.
    pub(crate) fn fill(&mut self, target: Place, num: Num, bounds: Bounds) {
        let (mut kernel, scalars) = self.kernel(num, bounds);
        if !kernel.extent.contains(&target) {
            kernel.extent.push(target);
        }
        self.call(Callee::Map { target, resize: false, kernel }, arguments(scalars));
    }

    /// Makes the nameless `target` a copy of `num`, no longer than any of `limits`.
    pub(crate) fn copy_into(&mut self, target: Place, num: Num, limits: &[Place]) {
        let (mut kernel, scalars) = self.kernel(num, None);
        kernel.extent.extend(limits);
        self.call(Callee::Map { target, resize: true, kernel }, arguments(scalars));
    }

    /// A new nameless vector with the elements of `num`.
    pub(crate) fn copy(&mut self, num: Num) -> Place {
        let target = self.new_vector(None, self.fixed_len(num));
        self.copy_into(target, num, &[]);
        target
    }

    /// A variable with the elements of `num`: its own if it is one.
    pub(crate) fn stored(&mut self, num: Num) -> Place {
        self.place_of(num).unwrap_or_else(|| self.copy(num))
    }

    /// `num` in a form that is cheap to use more than once.
    pub(crate) fn evaluated(&mut self, num: Num) -> Num {
        if !num.is_vector() {
            return num;
        }
        let place = self.stored(num);
        self.vector(place)
    }

    /// The elements that `num` had at the earlier instruction `slot`, which must be a `Nop`.
    pub(crate) fn snapshot(&mut self, num: Num, slot: u32) -> Num {
        let target = self.new_vector(None, self.fixed_len(num));
        let (kernel, scalars) = self.kernel(num, None);
        let callee = Callee::Map { target, resize: true, kernel };
        let op = self.register(Call { callee, arguments: arguments(scalars), span: self.site });
        self.function.code[slot as usize].op = op;
        let copy = self.vector(target);
        self.as_comparison(copy, self.is_comparison(num))
    }

    /// The lanes that `num` needs, renumbered, and the scalars that they and `bounds` use.
    fn kernel(&mut self, num: Num, bounds: Bounds) -> (Kernel, Vec<Value>) {
        let mut waiting = Set::from([self.as_lane(num)]);
        let mut needed = Vec::new();
        while let Some(node) = waiting.pop_last() {
            needed.push(node);
            self.lanes[node as usize].lane.for_each_operand(|operand| {
                waiting.insert(operand);
            });
        }
        needed.reverse();
        let mut kernel = Kernel { ranged: bounds.is_some(), ..Kernel::default() };
        let mut scalars = Vec::new();
        for node in &needed {
            let lane = match self.lanes[*node as usize].lane {
                Lane::Scalar(value) => {
                    scalars.push(Value(value));
                    Lane::Scalar(scalars.len() as u32 - 1)
                }
                lane @ Lane::Element(vector) => {
                    kernel.extent.push(vector);
                    lane
                }
                lane => lane
                    .map_operands(|operand| needed.partition_point(|node| *node < operand) as u32),
            };
            kernel.lanes.push(lane);
        }
        sort(&mut kernel.extent);
        kernel.extent.dedup();
        scalars.extend(bounds.into_iter().flatten());
        (kernel, scalars)
    }
}

fn arguments(scalars: Vec<Value>) -> Vec<Argument> {
    scalars.into_iter().map(Argument::Scalar).collect_vec()
}
