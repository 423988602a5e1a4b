//! The names that a body sees: its parameters, then the model's, then the host's.

use alloc::borrow::ToOwned;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::entry::{is_builtin, plain_name};
use crate::Dialect;
use crate::ir::{Argument, Place};
use crate::names::Names;
use crate::report::Span;
use crate::scope::{Overload, Scope, Symbol, Type};

/// The names around a model.
pub trait Host: Scope {
    /// An input, which takes the place of any definition of its name.
    fn input(&mut self, name: &str, span: Span) -> Option<Symbol>;

    /// The number for [`Callee::Function`](crate::ir::Callee::Function) of one of the
    /// [`units`](super::Plan::units) of the plan that is being parsed.
    fn function(&mut self, unit: u32) -> u32;
}

/// What a name of the model stands for.
pub(super) enum Meaning {
    Value(Symbol),
    Input,
    /// By a number that the [`View`] understands.
    Function(u32),
}

/// The model's names, as one parse sees them.
pub(super) trait View {
    fn parameters(&self) -> Option<&Names>;
    fn find(&self, name: &str) -> Option<Meaning>;
    fn parameter_count(&self, function: u32) -> usize;
    fn intermediates(&self) -> usize;
    fn computed(&mut self, value: Option<Argument>);

    /// Visits the names that `name` could be a misspelling of.
    fn for_each_name_near(&self, _name: &str, _visit: &mut dyn FnMut(&str)) {}

    /// The number that calls of a function have.
    fn link(&self, _function: u32, _host: &mut dyn Host) -> u32 {
        0
    }

    fn captured(&self, _function: u32, _host: &mut dyn Host) -> Vec<Symbol> {
        Vec::new()
    }
}

pub(super) struct BodyScope<'a> {
    view: &'a mut dyn View,
    host: &'a mut dyn Host,
    dialect: Dialect,
    /// If it is there, it collects the names that nothing defines, and they are no errors.
    pub(super) unknown: Option<Vec<Unknown>>,
    latest_unknown: String,
}

pub(super) struct Unknown {
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) is_called: bool,
}

/// The host's functions have lower numbers.
const FIRST_FUNCTION: u32 = 1 << 31;
const UNKNOWN_FUNCTION: u32 = u32::MAX;

/// A value of which only the type matters, for a parse whose code is not kept.
pub(super) fn placeholder(kind: Type, number: u32) -> Symbol {
    /// The host's inputs have lower numbers.
    const FIRST_INPUT: u32 = 1 << 29;
    Symbol::Variable { kind, place: Place::Input(FIRST_INPUT + number), writable: false }
}

pub(super) fn call_of(index: u32) -> Overload {
    Overload { index, is_formula: true, pure: false, returns_string: false, written: Vec::new() }
}

impl<'a> BodyScope<'a> {
    pub(super) fn new(view: &'a mut dyn View, host: &'a mut dyn Host, dialect: Dialect) -> Self {
        Self { view, host, dialect, unknown: None, latest_unknown: String::new() }
    }

    fn parameter(&self, name: &str) -> Option<Symbol> {
        let place = Place::Local(self.view.parameters()?.find(name)? as u32);
        Some(Symbol::Variable { kind: Type::Scalar, place, writable: true })
    }
}

fn read_only(symbol: Symbol) -> Symbol {
    match symbol {
        Symbol::Variable { kind, place, .. } => Symbol::Variable { kind, place, writable: false },
        other => other,
    }
}

impl Scope for BodyScope<'_> {
    fn exact(&mut self, token: &str, span: Span, called: bool) -> Option<Symbol> {
        let name = plain_name(token);
        let own = self.parameter(&name).map(Meaning::Value).or_else(|| self.view.find(&name));
        match own.filter(|_| !is_builtin(token, self.dialect)) {
            Some(Meaning::Value(symbol)) => Some(symbol),
            Some(Meaning::Function(function)) => Some(Symbol::Function(FIRST_FUNCTION + function)),
            Some(Meaning::Input) => self.host.input(&name, span).map(read_only),
            None => self.host.exact(token, span, called).map(read_only),
        }
    }

    fn similar(&self, _: &str, _: &mut Vec<String>) {}

    fn declares(&self, name: &str) -> bool {
        self.parameter(name).is_some() || self.view.find(name).is_some() || self.host.declares(name)
    }

    fn lists_names(&self) -> bool {
        true
    }

    fn has_complex_names(&self) -> bool {
        self.host.has_complex_names()
    }

    fn discover(&mut self, name: &str, span: Span, is_called: bool) -> Option<Symbol> {
        if let Some(symbol) = self.host.discover(name, span, is_called) {
            return Some(read_only(symbol));
        }
        name.clone_into(&mut self.latest_unknown);
        self.unknown.as_mut()?.push(Unknown { name: name.into(), span, is_called });
        Some(match is_called {
            true => Symbol::NumberOrFunction(UNKNOWN_FUNCTION),
            false => placeholder(Type::Scalar, 0),
        })
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(&str)) {
        self.view.parameters().into_iter().flat_map(Names::iter).for_each(&mut *visit);
        self.view.for_each_name_near(&self.latest_unknown, visit);
        self.host.for_each_name(visit);
    }

    fn overload(&mut self, function: u32, arguments: &[Type]) -> Option<Overload> {
        match function.checked_sub(FIRST_FUNCTION) {
            _ if function == UNKNOWN_FUNCTION => Some(call_of(0)),
            Some(function) => (arguments.len() == self.view.parameter_count(function)
                && arguments.iter().all(|kind| *kind == Type::Scalar))
            .then(|| call_of(self.view.link(function, self.host))),
            None => self.host.overload(function, arguments),
        }
    }

    fn describe(&self, function: u32) -> String {
        let Some(function) = function.checked_sub(FIRST_FUNCTION) else {
            return self.host.describe(function);
        };
        match self.view.parameter_count(function) {
            0 => "no arguments".into(),
            1 => "a number".into(),
            count => format!("{count} numbers"),
        }
    }

    fn itself(&mut self) -> Option<u32> {
        None
    }

    fn intermediates(&self) -> usize {
        self.view.intermediates()
    }

    fn computed(&mut self, value: Option<Argument>) {
        self.view.computed(value);
    }

    fn captured(&mut self, function: u32) -> Vec<Symbol> {
        let own = function.checked_sub(FIRST_FUNCTION).filter(|_| function != UNKNOWN_FUNCTION);
        own.map_or_else(Vec::new, |function| self.view.captured(function, self.host))
    }
}
