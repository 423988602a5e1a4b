//! From the IR's markers to Rust's blocks, loops and labels.

use std::collections::BTreeSet;

use expr_core::ir::{Function, Op, Value};

/// A conditional or a loop that is open.
enum Block {
    /// `if c { .. } else { .. }`
    Plain,
    /// A link of a chain of `else if`, which would nest as deep as it is long. Instead, each is
    /// `if c { ..; break 'chain; }` in one labelled block.
    Link {
        chain: u32,
        is_first: bool,
        is_closed: bool,
    },
    Loop,
}

/// The shape of a function's control flow.
#[derive(Default)]
pub struct Control {
    /// The `If`s whose `Else` branch ends in another conditional.
    continued: BTreeSet<Value>,
    /// Those other conditionals.
    continuing: BTreeSet<Value>,
    /// The `Loop`s that have a `Next`.
    with_next: BTreeSet<Value>,
    blocks: Vec<Block>,
    loops: Vec<u32>,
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
                (Op::Next, Some((start, _))) => drop(control.with_next.insert(*start)),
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

    /// A jump that rustc does not see through, so that it never warns of unreachable code.
    pub fn jump(target: &str) -> String {
        format!("if true {{ break {target}; }}")
    }

    /// The code for a marker or a jump, with the code of its condition if it has one.
    pub fn marker(&mut self, value: Value, op: Op, condition: &str) -> String {
        let innermost = self.loops.last().copied().unwrap_or_default();
        match op {
            Op::If(_) => self.open_conditional(value, condition),
            Op::Else => match self.blocks.last_mut() {
                Some(Block::Link { chain, is_closed, .. }) => {
                    *is_closed = true;
                    format!("break 'chain{chain}; }}")
                }
                _ => "} else {".into(),
            },
            Op::EndIf => match self.blocks.pop() {
                Some(Block::Link { is_first: false, is_closed: true, .. }) => String::new(),
                _ => "}".into(),
            },
            Op::Loop(..) => {
                self.blocks.push(Block::Loop);
                self.loops.push(value.0);
                // Not `loop`, after which code can be unreachable.
                let start = format!("'loop{}: while true {{", value.0);
                if self.with_next.contains(&value) {
                    format!("{start} 'round{}: {{", value.0)
                } else {
                    start
                }
            }
            Op::Next => "}".into(),
            Op::EndLoop => {
                self.blocks.pop();
                self.loops.pop();
                "}".into()
            }
            Op::BreakIf(..) => format!("if {condition} {{ break 'loop{innermost}; }}"),
            Op::Break => Self::jump(&format!("'loop{innermost}")),
            Op::Continue => Self::jump(&format!("'round{innermost}")),
            _ => unreachable!("{op:?} is not control flow"),
        }
    }

    fn open_conditional(&mut self, value: Value, condition: &str) -> String {
        let start = format!("if {condition} {{");
        let (block, code) = match self.blocks.last() {
            Some(&Block::Link { chain, .. }) if self.continuing.contains(&value) => {
                (Block::Link { chain, is_first: false, is_closed: false }, start)
            }
            _ if self.continued.contains(&value) => {
                let block = Block::Link { chain: value.0, is_first: true, is_closed: false };
                (block, format!("'chain{}: {{ {start}", value.0))
            }
            _ => (Block::Plain, start),
        };
        self.blocks.push(block);
        code
    }
}
