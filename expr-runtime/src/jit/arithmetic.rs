//! The primitives as instructions, where those give the same bits, and else as calls.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, InstBuilder, InstructionData, MemFlagsData, types};
use expr_core::ir::{Op, Value};
use expr_core::number::{Binary, Unary, ops};

use super::held::Held;
use super::translate::{Translator, WORD};

impl Translator<'_> {
    pub(super) fn float_constant(&mut self, value: f64) -> clif::Value {
        self.constant(value, self.plan.number)
    }

    /// As a vector it is loaded from beside the code, where a scalar would be built in two steps.
    pub(super) fn constant(&mut self, value: f64, kind: clif::Type) -> clif::Value {
        let bits =
            if kind == types::F64 { value.to_bits() } else { (value as f32).to_bits().into() };
        self.constant_bits(bits, kind)
    }

    fn constant_bits(&mut self, bits: u64, kind: clif::Type) -> clif::Value {
        let bytes =
            self.builder.func.dfg.constants.insert(u128::from(bits).to_le_bytes()[..].into());
        let vector = self
            .builder
            .ins()
            .vconst(if kind == types::F64 { types::F64X2 } else { types::F32X4 }, bytes);
        self.builder.ins().extractlane(vector, 0)
    }

    pub(super) fn float(&mut self, value: Value) -> clif::Value {
        self.float_of(self.values[value.index()])
    }

    pub(super) fn float_of(&mut self, held: Held) -> clif::Value {
        let (number, fixed) =
            (self.plan.number, MemFlagsData::trusted().with_readonly().with_can_move());
        match held {
            Held::Float(float) => float,
            Held::Constant(index) => {
                self.constant_bits(self.plan.constant_bits[index as usize], number)
            }
            Held::Parked(slot) => self.builder.ins().stack_load(WORD, number, slot, 0),
            Held::Shared(offset) => {
                self.builder.ins().load(number, MemFlagsData::trusted(), self.shared, offset)
            }
            Held::Gathered(slot, lane) => {
                let wide =
                    self.builder.ins().stack_load(WORD, types::F64, slot, 8 * i32::from(lane));
                if number == types::F64 { wide } else { self.builder.ins().fdemote(number, wide) }
            }
            Held::Nothing => self.float_constant(0.0),
            Held::Input(input) => {
                self.builder.ins().load(number, fixed, self.inputs, (input * number.bytes()) as i32)
            }
            Held::Integer(integer) => self.builder.ins().fcvt_from_sint(number, integer),
            Held::Truth(truth) => {
                let wide = self.builder.ins().uextend(types::I32, truth);
                self.builder.ins().fcvt_from_sint(number, wide)
            }
        }
    }

    /// A value that is known to be a whole number.
    pub(super) fn integer(&mut self, value: Value) -> clif::Value {
        match self.values[value.index()] {
            Held::Integer(integer) => integer,
            Held::Truth(truth) => self.builder.ins().uextend(WORD, truth),
            Held::Constant(index) => {
                self.builder.ins().iconst(WORD, self.plan.constants[index as usize] as i64)
            }
            _ => unreachable!("{value:?} was found to be an integer"),
        }
    }

    pub(super) fn truth(&mut self, value: Value) -> clif::Value {
        #[cfg(feature = "complex")]
        if self.plan.parts > 1 {
            return self.complex_truth(value);
        }
        self.truth_of(self.values[value.index()])
    }

    /// The opposite of a truth, in the same one instruction if that is a comparison.
    pub(super) fn negated(&mut self, truth: clif::Value) -> clif::Value {
        let dfg = &self.builder.func.dfg;
        match dfg.value_def(truth).inst().map(|definition| dfg.insts[definition]) {
            Some(InstructionData::IntCompare { cond, args: [a, b], .. }) => {
                self.builder.ins().icmp(cond.complement(), a, b)
            }
            Some(InstructionData::FloatCompare { cond, args: [a, b], .. }) => {
                self.builder.ins().fcmp(cond.complement(), a, b)
            }
            _ => self.builder.ins().icmp_imm_u(IntCC::Equal, truth, 0),
        }
    }

    pub(super) fn truth_of(&mut self, held: Held) -> clif::Value {
        match held {
            Held::Truth(truth) => truth,
            Held::Integer(integer) => self.builder.ins().icmp_imm_s(IntCC::NotEqual, integer, 0),
            Held::Constant(index) => self
                .builder
                .ins()
                .iconst(types::I8, i64::from(self.plan.constants[index as usize] != 0.0)),
            _ => {
                let (float, zero) = (self.float_of(held), self.float_constant(0.0));
                self.builder.ins().fcmp(FloatCC::NotEqual, float, zero)
            }
        }
    }

    pub(super) fn arithmetic(&mut self, value: Value, op: Op) -> Held {
        let is_integer = |value: Value| self.integers.has_value(value);
        let held = |value: Value| self.values[value.index()];
        let is_logic = |op: Binary, a: Value| {
            op.is_boolean() && (comparison(op).is_none() || matches!(held(a), Held::Truth(_)))
        };
        match op {
            Op::Binary(op, a, b)
                if is_integer(a) && is_integer(b) && is_integer(value) && !is_logic(op, a) =>
            {
                self.on_integers(op, a, b)
            }
            Op::Unary(Unary::Neg, a) if is_integer(value) => {
                let a = self.integer(a);
                Held::Integer(self.builder.ins().ineg(a))
            }
            Op::Unary(_, a) if is_integer(value) => {
                let (a, places) =
                    self.facts.halvings(a).expect("no other rounding is found to be an integer");
                let a = self.integer(a);
                Held::Integer(self.builder.ins().ushr_imm_u(a, i64::from(places)))
            }
            Op::Unary(op, a) => self.unary(op, held(a)),
            Op::Binary(op, a, b) => self.binary(op, held(a), held(b)),
            Op::Power(a, exponent) => self.power(held(a), exponent),
            Op::Select(condition, a, b) => self.select(held(condition), held(a), held(b)),
            _ => Held::Nothing,
        }
    }

    fn on_integers(&mut self, op: Binary, a: Value, b: Value) -> Held {
        let (a, b) = (self.integer(a), self.integer(b));
        let ins = self.builder.ins();
        Held::Integer(match (op, comparison(op)) {
            (_, Some((condition, _))) => return Held::Truth(ins.icmp(condition, a, b)),
            (Binary::Add, _) => ins.iadd(a, b),
            (Binary::Sub, _) => ins.isub(a, b),
            (Binary::Mul, _) => ins.imul(a, b),
            (Binary::Min, _) => ins.smin(a, b),
            (Binary::Max, _) => ins.smax(a, b),
            _ => ins.urem(a, b),
        })
    }

    pub(super) fn unary(&mut self, op: Unary, a: Held) -> Held {
        let a = self.float_of(a);
        Held::Float(match op {
            Unary::Neg | Unary::Abs if self.builder.func.dfg.value_type(a) == self.plan.number => {
                let sign = 1 << (self.plan.number.bits() - 1);
                let mask = self.constant_bits(
                    if op == Unary::Neg { sign } else { sign - 1 },
                    self.plan.number,
                );
                if op == Unary::Neg {
                    self.builder.ins().bxor(a, mask)
                } else {
                    self.builder.ins().band(a, mask)
                }
            }
            Unary::Neg => self.builder.ins().fneg(a),
            Unary::Abs => self.builder.ins().fabs(a),
            Unary::Sqrt => self.builder.ins().sqrt(a),
            Unary::Floor if self.rounds => self.builder.ins().floor(a),
            Unary::Ceil if self.rounds => self.builder.ins().ceil(a),
            Unary::Trunc if self.rounds => self.builder.ins().trunc(a),
            Unary::Round if self.rounds => {
                // Just under a half, so that the sum is not itself rounded up.
                let nudge = self.float_constant(if self.plan.number == types::F64 {
                    0.5f64.next_down()
                } else {
                    0.5f32.next_down().into()
                });
                let nudge = self.builder.ins().fcopysign(nudge, a);
                let nudged = self.builder.ins().fadd(a, nudge);
                self.builder.ins().trunc(nudged)
            }
            _ => self.call_rust((self.plan.unary)(op), &[a], Some(self.plan.number))[0],
        })
    }

    pub(super) fn binary(&mut self, op: Binary, a: Held, b: Held) -> Held {
        let is_zero = |held: Held| matches!(held, Held::Constant(index) if self.plan.constants[index as usize] == 0.0);
        match (op, a) {
            (Binary::Ne, Held::Truth(_)) if is_zero(b) => return a,
            (Binary::Eq, Held::Truth(truth)) if is_zero(b) => {
                return Held::Truth(self.negated(truth));
            }
            (Binary::And | Binary::Or | Binary::Xor, _) => {
                let (a, b) = (self.truth_of(a), self.truth_of(b));
                let ins = self.builder.ins();
                return Held::Truth(match op {
                    Binary::And => ins.band(a, b),
                    Binary::Or => ins.bor(a, b),
                    _ => ins.bxor(a, b),
                });
            }
            _ => {}
        }
        let (a, b) = (self.float_of(a), self.float_of(b));
        Held::Float(match (op, comparison(op)) {
            (_, Some((_, condition))) => {
                return Held::Truth(self.builder.ins().fcmp(condition, a, b));
            }
            (Binary::Add, _) => self.builder.ins().fadd(a, b),
            (Binary::Sub, _) => self.builder.ins().fsub(a, b),
            (Binary::Mul, _) => self.builder.ins().fmul(a, b),
            (Binary::Div, _) => self.builder.ins().fdiv(a, b),
            (Binary::ChainMul | Binary::ChainDiv, _) => self.chained(op == Binary::ChainDiv, a, b),
            (Binary::Min | Binary::Max, _) => {
                let (lower, upper) = if op == Binary::Min { (b, a) } else { (a, b) };
                let (b_wins, b_is_nan) = (
                    self.builder.ins().fcmp(FloatCC::LessThan, lower, upper),
                    self.builder.ins().fcmp(FloatCC::Unordered, b, b),
                );
                let winner = self.builder.ins().select(b_wins, b, a);
                self.builder.ins().select(b_is_nan, b, winner)
            }
            _ => self.call_rust((self.plan.binary)(op), &[a, b], Some(self.plan.number))[0],
        })
    }

    /// A product or a quotient in a derivative. It takes masks, which only vectors have, because a
    /// branch for each would make a long gradient slow to compile.
    fn chained(&mut self, divides: bool, a: clif::Value, b: clif::Value) -> clif::Value {
        let vector = self.vector_type();
        let zero = self.float_constant(0.0);
        let [a, b, zero] = [a, b, zero].map(|scalar| self.builder.ins().splat(vector, scalar));
        let first = self.builder.ins().fcmp(FloatCC::NotEqual, a, zero);
        let (plain, has_no_zero) = if divides {
            (self.builder.ins().fdiv(a, b), first)
        } else {
            let second = self.builder.ins().fcmp(FloatCC::NotEqual, b, zero);
            (self.builder.ins().fmul(a, b), self.builder.ins().band(first, second))
        };
        let is_number = self.builder.ins().fcmp(FloatCC::Ordered, plain, plain);
        let stays = self.builder.ins().bor(has_no_zero, is_number);
        let stays = self.builder.ins().bitcast(vector, MemFlagsData::new(), stays);
        let masked = self.builder.ins().band(plain, stays);
        self.builder.ins().extractlane(masked, 0)
    }

    pub(super) fn power(&mut self, base: Held, exponent: i8) -> Held {
        let base = self.float_of(base);
        let product = ops::repeated_product(base, exponent.unsigned_abs().into(), |a, b| {
            self.builder.ins().fmul(a, b)
        })
        .unwrap_or(base);
        if exponent > 0 {
            return Held::Float(product);
        }
        let one = self.float_constant(1.0);
        Held::Float(self.builder.ins().fdiv(one, product))
    }

    pub(super) fn select(&mut self, condition: Held, then: Held, otherwise: Held) -> Held {
        let (condition, then, otherwise) =
            (self.truth_of(condition), self.float_of(then), self.float_of(otherwise));
        Held::Float(self.builder.ins().select(condition, then, otherwise))
    }
}

fn comparison(op: Binary) -> Option<(IntCC, FloatCC)> {
    Some(match op {
        Binary::Lt => (IntCC::SignedLessThan, FloatCC::LessThan),
        Binary::Le => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Binary::Eq => (IntCC::Equal, FloatCC::Equal),
        Binary::Ne => (IntCC::NotEqual, FloatCC::NotEqual),
        _ => return None,
    })
}
