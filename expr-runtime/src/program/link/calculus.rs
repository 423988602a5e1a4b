//! Differentiating a unit, and finding the derivatives of what it calls.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::calculus::{Allowance, Calculus, Partials};
use expr_core::collections::{CollectVec, Map, Set};
use expr_core::ir::{self, Argument, Call, Op, Place};
use expr_core::parse::Role;
use expr_core::passes;
use expr_core::report::{DiagnosticKind, Finding};
use expr_core::scope::{Overload, Type};

use super::scope::UnitScope;
use super::{Job, Linker, Reading};

/// What the derivatives of one program share.
pub(super) struct Derivatives {
    allowance: Allowance,
    /// For each function that was asked about, the scalar inputs that it names and what it calls.
    mentions: Map<u32, (Vec<u32>, Vec<u32>)>,
    /// For each of those, the inputs that it reaches.
    reached: Map<u32, Vec<u32>>,
}

impl<'a, T: Number> Linker<'a, T> {
    /// Differentiates a unit as its text says, and then by `partials`.
    #[cold]
    pub(super) fn differentiate(
        &mut self,
        function: &mut ir::Function,
        reading: Reading<'a, T>,
        role: Role,
        partials: &[Place],
    ) -> Result<(), Finding> {
        /// What a function costs besides its code, so that their number is bounded too.
        const FUNCTION: usize = 128;
        let assigns_input = |it: &ir::Instruction| matches!(it.op, Op::Store(Place::Input(_), _));
        if !partials.is_empty() && function.code.iter().any(assigns_input) {
            return Err(Finding::general(
                DiagnosticKind::NotDifferentiable,
                "a function that assigns to a table's variable has no symbolic derivative",
            ));
        }
        let text = reading.text;
        let (names, jacobians) = match reading.is_derived {
            true => (&text.derivatives[..], &text.jacobians[..]),
            false => Default::default(),
        };
        let mut places = |names: &[_]| self.variables(names, reading, role);
        let (mut singles, mut steps) = (places(names)?, Vec::new());
        singles.extend(partials);
        for jacobian in jacobians {
            steps.push((jacobian, places(&jacobian.by)?));
        }

        let mut allowance = self.derivatives().allowance;
        if role != Role::Formula {
            allowance.spend(FUNCTION + text.source.len())?;
        }
        let settings = self.settings(reading);
        let mut calculus = Calculus::new(&text.source, &settings, self, &mut allowance);
        let mut steps = steps.into_iter().peekable();
        for done in 0..=singles.len() {
            while let Some((step, by)) = steps.next_if(|(it, _)| it.after.min(names.len()) <= done)
            {
                let Some(pattern) = &step.pattern else {
                    *function = calculus.jacobian(function, &by, step.with_values)?;
                    continue;
                };
                let known = pattern.get().map(Vec::as_slice);
                let (entries, places) = calculus.sparse_jacobian(function, &by, known)?;
                pattern.call_once(|| places);
                *function = entries;
            }
            if let Some(by) = singles.get(done) {
                *function = calculus.derivative(function, *by)?;
            }
        }
        self.derivatives().allowance = allowance;
        self.program.derivative_work = Allowance::new(self.source_bytes).left() - allowance.left();
        // A function gives only its first output.
        passes::shrink(function, role == Role::Formula);
        Ok(())
    }

    fn derivatives(&mut self) -> &mut Derivatives {
        self.derivatives.get_or_insert_with(|| Derivatives {
            allowance: Allowance::new(self.source_bytes),
            mentions: Map::new(),
            reached: Map::new(),
        })
    }

    fn variables(
        &mut self,
        names: &[alloc::string::String],
        reading: Reading<'a, T>,
        role: Role,
    ) -> Result<Vec<Place>, Finding> {
        let mut scope = UnitScope { linker: self, reading, role };
        let unknown = |name: &str| {
            let message = format!("the formula has no scalar variable `{name}`");
            Finding::general(DiagnosticKind::UnknownName, message)
        };
        names.iter().map(|name| scope.scalar_variable(name).ok_or_else(|| unknown(name))).collect()
    }

    /// The derivative of a function that is written as a formula, by a parameter or an input.
    fn partial_of_formula(&mut self, function: u32, by: Place) -> Overload {
        let Job { reading, ref name, ref partials } = self.jobs[function as usize];
        let name = match by {
            Place::Local(parameter) => format!("{name}_d{}", parameter + 1),
            Place::Input(_) => format!("{name}_d"),
        };
        // Their order makes no difference, and there are far fewer sets than sequences.
        let mut partials = partials.clone();
        partials.insert(partials.partition_point(|earlier| *earlier <= by), by);
        self.formula_overload(Job { reading, name, partials })
    }

    /// The derivative of a function by the argument at `position`, if it has one.
    pub(super) fn partial_of(
        &mut self,
        function: &Overload,
        position: usize,
        arguments: &[Type],
    ) -> Option<Overload> {
        if arguments.get(position) != Some(&Type::Scalar) {
            return None;
        } else if function.is_formula {
            return Some(self.partial_of_formula(function.index, Place::Local(position as u32)));
        }
        let (form, config) = *self.host_forms.get(function.index as usize)?;
        let (_, derivative) = form.derivatives.iter().rfind(|(own, _)| *own == position)?;
        let name =
            format!("{}_d{}", self.program.hosts[function.index as usize].name, position + 1);
        let partial = self.overload(&name, derivative, config, arguments)?;
        let is_plain = |it: &Overload| it.written.is_empty() && !it.returns_string;
        (is_plain(function) && is_plain(&partial)).then_some(partial)
    }

    /// The scalar inputs that a function names, and the functions that it calls.
    fn mentions(&mut self, function: u32) -> &(Vec<u32>, Vec<u32>) {
        if !self.derivatives().mentions.contains_key(&function) {
            let reading = self.jobs[function as usize].reading;
            let role = Role::Function(reading.text.inputs.len() as u32);
            // Compiling it reports its mistakes.
            let code = self.parse(reading, role, None).map(|it| it.function).unwrap_or_default();
            let inputs = code.live().filter_map(|(_, instruction)| match instruction.op {
                Op::Load(Place::Input(input)) | Op::Store(Place::Input(input), _) => Some(input),
                _ => None,
            });
            let callees = code.live_calls().filter_map(|call| match call.callee {
                ir::Callee::Function(callee) => Some(callee),
                _ => None,
            });
            self.derivatives()
                .mentions
                .insert(function, (inputs.collect_vec(), callees.collect_vec()));
        }
        &self.derivatives().mentions[&function]
    }
}

impl<T: Number> Partials for Linker<'_, T> {
    fn partial(&mut self, call: &Call, by: Place) -> Option<ir::Callee> {
        let partial = match (&call.callee, by) {
            (ir::Callee::Function(function), _) => self.partial_of_formula(*function, by),
            (&ir::Callee::Host { index, pure, string_result }, Place::Local(scalar)) => {
                let kind = |argument: &Argument| match argument {
                    Argument::Scalar(_) => Type::Scalar,
                    Argument::Vector(_) | Argument::VectorMut(_) => Type::Vector,
                    _ => Type::String,
                };
                let kinds: Vec<Type> = call.arguments.iter().map(kind).collect_vec();
                let position = (0..kinds.len())
                    .filter(|at| kinds[*at] == Type::Scalar)
                    .nth(scalar as usize)?;
                let written = self.program.hosts[index as usize].written.clone();
                let returns_string = string_result.is_some();
                let function = Overload { index, is_formula: false, pure, returns_string, written };
                self.partial_of(&function, position, &kinds)?
            }
            _ => return None,
        };
        let Overload { index, pure, is_formula, .. } = partial;
        Some(match is_formula {
            true => ir::Callee::Function(index),
            false => ir::Callee::Host { index, pure, string_result: None },
        })
    }

    fn inputs(&mut self, function: u32) -> Vec<u32> {
        if let Some(inputs) = self.derivatives().reached.get(&function) {
            return inputs.clone();
        }
        let (mut inputs, mut seen) = (Set::new(), Set::from([function]));
        let mut waiting = vec![function];
        while let Some(function) = waiting.pop() {
            let (own, callees) = self.mentions(function);
            inputs.extend(own.iter().copied());
            waiting.extend(callees.iter().filter(|callee| seen.insert(**callee)));
        }
        self.derivatives()
            .reached
            .get_or_insert_with(function, || inputs.into_iter().collect_vec())
            .clone()
    }
}
