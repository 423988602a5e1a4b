//! Turns instructions into nodes.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::collections::{CollectVec, MapEach, sort};
use expr_core::ir::{Argument, Call, Callee, Function, Op, Place, Value};
use expr_core::number::Binary;

use super::builder::{ALL, Builder, ONE, ZERO};
use super::loops::OpenLoop;
use super::outline::{Outline, for_each_use};
use super::vectors::Spread;
use super::{Access, Effect, Graph, Id, Node, Rows, Wanted};
use crate::batch::obstacle::{Obstacle, Reason};

/// Loops with their exits, and vectors that are written out, take more work than their instructions.
const MOST_EXTRA_WORK: usize = 1 << 18;
/// A row's share of the random numbers of its block is no smaller.
const MOST_DRAWS: i32 = 1 << 20;

/// A function, and what is known about it besides.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub function: &'a Function,
    /// The value of an entry of the table of constants.
    pub constant: &'a dyn Fn(u32) -> f64,
    /// The size of one of the host's vectors, if it is short.
    pub input_len: &'a dyn Fn(u32) -> Option<usize>,
    /// How many scalar inputs there are.
    pub inputs: usize,
    pub wanted: Wanted,
    /// Whether a read that all rows share may be made before it is known if any reaches it.
    pub may_read_ahead: bool,
    /// How many nodes the memory limit has room for.
    pub most_nodes: usize,
}

/// The graph of a function, in which the local vectors that are `spread` have a variable for each
/// element.
pub fn translate(source: Source<'_>, spread: &[bool]) -> Result<Graph, Obstacle> {
    let Source { function, inputs, wanted, .. } = source;
    let first_hidden = inputs + function.scalars.len();
    let outputs = match wanted {
        Wanted::Number => 1,
        Wanted::Results(count) => count,
    };
    // An instruction takes only a few numbers until it becomes a node.
    if inputs + outputs + function.code.len() / 8 > source.most_nodes {
        return Err(Obstacle { reason: Reason::Memory, at: 0 });
    }
    let spread = Spread::new(source, spread, first_hidden + 2 + outputs);
    let mut translation = Translation {
        function,
        wanted,
        outline: Outline::new(function),
        builder: Builder::new(spread.end),
        spread,
        ids: vec![ZERO; function.code.len()],
        inputs,
        drawn: first_hidden,
        returned: first_hidden + 1,
        outputs: first_hidden + 2..first_hidden + 2 + outputs,
        row: ZERO,
        last_draw: None,
        results: None,
        loops: Vec::new(),
        loop_work: 0,
        most_nodes: source.most_nodes,
    };
    translation.start();
    for (at, instruction) in function.live() {
        translation.builder.at = at.0;
        let builder = &translation.builder;
        let is_last = builder.depth() == 0 && !builder.is_in_branch();
        let id = translation.instruction(instruction.op);
        translation.ids[at.index()] = id.map_err(|reason| Obstacle { reason, at: at.0 })?;
        if is_last && matches!(instruction.op, Op::Return(_)) {
            break;
        }
    }
    Ok(translation.finish())
}

pub(super) struct Translation<'a> {
    function: &'a Function,
    wanted: Wanted,
    outline: Outline,
    pub(super) builder: Builder,
    pub(super) spread: Spread<'a>,
    /// The node of each instruction that has a value.
    ids: Vec<Id>,
    /// The variables are the inputs, the locals, and then those below.
    inputs: usize,
    /// How many random numbers the row has drawn.
    drawn: usize,
    /// Whether the row is leaving its loops in order to return.
    returned: usize,
    outputs: core::ops::Range<usize>,
    row: Id,
    last_draw: Option<u32>,
    /// What the coming `Return` hands over.
    results: Option<Vec<Id>>,
    loops: Vec<Nest>,
    loop_work: usize,
    most_nodes: usize,
}

struct Nest {
    open: OpenLoop,
    start: u32,
    returns: bool,
}

impl Translation<'_> {
    fn start(&mut self) {
        for input in 0..self.inputs {
            let value = self.builder.push(Node::Input(input as u32));
            self.builder.set(input, value);
        }
        self.builder.set(self.drawn, ZERO);
        // An index that is not constant reads every element, also one that is not written yet.
        (self.outputs.end..self.spread.end).for_each(|element| self.builder.set(element, ZERO));
        self.row = self.builder.push(Node::Row);
    }

    fn finish(mut self) -> Graph {
        let outputs = self.outputs.map(|output| self.builder.load(output)).collect_vec();
        let draws = self.last_draw.map(|at| (self.builder.load(self.drawn), at));
        Graph { outputs, draws, ..self.builder.graph }
    }

    fn id(&mut self, value: Value) -> Id {
        self.builder.here(self.ids[value.index()])
    }

    fn variable(&self, place: Place) -> usize {
        match place {
            Place::Input(index) => index as usize,
            Place::Local(index) => self.inputs + index as usize,
        }
    }

    /// Whatever adds many nodes calls this as it goes.
    pub(super) fn check_size(&self) -> Result<(), Reason> {
        let (nodes, listed) = (self.builder.next_id() as usize, self.builder.graph.lists.len());
        // An item of a list takes less memory than a node, and a value at an exit less still.
        if nodes + listed / 2 + self.loop_work / 16 > self.most_nodes {
            return Err(Reason::Memory);
        }
        let work = self.loop_work + nodes;
        if work > MOST_EXTRA_WORK + 16 * self.ids.len() { Err(Reason::Size) } else { Ok(()) }
    }

    /// The node for an instruction, which is arbitrary if it has no value.
    fn instruction(&mut self, op: Op) -> Result<Id, Reason> {
        self.check_size()?;
        Ok(match op {
            Op::Constant(index) => self.builder.push(Node::Constant(index)),
            Op::Load(place) => self.builder.load(self.variable(place)),
            Op::Unary(op, a) => {
                let a = self.id(a);
                self.builder.unary(op, a)
            }
            Op::Binary(op, a, b) => {
                let [a, b] = [a, b].map_each(|value| self.id(value));
                self.builder.binary(op, a, b)
            }
            Op::Power(a, exponent) => {
                let a = self.id(a);
                self.builder.power(a, exponent)
            }
            Op::Select(a, b, c) => {
                let [a, b, c] = [a, b, c].map_each(|value| self.id(value));
                self.builder.push(Node::Select(a, b, c))
            }
            Op::Length(place) => self.length(place)?,
            Op::Element(place, index, _) => {
                let index = self.id(index);
                self.element(place, index)?
            }
            Op::SetElement(place, index, value, _) => {
                let [index, value] = [index, value].map_each(|value| self.id(value));
                self.set_element(place, index, value).map(|()| ZERO)?
            }
            Op::Call(call) => self.call(call)?,
            _ => self.statement(op).map(|()| ZERO)?,
        })
    }

    fn statement(&mut self, op: Op) -> Result<(), Reason> {
        match op {
            Op::Store(place, value) => {
                let value = self.id(value);
                self.builder.store(self.variable(place), value);
            }
            Op::Check(condition, ..) => {
                let condition = self.id(condition);
                self.builder.fail(Rows { condition, wanted: true });
            }
            Op::If(condition) => {
                let condition = self.id(condition);
                self.builder.open_branch(condition);
            }
            Op::Else | Op::EndIf if self.results.is_some() => return Err(Reason::Results),
            Op::Else => self.builder.open_other_branch(),
            Op::EndIf => self.builder.close_branch(),
            Op::Loop(steps, _) => self.open_loop(steps)?,
            Op::BreakIf(condition, wanted) => {
                // Each side of `and` or `or` is a test of its own, and that of a counter costs nothing.
                let sides = match (self.function.op(condition), wanted) {
                    (Op::Binary(Binary::And, a, b), false)
                    | (Op::Binary(Binary::Or, a, b), true) => &[a, b][..],
                    _ => &[condition],
                };
                for &side in sides {
                    let condition = self.id(side);
                    self.exit(Rows { condition, wanted });
                }
            }
            Op::Break => self.exit(ALL),
            Op::Continue => self.builder.skip(self.builder.reach().unwrap_or(ALL)),
            Op::Next => self.builder.stop_skipping(),
            Op::EndLoop => self.close_loop(),
            Op::Return(value) => self.hand_back(value),
            _ => return Err(Reason::Other),
        }
        Ok(())
    }

    fn call(&mut self, index: u32) -> Result<Id, Reason> {
        let call = &self.function.calls[index as usize];
        let is_host = match call.callee {
            Callee::Fail => {
                self.builder.fail(ALL);
                return Ok(ZERO);
            }
            Callee::Random => return Ok(self.draw()),
            Callee::Results => return self.note_results(call).map(|()| ZERO),
            Callee::Function(function) => return Err(Reason::Function(function)),
            Callee::Host { index, pure: false, .. } => return Err(Reason::Impure(index)),
            Callee::Host { .. } => true,
            Callee::Map { .. }
            | Callee::Reduce(..)
            | Callee::Routine(_)
            | Callee::Resize
            | Callee::SwapVectors
            | Callee::String(_) => false,
            _ => return Err(Reason::Other),
        };
        let argument = |value| self.check_size().map(|()| self.id(value));
        let arguments = call.scalars().map(argument).collect::<Result<Vec<Id>, Reason>>()?;
        if let Some(result) = self.write_out(&call.callee, &arguments)? {
            return Ok(result);
        }
        let arguments = self.builder.list(arguments);
        self.shared(Op::Call(index), |effect| {
            let effect = match effect {
                Effect::None if is_host => Effect::Host,
                Effect::Writes { is_private } => {
                    Effect::Writes { is_private: is_private && !is_host }
                }
                effect => effect,
            };
            Node::Call(index, arguments, effect)
        })
    }

    /// Adds the node of an instruction that may use vectors and strings, which all rows share.
    pub(super) fn shared(
        &mut self,
        op: Op,
        node: impl FnOnce(Effect) -> Node,
    ) -> Result<Id, Reason> {
        let (by, at) = (self.builder.next_id(), self.builder.at);
        let loop_start = self.loops.last().map_or(0, |nest| nest.start);
        let mut effect = Ok(Effect::None);
        for_each_use(self.function, op, |local, writes| {
            self.builder.graph.accesses.extend(local.map(|local| Access { by, local, writes, at }));
            effect = match (effect, local) {
                (_, Some(local)) if self.spread.is_wanted(local) => Err(Reason::Local(local)),
                _ if !writes => effect,
                (Ok(earlier), Some(local)) => Ok(Effect::Writes {
                    is_private: earlier != Effect::Writes { is_private: false }
                        && self.outline.is_private(local, at, loop_start),
                }),
                (Ok(_), None) => Err(Reason::Assignment),
                (Err(reason), _) => Err(reason),
            };
        });
        Ok(self.builder.push(node(effect?)))
    }

    fn draw(&mut self) -> Id {
        let builder = &mut self.builder;
        let (row, drawn) = (builder.here(self.row), builder.load(self.drawn));
        let number = builder.push(Node::Random { row, drawn });
        let drawn = builder.binary(Binary::Add, drawn, ONE);
        builder.store_exactly(self.drawn, drawn);
        if builder.depth() > 0 {
            let most = builder.push(Node::Integer(MOST_DRAWS));
            let condition = builder.binary(Binary::Lt, drawn, most);
            builder.fail(Rows { condition, wanted: false });
        }
        self.last_draw = Some(builder.at);
        number
    }

    fn note_results(&mut self, call: &Call) -> Result<(), Reason> {
        if self.wanted == Wanted::Number {
            return Ok(());
        }
        let mut results = Vec::new();
        for argument in &call.arguments {
            self.check_size()?;
            match *argument {
                Argument::Scalar(value) => results.push(self.id(value)),
                Argument::Vector(vector) => results.extend(self.elements(vector)?),
                // A string does not fit in a column.
                _ => {
                    self.builder.fail(ALL);
                    return Ok(());
                }
            }
        }
        self.results = Some(results);
        Ok(())
    }

    fn hand_back(&mut self, number: Value) {
        let results = self.results.take().unwrap_or_else(|| vec![self.id(number)]);
        if results.len() != self.outputs.len() {
            self.builder.fail(ALL);
        } else {
            for (output, value) in self.outputs.clone().zip(results) {
                self.builder.store_exactly(output, value);
            }
        }
        if self.loops.is_empty() {
            self.builder.skip(self.builder.reach().unwrap_or(ALL));
        } else {
            self.builder.store_exactly(self.returned, ONE);
            self.exit(ALL);
        }
    }

    fn open_loop(&mut self, steps: u32) -> Result<(), Reason> {
        let start = self.builder.at;
        let code = &self.function.code[start as usize..self.outline.ends[start as usize] as usize];
        let (mut assigned, mut written, mut returns) = (Vec::new(), Vec::new(), false);
        for instruction in code {
            for_each_use(self.function, instruction.op, |local, writes| {
                written.extend(local.filter(|_| writes));
            });
            match instruction.op {
                Op::Store(place, _) => assigned.push(self.variable(place)),
                Op::Return(_) => returns = true,
                Op::Call(call) if self.function.calls[call as usize].callee == Callee::Random => {
                    assigned.push(self.drawn);
                }
                _ => {}
            }
        }
        sort(&mut written);
        written.dedup();
        let elements = |local: usize| self.spread.variables(Place::Local(local as u32));
        assigned.extend(written.into_iter().filter_map(elements).flatten());
        if returns {
            self.builder.set(self.returned, ZERO);
            assigned.extend(self.outputs.clone().chain([self.returned]));
        }
        sort(&mut assigned);
        assigned.dedup();
        self.loop_work += code.len() + assigned.len();
        // Each gets a node before the loop and one after it.
        if 2 * assigned.len() > self.most_nodes.saturating_sub(self.builder.next_id() as usize) {
            return Err(Reason::Memory);
        }
        self.loops.push(Nest { open: self.builder.open_loop(steps, assigned), start, returns });
        Ok(())
    }

    fn exit(&mut self, rows: Rows) {
        if let Some(nest) = self.loops.last_mut() {
            self.loop_work += self.builder.loop_size(&nest.open);
            self.builder.exit(&mut nest.open, rows);
        }
    }

    fn close_loop(&mut self) {
        let Some(Nest { open, returns, .. }) = self.loops.pop() else { return };
        self.builder.close_loop(open);
        if returns {
            let returned = Rows { condition: self.builder.load(self.returned), wanted: true };
            if self.loops.is_empty() { self.builder.skip(returned) } else { self.exit(returned) }
        }
    }
}
