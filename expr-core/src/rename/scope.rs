//! The host's names as they will be after a renaming.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::edit::Edited;
use super::uses::derivative_suffix;
use crate::ir::Argument;
use crate::names::Names;
use crate::report::Span;
use crate::scope::{Overload, Scope, Symbol, Type};

/// Answers for the edited text, by asking a scope that knows only the old names and the old text.
pub(super) struct Renamed<'a> {
    pub(super) scope: &'a mut dyn Scope,
    /// The old name and the new, if it is the host's.
    pub(super) names: Option<(&'a str, &'a str)>,
    pub(super) edited: &'a Edited,
}

impl Renamed<'_> {
    /// What a name was before. The old one is gone.
    fn former(&self, name: &str) -> Option<String> {
        let Some((old, new)) = self.names else { return Some(name.into()) };
        match derivative_suffix(name, new) {
            Some(suffix) if !self.scope.declares(name) => Some(format!("{old}{suffix}")),
            _ if name == new => Some(old.into()),
            _ => (name != old).then(|| name.into()),
        }
    }
}

impl Scope for Renamed<'_> {
    fn exact(&mut self, name: &str, span: Span, called: bool) -> Option<Symbol> {
        let name = self.former(name)?;
        self.scope.exact(&name, self.edited.back(span), called)
    }

    fn similar(&self, name: &str, found: &mut Vec<String>) {
        self.scope.similar(name, found);
        let Some((old, new)) = self.names else { return };
        found.retain(|name| name != old);
        if self.scope.declares(old) {
            let mut only_new = Names::default();
            only_new.push(new);
            only_new.similar(name, found);
        }
    }

    fn declares(&self, name: &str) -> bool {
        self.former(name).is_some_and(|name| self.scope.declares(&name))
    }

    fn lists_names(&self) -> bool {
        self.scope.lists_names()
    }

    fn has_complex_names(&self) -> bool {
        self.scope.has_complex_names()
    }

    fn discover(&mut self, name: &str, span: Span, called: bool) -> Option<Symbol> {
        let name = self.former(name)?;
        self.scope.discover(&name, self.edited.back(span), called)
    }

    /// Nobody reads the advice that these names would go into.
    fn for_each_name(&self, _: &mut dyn FnMut(&str)) {}

    fn overload(&mut self, function: u32, arguments: &[Type]) -> Option<Overload> {
        self.scope.overload(function, arguments)
    }

    fn describe(&self, function: u32) -> String {
        self.scope.describe(function)
    }

    fn itself(&mut self) -> Option<u32> {
        self.scope.itself()
    }

    fn intermediates(&self) -> usize {
        self.scope.intermediates()
    }

    fn computed(&mut self, value: Option<Argument>) {
        self.scope.computed(value);
    }

    fn captured(&mut self, function: u32) -> Vec<Symbol> {
        self.scope.captured(function)
    }
}
