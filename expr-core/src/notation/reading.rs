//! Following a function with expressions in the place of numbers.

use alloc::vec;
use alloc::vec::Vec;

use super::Vocabulary;
use super::algebra::{Id, Node, Nodes};
use super::steps::{Closed, Form, Steps};
use crate::collections::{CollectVec, Map, MapEach, Set};
use crate::eval::vector::Reduction;
use crate::ir::{Argument, Call, Callee, Function, Kernel, Lane, Op, Place, Value};
use crate::rename::spelt;
use crate::scope::Type;
use crate::settings::Settings;

/// What a function gives.
pub(super) struct Outcome {
    pub(super) items: Vec<Id>,
    pub(super) shape: Shape,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// One number, or one vector expression.
    Single,
    /// The elements of a vector.
    Listed,
    Returned,
}

pub(super) fn read(
    function: &Function,
    nodes: Nodes,
    settings: &Settings,
    host: &dyn Vocabulary,
) -> Option<(Nodes, Outcome)> {
    let mut reader = Reader {
        function,
        steps: Steps { nodes, settings, host },
        values: vec![Form::default(); function.code.len()],
        variables: Map::new(),
        branches: Vec::new(),
        results: None,
        exits: Vec::new(),
        has_left: false,
        work: 0,
    };
    for (value, instruction) in function.live() {
        reader.instruction(value, instruction.op)?;
        // Each store is looked at again for every conditional around it.
        (reader.work <= 16 * function.code.len() + 4096).then_some(())?;
    }
    let (nodes, (_, mut outcome)) = (&mut reader.steps.nodes, reader.exits.pop()?);
    for (condition, earlier) in reader.exits.into_iter().rev() {
        (earlier.items.len() == outcome.items.len()).then_some(())?;
        for (item, earlier) in outcome.items.iter_mut().zip(earlier.items) {
            *item = nodes.choice(condition, earlier, *item);
        }
    }
    (!nodes.has_overflowed).then_some((reader.steps.nodes, outcome))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    Scalar(Place),
    Element(u32, u32),
    /// A local vector that is a copy of an expression.
    Vector(u32),
}

struct Branch {
    condition: Id,
    /// What it has overwritten.
    before: Map<Variable, Option<Closed>>,
    /// In the second branch, what the first one has set.
    first: Option<Map<Variable, Closed>>,
    /// Whether every way to its start, and every way to the end of the first branch, has met a `Return`.
    had_left: [bool; 2],
}

struct Reader<'a> {
    function: &'a Function,
    steps: Steps<'a>,
    values: Vec<Form>,
    variables: Map<Variable, Closed>,
    branches: Vec<Branch>,
    /// What was handed over for the next `Return`.
    results: Option<Outcome>,
    /// Each `Return`, after what is true on the way there.
    exits: Vec<(Id, Outcome)>,
    /// Every way here has met a `Return`.
    has_left: bool,
    work: usize,
}

impl Reader<'_> {
    fn take(&mut self, value: Value) -> Form {
        let is_shared = self.function.code[value.index()].uses > 1;
        let form = &mut self.values[value.index()];
        if is_shared { form.clone() } else { core::mem::take(form) }
    }

    fn closed(&mut self, value: Value) -> Closed {
        let form = self.take(value);
        self.steps.close(form)
    }

    fn instruction(&mut self, at: Value, op: Op) -> Option<()> {
        let host = self.steps.host;
        let mut form = match op {
            Op::Constant(index) => self.steps.number(host.constant(index)[0]),
            Op::Load(place) => {
                let held = self.get(Variable::Scalar(place))?;
                self.steps.open(held)
            }
            Op::Length(Place::Input(input)) => {
                self.steps.atom(Node::Length(spelt(host.input(Type::Vector, input))))
            }
            Op::Element(Place::Input(input), index, _) => {
                let index = self.take(index).exact;
                self.steps.atom(Node::Element(spelt(host.input(Type::Vector, input)), index))
            }
            Op::Call(call) => self.call(at, &self.function.calls[call as usize])?,
            _ if op.is_arithmetic() => {
                let mut operands = Vec::new();
                op.for_each_operand(&[], |operand| operands.push(self.take(operand)));
                self.steps.arithmetic(op.as_lane()?, operands, false)?
            }
            _ => return self.statement(op),
        };
        if self.function.code[at.index()].uses > 1 {
            form = self.steps.shared(form);
        }
        self.values[at.index()] = form;
        Some(())
    }

    fn statement(&mut self, op: Op) -> Option<()> {
        match op {
            Op::Check(..) => {}
            Op::Store(place, stored) => {
                let stored = self.closed(stored);
                self.set(Variable::Scalar(place), stored);
            }
            Op::SetElement(Place::Local(vector), index, element, _) => {
                let (index, element) = (self.take(index).exact, self.closed(element));
                (!self.variables.contains_key(&Variable::Vector(vector))).then_some(())?;
                self.set(Variable::Element(vector, self.steps.nodes.value(index)? as u32), element);
            }
            Op::If(condition) => {
                let condition = self.take(condition).exact;
                let condition = self.steps.condition(condition);
                let had_left = [self.has_left; 2];
                self.branches.push(Branch { condition, before: Map::new(), first: None, had_left });
            }
            Op::Else => {
                let mut branch = self.branches.pop()?;
                branch.first = Some(self.undo(&mut branch));
                branch.had_left[1] = core::mem::replace(&mut self.has_left, branch.had_left[0]);
                self.branches.push(branch);
            }
            Op::EndIf => self.merge_branches()?,
            Op::Return(result) => self.leave(result),
            _ => return None,
        }
        Some(())
    }

    fn get(&mut self, variable: Variable) -> Option<Closed> {
        match (self.variables.get(&variable), variable) {
            (None, Variable::Scalar(Place::Input(input))) => {
                let name = spelt(self.steps.host.input(Type::Scalar, input));
                let id = self.steps.nodes.add(Node::Scalar(input, name));
                Some(Closed { exact: id, tidy: id })
            }
            (held, _) => held.copied(),
        }
    }

    fn set(&mut self, variable: Variable, to: Closed) {
        let old = self.variables.insert(variable, to);
        if let Some(branch) = self.branches.last_mut() {
            branch.before.get_or_insert_with(variable, || old);
        }
    }

    /// Puts back what a branch has overwritten, and gives what it had set.
    fn undo(&mut self, branch: &mut Branch) -> Map<Variable, Closed> {
        self.work += branch.before.len();
        let restore = |(variable, old): (Variable, Option<Closed>)| match old {
            Some(old) => Some(variable).zip(self.variables.insert(variable, old)),
            None => Some(variable).zip(self.variables.remove(&variable)),
        };
        core::mem::take(&mut branch.before).into_iter().filter_map(restore).collect()
    }

    fn merge_branches(&mut self) -> Option<()> {
        let mut branch = self.branches.pop()?;
        let last = self.undo(&mut branch);
        self.has_left &= branch.had_left[1];
        let arms = match branch.first {
            Some(first) => [first, last],
            None => [last, Map::new()],
        };
        for variable in arms.iter().flat_map(Map::keys).collect::<Set<_>>() {
            let old = self.get(*variable);
            let merged = match arms.each_ref().map_each(|arm| arm.get(variable).copied().or(old)) {
                [Some(a), Some(b)] => self.steps.choice(branch.condition, a, b),
                [a, b] => a.or(b)?,
            };
            self.set(*variable, merged);
        }
        Some(())
    }

    fn leave(&mut self, result: Value) {
        let (number, nodes) = (self.closed(result).tidy, &mut self.steps.nodes);
        let mut outcome =
            self.results.take().unwrap_or(Outcome { items: vec![number], shape: Shape::Single });
        if outcome.shape == Shape::Listed && nodes.value(number).is_some_and(f64::is_nan) {
            outcome.shape = Shape::Returned;
        }
        if core::mem::replace(&mut self.has_left, true) {
            return;
        }
        self.work += self.branches.len();
        let (mut path, zero) = (None, nodes.number(0.0));
        for branch in self.branches.iter().rev() {
            let holds = match branch.first {
                None => branch.condition,
                Some(_) => {
                    nodes.add(Node::infix(crate::number::Binary::Eq, branch.condition, zero))
                }
            };
            path = Some(path.map_or(holds, |inner| nodes.choice(holds, inner, zero)));
        }
        self.exits.push((path.unwrap_or(zero), outcome));
    }

    fn call(&mut self, at: Value, call: &Call) -> Option<Form> {
        let scalars: Vec<Closed> = call.scalars().map(|scalar| self.closed(scalar)).collect_vec();
        let is_assigned = |variables: &Map<Variable, Closed>| {
            matches!(variables.keys().next(), Some(Variable::Scalar(Place::Input(_))))
        };
        let (name, is_pure) = match call.callee {
            Callee::Reduce(reduction, ref kernel) => {
                return self.reduce(reduction, kernel, &scalars);
            }
            Callee::Map { target: Place::Local(target), resize: true, ref kernel } => {
                // A choice between vectors has no expression.
                self.branches.is_empty().then_some(())?;
                let elements = self.kernel(kernel, &scalars)?;
                self.set(Variable::Vector(target), elements);
                return Some(Form::default());
            }
            Callee::Results => return self.hand_over(call, &scalars).map(|()| Form::default()),
            Callee::Fail => return Some(Form::default()),
            Callee::Random => ("rand", false),
            Callee::Host { pure, string_result: None, .. } => {
                (self.steps.host.callee(&call.callee), pure)
            }
            Callee::Function(_) if !is_assigned(&self.variables) => {
                (self.steps.host.callee(&call.callee), false)
            }
            _ => return None,
        };
        (scalars.len() == call.arguments.len()).then_some(())?;
        let arguments = scalars.iter().map(|scalar| scalar.exact).collect_vec();
        Some(self.steps.atom(Node::Call(spelt(name), arguments, (!is_pure).then_some(at.0))))
    }

    fn hand_over(&mut self, call: &Call, scalars: &[Closed]) -> Option<()> {
        let (mut items, mut scalars, mut shape) = (Vec::new(), scalars.iter(), Shape::Listed);
        for argument in &call.arguments {
            match *argument {
                Argument::Scalar(_) => items.push(scalars.next()?.tidy),
                Argument::Vector(vector) => match self.vector(vector) {
                    Some(elements) if self.branches.is_empty() && self.exits.is_empty() => {
                        items.push(elements.tidy);
                        shape =
                            if call.arguments.len() > 1 { Shape::Returned } else { Shape::Single };
                    }
                    _ => {
                        let Place::Local(local) = vector else { return None };
                        for position in 0..self.function.fixed_len(vector)? {
                            items.push(self.get(Variable::Element(local, position))?.tidy);
                        }
                    }
                },
                _ => return None,
            }
        }
        self.results = Some(Outcome { items, shape });
        Some(())
    }

    fn vector(&mut self, vector: Place) -> Option<Closed> {
        match vector {
            Place::Local(local) => self.get(Variable::Vector(local)),
            Place::Input(input) => {
                let name = spelt(self.steps.host.input(Type::Vector, input));
                let id = self.steps.nodes.add(Node::Vector(name));
                Some(Closed { exact: id, tidy: id })
            }
        }
    }

    fn reduce(
        &mut self,
        reduction: Reduction,
        kernel: &Kernel,
        scalars: &[Closed],
    ) -> Option<Form> {
        let name = match reduction {
            Reduction::Sum => "sum",
            Reduction::Product => "mul",
            Reduction::Min => "min",
            Reduction::Max => "max",
            Reduction::First => "",
        };
        let elements = self.kernel(kernel, scalars)?;
        let [exact, tidy] = [elements.exact, elements.tidy]
            .map_each(|id| self.steps.nodes.add(Node::Reduction(name, id)));
        Some(self.steps.open(Closed { exact, tidy }))
    }

    fn kernel(&mut self, kernel: &Kernel, scalars: &[Closed]) -> Option<Closed> {
        let mut lanes: Vec<Closed> = Vec::with_capacity(kernel.lanes.len());
        for lane in kernel.lanes.iter().filter(|_| !kernel.ranged) {
            let closed = match *lane {
                Lane::Element(vector) => self.vector(vector)?,
                Lane::Scalar(number) => scalars[number as usize],
                Lane::Index => return None,
                step => {
                    let mut operands = Vec::new();
                    step.for_each_operand(|it| operands.push(self.steps.open(lanes[it as usize])));
                    let form = self.steps.arithmetic(step, operands, true)?;
                    self.steps.close(form)
                }
            };
            lanes.push(closed);
        }
        let elements = *lanes.last()?;
        let mut extent = Set::new();
        for vector in &kernel.extent {
            let id = self.vector(*vector)?.exact;
            extent.extend(self.vectors_in(id));
        }
        let [exact, tidy] = [elements.exact, elements.tidy].map_each(|mut id| {
            // A vector that has dropped out still decides how many elements there are.
            let kept = self.vectors_in(id);
            for &vector in extent.iter().filter(|vector| !kept.contains(*vector)) {
                id = self.steps.as_long_as(id, vector);
            }
            id
        });
        Some(Closed { exact, tidy })
    }

    fn vectors_in(&mut self, id: Id) -> Set<Id> {
        let (all, mut waiting) = (&self.steps.nodes.all, Set::from([id]));
        let mut found = Set::new();
        while let Some(id) = waiting.pop_last() {
            self.work += 1;
            match &all[id] {
                Node::Vector(_) => found.extend([id]),
                Node::Reduction(..) => {}
                other => other.for_each_operand(|operand| waiting.extend([operand])),
            }
        }
        found
    }
}
