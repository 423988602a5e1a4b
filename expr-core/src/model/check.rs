//! Finding the types, errors and warnings of definitions, one at a time.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::definitions::{Definitions, Id};
use super::entry::Entry;
use super::order::Order;
use super::scope::{BodyScope, Host, Meaning, Unknown, View, placeholder};
use crate::collections::{CollectVec, Map, Set, sort_by_key};
use crate::fixes;
use crate::ir::Argument;
use crate::names::Names;
use crate::parse::{Findings, Role, parse_system};
use crate::report::{CompileError, Diagnostic, DiagnosticKind, Finding, Remedy, Span};
use crate::scope::Type;

/// How much work goes into the advice on a mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// An unknown name is only reported.
    Brief,
    /// An unknown name gets a suggestion.
    Suggestions,
    /// Fixes are searched for too.
    Fixes,
}

/// What there is to say about one body.
#[derive(Debug, Default)]
pub struct Checked {
    /// The type of its value, unless it has errors.
    pub kind: Option<Type>,
    /// Its errors.
    pub errors: Vec<Diagnostic>,
    /// Its warnings.
    pub warnings: Vec<Diagnostic>,
}

/// What there is to say about several definitions.
#[derive(Debug, Default)]
pub struct Report {
    /// The errors, in the order of the text.
    pub errors: Vec<Diagnostic>,
    /// The warnings, in the order of the text.
    pub warnings: Vec<Diagnostic>,
    /// The types of the definitions that have no error, and depend on none.
    pub(super) kinds: Map<Id, Type>,
    /// How many bodies had something to say.
    noted: usize,
}

impl Report {
    /// The warnings, if there is no error.
    pub fn into_result(self) -> Result<Vec<Diagnostic>, CompileError> {
        match self.errors.is_empty() {
            true => Ok(self.warnings),
            false => Err(CompileError::of(self.errors, self.warnings)),
        }
    }

    /// Nobody reads the advice on hundreds of mistakes, and it is most of their cost.
    pub(super) fn detail(&self) -> Detail {
        match self.noted {
            ..30 => Detail::Fixes,
            30..200 => Detail::Suggestions,
            _ => Detail::Brief,
        }
    }

    /// With `is_guessed`, the type of something that the body uses was not known.
    pub(super) fn add(&mut self, mut checked: Checked, is_guessed: bool) {
        if is_guessed {
            use DiagnosticKind::{Arity, InvalidName, Lexical, Number, ReadOnly, UnknownName};
            checked.warnings.clear();
            checked.errors.retain(|error| {
                matches!(
                    error.kind(),
                    Arity | InvalidName | Lexical | Number | ReadOnly | UnknownName
                )
            });
        }
        self.noted += usize::from(!checked.errors.is_empty() || !checked.warnings.is_empty());
        self.errors.append(&mut checked.errors);
        self.warnings.append(&mut checked.warnings);
    }

    fn sort(&mut self) {
        for said in [&mut self.errors, &mut self.warnings] {
            sort_by_key(said, |diagnostic| diagnostic.range().start);
        }
    }
}

/// A body, and what is known of the names that it may use.
pub(super) struct Body<'a> {
    pub(super) model: &'a Definitions,
    pub(super) text: &'a str,
    pub(super) parameters: Option<&'a Names>,
    pub(super) inputs: &'a Names,
    pub(super) kinds: &'a dyn Fn(Id) -> Type,
    /// The type of its value, once it is parsed.
    pub(super) kind: Option<Type>,
}

impl Definitions {
    /// Every error and warning of the model.
    pub fn check(&self, host: &mut dyn Host) -> Report {
        let roots: Vec<Id> = self.defined().collect_vec();
        let mut report =
            self.check_in_order(&self.order(&roots, &|_| false), &Names::default(), host);
        report.errors.extend(self.malformed());
        report
            .errors
            .extend(self.check_read().err().into_iter().flat_map(|it| it.errors().to_vec()));
        report.sort();
        report
    }

    /// The names that are used and that neither the model nor the host defines, in the order that
    /// they first appear.
    pub fn undefined(&self, host: &mut dyn Host) -> Names {
        let (inputs, mut names) = (Names::default(), Names::default());
        for entry in self.document.entries() {
            // Any syntax that a number allows, a vector allows too.
            let Some(mut body) = self.body(entry, &inputs, &|_| Type::Vector) else { continue };
            for Unknown { name, .. } in body.parse(host, Some(Vec::new())).1 {
                if names.find(&name).is_none() {
                    names.push(&name);
                }
            }
        }
        names
    }

    pub(super) fn check_in_order(
        &self,
        order: &Order,
        inputs: &Names,
        host: &mut dyn Host,
    ) -> Report {
        let mut report = Report::default();
        for group in order.groups() {
            let before = report.errors.len();
            report.errors.extend(self.cycle(group));
            let (has_cycle, mut kinds) = (report.errors.len() > before, Vec::new());
            let members: Set<Id> = group.iter().copied().filter(|_| !has_cycle).collect();
            for &id in group {
                let is_faulty = |used: Id| {
                    !report.kinds.contains_key(&used)
                        && !members.contains(&used)
                        && inputs.find(self.name(used)).is_none()
                };
                let is_guessed = self.uses(id).any(is_faulty);
                let kind_of = |id: Id| report.kinds.get(&id).copied().unwrap_or(Type::Scalar);
                let mut checked = self.check_one(id, inputs, &kind_of, host, report.detail());
                if is_guessed && let Some(error) = self.malformation_of(id, host) {
                    checked = Checked { errors: error, ..Checked::default() };
                    report.add(checked, false);
                    continue;
                }
                kinds.extend(checked.kind.filter(|_| !is_guessed).map(|kind| (id, kind)));
                report.add(checked, is_guessed);
            }
            if kinds.len() == group.len() && report.errors.len() == before {
                report.kinds.extend(kinds);
            }
        }
        report.sort();
        report
    }

    /// Checks one definition, given the types of the values that it uses.
    pub fn check_one(
        &self,
        id: Id,
        inputs: &Names,
        kinds: &dyn Fn(Id) -> Type,
        host: &mut dyn Host,
        detail: Detail,
    ) -> Checked {
        let (number, errors) = (self.node(id).entries[0], self.faults(id));
        let entry = &self.document.entries()[number];
        let (Some(definition), Some(mut body), []) =
            (entry.definition(), self.body(entry, inputs, kinds), &errors[..])
        else {
            return Checked { errors, ..Checked::default() };
        };
        let Findings { errors, warnings } = body.check(host, detail);
        let place = |findings| self.diagnostics(number, shifted(findings, definition.body.start));
        Checked { kind: body.kind, errors: place(errors), warnings: place(warnings) }
    }

    fn malformation_of(&self, id: Id, host: &mut dyn Host) -> Option<Vec<Diagnostic>> {
        let number = self.node(id).entries[0];
        let findings = self.malformation(&self.document.entries()[number], host, Detail::Brief);
        (!findings.is_empty()).then(|| self.diagnostics(number, findings))
    }

    /// The errors of an entry's body that no other definition could put right.
    pub(super) fn malformation(
        &self,
        entry: &Entry,
        host: &mut dyn Host,
        detail: Detail,
    ) -> Vec<Finding> {
        use DiagnosticKind::{Bracket, Disabled, Lexical, NestingLimit, Number, Syntax};
        let inputs = Names::default();
        let mut errors_with = |kind: Type, detail: Detail| {
            let kinds = |_: Id| kind;
            let mut errors = self.body(entry, &inputs, &kinds)?.check(host, detail).errors;
            errors.retain(|error| {
                matches!(error.kind, Lexical | Number | Bracket | Syntax | Disabled | NestingLimit)
            });
            Some(errors).filter(|errors| !errors.is_empty())
        };
        // Any syntax that a number allows, a vector allows too.
        let errors = errors_with(Type::Vector, Detail::Brief)
            .and_then(|_| errors_with(Type::Scalar, detail))
            .zip(entry.definition());
        errors.map_or_else(Vec::new, |(errors, definition)| shifted(errors, definition.body.start))
    }

    fn body<'a>(
        &'a self,
        entry: &'a Entry,
        inputs: &'a Names,
        kinds: &'a dyn Fn(Id) -> Type,
    ) -> Option<Body<'a>> {
        let definition = entry.definition()?;
        let (text, parameters) =
            (&entry.text[definition.body.range()], definition.parameters.as_ref());
        Some(Body { model: self, text, parameters, inputs, kinds, kind: None })
    }
}

impl Body<'_> {
    fn role(&self) -> Role {
        self.parameters.map_or(Role::Formula, |names| Role::Function(names.len() as u32))
    }

    fn parse(
        &mut self,
        host: &mut dyn Host,
        unknown: Option<Vec<Unknown>>,
    ) -> (Findings, Vec<Unknown>) {
        let (text, role, settings) = (self.text, self.role(), &self.model.settings);
        let mut scope = BodyScope::new(self, host, settings.dialect);
        scope.unknown = unknown;
        let whole = [Span::new(0, text.len() as u32)];
        let findings = match parse_system(text, &whole, role, settings, &mut scope, None) {
            Ok(parsed) => Findings { errors: Vec::new(), warnings: parsed.warnings },
            Err(errors) => Findings { errors, warnings: Vec::new() },
        };
        (findings, scope.unknown.unwrap_or_default())
    }

    /// Sets [`kind`](Self::kind) if there is no error.
    pub(super) fn check(&mut self, host: &mut dyn Host, detail: Detail) -> Findings {
        let (mut found, unknown) = self.parse(host, (detail == Detail::Brief).then(Vec::new));
        if !unknown.is_empty() {
            // What the placeholders led to says nothing.
            found.warnings.clear();
            found.errors.retain(|error| error.kind != DiagnosticKind::Type);
        }
        found.errors.extend(unknown.into_iter().map(|Unknown { name, span, is_called }| {
            let message =
                format!("unknown {} `{name}`", if is_called { "function" } else { "name" });
            Finding::new(DiagnosticKind::UnknownName, span, message)
        }));
        if found.errors.is_empty() && self.parameters.is_some() && self.kind == Some(Type::Vector) {
            let (span, message) = (
                Span::new(0, self.text.len() as u32),
                "a function must give a number, not a vector",
            );
            let help =
                "reduce it, as with `sum`, or pick an element; a call with vectors gives a vector";
            found.errors = vec![Finding::new(DiagnosticKind::Type, span, message).help(help)];
        }
        let kind = self.kind.filter(|_| found.errors.is_empty());
        if detail == Detail::Fixes && !(found.errors.is_empty() && found.warnings.is_empty()) {
            self.add_fixes(&mut found, host);
        }
        self.kind = kind;
        found
    }

    fn add_fixes(&mut self, found: &mut Findings, host: &mut dyn Host) {
        let (text, role, settings) = (self.text, self.role(), &self.model.settings);
        let mut scope = BodyScope::new(self, host, settings.dialect);
        let Findings { mut errors, mut warnings } =
            fixes::review(text, role, settings, &mut |_, run| run(&mut scope));
        errors.append(&mut warnings);
        for finding in found.errors.iter_mut().chain(&mut found.warnings) {
            let is_same = |it: &&Finding| (it.kind, it.span) == (finding.kind, finding.span);
            if let Some(same) = errors.iter().find(is_same) {
                *finding = same.clone();
            }
        }
    }
}

impl View for Body<'_> {
    fn parameters(&self) -> Option<&Names> {
        self.parameters
    }

    fn find(&self, name: &str) -> Option<Meaning> {
        if self.inputs.find(name).is_some() {
            return Some(Meaning::Input);
        }
        let id = self.model.find_defined(name)?;
        Some(match self.model.is_function(id) {
            true => Meaning::Function(id.0),
            false => Meaning::Value(placeholder((self.kinds)(id), id.0)),
        })
    }

    fn parameter_count(&self, function: u32) -> usize {
        self.model.parameters(Id(function)).map_or(0, Names::len)
    }

    fn intermediates(&self) -> usize {
        1
    }

    fn computed(&mut self, value: Option<Argument>) {
        self.kind = value.map(|value| match value {
            Argument::Scalar(_) => Type::Scalar,
            _ => Type::Vector,
        });
    }

    fn for_each_name_near(&self, name: &str, visit: &mut dyn FnMut(&str)) {
        self.model.for_each_name_near(name, visit);
    }
}

/// The same findings in a text that has `bytes` more before them.
fn shifted(mut findings: Vec<Finding>, bytes: u32) -> Vec<Finding> {
    for finding in &mut findings {
        finding.span = finding.span.map(|span| Span::new(span.start + bytes, span.end + bytes));
        finding.remedy =
            finding.fix().map_or(Remedy::None, |fix| Remedy::Confirmed(fix.shifted(bytes)));
    }
    findings
}
