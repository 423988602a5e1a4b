//! Deciding how each instruction of a batch runs: once for all rows, on vectors, or row by row.

use expr_core::collections::Map;
use expr_core::ir::{Argument, Call, Callee, Function, Op, Place, Value};

use crate::emit::control::Control;
use crate::emit::formula::Formula;

/// More instructions than this would take rustc too long as vector code.
const MOST_INSTRUCTIONS: usize = 1500;

/// Why a formula has no vector code.
#[derive(Clone, Copy, PartialEq)]
pub enum Obstacle {
    /// The run-time engine has none either, and so gives the bits of single evaluations.
    Everywhere,
    /// It is the macro's own.
    Here,
}

/// What is known about the instructions of a function.
pub struct Plan {
    /// Whether each has the same value or effect in all rows, and so runs before the first.
    pub is_shared: Vec<bool>,
    /// For each load of a variable that is set only once, the value that it is set to.
    pub aliases: Map<Value, Value>,
    /// How many random numbers each row draws, if all draw the same count.
    pub draws: Option<u32>,
}

impl Plan {
    /// The plan, if the formula can run on vectors.
    pub fn new(formula: &Formula) -> Result<Self, Obstacle> {
        let function = formula.function;
        let mut planner = Planner {
            formula,
            plan: Self {
                is_shared: vec![false; function.code.len()],
                aliases: Map::new(),
                draws: Some(0),
            },
            stores: Map::new(),
            read_by_rows: Vec::new(),
            depth: 0,
            has_returned: false,
            has_row_vectors: false,
        };
        for (_, instruction) in function.live() {
            if let Op::Store(place, value) = instruction.op {
                let only = Some(value).filter(|_| !planner.stores.contains_key(&place));
                planner.stores.insert(place, only);
            }
        }
        let mut is_possible = !Control::plan(function).is_too_deep(function)
            && function.live().count() <= MOST_INSTRUCTIONS;
        for (at, instruction) in function.live() {
            match planner.instruction(at, instruction.op) {
                Ok(is_shared) => planner.plan.is_shared[at.index()] = is_shared,
                Err(Obstacle::Here) => is_possible = false,
                Err(obstacle) => return Err(obstacle),
            }
        }
        if is_possible { Ok(planner.plan) } else { Err(Obstacle::Here) }
    }

    /// The instruction that computes a value.
    pub fn source(&self, value: Value) -> Value {
        self.aliases.get(&value).copied().unwrap_or(value)
    }
}

struct Planner<'a> {
    formula: &'a Formula<'a>,
    plan: Plan,
    /// For each variable that is set, its value if that happens only once.
    stores: Map<Place, Option<Value>>,
    /// The vectors and strings that rows have used so far.
    read_by_rows: Vec<Argument>,
    /// How many branches and loops are open.
    depth: u32,
    has_returned: bool,
    /// Whether any local vector differs from row to row.
    has_row_vectors: bool,
}

impl Planner<'_> {
    /// Whether the instruction is shared.
    fn instruction(&mut self, at: Value, op: Op) -> Result<bool, Obstacle> {
        let function: &Function = self.formula.function;
        let mut has_shared_operands = true;
        op.for_each_operand(&function.calls, |operand| {
            has_shared_operands &= self.plan.is_shared[operand.index()];
        });
        match op {
            Op::Literal(_) => return Ok(true),
            Op::Load(place @ Place::Input(input)) => {
                return self.check_input(place).map(|()| self.formula.column(input).is_none());
            }
            Op::Load(place) => {
                let only = self.stores.get(&place).copied().flatten();
                let only = only.filter(|value| self.plan.is_shared[value.index()]);
                self.plan.aliases.extend(only.map(|value| (at, self.plan.source(value))));
                return Ok(only.is_some());
            }
            Op::Store(Place::Input(input), _) if self.formula.column(input).is_none() => {
                return Err(Obstacle::Everywhere);
            }
            Op::Store(place, _) => self.check_input(place)?,
            Op::Length(vector) | Op::Element(vector, ..) => {
                return self.uses(&[Argument::Vector(vector)], has_shared_operands);
            }
            Op::SetElement(vector, ..) => {
                return self.uses(&[Argument::VectorMut(vector)], has_shared_operands);
            }
            Op::Call(call) => {
                return self.call(&function.calls[call as usize], has_shared_operands);
            }
            Op::If(_) | Op::Loop(..) => self.depth += 1,
            Op::EndIf | Op::EndLoop => self.depth -= 1,
            Op::Return(_) => self.has_returned = true,
            _ => return Ok(op.is_arithmetic() && has_shared_operands),
        }
        Ok(false)
    }

    fn call(&mut self, call: &Call, has_shared_operands: bool) -> Result<bool, Obstacle> {
        let mut references = Vec::new();
        call.for_each_reference(|argument| references.push(argument));
        let may_be_shared = match call.callee {
            Callee::Random => {
                let is_certain = self.depth == 0 && !self.has_returned;
                self.plan.draws = self.plan.draws.filter(|_| is_certain).map(|draws| draws + 1);
                if self.plan.draws.is_none() && self.formula.input.options.seed.is_some() {
                    return Err(Obstacle::Everywhere);
                }
                false
            }
            Callee::IsFunction(symbol) | Callee::ApplyOrPass(symbol) => {
                self.check_input(Place::Input(symbol))?;
                call.arguments.is_empty()
            }
            // A Rust function is called for each row, since it may give another value each time.
            Callee::Host { .. } | Callee::Function(_) | Callee::Results | Callee::Fail => false,
            _ => true,
        };
        let is_routine = matches!(call.callee, Callee::Routine(routine) if routine.writes());
        if is_routine && (self.has_row_vectors || !has_shared_operands) {
            return Err(Obstacle::Everywhere);
        }
        self.uses(&references, may_be_shared && has_shared_operands)
    }

    /// Notes the vectors and strings of an instruction. Rows can only share what is written before
    /// any of them reads it. Gives `is_shared` back.
    fn uses(&mut self, references: &[Argument], is_shared: bool) -> Result<bool, Obstacle> {
        for &reference in references {
            let read = match reference {
                Argument::VectorMut(Place::Input(_)) | Argument::StringMut(Place::Input(_)) => {
                    return Err(Obstacle::Everywhere);
                }
                Argument::VectorMut(place) => Argument::Vector(place),
                Argument::StringMut(place) => Argument::String(place),
                Argument::Vector(place) | Argument::String(place) => {
                    self.check_input(place)?;
                    self.read_by_rows.extend((!is_shared).then_some(reference));
                    continue;
                }
                Argument::Scalar(_) | Argument::Literal(_) => continue,
            };
            if !is_shared || self.depth > 0 || self.read_by_rows.contains(&read) {
                let is_string = matches!(read, Argument::String(_));
                self.has_row_vectors |= !is_shared;
                return Err(if is_string && !is_shared {
                    Obstacle::Everywhere
                } else {
                    Obstacle::Here
                });
            }
        }
        Ok(is_shared)
    }

    /// Refuses a capture that the Rust in the formula may change, or see changed.
    fn check_input(&self, place: Place) -> Result<(), Obstacle> {
        let Place::Input(input) = place else { return Ok(()) };
        let capture = &self.formula.captures.all[input as usize];
        let is_read_only_column =
            self.formula.column(input).is_some() && capture.assigned.is_none();
        if self.formula.is_shared(capture) && !is_read_only_column {
            Err(Obstacle::Here)
        } else {
            Ok(())
        }
    }
}
