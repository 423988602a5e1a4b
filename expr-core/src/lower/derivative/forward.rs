//! Going forward: each value and each variable gets its derivatives beside it. This passes through
//! every kind of control flow, and costs a constant factor for each variable that a value depends on.

use alloc::vec;
use alloc::vec::Vec;

use super::activity::{self, Variable};
use super::chain::{Chain, for_each_smooth_operand};
use super::outputs::{Derived, Layout, Slopes, SparseResults, slope_in};
use super::refuse;
use crate::collections::{CollectVec, Map, MapEach, Set, sort};
use crate::ir::{Argument, Call, Callee, Function, Lane, Literal, Op, Place, Value};
use crate::lower::Num;
use crate::number::Binary;
use crate::report::{Finding, Span};

/// With a layout it makes a Jacobian, and without one the derivative by the one variable.
pub(super) fn run(
    mut chain: Chain<'_>,
    by: &[Place],
    layout: Option<Layout<'_>>,
) -> Result<Derived, Finding> {
    let (function, reached) = (chain.function, activity::reach(&mut chain, by)?);
    let mut pass = Forward {
        chain,
        layout,
        directions: by.iter().copied().zip(0..).collect(),
        slopes: vec![Slopes::new(); function.code.len()],
        shadows: Map::new(),
        loops: 0,
        handed_over: None,
        sparse: Vec::new(),
    };
    // A scalar's derivatives are declared just before they are needed, so that they take no room sooner.
    let mut scalars = Map::new();
    for (variable, directions) in reached {
        match variable {
            Variable::Vector(_) => pass.declare(variable, &directions)?,
            Variable::Scalar(_) => drop(scalars.insert(variable, directions)),
        }
    }
    for (value, instruction) in function.live() {
        if !scalars.is_empty() && pass.chain.builder.memo.depth() == 0 {
            for variable in written_by_statement(function, value) {
                if let Some(directions) = scalars.remove(&variable) {
                    pass.declare(variable, &directions)?;
                }
            }
        }
        let (slopes, work) = match pass.extend_sum(value, instruction.op) {
            Some(extended) => extended,
            None => {
                let slopes = pass.instruction(value, instruction.op)?;
                let work = slopes.len() / 2;
                (slopes, work)
            }
        };
        pass.chain.charge(work)?;
        pass.slopes[value.index()] = slopes;
        instruction.op.for_each_operand(&function.calls, |operand| {
            if function.code[operand.index()].last_use == value.0 {
                pass.slopes[operand.index()] = Slopes::new();
            }
        });
        if matches!(instruction.op, Op::Return(_)) && pass.chain.builder.memo.depth() == 0 {
            break;
        }
    }
    match layout {
        Some(layout) => layout.finish(pass.chain, &pass.sparse),
        None => Ok(Derived { function: pass.chain.builder.function, pattern: Vec::new() }),
    }
}

/// The variables that the instruction at `start` sets, or the conditional or loop that it opens.
fn written_by_statement(function: &Function, start: Value) -> Set<Variable> {
    let (mut written, mut depth) = (Set::new(), 0);
    for instruction in &function.code[start.index()..] {
        depth += i32::from(matches!(instruction.op, Op::If(_) | Op::Loop(..)));
        depth -= i32::from(matches!(instruction.op, Op::EndIf | Op::EndLoop));
        activity::for_each_written(function, instruction.op, |it| written.extend([it]));
        if depth == 0 {
            break;
        }
    }
    written
}

/// Where the derivative of a variable in one direction is kept.
#[derive(Clone, Copy)]
pub(super) struct Shadow {
    pub(super) direction: u32,
    pub(super) place: Place,
    /// Whether it may be other than zero by now.
    pub(super) is_active: bool,
}

pub(super) struct Forward<'a, 'l> {
    pub(super) chain: Chain<'a>,
    layout: Option<Layout<'l>>,
    directions: Map<Place, u32>,
    /// By value.
    pub(super) slopes: Vec<Slopes>,
    /// For each variable that is ever set, but the host's vectors.
    shadows: Map<Variable, Vec<Shadow>>,
    /// How many loops are open.
    loops: u32,
    /// The number to return, if results were handed over for the next `Return`.
    handed_over: Option<Option<Num>>,
    sparse: Vec<SparseResults>,
}

impl Forward<'_, '_> {
    fn declare(&mut self, variable: Variable, directions: &[u32]) -> Result<(), Finding> {
        let (function, builder) = (self.chain.function, &mut self.chain.builder);
        // Without a name, a local would count as dead at the end of a round.
        let name = Some(Span::default());
        let mut shadows = Vec::with_capacity(directions.len());
        for &direction in directions {
            let is_active = matches!(variable, Variable::Scalar(place) if self.directions.get(&place) == Some(&direction));
            let initial = builder.exact(f64::from(u8::from(is_active)));
            let place = match variable {
                Variable::Scalar(Place::Local(local)) => {
                    builder.new_scalar(function.scalars[local as usize].name.and(name))
                }
                Variable::Scalar(Place::Input(_)) => builder.new_scalar(name),
                Variable::Vector(Place::Local(local)) => {
                    let own = function.vectors[local as usize];
                    builder.new_vector(own.name.and(name), own.len)
                }
                Variable::Vector(Place::Input(_)) => return Ok(()),
            };
            match variable {
                Variable::Scalar(_) => builder.store(place, initial),
                Variable::Vector(_) => builder.fill(place, initial, None),
            }
            shadows.push(Shadow { direction, place, is_active });
        }
        self.shadows.insert(variable, shadows);
        self.chain.charge(directions.len())
    }

    pub(super) fn shadows(&self, variable: Variable) -> Vec<Shadow> {
        self.shadows.get(&variable).cloned().unwrap_or_default()
    }

    pub(super) fn active_shadows(&self, variable: Variable) -> Vec<Shadow> {
        let mut shadows = self.shadows(variable);
        shadows.retain(|shadow| shadow.is_active);
        shadows
    }

    /// Notes that a number with derivatives in these directions goes into a variable.
    pub(super) fn activate(
        &mut self,
        variable: Variable,
        directions: impl Iterator<Item = u32>,
        span: Span,
    ) -> Result<(), Finding> {
        let shadows = self.shadows.get_or_default(variable);
        let work = shadows.len();
        for direction in directions {
            let found = shadows.binary_search_by_key(&direction, |shadow| shadow.direction);
            let at = found.map_err(|_| refuse(span, "an assignment to a vector of the host"))?;
            shadows[at].is_active = true;
        }
        self.chain.allowance.spend(work / 4)
    }

    pub(super) fn slope_or_zero(&mut self, slopes: &Slopes, direction: u32) -> Num {
        slope_in(slopes, direction).unwrap_or_else(|| self.chain.builder.exact(0.0))
    }

    /// Adds a short term to a long sum in place, so that a sum over all variables takes linear time.
    /// Gives its derivatives and the work that it took, unless `op` is something else.
    fn extend_sum(&mut self, at: Value, op: Op) -> Option<(Slopes, usize)> {
        const LONG: usize = 32;
        let len = |value: Value| self.slopes[value.index()].len();
        let (sum, term, side) = match op {
            Op::Binary(Binary::Add, a, b) if len(a) < len(b) => (b, a, 0),
            Op::Binary(Binary::Add | Binary::Sub, a, b) => (a, b, 1),
            _ => return None,
        };
        let is_last_use = self.chain.function.code[sum.index()].last_use == at.0;
        if !is_last_use || len(sum) < LONG.max(4 * len(term)) {
            return None;
        }
        self.chain.copy(at);
        let (mut slopes, mut moved) = (core::mem::take(&mut self.slopes[sum.index()]), 0);
        for &(direction, slope) in &self.slopes[term.index()] {
            let part = self.chain.part_of(at, side, slope);
            match slopes.binary_search_by_key(&direction, |(own, _)| *own) {
                Ok(found) => {
                    slopes[found].1 = self.chain.builder.add_to(Some(slopes[found].1), part)
                }
                Err(gap) => {
                    moved += slopes.len() - gap;
                    slopes.insert(gap, (direction, part));
                }
            }
        }
        Some((slopes, self.slopes[term.index()].len() + moved / 256))
    }

    fn instruction(&mut self, at: Value, op: Op) -> Result<Slopes, Finding> {
        let mut slopes = Slopes::new();
        match op {
            Op::Load(place) => slopes = self.load(place),
            Op::Store(place, stored) => {
                let written = self.slopes[stored.index()].clone();
                self.activate(Variable::Scalar(place), directions(&written), Span::default())?;
                for shadow in self.active_shadows(Variable::Scalar(place)) {
                    let slope = self.slope_or_zero(&written, shadow.direction);
                    self.chain.builder.store(shadow.place, slope);
                }
            }
            Op::Element(vector, index, span) => return Ok(self.element(at, vector, index, span)),
            Op::SetElement(vector, index, element, span) => {
                return self.set_element(at, vector, [index, element], span).map(|()| slopes);
            }
            Op::Call(call) => match &self.chain.function.calls[call as usize] {
                call @ Call { callee: Callee::Results, .. } => {
                    return self.results(call).map(|()| slopes);
                }
                call => slopes = self.call(call)?,
            },
            Op::Return(result) => return self.leave(result).map(|()| slopes),
            Op::Loop(..) => self.enter_loop(at),
            Op::EndLoop => self.loops -= 1,
            _ => {}
        }
        self.chain.copy(at);
        if let Some(step) = op.as_lane() {
            let operands =
                self.operands(step, |it| (self.chain.num(Value(it)), &self.slopes[it as usize]));
            slopes = self.step(step, self.chain.num(at), &operands)?;
        }
        Ok(slopes)
    }

    fn load(&mut self, place: Place) -> Slopes {
        if !self.shadows.contains_key(&Variable::Scalar(place)) {
            let own = self.directions.get(&place);
            return own.map(|own| (*own, self.chain.builder.exact(1.0))).into_iter().collect_vec();
        }
        let shadows = self.active_shadows(Variable::Scalar(place)).into_iter();
        shadows
            .map(|shadow| (shadow.direction, self.chain.builder.load(shadow.place)))
            .collect_vec()
    }

    /// What a loop sets may have its derivatives from the round before.
    fn enter_loop(&mut self, start: Value) {
        self.loops += 1;
        if self.loops > 1 {
            return;
        }
        for variable in written_by_statement(self.chain.function, start) {
            let shadows = self.shadows.get_mut(&variable).into_iter().flatten();
            shadows.for_each(|shadow| shadow.is_active = true);
        }
    }

    /// The operands of a step, from what `of` gives for their numbers.
    pub(super) fn operands<'s>(
        &self,
        step: Lane,
        of: impl Fn(u32) -> (Num, &'s Slopes),
    ) -> Operands {
        let mut found = Operands::default();
        step.for_each_operand(|operand| found.values.push((operand, of(operand).0)));
        for_each_smooth_operand(step, |side, operand| found.slopes[side] = of(operand).1.clone());
        found
    }

    /// The derivatives of the `result` of arithmetic, on scalars or vectors.
    pub(super) fn step(
        &mut self,
        step: Lane,
        result: Num,
        operands: &Operands,
    ) -> Result<Slopes, Finding> {
        let of = |wanted: u32| {
            let found = operands.values.iter().find(|(operand, _)| *operand == wanted);
            found.map_or(result, |(_, value)| *value)
        };
        let mut all: Vec<u32> = operands.slopes.iter().flat_map(directions).collect_vec();
        sort(&mut all);
        all.dedup();
        let choice =
            if all.is_empty() { None } else { self.chain.builder.choice(step, &of, result) };
        let mut slopes = Slopes::with_capacity(all.len());
        for direction in all {
            let mut sum = None;
            if let Some(is_first) = choice {
                let [a, b] =
                    operands.slopes.each_ref().map_each(|it| self.slope_or_zero(it, direction));
                sum = Some(self.chain.builder.select(is_first, a, b));
            }
            for (side, own) in operands.slopes.iter().enumerate().filter(|_| choice.is_none()) {
                let builder = &mut self.chain.builder;
                let part = slope_in(own, direction)
                    .and_then(|slope| builder.part(step, &of, result, side, slope));
                sum = part.map(|part| builder.add_to(sum, part)).or(sum);
            }
            slopes.extend(sum.map(|sum| (direction, sum)));
            self.chain.charge(0)?;
        }
        Ok(slopes)
    }

    /// Emits the derivatives of a call. They go before the call, which may change what they read.
    fn call(&mut self, call: &Call) -> Result<Slopes, Finding> {
        self.chain.builder.site = call.span;
        match call.callee {
            Callee::Function(_) | Callee::Host { .. } | Callee::ApplyOrPass(_) => {
                if !self.directions_of_vectors(call).is_empty() {
                    return Err(refuse(call.span, "a function of the host"));
                }
                self.chain_rule(call)
            }
            _ => self.vector_call(call),
        }
    }

    fn chain_rule(&mut self, call: &Call) -> Result<Slopes, Finding> {
        let parameters = (0..).map(Place::Local).zip(call.scalars());
        let mut paths: Vec<(Place, Slopes)> = parameters
            .map(|(place, scalar)| (place, self.slopes[scalar.index()].clone()))
            .collect_vec();
        for input in self.chain.inputs_of(call)?.into_iter().map(Place::Input) {
            paths.push((input, self.load(input)));
        }
        let mut sums = Map::new();
        for (place, slopes) in paths.into_iter().filter(|(_, slopes)| !slopes.is_empty()) {
            let factor = self.chain.call_partial(call, place)?;
            for (direction, slope) in slopes {
                let part = self.chain.builder.chain_product(factor, slope);
                sums.insert(
                    direction,
                    self.chain.builder.add_to(sums.get(&direction).copied(), part),
                );
            }
        }
        Ok(sums.into_iter().collect_vec())
    }

    fn results(&mut self, call: &Call) -> Result<(), Finding> {
        if let Some(layout) = self.layout {
            // An output may be listed many times.
            let copied = call.scalars().map(|it| self.slopes[it.index()].len());
            self.chain.allowance.spend(copied.fold(0, usize::saturating_add) / 2)?;
            let outputs =
                call.scalars().map(|it| (it, self.slopes[it.index()].clone())).collect_vec();
            self.handed_over =
                Some(layout.hand_over(&mut self.chain, &outputs, call.span, &mut self.sparse)?);
            return Ok(());
        }
        self.chain.builder.site = call.span;
        let mut arguments = Vec::with_capacity(call.arguments.len());
        for argument in &call.arguments {
            arguments.push(match *argument {
                Argument::Scalar(value) => {
                    let slope = self.slope_or_zero(&self.slopes[value.index()].clone(), 0);
                    Argument::Scalar(self.chain.builder.value(slope))
                }
                Argument::Vector(vector) => Argument::Vector(self.slopes_of_vector(vector, 0)),
                _ if call.arguments.len() == 1 => {
                    return Err(refuse(call.span, "a result that is not a number"));
                }
                label => label,
            });
        }
        self.chain.builder.call(Callee::Results, arguments);
        self.handed_over = Some(None);
        Ok(())
    }

    fn leave(&mut self, result: Value) -> Result<(), Finding> {
        let slopes = self.slopes[result.index()].clone();
        let is_nan = matches!(self.chain.function.op(result), Op::Literal(Literal::Exact(it)) if it.is_nan());
        let number = match (self.layout, self.handed_over.take()) {
            (Some(layout), None) if layout.is_single => layout.hand_over(
                &mut self.chain,
                &[(result, slopes)],
                Span::default(),
                &mut self.sparse,
            )?,
            (Some(_), first) => first.flatten(),
            // That of a `return`.
            (None, Some(_)) if is_nan => None,
            (None, _) => Some(self.slope_or_zero(&slopes, 0)),
        };
        let number = self.chain.builder.value(number.unwrap_or(self.chain.num(result)));
        self.chain.builder.control(Op::Return(number));
        Ok(())
    }
}

/// The operands of a step by their numbers, and the derivatives of the two that can matter.
#[derive(Default)]
pub(super) struct Operands {
    values: Vec<(u32, Num)>,
    slopes: [Slopes; 2],
}

pub(super) fn directions(slopes: &Slopes) -> impl Iterator<Item = u32> {
    slopes.iter().map(|(direction, _)| *direction)
}
