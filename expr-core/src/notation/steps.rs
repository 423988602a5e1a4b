//! The expression for each primitive.

use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::PI;

use super::algebra::{Id, Node, Nodes, Terms};
use super::vocabulary::free_builtin;
use super::{Audience, Vocabulary};
use crate::builtins::{Angle, Definition};
use crate::collections::MapEach;
use crate::ir::Lane;
use crate::number::{Binary, Unary};
use crate::settings::Settings;
use crate::syntax::Grammar;

/// A number in two ways. Conditions and the arguments of functions use the exact one, because a
/// change in their rounding could be more than a change in the result's.
#[derive(Clone, Default)]
pub(super) struct Form {
    /// Operation by operation, as it is computed.
    pub(super) exact: Id,
    tidy: Terms,
}

/// A [`Form`] whose terms are gathered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Closed {
    pub(super) exact: Id,
    pub(super) tidy: Id,
}

pub(super) struct Steps<'a> {
    pub(super) nodes: Nodes,
    pub(super) settings: &'a Settings,
    pub(super) host: &'a dyn Vocabulary,
}

impl Steps<'_> {
    pub(super) fn atom(&mut self, node: Node) -> Form {
        let exact = self.nodes.add(node);
        Form { exact, tidy: self.nodes.open(exact) }
    }

    pub(super) fn number(&mut self, value: f64) -> Form {
        let exact = self.nodes.number(super::numbers::as_typed(value, self.settings.precision));
        Form { exact, tidy: self.nodes.open(exact) }
    }

    pub(super) fn open(&self, closed: Closed) -> Form {
        Form { exact: closed.exact, tidy: self.nodes.open(closed.tidy) }
    }

    pub(super) fn close(&mut self, form: Form) -> Closed {
        Closed { exact: form.exact, tidy: self.nodes.close(form.tidy) }
    }

    /// The same form, short enough to copy for each use.
    pub(super) fn shared(&mut self, form: Form) -> Form {
        let closed = self.close(form);
        self.open(closed)
    }

    pub(super) fn choice(&mut self, condition: Id, a: Closed, b: Closed) -> Closed {
        let exact = self.nodes.choice(condition, a.exact, b.exact);
        Closed { exact, tidy: self.nodes.choice(condition, a.tidy, b.tidy) }
    }

    /// What the dialect takes as true where `id` is not zero.
    pub(super) fn condition(&mut self, id: Id) -> Id {
        let is_boolean =
            matches!(self.nodes.all[id], Node::Infix(op, ..) if Binary::ALL[op].is_boolean());
        if is_boolean || Grammar::of(self.settings.dialect).statements {
            return id;
        }
        let zero = self.nodes.number(0.0);
        self.nodes.add(Node::infix(Binary::Ne, id, zero))
    }

    /// `id + 0 vector`
    pub(super) fn as_long_as(&mut self, id: Id, vector: Id) -> Id {
        let zero = self.nodes.number(0.0);
        let zeros = self.nodes.add(Node::infix(Binary::Mul, zero, vector));
        self.nodes.add(Node::infix(Binary::Add, id, zeros))
    }

    /// A step on `operands`, which with `on_vectors` may be vectors.
    pub(super) fn arithmetic(
        &mut self,
        step: Lane,
        operands: Vec<Form>,
        on_vectors: bool,
    ) -> Option<Form> {
        let mut operands = operands.into_iter();
        let a = operands.next()?;
        match step {
            Lane::Unary(op, _) => self.unary(op.platform(), a),
            Lane::Binary(op @ (Binary::ChainMul | Binary::ChainDiv), ..) if !on_vectors => {
                self.chain(op, a, operands.next()?)
            }
            Lane::Binary(op, ..) => self.binary(op.platform(), a, operands.next()?),
            Lane::Power(_, exponent) => {
                let raised = Node::Power(a.exact, self.nodes.number(exponent.into()));
                Some(Form {
                    exact: self.nodes.add(raised),
                    tidy: self.nodes.power(a.tidy, exponent),
                })
            }
            _ => {
                let [then, otherwise] =
                    [operands.next()?, operands.next()?].map_each(|it| self.close(it));
                let chosen = if on_vectors && then != otherwise {
                    // `?:` would look at the first element only.
                    let one = self.nodes.number(1.0);
                    let mut pick = |then: Id, otherwise: Id| {
                        self.nodes.add(Node::Builtin("$f92", vec![a.exact, one, then, otherwise]))
                    };
                    Closed {
                        exact: pick(then.exact, otherwise.exact),
                        tidy: pick(then.tidy, otherwise.tidy),
                    }
                } else {
                    let condition = self.condition(a.exact);
                    self.choice(condition, then, otherwise)
                };
                Some(self.open(chosen))
            }
        }
    }

    fn unary(&mut self, op: Unary, a: Form) -> Option<Form> {
        Some(match op {
            Unary::Neg => Form {
                exact: self.nodes.add(Node::Negated(a.exact)),
                tidy: self.nodes.negated(a.tidy),
            },
            Unary::PowHalf => {
                let half = self.nodes.number(0.5);
                self.atom(Node::Power(a.exact, half))
            }
            Unary::Exp2 => {
                let two = self.nodes.number(2.0);
                self.atom(Node::Power(two, a.exact))
            }
            Unary::ToDegrees => {
                let factor = self.number(180.0 / PI);
                return self.binary(Binary::Mul, a, factor);
            }
            // The text is read in degrees too, which takes this conversion off again.
            _ if let Some(of_radians) = op.of_radians() => {
                let factor = self.number(PI / 180.0);
                let radians = self.binary(Binary::Mul, a, factor)?;
                return self.unary(of_radians, radians);
            }
            _ => {
                let is_it = |it: Definition| matches!(it, Definition::Unary(own) if own == op);
                return self.builtin(op.name(), is_it, vec![a.exact]);
            }
        })
    }

    fn binary(&mut self, op: Binary, a: Form, b: Form) -> Option<Form> {
        use Binary::*;
        let (x, y) = (a.exact, b.exact);
        let (op, tidy) = match op {
            Add if x == y => {
                let two = self.number(2.0);
                return self.binary(Mul, two, a);
            }
            Add => (op, self.nodes.sum(a.tidy, b.tidy)),
            // The rules write `x - (x - x)` to make an infinity NaN.
            Sub if self.nodes.operands(Sub, y) == Some((x, x)) => return Some(a),
            Sub => {
                if let Some(sign) = self.sign(x, y) {
                    return Some(sign);
                }
                let negated = self.nodes.negated(b.tidy);
                (op, self.nodes.sum(a.tidy, negated))
            }
            Mul | ChainMul => (Mul, self.nodes.times(a.tidy, b.tidy)),
            Div | ChainDiv => {
                let inverse = self.nodes.power(b.tidy, -1);
                (Div, self.nodes.times(a.tidy, inverse))
            }
            Pow => return Some(self.atom(Node::Power(x, y))),
            Hypot => return Some(self.atom(Node::Hypot(x, y))),
            Eq => return Some(self.equality(x, y)),
            Lt | Le | Ne | Rem => return Some(self.atom(Node::infix(op, x, y))),
            And | Or | Xor => {
                let [x, y] = [x, y].map_each(|operand| self.condition(operand));
                return Some(self.atom(Node::infix(op, x, y)));
            }
            _ => {
                let is_it = |it: Definition| matches!(it, Definition::Binary(own) if own == op);
                return self.builtin(&op.name().replace('_', ""), is_it, vec![x, y]);
            }
        };
        let exact = match op {
            Mul if x == y => Node::Power(x, self.nodes.number(2.0)),
            _ => Node::infix(op, x, y),
        };
        Some(Form { exact: self.nodes.add(exact), tidy })
    }

    /// A product or a quotient in which zero times anything is zero.
    fn chain(&mut self, op: Binary, a: Form, b: Form) -> Option<Form> {
        let operands = [a.exact, b.exact];
        let result = self.binary(op, a, b)?;
        // Some of the other dialects take a small number as equal to zero.
        let has_conditions = self.nodes.audience == Audience::Compiler
            && Grammar::of(self.settings.dialect).statements;
        let find =
            || self.nodes.zero_beside_infinity(operands, op == Binary::ChainDiv, &result.tidy);
        let Some(factor) = has_conditions.then(find).flatten() else { return Some(result) };
        let (zero, Closed { exact, tidy }) = (self.nodes.number(0.0), self.close(result));
        let is_zero = self.nodes.add(Node::infix(Binary::Eq, factor, zero));
        let tidy = self.nodes.choice(is_zero, zero, tidy);
        Some(self.open(Closed { exact, tidy }))
    }

    /// `(0 < x) - (x < 0)`
    fn sign(&mut self, a: Id, b: Id) -> Option<Form> {
        let (zero, x) = self.nodes.operands(Binary::Lt, a)?;
        let is_sign =
            self.nodes.value(zero)? == 0.0 && self.nodes.operands(Binary::Lt, b)? == (x, zero);
        is_sign.then(|| self.builtin("sign", |_| false, vec![x]))?
    }

    /// `min(a, b) == a` is `a <= b`, also for NaN.
    fn equality(&mut self, x: Id, y: Id) -> Form {
        let node = match &self.nodes.all[x] {
            Node::Builtin("min", pair) if pair[0] == y => Node::infix(Binary::Le, y, pair[1]),
            Node::Builtin("max", pair) if pair[0] == y => Node::infix(Binary::Le, pair[1], y),
            _ => Node::infix(Binary::Eq, x, y),
        };
        self.atom(node)
    }

    /// A call of the dialect's built-in with this definition, or else of this name.
    fn builtin(
        &mut self,
        name: &str,
        is_it: impl Fn(Definition) -> bool,
        mut arguments: Vec<Id>,
    ) -> Option<Form> {
        let dialect = self.settings.dialect;
        let (name, builtin) = free_builtin(name, is_it, dialect, self.host)?;
        let angle = builtin.angle;
        let converts = |plain: Angle, hyperbolic: Angle| {
            let is_hyperbolic = angle == hyperbolic && Grammar::of(dialect).hyperbolic_angles;
            self.settings.degrees && (angle == plain || is_hyperbolic)
        };
        let gives_degrees = converts(Angle::Result, Angle::HyperbolicResult);
        if converts(Angle::Argument, Angle::HyperbolicArgument) {
            arguments[0] = self.in_degrees(arguments[0]);
        }
        let call = self.atom(Node::Builtin(name, arguments));
        if !gives_degrees {
            return Some(call);
        }
        let to_radians = self.number(PI / 180.0);
        self.binary(Binary::Mul, call, to_radians)
    }

    fn in_degrees(&mut self, radians: Id) -> Id {
        let is_conversion = |it: f64| (it / (PI / 180.0) - 1.0).abs() < 1e-6;
        match self.nodes.operands(Binary::Mul, radians) {
            Some((degrees, factor)) if self.nodes.value(factor).is_some_and(is_conversion) => {
                degrees
            }
            _ => {
                let factor = self.nodes.number(180.0 / PI);
                self.nodes.add(Node::infix(Binary::Mul, radians, factor))
            }
        }
    }
}
