//! The names in a resolved tree.

use alloc::string::String;
use alloc::vec::Vec;

use crate::collections::{CollectVec, Map, Set, sort_by_key};
use crate::names::Names;
use crate::report::Span;
use crate::syntax::{narrow, unquoted};
use crate::tree::{Id, Syntax, Tree};

/// Who defines a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    /// It is an input, or one of the host's variables, constants and functions.
    Host,
    /// It is a local.
    Formula,
    /// It is a built-in.
    Language,
    /// None of these, as with the imaginary unit.
    Nobody,
}

/// A place where a name is written.
#[derive(Clone, Debug)]
pub struct Use {
    /// Its node.
    pub id: Id,
    /// Where it is, with its backticks.
    pub span: Span,
    /// The name as it was defined. That of a built-in is its usual one.
    pub name: String,
    /// Who defines it.
    pub owner: Owner,
    /// What makes it a derivative of that function, as `_d1` does in `f_d1`.
    pub(super) suffix: String,
}

/// The uses and declarations of names, in the order of the text. `host` has the host's names.
pub fn uses(tree: &Tree, source: &str, host: &Names) -> Vec<Use> {
    let is_named = |id: &Id| {
        use Syntax::{Binding, Call, Name, Reduction};
        matches!(tree[*id].syntax, Name | Binding | Call | Reduction { .. })
    };
    let ids: Vec<Id> = tree.descendants(Tree::ROOT).filter(is_named).collect_vec();
    let written = |id: Id| &source[tree[id].symbol.range()];
    let bindings = ids.iter().filter(|id| tree[**id].syntax == Syntax::Binding);
    let locals: Set<&str> = bindings.map(|id| unquoted(written(*id))).collect();
    let inexact: Map<Id, &str> =
        tree.inexact_names.iter().map(|(id, name)| (*id, name.as_str())).collect();

    let describe = |id: Id| {
        let (node, text) = (&tree[id], written(id));
        let narrowed: String = text.chars().map(narrow).collect();
        let spellings = [text, unquoted(text), unquoted(&narrowed)];
        let mut spellings = inexact.get(&id).copied().into_iter().chain(spellings);
        let meant = match node.builtin {
            Some(builtin) => Some((builtin.names()[0], Owner::Language)),
            None if node.is_local => {
                spellings.find(|name| locals.contains(name)).zip(Some(Owner::Formula))
            }
            None => spellings.find(|name| host.find(name).is_some()).zip(Some(Owner::Host)),
        };
        let derived = || function_of(unquoted(text), host).filter(|_| node.syntax == Syntax::Call);
        let ((name, owner), suffix) = match meant {
            Some(meant) => (meant, ""),
            None if let Some((function, suffix)) = derived() => ((function, Owner::Host), suffix),
            None => ((unquoted(text), Owner::Nobody), ""),
        };
        Use { id, span: node.symbol, name: name.into(), owner, suffix: suffix.into() }
    };
    let mut uses: Vec<Use> = ids.iter().copied().map(describe).collect_vec();
    sort_by_key(&mut uses, |used| used.span.start);
    uses
}

/// What follows `function` in the name of one of its derivatives, as `_d1` does in `f_d1`.
pub(super) fn derivative_suffix<'a>(name: &'a str, function: &str) -> Option<&'a str> {
    let suffix = name.strip_prefix(function)?;
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    suffix.strip_prefix("_d")?.split("_d").all(is_number).then_some(suffix)
}

/// The host's function that `name` is a derivative of, and the rest of the name.
fn function_of<'a>(name: &'a str, host: &Names) -> Option<(&'a str, &'a str)> {
    let mut stems = name.rmatch_indices("_d").map(|(end, _)| &name[..end]);
    let function = stems.find(|stem| host.find(stem).is_some())?;
    Some((function, derivative_suffix(name, function)?))
}
