//! Names that match only when case is ignored.

use alloc::format;

use super::Linter;
use crate::builtins::Builtin;
use crate::collections::Map;
use crate::report::DiagnosticKind::OtherCase;
use crate::syntax::unquoted;
use crate::tree::{Id, Syntax};

impl Linter<'_, '_> {
    /// `e` for an input `E`, and `T - t` with one variable.
    pub(super) fn check_cases(&mut self) {
        let tree = self.tree;
        if tree.inexact_names.is_empty() || !self.log.warns_of(OtherCase) {
            return;
        }
        let matches: Map<Id, &str> =
            tree.inexact_names.iter().map(|(id, name)| (*id, &**name)).collect();
        // For each name, two of the ways that the formula spells it.
        let mut spellings: Map<&str, [&str; 2]> = Map::new();
        for (id, node) in
            tree.resolved().filter(|(_, node)| node.is_named() || node.syntax == Syntax::Binding)
        {
            let written = unquoted(self.text(node.symbol));
            let known = spellings
                .get_or_insert_with(matches.get(&id).copied().unwrap_or(written), || [written; 2]);
            if known[0] != written {
                known[1] = written;
            }
        }
        for (id, name) in matches {
            let span = tree[id].symbol;
            let written = unquoted(self.text(span));
            let is_constant =
                Builtin::find(written, self.log.settings.dialect).is_some_and(|builtin| {
                    builtin.parameters().is_none() && builtin.names().contains(&written)
                });
            let other =
                spellings.get(name).and_then(|known| known.iter().find(|it| **it != written));
            let message = match other {
                _ if is_constant => {
                    format!("`{written}` is read as `{name}`, and not as the constant")
                }
                Some(other) => {
                    format!("`{written}` and `{other}` are one name, since case is ignored")
                }
                None => continue,
            };
            let help = format!("write `{name}` if that is meant, or make names case-sensitive");
            self.suspect(OtherCase, span, message, help, None);
        }
    }
}
