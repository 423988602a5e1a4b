//! Turns a function into pure data flow, with no branches and no variables.
//!
//! Every row computes both sides of a conditional. An assignment inside one becomes a selection
//! between the new value and the old, so the graph grows by a constant for each instruction.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::ir::{Callee, Function, Op, Place, Value};
use expr_core::number::{Binary, Unary, ops};

/// The index of a [`Node`].
pub type Id = u32;

/// An operation on earlier nodes.
#[derive(Clone, Copy, Debug)]
pub enum Node {
    Integer(i8),
    /// An entry of the formula's table of constants.
    Constant(u32),
    Input(u32),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    Select(Id, Id, Id),
}

impl Node {
    /// The same operation on other operands.
    pub fn map_operands(self, mut map: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Integer(_) | Self::Constant(_) | Self::Input(_) => self,
            Self::Unary(op, a) => Self::Unary(op, map(a)),
            Self::Binary(op, a, b) => Self::Binary(op, map(a), map(b)),
            Self::Select(a, b, c) => Self::Select(map(a), map(b), map(c)),
        }
    }

    pub fn for_each_operand(self, mut visit: impl FnMut(Id)) {
        self.map_operands(|operand| {
            visit(operand);
            operand
        });
    }
}

/// A function as data flow. Some nodes may be unused.
pub struct Graph {
    pub nodes: Vec<Node>,
    pub result: Id,
    /// True in the rows whose evaluation fails, if any can.
    pub failed: Option<Id>,
}

impl Graph {
    /// The graph of `function`, unless it needs more than scalars and conditionals.
    pub fn new(function: &Function, inputs: usize) -> Option<Self> {
        let mut builder = Builder {
            nodes: vec![Node::Integer(0), Node::Integer(1), Node::Integer(-1)],
            inputs: Vec::new(),
            locals: vec![None; function.scalars.len()],
            branches: Vec::new(),
            failed: None,
        };
        for input in 0..inputs {
            let value = builder.push(Node::Input(input as u32));
            builder.inputs.push(Some(Variable { value, first_set: 0 }));
        }
        let mut ids = vec![ZERO; function.code.len()];
        for (at, instruction) in function.live() {
            let id = |value: Value| ids[value.index()];
            if let (Op::Return(result), []) = (instruction.op, builder.branches.as_slice()) {
                return Some(Self {
                    nodes: builder.nodes,
                    result: id(result),
                    failed: builder.failed,
                });
            }
            ids[at.index()] = builder.translate(function, at, id)?;
        }
        None
    }
}

const ZERO: Id = 0;
const ONE: Id = 1;
const MINUS_ONE: Id = 2;

/// The rows in which the truth of `condition` is `wanted`.
#[derive(Clone, Copy)]
struct Rows {
    condition: Id,
    wanted: bool,
}

/// One side of an open conditional.
struct Branch {
    /// The rows that take this side, given that they reach the conditional.
    side: Rows,
    /// The rows that reach the conditional and take this side.
    active: Rows,
    /// The position of the `If`.
    opened: u32,
    /// The position of the `If` or `Else` that starts this side.
    started: u32,
}

#[derive(Clone, Copy)]
struct Variable {
    value: Id,
    /// The position of the first assignment.
    first_set: u32,
}

struct Builder {
    nodes: Vec<Node>,
    inputs: Vec<Option<Variable>>,
    locals: Vec<Option<Variable>>,
    branches: Vec<Branch>,
    failed: Option<Id>,
}

impl Builder {
    /// The node for the instruction `at`, which is arbitrary if it has no value.
    fn translate(
        &mut self,
        function: &Function,
        at: Value,
        id: impl Fn(Value) -> Id,
    ) -> Option<Id> {
        let node = match function.op(at) {
            Op::Constant(index) => Node::Constant(index),
            Op::Load(place) => return Some(self.variable(place)?.map_or(ZERO, |set| set.value)),
            // As a product it joins a chain. Only the sign of a NaN can differ.
            Op::Unary(Unary::Neg, a) => Node::Binary(Binary::Mul, id(a), MINUS_ONE),
            Op::Unary(op, a) => Node::Unary(op, id(a)),
            Op::Binary(op, a, b) => Node::Binary(op, id(a), id(b)),
            Op::Power(a, exponent) => return Some(self.power(id(a), exponent)),
            Op::Select(a, b, c) => Node::Select(id(a), id(b), id(c)),
            _ => return self.statement(function, at, id).map(|()| ZERO),
        };
        Some(self.push(node))
    }

    fn statement(
        &mut self,
        function: &Function,
        at: Value,
        id: impl Fn(Value) -> Id,
    ) -> Option<()> {
        match function.op(at) {
            Op::Store(place, value) => self.store(place, id(value), at.0)?,
            Op::Check(condition, ..) => self.fail_if(id(condition)),
            Op::Call(call) if matches!(function.calls[call as usize].callee, Callee::Fail) => {
                self.fail_if(ONE);
            }
            Op::If(condition) => {
                self.enter(Rows { condition: id(condition), wanted: true }, at.0, at.0)
            }
            Op::Else => {
                let Branch { side, opened, .. } = self.branches.pop()?;
                self.enter(Rows { wanted: false, ..side }, opened, at.0);
            }
            Op::EndIf => drop(self.branches.pop()),
            _ => return None,
        }
        Some(())
    }

    fn push(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() as Id - 1
    }

    fn variable(&mut self, place: Place) -> Option<&mut Option<Variable>> {
        match place {
            Place::Input(index) => self.inputs.get_mut(index as usize),
            Place::Local(index) => self.locals.get_mut(index as usize),
        }
    }

    fn power(&mut self, base: Id, exponent: i8) -> Id {
        let multiply = |a, b| self.push(Node::Binary(Binary::Mul, a, b));
        let product = ops::repeated_product(base, exponent.unsigned_abs().into(), multiply);
        let product = product.unwrap_or(ONE);
        if exponent < 0 { self.push(Node::Binary(Binary::Div, ONE, product)) } else { product }
    }

    fn select(&mut self, rows: Rows, inside: Id, outside: Id) -> Id {
        let (then, otherwise) = if rows.wanted { (inside, outside) } else { (outside, inside) };
        self.push(Node::Select(rows.condition, then, otherwise))
    }

    /// Those of `rows` that reach the present instruction.
    fn narrow(&mut self, rows: Rows) -> Rows {
        let Some(branch) = self.branches.last() else { return rows };
        let unwanted = if rows.wanted { ZERO } else { ONE };
        Rows { condition: self.select(branch.active, rows.condition, unwanted), ..rows }
    }

    fn enter(&mut self, side: Rows, opened: u32, started: u32) {
        let active = self.narrow(side);
        self.branches.push(Branch { side, active, opened, started });
    }

    fn store(&mut self, place: Place, value: Id, at: u32) -> Option<()> {
        let old = self.variable(place)?.unwrap_or(Variable { value, first_set: at });
        // Rows that cannot have set the variable yet have no value to keep.
        let value = match self.branches.last() {
            None => value,
            Some(branch) if old.first_set > branch.started => value,
            Some(branch) if old.first_set > branch.opened => {
                self.select(branch.side, value, old.value)
            }
            Some(branch) => self.select(branch.active, value, old.value),
        };
        *self.variable(place)? = Some(Variable { value, ..old });
        Some(())
    }

    fn fail_if(&mut self, condition: Id) {
        let failed = self.narrow(Rows { condition, wanted: true }).condition;
        self.failed = Some(match self.failed {
            Some(earlier) => self.push(Node::Binary(Binary::Or, earlier, failed)),
            None => failed,
        });
    }
}
