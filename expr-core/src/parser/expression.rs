//! Expressions, as runs of operands and operators.

use alloc::format;

use super::Parser;
use crate::builtins::Builtin;
use crate::report::{DiagnosticKind, Finding};
use crate::reporter::Step;
use crate::settings::Feature;
use crate::syntax::{Bracket, Flaw, Keyword, Operator, Token, TokenKind};
use crate::tree::{Id, Prefix, Syntax};

/// Where an expression ends, besides at a token that is no operator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Whole,
    /// As far as `Whole`, between a `?` and its `:`.
    Branch,
    /// At a `?`, so that a chain of conditionals does not nest.
    Alternative,
    /// At a `{`, which starts the body of a loop.
    Head,
}

impl Parser<'_, '_> {
    #[inline]
    pub(super) fn expression(&mut self) -> Step<Id> {
        self.expression_to(Reach::Whole)
    }

    /// `expression = operand (operator? operand | raised)* conditional?`
    pub(super) fn expression_to(&mut self, reach: Reach) -> Step<Id> {
        let run = self.open(Syntax::Run);
        self.descend()?;
        self.operand()?;
        self.rest_of_run(run, reach)
    }

    /// What follows the first operand of a run.
    #[inline]
    pub(super) fn rest_of_run(&mut self, run: Id, reach: Reach) -> Step<Id> {
        let mut assigns = false;
        loop {
            let Token { kind, span } = self.cursor.token;
            if span.start > self.cursor.previous.span.end + 2 {
                self.note_comment();
            }
            match kind {
                TokenKind::Operator(operator) => {
                    self.log.permit_operator(operator, span);
                    assigns |= operator.assigns();
                    self.leaf(Syntax::Infix(operator));
                    self.operand()?;
                }
                TokenKind::Close(_)
                | TokenKind::End
                | TokenKind::Separator
                | TokenKind::Semicolon => break,
                TokenKind::Superscript => {
                    self.log.permit_operator(Operator::Pow, span);
                    self.leaf(Syntax::Raised);
                }
                TokenKind::Question
                    if self.grammar.statements && (assigns || reach != Reach::Alternative) =>
                {
                    self.conditional(reach)?;
                    break;
                }
                _ if self.is_adjacent(reach) => self.adjacent()?,
                _ => break,
            }
        }
        self.close(run);
        self.depth -= 1;
        Ok(run)
    }

    /// Keeps a `//` comment after an operand for the lints, since it may be meant to divide.
    fn note_comment(&mut self) {
        let gap = self.cursor.gap();
        if self.log.text(gap).trim_start_matches([' ', '\t']).starts_with("//")
            && self.cursor.previous.kind != TokenKind::Close(Bracket::Curly)
            // Nested expressions that end here all see it.
            && self.tree.comments.last() != Some(&gap)
        {
            self.tree.comments.push(gap);
        }
    }

    /// Whether an operand follows with no operator: as a factor, arguments or a subscript.
    fn is_adjacent(&self, reach: Reach) -> bool {
        let (Token { kind, span }, previous) = (self.cursor.token, self.cursor.previous);
        if !self.grammar.statements {
            let may_be_digits = kind == TokenKind::Name
                && previous.span.end == span.start
                && self.grammar.radix_literals
                && self.log.text(previous.span) == "0";
            return may_be_digits || previous.kind == TokenKind::Name && kind.starts_expression();
        }
        let follows_statement = self.follows_statement();
        let starts_factor = match kind {
            _ if self.follows_declaration() => false,
            TokenKind::Open(Bracket::Square) => return true,
            TokenKind::Open(Bracket::Curly) if reach == Reach::Head => false,
            TokenKind::Open(_) => !follows_statement,
            TokenKind::Name => !self.at_const() && !self.at_statement_function(),
            TokenKind::String | TokenKind::Keyword(_) => false,
            kind => kind.starts_expression(),
        };
        starts_factor && (!follows_statement || self.log.settings.allows_implicit_products())
    }

    fn adjacent(&mut self) -> Step {
        let (follows_statement, before) = (self.follows_statement(), self.link);
        let outcome = self.operand();
        if let (true, super::Link::After(sibling)) = (follows_statement, before) {
            let first = self.tree[sibling].next;
            self.tree[first].follows_statement = first.is_some();
        }
        outcome
    }

    /// Whether one of the functions that ExprTk never multiplies by is where a `;` may be missing.
    pub(super) fn at_statement_function(&self) -> bool {
        (self.follows_statement() || self.log.has_line_break(self.cursor.gap()))
            && Builtin::find(self.log.text(self.cursor.token.span), self.log.settings.dialect)
                .is_some_and(|builtin| builtin.starts_statement)
    }

    /// `conditional = ("?" expression ":" expression)+`
    fn conditional(&mut self, reach: Reach) -> Step {
        // The bracket around a conditional is one level, and its branches are not a second.
        let shared = usize::from(reach == Reach::Whole);
        self.depth -= shared;
        let chain = self.open(Syntax::Conditional);
        while self.at(TokenKind::Question) {
            let question = self.cursor.advance();
            self.log.permit(&[Feature::ControlStructures], &["?:"], question);
            self.expression_to(Reach::Branch)?;
            self.expect(TokenKind::Colon, "`:` and the other branch")?;
            self.expression_to(Reach::Alternative)?;
        }
        self.close(chain);
        self.depth += shared;
        Ok(())
    }

    /// `operand = prefix* (number | string | name | brackets | statement)`
    fn operand(&mut self) -> Step {
        loop {
            let syntax = match self.cursor.token.kind {
                TokenKind::Number => Syntax::Number,
                TokenKind::Name if self.at_const() => return self.declaration(true),
                TokenKind::Name => Syntax::Name,
                TokenKind::Open(bracket) => return self.bracketed(bracket),
                TokenKind::Keyword(keyword) => return self.keyword(keyword),
                TokenKind::Bound(number) => Syntax::Bound(number),
                TokenKind::Opaque(number) => return self.opaque(number),
                TokenKind::String if self.grammar.statements => Syntax::String,
                TokenKind::Tilde if self.grammar.statements => return self.sequence(),
                TokenKind::MultiSwitch if self.grammar.statements => return self.multi_switch(),
                _ => match self.prefix() {
                    true => continue,
                    false => return self.missing_operand(),
                },
            };
            self.leaf(syntax);
            return Ok(());
        }
    }

    /// Takes a sign, a `!`, a `~` or a `√`, if one comes next.
    fn prefix(&mut self) -> bool {
        let Token { kind, span } = self.cursor.token;
        let prefix = match kind {
            TokenKind::Operator(Operator::Sub) => {
                self.log.permit_operator(Operator::Sub, span);
                Prefix::Minus
            }
            TokenKind::Operator(Operator::Add) => {
                self.permit_plus_sign();
                Prefix::Plus
            }
            TokenKind::Bang if self.grammar.bang => {
                self.log.permit(&[Feature::Logic], &["!", "not"], span);
                Prefix::Not
            }
            TokenKind::Tilde
                if let Some(builtin) = Builtin::of_tilde(self.log.settings.dialect) =>
            {
                self.log.permit(builtin.classes, &["~", builtin.names()[0]], span);
                Prefix::Tilde
            }
            TokenKind::Root => {
                self.log.permit(&[Feature::Functions], &["sqrt"], span);
                Prefix::Root
            }
            _ => return false,
        };
        self.leaf(Syntax::Prefix(prefix));
        true
    }

    #[cold]
    fn permit_plus_sign(&mut self) {
        let span = self.cursor.token.span;
        if self.grammar.aliases {
            return self.log.permit_operator(Operator::Add, span);
        }
        let message = "this dialect has no `+` sign; ExprTk and TinyExpr have";
        let finding = Finding::new(DiagnosticKind::OtherDialect, span, message);
        self.log.report(finding.help("leave it out"));
    }

    /// Reports the gap, and goes on if the next token can follow an operand.
    #[cold]
    fn missing_operand(&mut self) -> Step {
        let (kind, before) = (self.cursor.token.kind, self.cursor.previous);
        if kind == TokenKind::Invalid(Flaw::Number) {
            self.unexpected("a number");
            self.leaf(Syntax::Invalid);
            return Ok(());
        }
        let can_go_on = matches!(
            kind,
            TokenKind::Operator(_)
                | TokenKind::Close(_)
                | TokenKind::End
                | TokenKind::Separator
                | TokenKind::Semicolon
        );
        let (TokenKind::Operator(operator), true) = (before.kind, can_go_on) else {
            return Err(self.unexpected("a number, a name or `(`"));
        };
        let message = format!("{} has no operand on its right", self.log.quoted(before.span));
        let is_doubled =
            self.log.source[..before.span.start as usize].ends_with(self.log.text(before.span));
        let help = match operator {
            Operator::Rem => "`%` is the remainder; for a percentage, divide by 100",
            Operator::Add | Operator::Sub if is_doubled => {
                "to count up or down, write `+= 1` or `-= 1`"
            }
            _ => "add the operand, or remove the operator",
        };
        self.log.report(Finding::new(DiagnosticKind::Syntax, before.span, message).help(help));
        self.leaf_at(Syntax::Invalid, before.span);
        Ok(())
    }

    fn keyword(&mut self, keyword: Keyword) -> Step {
        self.log.permit(keyword.classes(), &[keyword.spelling()], self.cursor.token.span);
        match keyword {
            Keyword::If => self.if_statement(),
            Keyword::Switch => self.switch(),
            Keyword::For => self.for_loop(),
            Keyword::While => self.while_loop(),
            Keyword::Repeat => self.repeat_loop(),
            Keyword::Break => self.break_statement(),
            Keyword::Return => self.return_statement(),
            Keyword::Var => self.declaration(false),
            Keyword::Continue => {
                self.leaf(Syntax::Continue);
                Ok(())
            }
            Keyword::Null | Keyword::True | Keyword::False => {
                self.leaf(Syntax::Word(keyword));
                Ok(())
            }
            Keyword::Else | Keyword::Case | Keyword::Default | Keyword::Until => {
                Err(self.unexpected("a statement"))
            }
        }
    }
}
