//! `let`, conditions without brackets and `!`, and the scopes of a formula's own variables.

use expr_core::builtins::Builtin;
use expr_core::syntax::{Bracket, Keyword, Operator, TokenKind};

use super::Translator;
use crate::error::Error;

/// A variable that the formula declares.
pub struct Local<'a> {
    name: &'a str,
    /// What the parser knows it as. A `let` may shadow, and `let r` must not hide Rust's `R`.
    pub alias: String,
    /// The positions of the tokens that can see it.
    scope: std::ops::Range<usize>,
    pub is_let: bool,
    /// Which macro wrote a `let`. As in Rust, the names that another wrote do not see it.
    hygiene: Option<String>,
}

impl<'a> Translator<'a> {
    /// Whether the token starts a statement that is now translated.
    pub(super) fn statement(&mut self, at: usize) -> Result<bool, Error> {
        match self.tokens.kind(at) {
            TokenKind::Keyword(Keyword::Var) if self.tokens.is_name(at + 1) => {
                self.declare(at + 1, self.tokens.text(at + 1).into(), false);
                self.is_done[at + 1] = true;
            }
            TokenKind::Keyword(Keyword::If | Keyword::While) => self.condition(at)?,
            TokenKind::Keyword(Keyword::For) if self.has_let() => {
                let body = self.tokens.after(at + 1);
                if self.tokens.is_group(body, Bracket::Curly) {
                    self.end_statement(at, body);
                }
                return Ok(false);
            }
            TokenKind::Name if self.is_let(at) => self.binding(at)?,
            TokenKind::Open(Bracket::Curly) if self.starts_statement(at) && self.has_let() => {
                self.part_if_unit(at, self.tokens.after(at));
                return Ok(false);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn is_let(&self, at: usize) -> bool {
        let is_pattern = matches!(self.tokens.kind(at + 1), TokenKind::Open(_))
            && self.tokens.text(self.tokens.after(at + 1)) == "=";
        self.is_word(at, "let") && (is_pattern || self.is_let_name(at + 1))
    }

    /// Whether the formula is written as Rust is, and so ends its statements as Rust does.
    fn has_let(&self) -> bool {
        (0..self.tokens.len()).any(|at| self.is_let(at))
    }

    /// Not `let and x`, where it can only be a variable.
    fn is_let_name(&self, at: usize) -> bool {
        self.tokens.is_name(at) && !matches!(self.tokens.kind(at), TokenKind::Operator(_))
    }

    /// `"let" "mut"? name (":" float)? "=" expression`
    fn binding(&mut self, at: usize) -> Result<(), Error> {
        let tokens = &self.tokens;
        let name = at + 1 + usize::from(tokens.text(at + 1) == "mut" && tokens.is_name(at + 2));
        let has_type = tokens.kind(name + 1) == TokenKind::Colon
            && matches!(tokens.text(name + 2), "f64" | "f32" | "bool" | "T" | "_");
        let equals = name + if has_type { 3 } else { 1 };
        let (text, is_simple) = (tokens.text(name), matches!(tokens.text(equals), "=" | ":="));
        if !tokens.has_statements {
            return Err(self.unsupported(at, at + 1, "`let` in this dialect"));
        } else if !tokens.is_name(name) || text.contains('.') || !is_simple {
            return Err(self.unsupported(
                at,
                tokens.after(name),
                "a `let` other than `let name = value`",
            ));
        }
        let is_near = |other: usize| {
            let spelling = tokens.text(other);
            spelling.eq_ignore_ascii_case(text)
                && (spelling != text || self.hygiene(other) != self.hygiene(name))
        };
        let is_taken = tokens.kind(name) != TokenKind::Name
            || self.declared(text).is_some()
            || self.locals.iter().any(|local| local.name == text && local.scope.end > at)
            || Builtin::find(text, self.context.settings.dialect).is_some()
            || (0..tokens.len()).any(is_near);
        let primes = if is_taken {
            self.locals.iter().filter(|local| local.name == text).count() + 1
        } else {
            0
        };
        let alias = if is_taken { format!("`{text}{}`", "'".repeat(primes)) } else { text.into() };
        self.replace(at, name, "var");
        self.replace(name, name + 1, alias.clone());
        self.replace(name + 1, equals + 1, ":= ");
        self.found.lets.insert(self.tokens.span(name).start);
        self.declare(name, alias, true);
        Ok(())
    }

    /// Makes a name visible from the end of its statement to the end of its block.
    fn declare(&mut self, name: usize, alias: String, is_let: bool) {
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
        let scope = start.unwrap_or(end)..end;
        let hygiene = self.hygiene(name);
        self.locals.push(Local { name: tokens.text(name), alias, scope, is_let, hygiene });
    }

    fn hygiene(&self, at: usize) -> Option<String> {
        self.source.hygiene(self.source.span_at(self.tokens.span(at).start))
    }

    /// The formula's variable that a name means at this token. A `var` ignores case.
    pub(super) fn find_local(&self, name: &str, at: usize) -> Option<&Local<'a>> {
        self.find_local_for(name, at, || self.hygiene(at))
    }

    /// The same for a name in the operand that starts there, which another macro may have written.
    pub(super) fn find_local_for(
        &self,
        name: &str,
        at: usize,
        hygiene: impl Fn() -> Option<String>,
    ) -> Option<&Local<'a>> {
        self.locals.iter().rev().find(|local| {
            local.name == name
                && local.scope.contains(&at)
                && (!local.is_let || local.hygiene == hygiene())
        })
    }

    /// Whether a `var` has this name in any case, as the parser allows.
    pub(super) fn is_like_local(&self, name: &str, at: usize) -> bool {
        let is_like = |local: &Local| !local.is_let && local.name.eq_ignore_ascii_case(name);
        self.find_local(name, at).is_some()
            || self.locals.iter().any(|local| is_like(local) && local.scope.contains(&at))
    }

    /// A name that may be from a `let`, which `=` assigns as it does in Rust.
    pub(super) fn local(&mut self, at: usize) {
        let (tokens, name) = (&self.tokens, self.tokens.text(at));
        let Some(local) = self.find_local(name, at).filter(|local| local.is_let) else { return };
        let is_builtin = tokens.is_group(at + 1, Bracket::Round)
            && Builtin::find(name, self.context.settings.dialect)
                .is_some_and(|found| found.parameters().is_some());
        let next =
            if tokens.is_group(at + 1, Bracket::Square) { tokens.after(at + 1) } else { at + 1 };
        let assigns = tokens.text(next) == "=" && self.starts_statement(at);
        if local.alias != name && !is_builtin {
            self.replace(at, at + 1, local.alias.clone());
        }
        if assigns {
            self.replace(next, next + 1, ":=");
        }
    }

    fn starts_statement(&self, at: usize) -> bool {
        use TokenKind::{Close, Open, Semicolon};
        at == 0
            || matches!(
                self.tokens.kind(at - 1),
                Semicolon | Open(Bracket::Curly) | Close(Bracket::Curly)
            )
    }

    /// Puts the brackets around the condition after `if` or `while`, unless it has them.
    fn condition(&mut self, keyword: usize) -> Result<(), Error> {
        let (tokens, first) = (&self.tokens, keyword + 1);
        if self.is_word(first, "let") && self.is_let_name(first + 1) {
            return Err(self.unsupported(keyword, first + 1, "a pattern"));
        }
        if tokens.is_group(first, Bracket::Round) {
            // `if (a) -b` and `if (a, b, c) * 2` are formulas, but `if (a + b) > c {` is not.
            let next = tokens.after(first);
            let goes_on = match tokens.kind(next) {
                TokenKind::Operator(Operator::Add | Operator::Sub) => {
                    self.compares_before_block(next)
                }
                TokenKind::Operator(_) | TokenKind::Superscript => true,
                _ => tokens.text(next) == "." || self.is_word(next, "as"),
            };
            if !goes_on
                || tokens.siblings(first + 1).any(|at| tokens.kind(at) == TokenKind::Separator)
            {
                if tokens.is_group(next, Bracket::Curly) && self.has_let() {
                    self.end_statement(keyword, next);
                }
                return Ok(());
            }
        }
        let Some(body) = self.body_of(keyword) else { return Ok(()) };
        let (open, close) = (tokens.span(keyword).end, tokens.span(body).start);
        self.insert(open, " (");
        self.insert(close, ") ");
        self.end_statement(keyword, body);
        Ok(())
    }

    /// Whether a comparison starts here, and a block follows it directly.
    fn compares_before_block(&self, first: usize) -> bool {
        let tokens = &self.tokens;
        let Some(block) = self.block_from(first).filter(|block| !self.is_prefix(*block)) else {
            return false;
        };
        let before = || tokens.siblings(first).take_while(|at| *at < block);
        before().any(|at| matches!(tokens.text(at), "<" | "<=" | ">" | ">=" | "==" | "!="))
            && before().all(|at| !matches!(tokens.kind(at), TokenKind::Keyword(_)))
    }

    /// Puts a `;` after an `if` or a loop that is a statement, where Rust needs none.
    fn end_statement(&mut self, keyword: usize, body: usize) {
        let (tokens, end) = (&self.tokens, self.end_of_branches(body));
        if !self.starts_statement(keyword) {
            return;
        }
        match end == tokens.after(body) {
            true => self.part(end, true),
            false => self.part_if_unit(body, end),
        }
    }

    /// The same before the token at `end`. After a block with a value, an operator goes on from that.
    fn part_if_unit(&mut self, block: usize, end: usize) {
        let tokens = &self.tokens;
        let inside: Vec<usize> = tokens.siblings(block + 1).collect();
        let mut last =
            inside.iter().rev().take_while(|at| tokens.kind(**at) != TokenKind::Semicolon);
        let assigns =
            |at: &usize| matches!(tokens.text(*at), "=" | ":=" | "+=" | "-=" | "*=" | "/=" | "%=");
        let is_unit = last.clone().next().is_none() || last.any(assigns);
        if is_unit || !self.starts_statement(block) {
            self.part(end, is_unit);
        }
    }

    fn part(&mut self, at: usize, is_after_unit: bool) {
        let tokens = &self.tokens;
        let is_sign = matches!(tokens.text(at), "-" | "*" | "**");
        if (tokens.starts_operand(at) || is_after_unit && is_sign)
            && !matches!(tokens.kind(at), TokenKind::Keyword(Keyword::Else | Keyword::Until))
            && !self.is_word(at, "as")
            && self.parted.insert(at)
        {
            self.insert(self.tokens.span(at - 1).end, "; ");
        }
    }

    /// The block that follows the condition after a keyword.
    fn body_of(&self, keyword: usize) -> Option<usize> {
        self.block_from(self.tokens.after(keyword + 1))
    }

    /// The first block from here on, within the statement.
    fn block_from(&self, first: usize) -> Option<usize> {
        let tokens = &self.tokens;
        let end = tokens.siblings(first).find(|at| {
            matches!(tokens.kind(*at), TokenKind::Semicolon | TokenKind::Open(Bracket::Curly))
        });
        end.filter(|body| tokens.is_group(*body, Bracket::Curly))
    }

    /// The position after a block and the `else`s that follow it.
    fn end_of_branches(&self, mut body: usize) -> usize {
        let tokens = &self.tokens;
        loop {
            let end = tokens.after(body);
            let next = match (tokens.kind(end), tokens.kind(end + 1)) {
                (TokenKind::Keyword(Keyword::Else), TokenKind::Keyword(Keyword::If)) => {
                    self.body_of(end + 1)
                }
                (TokenKind::Keyword(Keyword::Else), TokenKind::Open(Bracket::Curly)) => {
                    Some(end + 1)
                }
                _ => None,
            };
            match next {
                Some(next) => body = next,
                None => return end,
            }
        }
    }

    /// `!operand`
    pub(super) fn not(&mut self, at: usize) {
        let is_prefix = |at: &usize| matches!(self.tokens.text(*at), "!" | "-" | "*" | "**");
        let first = (at..).find(|at| !is_prefix(at)).unwrap_or(at);
        let Some(end) = self.end_of_operand(first) else { return };
        self.replace(at, at + 1, " not(");
        self.insert(self.tokens.span(end - 1).end, ")");
    }
}
