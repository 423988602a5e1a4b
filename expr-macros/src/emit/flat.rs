//! Control flow without nesting, for a formula that nests deeper than rustc's stack allows.
//!
//! The code is cut where a jump can land, and each piece is an arm of one `match` in a loop. An arm
//! has the number of the marker that starts it.

use std::collections::BTreeMap;

use expr_core::ir::{Function, Op, Value};

use super::PREFIX;

/// Where the markers and jumps of a function lead.
pub struct Flat {
    targets: BTreeMap<Value, Value>,
}

impl Flat {
    /// Finds the target of each jump.
    pub fn plan(function: &Function) -> Self {
        let mut targets = BTreeMap::new();
        let mut branches = Vec::new();
        // The start of each open loop, its `Break`s and its `Continue`s.
        let mut loops: Vec<(Value, Vec<Value>, Vec<Value>)> = Vec::new();
        for (value, instruction) in function.live() {
            match (instruction.op, loops.last_mut()) {
                (Op::If(_), _) => branches.push(value),
                (Op::Else | Op::EndIf, _) => {
                    targets.extend(branches.pop().map(|start| (start, value)));
                    branches.extend((instruction.op == Op::Else).then_some(value));
                }
                (Op::Loop(..), _) => loops.push((value, Vec::new(), Vec::new())),
                (Op::Break | Op::BreakIf(..), Some((_, breaks, _))) => breaks.push(value),
                (Op::Continue, Some((.., continues))) => continues.push(value),
                (Op::Next, Some((.., continues))) => {
                    targets.extend(continues.iter().map(|jump| (*jump, value)));
                }
                (Op::EndLoop, Some((start, breaks, _))) => {
                    targets.extend(breaks.iter().map(|jump| (*jump, value)));
                    targets.insert(value, *start);
                    loops.pop();
                }
                _ => {}
            }
        }
        Self { targets }
    }

    /// An expression that runs `code`, which ends in the function's value.
    pub fn around(code: &str, value: &str) -> String {
        let first = u32::MAX;
        format!(
            "let mut {PREFIX}arm = {first}u32; \
             loop {{ match {PREFIX}arm {{ {first} => {{ {code} break {value}; }} _ => {{}} }} }}"
        )
    }

    /// The code for a marker or a jump. `condition` is when the branch runs or the loop ends.
    pub fn marker(&self, value: Value, op: Op, condition: &str) -> String {
        let go_on = format!("{PREFIX}arm = {};", self.targets.get(&value).unwrap_or(&value).0);
        match op {
            Op::If(_) => format!("if !({condition}) {{ {go_on} continue; }}"),
            Op::BreakIf(..) => format!("if {condition} {{ {go_on} continue; }}"),
            Op::Break | Op::Continue => format!("if true {{ {go_on} continue; }}"),
            _ => format!("{go_on} }} {} => {{", value.0),
        }
    }
}
