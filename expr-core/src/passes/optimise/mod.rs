//! The optimiser: one walk that writes a function again with what is known put in.
//!
//! It inlines calls, unrolls short loops and writes out short vector expressions, and each of those
//! shows it more constants to fold and more stores to forward. Everything that can fail or has an
//! effect keeps its order and its span.

mod flow;
mod output;
mod sizes;
mod stores;
mod vectors;
mod walk;

use alloc::vec::Vec;

use super::compact::compact;
use super::{Numbers, sweep};
use crate::ir::{Call, Callee, Function, Lane, Op, Place, Value};
use output::Output;
pub use sizes::{Sizes, specialise};
use walk::Walk;

/// No source is this long, so a span from here on is in the source of an [`Inlined`] function.
pub const FIRST_INLINED_BYTE: u32 = 1 << 30;

/// A function whose calls may be replaced by its code.
#[derive(Clone, Copy)]
pub struct Inlined<'a> {
    /// Its code, which [`can_inline`] accepts.
    pub function: &'a Function,
    /// What is added to the spans of its own source. It is at least [`FIRST_INLINED_BYTE`].
    pub first_byte: u32,
}

/// What the optimiser may do.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The function to put in the place of a [`Callee::Function`], if any.
    pub inline: &'a dyn Fn(u32) -> Option<Inlined<'a>>,
    /// The most instructions that inlining, unrolling and vector expressions may add.
    pub room: usize,
    /// The most rounds of a loop that is unrolled, and elements of a vector that becomes scalars.
    pub longest: usize,
    /// As for [`sweep`].
    pub keep_results: bool,
    /// Whether the numbers are complex, which a factor of 1 can change.
    pub is_complex: bool,
}

impl Options<'_> {
    /// Up to this length, straight-line code beats a loop in every engine.
    pub const SHORT: usize = 16;

    /// The room that keeps compiling linear, for a program of this many instructions.
    pub const fn room_for(instructions: usize) -> usize {
        instructions.saturating_mul(4).saturating_add(8192)
    }

    /// For a function by itself.
    pub fn new(function: &Function, keep_results: bool) -> Self {
        let room = Self::room_for(function.code.len());
        Self { inline: &|_| None, room, longest: Self::SHORT, keep_results, is_complex: false }
    }
}

/// Optimises a swept function, and leaves it swept. Gives how much of the room it took.
pub fn optimise(function: &mut Function, numbers: &mut dyn Numbers, options: Options<'_>) -> usize {
    if !has_prospects(function) {
        return 0;
    }
    let output = Output::new(function, numbers);
    let Some((optimised, taken)) = rewrite(function, output, options) else { return 0 };
    *function = optimised;
    taken
}

/// The optimised function and the room that it took, unless that takes too long.
fn rewrite(
    model: &Function,
    output: Output<'_>,
    options: Options<'_>,
) -> Option<(Function, usize)> {
    let mut walk = Walk::new(output, options, model.code.len());
    walk.function(model)?;
    let Output { mut function, numbers, .. } = walk.out;
    sweep(&mut function, options.keep_results);
    vectors::split(&mut function, numbers, options.longest);
    stores::remove_overwritten(&mut function);
    sweep(&mut function, options.keep_results);
    let live: Vec<Value> = function.live().map(|(value, _)| value).collect();
    compact(&mut function, &live);
    sweep(&mut function, options.keep_results);
    Some((function, options.room.saturating_sub(walk.room)))
}

/// Whether a swept function has a loop, calls a function, or reads a vector of its own. In any other,
/// the parser has merged and forwarded what there is.
#[inline]
pub fn has_prospects(function: &Function) -> bool {
    let is_prospect = |op: Op| match op {
        Op::Loop(..) | Op::Element(Place::Local(_), ..) => true,
        Op::Call(call) => match &function.calls[call as usize] {
            Call { callee: Callee::Function(_), .. } => true,
            Call { callee: Callee::Map { kernel, .. } | Callee::Reduce(_, kernel), .. } => {
                kernel.lanes.iter().any(|lane| matches!(lane, Lane::Element(Place::Local(_))))
            }
            _ => false,
        },
        _ => false,
    };
    !function.is_straight && function.code.iter().any(|instruction| is_prospect(instruction.op))
}

/// Whether a swept function can be [`Inlined`]. Vectors and strings of its own would take their
/// memory for longer, and nothing but a call can return from inside a loop.
pub fn can_inline(function: &Function) -> bool {
    let mut loops = 0;
    let returns_from_loop = function.live().any(|(_, instruction)| {
        loops += i32::from(matches!(instruction.op, Op::Loop(..)));
        loops -= i32::from(instruction.op == Op::EndLoop);
        loops > 0 && matches!(instruction.op, Op::Return(_))
    });
    !returns_from_loop && !function.vectors.iter().chain(&function.strings).any(|local| local.used)
}
