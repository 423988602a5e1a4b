//! `let`, and the scopes of a formula's own variables.

use std::ops::Range;

use expr_core::builtins::Builtin;
use expr_core::collections::CollectVec;
use expr_core::syntax::{Bracket, Keyword, Operator, Token, TokenKind};

use super::translator::{Local, Translator};
use crate::error::Error;
use crate::source::Hygiene;

const ASSIGN: TokenKind = TokenKind::Operator(Operator::Assign);

impl<'a> Translator<'a> {
    pub(super) fn is_let(&self, at: usize) -> bool {
        let tokens = &self.tokens;
        let is_pattern = (matches!(tokens.kind(at + 1), TokenKind::Open(_))
            || tokens.is_name(at + 1))
            && tokens.text(tokens.after(at + 1)) == "=";
        self.is_word(at, "let") && (is_pattern || self.is_let_name(at + 1))
    }

    pub(super) fn has_let(&self) -> bool {
        *self.has_let.get_or_init(|| (0..self.tokens.len()).any(|at| self.is_let(at)))
    }

    /// Not `let and x`, where it can only be a variable.
    pub(super) fn is_let_name(&self, at: usize) -> bool {
        self.tokens.is_name(at) && !matches!(self.tokens.kind(at), TokenKind::Operator(_))
    }

    /// `"let" "mut"? name (":" float)? "=" expression`
    pub(super) fn binding(&mut self, at: usize) -> Result<(), Error> {
        let tokens = &self.tokens;
        let name = at + 1 + usize::from(tokens.text(at + 1) == "mut" && tokens.is_name(at + 2));
        let has_type = tokens.kind(name + 1) == TokenKind::Colon
            && matches!(tokens.text(name + 2), "f64" | "f32" | "bool" | "T" | "_");
        let equals = name + if has_type { 3 } else { 1 };
        let is_simple = matches!(tokens.text(equals), "=" | ":=");
        if !tokens.has_statements {
            return Err(self.unsupported(at, at + 1, "`let` in this dialect"));
        } else if !tokens.is_name(name) || tokens.text(name).contains('.') || !is_simple {
            let what = "a `let` other than `let name = value`";
            return Err(self.unsupported(at, tokens.after(name), what));
        }
        self.merge(at, name, TokenKind::Keyword(Keyword::Var));
        self.merge(name + 1, equals + 1, ASSIGN);
        let scope = self.scope_of(name);
        // In a branch without braces, it ends with the branch.
        let is_in_block = self.starts_statement(at)
            || self.tokens.kind(at - 1) == TokenKind::Open(Bracket::Round);
        self.declare(name, equals..scope.start, if is_in_block { scope } else { at..at }, true);
        Ok(())
    }

    /// The tokens from the end of a declaration's statement to the end of its block.
    pub(super) fn scope_of(&self, name: usize) -> Range<usize> {
        let tokens = &self.tokens;
        let mut rest = tokens.siblings(name);
        let start = rest.find(|at| tokens.kind(*at) == TokenKind::Semicolon);
        let mut end = rest.last().or(start).map_or(name, |last| tokens.after(last));
        if name >= 3 && tokens.kind(name - 3) == TokenKind::Keyword(Keyword::For) {
            // The body is a block, or else goes on to the `;`.
            let mut body = tokens.siblings(end + 1);
            end = match tokens.is_group(end + 1, Bracket::Curly) {
                true => tokens.after(end + 1),
                false => {
                    body.find(|at| tokens.kind(*at) == TokenKind::Semicolon).unwrap_or(tokens.len())
                }
            };
        }
        start.unwrap_or(end)..end
    }

    /// Makes the name at a token visible in `scope`. The tokens of `value` give its first value.
    pub(super) fn declare(
        &mut self,
        at: usize,
        value: Range<usize>,
        scope: Range<usize>,
        is_let: bool,
    ) {
        let (name, span) = (self.tokens.text(at), self.tokens.span(at));
        let kind =
            if is_let { TokenKind::Bound(self.locals.len() as u16) } else { TokenKind::Name };
        self.merge(at, at + 1, kind);
        if is_let
            && self.tokens.kind(at) != TokenKind::Name
            && syn::parse_str::<syn::Ident>(name).is_ok()
        {
            // A word such as `var` or `default` is free in Rust, so here it stops being a keyword.
            let uses: Vec<usize> =
                scope.clone().filter(|other| self.tokens.text(*other) == name).collect_vec();
            uses.into_iter().for_each(|other| self.tokens.set_kind(other, TokenKind::Name));
        }
        let is_assigned = || {
            let assigns = |other: usize| self.tokens.assigns(self.tokens.after_indices(other + 1));
            scope
                .clone()
                .any(|other| self.tokens.text(other).eq_ignore_ascii_case(name) && assigns(other))
        };
        let is_dependent =
            self.context.is_differentiated() && (self.is_dependent(value.clone()) || is_assigned());
        let (hygiene, has_quotient) = (self.hygiene(at), self.has_quotient(value));
        self.locals.push(Local {
            name,
            token: Token { kind, span },
            scope,
            hygiene,
            is_dependent,
            has_quotient,
        });
    }

    fn hygiene(&self, at: usize) -> Hygiene {
        self.source.hygiene_of(self.tokens.span(at))
    }

    /// The formula's variable that a name means at this token.
    pub(super) fn find_local(&self, name: &str, at: usize) -> Option<&Local<'a>> {
        self.find_local_for(name, at, || self.hygiene(at))
    }

    /// The same for a name in the operand that starts there, which another macro may have written.
    pub(super) fn find_local_for(
        &self,
        name: &str,
        at: usize,
        hygiene: impl Fn() -> Hygiene,
    ) -> Option<&Local<'a>> {
        self.locals.iter().rev().find(|local| {
            local.name == name
                && local.scope.contains(&at)
                && (!local.is_let() || local.hygiene == hygiene())
        })
    }

    /// The variable that the name at a token is, or has a field or a method of.
    pub(super) fn local_at(&self, at: usize) -> Option<&Local<'a>> {
        self.find_local(self.tokens.text(at).split('.').next()?, at)
    }

    /// Whether a `var` has this name in any case, as the parser allows.
    pub(super) fn is_like_local(&self, name: &str, at: usize) -> bool {
        let is_like = |local: &Local| !local.is_let() && local.name.eq_ignore_ascii_case(name);
        self.find_local(name, at).is_some()
            || self.locals.iter().any(|local| is_like(local) && local.scope.contains(&at))
    }

    /// A name that may be from a `let`.
    pub(super) fn local(&mut self, at: usize) {
        let name = self.tokens.text(at);
        let Some(local) = self.find_local(name, at).filter(|local| local.is_let()) else { return };
        let is_builtin = self.tokens.is_group(at + 1, Bracket::Round)
            && Builtin::find(name, self.context.settings.dialect)
                .is_some_and(|found| found.parameters().is_some());
        if !is_builtin {
            self.merge(at, at + 1, local.token.kind);
        }
    }
}
