//! Renaming, which keeps a formula's comments, layout and meaning.

mod edit;
mod scope;
mod uses;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

pub use edit::{replace, spelt};
pub use uses::{Owner, Use, uses};

use crate::builtins::Builtin;
use crate::collections::{sort, sort_by_key};
use crate::names::Names;
use crate::parse::{self, Role, Trace, check_name};
use crate::report::{DiagnosticKind, Finding, Printable, Span};
use crate::scope::Scope;
use crate::settings::Settings;
use crate::syntax::{Bracket, Grammar, Lexer, Operator, TokenKind, unquoted};
use crate::tree::{Id, Syntax, Tree};
use edit::{Edited, spelt_in};
use scope::Renamed;

/// A text, and how to read it.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    /// The text.
    pub text: &'a str,
    /// For a system, where each of its formulas is in the text.
    pub members: &'a [Span],
    /// What the text is.
    pub role: Role,
    /// Its settings.
    pub settings: &'a Settings,
}

impl Source<'_> {
    fn tree(&self, scope: &mut dyn Scope) -> Result<Tree, Vec<Finding>> {
        let (Self { text, members, role, settings }, mut trace) = (*self, Trace::default());
        match members {
            [] => parse::parse(text, role, settings, scope, Some(&mut trace)),
            _ => parse::parse_system(text, members, role, settings, scope, Some(&mut trace)),
        }?;
        Ok(trace.tree)
    }
}

/// The text with `new` for the host's name `old`, or else for the locals of that name.
///
/// `scope` has the names from before the change, and [lists](Scope::for_each_name) them all. The
/// result is resolved again, and must have the same tree.
///
/// # Errors
/// If the text has an error, nothing is called `old`, or `new` is invalid, is taken or would change
/// how the rest is read. The span is one in the old text.
pub fn rename(
    source: Source<'_>,
    old: &str,
    new: &str,
    scope: &mut dyn Scope,
) -> Result<String, Finding> {
    let tree = source.tree(scope).map_err(first_error)?;
    let mut host = Names::default();
    scope.for_each_name(&mut |name| _ = host.find(name).unwrap_or_else(|| host.push(name)));
    let uses = uses(&tree, source.text, &host);
    let before = Resolved { source, tree, uses, host };
    let (old, owner) = before.find(old)?;
    let renaming = Renaming { old: &old, new: unquoted(new), owner };
    if renaming.old == renaming.new {
        return Ok(source.text.into());
    }
    check_name(renaming.new, source.settings.dialect, false)?;
    before.check_free(renaming)?;

    let mut spans = Vec::new();
    for care in [Care::Least, Care::ExplicitProducts, Care::Backticks] {
        let edits = before.edits(renaming, care, scope.lists_names());
        let edited = Edited::new(source.text, &edits, source.settings);
        parse::check_size(&edited.text, source.settings)?;
        match before.confirm(&edited, renaming, scope) {
            Ok(()) => return Ok(edited.text),
            Err(span) => spans.push(span),
        }
    }
    let part = Printable(&source.text[spans[0].range()]);
    let message = format!("the name `{}` would change how `{part}` is read", renaming.new);
    Err(Finding::new(DiagnosticKind::InvalidName, spans[0], message).help("choose another name"))
}

fn first_error(errors: Vec<Finding>) -> Finding {
    let unknown = || Finding::general(DiagnosticKind::Type, "the formula's types are not known");
    errors.into_iter().next().unwrap_or_else(unknown)
}

/// How much to spell out. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Care {
    Least,
    /// Where inputs are taken from the text, `0x1` is a product only beside a name such as `x0`.
    ExplicitProducts,
    /// They keep a name from being read as a built-in's.
    Backticks,
}

#[derive(Clone, Copy)]
struct Renaming<'a> {
    old: &'a str,
    new: &'a str,
    owner: Owner,
}

impl Renaming<'_> {
    /// The name that a use gets, if it changes. The derivative `f_d1` changes with `f`.
    fn of(&self, used: &Use) -> Option<String> {
        self.applies_to(used).then(|| format!("{}{}", self.new, used.suffix))
    }

    fn applies_to(&self, used: &Use) -> bool {
        used.owner == self.owner && used.name == self.old
    }
}

/// A text whose names are known.
struct Resolved<'a> {
    source: Source<'a>,
    tree: Tree,
    uses: Vec<Use>,
    host: Names,
}

impl Resolved<'_> {
    /// The names in `names` that `name` matches: itself, or else those in another case.
    fn matches(&self, names: &Names, name: &str) -> Vec<String> {
        let settings = self.source.settings;
        let mut found = Vec::from_iter(names.find(name).map(|_| name.into()));
        if !Grammar::of(settings.dialect).case_sensitive && !settings.case_sensitive {
            names.similar(name, &mut found);
        }
        found
    }

    fn locals(&self) -> Names {
        let mut locals = Names::default();
        for local in self.uses.iter().filter(|used| used.owner == Owner::Formula) {
            locals.find(&local.name).unwrap_or_else(|| locals.push(&local.name));
        }
        locals
    }

    /// The name that `name` means, as it was defined.
    fn find(&self, name: &str) -> Result<(String, Owner), Finding> {
        let mut found = Vec::new();
        for (names, owner) in [(&self.host, Owner::Host), (&self.locals(), Owner::Formula)] {
            found.extend(self.matches(names, unquoted(name)).into_iter().map(|it| (it, owner)));
        }
        match found.iter().position(|(known, _)| known == unquoted(name)) {
            Some(exact) => return Ok(found.swap_remove(exact)),
            None if found.len() == 1 => return Ok(found.swap_remove(0)),
            None => {}
        }
        let problem = match &found[..] {
            [(first, _), (second, _), ..] => format!("could be `{first}` or `{second}`"),
            _ if Builtin::find(name, self.source.settings.dialect).is_some() => {
                "is built in, and cannot be renamed".into()
            }
            _ => "is not a name of the formula or of its host".into(),
        };
        let message = format!("`{}` {problem}", Printable(name));
        Err(Finding::general(DiagnosticKind::UnknownName, message))
    }

    /// Refuses a new name that the host, a local or a built-in in use already has.
    fn check_free(&self, Renaming { old, new, owner }: Renaming<'_>) -> Result<(), Finding> {
        let taken = |by: &str, span: Option<Span>| {
            let message = format!("the name `{new}` is taken by {by}");
            let finding = Finding::general(DiagnosticKind::InvalidName, message);
            Err(Finding { span, ..finding }.help("choose another name"))
        };
        let holders =
            [(&self.host, Owner::Host, "host"), (&self.locals(), Owner::Formula, "formula")];
        for (names, holder, whose) in holders {
            let matches = self.matches(names, new);
            if let Some(name) = matches.iter().find(|name| (name.as_str(), holder) != (old, owner))
            {
                let first = self.uses.iter().find(|used| used.name == *name);
                return taken(&format!("the {whose}'s `{name}`"), first.map(|used| used.span));
            }
        }
        let builtin = Builtin::find(new, self.source.settings.dialect);
        let is_hidden = |used: &&Use| match (self.tree[used.id].builtin, builtin) {
            (Some(own), Some(builtin)) if core::ptr::eq(own, builtin) => true,
            _ => matches!(used.owner, Owner::Language | Owner::Nobody) && used.name == new,
        };
        match self.uses.iter().find(is_hidden) {
            Some(used) => taken(&format!("the built-in `{}`", used.name), Some(used.span)),
            None => Ok(()),
        }
    }

    /// What to write in place of which parts of the text.
    fn edits(&self, renaming: Renaming<'_>, care: Care, lists_names: bool) -> Vec<(Span, String)> {
        let Source { text, settings, .. } = self.source;
        let (lexer, mut edits) = (Lexer::new(text, settings), Vec::new());
        let is_function = Builtin::find(renaming.new, settings.dialect)
            .is_some_and(|builtin| builtin.parameters().is_some());
        // Where inputs are taken from the text, `a(x)` is a product and `ab(x)` a call.
        let looks_called = is_function || !lists_names && renaming.new.chars().count() > 1;
        let (mut factors, mut times) = (Vec::new(), Vec::new());
        for (_, node) in self.tree.resolved() {
            if let Syntax::Product { .. } = node.syntax {
                factors.push(node.symbol.start);
            }
        }
        sort(&mut factors);
        for used in &self.uses {
            let is_factor = factors.binary_search(&used.span.end).is_ok();
            let Some(name) = renaming.of(used) else {
                let touches_zero = text[..used.span.start as usize].ends_with('0')
                    && factors.binary_search(&used.span.start).is_ok();
                times.extend(
                    (care >= Care::ExplicitProducts && touches_zero).then_some(used.span.start),
                );
                continue;
            };
            let written = if care == Care::Backticks {
                format!("`{name}`")
            } else {
                spelt_in(&name, settings.dialect)
            };
            edits.push((used.span, written));
            let next = lexer.token_at(used.span.end);
            if is_factor && looks_called && next.kind == TokenKind::Open(Bracket::Round) {
                times.push(next.span.start);
            }
        }
        for at in times {
            let is_spaced = text[..at as usize].ends_with(char::is_whitespace);
            edits.push((Span::new(at, at), if is_spaced { "* " } else { "*" }.into()));
        }
        sort_by_key(&mut edits, |(span, _)| (span.start, span.end));
        edits
    }

    /// Checks that the edited text has the same tree, or gives the part that it reads otherwise.
    fn confirm(
        &self,
        edited: &Edited,
        renaming: Renaming<'_>,
        scope: &mut dyn Scope,
    ) -> Result<(), Span> {
        let members = Vec::from_iter(self.source.members.iter().map(|it| edited.forward(*it)));
        let source = Source { text: &edited.text, members: &members, ..self.source };
        let is_hosts = renaming.owner == Owner::Host;
        let names = is_hosts.then_some((renaming.old, renaming.new));
        let tree = source.tree(&mut Renamed { scope, names, edited }).map_err(|errors| {
            edited.back(first_error(errors).span.unwrap_or(Span::new(0, source.text.len() as u32)))
        })?;
        let mut host = Names::default();
        for name in self.host.iter() {
            host.push(if is_hosts && name == renaming.old { renaming.new } else { name });
        }
        let after = Resolved { uses: uses(&tree, source.text, &host), source, tree, host };

        let mut ids = self.tree.descendants(Tree::ROOT).zip(after.tree.descendants(Tree::ROOT));
        if let Some((changed, _)) = ids.find(|(old, new)| self.shape(*old) != after.shape(*new)) {
            let is_number = |it: &Id| self.tree[*it].syntax == Syntax::Number;
            let mut numbers = self.tree.descendants(changed).filter(is_number);
            // A number that has lost its end is the likely cause.
            let split = numbers.find(|number| {
                let span = edited.forward(self.tree[*number].span);
                after.uses.binary_search_by_key(&span.end, |used| used.span.end).is_ok()
            });
            return Err(self.tree[split.unwrap_or(changed)].span);
        }
        let differs = |(old, new): &(&Use, &Use)| {
            let name = if renaming.applies_to(old) { renaming.new } else { &old.name };
            (old.owner, name, &old.suffix) != (new.owner, &new.name, &new.suffix)
        };
        self.uses.iter().zip(&after.uses).find(differs).map_or(Ok(()), |(old, _)| Err(old.span))
    }

    /// All that decides what a node means, but for its name and its children.
    fn shape(&self, id: Id) -> (Syntax, usize, &str) {
        let (node, count) = (&self.tree[id], self.tree.children(id).count());
        match node.syntax {
            Syntax::Product { .. } => (Syntax::Infix(Operator::Mul), count, ""),
            Syntax::Number | Syntax::Raised | Syntax::String => {
                (node.syntax, count, &self.source.text[node.span.range()])
            }
            syntax => (syntax, count, ""),
        }
    }
}
