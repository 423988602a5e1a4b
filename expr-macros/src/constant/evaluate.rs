//! Running a formula of literals while building.

use std::ops::Range;

use expr_core::Real;
use expr_core::collections::{CollectVec, Map};
use expr_core::eval::{Fault, vector};
use expr_core::ir::{self, Argument, Call, Callee, Function, Kernel, Lane, Op, Place, Value};
use expr_core::number::ops;
use expr_core::report::{DiagnosticKind, Finding, Printable, Span};

use super::doubt;
use crate::emit::{jump_targets, value_of};

/// The most steps for all the entries of a table, so that an endless loop is an error.
const MOST_STEPS: u64 = 100_000_000;
/// The most elements of its vectors.
const MOST_ELEMENTS: usize = 1 << 24;

/// An interpreter for a function whose only input is a table's index.
pub struct Machine<'a, T> {
    function: &'a Function,
    source: &'a str,
    targets: Map<Value, Value>,
    values: Vec<T>,
    index: T,
    scalars: Vec<T>,
    vectors: Vec<Vec<T>>,
    results: Option<Vec<T>>,
    steps: u64,
    /// Whether it rounds large whole numbers the other way.
    is_doubting: bool,
}

fn failure(span: Span) -> impl Fn(Fault) -> Finding {
    move |fault| Finding::new(DiagnosticKind::OutOfRange, span, fault.to_string())
}

/// The number of a local. The macro is given no other vectors.
fn local(vector: Place) -> usize {
    let (Place::Local(number) | Place::Input(number)) = vector;
    number as usize
}

impl<'a, T: Real> Machine<'a, T> {
    /// For a function that is swept.
    pub fn new(function: &'a Function, source: &'a str, is_doubting: bool) -> Self {
        let zero = T::from_f64(0.0);
        let initial = |instruction: &ir::Instruction| match instruction.op {
            Op::Literal(literal) => value_of(literal, source),
            _ => zero.clone(),
        };
        Self {
            function,
            source,
            targets: jump_targets(function),
            values: function.code.iter().map(initial).collect_vec(),
            scalars: vec![zero.clone(); function.scalars.len()],
            vectors: vec![Vec::new(); function.vectors.len()],
            index: zero,
            results: None,
            steps: 0,
            is_doubting,
        }
    }

    /// The results that the function hands over, or else its number.
    pub fn run(&mut self, index: T) -> Result<Vec<T>, Finding> {
        self.index = index;
        let whole = Span::new(0, self.source.len() as u32);
        for (number, vector) in
            self.function.vectors.iter().enumerate().filter(|(_, vector)| vector.used)
        {
            self.resize(number, vector.len.unwrap_or(0) as usize, vector.name.unwrap_or(whole))?;
        }
        let mut at = Value(0);
        loop {
            let (op, is_true) =
                (self.function.op(at), |value: Value| ops::is_true(&self.values[value.index()]));
            let jumps = match op {
                Op::Return(value) => {
                    return Ok(self.results.take().unwrap_or_else(|| vec![self.get(value)]));
                }
                Op::If(condition) => !is_true(condition),
                Op::BreakIf(condition, when) => is_true(condition) == when,
                Op::Else | Op::Break | Op::Continue | Op::EndLoop => true,
                _ => {
                    if let Some(value) = self.instruction(op)? {
                        self.values[at.index()] = value;
                    }
                    false
                }
            };
            self.spend(1, whole)?;
            at = Value(if jumps { self.targets[&at].0 } else { at.0 } + 1);
        }
    }

    fn spend(&mut self, steps: usize, span: Span) -> Result<(), Finding> {
        self.steps += steps as u64;
        if self.steps <= MOST_STEPS {
            return Ok(());
        }
        let message = format!("computing this while building takes more than {MOST_STEPS} steps");
        Err(Finding::new(DiagnosticKind::Disabled, span, message).help("check that its loops end"))
    }

    fn resize(&mut self, vector: usize, len: usize, span: Span) -> Result<(), Finding> {
        self.vectors[vector] = Vec::new();
        if len > MOST_ELEMENTS - self.vectors.iter().map(Vec::len).sum::<usize>() {
            let message = format!(
                "vectors that are computed while building may have {MOST_ELEMENTS} elements"
            );
            return Err(Finding::new(DiagnosticKind::MemoryLimit, span, message));
        }
        self.vectors[vector].resize(len, T::from_f64(0.0));
        self.spend(len, span)
    }

    fn get(&self, value: Value) -> T {
        self.values[value.index()].clone()
    }

    fn scalar(&mut self, place: Place) -> &mut T {
        match place {
            Place::Input(_) => &mut self.index,
            Place::Local(local) => &mut self.scalars[local as usize],
        }
    }

    fn element(&mut self, vector: Place, index: Value, span: Span) -> Result<&mut T, Finding> {
        let (index, elements) = (self.get(index), &mut self.vectors[local(vector)]);
        let position = vector::index(&index, elements.len()).map_err(failure(span))?;
        Ok(&mut elements[position])
    }

    /// Does anything but jump, and gives the value if there is one.
    fn instruction(&mut self, op: Op) -> Result<Option<T>, Finding> {
        match op {
            Op::Load(place) => return Ok(Some(self.scalar(place).clone())),
            Op::Length(vector) => {
                return Ok(Some(T::from_f64(self.vectors[local(vector)].len() as f64)));
            }
            Op::Element(vector, index, span) => {
                return Ok(Some(self.element(vector, index, span)?.clone()));
            }
            Op::Call(call) => return self.call(&self.function.calls[call as usize]),
            Op::Store(place, value) => *self.scalar(place) = self.get(value),
            Op::SetElement(vector, index, value, span) => {
                *self.element(vector, index, span)? = self.get(value)
            }
            Op::Check(failed, why, span) if ops::is_true(&self.get(failed)) => {
                return Err(failure(span)(why.fault()));
            }
            _ => {}
        }
        let nearest = ir::evaluate(op, |value| Some(self.get(value)));
        Ok(nearest.map(|nearest| match self.is_doubting {
            true => {
                T::from_f64(doubt::result(op, nearest.to_f64(), |value| self.get(value).to_f64()))
            }
            false => nearest,
        }))
    }

    fn call(&mut self, call: &Call) -> Result<Option<T>, Finding> {
        let scalars: Vec<T> = call.scalars().map(|value| self.get(value)).collect_vec();
        let (mut source, mut targets) = (None, Vec::new());
        for argument in &call.arguments {
            match *argument {
                Argument::Vector(vector) => source = Some(local(vector)),
                Argument::VectorMut(vector) => targets.push(local(vector)),
                _ => {}
            }
        }
        match (&call.callee, &call.arguments[..]) {
            (Callee::Map { target, resize, kernel }, _) => {
                let (range, elements) = self.kernel(kernel, &scalars, call.span)?;
                if *resize && self.function.fixed_len(*target).is_none() {
                    self.resize(local(*target), range.end, call.span)?;
                }
                self.vectors[local(*target)][range].clone_from_slice(&elements);
            }
            (Callee::Reduce(reduction, kernel), _) => {
                let (_, elements) = self.kernel(kernel, &scalars, call.span)?;
                return Ok(Some(reduction.over(elements.len(), |at| elements[at].clone())));
            }
            (Callee::Routine(routine), _) => {
                let source = source.map(|source| self.vectors[source].clone()).unwrap_or_default();
                let target =
                    targets.first().map_or(&mut [][..], |target| &mut self.vectors[*target]);
                let (steps, result) =
                    (source.len() + target.len(), routine.run(&source, target, &scalars));
                self.spend(steps, call.span)?;
                return result.map(Some).map_err(failure(call.span));
            }
            (Callee::Resize, _) => {
                self.resize(
                    targets[0],
                    vector::size(&scalars[0]).map_err(failure(call.span))?,
                    call.span,
                )?;
            }
            (Callee::SwapVectors, _) => {
                if let Ok([first, second]) = self.vectors.get_disjoint_mut([targets[0], targets[1]])
                {
                    first
                        .iter_mut()
                        .zip(second)
                        .for_each(|(first, second)| std::mem::swap(first, second));
                }
            }
            (Callee::Results, _) => {
                self.results = Some(source.map_or(scalars, |source| self.vectors[source].clone()))
            }
            (Callee::Fail, [Argument::Literal(message)]) => {
                let message = format!(
                    "assertion failed: {}",
                    Printable(&self.function.literals[*message as usize])
                );
                return Err(Finding::new(DiagnosticKind::OutOfRange, call.span, message));
            }
            _ => {
                let finding = Finding::new(
                    DiagnosticKind::Disabled,
                    call.span,
                    "this cannot be computed while building",
                );
                return Err(finding.help("strings and random numbers need `expr!`"));
            }
        }
        Ok(None)
    }

    /// The positions of a kernel, and its elements there.
    fn kernel(
        &mut self,
        kernel: &Kernel,
        scalars: &[T],
        span: Span,
    ) -> Result<(Range<usize>, Vec<T>), Finding> {
        let len = kernel
            .extent
            .iter()
            .map(|vector| self.vectors[local(*vector)].len())
            .min()
            .unwrap_or(1);
        let range = match scalars {
            [.., first, last] if kernel.ranged => {
                vector::range(first, last, len).map_err(failure(span))?
            }
            _ => 0..len,
        };
        self.spend(range.len() * kernel.lanes.len(), span)?;
        let element = |position: usize| {
            let mut lanes: Vec<T> = Vec::with_capacity(kernel.lanes.len());
            for lane in &kernel.lanes {
                let of = |operand: u32| lanes[operand as usize].clone();
                lanes.push(match *lane {
                    Lane::Element(vector) => self.vectors[local(vector)][position].clone(),
                    Lane::Scalar(number) => scalars[number as usize].clone(),
                    Lane::Index => T::from_f64((position - range.start) as f64),
                    Lane::Unary(op, a) => op.function()(of(a)),
                    Lane::Binary(op, a, b) => op.function()(of(a), of(b)),
                    Lane::Power(a, exponent) => ops::power(of(a), exponent.into()),
                    Lane::Select(condition, a, b) => ops::select(of(condition), of(a), of(b)),
                });
            }
            lanes.pop().expect("a kernel has a lane")
        };
        Ok((range.clone(), range.clone().map(element).collect_vec()))
    }
}
