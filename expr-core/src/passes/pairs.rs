//! Lowering a function of complex scalars to one of their parts, for an engine that knows only reals.
//!
//! The parts of input or local `n` are numbered `2n` and `2n + 1`. Nothing fails in the result. It
//! hands over one more number than the parts of its outputs: 1 if they hold, and 0 if an operand was
//! too unusual for its [formula](formulas), or if the complex function would have failed.

use alloc::vec;
use alloc::vec::Vec;
use core::cell::{Cell, RefCell};

use super::sweep;
use crate::collections::{CollectVec, Map, MapEach};
use crate::ir::{Argument, Call, Callee, Function, Local, Op, Place, Value};
use crate::number::complex::{Pair, Parts, formulas};
use crate::number::{Binary, Math, Precision, Real, Unary, ops};

/// A folded and swept function over `F`, and its table of constants. With `keep_results` its outputs
/// are the results of `function`, and otherwise its number.
///
/// # Errors
/// The first instruction that needs more than scalars.
pub fn lower_to_pairs<F: Real + Copy>(
    function: &Function,
    constant: &dyn Fn(u32) -> Pair<F>,
    keep_results: bool,
) -> Result<(Function, Vec<F>), Value> {
    let out = Output::new(function);
    let zero = out.number(0.0);
    let (mut pairs, mut results) = (vec![[zero; 2]; function.code.len()], None);
    for (at, instruction) in function.live() {
        let of = |value: Value| pairs[value.index()];
        let truth = |value: Value| out.truth(of(value));
        let parts_of = |place: Place| match place {
            Place::Input(number) => [0, 1].map_each(|part| Place::Input(2 * number + part)),
            Place::Local(number) => [0, 1].map_each(|part| Place::Local(2 * number + part)),
        };
        let mut pair = Some([zero; 2]);
        match instruction.op {
            Op::Constant(index) => pair = Some(constant(index).map_each(Part::Known)),
            Op::Load(place) => {
                pair = Some(parts_of(place).map_each(|part| Part::At(out.emit(Op::Load(part)))))
            }
            Op::Unary(op, z) => pair = formulas::unary(out.by(op == op.platform()), op, of(z)),
            Op::Binary(op, z, w) => {
                pair = formulas::binary(out.by(op == op.platform()), op, of(z), of(w))
            }
            Op::Power(z, exponent) => pair = out.power(of(z), exponent),
            Op::Select(condition, then, otherwise) => {
                let (truth, then, otherwise) = (truth(condition), of(then), of(otherwise));
                pair = Some([0, 1].map_each(|part| out.select(truth, then[part], otherwise[part])));
            }
            Op::Store(place, stored) => {
                for (place, part) in parts_of(place).into_iter().zip(of(stored)) {
                    out.emit(Op::Store(place, out.value(part)));
                }
            }
            Op::Check(failed, ..) => drop(out.require(out.binary(Binary::Eq, truth(failed), zero))),
            Op::Call(call) => match &function.calls[call as usize] {
                Call { callee: Callee::Fail, .. } => drop(out.require(zero)),
                Call { callee: Callee::Results, .. } if !keep_results => {}
                call @ Call { callee: Callee::Results, arguments, .. }
                    if call.scalars().count() == arguments.len() =>
                {
                    results = Some(call.scalars().flat_map(of).collect_vec());
                }
                _ => pair = None,
            },
            Op::Return(number) => {
                out.hand_over(results.take().unwrap_or_else(|| of(number).into()))
            }
            Op::If(condition) | Op::BreakIf(condition, _) => {
                let truth = out.value(truth(condition));
                out.control(instruction.op.map_operands(|_| truth));
            }
            op @ (Op::Else
            | Op::EndIf
            | Op::Loop(..)
            | Op::Next
            | Op::EndLoop
            | Op::Break
            | Op::Continue) => {
                out.control(op);
            }
            _ => pair = None,
        }
        pairs[at.index()] = pair.ok_or(at)?;
    }
    let (mut lowered, constants) = (out.function.into_inner(), out.constants.into_inner());
    sweep(&mut lowered, true);
    keep_steps(function, &mut lowered);
    Ok((lowered, constants))
}

/// A round of a loop counts against the work limit as it does for complex numbers.
fn keep_steps(complex: &Function, lowered: &mut Function) {
    let is_loop = |op: &Op| matches!(op, Op::Loop(..));
    let loops = complex.code.iter().map(|instruction| instruction.op).filter(is_loop);
    let copies =
        lowered.code.iter_mut().map(|instruction| &mut instruction.op).filter(|op| is_loop(op));
    copies.zip(loops).for_each(|(copy, original)| *copy = original);
}

#[derive(Clone, Copy)]
enum Part<F> {
    Known(F),
    At(Value),
}

struct Output<F> {
    function: RefCell<Function>,
    constants: RefCell<Vec<F>>,
    /// The constants and the arithmetic since a branch or a loop last ended.
    merged: RefCell<Map<(u64, [u32; 3]), Value>>,
    /// That of the complex operation being lowered.
    math: Cell<Math>,
    /// Whether the requirements since the last marker or jump are met.
    is_usual: Cell<Part<F>>,
    /// The same, for those before it.
    was_usual: Place,
}

impl<F: Real + Copy> Output<F> {
    fn new(complex: &Function) -> Self {
        let mut scalars: Vec<Local> =
            complex.scalars.iter().flat_map(|local| [*local; 2]).collect_vec();
        // With a name, it keeps its value from one round of a loop to the next.
        scalars.push(Local { name: Some(Default::default()), ..Local::default() });
        let out = Self {
            was_usual: Place::Local(scalars.len() as u32 - 1),
            function: Function { scalars, ..Function::default() }.into(),
            constants: Vec::new().into(),
            merged: Map::new().into(),
            math: Math::Platform.into(),
            is_usual: Part::Known(F::from_f64(1.0)).into(),
        };
        out.emit(Op::Store(out.was_usual, out.value(out.number(1.0))));
        out
    }

    fn by(&self, is_platform: bool) -> &Self {
        self.math.set(if is_platform { Math::Platform } else { Math::Portable });
        self
    }

    fn emit(&self, op: Op) -> Value {
        let code = &mut self.function.borrow_mut().code;
        code.push(op.into());
        Value(code.len() as u32 - 1)
    }

    fn merge(&self, key: (u64, [u32; 3]), op: impl FnOnce() -> Op) -> Value {
        *self.merged.borrow_mut().get_or_insert_with(key, || self.emit(op()))
    }

    fn value(&self, part: Part<F>) -> Value {
        match part {
            Part::At(value) => value,
            Part::Known(number) => self.merge((number.to_f64().to_bits(), [0; 3]), || {
                self.constants.borrow_mut().push(number);
                Op::Constant(self.constants.borrow().len() as u32 - 1)
            }),
        }
    }

    /// A number that is other than zero if `z` is.
    fn truth(&self, [x, y]: Pair<Part<F>>) -> Part<F> {
        if known(y) == Some(0.0) { x } else { self.binary(Binary::Or, x, y) }
    }

    fn is_boolean(&self, part: Part<F>) -> bool {
        matches!(part, Part::At(value) if matches!(self.function.borrow().op(value), Op::Binary(op, ..) if op.is_boolean()))
    }

    fn power(&self, z: Pair<Part<F>>, exponent: i8) -> Option<Pair<Part<F>>> {
        let product = formulas::product(self, z, exponent.unsigned_abs().into());
        let one = [1.0, 0.0].map_each(|part| self.number(part));
        if exponent < 0 { formulas::binary(self, Binary::Div, one, product) } else { Some(product) }
    }

    /// Whether every requirement so far is met.
    fn all_usual(&self) -> Value {
        let earlier = Part::At(self.emit(Op::Load(self.was_usual)));
        match self.is_usual.replace(self.number(1.0)) {
            latest if known(latest) == Some(1.0) => self.value(earlier),
            latest => self.value(self.binary(Binary::And, earlier, latest)),
        }
    }

    fn control(&self, op: Op) {
        if known(self.is_usual.get()) != Some(1.0) {
            self.emit(Op::Store(self.was_usual, self.all_usual()));
        }
        self.emit(op);
        match op {
            // On wrong numbers it might never end.
            Op::Loop(..) => drop(self.emit(Op::BreakIf(self.all_usual(), false))),
            Op::Else | Op::EndIf | Op::Next | Op::EndLoop => self.merged.borrow_mut().clear(),
            _ => {}
        }
    }

    fn hand_over(&self, parts: Vec<Part<F>>) {
        let values = parts.into_iter().map(|part| self.value(part)).chain([self.all_usual()]);
        let call = Call {
            callee: Callee::Results,
            arguments: values.map(Argument::Scalar).collect_vec(),
            span: Default::default(),
        };
        let index = self.function.borrow().calls.len() as u32;
        self.function.borrow_mut().calls.push(call);
        let nothing = self.value(self.number(f64::NAN));
        self.emit(Op::Call(index));
        self.emit(Op::Return(nothing));
    }
}

fn known<F: Real>(part: Part<F>) -> Option<f64> {
    if let Part::Known(number) = part { Some(number.to_f64()) } else { None }
}

impl<F: Real + Copy> Parts for Output<F> {
    type Value = Part<F>;

    fn is_single(&self) -> bool {
        F::PRECISION == Precision::Single
    }

    fn number(&self, value: f64) -> Part<F> {
        Part::Known(F::from_f64(value))
    }

    fn unary(&self, op: Unary, a: Part<F>) -> Part<F> {
        let op = op.with_math(self.math.get());
        match a {
            Part::Known(a) => Part::Known(op.function()(a)),
            Part::At(a) => Part::At(self.merge((op as u64, [1, a.0, 0]), || Op::Unary(op, a))),
        }
    }

    fn binary(&self, op: Binary, a: Part<F>, b: Part<F>) -> Part<F> {
        let op = op.with_math(self.math.get());
        let is = |part: Part<F>, value: f64| {
            known(part).is_some_and(|it| it.to_bits() == value.to_bits())
        };
        match (op, a, b) {
            (_, Part::Known(a), Part::Known(b)) => Part::Known(op.function()(a, b)),
            (Binary::Add, ..) if is(b, -0.0) => a,
            (Binary::Sub, ..) if is(b, 0.0) => a,
            (Binary::Mul, ..) if is(b, 1.0) => a,
            (Binary::Mul, ..) if is(a, 1.0) => b,
            (Binary::And, ..) if is(a, 1.0) && self.is_boolean(b) => b,
            (Binary::And, ..) if is(b, 1.0) && self.is_boolean(a) => a,
            (Binary::Or, ..) if is(b, 0.0) && self.is_boolean(a) => a,
            _ => {
                let (a, b) = (self.value(a), self.value(b));
                let commutes = matches!(op, Binary::Add | Binary::Mul);
                let [first, second] = if commutes { [a.min(b), a.max(b)] } else { [a, b] };
                Part::At(self.merge((op as u64, [2, first.0, second.0]), || Op::Binary(op, a, b)))
            }
        }
    }

    fn select(&self, truth: Part<F>, then: Part<F>, otherwise: Part<F>) -> Part<F> {
        match (truth, known(then), known(otherwise)) {
            (Part::Known(truth), ..) => {
                if ops::is_true(&truth) {
                    then
                } else {
                    otherwise
                }
            }
            (_, Some(a), Some(b)) if a.to_bits() == b.to_bits() => then,
            (Part::At(truth), ..) => {
                let (a, b) = (self.value(then), self.value(otherwise));
                Part::At(self.merge((truth.0.into(), [3, a.0, b.0]), || Op::Select(truth, a, b)))
            }
        }
    }

    /// The reciprocal shows the sign of a zero.
    fn signed(&self, size: Part<F>, sign: Part<F>) -> Part<F> {
        let reciprocal = self.binary(Binary::Div, self.number(1.0), sign);
        let is_negative =
            self.binary(Binary::Lt, self.binary(Binary::Add, sign, reciprocal), self.number(0.0));
        self.select(is_negative, self.unary(Unary::Neg, size), size)
    }

    fn choose<const N: usize>(
        &self,
        truth: Part<F>,
        then: impl FnOnce() -> Option<[Part<F>; N]>,
        otherwise: impl FnOnce() -> Option<[Part<F>; N]>,
    ) -> Option<[Part<F>; N]> {
        let earlier = self.is_usual.replace(self.number(1.0));
        let (then, then_is_usual) = (then()?, self.is_usual.replace(self.number(1.0)));
        let (otherwise, otherwise_is_usual) = (otherwise()?, self.is_usual.replace(earlier));
        self.require(self.select(truth, then_is_usual, otherwise_is_usual))?;
        Some(core::array::from_fn(|at| self.select(truth, then[at], otherwise[at])))
    }

    fn require(&self, truth: Part<F>) -> Option<()> {
        let earlier = self.is_usual.get();
        self.is_usual.set(self.binary(Binary::Mul, earlier, truth));
        Some(())
    }

    fn require_from(&self, least: f64, value: Part<F>) -> Option<()> {
        self.require(self.binary(Binary::Le, self.number(least), value))?;
        self.require(self.binary(Binary::Lt, value, self.number(f64::INFINITY)))
    }

    fn nested(&self, op: Unary, z: Pair<Part<F>>) -> Option<Pair<Part<F>>> {
        formulas::unary(self, op, z)
    }
}
