//! A model's text, and the graph of which definition mentions which name.

use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use super::document::Document;
use super::entry::{Definition, Entry, plain_name};
use super::split::split;
use super::survey::{Survey, survey};
use crate::collections::{CollectVec, Map};
use crate::names::Names;
use crate::parse::{check_settings, check_size};
use crate::report::suggest::Nearest;
use crate::report::{CompileError, Diagnostic, DiagnosticKind, Finding, Origin};
use crate::settings::Settings;

/// The number of a name that a model defines or mentions. It is used again once the name is gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id(pub(super) u32);

impl Id {
    /// It is below [`Definitions::id_count`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The definitions of a model, with or without faults.
#[derive(Clone, Debug)]
pub struct Definitions {
    pub(super) settings: Settings,
    pub(super) document: Document,
    /// Why the text was not read at all.
    refusal: Option<Finding>,
    /// A tree, because a stranger can choose names that collide in a hash table.
    ids: Map<Arc<str>, Id>,
    nodes: Vec<Node>,
    unused: Vec<Id>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub(super) name: Arc<str>,
    /// The entries that define it, in order. More than one is a fault.
    pub(super) entries: Vec<usize>,
    /// What they mention: each name once, those that they use in the order that they appear.
    pub(super) mentions: Vec<Mention>,
    /// The definitions that mention it, with [`Mention::uses`].
    pub(super) mentioners: Map<Id, u32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mention {
    pub(super) id: Id,
    /// How often. It is 0 for the name of a local.
    pub(super) uses: u32,
}

impl Definitions {
    /// Reads a model, in which names match only as spelt. A text over the size limit is kept unread.
    pub fn new(text: &str, settings: &Settings) -> Self {
        let mut model = Self {
            settings: Settings { case_sensitive: true, ..settings.clone() },
            document: Document::default(),
            refusal: check_settings(settings).and_then(|()| check_model_size(text, settings)).err(),
            ids: Map::new(),
            nodes: Vec::new(),
            unused: Vec::new(),
        };
        if model.refusal.is_some() {
            model.document.push(Entry::blank(text));
            return model;
        }
        for entry in split(text, &model.settings) {
            let survey = model.survey(&entry);
            let number = model.document.push(entry);
            model.register(number, &survey);
        }
        model
    }

    /// The settings that it is read with.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Fails if the text was too long to read, or the settings are not valid.
    pub fn check_read(&self) -> Result<(), CompileError> {
        self.refusal.clone().map_or(Ok(()), |finding| Err(CompileError::single("", finding)))
    }

    /// One more than the highest [`Id::index`].
    pub fn id_count(&self) -> usize {
        self.nodes.len()
    }

    /// A name that is defined or mentioned.
    pub fn find(&self, name: &str) -> Option<Id> {
        self.ids.get(name).copied()
    }

    /// A name that is defined.
    pub fn find_defined(&self, name: &str) -> Option<Id> {
        self.find(name).filter(|id| self.is_defined(*id))
    }

    /// As [`find_defined`](Self::find_defined), with an error for any other name.
    pub fn require(&self, name: &str) -> Result<Id, CompileError> {
        self.check_read()?;
        self.find_defined(name).ok_or_else(|| {
            let mut nearest = Nearest::to(name);
            self.for_each_name_near(name, &mut |known| nearest.consider(known));
            let message = format!("the model does not define `{name}`");
            let help = nearest.finish().map(|nearest| format!("did you mean `{nearest}`?"));
            let finding = Finding::general(DiagnosticKind::UnknownName, message);
            CompileError::single("", Finding { help, ..finding })
        })
    }

    /// The name with this number.
    pub fn name(&self, id: Id) -> &str {
        &self.node(id).name
    }

    /// Whether the name has a definition, and is not only mentioned.
    pub fn is_defined(&self, id: Id) -> bool {
        !self.node(id).entries.is_empty()
    }

    /// Whether the name is defined with parameters.
    pub fn is_function(&self, id: Id) -> bool {
        self.parameters(id).is_some()
    }

    /// The parameters of a function.
    pub fn parameters(&self, id: Id) -> Option<&Names> {
        self.definition(id)?.1.parameters.as_ref()
    }

    /// The defined names, in the order of the text.
    pub fn defined(&self) -> impl Iterator<Item = Id> {
        self.document.entries().iter().enumerate().filter_map(|(number, entry)| {
            self.find(&entry.name()?).filter(|id| self.node(*id).entries[0] == number)
        })
    }

    /// The names that definitions use and that none defines, in alphabetical order.
    pub fn free_names(&self) -> impl Iterator<Item = &str> {
        let is_used = |id: Id| self.node(id).mentioners.values().any(|uses| *uses > 0);
        let free = self.ids.iter().filter(move |(_, id)| !self.is_defined(**id) && is_used(**id));
        free.map(|(name, _)| &**name)
    }

    /// The definitions that one uses directly, in the order that they appear in it.
    pub fn uses(&self, id: Id) -> impl Iterator<Item = Id> {
        let mentions = self.node(id).mentions.iter();
        mentions.filter(|it| it.uses > 0 && self.is_defined(it.id)).map(|mention| mention.id)
    }

    /// The definitions that use a name directly, in the order of the text.
    pub fn users(&self, id: Id) -> Vec<Id> {
        let users = self.node(id).mentioners.iter().filter(|(_, uses)| **uses > 0);
        let in_order: Map<usize, Id> =
            users.map(|(user, _)| (self.node(*user).entries[0], *user)).collect();
        in_order.into_values().collect_vec()
    }

    /// The definitions that use a name, or have a local of that name.
    pub fn mentioners(&self, id: Id) -> impl Iterator<Item = Id> {
        self.node(id).mentioners.keys().copied()
    }

    /// Where the definition of a name is now.
    pub fn origin(&self, id: Id) -> Origin {
        self.origin_of_entry(self.node(id).entries[0])
    }

    /// What is wrong with a definition whatever its body is: its name, its parameters, or a second
    /// definition of the name.
    pub fn faults(&self, id: Id) -> Vec<Diagnostic> {
        let (node, mut faults) = (self.node(id), Vec::new());
        for &number in &node.entries {
            let entry = &self.document.entries()[number];
            let repeated = entry.definition().filter(|_| number != node.entries[0]).map(|again| {
                let line = self.origin(id).lines + 1;
                let message = format!("`{}` is already defined, in line {line}", node.name);
                Finding::new(DiagnosticKind::InvalidName, again.name, message)
                    .help("a model defines each name once: remove or rename one of the two")
            });
            faults.extend(self.diagnostics(
                number,
                entry.fault(&self.settings).or(repeated).into_iter().collect_vec(),
            ));
        }
        faults
    }

    pub(super) fn node(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }

    pub(super) fn node_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id.index()]
    }

    /// The first definition of a name, and its text.
    pub(super) fn definition(&self, id: Id) -> Option<(&str, &Definition)> {
        let entry = &self.document.entries()[*self.node(id).entries.first()?];
        Some((&entry.text, entry.definition()?))
    }

    pub(super) fn origin_of_entry(&self, number: usize) -> Origin {
        let [offset, lines] = self.document.before(number);
        Origin { name: self.document.entries()[number].name().map(Into::into), offset, lines }
    }

    /// Findings about the text of an entry, placed in the model.
    pub(super) fn diagnostics(&self, number: usize, findings: Vec<Finding>) -> Vec<Diagnostic> {
        let joined = Diagnostic::join(&self.document.entries()[number].text, findings).into_iter();
        joined
            .map(|diagnostic| diagnostic.in_definition(self.origin_of_entry(number)))
            .collect_vec()
    }

    /// Visits the defined names, or of very many those next to `name` in alphabetical order. A model
    /// can have as many mistakes as names, so a suggestion must not cost them all.
    pub(super) fn for_each_name_near(&self, name: &str, visit: &mut dyn FnMut(&str)) {
        const ON_EACH_SIDE: usize = 256;
        let before = self.ids.iter_before(name).rev();
        let after = self.ids.iter_from(name);
        let near = before.take(ON_EACH_SIDE).chain(after.take(ON_EACH_SIDE));
        near.filter(|(_, id)| self.is_defined(**id)).for_each(|(name, _)| visit(name));
    }

    pub(super) fn survey(&self, entry: &Entry) -> Survey {
        entry.definition().map_or_else(Survey::default, |definition| {
            let body = &entry.text[definition.body.range()];
            survey(body, definition.parameters.as_ref(), &self.settings)
        })
    }

    /// Adds an entry of the document to the graph, and gives the name that it defines.
    pub(super) fn register(&mut self, number: usize, survey: &Survey) -> Option<Id> {
        let Self { document, ids, nodes, unused, .. } = self;
        let entry = &document.entries()[number];
        let body = &entry.text[entry.definition()?.body.range()];
        let mut intern = |name: &str, nodes: &mut Vec<Node>| {
            ids.get(name).copied().unwrap_or_else(|| {
                let id = unused.pop().unwrap_or_else(|| {
                    nodes.push(Node::default());
                    Id(nodes.len() as u32 - 1)
                });
                nodes[id.index()].name = name.into();
                ids.insert(nodes[id.index()].name.clone(), id);
                id
            })
        };
        let id = intern(&entry.name()?, nodes);
        nodes[id.index()].entries.push(number);
        let mut mentions = core::mem::take(&mut nodes[id.index()].mentions);
        let first = mentions.len();
        let used = survey.uses.values().map(|span| (plain_name(&body[span.range()]), 1));
        for (name, uses) in used.chain(survey.locals.iter().map(|local| (local.into(), 0))) {
            let mentioned = intern(&name, nodes);
            *nodes[mentioned.index()].mentioners.get_or_insert_with(id, || {
                mentions.push(Mention { id: mentioned, uses: 0 });
                0
            }) += uses;
        }
        for mention in &mut mentions[first..] {
            mention.uses = nodes[mention.id.index()].mentioners[&id];
        }
        nodes[id.index()].mentions = mentions;
        Some(id)
    }

    /// Takes a name's definitions out of the graph, and gives their entries. The name keeps its
    /// number until it is [released](Self::release).
    pub(super) fn unregister(&mut self, id: Id) -> Vec<usize> {
        for Mention { id: mentioned, .. } in core::mem::take(&mut self.node_mut(id).mentions) {
            self.node_mut(mentioned).mentioners.remove(&id);
            self.release(mentioned);
        }
        core::mem::take(&mut self.node_mut(id).entries)
    }

    pub(super) fn set_name(&mut self, id: Id, name: &str) {
        let old = core::mem::replace(&mut self.node_mut(id).name, name.into());
        self.ids.remove(&old);
        self.ids.insert(self.node(id).name.clone(), id);
    }

    /// Forgets a name that is neither defined nor mentioned.
    pub(super) fn release(&mut self, id: Id) {
        if !self.is_defined(id) && self.node(id).mentioners.is_empty() {
            let name = core::mem::take(self.node_mut(id)).name;
            self.ids.remove(&name);
            self.unused.push(id);
        }
    }
}

/// The text, with every comment and blank line.
impl fmt::Display for Definitions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.document.entries().iter().try_for_each(|entry| f.write_str(&entry.text))
    }
}

pub(super) fn check_model_size(text: &str, settings: &Settings) -> Result<(), Finding> {
    check_size(text, settings).map_err(|_| too_long(text.len(), settings))
}

pub(super) fn too_long(bytes: usize, settings: &Settings) -> Finding {
    let limit = source_limit(settings);
    let message = format!("the model takes {bytes} bytes, but the source size limit is {limit}");
    Finding::general(DiagnosticKind::SourceLimit, message)
        .help("raise it with `Limits::source_bytes`")
}

/// The parser takes no more, whatever the settings say.
pub(super) fn source_limit(settings: &Settings) -> usize {
    settings.source_bytes.min(1 << 27)
}
