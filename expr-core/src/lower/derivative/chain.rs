//! What going forward and going back share: a copy of the function, and the chain rule for one step.

use alloc::vec;
use alloc::vec::Vec;

use super::rules::{self, Rule};
use super::{Allowance, Partials, refuse};
use crate::collections::{CollectVec, MapEach};
use crate::ir::{Argument, Call, Callee, Function, Lane, Op, Place, Value};
use crate::lower::{Bounds, Builder, Num, with_terms};
use crate::number::{Binary, Unary};
use crate::report::Finding;
use crate::settings::Settings;

pub(super) struct Chain<'a> {
    pub(super) function: &'a Function,
    pub(super) builder: Builder<'a>,
    pub(super) partials: &'a mut dyn Partials,
    pub(super) allowance: &'a mut Allowance,
    /// The copy of each value.
    values: Vec<Num>,
    /// How much of the builder's size, and how many of its calls, are charged.
    charged: usize,
    charged_calls: usize,
}

impl<'a> Chain<'a> {
    pub(super) fn new(
        function: &'a Function,
        source: &'a str,
        settings: &'a Settings,
        partials: &'a mut dyn Partials,
        allowance: &'a mut Allowance,
    ) -> Self {
        let mut builder = Builder::new(source, settings, function.parameters);
        let Function { scalars, vectors, strings, literals, .. } = &mut builder.function;
        scalars.clone_from(&function.scalars);
        vectors.clone_from(&function.vectors);
        strings.clone_from(&function.strings);
        literals.clone_from(&function.literals);
        let values = vec![Num::variable(Value(0)); function.code.len()];
        Self { function, builder, partials, allowance, values, charged: 0, charged_calls: 0 }
    }

    /// Spends what was built since the last time, and `work` besides.
    pub(super) fn charge(&mut self, work: usize) -> Result<(), Finding> {
        let Function { code, calls, .. } = &self.builder.function;
        let call_size = |call: &Call| match &call.callee {
            Callee::Map { kernel, .. } | Callee::Reduce(_, kernel) => {
                call.arguments.len() + kernel.lanes.len() + kernel.extent.len()
            }
            _ => call.arguments.len(),
        };
        let of_calls: usize = calls[self.charged_calls..].iter().map(call_size).sum();
        let size = code.len() + self.builder.lanes.len();
        let due = work + of_calls + size - self.charged;
        (self.charged, self.charged_calls) = (size, calls.len());
        self.allowance.spend(due)
    }

    pub(super) fn num(&self, value: Value) -> Num {
        self.values[value.index()]
    }

    pub(super) fn value(&mut self, value: Value) -> Value {
        self.builder.value(self.num(value))
    }

    pub(super) fn arguments(&mut self, call: &Call) -> Vec<Argument> {
        let copy = |argument: &Argument| match *argument {
            Argument::Scalar(value) => Argument::Scalar(self.value(value)),
            other => other,
        };
        call.arguments.iter().map(copy).collect_vec()
    }

    /// Emits the instruction at `at` as it is.
    pub(super) fn copy(&mut self, at: Value) {
        let op = self.function.op(at);
        self.values[at.index()] = match op {
            Op::Literal(literal) => self.builder.literal(literal),
            Op::Length(_) => Num::variable(self.builder.emit(op)),
            Op::Load(place) => self.builder.load(place),
            Op::Store(place, stored) => return self.builder.store(place, self.num(stored)),
            Op::Element(vector, index, span) => {
                let index = self.value(index);
                self.builder.site = span;
                self.builder.element(vector, index)
            }
            Op::SetElement(vector, index, element, span) => {
                let index = self.value(index);
                self.builder.site = span;
                return self.builder.set_element(vector, index, self.num(element));
            }
            Op::Call(call) => {
                let call = &self.function.calls[call as usize];
                let arguments = self.arguments(call);
                self.builder.site = call.span;
                self.builder.call(call.callee.clone(), arguments)
            }
            _ => {
                let Some(step) = op.as_lane() else {
                    let marker = op.map_operands(|operand| self.value(operand));
                    return self.builder.control(marker);
                };
                self.builder.step(step, &|operand| self.values[operand as usize])
            }
        };
    }

    /// `factor` times the derivative of the arithmetic at `at`, which was copied, by one operand.
    pub(super) fn part_of(&mut self, at: Value, side: usize, factor: Num) -> Num {
        let (result, zero) = (self.num(at), self.builder.exact(0.0));
        let Some(step) = self.function.op(at).as_lane() else { return zero };
        let of = |operand: u32| self.values[operand as usize];
        match self.builder.choice(step, &of, result) {
            Some(is_first) if side == 0 => self.builder.select(is_first, factor, zero),
            Some(is_first) => self.builder.select(is_first, zero, factor),
            None => self.builder.part(step, &of, result, side, factor).unwrap_or(zero),
        }
    }

    /// The derivative of `call` by one of its scalar arguments or its inputs.
    pub(super) fn call_partial(&mut self, call: &Call, by: Place) -> Result<Num, Finding> {
        let partial = self.partials.partial(call, by);
        let partial = partial.ok_or_else(|| refuse(call.span, "a function of the host"))?;
        let arguments = self.arguments(call);
        self.builder.site = call.span;
        let factor = self.builder.call(partial, arguments);
        self.charge(0).map(|()| factor)
    }

    /// The scalar inputs that a call depends on besides its arguments.
    pub(super) fn inputs_of(&mut self, call: &Call) -> Result<Vec<u32>, Finding> {
        let Callee::Function(function) = call.callee else { return Ok(Vec::new()) };
        let inputs = self.partials.inputs(function);
        self.allowance.spend(inputs.len()).map(|()| inputs)
    }
}

/// Visits each operand whose change can change the result smoothly, with its position among them.
pub(super) fn for_each_smooth_operand(step: Lane, mut visit: impl FnMut(usize, u32)) {
    let operands = match step {
        Lane::Unary(op, a) => [rules::unary(op).map(|_| a), None],
        Lane::Binary(Binary::Min | Binary::Max, a, b) | Lane::Select(_, a, b) => [Some(a), Some(b)],
        Lane::Binary(Binary::Mul, a, b) if a == b => [Some(a), None],
        Lane::Binary(Binary::Sub, a, b) if a == b => [None; 2],
        Lane::Binary(op, a, b) => {
            let [first, second] = rules::binary(op);
            [first.map(|_| a), second.map(|_| b)]
        }
        Lane::Power(a, _) => [Some(a), None],
        Lane::Element(_) | Lane::Scalar(_) | Lane::Index => [None; 2],
    };
    (0..)
        .zip(operands)
        .for_each(|(side, operand)| operand.into_iter().for_each(|it| visit(side, it)));
}

impl Builder<'_> {
    /// A step other than a [`Lane::Scalar`], on scalars or vectors.
    pub(super) fn step(&mut self, step: Lane, of: &dyn Fn(u32) -> Num) -> Num {
        match step {
            Lane::Unary(op, a) => self.unary(op, of(a)),
            Lane::Binary(op, a, b) => self.binary(op, of(a), of(b)),
            Lane::Power(a, exponent) => self.integer_power(of(a), exponent),
            Lane::Select(condition, a, b) => self.select(of(condition), of(a), of(b)),
            Lane::Index => self.positions(),
            Lane::Element(vector) => self.vector(vector),
            Lane::Scalar(_) => unreachable!("a scalar is looked up by the caller"),
        }
    }

    /// For a step whose `result` is one of two operands, what is true where it is the first.
    pub(super) fn choice(
        &mut self,
        step: Lane,
        of: &dyn Fn(u32) -> Num,
        result: Num,
    ) -> Option<Num> {
        match step {
            Lane::Binary(Binary::Min | Binary::Max, a, _) => {
                Some(self.binary(Binary::Eq, result, of(a)))
            }
            Lane::Select(condition, ..) => Some(of(condition)),
            _ => None,
        }
    }

    /// For any other step, `factor` times the derivative of `result` by the operand on this `side`.
    pub(super) fn part(
        &mut self,
        step: Lane,
        of: &dyn Fn(u32) -> Num,
        result: Num,
        side: usize,
        factor: Num,
    ) -> Option<Num> {
        // A sign that stays outside ends as a subtraction, which costs nothing.
        let Some(factor) = self.negation_of(factor) else {
            return self.part_by_rule(step, of, result, side, factor);
        };
        let part = self.part_by_rule(step, of, result, side, factor)?;
        Some(self.negation_of(part).unwrap_or_else(|| self.unary(Unary::Neg, part)))
    }

    fn negation_of(&self, num: Num) -> Option<Num> {
        let Num::Scalar(value, varies) = num else { return None };
        let Op::Unary(Unary::Neg, operand) = self.function.op(value) else { return None };
        (!self.settings.complex).then_some(Num::Scalar(operand, varies))
    }

    fn part_by_rule(
        &mut self,
        step: Lane,
        of: &dyn Fn(u32) -> Num,
        result: Num,
        side: usize,
        factor: Num,
    ) -> Option<Num> {
        Some(match step {
            Lane::Unary(op, a) => {
                let rule =
                    if self.settings.complex { rules::complex_unary(op) } else { rules::unary(op) };
                self.by_rule(rule?, &[of(a), result, factor], None)
            }
            Lane::Binary(Binary::Mul, a, b) if a == b => {
                let half = self.chain_product(of(a), factor);
                self.binary(Binary::Add, half, half)
            }
            Lane::Binary(op, a, b) => {
                self.by_rule(rules::binary(op)[side]?, &[of(a), of(b), result, factor], None)
            }
            Lane::Power(a, exponent) => {
                let [power, lower] =
                    [0.0, 1.0].map_each(|less| self.exact(f64::from(exponent) - less));
                self.by_rule(rules::power, &[of(a), power, lower, factor], None)
            }
            _ => return None,
        })
    }

    pub(super) fn by_rule(&mut self, rule: Rule, terms: &[Num], bounds: Bounds) -> Num {
        self.is_in_rule = true;
        let result = with_terms(self, terms, bounds, rule);
        self.is_in_rule = false;
        result
    }

    /// `a op b` in a rule of differentiation, where zero times anything is zero.
    #[cold]
    pub(in crate::lower) fn chained(&mut self, op: Binary, a: Num, b: Num) -> Num {
        let chained = match op {
            Binary::Mul if a != b => Binary::ChainMul,
            Binary::Div => Binary::ChainDiv,
            _ => return self.binary(op, a, b),
        };
        // In `f32` too, it is neither zero nor infinite.
        let is_ordinary = |value: f64| (1e-30..1e30).contains(&value.abs());
        if [a, b].into_iter().any(|num| self.constant(num).is_some_and(is_ordinary)) {
            return self.binary(op, a, b);
        } else if !self.settings.complex {
            return self.binary(chained, a, b);
        }
        // Those two primitives are for real numbers.
        let (plain, zero) = (self.binary(op, a, b), self.exact(0.0));
        let may_be_other = if op == Binary::Mul { self.binary(Binary::And, a, b) } else { a };
        self.select(may_be_other, plain, zero)
    }

    pub(super) fn chain_product(&mut self, a: Num, b: Num) -> Num {
        self.chained(Binary::Mul, a, b)
    }

    pub(super) fn add_to(&mut self, sum: Option<Num>, part: Num) -> Num {
        sum.map_or(part, |sum| self.binary(Binary::Add, sum, part))
    }
}
