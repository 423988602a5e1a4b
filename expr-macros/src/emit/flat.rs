//! Control flow without nesting, for a formula that nests deeper than rustc's stack allows.
//!
//! The code is cut where a jump can land, and each piece is an arm of one `match` in a loop. An arm
//! has the number of the marker that starts it.

use expr_core::collections::Map;
use expr_core::ir::{Function, Op, Value};
use proc_macro2::TokenStream;
use quote::quote;

/// Where the markers and jumps of a function lead.
pub struct Flat {
    targets: Map<Value, Value>,
    /// The arms that are finished.
    arms: Vec<TokenStream>,
    /// The number of the arm that is being written.
    arm: u32,
}

const FIRST_ARM: u32 = u32::MAX;

/// For each marker or jump that can go elsewhere, the marker after which it goes on.
pub fn jump_targets(function: &Function) -> Map<Value, Value> {
    let mut targets = Map::new();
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
    targets
}

impl Flat {
    /// No arm is written yet.
    pub fn plan(function: &Function) -> Self {
        Self { targets: jump_targets(function), arms: Vec::new(), arm: FIRST_ARM }
    }

    /// Statements that run all the arms. The last has `code`, and ends in the function's `value`.
    pub fn finish(self, code: TokenStream, value: TokenStream) -> TokenStream {
        let Self { arms, arm, .. } = self;
        quote! {
            let mut _arm = #FIRST_ARM;
            loop {
                match _arm {
                    #(#arms)*
                    #arm => { #code break #value; }
                    _ => {}
                }
            }
        }
    }

    /// Writes a marker or a jump. `condition` is when the branch runs or the jump is made, and
    /// `code` is what the arm has so far.
    pub fn marker(&mut self, value: Value, op: Op, condition: TokenStream, code: &mut TokenStream) {
        let target = self.targets.get(&value).unwrap_or(&value).0;
        match op {
            Op::If(_) => code.extend(quote!(if !(#condition) { _arm = #target; continue; })),
            Op::BreakIf(..) | Op::Break | Op::Continue => {
                code.extend(quote!(if #condition { _arm = #target; continue; }));
            }
            _ => {
                let (arm, code) = (std::mem::replace(&mut self.arm, value.0), std::mem::take(code));
                self.arms.push(quote!(#arm => { #code _arm = #target; }));
            }
        }
    }
}
