//! The error for a name that nothing defines.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::Resolver;
use crate::Dialect;
use crate::builtins::{Builtin, foreign};
use crate::collections::CollectVec;
use crate::report::suggest::{Nearest, is_slip};
use crate::report::{DiagnosticKind, Finding, Fix, Position, Span};
use crate::reporter::Purpose;
use crate::syntax::{Grammar, Keyword, TokenKind, unquoted};
use crate::tree::Syntax;

impl Resolver<'_, '_> {
    /// Where `name` was declared, in a block that has ended since.
    fn ended_declaration(&self, name: &str) -> Option<Span> {
        let declares =
            |syntax: Syntax| matches!(syntax, Syntax::Variable { .. } | Syntax::Array { .. });
        let mut declarations = self.tree.resolved().filter(|(_, node)| declares(node.syntax));
        let found = declarations
            .find(|(_, node)| unquoted(self.log.text(self.tree[node.first].span)) == name);
        found.map(|(_, node)| node.span)
    }

    #[cold]
    pub(super) fn unknown(&mut self, name: &str, span: Span, called: bool) {
        if self.log.abandoned || self.log.purpose == Purpose::Trial {
            self.log.error(DiagnosticKind::UnknownName, span, "");
            return;
        }
        if let Some(declaration) = self.ended_declaration(name) {
            let Position { line, column } =
                Position::of(self.log.source, declaration.start as usize);
            let message = format!("{} is out of scope here", self.log.quoted(span));
            let help = format!(
                "its `var` at line {line}, column {column} lasts only to the end of its block; declare it before the block"
            );
            self.log.report(Finding::new(DiagnosticKind::UnknownName, span, message).help(help));
            return;
        }
        let dialect = self.settings.dialect;
        // A bare `beta` is meant as a variable.
        let fits = |builtin: &Builtin, dialect: Dialect| called || !builtin.is_added_in(dialect);
        let owners = owners(dialect, |other| {
            Grammar::of(other).statements && TokenKind::of_word(name) != TokenKind::Name
                || Builtin::find(name, other).is_some_and(|builtin| fits(builtin, other))
        });
        let mut nearest = Nearest::to(name);
        self.local_names.iter().for_each(|local| nearest.consider(local));
        self.scope.for_each_name(&mut |known| nearest.consider(known));
        let builtins =
            Builtin::all().filter(|builtin| builtin.is_in(dialect) && fits(builtin, dialect));
        builtins.flat_map(Builtin::names).for_each(|known| nearest.consider(known));
        if self.grammar.statements {
            // A short call such as `foo(1)` is near `for` by chance; a loop has a `;` in its brackets.
            let may_be_loop = !called || self.log.source[span.end as usize..].contains(';');
            let keywords = Keyword::ALL.iter().filter(|it| may_be_loop || **it != Keyword::For);
            keywords.for_each(|keyword| nearest.consider(keyword.spelling()));
        }
        // What another tool calls a function is no misspelling.
        let is_foreign = called && foreign::is_known(name);
        let nearest =
            nearest.finish().filter(|nearest| !is_foreign || nearest.eq_ignore_ascii_case(name));

        let shown = self.log.quoted(span);
        let differs_in_case =
            nearest.as_ref().is_some_and(|nearest| nearest.eq_ignore_ascii_case(name));
        let mut finding = match &owners[..] {
            [_, ..] if !differs_in_case => {
                let verb = if owners.len() == 1 { "has" } else { "have" };
                let message = format!(
                    "{shown} is not in the {dialect} dialect; {} {verb} it",
                    owners.join(" and ")
                );
                Finding::new(DiagnosticKind::OtherDialect, span, message)
            }
            _ => {
                let what = if called { "function" } else { "name" };
                Finding::new(DiagnosticKind::UnknownName, span, format!("unknown {what} {shown}"))
            }
        };
        let slip = nearest
            .as_deref()
            .filter(|nearest| is_slip(name, nearest) && self.log.text(span) == name);
        finding = finding.propose(slip.map(|meant| Fix::NOTHING.replace(span, meant)));
        finding.help = match Builtin::substitute(name, dialect).or_else(|| foreign::advice(name)) {
            Some(advice) => Some(advice.into()),
            _ if finding.kind == DiagnosticKind::OtherDialect => None,
            // Where names come from the text, one that is not called becomes an input.
            _ if nearest.is_none() && called && !is_foreign && !self.scope.lists_names() => {
                Some(format!("if {shown} is a number, write `*` after it"))
            }
            _ => nearest.map(|nearest| format!("did you mean `{nearest}`?")),
        };
        self.log.report(finding);
    }
}

/// The dialects to name for something that `dialect` lacks: its newer version if that has it, or
/// else the oldest version of each library that does.
fn owners(dialect: Dialect, has_it: impl Fn(Dialect) -> bool) -> Vec<&'static str> {
    let newer = |older: Dialect| Grammar::of(older).successor.filter(|newer| has_it(*newer));
    if let Some(newer) = newer(dialect) {
        return vec![newer.name()];
    }
    [Dialect::ExprTk, Dialect::FParser, Dialect::TinyExpr]
        .into_iter()
        .filter_map(|oldest| if has_it(oldest) { Some(oldest) } else { newer(oldest) })
        .map(Dialect::name)
        .collect_vec()
}
