//! Sequences of statements.

use alloc::format;

use super::{Cursor, Link, Parser};
use crate::report::{DiagnosticKind, Finding};
use crate::reporter::{Step, Stop};
use crate::syntax::{Bracket, Keyword, Operator, TokenKind};
use crate::tree::{Id, Syntax};

impl<'r> Parser<'_, 'r> {
    /// The whole source. After a mistake it goes on with the next statement.
    pub(super) fn program(&mut self) -> Id {
        let program = self.open(Syntax::Statements);
        self.depth = 0;
        if !self.grammar.statements {
            self.tree[program].span.end = self.log.source.len() as u32;
            if self.lone_expression().is_ok() {
                self.close(program);
            }
            self.link = Link::After(program);
            return program;
        }
        self.cursor.skip_semicolons();
        loop {
            let (start, before) = (self.cursor, self.link);
            if self.expression().and_then(|_| self.end_of_statement(true)).is_err() {
                self.recover(start, before);
            }
            if self.at(TokenKind::End) || self.log.abandoned {
                self.close(program);
                return program;
            }
        }
    }

    /// Skips the statement with a mistake that has this start, and this place in the tree.
    #[cold]
    fn recover(&mut self, start: Cursor<'r>, place: Link) {
        let statement = match place {
            Link::FirstChildOf(program) => self.tree[program].first,
            Link::After(sibling) => self.tree[sibling].next,
            Link::Root => Id::NONE,
        };
        let mistake = self.cursor.token.span.start;
        (self.cursor, self.link, self.depth) = (start, Link::After(statement), 0);
        while !self.log.abandoned {
            self.cursor.skip_statement(mistake);
            self.tree[statement].span.end = self.cursor.token.span.end;
            let is_stray_bracket = matches!(self.cursor.token.kind, TokenKind::Close(_));
            self.cursor.skip_semicolons();
            let belongs_to_it = matches!(
                self.cursor.token.kind,
                TokenKind::Keyword(Keyword::Else | Keyword::Until) | TokenKind::Close(_)
            );
            if !is_stray_bracket && !belongs_to_it {
                return;
            }
            self.cursor.advance();
        }
    }

    /// `definition* "="? expression ("," expression)*`, as far as the dialect has these parts.
    fn lone_expression(&mut self) -> Step {
        self.definitions()?;
        if self.grammar.spreadsheet {
            self.eat(TokenKind::Operator(Operator::Eq));
        }
        self.expression()?;
        while self.grammar.spreadsheet
            && !self.log.is_decimal_comma(self.cursor.token.span)
            && self.eat(TokenKind::Separator)
        {
            self.expression()?;
        }
        if self.at(TokenKind::End) { Ok(()) } else { Err(self.not_the_end(true)) }
    }

    /// `statements = (expression ";")* expression?`
    pub(super) fn statements(&mut self) -> Step {
        self.cursor.skip_semicolons();
        while !self.at_end_of_statements() {
            self.expression()?;
            self.end_of_statement(false)?;
        }
        Ok(())
    }

    fn at_end_of_statements(&self) -> bool {
        matches!(
            self.cursor.token.kind,
            TokenKind::Close(_) | TokenKind::End | TokenKind::Keyword(Keyword::Until)
        )
    }

    /// Takes the `;` after a statement, or checks that it may be left out.
    #[inline]
    fn end_of_statement(&mut self, is_outermost: bool) -> Step {
        if self.at(TokenKind::End) || !is_outermost && self.at_end_of_statements() {
            return Ok(());
        }
        if !self.at(TokenKind::Semicolon) {
            return self.without_semicolon(is_outermost);
        }
        self.cursor.skip_semicolons();
        if is_outermost && matches!(self.cursor.token.kind, TokenKind::Close(_)) {
            return Err(self.not_the_end(true));
        }
        Ok(())
    }

    fn without_semicolon(&mut self, is_outermost: bool) -> Step {
        let (token, gap) = (self.cursor.token, self.cursor.gap());
        let follows_statement = self.follows_statement();
        let is_keyword =
            matches!(token.kind, TokenKind::Keyword(_) | TokenKind::MultiSwitch | TokenKind::Tilde)
                || self.at_const()
                || self.at_statement_function();
        if !token.kind.starts_expression()
            || !(follows_statement || is_keyword && self.log.has_line_break(gap))
        {
            return Err(self.not_the_end(is_outermost));
        }
        if !follows_statement || matches!(token.kind, TokenKind::Open(_)) {
            self.log.warn_of_new_statement(gap.start, token.span);
        }
        Ok(())
    }

    #[cold]
    fn not_the_end(&mut self, is_outermost: bool) -> Stop {
        match self.cursor.token.kind {
            TokenKind::Close(bracket) if is_outermost => {
                let (open, close) = bracket.pair();
                let message = format!("this `{close}` closes nothing");
                let finding =
                    Finding::new(DiagnosticKind::Bracket, self.cursor.token.span, message);
                self.log.report(finding.help(format!("remove it, or add the missing `{open}`")))
            }
            _ if self.follows_declaration() => self.unexpected("`;` after the declaration"),
            _ if self.grammar.statements => self.unexpected("an operator or `;`"),
            _ => self.unexpected("an operator"),
        }
    }

    /// `block = "{" statements "}"`
    pub(super) fn block(&mut self) -> Step {
        let block = self.open(Syntax::Block);
        let opener = self.cursor.advance();
        self.statements()?;
        self.closer(Bracket::Curly, opener)?;
        self.close(block);
        Ok(())
    }

    /// A block that is part of a statement.
    pub(super) fn statement_block(&mut self) -> Step {
        self.block()?;
        self.end_without_semicolon();
        Ok(())
    }

    /// `"~" (block | "(" expression ("," expression)* ")")`
    pub(super) fn sequence(&mut self) -> Step {
        let sequence = self.open(Syntax::Sequence);
        let tilde = self.cursor.advance();
        self.log.permit(&[], &["~"], tilde);
        if self.at(TokenKind::Open(Bracket::Curly)) {
            self.statement_block()?;
        } else {
            let opener = self.expect(TokenKind::Open(Bracket::Round), "`(` or `{`")?;
            self.expression()?;
            while self.next_item() {
                self.expression()?;
            }
            self.closer(Bracket::Round, opener)?;
        }
        self.close(sequence);
        Ok(())
    }

    /// `"return" "[" list`. Among the host's tokens it may also be `"return" expression`.
    pub(super) fn return_statement(&mut self) -> Step {
        let statement = self.open(Syntax::Return);
        self.cursor.advance();
        if self.cursor.is_listed() && !self.at(TokenKind::Open(Bracket::Square)) {
            self.tree[statement].syntax = Syntax::ReturnValue;
            self.expression()?;
        } else {
            let opener =
                self.expect(TokenKind::Open(Bracket::Square), "`[` and the values to return")?;
            self.list(Bracket::Square, opener)?;
        }
        self.close(statement);
        Ok(())
    }
}
