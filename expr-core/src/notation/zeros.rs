//! Finding the products of a derivative in which zero meets an infinity.
//!
//! The rules of differentiation take such a product as zero, where a formula gives NaN. Few need a
//! condition for that: those in which one cause makes a factor zero and the other infinite. The
//! causes are an exponential that overflows, as in the slope of `1 / (1 + exp(x))`, and a zero under
//! a root or a logarithm, as in that of `x sqrt(x)`.

use alloc::vec;
use alloc::vec::Vec;

use super::algebra::{Id, Node, Nodes, Term};
use crate::builtins::{Builtin, Definition};
use crate::collections::MapEach;
use crate::number::{Binary, Unary, ops};

/// How many nodes are looked at for each question, which keeps the time linear.
const HORIZON: usize = 48;

/// Stands for every number that is neither zero nor infinite.
const ORDINARY: f64 = 0.5;

/// A node, and the value that it is supposed to have.
type Cause = (Id, f64);

impl Nodes {
    /// Which operand of a product or a quotient can be zero while the other makes `result` NaN.
    pub(super) fn zero_beside_infinity(
        &self,
        operands: [Id; 2],
        is_quotient: bool,
        result: &[Term],
    ) -> Option<Id> {
        self.causes(operands).into_iter().find_map(|cause| {
            let estimate = || Estimate { nodes: self, cause, steps_left: HORIZON };
            let [a, b] = operands.map_each(|id| estimate().node(id));
            let factor = if is_quotient { 1.0 / b } else { b };
            let zero = match (a, b) {
                (0.0, _) if !factor.is_finite() => operands[0],
                (_, 0.0) if !is_quotient && !a.is_finite() => operands[1],
                _ => return None,
            };
            // Gathering the factors may have cancelled the two.
            (!estimate().sum(result).is_finite()).then_some(zero)
        })
    }

    fn causes(&self, operands: [Id; 2]) -> Vec<Cause> {
        let (mut waiting, mut causes) = (vec![operands[0], operands[1]], Vec::new());
        let mut seen = 0;
        while let Some(&id) = waiting.get(seen).filter(|_| seen < HORIZON) {
            seen += 1;
            let cause = match (&self.all[id], self.primitive(id)) {
                (_, Some((Unary::Exp | Unary::Expm1 | Unary::Cosh | Unary::Sinh, _))) => {
                    Some((id, f64::INFINITY))
                }
                (_, Some((Unary::Sqrt | Unary::Cbrt | Unary::Log, operand))) => {
                    Some((operand, 0.0))
                }
                (&Node::Power(base, exponent), _) => match self.value(exponent) {
                    None => Some((id, f64::INFINITY)),
                    Some(known) => (known != libm::trunc(known)).then_some((base, 0.0)),
                },
                _ => None,
            };
            causes.extend(cause.filter(|cause| !causes.contains(cause)));
            self.all[id].for_each_operand(|operand| waiting.push(operand));
        }
        causes
    }

    /// The operation and the operand of a call, if it is a primitive of the default dialect.
    fn primitive(&self, id: Id) -> Option<(Unary, Id)> {
        let Node::Builtin(name, ref operands) = self.all[id] else { return None };
        match (Builtin::find(name, crate::Dialect::ExprTk)?.definition, &operands[..]) {
            (Definition::Unary(op), [operand]) => Some((op, *operand)),
            _ => None,
        }
    }
}

/// Tells zero, ordinary numbers, infinity and NaN apart. Variables count as positive.
struct Estimate<'a> {
    nodes: &'a Nodes,
    cause: Cause,
    steps_left: usize,
}

fn rough(value: f64) -> f64 {
    if value.is_finite() && value != 0.0 { ORDINARY.copysign(value) } else { value }
}

/// Two ordinary numbers do not cancel.
fn add(a: f64, b: f64) -> f64 {
    if a != 0.0 && a + b == 0.0 { a } else { rough(a + b) }
}

impl Estimate<'_> {
    fn node(&mut self, id: Id) -> f64 {
        let Some(steps_left) = self.steps_left.checked_sub(1) else { return ORDINARY };
        self.steps_left = steps_left;
        rough(match self.nodes.all[id] {
            _ if id == self.cause.0 || self.overflows_with_cause(id) => self.cause.1,
            Node::Number(number) => number.get(),
            Node::Negated(operand) => -self.node(operand),
            Node::Sum(ref terms) => self.sum(terms),
            Node::Hypot(a, b) => add(self.node(a).abs(), self.node(b).abs()),
            Node::Power(base, exponent) => {
                let exponent = self.nodes.value(exponent).unwrap_or_else(|| self.node(exponent));
                self.raised(base, exponent)
            }
            Node::Infix(op, a, b) => match (Binary::ALL[op], self.node(a), self.node(b)) {
                (Binary::Add, a, b) => add(a, b),
                (Binary::Sub, a, b) => add(a, -b),
                (Binary::Mul, a, b) => a * b,
                (Binary::Div, a, b) => a / b,
                _ => ORDINARY,
            },
            _ => match self.nodes.primitive(id).map(|(op, operand)| (op, self.node(operand))) {
                Some((op, operand)) if operand.abs() != ORDINARY => op.function()(operand),
                _ => ORDINARY,
            },
        })
    }

    /// `sinh(x)` and `cosh(x)` overflow together.
    fn overflows_with_cause(&self, id: Id) -> bool {
        let operand = |id: Id| match self.nodes.primitive(id)? {
            (Unary::Sinh | Unary::Cosh, operand) => Some(operand),
            _ => None,
        };
        self.cause.1.is_infinite()
            && operand(id).is_some_and(|it| operand(self.cause.0) == Some(it))
    }

    fn raised(&mut self, base: Id, exponent: f64) -> f64 {
        match self.node(base) {
            base if base.abs() == ORDINARY && exponent.is_finite() => ORDINARY,
            base => ops::pow(base.abs(), exponent),
        }
    }

    fn sum(&mut self, terms: &[Term]) -> f64 {
        terms.iter().fold(0.0, |sum, Term { coefficient, factors }| {
            let powers = factors.iter().map(|&(id, exponent)| self.raised(id, exponent.into()));
            add(sum, powers.fold(rough(coefficient.get()), |product, it| rough(product * it)))
        })
    }
}
