//! From the IR's markers to Rust's blocks, loops and labels.

use std::mem::take;

use expr_core::collections::Set;
use expr_core::ir::{Function, Op, Value};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Lifetime;

/// A conditional or a loop that is open.
struct Block {
    /// The marker that starts it.
    start: Value,
    /// The statements that come before it.
    before: TokenStream,
    /// When a conditional's first branch runs.
    condition: TokenStream,
    /// What came before its `Else` or its `Next`.
    first_part: Option<TokenStream>,
    /// The first `If` of its chain of `else if`s, which would nest as deep as it is long. Instead,
    /// each link is `if c { ..; break 'chain; }` in one labelled block.
    chain: Option<Value>,
}

/// The shape of a function's control flow.
#[derive(Default)]
pub struct Control {
    /// The `If`s whose `Else` branch ends in another conditional.
    continued: Set<Value>,
    /// Those other conditionals.
    continuing: Set<Value>,
    blocks: Vec<Block>,
    loops: Vec<Value>,
}

impl Control {
    /// Looks ahead for what decides how a block starts.
    pub fn plan(function: &Function) -> Self {
        let mut control = Self::default();
        // The open `If`s and `Loop`s, and whether each has had its `Else`.
        let mut open: Vec<(Value, bool)> = Vec::new();
        let mut just_ended = None;
        for (value, instruction) in function.live() {
            let inner = just_ended.take();
            match (instruction.op, open.last_mut()) {
                (Op::If(_) | Op::Loop(..), _) => open.push((value, false)),
                (Op::Else, Some((_, has_else))) => *has_else = true,
                (Op::EndIf, Some(&mut (start, has_else))) => {
                    if let Some(inner) = inner.filter(|_| has_else) {
                        control.continued.insert(start);
                        control.continuing.insert(inner);
                    }
                    just_ended = Some(start);
                    open.pop();
                }
                (Op::EndLoop, _) => drop(open.pop()),
                _ => {}
            }
        }
        control
    }

    /// Whether the blocks would nest too deep for rustc, which recurses on them.
    pub fn is_too_deep(&self, function: &Function) -> bool {
        const DEEPEST: u32 = 64;
        let mut depths = vec![0];
        function.live().any(|(value, instruction)| {
            let depth = depths.last().copied().unwrap_or_default();
            match instruction.op {
                Op::If(_) | Op::Loop(..) => {
                    depths.push(depth + u32::from(!self.continuing.contains(&value)))
                }
                Op::EndIf | Op::EndLoop => drop(depths.pop()),
                _ => {}
            }
            depth > DEEPEST
        })
    }

    /// Writes a marker or a jump, with its condition if it has one. `code` is what the innermost
    /// block has so far.
    pub fn marker(&mut self, value: Value, op: Op, condition: TokenStream, code: &mut TokenStream) {
        let innermost = self.loops.last().copied().unwrap_or_default();
        match op {
            Op::If(_) | Op::Loop(..) => {
                let chain = match self.blocks.last() {
                    Some(outer) if self.continuing.contains(&value) => outer.chain,
                    _ => self.continued.contains(&value).then_some(value),
                };
                self.loops.extend(matches!(op, Op::Loop(..)).then_some(value));
                let before = take(code);
                self.blocks.push(Block {
                    start: value,
                    before,
                    condition,
                    first_part: None,
                    chain,
                });
            }
            Op::Else | Op::Next => {
                self.blocks.last_mut().expect("markers are paired").first_part = Some(take(code));
            }
            Op::EndIf | Op::EndLoop => {
                let mut block = self.blocks.pop().expect("markers are paired");
                let last_part = std::mem::replace(code, take(&mut block.before));
                code.extend(match self.loops.pop_if(|_| op == Op::EndLoop) {
                    Some(_) => block.into_loop(last_part),
                    None => block.into_conditional(last_part),
                });
            }
            Op::BreakIf(..) | Op::Break | Op::Continue => {
                let label = label(if op == Op::Continue { "round" } else { "loop" }, innermost);
                code.extend(quote!(if #condition { break #label; }));
            }
            _ => unreachable!("{op:?} is not control flow"),
        }
    }
}

impl Block {
    fn into_conditional(self, last_part: TokenStream) -> TokenStream {
        let Self { start, condition, first_part, chain, .. } = self;
        match (first_part, chain.map(|first| label("chain", first))) {
            (None, _) => quote!(if #condition { #last_part }),
            (Some(then), None) => quote!(if #condition { #then } else { #last_part }),
            (Some(then), Some(label)) => {
                let links = quote!(if #condition { #then break #label; } #last_part);
                if chain == Some(start) { quote!(#label: { #links }) } else { links }
            }
        }
    }

    fn into_loop(self, last_part: TokenStream) -> TokenStream {
        let (whole, round) = (label("loop", self.start), label("round", self.start));
        let first_part = self.first_part.into_iter();
        // Not `loop`, after which code can be unreachable.
        quote!(#whole: while true { #(#round: { #first_part })* #last_part })
    }
}

fn label(kind: &str, start: Value) -> Lifetime {
    Lifetime::new(&format!("'{kind}{}", start.0), Span::call_site())
}
