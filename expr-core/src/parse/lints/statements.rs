//! Statements that look like assignments, but change nothing.

use alloc::format;

use crate::builtins::Builtin;
use crate::parse::Parser;
use crate::parse::operand::Operand;
use crate::report::{DiagnosticKind::NotAnAssignment, Fix, Span};
use crate::syntax::{Bracket, Level, Lexer, Operator, TokenKind};

/// What becomes of a statement's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::parse) enum Fate {
    Dropped,
    /// It is that of a branch or a loop, which may be dropped in turn.
    Nested,
    Result,
}

impl Parser<'_> {
    /// Looks at the statement on top of the stack.
    #[inline]
    pub(in crate::parse) fn check_statement(&mut self, fate: Fate) {
        let level = self.top().level;
        if (Level::Conditional..=Level::Comparison).contains(&level) {
            let statement = *self.top();
            self.check_equation(&statement, fate);
        } else if level == Level::LooseSign {
            let statement = *self.top();
            self.check_increment(&statement, fate);
        }
    }

    /// `x = 4; …`, `v[i] = 4; …`, `x <- 4; …`, and `y = 2x + 1` as the whole formula.
    fn check_equation(&mut self, statement: &Operand, fate: Fate) {
        let name = self.lexer.token_at(statement.span.start);
        let mut sign = self.after(name);
        if sign.kind == TokenKind::Open(Bracket::Square) && statement.level == Level::Comparison {
            sign = self.lexer.token_at(statement.symbol);
            if !self.source[..sign.span.start as usize].trim_end().ends_with(']') {
                return;
            }
        }
        let is_arrow =
            self.source[sign.span.start as usize..].starts_with("<- ") && fate == Fate::Dropped;
        if name.kind != TokenKind::Name || self.text(sign.span) != "=" && !is_arrow {
            return;
        }
        let (value, is_comparison) = (self.after(sign), statement.symbol == sign.span.start);
        let rest = self.slice(value.span.start, statement.span.end);
        let is_suspect = match fate {
            Fate::Dropped => is_comparison || !rest.contains(":="),
            Fate::Nested => is_comparison,
            Fate::Result => {
                is_comparison && value.span.end < statement.span.end && self.has_variable(rest)
            }
        };
        if is_suspect {
            let span = Span::new(sign.span.start, sign.span.end + u32::from(is_arrow));
            let message = format!("{} compares, and does not assign", self.quoted(span));
            self.suspect(
                NotAnAssignment,
                span,
                message,
                "write `:=` to assign, or `==` to compare",
                self.assigning(span),
            );
        }
    }

    /// Turns `sign` into `:=`, and so the further ones of `x = y = 0`.
    fn assigning(&self, sign: Span) -> Fix {
        const LONGEST_CHAIN: usize = 16;
        let next = |sign: &Span| {
            let name = self.lexer.token_at(sign.end);
            Some(self.after(name).span)
                .filter(|next| name.kind == TokenKind::Name && self.text(*next) == "=")
        };
        let signs = core::iter::successors(Some(sign), next).take(LONGEST_CHAIN);
        signs.fold(Fix::NOTHING, |fix, sign| fix.replace(sign, ":="))
    }

    fn has_variable(&self, text: &str) -> bool {
        const MOST_TOKENS: usize = 50;
        Lexer::new(text, self.settings).tokens().take(MOST_TOKENS).any(|token| {
            token.kind == TokenKind::Name
                && Builtin::find(&text[token.span.range()], self.settings.dialect).is_none()
        })
    }

    /// `++i`, `--i; …`
    fn check_increment(&mut self, statement: &Operand, fate: Fate) {
        let (signs, variable) = self.text(statement.span).split_at_checked(2).unwrap_or_default();
        let name = self.lexer.token_at(statement.span.end - variable.len() as u32);
        let is_increment = signs == "++" || signs == "--" && fate != Fate::Result;
        if is_increment && name.kind == TokenKind::Name && name.span.end == statement.span.end {
            let operator = if signs == "++" { Operator::AddAssign } else { Operator::SubAssign }
                .spellings()[0];
            let fix = Fix::NOTHING.replace(statement.span, format!("{variable} {operator} 1"));
            self.suspect(
                NotAnAssignment,
                statement.span,
                format!("`{signs}` is two signs, and changes nothing"),
                format!("write `{operator} 1`"),
                fix,
            );
        }
    }
}
