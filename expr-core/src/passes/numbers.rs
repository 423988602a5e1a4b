//! What the optimiser may know about constants, with a number type and without one.

use alloc::vec::Vec;

use super::ConstantSource;
use crate::collections::Map;
use crate::ir::{Literal, Op, evaluate};
use crate::number::{Cost, Number, Precision};

/// Arithmetic on constants, each of which is an [`Op::Literal`] or an [`Op::Constant`].
pub trait Numbers {
    /// The constant for a small whole number or a power of two.
    fn exact(&mut self, value: f64) -> Op;
    /// One constant for all that are the same number, as far as that can be told.
    fn shared(&mut self, constant: Op) -> Op;
    /// The number that a constant equals, if that is certain.
    fn value(&self, constant: Op) -> Option<f64>;
    /// Whether a constant is no more than its value, so that `x * 1` is `x`. A dual number is more.
    fn has_identities(&self) -> bool;
    /// The result of arithmetic whose operands are numbered in `operands`.
    fn evaluate(&mut self, op: Op, operands: &[Op]) -> Option<Op>;
    /// The result of a pure function of the host, unless it fails.
    fn call(&mut self, host: u32, arguments: &[Op]) -> Option<Op>;
}

/// For code that is not folded: only small whole numbers, which every type computes with alike.
pub struct Literals;

/// As [`Literals`], for a number type that is known to hold every whole number up to this one.
pub(crate) struct WideLiterals(pub(crate) f64);

/// The whole numbers that arithmetic is certain to be exact on.
trait WholeNumbers {
    fn largest(&self) -> f64;

    fn contains(&self, value: f64) -> bool {
        value.abs() <= self.largest() && f64::from(value as i32).to_bits() == value.to_bits()
    }
}

impl WholeNumbers for Literals {
    /// That of half precision.
    fn largest(&self) -> f64 {
        2048.0
    }
}

impl WholeNumbers for WideLiterals {
    fn largest(&self) -> f64 {
        self.0
    }
}

impl<Whole: WholeNumbers> Numbers for Whole {
    fn exact(&mut self, value: f64) -> Op {
        Op::Literal(Literal::Exact(value))
    }

    fn shared(&mut self, constant: Op) -> Op {
        constant
    }

    fn value(&self, constant: Op) -> Option<f64> {
        match constant {
            Op::Literal(Literal::Exact(value)) if self.contains(value) => Some(value),
            _ => None,
        }
    }

    fn has_identities(&self) -> bool {
        true
    }

    fn evaluate(&mut self, op: Op, operands: &[Op]) -> Option<Op> {
        use crate::number::Binary::Rem;
        let is_exact = is_cheap(op) || matches!(op, Op::Binary(Rem, ..));
        let result = evaluate(op, |operand| self.value(operands[operand.index()]))?;
        (is_exact && self.contains(result)).then(|| self.exact(result))
    }

    fn call(&mut self, _: u32, _: &[Op]) -> Option<Op> {
        None
    }
}

/// For code that [`fold`](super::fold) has seen: every constant, in its number type.
pub struct Constants<'a, T> {
    table: &'a mut Vec<T>,
    host: &'a dyn ConstantSource<T>,
    /// The entries that are known to be these numbers, by their bits as `f64`.
    entries: Map<u64, u32>,
}

impl<'a, T: Number> Constants<'a, T> {
    /// Works on the table that `fold` filled.
    pub fn new(table: &'a mut Vec<T>, host: &'a dyn ConstantSource<T>) -> Self {
        Self { table, host, entries: Map::new() }
    }

    fn get(&self, constant: Op) -> Option<T> {
        let Op::Constant(index) = constant else { return None };
        Some(self.table[index as usize].clone())
    }

    fn add(&mut self, number: T) -> Op {
        let fresh = Op::Constant(self.table.len() as u32);
        self.table.push(number);
        let shared = self.shared(fresh);
        if shared != fresh {
            self.table.pop();
        }
        shared
    }
}

impl<T: Number> Numbers for Constants<'_, T> {
    fn exact(&mut self, value: f64) -> Op {
        Op::Constant(*self.entries.get_or_insert_with(value.to_bits(), || {
            self.table.push(T::from_f64(value));
            self.table.len() as u32 - 1
        }))
    }

    fn shared(&mut self, constant: Op) -> Op {
        match (constant, self.value(constant)) {
            (Op::Constant(index), Some(value)) if self.has_identities() => {
                Op::Constant(*self.entries.get_or_insert_with(value.to_bits(), || index))
            }
            _ => constant,
        }
    }

    fn value(&self, constant: Op) -> Option<f64> {
        let number = self.get(constant)?;
        let value = number.to_f64();
        (value.is_finite() && T::from_f64(value) == number).then_some(value)
    }

    fn has_identities(&self) -> bool {
        T::PRECISION != Precision::Custom
    }

    fn evaluate(&mut self, op: Op, operands: &[Op]) -> Option<Op> {
        // A custom type may panic outside a domain, in a branch that would never have run.
        if Precision::of_parts::<T>() == Precision::Custom && !is_cheap(op) {
            return None;
        }
        let result = evaluate(op, |operand| self.get(operands[operand.index()]))?;
        Some(self.add(result))
    }

    fn call(&mut self, host: u32, arguments: &[Op]) -> Option<Op> {
        let arguments: Option<Vec<T>> = arguments.iter().map(|op| self.get(*op)).collect();
        let result = self.host.call(host, &arguments?)?;
        Some(self.add(result))
    }
}

fn is_cheap(op: Op) -> bool {
    match op {
        Op::Unary(op, _) => op.cost() == Cost::Cheap,
        Op::Binary(op, ..) => op.cost() == Cost::Cheap,
        Op::Power(_, exponent) => exponent > 0,
        _ => true,
    }
}
