//! Going back: one walk notes how each value depends on its operands, and one for each output
//! carries the output's derivative back along those edges. The cost does not grow with the number
//! of variables.
//!
//! The second walk has no branches. What it needs from inside one is kept in a local, which is zero
//! if the branch was not taken.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::chain::{Chain, for_each_smooth_operand};
use super::outputs::{Layout, Slopes};
use crate::ir::{Call, Callee, Function, Lane, Literal, Op, Place, Value};
use crate::lower::Num;
use crate::report::{Finding, Span};

/// The Jacobian, unless a variable reaches a loop or a vector, or the function can leave early.
pub(super) fn run(
    mut chain: Chain<'_>,
    by: &[Place],
    layout: Layout<'_>,
) -> Result<Option<Function>, Finding> {
    let function = chain.function;
    let zero = chain.builder.exact(0.0);
    let zero = chain.builder.value(zero);
    let first_spare = chain.builder.position();
    for _ in 0..most_kept(function) {
        chain.builder.emit(Op::Nop);
    }
    let mut pass = Reverse {
        spare: first_spare..chain.builder.position(),
        chain,
        zero,
        edges: Vec::new(),
        node_ends: vec![0; by.len()],
        nodes: vec![None; function.code.len()],
        variables: by.iter().copied().zip(0..).collect(),
        branches: Vec::new(),
        loops: 0,
    };
    let mut outputs = None;
    for (value, instruction) in function.live() {
        let is_nested = pass.loops > 0 || !pass.branches.is_empty();
        match instruction.op {
            Op::Return(_) if is_nested => break,
            Op::Return(result) => {
                let (outputs, span) = outputs.unwrap_or((vec![result], Span::default()));
                return pass.finish(&outputs, by.len() as Node, layout, span).map(Some);
            }
            Op::Call(call) if function.calls[call as usize].callee == Callee::Results => {
                let call = &function.calls[call as usize];
                outputs = Some((call.scalars().collect(), call.span));
            }
            op => match pass.instruction(value, op) {
                Ok(()) => pass.chain.pay(0)?,
                Err(Stop::Unsuited) => break,
                Err(Stop::Refused(finding)) => return Err(finding),
            },
        }
    }
    Ok(None)
}

/// How many locals the branches of a function usually need at most.
fn most_kept(function: &Function) -> usize {
    let (mut depth, mut count) = (0, 0);
    for (_, instruction) in function.live() {
        depth += i32::from(matches!(instruction.op, Op::If(_)));
        depth -= i32::from(instruction.op == Op::EndIf);
        if depth > 0 {
            count += 1;
            instruction.op.for_each_operand(&function.calls, |_| count += 1);
        }
    }
    count
}

/// A number that depends on the variables, which are the first nodes.
type Node = u32;

/// The derivative of a node by an earlier one.
#[derive(Clone, Copy)]
enum Weight {
    /// That of an arithmetic instruction by the operand on this side. It is computed on the way back,
    /// so that it takes no register until then.
    Of(Value, usize),
    Number(Num),
    Literal(Literal),
    Kept(Place),
    /// 1 if the local is zero, else 0.
    Unless(Place),
}

enum Stop {
    Unsuited,
    Refused(Finding),
}

impl From<Finding> for Stop {
    fn from(finding: Finding) -> Self {
        Self::Refused(finding)
    }
}

struct Reverse<'a> {
    chain: Chain<'a>,
    /// Instructions at the start that can become stores of `zero`.
    spare: Range<u32>,
    zero: Value,
    /// Those of each node, to the nodes that it depends on, up to its end.
    edges: Vec<(Node, Weight)>,
    node_ends: Vec<usize>,
    /// By value.
    nodes: Vec<Option<Node>>,
    variables: BTreeMap<Place, Node>,
    /// For each open branch, the local that is 1 if it was taken, once that is needed.
    branches: Vec<Option<Place>>,
    loops: u32,
}

impl Reverse<'_> {
    fn instruction(&mut self, at: Value, op: Op) -> Result<(), Stop> {
        match op {
            Op::Load(place) => self.nodes[at.index()] = self.variables.get(&place).copied(),
            Op::Store(place, stored) => self.store(place, self.nodes[stored.index()])?,
            Op::SetElement(_, _, element, _) if self.nodes[element.index()].is_some() => {
                return Err(Stop::Unsuited);
            }
            Op::Call(call) => {
                self.nodes[at.index()] = self.call(&self.chain.function.calls[call as usize])?;
            }
            Op::If(_) => self.branches.push(None),
            Op::Else => self.branches.last_mut().into_iter().for_each(|taken| *taken = None),
            Op::EndIf => drop(self.branches.pop()),
            Op::Loop(..) => self.loops += 1,
            Op::EndLoop => self.loops -= 1,
            _ => {}
        }
        self.chain.copy(at);
        if let Some(step) = op.as_lane() {
            self.nodes[at.index()] = self.step(at, step)?;
        }
        Ok(())
    }

    /// The node of the edges since the last one, if there are any.
    fn close_node(&mut self) -> Result<Option<Node>, Stop> {
        if self.edges.len() == self.node_ends.last().copied().unwrap_or(0) {
            return Ok(None);
        } else if self.loops > 0 {
            return Err(Stop::Unsuited);
        }
        self.node_ends.push(self.edges.len());
        Ok(Some(self.node_ends.len() as Node - 1))
    }

    /// A local that holds `num` if this point is reached, and else zero.
    fn keep(&mut self, num: Num) -> Result<Place, Stop> {
        let (start, builder) = (self.spare.next().ok_or(Stop::Unsuited)?, &mut self.chain.builder);
        let place = builder.new_scalar(None);
        builder.function.code[start as usize].op = Op::Store(place, self.zero);
        builder.store(place, num);
        Ok(place)
    }

    fn weight(&mut self, num: Num) -> Result<Weight, Stop> {
        let value = self.chain.builder.value(num);
        Ok(match self.chain.builder.function.op(value) {
            Op::Literal(literal) => Weight::Literal(literal),
            _ if self.branches.is_empty() => Weight::Number(num),
            _ => Weight::Kept(self.keep(num)?),
        })
    }

    fn step(&mut self, at: Value, step: Lane) -> Result<Option<Node>, Stop> {
        let mut operands = [None; 2];
        for_each_smooth_operand(step, |side, operand| {
            operands[side] = self.nodes[operand as usize]
        });
        for (side, operand) in operands.into_iter().enumerate() {
            let Some(operand) = operand else { continue };
            let weight = if self.branches.is_empty() {
                Weight::Of(at, side)
            } else {
                let one = self.chain.builder.exact(1.0);
                let weight = self.chain.part_of(at, side, one);
                self.weight(weight)?
            };
            self.edges.push((operand, weight));
        }
        self.close_node()
    }

    fn store(&mut self, place: Place, stored: Option<Node>) -> Result<(), Stop> {
        let (old, mut new) = (self.variables.remove(&place), stored);
        if old.or(new).is_some() && self.loops > 0 {
            return Err(Stop::Unsuited);
        }
        if let (Some(&taken), Some(_)) = (self.branches.last(), old.or(new)) {
            let one = self.chain.builder.exact(1.0);
            let taken = taken.map_or_else(|| self.keep(one), Ok)?;
            self.branches.last_mut().into_iter().for_each(|branch| *branch = Some(taken));
            self.edges.extend(new.map(|node| (node, Weight::Kept(taken))));
            self.edges.extend(old.map(|node| (node, Weight::Unless(taken))));
            new = self.close_node()?;
        }
        self.variables.extend(new.map(|node| (place, node)));
        Ok(())
    }

    fn call(&mut self, call: &Call) -> Result<Option<Node>, Stop> {
        let parameters = (0..).map(Place::Local).zip(call.scalars());
        let mut paths: Vec<(Place, Node)> =
            parameters.filter_map(|(by, it)| Some((by, self.nodes[it.index()]?))).collect();
        let inputs = self.chain.inputs_of(call)?.into_iter().map(Place::Input);
        paths.extend(inputs.filter_map(|input| Some((input, *self.variables.get(&input)?))));
        match call.callee {
            Callee::Function(_) | Callee::Host { .. } | Callee::ApplyOrPass(_) => {}
            Callee::Routine(routine) if routine.is_search() => paths.clear(),
            _ if paths.is_empty() => {}
            _ => return Err(Stop::Unsuited),
        }
        for (by, node) in paths {
            let factor = self.chain.call_partial(call, by)?;
            let weight = self.weight(factor)?;
            self.edges.push((node, weight));
        }
        self.close_node()
    }

    fn finish(
        mut self,
        outputs: &[Value],
        variables: Node,
        layout: Layout<'_>,
        span: Span,
    ) -> Result<Function, Finding> {
        let mut rows = Vec::with_capacity(outputs.len());
        for output in outputs {
            rows.push((*output, self.go_back(*output, variables)?));
        }
        let first = layout.hand_over(&mut self.chain, &rows, span)?;
        self.chain.pay(0)?;
        let mut builder = self.chain.builder;
        let first = first.map_or(self.zero, |first| builder.value(first));
        builder.control(Op::Return(first));
        Ok(builder.function)
    }

    /// The derivatives of an output by the first nodes.
    fn go_back(&mut self, output: Value, variables: Node) -> Result<Slopes, Finding> {
        let one = self.chain.builder.exact(1.0);
        let mut sums: BTreeMap<Node, Num> =
            self.nodes[output.index()].map(|node| (node, one)).into_iter().collect();
        while let Some(last) = sums.last_entry().filter(|last| *last.key() >= variables) {
            let (node, factor) = last.remove_entry();
            let edges = self.node_ends[node as usize - 1]..self.node_ends[node as usize];
            self.chain.pay(edges.len() / 2)?;
            for at in edges {
                let (operand, weight) = self.edges[at];
                let part = self.times(weight, factor);
                sums.insert(operand, self.chain.builder.add_to(sums.get(&operand).copied(), part));
            }
        }
        Ok(sums.into_iter().collect())
    }

    fn times(&mut self, weight: Weight, factor: Num) -> Num {
        let builder = &mut self.chain.builder;
        let weight = match weight {
            Weight::Of(at, side) => return self.chain.part_of(at, side, factor),
            Weight::Number(num) => num,
            Weight::Literal(literal) => builder.literal(literal),
            Weight::Kept(place) => builder.load(place),
            Weight::Unless(place) => {
                let taken = builder.load(place);
                builder.not(taken)
            }
        };
        builder.chain_product(weight, factor)
    }
}
