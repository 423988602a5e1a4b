//! Changing a model, one definition at a time. An edit that fails changes nothing.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::check::Detail;
use super::definitions::{Definitions, Id, check_model_size, source_limit, too_long};
use super::entry::{Content, Entry, written_name};
use super::scope::Host;
use super::split::split;
use super::survey::Survey;
use crate::collections::CollectVec;
use crate::parse::check_name;
use crate::report::{CompileError, DiagnosticKind, Finding, Origin, Span, is_line_break};

impl Definitions {
    /// Adds the one definition in `text`, or replaces that of its name.
    ///
    /// # Errors
    /// If no other edit could make it work, or the model would be too long. They point into `text`.
    pub fn define(&mut self, text: &str, host: &mut dyn Host) -> Result<Id, CompileError> {
        self.check_read()?;
        check_model_size(text, &self.settings).map_err(general)?;
        let entry = self.only_entry(text)?;
        let survey = self.survey(&entry);
        let errors = match entry.fault(&self.settings) {
            Some(fault) => alloc::vec![fault],
            None if survey.is_clean => Vec::new(),
            None => self.malformation(&entry, host, Detail::Fixes),
        };
        if errors.is_empty() {
            return self.install(entry, &survey);
        }
        let origin = Origin { name: entry.name().map(String::from), ..Origin::default() };
        Err(CompileError::new(text, errors)
            .map(|said| said.into_iter().map(|it| it.in_definition(origin.clone())).collect_vec()))
    }

    /// Defines a value by a body that uses none of the model's names.
    ///
    /// # Errors
    /// If the name is malformed or that of a function, or the model would be too long.
    pub fn define_constant(&mut self, name: &str, body: &str) -> Result<Id, CompileError> {
        self.check_read()?;
        let text = match self.find(name).and_then(|id| self.definition(id)) {
            Some((_, old)) if old.parameters.is_some() => {
                let message = format!("`{name}` is a function, and cannot be set to a value");
                return Err(general(Finding::general(DiagnosticKind::Type, message)));
            }
            Some((text, old)) if old.fault.is_none() && old.body.start < old.body.end => {
                [&text[Span::new(old.name.start, old.body.start).range()], body].concat()
            }
            _ => format!("{} = {body}", self.new_name(name)?),
        };
        let entry = Entry::new(&text, Span::new(0, text.len() as u32), &self.settings);
        self.install(entry, &Survey::default())
    }

    /// Removes the lines that define a name. What uses it stays.
    pub fn remove(&mut self, id: Id) {
        self.unregister(id).into_iter().for_each(|number| self.document.remove(number));
        self.release(id);
        if let Some(entries) = self.document.drain_if_sparse() {
            self.append_again(entries);
        }
    }

    /// A name that is not yet in the model, as it is written.
    pub(super) fn new_name(&self, name: &str) -> Result<String, CompileError> {
        check_name(name, self.settings.dialect, false).map_err(general)?;
        if name.contains('`') {
            let message = format!("{name} is not a valid name");
            let finding = Finding::general(DiagnosticKind::InvalidName, message);
            return Err(general(finding.help("give it without backticks")));
        }
        Ok(written_name(name, &self.settings).into())
    }

    /// The definition in a text, with the comments around it.
    fn only_entry(&self, text: &str) -> Result<Entry, CompileError> {
        let (mut found, mut start) = (None::<Entry>, 0);
        for mut entry in split(text, &self.settings) {
            let len = entry.text.len();
            match (&entry.content, &found) {
                (Content::Nothing, _) => {}
                (_, None) => {
                    let tokens = entry.tokens();
                    let shifted = Span::new(tokens.start + start, tokens.end + start);
                    entry = Entry::new(text, shifted, &self.settings);
                    found = Some(entry);
                }
                (_, Some(_)) => {
                    let tokens = entry.tokens();
                    let span = Span::new(tokens.start + start, tokens.end + start);
                    let message = "expected one definition, but more follows";
                    let finding = Finding::new(DiagnosticKind::Syntax, span, message)
                        .help("a definition goes on in the next line only after an operator or inside brackets");
                    return Err(CompileError::single(text, finding));
                }
            }
            start += len as u32;
        }
        let finding = Finding::general(
            DiagnosticKind::Syntax,
            "expected a definition, but the text has none",
        );
        found.ok_or_else(|| {
            general(finding.help("write `name = formula` or `name(p, q) = formula`"))
        })
    }

    /// Puts a definition in the place of the one of its name, or at the end.
    fn install(&mut self, mut entry: Entry, survey: &Survey) -> Result<Id, CompileError> {
        let old = entry.name().and_then(|name| self.find_defined(&name));
        let entries = self.document.entries();
        let replaced = old.map_or(&[][..], |id| &self.node(id).entries);
        let freed: usize = replaced.iter().map(|number| entries[*number].text.len()).sum();
        let line_break = self.line_break();
        // Nothing can follow a definition that ends in an operator.
        let end =
            (entries.len().saturating_sub(2)..entries.len()).find(|at| entries[*at].is_unfinished);
        let mut unended = None;
        match replaced.first() {
            Some(number) => entry.take_surroundings(&entries[*number], line_break),
            None => {
                let before = &entries[..end.unwrap_or(entries.len())];
                let is_unended =
                    |last: &Entry| !last.text.is_empty() && !last.text.ends_with(is_line_break);
                unended = before.last().is_some_and(is_unended).then(|| before.len() - 1);
                if unended.is_none() && !entry.text.ends_with(is_line_break) {
                    entry.text.push_str(line_break);
                }
            }
        }
        let added = entry.text.len() + unended.map_or(0, |_| line_break.len());
        self.check_room(freed, added)?;

        let number = if let Some(id) = old {
            let numbers = self.unregister(id);
            numbers[1..].iter().for_each(|number| self.document.remove(*number));
            self.document.replace(numbers[0], entry);
            numbers[0]
        } else {
            if let Some(number) = unended {
                let mut last = self.document.entries()[number].clone();
                last.text.push_str(line_break);
                self.document.replace(number, last);
            }
            let rest = end.map(|end| self.document.split_off(end)).unwrap_or_default();
            let number = self.document.push(entry);
            self.append_again(rest);
            number
        };
        Ok(self.register(number, survey).expect("the entry is a definition"))
    }

    pub(super) fn check_room(&self, freed: usize, added: usize) -> Result<(), CompileError> {
        let bytes = self.document.bytes() - freed + added;
        match bytes <= source_limit(&self.settings) {
            true => Ok(()),
            false => Err(general(too_long(bytes, &self.settings))),
        }
    }

    /// Appends the entries that were last in the document, and tells their names the new numbers.
    fn append_again(&mut self, entries: Vec<Entry>) {
        let owners: Vec<Option<Id>> =
            entries.iter().map(|entry| self.find(&entry.name()?)).collect_vec();
        owners.iter().flatten().for_each(|id| _ = self.node_mut(*id).entries.pop());
        for (entry, owner) in entries.into_iter().zip(owners) {
            let number = self.document.push(entry);
            owner.into_iter().for_each(|id| self.node_mut(id).entries.push(number));
        }
    }

    /// The one that the text uses.
    fn line_break(&self) -> &'static str {
        let first = self.document.entries().iter().take(8).find(|entry| !entry.text.is_empty());
        if first.is_some_and(|entry| entry.text.ends_with("\r\n")) { "\r\n" } else { "\n" }
    }
}

impl Entry {
    /// From its first token to its last.
    fn tokens(&self) -> Span {
        match &self.content {
            Content::Nothing => Span::default(),
            Content::Malformed(tokens) => *tokens,
            Content::Definition(definition) => definition.name.to(definition.body),
        }
    }

    /// Takes the comments and blanks on each side of `old`, unless it has a comment of its own there.
    fn take_surroundings(&mut self, old: &Self, line_break: &str) {
        let (own, theirs) = (self.tokens(), old.tokens());
        let after = &old.text[theirs.end as usize..];
        if self.text[own.end as usize..].trim().is_empty() {
            self.text.truncate(own.end as usize);
            self.text.push_str(after);
        } else if !self.text.ends_with(is_line_break) {
            self.text.push_str(line_break);
        }
        if own.start == 0 {
            self.prepend(&old.text[..theirs.start as usize]);
        }
    }
}

pub(super) fn general(finding: Finding) -> CompileError {
    CompileError::single("", finding)
}
