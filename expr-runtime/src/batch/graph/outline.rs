//! What the translation has to know about code that it has not reached yet.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::ir::{Argument, Callee, Function, Local, Op, Place, StringOp};

pub struct Outline {
    /// For a `Loop`, the position of its `EndLoop`.
    pub ends: Vec<u32>,
    /// For each instruction, where the branch or loop that it is in ends, or has its `Next`.
    part_ends: Vec<u32>,
    /// For each local vector and string, the stretches of code in which it has one value after
    /// another, last first.
    lives: Vec<Vec<Life>>,
}

/// The uses of a local from one instruction to another.
#[derive(Clone, Copy)]
struct Life {
    first: u32,
    last: u32,
    /// Whether the first replaces all that was there, for every row that reaches the others.
    is_fresh: bool,
}

impl Outline {
    pub fn new(function: &Function) -> Self {
        let len = function.code.len();
        let mut outline = Self {
            ends: vec![0; len],
            part_ends: vec![0; len],
            lives: vec![Vec::new(); function.vectors.len() + function.strings.len()],
        };
        // For each part that is open, where it ends and where its statement does.
        let mut open: Vec<[u32; 2]> = Vec::new();
        for (at, instruction) in function.live().rev() {
            let [part_end, end] = open.last().copied().unwrap_or([u32::MAX; 2]);
            (outline.part_ends[at.index()], outline.ends[at.index()]) = (part_end, end);
            match instruction.op {
                Op::EndIf | Op::EndLoop => open.push([at.0; 2]),
                Op::Else | Op::Next => {
                    open.pop();
                    open.push([at.0, end]);
                }
                Op::If(_) | Op::Loop(..) => drop(open.pop()),
                op => for_each_use(function, op, |local, writes| {
                    let Some(local) = local else { return };
                    let lives = &mut outline.lives[local];
                    let last = lives.pop_if(|life| !life.is_fresh).map_or(at.0, |life| life.last);
                    // One with a name may be read in the next round of a loop.
                    let is_fresh = writes
                        && declaration(function, local).name.is_none()
                        && replaces_all(function, op)
                        && last < part_end;
                    lives.push(Life { first: at.0, last, is_fresh });
                }),
            }
        }
        outline
    }

    /// Whether every row that reads `local` after the instruction `at` has passed that, and has nothing
    /// in it from an earlier round of the loop that starts at `loop_start`.
    pub fn is_private(&self, local: usize, at: u32, loop_start: u32) -> bool {
        let lives = &self.lives[local];
        let life = lives.get(lives.partition_point(|life| life.first > at));
        life.is_some_and(|life| life.first >= loop_start && life.last < self.part_ends[at as usize])
    }
}

/// A local vector or string, by its number among the vectors and then the strings.
pub fn declaration(function: &Function, local: usize) -> Local {
    *function
        .vectors
        .get(local)
        .unwrap_or_else(|| &function.strings[local - function.vectors.len()])
}

/// Whether what `op` writes does not depend on what was there.
fn replaces_all(function: &Function, op: Op) -> bool {
    let Op::Call(call) = op else { return false };
    match &function.calls[call as usize].callee {
        Callee::Map { target, resize, kernel } => *resize && !kernel.extent.contains(target),
        callee => matches!(callee, Callee::String(StringOp::Assign | StringOp::Slice(_))),
    }
}

/// Visits the vectors and strings that `op` uses, and says whether it may write each. A local one has
/// its number among the vectors and then the strings.
pub fn for_each_use(function: &Function, op: Op, mut visit: impl FnMut(Option<usize>, bool)) {
    let number = |place: Place, first: usize| match place {
        Place::Local(index) => Some(first + index as usize),
        Place::Input(_) => None,
    };
    let vectors = function.vectors.len();
    match op {
        Op::Length(place) | Op::Element(place, ..) => visit(number(place, 0), false),
        Op::SetElement(place, ..) => visit(number(place, 0), true),
        Op::Call(call) => {
            function.calls[call as usize].for_each_reference(|argument| match argument {
                Argument::Vector(place) => visit(number(place, 0), false),
                Argument::VectorMut(place) => visit(number(place, 0), true),
                Argument::String(place) => visit(number(place, vectors), false),
                Argument::StringMut(place) => visit(number(place, vectors), true),
                Argument::Scalar(_) | Argument::Literal(_) => {}
            })
        }
        _ => {}
    }
}
