//! Giving a variable that is used for one thing after another a new local for each.
//!
//! Derivatives are tracked by variable, so a shared one would make each use depend on all the others.

use alloc::vec;
use alloc::vec::Vec;

use crate::collections::CollectVec;
use crate::ir::{Function, Instruction, Op, Place};

/// Starts a new local wherever a store, or a whole outermost conditional, sets one without reading
/// its old value. The function must then be swept again.
pub(crate) fn separate_variables(function: &mut Function) {
    let count = function.scalars.len();
    let mut current: Vec<u32> = (0..count as u32).collect_vec();
    let mut has_value: Vec<bool> =
        (0..count).map(|at| at < function.parameters as usize).collect_vec();
    let mut marks = Marks { is_set: vec![false; count], is_read: vec![false; count] };
    let (mut start, mut depth) = (0, 0_u32);
    for end in 0..function.code.len() {
        match function.code[end].op {
            Op::If(_) | Op::Loop(..) => depth += 1,
            Op::EndIf | Op::EndLoop => depth -= 1,
            _ => {}
        }
        if depth > 0 {
            continue;
        }
        let statement = &mut function.code[start..=end];
        for local in marks.overwritten_by(statement) {
            if has_value[local] {
                current[local] = function.scalars.len() as u32;
                function.scalars.push(function.scalars[local]);
            }
        }
        for instruction in statement {
            if let Op::Load(Place::Local(local)) | Op::Store(Place::Local(local), _) =
                &mut instruction.op
            {
                has_value[*local as usize] = true;
                *local = current[*local as usize];
            }
        }
        start = end + 1;
    }
}

/// By local. All are false between statements.
struct Marks {
    /// Every path to this point has set it.
    is_set: Vec<bool>,
    /// Some path has read it before setting it.
    is_read: Vec<bool>,
}

impl Marks {
    /// The locals that every path through `statement` sets, and none reads before that.
    fn overwritten_by(&mut self, statement: &[Instruction]) -> Vec<usize> {
        let (mut set, mut read) = (Vec::new(), Vec::new());
        // For each open construct, how many were set before it, and what its first branch has set.
        let mut open: Vec<(usize, Vec<usize>)> = Vec::new();
        for instruction in statement {
            match instruction.op {
                Op::Load(Place::Local(local)) if !self.is_set[local as usize] => {
                    self.is_read[local as usize] = true;
                    read.push(local as usize);
                }
                Op::Store(Place::Local(local), _) if !self.is_set[local as usize] => {
                    self.is_set[local as usize] = true;
                    set.push(local as usize);
                }
                Op::If(_) | Op::Loop(..) => open.push((set.len(), Vec::new())),
                marker @ (Op::Else | Op::Next | Op::EndIf | Op::EndLoop) => {
                    let (before, mut in_both) = open.pop().unwrap_or_default();
                    in_both.retain(|local| self.is_set[*local]);
                    let own = set.split_off(before);
                    own.iter().for_each(|local| self.is_set[*local] = false);
                    in_both.iter().for_each(|local| self.is_set[*local] = true);
                    set.append(&mut in_both);
                    match marker {
                        Op::Else => open.push((before, own)),
                        Op::Next => open.push((before, Vec::new())),
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        set.iter().for_each(|local| self.is_set[*local] = false);
        set.retain(|local| !self.is_read[*local]);
        read.into_iter().for_each(|local| self.is_read[local] = false);
        set
    }
}
