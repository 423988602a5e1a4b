//! The function that the optimiser writes, and what is known at its end.

use alloc::vec;
use alloc::vec::Vec;

use crate::collections::{CollectVec, Map};
use crate::ir::{Argument, Call, Callee, Failure, Function, Literal, Local, Op, Place, Value};
use crate::passes::Numbers;
use crate::report::Span;

/// The size of each vector of the host that is taken for granted.
pub type Sizes = Map<u32, u32>;

/// A number in the output. A constant is emitted only where an instruction needs it.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Constant(Op),
    Value(Value),
}

/// Something that need not be computed twice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Variable(Place),
    /// The element at a constant index.
    At(Place, u32),
    Element(Place, Value),
    Length(Place),
    Constant(u8, u64),
    Unary(u16, Value),
    Binary(u16, Value, Value),
    Power(Value, i8),
    Select(Value, Value, Value),
    /// A check that was passed.
    Checked(Value),
    /// A pure function of the host, and a hash of its arguments.
    Call(u32, u64),
}

#[derive(Clone, Copy)]
struct Fact {
    operand: Operand,
    /// It holds while this region is open.
    region: u32,
    learnt: u32,
}

/// When a vector was last written.
#[derive(Clone, Copy, Default)]
struct Written {
    anywhere: u32,
    at_unknown_index: u32,
}

/// A point to go back to.
#[derive(Clone, Copy)]
pub(super) struct Bookmark {
    code: usize,
    calls: usize,
    regions: usize,
    constructs: usize,
}

pub(super) struct Output<'a> {
    pub(super) function: Function,
    pub(super) numbers: &'a mut dyn Numbers,
    /// How many conditions, or parts of them, were constant.
    pub(super) decisions: u32,
    facts: Map<Key, Fact>,
    /// A region is a stretch of code that runs before everything after it in its branch or loop.
    is_open: Vec<bool>,
    regions: Vec<u32>,
    /// For each open conditional and loop, how many regions are open around it.
    constructs: Vec<usize>,
    /// It ticks at each change that outdates more than one fact.
    clock: u32,
    inputs_written: u32,
    vectors_written: Map<Place, Written>,
    assumed: Sizes,
    /// The local vectors whose size is fixed as soon as it is known.
    can_be_fixed: Vec<bool>,
}

impl<'a> Output<'a> {
    /// An empty function with the locals of `model`.
    pub(super) fn new(model: &Function, numbers: &'a mut dyn Numbers) -> Self {
        let function = Function {
            code: Vec::with_capacity(model.code.len()),
            parameters: model.parameters,
            scalars: model.scalars.clone(),
            vectors: model.vectors.clone(),
            strings: model.strings.clone(),
            literals: model.literals.clone(),
            ..Function::default()
        };
        Self {
            function,
            numbers,
            decisions: 0,
            facts: Map::new(),
            is_open: vec![true],
            regions: vec![0],
            constructs: Vec::new(),
            clock: 0,
            inputs_written: 0,
            vectors_written: Map::new(),
            assumed: Sizes::new(),
            can_be_fixed: Vec::new(),
        }
    }

    /// For when the host's vectors have these sizes, from which those of `model` may follow.
    pub(super) fn assuming(self, assumed: Sizes, model: &Function) -> Self {
        Self { assumed, can_be_fixed: sized_once(model), ..self }
    }

    pub(super) fn known_len(&self, vector: Place) -> Option<u32> {
        match vector {
            Place::Input(input) => self.assumed.get(&input).copied(),
            Place::Local(_) => self.function.fixed_len(vector),
        }
    }

    /// Gives a local vector this size for good, if it has no other. Says whether it has it now.
    pub(super) fn fix_len(&mut self, vector: Place, len: u32) -> bool {
        if let Place::Local(local) = vector
            && self.can_be_fixed.get(local as usize) == Some(&true)
        {
            self.function.vectors[local as usize].len.get_or_insert(len);
        }
        self.function.fixed_len(vector) == Some(len)
    }

    pub(super) fn emit(&mut self, op: Op) -> Value {
        self.function.code.push(op.into());
        Value(self.function.code.len() as u32 - 1)
    }

    /// Emits a marker of a conditional or a loop.
    pub(super) fn mark(&mut self, marker: Op) {
        self.emit(marker);
        if matches!(marker, Op::Else | Op::Next | Op::EndIf | Op::EndLoop) {
            let around = self.constructs.pop().unwrap_or(1);
            self.close_regions(around);
        }
        if matches!(marker, Op::If(_) | Op::Loop(..) | Op::Else | Op::Next) {
            self.constructs.push(self.regions.len());
            self.open_region();
        }
    }

    /// Whether what is emitted next runs in every evaluation that gets that far.
    pub(super) fn is_unconditional(&self) -> bool {
        self.constructs.is_empty()
    }

    fn open_region(&mut self) {
        self.regions.push(self.is_open.len() as u32);
        self.is_open.push(true);
    }

    fn close_regions(&mut self, kept: usize) {
        self.regions.drain(kept..).for_each(|region| self.is_open[region as usize] = false);
    }

    pub(super) fn bookmark(&mut self) -> Bookmark {
        let bookmark = Bookmark {
            code: self.function.code.len(),
            calls: self.function.calls.len(),
            regions: self.regions.len(),
            constructs: self.constructs.len(),
        };
        self.open_region();
        bookmark
    }

    /// Takes back what was emitted since, and forgets what was learnt.
    pub(super) fn go_back(&mut self, bookmark: Bookmark) {
        self.function.code.truncate(bookmark.code);
        self.function.calls.truncate(bookmark.calls);
        self.constructs.truncate(bookmark.constructs);
        self.close_regions(bookmark.regions);
    }

    fn learn(&mut self, key: Key, operand: Operand) -> Operand {
        let region = self.regions[self.regions.len() - 1];
        self.facts.insert(key, Fact { operand, region, learnt: self.clock });
        operand
    }

    fn recall(&self, key: Key) -> Option<Operand> {
        let fact = self.facts.get(&key).filter(|fact| self.is_open[fact.region as usize])?;
        let written = |vector: Place| {
            let by_call = if let Place::Input(_) = vector { self.inputs_written } else { 0 };
            (self.vectors_written.get(&vector).copied().unwrap_or_default(), by_call)
        };
        let outdated = match key {
            Key::Variable(Place::Input(_)) => self.inputs_written,
            Key::At(vector, _) | Key::Length(vector @ Place::Local(_)) => {
                let (written, by_call) = written(vector);
                written.at_unknown_index.max(by_call)
            }
            Key::Element(vector, _) => {
                let (written, by_call) = written(vector);
                written.anywhere.max(by_call)
            }
            _ => 0,
        };
        (fact.learnt >= outdated).then_some(fact.operand)
    }

    fn merge(&mut self, key: Key, op: Op) -> Operand {
        self.recall(key).unwrap_or_else(|| {
            let value = self.emit(op);
            self.learn(key, Operand::Value(value))
        })
    }

    pub(super) fn forget_variable(&mut self, place: Place) {
        self.facts.remove(&Key::Variable(place));
    }

    pub(super) fn forget_vector(&mut self, vector: Place) {
        self.clock += 1;
        let now = Written { anywhere: self.clock, at_unknown_index: self.clock };
        self.vectors_written.insert(vector, now);
    }

    /// Forgets what `call` may change.
    pub(super) fn forget_changed_by(&mut self, call: &Call) {
        if let Callee::Function(_) = call.callee {
            self.clock += 1;
            self.inputs_written = self.clock;
        }
        call.for_each_reference(|argument| {
            if let Argument::VectorMut(vector) = argument {
                self.forget_vector(vector);
            }
        });
    }

    pub(super) fn exact(&mut self, value: f64) -> Operand {
        Operand::Constant(self.numbers.exact(value))
    }

    /// The number that an operand is, if it is known.
    pub(super) fn known(&self, operand: Operand) -> Option<f64> {
        match operand {
            Operand::Constant(constant) => self.numbers.value(constant),
            Operand::Value(_) => None,
        }
    }

    /// The truth of a condition, if it is known.
    pub(super) fn decide(&mut self, condition: Operand) -> Option<bool> {
        let truth = self.known(condition)? != 0.0;
        self.decisions += 1;
        Some(truth)
    }

    /// An instruction with the operand's value.
    pub(super) fn value(&mut self, mut operand: Operand) -> Value {
        loop {
            match operand {
                Operand::Value(value) => return value,
                Operand::Constant(constant) => operand = self.merge(key_of(constant), constant),
            }
        }
    }

    /// The value of arithmetic on values of the output, from an earlier instruction if one has it.
    pub(super) fn computed(&mut self, op: Op) -> Operand {
        self.merge(key_of(op), op)
    }

    /// A nameless scalar that starts as 0.
    pub(super) fn new_scalar(&mut self) -> Place {
        let (place, zero) = (Place::Local(self.function.scalars.len() as u32), self.exact(0.0));
        self.function.scalars.push(Local::default());
        self.store(place, zero);
        place
    }

    pub(super) fn load(&mut self, place: Place) -> Operand {
        self.merge(Key::Variable(place), Op::Load(place))
    }

    pub(super) fn store(&mut self, place: Place, operand: Operand) {
        let value = self.value(operand);
        self.emit(Op::Store(place, value));
        self.learn(Key::Variable(place), operand);
    }

    pub(super) fn length(&mut self, vector: Place) -> Operand {
        match self.known_len(vector) {
            Some(len) => self.exact(len.into()),
            None => self.merge(Key::Length(vector), Op::Length(vector)),
        }
    }

    fn element_key(&mut self, vector: Place, index: Operand) -> Key {
        match self.known(index).and_then(position) {
            Some(position) => Key::At(vector, position),
            None => Key::Element(vector, self.value(index)),
        }
    }

    pub(super) fn element(&mut self, vector: Place, index: Operand, span: Span) -> Operand {
        let (key, index) = (self.element_key(vector, index), self.value(index));
        self.merge(key, Op::Element(vector, index, span))
    }

    pub(super) fn set_element(&mut self, vector: Place, index: Operand, to: Operand, span: Span) {
        let key = self.element_key(vector, index);
        let op = Op::SetElement(vector, self.value(index), self.value(to), span);
        self.emit(op);
        if let Key::At(..) = key {
            self.clock += 1;
            self.vectors_written.get_or_default(vector).anywhere = self.clock;
        } else {
            self.forget_vector(vector);
        }
        self.learn(key, to);
    }

    pub(super) fn check(&mut self, failed: Operand, failure: Failure, span: Span) {
        if self.known(failed) != Some(0.0) {
            let failed = self.value(failed);
            self.merge(Key::Checked(failed), Op::Check(failed, failure, span));
        }
    }

    /// Makes `call`, with `scalars` in the place of its scalar arguments.
    pub(super) fn call(&mut self, mut call: Call, scalars: &[Operand]) -> Operand {
        let pure_host = match call.callee {
            Callee::Host { index, pure: true, string_result: None } => Some(index),
            _ => None,
        };
        let pure_host = pure_host.filter(|_| scalars.len() == call.arguments.len());
        if let Some(result) = pure_host.and_then(|host| self.folded_call(host, scalars)) {
            return result;
        }
        let (mut scalars, mut hash) = (scalars.iter(), 0_u64);
        call.map_scalars(|old| {
            let value = scalars.next().map_or(old, |operand| self.value(*operand));
            hash = hash.wrapping_mul(0x9E37_79B9).wrapping_add(value.0.into());
            value
        });
        let key = pure_host.map(|host| Key::Call(host, hash));
        if let Some(Operand::Value(earlier)) = key.and_then(|key| self.recall(key))
            && let Op::Call(index) = self.function.op(earlier)
            && self.function.calls[index as usize].arguments == call.arguments
        {
            return Operand::Value(earlier);
        }
        self.forget_changed_by(&call);
        self.function.calls.push(call);
        let result = Operand::Value(self.emit(Op::Call(self.function.calls.len() as u32 - 1)));
        key.map_or(result, |key| self.learn(key, result))
    }

    fn folded_call(&mut self, host: u32, scalars: &[Operand]) -> Option<Operand> {
        let constant = |operand: &Operand| match operand {
            Operand::Constant(constant) => Some(*constant),
            Operand::Value(_) => None,
        };
        let arguments: Vec<Op> = scalars.iter().map(constant).collect::<Option<_>>()?;
        self.numbers.call(host, &arguments).map(Operand::Constant)
    }
}

/// The element that an index names, in a vector that is long enough.
pub(super) fn position(index: f64) -> Option<u32> {
    (index > -1.0 && index < f64::from(u32::MAX)).then_some(index as u32)
}

/// The key of a constant, or of arithmetic.
fn key_of(op: Op) -> Key {
    match op {
        Op::Unary(op, a) => Key::Unary(op as u16, a),
        Op::Binary(op, a, b) => Key::Binary(op as u16, a, b),
        Op::Power(a, exponent) => Key::Power(a, exponent),
        Op::Select(a, b, c) => Key::Select(a, b, c),
        Op::Constant(index) => Key::Constant(0, index.into()),
        Op::Literal(Literal::Exact(value)) => Key::Constant(1, value.to_bits()),
        Op::Literal(Literal::Decimal(_, digits)) => Key::Constant(2, digits.start.into()),
        Op::Literal(Literal::Host(_, index)) => Key::Constant(3, index.into()),
        Op::Literal(named) => Key::Constant(4, named.approximate().to_bits()),
        _ => unreachable!("{op:?} depends on more than its operands"),
    }
}

/// For each local vector, whether only one call gives it a size.
fn sized_once(function: &Function) -> Vec<bool> {
    let mut sites = vec![0_u32; function.vectors.len()];
    for call in function.live_calls() {
        if let (&Callee::Map { target: Place::Local(vector), resize: true, .. }, _)
        | (Callee::Resize, &[Argument::VectorMut(Place::Local(vector)), _]) =
            (&call.callee, &call.arguments[..])
        {
            sites[vector as usize] += 1;
        }
    }
    sites.into_iter().map(|sites| sites == 1).collect_vec()
}
