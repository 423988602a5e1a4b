//! The interpreter, in safe Rust.
//!
//! Arithmetic runs as a list of [`node`]s that pass an accumulator along, each doing up to three
//! operations. A formula that has nothing else reads the caller's inputs in place. Any other is
//! assembled into instructions over a frame of scalars, which [`run`] executes without recursion.

mod assemble;
mod instruction;
mod node;
mod run;

use alloc::vec::Vec;

use expr_core::Real;

use crate::link::Program;
use instruction::Routine;
use node::Node;

/// The values that a straight formula can keep besides the accumulator.
const TEMPORARIES: usize = 12;

/// A program in the interpreter's form.
pub(crate) enum Interpreter<T> {
    Straight(Straight<T>),
    /// One routine for each unit, or none where the JIT is the only engine.
    General(Vec<Routine<T>>),
}

/// A formula that is nothing but arithmetic on its inputs.
pub(crate) struct Straight<T> {
    nodes: Vec<Node<T>>,
    has_temporaries: bool,
}

impl<T: Real> Interpreter<T> {
    pub(crate) fn new(program: &Program<T>) -> Self {
        match program.main.function.is_straight.then(|| assemble::straight(program)).flatten() {
            Some(straight) => Self::Straight(straight),
            None => Self::General(
                (0..=program.functions.len() as u32)
                    .map(|unit| assemble::routine(program, unit))
                    .collect(),
            ),
        }
    }
}

impl<T: Real> Straight<T> {
    #[inline]
    pub(crate) fn eval(&self, inputs: &[T]) -> T {
        if self.has_temporaries {
            return self.eval_with_temporaries(inputs);
        }
        self.nodes
            .iter()
            .fold(T::from_f64(0.0), |accumulator, node| (node.run)(node, inputs, &[], accumulator))
    }

    fn eval_with_temporaries(&self, inputs: &[T]) -> T {
        let mut temporaries: [T; TEMPORARIES] = core::array::from_fn(|_| T::from_f64(0.0));
        self.nodes.iter().fold(T::from_f64(0.0), |accumulator, node| {
            let result = (node.run)(node, inputs, &temporaries, accumulator);
            if let Some(kept) =
                temporaries.get_mut(node.target.wrapping_sub(node::FIRST_TEMPORARY) as usize)
            {
                kept.clone_from(&result);
            }
            result
        })
    }
}
