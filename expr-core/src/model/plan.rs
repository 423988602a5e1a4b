//! The definitions that some outputs need, as one system and its functions.
//!
//! The values are the system's intermediates, so each is computed once. A function cannot see them, so
//! it takes the numbers that it uses as further arguments, and computes the vectors that it uses again.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::check::{Body, Checked};
use super::definitions::{Definitions, Id, check_model_size, source_limit};
use super::entry::{plain_name, written_name};
use super::order::Order;
use super::scope::{BodyScope, Host, Meaning, View, placeholder};
use super::survey::{survey, without_warnings};
use crate::collections::{CollectVec, Map, Set};
use crate::ir::{Argument, Place};
use crate::names::Names;
use crate::parse::{Findings, Parsed, Role, Trace, parse_system};
use crate::report::{
    CompileError, Diagnostic, DiagnosticKind, Finding, Origin, Span, is_line_break,
};
use crate::scope::{Symbol, Type};
use crate::settings::Settings;

/// A program that is made of definitions.
#[derive(Debug)]
pub struct Plan {
    /// The system, and then the functions.
    pub units: Vec<Unit>,
    /// The warnings of the definitions and the outputs.
    pub warnings: Vec<Diagnostic>,
    /// The definitions and the inputs that they use.
    names: Map<Arc<str>, Id>,
    roles: Map<Id, (Arc<str>, Kind)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Input(Type),
    Value(Type),
    /// The number of its unit.
    Function(u32),
}

/// The system of a [`Plan`], or one of its functions.
#[derive(Debug, Default)]
pub struct Unit {
    /// That of the function.
    pub name: String,
    /// Whole definitions, and then the system's outputs, a line each.
    pub source: String,
    /// Where the definitions in the source came from.
    pub regions: Regions,
    /// The bodies of the `values`, and then the outputs or the function's body.
    members: Vec<Span>,
    values: Vec<Id>,
    parameters: Names,
    /// The numbers that follow the arguments.
    captured: Vec<Id>,
}

/// The parts of a text that are definitions or functions, in order.
#[derive(Clone, Debug, Default)]
pub struct Regions(Vec<(Span, Origin)>);

impl Regions {
    /// Those of a text that is the body of one function.
    pub fn of_function(name: &str, text: &str) -> Self {
        Self::default().or_function(name, text)
    }

    /// These, and the rest of the text as the body of a function.
    pub fn or_function(&self, name: &str, text: &str) -> Self {
        let (mut regions, start) = (self.clone(), self.0.last().map_or(0, |(bytes, _)| bytes.end));
        regions.0.push((Span::new(start, text.len() as u32), Origin::of_function(name)));
        regions
    }

    /// A diagnostic about the text, as about the part that it is in.
    ///
    /// # Errors
    /// The same diagnostic, if it is in none.
    #[expect(clippy::result_large_err, reason = "it is as large as the value")]
    pub fn place(&self, diagnostic: Diagnostic) -> Result<Diagnostic, Diagnostic> {
        let range = diagnostic.range();
        let span = Span::new(range.start as u32, range.end as u32);
        match self.at(span).filter(|_| range.end > 0) {
            Some((bytes, origin)) => Ok(diagnostic.narrowed(bytes).in_definition(origin.clone())),
            None => Err(diagnostic),
        }
    }

    /// The bytes and the origin of the part in which `span` starts.
    pub fn at(&self, span: Span) -> Option<(Span, &Origin)> {
        let after = self.0.partition_point(|(bytes, _)| bytes.start <= span.start);
        let (bytes, origin) = self.0[..after].last()?;
        (span.start < bytes.end).then_some((*bytes, origin))
    }
}

impl Unit {
    /// How many numbers a call of the function passes.
    pub fn argument_count(&self) -> usize {
        self.parameters.len() + self.captured.len()
    }

    /// Where the outputs of the system are.
    pub fn outputs(&self) -> &[Span] {
        &self.members[self.values.len()..]
    }

    /// A diagnostic about the source, as about the definition or the output that it is in.
    pub fn place(&self, diagnostic: Diagnostic) -> Diagnostic {
        if diagnostic.definition().is_some() {
            return diagnostic;
        }
        self.regions.place(diagnostic).unwrap_or_else(|it| it.within(&self.source, self.outputs()))
    }

    /// Adds the text of a definition, and gives its body.
    fn append(&mut self, model: &Definitions, id: Id) -> Span {
        let Some((text, definition)) = model.definition(id) else { return Span::default() };
        let start = self.source.len() as u32;
        self.source.push_str(text);
        self.source.extend((!text.ends_with(is_line_break)).then_some('\n'));
        self.regions.0.push((Span::new(start, self.source.len() as u32), model.origin(id)));
        Span::new(start + definition.body.start, start + definition.body.end)
    }

    fn append_value(&mut self, model: &Definitions, id: Id) {
        let body = self.append(model, id);
        self.members.push(body);
        self.values.push(id);
    }
}

impl Definitions {
    /// The program for some outputs: names, or formulas that use the model's names.
    ///
    /// # Errors
    /// Those of the outputs, and of the definitions that they need.
    pub fn plan(
        &self,
        outputs: &[&str],
        inputs: &Names,
        host: &mut dyn Host,
    ) -> Result<Plan, CompileError> {
        self.check_read()?;
        let is_name = |output: &str| {
            inputs.find(output).is_some()
                || self.find_defined(output).is_some_and(|id| !self.is_function(id))
        };
        let formulas: String = outputs.iter().copied().filter(|output| !is_name(output)).collect();
        check_model_size(&formulas, &self.settings).map_err(|it| CompileError::single("", it))?;
        let mut roots = Vec::new();
        for output in outputs {
            if is_name(output) {
                roots.extend(self.find(output));
            } else {
                let uses = survey(output, None, &self.settings).uses.into_values();
                roots.extend(uses.filter_map(|span| self.find(&plain_name(&output[span.range()]))));
            }
        }
        let is_input = |id: Id| inputs.find(self.name(id)).is_some();
        let order = self.order(&roots, &is_input);
        let mut report = self.check_in_order(&order, inputs, host);
        let mut kinds = core::mem::take(&mut report.kinds);
        let is_guessed = !report.errors.is_empty();
        for (index, text) in outputs.iter().enumerate().filter(|(_, output)| !is_name(output)) {
            let kinds = &|id: Id| kinds.get(&id).copied().unwrap_or(Type::Scalar);
            let mut body = Body { model: self, text, parameters: None, inputs, kinds, kind: None };
            let Findings { errors, warnings } = body.check(host, report.detail());
            let place = |findings: Vec<Finding>| {
                let joined = Diagnostic::join(text, findings).into_iter();
                joined.map(|diagnostic| diagnostic.in_formula(index, outputs.len())).collect_vec()
            };
            report.add(
                Checked { kind: None, errors: place(errors), warnings: place(warnings) },
                is_guessed,
            );
        }
        let warnings = report.into_result()?;
        for name in inputs.iter() {
            // Only numbers are passed to functions, which ask the host about anything else.
            let kind = match host.input(name, Span::default()) {
                Some(Symbol::Variable { kind, .. }) => kind,
                _ => Type::String,
            };
            kinds.extend(self.find(name).map(|id| (id, kind)));
        }
        let written = outputs.iter().map(|output| match is_name(output) {
            true => written_name(output, &self.settings),
            false => (*output).into(),
        });
        let written = written.collect_vec();
        let outputs: Vec<&str> = written.iter().map(|output| &**output).collect_vec();
        let plan = self.assemble(&order, &roots, &outputs, &is_input, &|id| kinds[&id])?;
        Ok(Plan { warnings, ..plan })
    }

    /// The program for one value that has been checked. Its inputs are the values that it uses, directly
    /// or through functions, and `kinds` gives their types and its own.
    ///
    /// # Errors
    /// If the program would be too large.
    pub fn plan_one(&self, id: Id, kinds: &dyn Fn(Id) -> Type) -> Result<Plan, CompileError> {
        let is_input =
            |other: Id| other != id && self.is_defined(other) && !self.is_function(other);
        let output = written_name(self.name(id), &self.settings);
        self.assemble(&self.order(&[id], &is_input), &[], &[&output], &is_input, kinds)
    }

    fn assemble(
        &self,
        order: &Order,
        roots: &[Id],
        outputs: &[&str],
        is_input: &dyn Fn(Id) -> bool,
        kinds: &dyn Fn(Id) -> Type,
    ) -> Result<Plan, CompileError> {
        let (mut units, mut roles) = (vec![Unit::default()], Map::new());
        let mut assign =
            |id: Id, kind: Kind| drop(roles.insert(id, (self.node(id).name.clone(), kind)));
        let mut used = roots.to_vec();
        for &id in order.groups().flatten() {
            used.extend(self.node(id).mentions.iter().filter(|it| it.uses > 0).map(|it| it.id));
            if let Some(parameters) = self.parameters(id).cloned() {
                assign(id, Kind::Function(units.len() as u32));
                units[0].append(self, id);
                units.push(Unit { name: self.name(id).into(), parameters, ..Unit::default() });
            } else {
                assign(id, Kind::Value(kinds(id)));
                units[0].append_value(self, id);
            }
        }
        used.into_iter()
            .filter(|id| is_input(*id))
            .for_each(|id| assign(id, Kind::Input(kinds(id))));
        let system = &mut units[0];
        for output in outputs {
            system.source.extend((system.members.len() > system.values.len()).then_some('\n'));
            let start = system.source.len() as u32;
            system.source.push_str(output);
            system.members.push(Span::new(start, system.source.len() as u32));
        }
        let names = roles.iter().map(|(id, (name, _))| (name.clone(), *id)).collect();
        let mut plan = Plan { units, warnings: Vec::new(), names, roles };
        if plan.units.len() > 1 {
            plan.lift_functions(self, order, roots)?;
        }
        Ok(plan)
    }
}

/// What a function or a vector needs, where it is computed inside a function.
#[derive(Default)]
struct Needs {
    numbers: Set<Id>,
    /// By their places in the order.
    vectors: Map<usize, Id>,
}

impl Plan {
    /// Gives each function its source, and the numbers that it captures.
    fn lift_functions(
        &mut self,
        model: &Definitions,
        order: &Order,
        called_by_outputs: &[Id],
    ) -> Result<(), CompileError> {
        /// Captured numbers and repeated text can grow with the square of the model's size.
        const GROWTH: usize = 4;
        let mut room = GROWTH * source_limit(&model.settings);
        let mut spend = |cost: usize| {
            room = room.checked_sub(cost).ok_or_else(too_entangled)?;
            Ok::<(), CompileError>(())
        };
        let groups: Vec<&[Id]> = order.groups().collect_vec();
        let mut in_function = Set::new();
        for &id in groups.iter().rev().copied().flatten() {
            if model.is_function(id) || in_function.contains(&id) {
                in_function.insert(id);
                let is_vector = |used: &Id| self.kind(*used) == Some(Kind::Value(Type::Vector));
                in_function.extend(model.uses(id).filter(is_vector));
            }
        }
        let mut all_needs = Map::<Id, Arc<Needs>>::new();
        for (place, group) in
            groups.iter().enumerate().filter(|(_, it)| in_function.contains(&it[0]))
        {
            let mut needs = Needs::default();
            let mentions = group.iter().flat_map(|id| &model.node(*id).mentions);
            for used in mentions.filter(|it| it.uses > 0).map(|it| it.id) {
                if let Some(Kind::Input(Type::Scalar) | Kind::Value(Type::Scalar)) = self.kind(used)
                {
                    needs.numbers.insert(used);
                } else if let Some(inner) = all_needs.get(&used) {
                    spend(inner.numbers.len() + inner.vectors.len())?;
                    needs.numbers.extend(inner.numbers.iter().copied());
                    if !model.is_function(used) {
                        needs.vectors.extend(inner.vectors.iter().map(|(at, id)| (*at, *id)));
                    }
                }
            }
            for &id in *group {
                let Some(Kind::Function(unit)) = self.kind(id) else {
                    needs.vectors.insert(place, id);
                    continue;
                };
                let unit = &mut self.units[unit as usize];
                needs.vectors.values().for_each(|vector| unit.append_value(model, *vector));
                spend(unit.source.len() + needs.numbers.len())?;
                let body = unit.append(model, id);
                unit.members.push(body);
                unit.captured = needs.numbers.iter().copied().collect_vec();
            }
            let needs = Arc::new(needs);
            all_needs.extend(group.iter().map(|id| (*id, needs.clone())));
        }
        let rebuilt = self.units[1..].iter().flat_map(|unit| &unit.values);
        let callers = order.groups().flatten().chain(rebuilt);
        let calls = callers.flat_map(|id| &model.node(*id).mentions).map(|it| (it.id, it.uses));
        for (callee, count) in calls.chain(called_by_outputs.iter().map(|id| (*id, 1))) {
            if let Some(Kind::Function(unit)) = self.kind(callee) {
                spend(self.units[unit as usize].captured.len().saturating_mul(count as usize))?;
            }
        }
        Ok(())
    }

    fn kind(&self, id: Id) -> Option<Kind> {
        self.roles.get(&id).map(|(_, kind)| *kind)
    }

    /// The inputs that its definitions use, with their types.
    pub fn inputs(&self) -> impl Iterator<Item = (Id, Type)> {
        self.roles.iter().filter_map(|(id, (_, kind))| match kind {
            Kind::Input(kind) => Some((*id, *kind)),
            _ => None,
        })
    }

    /// Parses one of the units. The role of a function has its [`Unit::argument_count`].
    ///
    /// # Errors
    /// Findings about the unit's source, for [`Unit::place`].
    pub fn parse(
        &self,
        unit: u32,
        role: Role,
        settings: &Settings,
        host: &mut dyn Host,
        trace: Option<&mut Trace>,
    ) -> Result<Parsed, Vec<Finding>> {
        let unit = &self.units[unit as usize];
        let argument = |(id, local): (&Id, u32)| {
            (
                *id,
                Symbol::Variable {
                    kind: Type::Scalar,
                    place: Place::Local(local),
                    writable: false,
                },
            )
        };
        let known =
            unit.captured.iter().zip(unit.parameters.len() as u32..).map(argument).collect();
        let mut view = UnitView { plan: self, unit, known, done: 0 };
        // The limit was applied to the model, and the definitions have given their warnings.
        let settings = Settings {
            source_bytes: usize::MAX,
            case_sensitive: true,
            ..without_warnings(settings)
        };
        let mut scope = BodyScope::new(&mut view, host, settings.dialect);
        parse_system(&unit.source, &unit.members, role, &settings, &mut scope, trace)
    }
}

fn too_entangled() -> CompileError {
    let message = "the model's functions use too many of its values for the source size limit";
    let finding = Finding::general(DiagnosticKind::SourceLimit, message);
    CompileError::single("", finding.help("raise it with `Limits::source_bytes`"))
}

struct UnitView<'a> {
    plan: &'a Plan,
    unit: &'a Unit,
    /// The captured numbers, and the values that have been computed.
    known: Map<Id, Symbol>,
    /// How many those values are.
    done: usize,
}

impl View for UnitView<'_> {
    fn parameters(&self) -> Option<&Names> {
        (self.done == self.unit.values.len()).then_some(&self.unit.parameters)
    }

    fn find(&self, name: &str) -> Option<Meaning> {
        let id = *self.plan.names.get(name)?;
        if let Some(symbol) = self.known.get(&id) {
            return Some(Meaning::Value(symbol.clone()));
        }
        match self.plan.kind(id)? {
            Kind::Input(_) => Some(Meaning::Input),
            Kind::Function(unit) => Some(Meaning::Function(unit)),
            Kind::Value(_) => None,
        }
    }

    fn parameter_count(&self, function: u32) -> usize {
        self.plan.units[function as usize].parameters.len()
    }

    fn intermediates(&self) -> usize {
        self.unit.values.len()
    }

    fn computed(&mut self, value: Option<Argument>) {
        let id = self.unit.values[self.done];
        let symbol = match (value, self.plan.kind(id)) {
            (Some(Argument::Scalar(value)), _) => Symbol::Computed(value),
            (Some(Argument::Vector(place)), _) => {
                Symbol::Variable { kind: Type::Vector, place, writable: false }
            }
            (_, Some(Kind::Value(kind))) => placeholder(kind, id.0),
            _ => placeholder(Type::Scalar, id.0),
        };
        self.known.insert(id, symbol);
        self.done += 1;
    }

    fn link(&self, function: u32, host: &mut dyn Host) -> u32 {
        host.function(function)
    }

    fn captured(&self, function: u32, host: &mut dyn Host) -> Vec<Symbol> {
        let symbol = |id: &Id| {
            let input = || host.input(&self.plan.roles[id].0, Span::default());
            self.known.get(id).cloned().or_else(input).unwrap_or(placeholder(Type::Scalar, id.0))
        };
        self.plan.units[function as usize].captured.iter().map(symbol).collect_vec()
    }
}
