//! The intermediate representation that every engine consumes.
//!
//! A [`Function`] is a flat list of instructions, so no pass recurses, however long or deep the
//! formula is. An instruction's index names its [`Value`], which never changes. A value is used
//! only after its definition, and never once the branch or loop that defines it has ended: what
//! outlives those goes through a local variable. Structure is marked in line:
//!
//! ```text
//! If(c) … [Else …] EndIf          Loop … [Next …] EndLoop
//! ```
//!
//! The parser emits a function; `fold` evaluates its constants in a number type; `sweep`
//! removes dead code and records how values are used.

mod call;

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

pub use call::{Argument, Call, Callee, Kernel, Lane, StringOp, StringRange};

use crate::eval::EvalErrorKind;
use crate::eval::Fault;
use crate::number::{Binary, Number, Real, Unary, ops};
use crate::report::Span;

/// The result of the instruction at this index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

impl Value {
    /// The index of the instruction.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable. Scalars, vectors and strings are numbered separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Place {
    /// The host's, numbered by its [`Scope`](crate::scope::Scope) and shared by all functions.
    Input(u32),
    /// The function's own, one for each activation. A scalar is written before it is read.
    Local(u32),
}

/// A number whose type is not known yet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    /// A number that `f64` holds exactly.
    Exact(f64),
    /// The nearest `f64`, and where the [`digits`] are.
    Decimal(f64, Span),
    /// [`Real::pi`].
    Pi,
    /// [`Real::e`].
    E,
    /// [`Real::tolerance`].
    Epsilon,
    /// The nearest `f64`, and the host's number for one of its constants.
    Host(f64, u32),
}

impl Literal {
    /// The nearest `f64`.
    #[inline]
    pub fn approximate(self) -> f64 {
        match self {
            Self::Exact(value) | Self::Decimal(value, _) | Self::Host(value, _) => value,
            Self::Pi => Real::pi(),
            Self::E => Real::e(),
            Self::Epsilon => Real::tolerance(),
        }
    }
}

/// The text of a decimal literal, as [`Real::from_decimal`] takes it.
pub fn digits(source: &str, span: Span) -> Cow<'_, str> {
    let text = &source[span.range()];
    if text.bytes().all(|byte| byte.is_ascii() && !matches!(byte, b',' | b'_')) {
        return Cow::Borrowed(text);
    }
    let plain = |c: char| match c {
        ',' | '，' | '．' => '.',
        '０'..='９' | '＋' => char::from((u32::from(c) - 0xFEE0) as u8),
        c if c.is_ascii() => c,
        _ => '-',
    };
    Cow::Owned(text.chars().filter(|c| *c != '_').map(plain).collect())
}

/// Why a [`Op::Check`] fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// A failure that its class describes in full.
    Plain(EvalErrorKind),
    /// An operand of a bit shift.
    Shift,
    /// A stride below 1.
    Stride,
    /// More positions than the number type can tell apart.
    Counting,
    /// An operand that is complex, where only a real one has a meaning.
    NotReal,
    /// The order given to `sort`.
    SortOrder,
    /// An operand of `gcd` or `lcm`.
    Divisors,
    /// The order of a Bessel function.
    Order,
    /// An operand of a cross product.
    NotThree,
    /// The sizes of the columns of a table.
    Table,
    /// An operand of a bit operation in two's complement.
    SignedBits,
    /// An operand of a bit operation on this many bits.
    Bits(u8),
}

impl Failure {
    /// The fault to report.
    pub const fn fault(self) -> Fault {
        match self {
            Self::Plain(kind) => Fault::Plain(kind),
            Self::Shift => Fault::Argument("a shift takes whole numbers that are not negative"),
            Self::Divisors => Fault::Argument("`gcd` and `lcm` take whole numbers"),
            Self::Order => Fault::Argument("the order must be a whole number from -1000 to 1000"),
            Self::NotThree => Fault::Argument("a cross product takes two vectors of size 3"),
            Self::Table => Fault::Argument("the xs and ys of a table must have the same size"),
            Self::SignedBits => Fault::Argument("this takes whole numbers from -2^53 to 2^53 - 1"),
            Self::Bits(8) => Fault::Argument("this takes whole numbers from 0 to 255"),
            Self::Bits(16) => Fault::Argument("this takes whole numbers from 0 to 65535"),
            Self::Bits(32) => Fault::Argument("this takes whole numbers from 0 to 2^32 - 1"),
            Self::Bits(48) => Fault::Argument("this takes whole numbers from 0 to 2^48 - 1"),
            Self::Bits(_) => Fault::Argument("a number cannot hold 64 bits exactly"),
            Self::NotReal => {
                Fault::Argument("this takes real numbers, but an imaginary part is not zero")
            }
            Self::Stride => Fault::Argument(crate::eval::vector::STRIDE_RULE),
            Self::Counting => Fault::Argument(crate::eval::vector::COUNTING_RULE),
            Self::SortOrder => Fault::Argument("the order must be 'ascending' or 'descending'"),
        }
    }
}

/// What an instruction does. A condition is true unless it is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    /// Nothing: an instruction that was removed.
    Nop,
    /// A number. `fold` leaves none.
    Literal(Literal),
    /// An entry of the table that `fold` fills.
    Constant(u32),
    /// The present value of a scalar variable.
    Load(Place),
    /// Sets a scalar variable.
    Store(Place, Value),
    /// A primitive.
    Unary(Unary, Value),
    /// A primitive.
    Binary(Binary, Value, Value),
    /// [`ops::power`], with an exponent other than 0 and 1.
    Power(Value, i8),
    /// The second operand if the first is true, else the third.
    Select(Value, Value, Value),
    /// The size of a vector.
    Length(Place),
    /// An element of a vector. Fails as [`vector::index`](crate::eval::vector::index) does.
    Element(Place, Value, Span),
    /// Sets the element at the first operand to the second. Fails like [`Op::Element`].
    SetElement(Place, Value, Value, Span),
    /// Fails if the operand is true.
    Check(Value, Failure, Span),
    /// Makes the entry of [`Function::calls`].
    Call(u32),
    /// Runs up to the matching `Else` or `EndIf` if the operand is true.
    If(Value),
    /// Starts the other branch.
    Else,
    /// Ends a conditional.
    EndIf,
    /// Starts a loop. Going round again counts these steps against the work limit; the first round
    /// is part of the steps of what encloses it.
    Loop(u32, Span),
    /// Where `Continue` goes on. A loop has it only if it has a `Continue`. Values defined between
    /// `Loop` and `Next` are not used after it.
    Next,
    /// Goes back to the matching `Loop`.
    EndLoop,
    /// Leaves the innermost loop if the truth of the operand is as given.
    BreakIf(Value, bool),
    /// Leaves the innermost loop.
    Break,
    /// Goes to the `Next` of the innermost loop.
    Continue,
    /// Leaves the function. The last instruction is always one.
    Return(Value),
}

impl Op {
    /// Whether the result depends on nothing but the operands, and cannot fail.
    #[inline]
    pub const fn is_arithmetic(&self) -> bool {
        matches!(self, Self::Unary(..) | Self::Binary(..) | Self::Power(..) | Self::Select(..))
    }

    /// Arithmetic as a lane, whose operands are the numbers of values.
    pub(crate) fn as_lane(self) -> Option<Lane> {
        Some(match self {
            Self::Unary(op, a) => Lane::Unary(op, a.0),
            Self::Binary(op, a, b) => Lane::Binary(op, a.0, b.0),
            Self::Power(a, exponent) => Lane::Power(a.0, exponent),
            Self::Select(a, b, c) => Lane::Select(a.0, b.0, c.0),
            _ => return None,
        })
    }

    /// Visits the values that the instruction uses, in order, with `calls` from its function.
    #[inline(always)]
    pub fn for_each_operand(&self, calls: &[Call], mut visit: impl FnMut(Value)) {
        match *self {
            Self::Store(_, a)
            | Self::Unary(_, a)
            | Self::Power(a, _)
            | Self::Element(_, a, _)
            | Self::Check(a, ..)
            | Self::If(a)
            | Self::BreakIf(a, _)
            | Self::Return(a) => visit(a),
            Self::Binary(_, a, b) | Self::SetElement(_, a, b, _) => {
                visit(a);
                visit(b);
            }
            Self::Select(a, b, c) => [a, b, c].into_iter().for_each(visit),
            Self::Call(call) => calls[call as usize].scalars().for_each(visit),
            _ => {}
        }
    }
}

/// The result of an arithmetic instruction whose operands are all `known`.
#[inline]
pub fn evaluate<T: Number>(op: Op, known: impl Fn(Value) -> Option<T>) -> Option<T> {
    Some(match op {
        Op::Unary(op, a) => known(a).map(op.function())?,
        Op::Binary(op, a, b) => {
            let (a, b) = (known(a)?, known(b)?);
            op.function()(a, b)
        }
        Op::Power(a, exponent) => ops::power(known(a)?, exponent.into()),
        Op::Select(condition, a, b) => known(if ops::is_true(&known(condition)?) { a } else { b })?,
        _ => return None,
    })
}

/// An instruction, and what `sweep` found out about it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instruction {
    /// What it does.
    pub op: Op,
    /// How many operands are its value.
    pub uses: u32,
    /// The last instruction that needs its value. A use inside a loop that starts after the
    /// definition needs it up to the `EndLoop`.
    pub last_use: u32,
    /// For a `Load` or a `Store`: nothing sets the variable again before the last use of the
    /// value loaded or stored, so the variable can stand in for that value.
    pub stable: bool,
    /// How many branches and loops were open when it was emitted.
    pub(crate) depth: u32,
}

impl From<Op> for Instruction {
    #[inline]
    fn from(op: Op) -> Self {
        Self { op, uses: 0, last_use: 0, stable: false, depth: 0 }
    }
}

/// A local scalar, vector or string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Local {
    /// Where the formula declares it. A local without a name is the compiler's: nothing reads it
    /// in a later round of a loop than the one that wrote it.
    pub name: Option<Span>,
    /// The size of a vector, if it is known: then it has that size from the start of the function.
    /// The others start empty, and get their size from a [`Callee::Resize`] or a [`Callee::Map`].
    pub len: Option<u32>,
    /// Whether anything that `sweep` kept refers to it.
    pub used: bool,
}

/// A formula, or a function that is written as one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Function {
    /// The instructions.
    pub code: Vec<Instruction>,
    /// What [`Op::Call`] refers to. Entries of removed calls stay.
    pub calls: Vec<Call>,
    /// How many of the first [`scalars`](Self::scalars) the caller sets.
    pub parameters: u32,
    /// The local scalars.
    pub scalars: Vec<Local>,
    /// The local vectors.
    pub vectors: Vec<Local>,
    /// The local strings.
    pub strings: Vec<Local>,
    /// What [`Argument::Literal`] refers to.
    pub literals: Vec<String>,
    /// What a call counts against the work limit, with one round of each loop. Set by `sweep`.
    pub steps: u32,
    /// Whether it has nothing but literals, loads of inputs, arithmetic and its final `Return`.
    /// Set by `sweep`.
    pub is_straight: bool,
}

impl Function {
    /// Whether it has a loop.
    pub fn has_loop(&self) -> bool {
        self.code.iter().any(|instruction| matches!(instruction.op, Op::Loop(..)))
    }

    /// The instruction that defines `value`.
    #[inline]
    pub fn op(&self, value: Value) -> Op {
        self.code[value.index()].op
    }

    /// The instructions that were not removed.
    #[inline]
    pub fn live(&self) -> impl DoubleEndedIterator<Item = (Value, &Instruction)> {
        let numbered = self.code.iter().enumerate().map(|(at, entry)| (Value(at as u32), entry));
        numbered.filter(|(_, instruction)| !matches!(instruction.op, Op::Nop))
    }

    /// The calls that were not removed.
    pub fn live_calls(&self) -> impl Iterator<Item = &Call> {
        self.code.iter().filter_map(|instruction| match instruction.op {
            Op::Call(call) => Some(&self.calls[call as usize]),
            _ => None,
        })
    }

    /// The size of a vector, if it is known before evaluation.
    pub fn fixed_len(&self, vector: Place) -> Option<u32> {
        match vector {
            Place::Local(index) => self.vectors[index as usize].len,
            Place::Input(_) => None,
        }
    }
}
