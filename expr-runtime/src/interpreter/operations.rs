//! From the IR's arithmetic to nodes, each of which takes as many operations as it can.

use expr_core::Number;
use expr_core::ir::{Op, Value};
use expr_core::number::{Binary, Precision, Unary};

use super::action::{Action, Effect, Head, Link, Operands, Relation, fuses};
use super::expression::{Assembler, Pending, Test};
use super::node::{Leaf, NO_SLOT};

impl<T: Number> Assembler<'_, T> {
    #[inline]
    pub(super) fn arithmetic(&mut self, value: Value, op: Op) {
        match op {
            Op::Binary(op, a, b) if Relation::of(op).is_some() && self.defer(value, a, b) => {}
            Op::Binary(op, a, b) => self.binary(value, op, a, b),
            // The same bits, and it can be a link.
            Op::Unary(Unary::Neg, a) if T::PRECISION != Precision::Custom => {
                self.bring_to_top(value, a);
                self.link(value, Link::Mul, Leaf::constant(T::from_f64(-1.0)));
            }
            Op::Unary(op, a) => {
                let stacked = self.arrange(value, &[a]);
                self.add(value, stacked, Head::Unary { of_leaf: stacked == 0, op }, self.leaf(a));
            }
            Op::Power(a, 3) if self.is_leaf(a) => {
                self.bring_to_top(value, a);
                self.link(value, Link::Mul, self.leaf(a));
                self.link(value, Link::Mul, self.leaf(a));
            }
            Op::Power(a, exponent) => self.power(value, a, exponent),
            Op::Select(condition, then, otherwise)
                if self.is_leaf(condition) || !self.function.is_straight =>
            {
                self.choose(value, condition, then, otherwise)
            }
            Op::Select(condition, then, otherwise) => {
                self.select(value, [condition, then, otherwise])
            }
            _ => {}
        }
    }

    #[inline]
    fn bring_to_top(&mut self, user: Value, operand: Value) {
        if self.arrange(user, &[operand]) == 0 {
            self.copy(user, self.leaf(operand));
        }
    }

    fn power(&mut self, value: Value, base: Value, exponent: i8) {
        let stacked = self.arrange(value, &[base]);
        let head = Head::Power { of_leaf: stacked == 0, exponent };
        self.add(value, stacked, head, self.leaf(base)).slots[3] = i32::from(exponent) as u32;
    }

    fn choose(&mut self, value: Value, condition: Value, then: Value, otherwise: Value) {
        let Test(relation, wanted, [a, b]) = self.test(condition);
        let (then, otherwise) = if wanted { (then, otherwise) } else { (otherwise, then) };
        let stacked = self.arrange(value, &[then, otherwise]);
        let operands = match (stacked, self.is_open(then)) {
            (0, _) => Operands::Leaves,
            (1, true) => Operands::TopLeaf,
            (1, false) => Operands::LeafTop,
            (_, true) => Operands::SwappedPair,
            (_, false) => Operands::Pair,
        };
        let others = [b, self.leaf(then), self.leaf(otherwise)];
        let node = self.add(value, stacked, Head::Choose(operands, relation), a);
        others.into_iter().zip(1..).for_each(|(leaf, at)| node.set_leaf(at, leaf));
    }

    /// The node wants all three on the stack, so leaves may come only after the results.
    fn select(&mut self, value: Value, operands: [Value; 3]) {
        let results = operands.iter().take_while(|operand| !self.is_leaf(**operand)).count();
        let in_order = (0..results).all(|at| self.lies_at(results - 1 - at, operands[at], value));
        if !in_order || !operands[results..].iter().all(|operand| self.is_leaf(*operand)) {
            self.settle();
        }
        let stacked = self.arrange(value, &operands);
        operands[stacked..].iter().for_each(|operand| self.copy(value, self.leaf(*operand)));
        self.add(value, 3, Head::Select, Leaf::slot(NO_SLOT));
    }

    #[inline]
    fn binary(&mut self, value: Value, op: Binary, a: Value, b: Value) {
        let stacked = self.arrange(value, &[a, b]);
        let a_is_top = stacked > 0 && self.is_open(a);
        let (top, other) = if a_is_top { (a, b) } else { (b, a) };
        match (stacked, Link::of(op, false), Link::of(op, true)) {
            (1, ..) if a == b => self.power(value, a, 2),
            (0, Some(link), _) => {
                self.copy(value, self.leaf(a));
                self.link(value, link, self.leaf(b));
            }
            (1, Some(link), Some(reversed)) => {
                self.link(value, if top == a { link } else { reversed }, self.leaf(other))
            }
            (_, Some(link), Some(reversed)) => {
                self.join(value, if top == b { link } else { reversed })
            }
            (0, ..) => {
                let second = self.leaf(b);
                self.add(value, 0, Head::Binary(Operands::Leaves, op), self.leaf(a))
                    .set_leaf(1, second);
            }
            (1, ..) => {
                let operands = if top == a { Operands::TopLeaf } else { Operands::LeafTop };
                self.add(value, 1, Head::Binary(operands, op), self.leaf(other));
            }
            _ => {
                let operands = if top == b { Operands::Pair } else { Operands::SwappedPair };
                self.add(value, 2, Head::Binary(operands, op), Leaf::slot(NO_SLOT));
            }
        }
    }

    /// Applies a link to the top result, in its last node if there is room.
    #[inline]
    fn link(&mut self, value: Value, link: Link, operand: Leaf<T>) {
        let Action { head, links } = self.last().action;
        let free = links[..head.most_links::<T>()].iter().position(|link| *link == Link::None);
        let free = free.unwrap_or_else(|| {
            self.add(value, 1, Head::Top, Leaf::slot(NO_SLOT));
            0
        });
        if let Some(top) = self.pending.last_mut() {
            top.value = value;
        }
        let node = self.last();
        match link.unreversed() {
            Some(unreversed) if free == 0 && node.action.head == Head::Leaf => {
                node.action.links[0] = unreversed;
                node.set_leaf(1, node.leaf(0));
                node.set_leaf(0, operand);
            }
            _ => {
                node.action.links[free] = link;
                node.set_leaf(free + 1, operand);
            }
        }
    }

    /// Joins the top result to the one below it, in the same node if that is all that the top one has.
    fn join(&mut self, value: Value, link: Link) {
        let [.., lower, upper] = self.pending[..] else { return };
        let is_one_node = upper.first_node + 1 == self.draft.nodes.len();
        let Action { head, links } = self.last().action;
        let joining = match head {
            Head::Leaf if links[2] == Link::None => Some(Head::IntoTop(link)),
            Head::Effect(Effect::Fixed(Link::None)) => Some(Head::Effect(Effect::Fixed(link))),
            _ => None,
        };
        let Some(head) = joining.filter(|_| is_one_node && fuses::<T>()) else {
            self.add(value, 2, Head::Pair(link), Leaf::slot(NO_SLOT));
            return;
        };
        self.last().action.head = head;
        self.pending.truncate(self.pending.len() - 2);
        self.pending.push(Pending { value, ..lower });
    }
}
