//! Going back: one walk notes how each value depends on its operands, and one for each output
//! carries the output's derivative back along those edges. The cost does not grow with the number
//! of variables.
//!
//! The second walk has no branches. What it needs from inside one is kept in a local, which is zero
//! if the branch was not taken. Its steps then move up as far as they can: in a sum of terms, each
//! term's derivatives follow its value.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::chain::{Chain, for_each_smooth_operand};
use super::outputs::{Layout, Slopes};
use crate::ir::{Call, Callee, Function, Instruction, Lane, Literal, Op, Place, Value};
use crate::lower::Num;
use crate::number::Binary;
use crate::passes::advance;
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
    let mut pass = Reverse {
        spare: 0..0,
        kept: Vec::new(),
        settled: BTreeMap::new(),
        chain,
        zero,
        edges: Vec::new(),
        node_ends: vec![0; by.len()],
        nodes: vec![None; function.code.len()],
        variables: by.iter().copied().zip(0..).collect(),
        branches: Vec::new(),
        loops: 0,
        floors: Vec::new(),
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

/// How many locals the conditional at the start of `code` usually needs at most.
fn most_kept(code: &[Instruction], calls: &[Call]) -> usize {
    let (mut depth, mut count) = (0, 0);
    for instruction in code {
        depth += i32::from(matches!(instruction.op, Op::If(_)));
        depth -= i32::from(instruction.op == Op::EndIf);
        if depth == 0 {
            break;
        }
        count += 1;
        instruction.op.for_each_operand(calls, |_| count += 1);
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
    /// Instructions before the outermost conditional that can become stores of `zero`.
    spare: Range<u32>,
    /// The locals that it has taken.
    kept: Vec<Place>,
    /// For those of earlier conditionals, the `EndIf` after which they can be read.
    settled: BTreeMap<Place, Value>,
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
    /// For each instruction, the earliest that it may follow. A step's checks come before its derivative.
    floors: Vec<Value>,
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
            Op::If(_) => self.open_branch(at),
            Op::Else => self.branches.last_mut().into_iter().for_each(|taken| *taken = None),
            Op::EndIf => self.close_branch(),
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

    fn open_branch(&mut self, at: Value) {
        if self.branches.is_empty() {
            let (Function { code, calls, .. }, builder) =
                (self.chain.function, &mut self.chain.builder);
            let first = builder.position();
            for _ in 0..most_kept(&code[at.index()..], calls) {
                builder.emit(Op::Nop);
            }
            self.spare = first..builder.position();
        }
        self.branches.push(None);
    }

    fn close_branch(&mut self) {
        self.branches.pop();
        if self.branches.is_empty() {
            let end = Value(self.chain.builder.position());
            self.settled.extend(self.kept.drain(..).map(|place| (place, end)));
        }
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
        self.kept.push(place);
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
        let way_back = Value(self.chain.builder.position());
        let mut rows = Vec::with_capacity(outputs.len());
        for output in outputs {
            rows.push((*output, self.go_back(*output, variables)?));
        }
        let first = layout.hand_over(&mut self.chain, &rows, span)?;
        self.chain.pay(0)?;
        let mut builder = self.chain.builder;
        let first = first.map_or(self.zero, |first| builder.value(first));
        builder.control(Op::Return(first));
        advance(
            &mut builder.function,
            way_back,
            self.floors.get(way_back.index()..).unwrap_or_default(),
        );
        Ok(builder.function)
    }

    /// The derivatives of an output by the first nodes.
    fn go_back(&mut self, output: Value, variables: Node) -> Result<Slopes, Finding> {
        let one = self.chain.builder.exact(1.0);
        let mut parts: BTreeMap<Node, Vec<Num>> =
            self.nodes[output.index()].map(|node| (node, vec![one])).into_iter().collect();
        let mut slopes = Slopes::new();
        while let Some((node, own)) = parts.pop_last() {
            // The parts that are known first are added first.
            let add = |sum: Num, part: Num| self.chain.builder.binary(Binary::Add, sum, part);
            let factor = own.into_iter().rev().reduce(add).unwrap_or(one);
            self.set_floor(Value(0));
            if node < variables {
                slopes.push((node, factor));
                continue;
            }
            let edges = self.node_ends[node as usize - 1]..self.node_ends[node as usize];
            self.chain.pay(edges.len() / 2)?;
            for at in edges {
                let (operand, weight) = self.edges[at];
                parts.entry(operand).or_default().push(self.times(weight, factor));
                let floor = match weight {
                    Weight::Of(step, _) => self.chain.value(step),
                    Weight::Kept(place) | Weight::Unless(place) => self.settled[&place],
                    Weight::Number(_) | Weight::Literal(_) => Value(0),
                };
                self.set_floor(floor);
            }
        }
        slopes.reverse();
        Ok(slopes)
    }

    /// For the instructions that have none yet.
    fn set_floor(&mut self, floor: Value) {
        self.floors.resize(self.chain.builder.position() as usize, floor);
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
