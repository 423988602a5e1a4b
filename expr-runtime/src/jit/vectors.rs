//! Elements of vectors, with their bounds checks, and the kernels that are simple enough to inline.

use alloc::vec::Vec;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, Block, BlockArg, InstBuilder, MemFlagsData, types};
use expr_core::collections::Map;
use expr_core::eval::vector::{PARTIALS, Reduction};
use expr_core::ir::{Call, Callee, Kernel, Lane, Place, Value};
use expr_core::number::{Binary, Unary};

use super::held::Held;
use super::inlining::{Inlining, inlining};
use super::translate::{Translator, WORD};

/// A loop over a longer vector is charged for so many elements at a time, so that it can be interrupted.
const STRIP: usize = 1 << 16;

impl Translator<'_> {
    pub(super) fn length(&mut self, value: Value, vector: Place) -> Held {
        let len = Held::Integer(self.len_of(vector));
        if self.integers.has_value(value) { len } else { Held::Float(self.float_of(len)) }
    }

    fn offset(&mut self, start: clif::Value, position: clif::Value) -> clif::Value {
        let bytes =
            self.builder.ins().ishl_imm_u(position, i64::from(self.plan.element_bytes().ilog2()));
        self.builder.ins().iadd(start, bytes)
    }

    /// The address of an element, after failing `site` unless it is in the vector.
    pub(super) fn address(&mut self, site: Value, vector: Place, index: Value) -> clif::Value {
        let constant = match self.values[index.index()] {
            Held::Constant(constant) => {
                Some(self.plan.constants[constant as usize]).filter(|constant| *constant >= 0.0)
            }
            _ => None,
        };
        let position = match self.values[index.index()] {
            Held::Integer(position) => position,
            _ if constant.is_some() => self.integer(index),
            _ => self.position_of(index),
        };
        if constant
            .zip(self.facts.function.fixed_len(vector))
            .is_none_or(|(constant, len)| constant >= f64::from(len))
        {
            let len = self.len_of(vector);
            let is_outside =
                self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, position, len);
            self.if_rarely(is_outside, |translator, _| {
                let (index, len) = (translator.float(index), translator.len_of(vector));
                let index = translator.widened(index);
                translator.fail(site, Some((index, len)));
            });
        }
        let start = self.start_of(vector);
        self.offset(start, position)
    }

    /// A number truncated, or if that is negative, NaN or huge, a position that no vector has.
    ///
    /// Adding 2^52 leaves a smaller whole number in the low bits, and unlike a conversion takes no
    /// branch. Any other sum has another exponent or sign, and so differs in the high bits.
    fn position_of(&mut self, index: Value) -> clif::Value {
        const SHIFT: f64 = (1u64 << 52) as f64;
        let whole = self.unary(Unary::Trunc, self.values[index.index()]);
        let whole = self.float_of(whole);
        let (whole, shift) = (self.widened(whole), self.constant(SHIFT, types::F64));
        let shifted = self.builder.ins().fadd(whole, shift);
        let bits = self.builder.ins().bitcast(WORD, MemFlagsData::new(), shifted);
        self.builder.ins().iadd_imm_s(bits, -(SHIFT.to_bits() as i64))
    }

    fn widened(&mut self, number: clif::Value) -> clif::Value {
        if self.plan.number == types::F32 {
            self.builder.ins().fpromote(types::F64, number)
        } else {
            number
        }
    }

    pub(super) fn element(&mut self, site: Value, vector: Place, index: Value) -> Held {
        let address = self.address(site, vector, index);
        Held::Float(self.builder.ins().load(self.plan.number, MemFlagsData::trusted(), address, 0))
    }

    pub(super) fn set_element(&mut self, site: Value, vector: Place, index: Value, element: Value) {
        let (address, element) = (self.address(site, vector, index), self.float(element));
        self.builder.ins().store(MemFlagsData::trusted(), element, address, 0);
    }

    /// Emits a call's kernel in line if it is simple enough, and gives the result.
    pub(super) fn inline_kernel(&mut self, site: Value, call: &Call) -> Option<Held> {
        let (kernel, inlining) = inlining(self.facts.function, call, self.plan.parts)?;
        let target = if let Callee::Map { target, .. } = call.callee { Some(target) } else { None };
        let mut starts = Map::new();
        let mut shortest = None;
        for vector in kernel.extent.iter().copied().chain(target) {
            let (start, len) = (self.start_of(vector), self.len_of(vector));
            starts.insert(vector, start);
            shortest =
                Some(shortest.map_or(len, |shortest| self.builder.ins().umin(shortest, len)));
        }
        let len = if let Inlining::Unrolled(len) = inlining {
            self.word(len as usize)
        } else {
            shortest?
        };
        let is_short = |vector: &Place| {
            self.facts.function.fixed_len(*vector).is_some_and(|len| len as usize <= STRIP)
        };
        let in_strips = self.plan.is_metered && !kernel.extent.iter().any(is_short);
        if !in_strips {
            self.charge_elements(kernel, len, site);
        }
        let scalars = call.scalars().map(|scalar| self.float(scalar)).collect();
        let reduction = if let Callee::Reduce(reduction, _) = call.callee {
            reduction
        } else {
            Reduction::First
        };
        let body = Body {
            kernel,
            reduction,
            target: target.map(|target| starts[&target]),
            starts,
            scalars,
        };
        let Inlining::Unrolled(len) = inlining else {
            return Some(self.kernel_loop(&body, len, in_strips.then_some(site)));
        };

        let mut all =
            (reduction != Reduction::First).then(|| self.float_constant(reduction.identity()));
        for position in 0..len {
            let position = self.word(position as usize);
            let element = self.lanes(&body, position, 0, self.plan.number);
            // With no more elements than partial results, the fixed order is left to right.
            all = Some(all.map_or(element, |all| self.combine(reduction, all, element)));
        }
        all.map(Held::Float)
    }

    fn charge_elements(&mut self, kernel: &Kernel, count: clif::Value, site: Value) {
        let steps = self.builder.ins().imul_imm_u(count, kernel.steps() as i64);
        self.charge(steps, site);
    }

    /// As [`Reduction::combine`], on numbers or on registers of them.
    fn combine(
        &mut self,
        reduction: Reduction,
        all: clif::Value,
        next: clif::Value,
    ) -> clif::Value {
        let kind = self.builder.func.dfg.value_type(all);
        let (op, lower, upper) = match reduction {
            Reduction::Min => (Binary::Min, next, all),
            Reduction::Max => (Binary::Max, all, next),
            Reduction::First => return all,
            Reduction::Sum => return self.builder.ins().fadd(all, next),
            Reduction::Product => return self.builder.ins().fmul(all, next),
        };
        if !kind.is_vector() {
            let winner = self.binary(op, Held::Float(all), Held::Float(next));
            return self.float_of(winner);
        }
        let wins = self.builder.ins().fcmp(FloatCC::LessThan, lower, upper);
        let is_nan = self.builder.ins().fcmp(FloatCC::Unordered, next, next);
        let mask = self.builder.ins().bor(wins, is_nan);
        let flags = MemFlagsData::new().with_endianness(clif::Endianness::Little);
        let mask = self.builder.ins().bitcast(kind, flags, mask);
        self.builder.ins().bitselect(mask, next, all)
    }

    /// Evaluates the kernel for one number or one register of them, at `position + ahead`, and writes
    /// it if there is a target.
    fn lanes(
        &mut self,
        body: &Body<'_>,
        position: clif::Value,
        ahead: usize,
        kind: clif::Type,
    ) -> clif::Value {
        let (flags, ahead) =
            (MemFlagsData::new().with_notrap(), ahead as i32 * self.plan.number.bytes() as i32);
        let mut values: Vec<Held> = Vec::with_capacity(body.kernel.lanes.len());
        for lane in &body.kernel.lanes {
            let of = |operand: u32| values[operand as usize];
            let value = match *lane {
                Lane::Element(vector) => {
                    let address = self.offset(body.starts[&vector], position);
                    Held::Float(self.builder.ins().load(kind, flags, address, ahead))
                }
                Lane::Scalar(number) => Held::Float(body.scalars[number as usize]),
                Lane::Index => Held::Integer(position),
                Lane::Unary(op, a) => self.unary(op, of(a)),
                Lane::Binary(op, a, b) => self.binary(op, of(a), of(b)),
                Lane::Power(a, exponent) => self.power(of(a), exponent),
                Lane::Select(a, b, c) => self.select(of(a), of(b), of(c)),
            };
            values.push(value);
        }
        let element = self.float_of(values[values.len() - 1]);
        if let Some(target) = body.target {
            let address = self.offset(target, position);
            self.builder.ins().store(flags, element, address, ahead);
        }
        element
    }

    /// Takes [`PARTIALS`] elements at a time, and then the rest one by one, and reduces them. With a
    /// site, it charges that for each [`STRIP`] as it goes.
    fn kernel_loop(&mut self, body: &Body<'_>, len: clif::Value, site: Option<Value>) -> Held {
        let number = self.plan.number;
        let width = 16 / number.bytes() as usize;
        let wide = number.by(width as u32).expect("128-bit vectors exist");
        let scalars =
            body.scalars.iter().map(|scalar| self.builder.ins().splat(wide, *scalar)).collect();
        let wide_body = Body { scalars, starts: body.starts.clone(), ..*body };
        let (identity, first) = (self.float_constant(body.reduction.identity()), self.word(0));
        let identities = self.builder.ins().splat(wide, identity);
        let partials =
            alloc::vec![identities; if body.target.is_some() { 0 } else { PARTIALS / width }];
        let whole = self.builder.ins().band_imm_s(len, -(PARTIALS as i64));

        let groups = |translator: &mut Self,
                      first: clif::Value,
                      end: clif::Value,
                      partials: &[_]| {
            translator.count(first, end, PARTIALS, partials, |translator, position, partials| {
                for register in 0..PARTIALS / width {
                    let elements = translator.lanes(&wide_body, position, register * width, wide);
                    if let Some(partial) = partials.get_mut(register) {
                        *partial = translator.combine(body.reduction, *partial, elements);
                    }
                }
            })
        };
        let partials = match site {
            None => groups(self, first, whole, &partials),
            Some(site) => {
                self.count(first, len, STRIP, &partials, |translator, start, partials| {
                    let end = translator.builder.ins().iadd_imm_u(start, STRIP as i64);
                    let end = translator.builder.ins().umin(end, len);
                    let count = translator.builder.ins().isub(end, start);
                    translator.charge_elements(body.kernel, count, site);
                    let end = translator.builder.ins().band_imm_s(end, -(PARTIALS as i64));
                    let after = groups(translator, start, end, partials);
                    partials.copy_from_slice(&after);
                })
            }
        };
        let slot = body.target.is_none().then(|| self.stack_slot(PARTIALS as u32 * number.bytes()));
        let sums = slot.map(|slot| self.builder.ins().stack_addr(WORD, slot, 0));
        let flags = MemFlagsData::new().with_notrap();
        for (register, (partial, sums)) in partials.iter().zip(sums.iter().cycle()).enumerate() {
            self.builder.ins().store(flags, *partial, *sums, register as i32 * 16);
        }
        self.count(whole, len, 1, &[], |translator, position, _| {
            let element = translator.lanes(body, position, 0, number);
            let Some(sums) = sums else { return };
            let within = translator.builder.ins().isub(position, whole);
            let address = translator.offset(sums, within);
            let partial = translator.builder.ins().load(number, flags, address, 0);
            let partial = translator.combine(body.reduction, partial, element);
            translator.builder.ins().store(flags, partial, address, 0);
        });
        let Some(sums) = sums else { return Held::Nothing };
        let partials: Vec<_> = (0..PARTIALS as u32)
            .map(|at| self.builder.ins().load(number, flags, sums, (at * number.bytes()) as i32))
            .collect();
        Held::Float(
            partials[1..]
                .iter()
                .fold(partials[0], |all, partial| self.combine(body.reduction, all, *partial)),
        )
    }

    /// A loop from `first` up to `end`, whose `body` updates the `carried` values. Gives their last state.
    fn count(
        &mut self,
        first: clif::Value,
        end: clif::Value,
        stride: usize,
        carried: &[clif::Value],
        body: impl FnOnce(&mut Self, clif::Value, &mut [clif::Value]),
    ) -> Vec<clif::Value> {
        let [round, exit]: [Block; 2] = core::array::from_fn(|_| self.builder.create_block());
        let mut state = alloc::vec![first];
        state.extend(carried);
        for value in &state {
            let kind = self.builder.func.dfg.value_type(*value);
            self.builder.append_block_param(round, kind);
            self.builder.append_block_param(exit, kind);
        }
        let go_on = |translator: &mut Self, state: &[clif::Value]| {
            let arguments: Vec<BlockArg> = state.iter().copied().map(BlockArg::Value).collect();
            let more = translator.builder.ins().icmp(IntCC::UnsignedLessThan, state[0], end);
            translator.builder.ins().brif(more, round, &arguments, exit, &arguments);
        };
        go_on(self, &state);
        self.builder.switch_to_block(round);
        state = self.builder.block_params(round).to_vec();
        body(self, state[0], &mut state[1..]);
        state[0] = self.builder.ins().iadd_imm_u(state[0], stride as i64);
        go_on(self, &state);
        self.builder.seal_block(round);
        self.enter(exit);
        self.builder.block_params(exit)[1..].to_vec()
    }
}

/// A kernel with its operands at hand.
struct Body<'k> {
    kernel: &'k Kernel,
    reduction: Reduction,
    starts: Map<Place, clif::Value>,
    scalars: Vec<clif::Value>,
    /// The address of the vector that it writes.
    target: Option<clif::Value>,
}
