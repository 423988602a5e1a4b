//! Where the parts of a model are in its whole text, for the macros, which read that in place.

use alloc::vec::Vec;

use super::definitions::{Definitions, Id};
use super::entry::Content;
use crate::collections::CollectVec;
use crate::names::Names;
use crate::report::{Diagnostic, Span};

impl Definitions {
    /// The body of a definition, and its parameters if it is a function.
    pub fn outline(&self, id: Id) -> Option<(Span, Option<&Names>)> {
        let ((_, definition), start) = (self.definition(id)?, self.origin(id).offset as u32);
        let Span { start: first, end } = definition.body;
        Some((Span::new(start + first, start + end), definition.parameters.as_ref()))
    }

    /// What is wrong with each line that defines nothing.
    pub fn malformed(&self) -> Vec<Diagnostic> {
        let entries = self.document.entries().iter().enumerate();
        let malformed = entries.filter(|(_, entry)| matches!(entry.content, Content::Malformed(_)));
        malformed
            .flat_map(|(number, entry)| {
                self.diagnostics(number, entry.fault(&self.settings).into_iter().collect_vec())
            })
            .collect_vec()
    }
}
