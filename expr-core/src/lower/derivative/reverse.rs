//! Going back: one walk notes how each value depends on its operands, and one for each output
//! carries the output's derivative back along those edges. The cost does not grow with the number
//! of variables.
//!
//! The second walk has no branches. What it needs from inside one is kept in a local, which is zero
//! if the branch was not taken. Its steps then move up as far as they can: in a sum of terms, each
//! term's derivatives follow its value.
//!
//! An infinite slope must not be carried back to terms that cancel, as those of `sqrt(x + abs(x))` do:
//! they would be infinities of both signs. So the operand of such a step is differentiated first, as
//! far as its paths meet, and the step's slope multiplies the sums, as it does going forward.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::chain::{Chain, for_each_smooth_operand};
use super::outputs::{Derived, Layout, Slopes};
use super::tape::{Edge, Node, Tape, Weight};
use crate::collections::{CollectVec, Map};
use crate::ir::{Call, Callee, Function, Instruction, Lane, Op, Place, Value};
use crate::lower::Num;
use crate::number::{Binary, Unary};
use crate::passes::advance;
use crate::report::{Finding, Span};

/// The Jacobian, unless a variable reaches a loop or a vector, or the function can leave early.
pub(super) fn run(
    mut chain: Chain<'_>,
    by: &[Place],
    layout: Layout<'_>,
) -> Result<Option<Derived>, Finding> {
    let function = chain.function;
    let zero = chain.builder.exact(0.0);
    let zero = chain.builder.value(zero);
    let mut pass = Reverse {
        spare: 0..0,
        kept: Vec::new(),
        settled: Map::new(),
        chain,
        zero,
        tape: Tape::new(by.len()),
        steep: Vec::new(),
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
                return pass.finish(&outputs, layout, span).map(Some);
            }
            Op::Call(call) if function.calls[call as usize].callee == Callee::Results => {
                let call = &function.calls[call as usize];
                outputs = Some((call.scalars().collect_vec(), call.span));
            }
            op => match pass.instruction(value, op) {
                Ok(()) => pass.chain.charge(0)?,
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

/// Whether the slope of a step can be infinite or NaN where its value is finite.
fn can_be_steep(step: Lane) -> bool {
    use Unary::{Acos, Acosh, Asin, Cbrt, PowHalf, Sqrt};
    match step {
        Lane::Unary(op, _) => matches!(op.platform(), Sqrt | PowHalf | Cbrt | Asin | Acos | Acosh),
        Lane::Binary(op, ..) => {
            matches!(op.platform(), Binary::Pow | Binary::Root | Binary::Atan2 | Binary::Hypot)
        }
        _ => false,
    }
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
    settled: Map<Place, Value>,
    zero: Value,
    tape: Tape,
    /// The nodes whose slope may be infinite where their value is not, in order.
    steep: Vec<Node>,
    /// By value.
    nodes: Vec<Option<Node>>,
    variables: Map<Place, Node>,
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
        match self.tape.close_node() {
            Some(_) if self.loops > 0 => Err(Stop::Unsuited),
            node => Ok(node),
        }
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
            self.tape.push((operand, weight));
        }
        let node = self.close_node()?;
        self.steep.extend(node.filter(|_| can_be_steep(step)));
        Ok(node)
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
            new.into_iter().for_each(|node| self.tape.push((node, Weight::Kept(taken))));
            old.into_iter().for_each(|node| self.tape.push((node, Weight::Unless(taken))));
            new = self.close_node()?;
        }
        self.variables.extend(new.map(|node| (place, node)));
        Ok(())
    }

    fn call(&mut self, call: &Call) -> Result<Option<Node>, Stop> {
        let parameters = (0..).map(Place::Local).zip(call.scalars());
        let mut paths: Vec<(Place, Node)> =
            parameters.filter_map(|(by, it)| Some((by, self.nodes[it.index()]?))).collect_vec();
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
            self.tape.push((node, weight));
        }
        let node = self.close_node()?;
        self.steep.extend(node);
        Ok(node)
    }

    fn finish(
        mut self,
        outputs: &[Value],
        layout: Layout<'_>,
        span: Span,
    ) -> Result<Derived, Finding> {
        let way_back = Value(self.chain.builder.position());
        self.cancel_before_steep_nodes()?;
        let mut rows = Vec::with_capacity(outputs.len());
        for output in outputs {
            let slopes = match self.nodes[output.index()] {
                Some(node) => self.go_back(node, self.tape.variables)?,
                None => Slopes::new(),
            };
            rows.push((*output, slopes));
        }
        let mut sparse = Vec::new();
        let first = layout.hand_over(&mut self.chain, &rows, span, &mut sparse)?;
        self.chain.charge(0)?;
        let first = first.map_or(self.zero, |first| self.chain.builder.value(first));
        self.chain.builder.control(Op::Return(first));
        let mut derived = layout.finish(self.chain, &sparse)?;
        let floors = self.floors.get(way_back.index()..).unwrap_or_default();
        advance(&mut derived.function, way_back, floors);
        Ok(derived)
    }

    /// Gives each steep node edges that lead past the meetings of the paths from its operands.
    fn cancel_before_steep_nodes(&mut self) -> Result<(), Finding> {
        /// Steep nodes in a long chain would take quadratic time. Once they have had their share, each
        /// looks only this many edges back, for a meeting that leaves this many paths open.
        const NEARBY: (usize, usize) = (16, 2);
        let (mut to_search, mut to_emit) =
            (8 * self.tape.size() + 4096, 2 * self.tape.size() + 512);
        let one = self.chain.builder.exact(1.0);
        for node in core::mem::take(&mut self.steep) {
            let mut edges: Vec<Edge> = Vec::new();
            for (operand, weight) in self.tape.edges(node).to_vec() {
                let whole = self.tape.confluence(operand, &mut to_search, usize::MAX);
                let meeting = whole
                    .filter(|meeting| meeting.edges <= to_emit)
                    .or_else(|| self.tape.confluence(operand, &mut { NEARBY.0 }, NEARBY.1));
                let Some(meeting) = meeting else {
                    edges.push((operand, weight));
                    continue;
                };
                to_emit = to_emit.saturating_sub(meeting.edges);
                let slope = self.weighted(weight, one);
                for (earlier, sum) in self.go_back(operand, meeting.lowest)? {
                    edges.push((
                        earlier,
                        Weight::Number(self.chain.builder.chain_product(slope, sum)),
                    ));
                }
                self.set_floor(Value(0));
            }
            self.tape.replace_edges(node, &edges);
        }
        Ok(())
    }

    /// The derivatives of a node by the nodes below `lowest` that it reaches first.
    fn go_back(&mut self, start: Node, lowest: Node) -> Result<Slopes, Finding> {
        let one = self.chain.builder.exact(1.0);
        let mut parts: Map<Node, Vec<Num>> = Map::new();
        parts.insert(start, vec![one]);
        let mut slopes = Slopes::new();
        while let Some((node, own)) = parts.pop_last() {
            // The parts that are known first are added first.
            let add = |sum: Num, part: Num| self.chain.builder.binary(Binary::Add, sum, part);
            let factor = own.into_iter().rev().reduce(add).unwrap_or(one);
            self.set_floor(Value(0));
            if node < lowest {
                slopes.push((node, factor));
                continue;
            }
            let edges = self.tape.edges(node).len();
            self.chain.charge(edges.div_ceil(2))?;
            for at in 0..edges {
                let (operand, weight) = self.tape.edges(node)[at];
                parts.get_or_default(operand).push(self.weighted(weight, factor));
            }
        }
        slopes.reverse();
        Ok(slopes)
    }

    /// For the instructions that have none yet.
    fn set_floor(&mut self, floor: Value) {
        self.floors.resize(self.chain.builder.position() as usize, floor);
    }

    /// `factor` times a weight, in instructions that come after what the weight is computed from.
    fn weighted(&mut self, weight: Weight, factor: Num) -> Num {
        let product = self.product(weight, factor);
        let floor = match weight {
            Weight::Of(step, _) => self.chain.value(step),
            Weight::Kept(place) | Weight::Unless(place) => self.settled[&place],
            Weight::Number(_) | Weight::Literal(_) => Value(0),
        };
        self.set_floor(floor);
        product
    }

    fn product(&mut self, weight: Weight, factor: Num) -> Num {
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
