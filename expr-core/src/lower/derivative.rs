//! Symbolic derivatives. Each value gets a second one, its derivative, so the result is at most a
//! constant factor longer than the function.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec;
use alloc::vec::Vec;

use super::{Bounds, Builder, Num, calculus, with_terms};
use crate::Dialect;
use crate::eval::vector::{Reduction, Routine};
use crate::ir::{Argument, Call, Callee, Function, Kernel, Lane, Op, Place, Value};
use crate::number::Binary;
use crate::passes::sweep;
use crate::report::{DiagnosticKind, Finding, Span};
use crate::settings::Settings;

/// The derivative of a function, which [`fold`](crate::passes::fold) has not seen yet, by a scalar input
/// or parameter. It keeps the function's checks and effects.
///
/// `partial` gives the number of the derivative of a [`Callee::Function`] by one of its parameters,
/// or by the same input, or none if that is zero.
///
/// # Errors
/// For a loop, for `return [...]`, and where the variable reaches something without a derivative.
pub fn differentiate(
    function: &Function,
    source: &str,
    settings: &Settings,
    by: Place,
    partial: &mut dyn FnMut(u32, Place) -> Option<u32>,
) -> Result<Function, Finding> {
    /// Each further derivative multiplies the length.
    const MOST_INSTRUCTIONS: usize = 1 << 21;
    let mut function = function.clone();
    sweep(&mut function, true);
    if function.live().count() > MOST_INSTRUCTIONS {
        return Err(Finding::general(
            DiagnosticKind::NotDifferentiable,
            "the derivative would be too long",
        ));
    }
    // The function has its checks already.
    let settings =
        Settings { dialect: Dialect::ExprTk, checked: false, rewrites: false, ..settings.clone() };
    let mut builder = Builder::new(source, &settings, function.parameters);
    builder.function = Function { code: Vec::new(), calls: Vec::new(), ..function.clone() };
    let mut pass = Pass {
        function: &function,
        builder,
        by,
        partial,
        duals: vec![Dual { value: Num::variable(Value(0)), slope: None }; function.code.len()],
        scalars: BTreeMap::new(),
        vectors: BTreeMap::new(),
        active_scalars: BTreeSet::from([by]),
        active_vectors: BTreeSet::new(),
    };
    pass.start();
    for (value, instruction) in function.live() {
        if let Some(dual) = pass.instruction(value, instruction.op)? {
            pass.duals[value.index()] = dual;
        }
    }
    Ok(pass.builder.function)
}

/// A number and its derivative, which is none where it is always zero.
#[derive(Clone, Copy)]
struct Dual {
    value: Num,
    slope: Option<Num>,
}

struct Pass<'a, 'b> {
    function: &'a Function,
    builder: Builder<'a>,
    by: Place,
    partial: &'b mut dyn FnMut(u32, Place) -> Option<u32>,
    duals: Vec<Dual>,
    /// Where the derivative of each variable is kept.
    scalars: BTreeMap<Place, Place>,
    vectors: BTreeMap<Place, Place>,
    /// The variables whose derivative may be other than zero by now.
    active_scalars: BTreeSet<Place>,
    active_vectors: BTreeSet<Place>,
}

fn refuse(span: Span, what: &str) -> Finding {
    Finding::new(
        DiagnosticKind::NotDifferentiable,
        span,
        alloc::format!("{what} has no symbolic derivative"),
    )
    .help("a numerical derivative works on any formula")
}

impl Pass<'_, '_> {
    /// Gives every variable that is ever set a derivative. Those that nothing reads are dead code.
    fn start(&mut self) {
        let stored = self.function.live().filter_map(|(_, instruction)| match instruction.op {
            Op::Store(place, _) => Some(place),
            _ => None,
        });
        for place in stored.chain([self.by]).collect::<BTreeSet<Place>>() {
            let (slope, initial) = (
                self.builder.new_scalar(None),
                self.builder.exact(if place == self.by { 1.0 } else { 0.0 }),
            );
            self.builder.store(slope, initial);
            self.scalars.insert(place, slope);
        }
        for (index, local) in
            self.function.vectors.iter().enumerate().filter(|(_, local)| local.used)
        {
            let (slope, zero) = (self.builder.new_vector(None, local.len), self.builder.exact(0.0));
            self.builder.fill(slope, zero, None);
            self.vectors.insert(Place::Local(index as u32), slope);
        }
    }

    fn dual(&self, value: Value) -> Dual {
        self.duals[value.index()]
    }

    fn value(&mut self, value: Value) -> Value {
        self.builder.value(self.dual(value).value)
    }

    fn slope_or_zero(&mut self, dual: Dual) -> Num {
        dual.slope.unwrap_or_else(|| self.builder.exact(0.0))
    }

    fn instruction(&mut self, at: Value, op: Op) -> Result<Option<Dual>, Finding> {
        let constant = |value: Num| Dual { value, slope: None };
        let marker = match op {
            Op::Literal(literal) => return Ok(Some(constant(self.builder.literal(literal)))),
            Op::Length(vector) => {
                return Ok(Some(constant(Num::variable(self.builder.emit(Op::Length(vector))))));
            }
            Op::Load(place) => {
                let slope = self
                    .active_scalars
                    .contains(&place)
                    .then(|| self.builder.load(self.scalars[&place]));
                return Ok(Some(Dual { value: self.builder.load(place), slope }));
            }
            Op::Store(place, stored) => {
                let (dual, slope) = (self.dual(stored), self.slope_or_zero(self.dual(stored)));
                self.active_scalars.extend(dual.slope.map(|_| place));
                self.builder.store(self.scalars[&place], slope);
                self.builder.store(place, dual.value);
                return Ok(None);
            }
            Op::Unary(op, a) => return Ok(Some(self.step(Lane::Unary(op, 0), &[self.dual(a)]))),
            Op::Binary(op, a, b) => {
                return Ok(Some(self.step(Lane::Binary(op, 0, 1), &[self.dual(a), self.dual(b)])));
            }
            Op::Power(a, exponent) => {
                return Ok(Some(self.step(Lane::Power(0, exponent), &[self.dual(a)])));
            }
            Op::Select(a, b, c) => {
                return Ok(Some(
                    self.step(Lane::Select(0, 1, 2), &[a, b, c].map(|operand| self.dual(operand))),
                ));
            }
            Op::Element(vector, index, span) => {
                let index = self.value(index);
                self.builder.site = span;
                let value = self.builder.element(vector, index);
                let slope = self
                    .active_vectors
                    .contains(&vector)
                    .then(|| self.builder.element(self.vectors[&vector], index));
                return Ok(Some(Dual { value, slope }));
            }
            Op::SetElement(vector, index, element, span) => {
                return self.set_element(vector, index, self.dual(element), span).map(|()| None);
            }
            Op::Call(call) => return self.call(at, &self.function.calls[call as usize]),
            Op::Loop(_, span) => return Err(refuse(span, "a loop")),
            Op::Check(failed, failure, span) => Op::Check(self.value(failed), failure, span),
            Op::If(condition) => Op::If(self.value(condition)),
            Op::Return(result) => {
                let slope = self.slope_or_zero(self.dual(result));
                Op::Return(self.builder.value(slope))
            }
            other => other,
        };
        self.builder.control(marker);
        Ok(None)
    }

    /// An arithmetic step, on scalars or vectors, whose operands are numbered in `operands`.
    fn step(&mut self, step: Lane, operands: &[Dual]) -> Dual {
        let of = |operand: u32| operands[operand as usize];
        let builder = &mut self.builder;
        let (value, slope) = match step {
            Lane::Unary(op, a) => {
                let value = builder.unary(op, of(a).value);
                let rule = of(a).slope.zip(calculus::unary(op));
                (
                    value,
                    rule.map(|(slope, rule)| {
                        with_terms(builder, &[of(a).value, value, slope], None, rule)
                    }),
                )
            }
            Lane::Binary(op @ (Binary::Min | Binary::Max), a, b) => {
                let value = builder.binary(op, of(a).value, of(b).value);
                let is_first = builder.binary(Binary::Eq, value, of(a).value);
                (value, self.chosen(is_first, of(a), of(b)))
            }
            Lane::Binary(op, a, b) => {
                let (value, mut sum) = (builder.binary(op, of(a).value, of(b).value), None);
                for (operand, rule) in [of(a), of(b)].into_iter().zip(calculus::binary(op)) {
                    if let Some((slope, rule)) = operand.slope.zip(rule) {
                        let part = with_terms(
                            builder,
                            &[of(a).value, of(b).value, value, slope],
                            None,
                            rule,
                        );
                        sum = Some(sum.map_or(part, |sum| builder.binary(Binary::Add, sum, part)));
                    }
                }
                (value, sum)
            }
            Lane::Power(a, exponent) => {
                let slope = of(a).slope.map(|slope| {
                    let (factor, lower) =
                        (builder.exact(exponent.into()), builder.exact(f64::from(exponent) - 1.0));
                    with_terms(builder, &[of(a).value, factor, lower, slope], None, calculus::power)
                });
                (builder.integer_power(of(a).value, exponent), slope)
            }
            Lane::Select(condition, a, b) => (
                builder.select(of(condition).value, of(a).value, of(b).value),
                self.chosen(of(condition).value, of(a), of(b)),
            ),
            Lane::Index => (builder.positions(), None),
            Lane::Element(vector) => (
                builder.vector(vector),
                self.active_vectors
                    .contains(&vector)
                    .then(|| builder.vector(self.vectors[&vector])),
            ),
            Lane::Scalar(_) => unreachable!("a scalar is looked up by the caller"),
        };
        Dual { value, slope }
    }

    fn chosen(&mut self, condition: Num, then: Dual, otherwise: Dual) -> Option<Num> {
        then.slope.or(otherwise.slope)?;
        let (then, otherwise) = (self.slope_or_zero(then), self.slope_or_zero(otherwise));
        Some(self.builder.select(condition, then, otherwise))
    }

    /// Where the derivatives of a vector's elements go, now that `written` goes to it.
    fn slopes_of(
        &mut self,
        vector: Place,
        written: Dual,
        span: Span,
    ) -> Result<Option<Place>, Finding> {
        let slopes = self.vectors.get(&vector).copied();
        if written.slope.is_some() {
            slopes.ok_or_else(|| refuse(span, "an assignment to a vector of the host"))?;
            self.active_vectors.insert(vector);
        }
        Ok(slopes)
    }

    fn set_element(
        &mut self,
        vector: Place,
        index: Value,
        element: Dual,
        span: Span,
    ) -> Result<(), Finding> {
        let index = self.value(index);
        self.builder.site = span;
        self.builder.set_element(vector, index, element.value);
        if let Some(slopes) =
            self.slopes_of(vector, element, span)?.filter(|_| self.active_vectors.contains(&vector))
        {
            let slope = self.slope_or_zero(element);
            self.builder.set_element(slopes, index, slope);
        }
        Ok(())
    }

    fn call(&mut self, at: Value, call: &Call) -> Result<Option<Dual>, Finding> {
        self.builder.site = call.span;
        let scalars: Vec<Dual> = call.scalars().map(|scalar| self.dual(scalar)).collect();
        let mut arguments = call.arguments.clone();
        for argument in &mut arguments {
            if let Argument::Scalar(scalar) = argument {
                *scalar = self.value(*scalar);
            }
        }
        let is_active = |argument: &Argument| matches!(argument, Argument::Vector(vector) | Argument::VectorMut(vector) if self.active_vectors.contains(vector));
        let has_active_vector = arguments.iter().any(is_active);
        let mut slope = None;
        match &call.callee {
            Callee::Map { target, resize, kernel } => {
                let (elements, bounds) = self.kernel(kernel, &scalars);
                if let Some(slopes) = self.slopes_of(*target, elements, call.span)? {
                    let elements = self.slope_or_zero(elements);
                    let elements = self.within(elements, kernel);
                    if *resize {
                        self.builder.copy_into(slopes, elements, &[])
                    } else {
                        self.builder.fill(slopes, elements, bounds)
                    }
                }
            }
            Callee::Reduce(reduction, kernel) => {
                slope = self.reduction(*reduction, kernel, &scalars)
            }
            Callee::Resize => {
                if let [Argument::VectorMut(vector), size] = arguments[..] {
                    self.builder.call(
                        Callee::Resize,
                        vec![Argument::VectorMut(self.vectors[&vector]), size],
                    );
                }
            }
            Callee::Function(function) => slope = self.chain_rule(*function, &arguments, &scalars),
            // The number of a formula that ends in a vector is its first element.
            Callee::Results
                if matches!(arguments[..], [Argument::Vector(_)]) && !self.is_return(at) =>
            {
                return Ok(None);
            }
            Callee::Results => return Err(refuse(call.span, "a result that is not a number")),
            Callee::Routine(routine) if routine.is_search() => {}
            Callee::Routine(Routine::CumulativeSum) if has_active_vector => {
                if let [Argument::VectorMut(vector)] = arguments[..] {
                    let slopes = Argument::VectorMut(self.vectors[&vector]);
                    self.builder.call(call.callee.clone(), vec![slopes]);
                }
            }
            Callee::Routine(Routine::AddShifted)
                if scalars.iter().any(|scalar| scalar.slope.is_some()) =>
            {
                return Err(refuse(call.span, "this vector operation"));
            }
            Callee::Routine(_) | Callee::SwapVectors if has_active_vector => {
                return Err(refuse(call.span, "this vector operation"));
            }
            Callee::Host { .. } | Callee::ApplyOrPass(_)
                if has_active_vector || scalars.iter().any(|scalar| scalar.slope.is_some()) =>
            {
                return Err(refuse(call.span, "a function of the host"));
            }
            _ => {}
        }
        Ok(Some(Dual { value: self.builder.call(call.callee.clone(), arguments), slope }))
    }

    /// Whether the results at `at` are those of a `return`, and not of the last statement.
    fn is_return(&self, at: Value) -> bool {
        self.function.code[at.index()..self.function.code.len() - 1]
            .iter()
            .any(|instruction| matches!(instruction.op, Op::Return(_)))
    }

    fn chain_rule(
        &mut self,
        function: u32,
        arguments: &[Argument],
        scalars: &[Dual],
    ) -> Option<Num> {
        let through_parameters = scalars
            .iter()
            .enumerate()
            .filter_map(|(at, scalar)| Some((Place::Local(at as u32), scalar.slope?)));
        let inputs = self.active_scalars.iter().filter(|place| matches!(place, Place::Input(_)));
        let through_inputs: Vec<_> =
            inputs.map(|input| (*input, self.builder.load(self.scalars[input]))).collect();
        let mut sum = None;
        for (place, slope) in through_parameters.chain(through_inputs) {
            let Some(partial) = (self.partial)(function, place) else { continue };
            let factor = self.builder.call(Callee::Function(partial), arguments.to_vec());
            let part = self.builder.binary(Binary::Mul, factor, slope);
            sum = Some(sum.map_or(part, |sum| self.builder.binary(Binary::Add, sum, part)));
        }
        sum
    }

    /// The elements of a kernel, and its range.
    fn kernel(&mut self, kernel: &Kernel, scalars: &[Dual]) -> (Dual, Bounds) {
        let mut lanes: Vec<Dual> = Vec::with_capacity(kernel.lanes.len());
        for lane in &kernel.lanes {
            let dual = if let Lane::Scalar(number) = lane {
                scalars[*number as usize]
            } else {
                self.step(*lane, &lanes)
            };
            lanes.push(dual);
        }
        let bounds = scalars
            .last_chunk()
            .filter(|_| kernel.ranged)
            .map(|ends| ends.map(|end: Dual| self.builder.value(end.value)));
        (lanes[lanes.len() - 1], bounds)
    }

    /// `elements`, made as long as the kernel even if it reads fewer vectors.
    fn within(&mut self, elements: Num, kernel: &Kernel) -> Num {
        kernel.extent.iter().fold(elements, |elements, vector| {
            let limit = self.builder.vector(*vector);
            self.builder.select(limit, elements, elements)
        })
    }

    fn reduction(
        &mut self,
        reduction: Reduction,
        kernel: &Kernel,
        scalars: &[Dual],
    ) -> Option<Num> {
        let (elements, bounds) = self.kernel(kernel, scalars);
        let slopes = self.within(elements.slope?, kernel);
        Some(with_terms(
            &mut self.builder,
            &[elements.value, slopes],
            bounds,
            calculus::reduction(reduction),
        ))
    }
}
