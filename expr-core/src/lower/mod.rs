//! Emitting IR. The parser calls in here as it recognises each construct.

mod arithmetic;
mod branches;
mod complex;
pub mod derivative;
mod elements;
mod memo;
mod term;
mod vector;

use alloc::vec::Vec;

pub(crate) use elements::ElementLoop;
pub(crate) use term::{Term, with_terms};
pub(crate) use vector::Bounds;

use crate::ir::{
    self, Argument, Call, Callee, Function, Instruction, Literal, Local, Op, Place, Value,
};
use crate::report::Span;
use crate::settings::Settings;
use crate::syntax::{Checks, Grammar};

/// What a scalar depends on, by the rules of the language and not by what the optimiser can see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Varies {
    Never,
    /// Only with the sizes of the host's vectors.
    WithSizes,
    Freely,
}

/// A number, or a vector expression that has not been evaluated yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Num {
    Scalar(Value, Varies),
    /// An entry of [`Builder::lanes`].
    Vector(u32),
}

impl Num {
    #[inline]
    pub(crate) const fn variable(value: Value) -> Self {
        Self::Scalar(value, Varies::Freely)
    }

    #[inline]
    pub(crate) const fn is_vector(self) -> bool {
        matches!(self, Self::Vector(_))
    }

    #[inline]
    pub(crate) const fn varies(self) -> Varies {
        match self {
            Self::Scalar(_, varies) => varies,
            Self::Vector(_) => Varies::Freely,
        }
    }
}

/// A function under construction. It merges common subexpressions as they are emitted.
pub(crate) struct Builder<'a> {
    pub(crate) function: Function,
    /// Where a failure of what is emitted next is reported.
    pub(crate) site: Span,
    /// How many instructions with an effect were emitted.
    pub(crate) effects: u32,
    /// How many of those may have changed a vector or string that has a name.
    pub(crate) writes: u32,
    source: &'a str,
    settings: &'a Settings,
    grammar: &'static Grammar,
    checks: Checks,
    /// A rule of differentiation is being followed.
    is_in_rule: bool,
    memo: memo::Memo,
    lanes: Vec<vector::Node>,
    /// For each instruction up to the last one asked about, its `f64` value if it is constant.
    shadows: Vec<Option<f64>>,
}

impl<'a> Builder<'a> {
    #[inline]
    pub(crate) fn new(source: &'a str, settings: &'a Settings, parameters: u32) -> Self {
        let grammar = Grammar::of(settings.dialect);
        let parameter = Local { name: Some(Span::default()), ..Local::default() };
        Self {
            function: Function {
                code: Vec::with_capacity((source.len() / 2).min(4096) + 4),
                parameters,
                scalars: alloc::vec![parameter; parameters as usize],
                ..Function::default()
            },
            site: Span::default(),
            effects: 0,
            writes: 0,
            source,
            settings,
            grammar,
            checks: if settings.checked { Checks::All } else { grammar.checks },
            is_in_rule: false,
            memo: memo::Memo::for_source(source),
            lanes: Vec::new(),
            shadows: Vec::new(),
        }
    }

    /// The index of the next instruction.
    #[inline]
    pub(crate) fn position(&self) -> u32 {
        self.function.code.len() as u32
    }

    /// Appends an instruction as it is.
    #[inline]
    pub(crate) fn emit(&mut self, op: Op) -> Value {
        let value = Value(self.position());
        self.function.code.push(Instruction { depth: self.memo.depth(), ..op.into() });
        value
    }

    /// Appends a marker of a conditional or a loop, or a jump.
    pub(crate) fn control(&mut self, op: Op) {
        self.emit(op);
        self.memo.follow(op, self.position());
        self.effects += u32::from(matches!(op, Op::Return(_)));
    }

    #[inline]
    pub(crate) fn literal(&mut self, literal: Literal) -> Num {
        Num::Scalar(self.merge(Op::Literal(literal)), Varies::Never)
    }

    #[inline]
    pub(crate) fn exact(&mut self, value: f64) -> Num {
        self.literal(Literal::Exact(value))
    }

    /// The value of a constant, computed in `f64` whatever the number type is, so that every
    /// engine and type makes the same decisions from it.
    pub(crate) fn constant(&mut self, num: Num) -> Option<f64> {
        let Num::Scalar(value, Varies::Never) = num else { return None };
        // Among complex numbers, what has no real value may have another.
        let is_known = |shadow: &f64| !(self.settings.complex && shadow.is_nan());
        if let Op::Literal(literal) = self.function.op(value) {
            return Some(literal.approximate()).filter(is_known);
        }
        for instruction in
            self.function.code.iter().take(value.index() + 1).skip(self.shadows.len())
        {
            let shadow = match instruction.op {
                Op::Literal(literal) => Some(literal.approximate()),
                op => ir::evaluate(op, |operand| self.shadows[operand.index()]),
            };
            self.shadows.push(shadow.filter(is_known));
        }
        self.shadows[value.index()]
    }

    pub(crate) fn new_scalar(&mut self, name: Option<Span>) -> Place {
        new_local(&mut self.function.scalars, name, None)
    }

    pub(crate) fn new_vector(&mut self, name: Option<Span>, len: Option<u32>) -> Place {
        new_local(&mut self.function.vectors, name, len)
    }

    pub(crate) fn new_string(&mut self, name: Option<Span>) -> Place {
        new_local(&mut self.function.strings, name, None)
    }

    #[inline]
    pub(crate) fn load(&mut self, place: Place) -> Num {
        Num::variable(self.merge(Op::Load(place)))
    }

    /// Sets a scalar variable.
    pub(crate) fn store(&mut self, place: Place, num: Num) {
        let value = self.value(num);
        self.effects += u32::from(is_named(&self.function.scalars, place));
        self.remember(Op::Store(place, value));
    }

    pub(crate) fn element(&mut self, vector: Place, index: Value) -> Num {
        self.require_real_position(index);
        Num::variable(self.merge(Op::Element(vector, index, self.site)))
    }

    pub(crate) fn set_element(&mut self, vector: Place, index: Value, num: Num) {
        let value = self.value(num);
        self.require_real_position(index);
        self.emit(Op::SetElement(vector, index, value, self.site));
        self.wrote(is_named(&self.function.vectors, vector));
    }

    pub(crate) fn call(&mut self, callee: Callee, arguments: Vec<Argument>) -> Num {
        let call = Call { callee, arguments, span: self.site };
        if self.settings.complex {
            self.require_real_arguments(&call);
        }
        let (mut writes, mut writes_named, mut all_scalar) = (false, false, true);
        call.for_each_reference(|argument| {
            all_scalar &= matches!(argument, Argument::Scalar(_));
            let (locals, place) = match argument {
                Argument::VectorMut(place) => (&self.function.vectors, place),
                Argument::StringMut(place) => (&self.function.strings, place),
                _ => return,
            };
            writes = true;
            writes_named |= is_named(locals, place);
        });
        let mergeable = all_scalar && matches!(call.callee, Callee::Host { pure: true, .. });
        let is_formula = matches!(call.callee, Callee::Function(_));
        let is_impure = matches!(
            call.callee,
            Callee::Host { pure: false, .. } | Callee::ApplyOrPass(_) | Callee::Random
        );
        let op = self.register(call);
        let value = if mergeable { self.merge(op) } else { self.emit(op) };
        self.effects += u32::from(is_impure);
        if is_formula {
            self.memo.forget_inputs(self.position());
        }
        if writes || is_formula {
            self.wrote(writes_named || is_formula);
        }
        Num::variable(value)
    }

    /// The instruction that makes `call`, for the caller to place.
    pub(crate) fn register(&mut self, call: Call) -> Op {
        self.function.calls.push(call);
        Op::Call(self.function.calls.len() as u32 - 1)
    }

    fn wrote(&mut self, named: bool) {
        self.effects += u32::from(named);
        self.writes += u32::from(named);
        self.memo.forget_elements(self.position());
    }
}

fn new_local(locals: &mut Vec<Local>, name: Option<Span>, len: Option<u32>) -> Place {
    locals.push(Local { name, len, used: false });
    Place::Local(locals.len() as u32 - 1)
}

fn is_named(locals: &[Local], place: Place) -> bool {
    match place {
        Place::Input(_) => true,
        Place::Local(index) => locals[index as usize].name.is_some(),
    }
}
