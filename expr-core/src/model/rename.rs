//! Renaming a name in all of a model.
//!
//! A model has one set of names, which match only as spelt. So the meaning stays if nothing mentions
//! the new name yet, and no definition that uses the old one has a parameter or a variable to hide it.

use alloc::format;
use alloc::vec::Vec;

use super::definitions::{Definitions, Id};
use super::edit::general;
use super::entry::{Entry, plain_name};
use super::scope::Host;
use crate::builtins::Builtin;
use crate::collections::{CollectVec, Set};
use crate::rename::replace;
use crate::report::{CompileError, DiagnosticKind, Finding, Span};
use crate::syntax::{Lexer, TokenKind};

impl Definitions {
    /// Renames a definition, or a name that nothing defines, and all its uses. It keeps its number.
    ///
    /// # Errors
    /// If there is no such name, if the new one is invalid or taken, or if the model would be too long.
    pub fn rename(&mut self, old: &str, new: &str, host: &dyn Host) -> Result<Id, CompileError> {
        let is_free = !host.declares(old) && Builtin::find(old, self.settings.dialect).is_none();
        let id = match self.find(old).filter(|id| is_free && !self.users(*id).is_empty()) {
            Some(id) => id,
            None => self.require(old)?,
        };
        if old == new {
            return Ok(id);
        }
        self.new_name(new)?;
        let users = self.users(id);
        let hidden_by_host = !self.is_defined(id)
            && (host.declares(new) || Builtin::find(new, self.settings.dialect).is_some());
        let hides = |user: &&Id| self.has_token(**user, new);
        let holder = match (self.find(new), users.iter().find(hides)) {
            (Some(taken), _) if self.is_defined(taken) => Some("the model defines it".into()),
            (Some(taken), _) => {
                self.mentioners(taken).next().map(|it| format!("`{}` has it", self.name(it)))
            }
            (None, Some(user)) => Some(format!("`{}` has it", self.name(*user))),
            (None, None) => hidden_by_host.then(|| "it is defined outside the model".into()),
        };
        if let Some(holder) = holder {
            let message = format!("the name `{new}` is taken: {holder}");
            let finding = Finding::general(DiagnosticKind::InvalidName, message);
            return Err(general(finding.help("choose another name")));
        }

        let owners = users.iter().chain([&id]);
        let numbers: Set<usize> = owners.flat_map(|it| &self.node(*it).entries).copied().collect();
        let entries = self.document.entries();
        let renamed: Vec<Entry> =
            numbers.iter().map(|it| self.renamed(&entries[*it], old, new)).collect_vec();
        let freed = numbers.iter().map(|number| entries[*number].text.len()).sum();
        self.check_room(freed, renamed.iter().map(|entry| entry.text.len()).sum())?;
        numbers
            .into_iter()
            .zip(renamed)
            .for_each(|(number, entry)| self.document.replace(number, entry));
        self.set_name(id, new);
        Ok(id)
    }

    /// Whether a definition has the name anywhere, as that of a parameter or a loop's variable too.
    fn has_token(&self, id: Id, name: &str) -> bool {
        self.node(id).entries.iter().any(|number| {
            let text = &self.document.entries()[*number].text;
            let mut tokens = Lexer::new(text, &self.settings).tokens();
            tokens
                .any(|it| it.kind == TokenKind::Name && plain_name(&text[it.span.range()]) == name)
        })
    }

    fn renamed(&self, entry: &Entry, old: &str, new: &str) -> Entry {
        let Some(definition) = entry.definition() else { return entry.clone() };
        let start = definition.body.start;
        let uses = self.survey(entry).uses.into_values();
        let spans: Vec<Span> = core::iter::once(definition.name)
            .chain(uses.map(|span| Span::new(start + span.start, start + span.end)))
            .filter(|span| plain_name(&entry.text[span.range()]) == old)
            .collect_vec();
        let text = replace(&entry.text, &spans, new, &self.settings);
        let after = entry.text.len() as u32 - definition.body.end;
        let tokens = Span::new(definition.name.start, text.len() as u32 - after);
        Entry { is_unfinished: entry.is_unfinished, ..Entry::new(&text, tokens, &self.settings) }
    }
}
