//! What an expression stands for, and its conversion to the type that its user needs.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::Resolver;
use crate::collections::CollectVec;
use crate::ir::{Argument, Call, Callee, Op, Place, StringOp, StringRange, Value};
use crate::lower::{Num, Varies};
use crate::report::{DiagnosticKind, Finding, Span};
use crate::scope::Type;
use crate::tree::{Id, Outcome};

#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub(super) kind: Kind,
    pub(super) target: Target,
    pub(super) span: Span,
    /// Whether it is the keyword `true` or `false`.
    pub(super) is_truth_word: bool,
    /// See [`Resolver::hold`].
    held: Option<Hold>,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Number(Num),
    String(Text),
    Null,
    /// A conditional whose branches have different types.
    Mixed(Mixed),
    /// `break`, `continue` and `return` never give a value.
    Never,
    /// An element or a range that is about to be assigned, and so is not read.
    Unread,
    /// Its error is already reported, and no other may follow from it.
    Invalid,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Text {
    Literal(u32),
    Variable(Place),
    /// A temporary that nothing else refers to, so it can be appended to.
    Scratch(Place),
}

impl Text {
    pub(super) fn argument(self) -> Argument {
        match self {
            Self::Literal(index) => Argument::Literal(index),
            Self::Variable(place) | Self::Scratch(place) => Argument::String(place),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Mixed {
    /// NaN if the branch taken is a string.
    pub(super) number: Value,
    pub(super) is_string: Value,
    pub(super) string: Place,
}

/// What assigning to an operand would change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    None,
    ReadOnly,
    Whole(Type, Place),
    Element(Place, Value),
    Range(Place, Ends),
}

/// The ends of a range of a string.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Ends {
    pub(super) form: StringRange,
    /// An end that is not given is any value.
    pub(super) values: [Value; 2],
}

#[derive(Clone, Copy)]
struct Hold {
    slot: u32,
    writes: u32,
}

impl Operand {
    #[inline]
    pub(super) fn new(kind: Kind, span: Span) -> Self {
        Self { kind, target: Target::None, span, is_truth_word: false, held: None }
    }

    #[inline]
    pub(super) fn with_target(self, target: Target) -> Self {
        Self { target, ..self }
    }

    #[inline]
    pub(super) fn is_invalid(&self) -> bool {
        matches!(self.kind, Kind::Invalid)
    }

    #[inline]
    pub(super) fn kind_of(&self) -> Type {
        match self.kind {
            Kind::Number(Num::Vector(_)) => Type::Vector,
            Kind::String(_) => Type::String,
            _ => Type::Scalar,
        }
    }
}

impl Resolver<'_, '_> {
    #[inline]
    pub(super) fn push(&mut self, kind: Kind, span: Span) {
        self.operands.push(Operand::new(kind, span));
    }

    #[inline]
    pub(super) fn top(&mut self) -> &mut Operand {
        self.operands.last_mut().expect("every rule leaves an operand")
    }

    /// Notes in the tree that a node stands for the top operand.
    #[inline]
    pub(super) fn note(&mut self, id: Id) {
        let operand = self.operands.last().expect("every rule leaves an operand");
        let node = &mut self.tree[id];
        node.is_place = operand.target != Target::None;
        node.outcome = match operand.kind {
            Kind::Number(Num::Scalar(value, Varies::Never)) => {
                node.constant = value;
                Outcome::Constant
            }
            Kind::Number(Num::Scalar(..)) => Outcome::Number,
            Kind::Number(Num::Vector(_)) => Outcome::Vector,
            Kind::String(_) => Outcome::String,
            Kind::Null => Outcome::Null,
            Kind::Invalid => Outcome::Invalid,
            Kind::Mixed(_) | Kind::Never | Kind::Unread => Outcome::Other,
        };
    }

    /// Takes the operands from `first` on off the stack.
    pub(super) fn take_from(&mut self, first: usize) -> Vec<Operand> {
        let mut operands = (first..self.operands.len()).map(|_| self.pop()).collect_vec();
        operands.reverse();
        operands
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Operand {
        let mut operand = self.operands.pop().expect("every rule leaves an operand");
        if let Some(hold) = operand.held.take()
            && hold.writes != self.builder.writes
        {
            operand.kind = self.snapshot(operand, hold.slot);
        }
        operand
    }

    /// Keeps the value of the top operand while more is lowered.
    ///
    /// Vectors and strings are read when they are used, not when they are named. This leaves room
    /// for a copy, which [`pop`](Self::pop) fills in if anything was written in between.
    #[inline]
    pub(super) fn hold(&mut self) {
        if matches!(self.top().kind, Kind::Number(Num::Vector(_)) | Kind::String(Text::Variable(_)))
        {
            let hold = Hold { slot: self.builder.emit(Op::Nop).0, writes: self.builder.writes };
            self.top().held = Some(hold);
        }
    }

    #[cold]
    fn snapshot(&mut self, operand: Operand, slot: u32) -> Kind {
        self.builder.site = operand.span;
        match operand.kind {
            Kind::Number(num) => Kind::Number(self.builder.snapshot(num, slot)),
            Kind::String(text) => {
                let copy = self.builder.new_string(None);
                let arguments = vec![Argument::StringMut(copy), text.argument()];
                let call = Call {
                    callee: Callee::String(StringOp::Assign),
                    arguments,
                    span: operand.span,
                };
                self.builder.function.code[slot as usize].op = self.builder.register(call);
                Kind::String(Text::Scratch(copy))
            }
            other => other,
        }
    }

    pub(super) fn nan(&mut self) -> Num {
        self.builder.exact(f64::NAN)
    }

    /// The operand as a scalar or a vector.
    #[inline]
    pub(super) fn number(&mut self, operand: Operand) -> Num {
        match operand.kind {
            Kind::Number(num) => num,
            _ => self.not_quite_number(operand),
        }
    }

    fn not_quite_number(&mut self, operand: Operand) -> Num {
        if matches!(operand.kind, Kind::String(_) | Kind::Mixed(_)) {
            self.mismatch(operand, Type::Scalar);
        }
        self.nan()
    }

    /// The operand as a scalar.
    pub(super) fn scalar(&mut self, operand: Operand) -> Num {
        let num = self.number(operand);
        self.builder.site = operand.span;
        self.builder.scalar(num)
    }

    /// Takes the top operand as a condition.
    pub(super) fn pop_condition(&mut self) -> Num {
        let operand = self.pop();
        let scalar = self.scalar(operand);
        self.builder.condition(scalar)
    }

    /// The numeric value of a statement, whatever its type is.
    #[inline]
    pub(super) fn statement_value(&mut self, operand: Operand) -> Num {
        match operand.kind {
            Kind::Number(Num::Vector(_)) => self.scalar(operand),
            Kind::Number(num) => num,
            Kind::Mixed(mixed) => Num::variable(mixed.number),
            _ => self.nan(),
        }
    }

    /// The operand as a string.
    pub(super) fn string(&mut self, operand: Operand) -> Option<Text> {
        match operand.kind {
            Kind::String(text) => Some(text),
            _ => {
                self.mismatch(operand, Type::String);
                None
            }
        }
    }

    /// A new temporary with the same text.
    pub(super) fn copy_string(&mut self, text: Text) -> Place {
        let copy = self.builder.new_string(None);
        self.write_string(StringOp::Assign, copy, text, &[]);
        copy
    }

    /// Emits an operation that has a target, a source and the given scalars.
    pub(super) fn write_string(
        &mut self,
        op: StringOp,
        target: Place,
        mut source: Text,
        scalars: &[Value],
    ) {
        if source.argument() == Argument::String(target) {
            source = Text::Scratch(self.copy_string(source));
        }
        let mut arguments = vec![Argument::StringMut(target), source.argument()];
        arguments.extend(scalars.iter().copied().map(Argument::Scalar));
        self.builder.call(Callee::String(op), arguments);
    }

    /// Whether the host now takes the operand, a bare input, to be of type `wanted`.
    pub(super) fn infer(&mut self, operand: Operand, wanted: Type) -> bool {
        matches!(operand.target, Target::Whole(kind, Place::Input(input)) if self.scope.infer(kind, input, wanted))
    }

    /// Reports that the operand is not of type `wanted`.
    #[cold]
    pub(super) fn mismatch(&mut self, operand: Operand, wanted: Type) {
        if operand.is_invalid() || (wanted != Type::Scalar && self.infer(operand, wanted)) {
            return;
        }
        let (shown, wanted_text) = (self.log.quoted(operand.span), wanted.described());
        let found = match operand.kind {
            Kind::Mixed(_) => "a string in one branch and a number in another",
            _ => operand.kind_of().described(),
        };
        let mut finding = Finding::new(
            DiagnosticKind::Type,
            operand.span,
            format!("expected {wanted_text}, but {shown} is {found}"),
        );
        if matches!(operand.kind, Kind::String(_)) && wanted == Type::Scalar {
            finding = finding.help("compare it with another string, or take its size with `[]`");
        }
        self.log.report(finding);
    }
}
