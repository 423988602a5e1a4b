//! Joining the branches of a conditional into one value, whatever their types are.
//!
//! A conditional is a chain of `If` and `Else` that leaves its value in a local.

use alloc::vec::Vec;

use super::Resolver;
use super::operand::{Kind, Mixed, Operand, Text};
use crate::collections::CollectVec;
use crate::ir::{Op, Place, StringOp};
use crate::lower::{Num, Varies};
use crate::number::Binary;
use crate::report::Span;

/// A chain of branches that is being lowered.
pub(super) struct Conditional {
    /// Its first instruction.
    start: u32,
    visible_locals: usize,
    conditions: Vec<Num>,
    /// The numeric value of each branch so far.
    values: Vec<Num>,
    number: Place,
    /// Holds the [`Branch`] that was taken.
    taken: Place,
    string: Option<Place>,
    vector: Option<VectorResult>,
    has_scalar: bool,
    has_gap: bool,
    is_invalid: bool,
}

#[derive(Clone, Copy)]
enum Branch {
    Scalar,
    String,
    Vector,
}

struct VectorResult {
    place: Place,
    /// The size that all vector branches have, if it is known.
    len: Option<u32>,
    /// The variables that decide the size of the first of them.
    sources: Vec<Place>,
    is_comparison: bool,
}

impl Resolver<'_, '_> {
    pub(super) fn open_conditional(&mut self) {
        let (number, taken) = (self.builder.new_scalar(None), self.builder.new_scalar(None));
        self.conditionals.push(Conditional {
            start: self.builder.position(),
            visible_locals: self.locals.len(),
            conditions: Vec::new(),
            values: Vec::new(),
            number,
            taken,
            string: None,
            vector: None,
            has_scalar: false,
            has_gap: false,
            is_invalid: false,
        });
    }

    fn conditional(&mut self) -> &mut Conditional {
        self.conditionals.last_mut().expect("a conditional is open")
    }

    /// Emits an `If` on the top operand, and gives the condition.
    pub(super) fn open_if(&mut self) -> Num {
        let condition = self.pop_condition();
        let marker = Op::If(self.builder.value(condition));
        self.builder.control(marker);
        condition
    }

    /// Starts a branch that the top operand is the condition of.
    pub(super) fn open_branch(&mut self) {
        let condition = self.open_if();
        let marker = self.builder.position() - 1;
        let conditional = self.conditional();
        if conditional.conditions.is_empty() {
            conditional.start = marker;
        }
        conditional.conditions.push(condition);
    }

    /// Ends a branch that the top operand is the value of.
    pub(super) fn close_branch(&mut self) {
        let operand = self.pop();
        self.deliver(operand);
        self.builder.control(Op::Else);
    }

    /// Stores the value of a branch in every form that may be asked for. What is not is dead code.
    fn deliver(&mut self, operand: Operand) {
        let Some(mut open) = self.conditionals.pop() else { return };
        let number = self.statement_value(operand);
        self.builder.site = operand.span;
        let mut set_string = |resolver: &mut Self, text: Text| {
            let place = *open.string.get_or_insert_with(|| resolver.builder.new_string(None));
            resolver.write_string(StringOp::Assign, place, text, &[]);
        };
        let taken = match operand.kind {
            Kind::String(text) => {
                set_string(self, text);
                self.builder.exact(Branch::String as u8 as f64)
            }
            Kind::Mixed(mixed) => {
                set_string(self, Text::Variable(mixed.string));
                open.has_scalar = true;
                Num::variable(mixed.is_string)
            }
            Kind::Number(vector @ Num::Vector(_)) => {
                self.deliver_vector(&mut open, vector);
                self.builder.exact(Branch::Vector as u8 as f64)
            }
            kind => {
                open.has_scalar |= matches!(kind, Kind::Number(_));
                open.has_gap |= matches!(kind, Kind::Null);
                open.is_invalid |= matches!(kind, Kind::Invalid);
                self.builder.exact(Branch::Scalar as u8 as f64)
            }
        };
        self.builder.store(open.number, number);
        self.builder.store(open.taken, taken);
        open.values.push(number);
        self.end_scope(open.visible_locals);
        self.conditionals.push(open);
    }

    fn deliver_vector(&mut self, open: &mut Conditional, vector: Num) {
        let len = self.builder.fixed_len(vector);
        let result = open.vector.get_or_insert_with(|| VectorResult {
            place: self.builder.new_vector(None, None),
            len,
            sources: self.builder.sources(vector),
            is_comparison: true,
        });
        result.len = result.len.filter(|_| result.len == len);
        result.is_comparison &= self.builder.is_comparison(vector);
        self.builder.copy_into(result.place, vector, &[]);
    }

    /// Ends the chain, with the top operand as its last branch if `has_else`, and pushes its value.
    pub(super) fn close_conditional(&mut self, has_else: bool, span: Span) {
        let last = if has_else { self.pop() } else { Operand::new(Kind::Null, span) };
        self.deliver(last);
        let Some(open) = self.conditionals.pop() else { return };
        open.conditions.iter().for_each(|_| self.builder.control(Op::EndIf));
        self.builder.site = span;
        let kind = match (open.string, &open.vector) {
            _ if open.is_invalid => Kind::Invalid,
            (Some(string), None) if !open.has_scalar => {
                if open.has_gap {
                    self.unless_taken(&open, Branch::String);
                    self.builder.function.literals.push(Default::default());
                    let empty = Text::Literal(self.builder.function.literals.len() as u32 - 1);
                    self.write_string(StringOp::Assign, string, empty, &[]);
                    self.builder.control(Op::EndIf);
                }
                Kind::String(Text::Scratch(string))
            }
            (Some(string), _) => {
                let (number, taken) =
                    (self.builder.load(open.number), self.builder.load(open.taken));
                let is_string =
                    self.builder.against(taken, Binary::Eq, Branch::String as u8 as f64);
                Kind::Mixed(Mixed {
                    number: self.builder.value(number),
                    is_string: self.builder.value(is_string),
                    string,
                })
            }
            (None, Some(vector)) => Kind::Number(self.vector_result(&open, vector)),
            (None, None) => Kind::Number(
                self.without_branches(&open).unwrap_or_else(|| self.builder.load(open.number)),
            ),
        };
        self.push(kind, span);
    }

    fn unless_taken(&mut self, open: &Conditional, branch: Branch) {
        let taken = self.builder.load(open.taken);
        let other = self.builder.against(taken, Binary::Ne, branch as u8 as f64);
        let marker = Op::If(self.builder.value(other));
        self.builder.control(marker);
    }

    /// A scalar branch beside a vector one is broadcast to the size that the vector would have had.
    fn vector_result(&mut self, open: &Conditional, result: &VectorResult) -> Num {
        if let Place::Local(index) = result.place {
            self.builder.function.vectors[index as usize].len = result.len;
        }
        if open.has_scalar || open.has_gap {
            self.unless_taken(open, Branch::Vector);
            let number = self.builder.load(open.number);
            if result.len.is_some() {
                self.builder.fill(result.place, number, None);
            } else {
                let function = &self.builder.function;
                let has_size = |place: &Place| {
                    matches!(place, Place::Input(_)) || function.fixed_len(*place).is_some()
                };
                let limits: Vec<Place> =
                    result.sources.iter().copied().filter(has_size).collect_vec();
                self.builder.copy_into(result.place, number, &limits);
            }
            self.builder.control(Op::EndIf);
        }
        let elements = self.builder.vector(result.place);
        self.builder.as_comparison(elements, result.is_comparison)
    }

    /// Turns a chain of constant or cheap branches into selections, which cost less than jumps.
    fn without_branches(&mut self, open: &Conditional) -> Option<Num> {
        let varies = open.conditions.iter().chain(&open.values).map(|num| num.varies()).max()?;
        if !self.builder.flatten(open.start, [open.number, open.taken], varies != Varies::Freely) {
            return None;
        }
        let (last, values) = open.values.split_last()?;
        let branches = open.conditions.iter().zip(values).rev();
        Some(branches.fold(*last, |otherwise, (condition, then)| {
            self.builder.select(*condition, *then, otherwise)
        }))
    }
}
