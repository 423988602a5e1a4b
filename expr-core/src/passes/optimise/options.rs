//! What the optimiser may do.

use crate::ir::{Function, Op};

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
    /// The function to put in the place of a [`Callee::Function`](crate::ir::Callee::Function), if any.
    pub inline: &'a dyn Fn(u32) -> Option<Inlined<'a>>,
    /// The most instructions that inlining, unrolling and vector expressions may add.
    pub room: usize,
    /// The most rounds of a loop that is unrolled, and elements of a vector that becomes scalars.
    pub longest: usize,
    /// As for [`sweep`](crate::passes::sweep).
    pub keep_results: bool,
    /// Whether the numbers are complex, which a factor of 1 can change.
    pub is_complex: bool,
    /// Whether the function is yet to be differentiated. The least or greatest element of a vector
    /// is then written out so that elements which tie share its slope.
    pub shares_ties: bool,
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
        Self {
            inline: &|_| None,
            room,
            longest: Self::SHORT,
            keep_results,
            is_complex: false,
            shares_ties: false,
        }
    }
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
