//! The simplest operands, and the choice of rule for the others.

use alloc::format;

use super::expression::Action;
use super::operand::{Kind, Text};
use super::{Parse, Parser};
use crate::builtins::Builtin;
use crate::report::{DiagnosticKind, Finding, Span};
use crate::settings::Feature;
use crate::syntax::{self, Bracket, Keyword, Level, Operator, TokenKind};

impl Parser<'_> {
    /// `primary = number | string | name | call | group | statement`
    ///
    /// It gives false for a prefix, which the operand has yet to follow.
    pub(super) fn primary(&mut self) -> Parse<bool> {
        match self.token.kind {
            TokenKind::Number => self.number_literal(),
            TokenKind::Name => return self.name(),
            TokenKind::Open(bracket) => self.group(bracket)?,
            TokenKind::Operator(sign @ (Operator::Add | Operator::Sub)) => {
                self.prefix(Action::Sign(sign));
                return Ok(false);
            }
            TokenKind::Keyword(keyword) => self.keyword(keyword)?,
            TokenKind::Tilde if self.grammar.statements => self.sequence()?,
            TokenKind::MultiSwitch if self.grammar.statements => self.multi_switch()?,
            _ => return self.rare_primary(),
        }
        Ok(true)
    }

    fn rare_primary(&mut self) -> Parse<bool> {
        match self.token.kind {
            TokenKind::String if self.grammar.statements => {
                let span = self.advance();
                let text = self.string_literal(syntax::unescape(self.text(span)), span);
                self.push(text, span);
            }
            TokenKind::Bang if self.grammar.bang => {
                self.prefix(Action::Not);
                return Ok(false);
            }
            TokenKind::Tilde if let Some(builtin) = Builtin::of_tilde(self.settings.dialect) => {
                self.prefix(Action::Builtin(builtin));
                return Ok(false);
            }
            TokenKind::Root => {
                self.root_sign();
                return Ok(false);
            }
            TokenKind::Invalid(syntax::Flaw::Number) => {
                self.unexpected("a number");
                let span = self.advance();
                self.push(Kind::Invalid, span);
            }
            _ => self.missing_operand()?,
        }
        Ok(true)
    }

    /// Reports the gap, and goes on if the next token can follow an operand.
    #[cold]
    fn missing_operand(&mut self) -> Parse {
        let (kind, before) = (self.token.kind, self.lexer.token_at(self.previous.start));
        let follows_operator =
            self.previous != Span::default() && matches!(before.kind, TokenKind::Operator(_));
        let can_go_on = matches!(
            kind,
            TokenKind::Operator(_)
                | TokenKind::Close(_)
                | TokenKind::End
                | TokenKind::Separator
                | TokenKind::Semicolon
        );
        if !(follows_operator && can_go_on) {
            return Err(self.unexpected("a number, a name or `(`"));
        }
        let message = format!("{} has no operand on its right", self.quoted(before.span));
        let doubled = self.source[..before.span.start as usize].ends_with(self.text(before.span));
        let help = match before.kind {
            TokenKind::Operator(Operator::Rem) => {
                "`%` is the remainder; for a percentage, divide by 100"
            }
            TokenKind::Operator(Operator::Add | Operator::Sub) if doubled => {
                "to count up or down, write `+= 1` or `-= 1`"
            }
            _ => "add the operand, or remove the operator",
        };
        self.report(Finding::new(DiagnosticKind::Syntax, before.span, message).help(help));
        self.push(Kind::Invalid, before.span);
        Ok(())
    }

    pub(super) fn string_literal(&mut self, text: alloc::string::String, span: Span) -> Kind {
        self.permit(&[Feature::Strings], &[], span);
        let literals = &mut self.builder.function.literals;
        literals.push(text);
        Kind::String(Text::Literal(literals.len() as u32 - 1))
    }

    /// `group = "(" expression ")" | "[" expression "]" | vector | block`
    fn group(&mut self, bracket: Bracket) -> Parse {
        let opener = self.token.span;
        match bracket {
            Bracket::Square | Bracket::Curly if !self.grammar.statements => {
                return Err(self.foreign(opener, "ExprTk"));
            }
            Bracket::Curly if self.peek().kind != TokenKind::Close(bracket) => return self.block(),
            _ => self.advance(),
        };
        self.expression()?;
        if bracket == Bracket::Square && self.next_item() {
            return self.vector_literal(opener);
        }
        while self.grammar.spreadsheet && self.eat(TokenKind::Separator) {
            self.operands.pop();
            self.expression()?;
        }
        self.finish_group(bracket, opener)
    }

    #[inline]
    fn finish_group(&mut self, bracket: Bracket, opener: Span) -> Parse {
        if self.grammar.statements
            && self.at(TokenKind::Semicolon)
            && self.peek().kind == TokenKind::Close(bracket)
        {
            self.advance();
        }
        self.close(bracket, opener)?;
        self.enclose(opener);
        Ok(())
    }

    /// Makes the top operand reach from `start` to here.
    #[inline]
    pub(super) fn enclose(&mut self, start: Span) {
        let span = self.since(start);
        let operand = self.top();
        (operand.span, operand.level) = (span, Level::Operand);
    }

    fn keyword(&mut self, keyword: Keyword) -> Parse {
        self.permit(keyword.classes(), &[keyword.spelling()], self.token.span);
        match keyword {
            Keyword::If => self.if_statement(),
            Keyword::Switch => self.switch(),
            Keyword::For => self.for_loop(),
            Keyword::While => self.while_loop(),
            Keyword::Repeat => self.repeat_loop(),
            Keyword::Break | Keyword::Continue => self.jump(keyword),
            Keyword::Return => self.return_statement(),
            Keyword::Var => self.declaration(false),
            Keyword::Null | Keyword::True | Keyword::False => {
                self.keyword_value(keyword);
                Ok(())
            }
            Keyword::Else | Keyword::Case | Keyword::Default | Keyword::Until => {
                Err(self.unexpected("a statement"))
            }
        }
    }

    fn keyword_value(&mut self, keyword: Keyword) {
        let span = self.advance();
        if keyword == Keyword::Null {
            return self.push(Kind::Null, span);
        }
        let value = self.builder.exact(if keyword == Keyword::True { 1.0 } else { 0.0 });
        self.push(Kind::Number(value), span);
        self.top().is_truth_word = true;
    }

    /// `list = (expression ("," expression)*)? closer`, after the opening bracket.
    ///
    /// It leaves all the items on the stack, and gives the index of the first.
    pub(super) fn list(&mut self, bracket: Bracket) -> Parse<usize> {
        let (opener, first) = (self.previous, self.operands.len());
        if !self.at(TokenKind::Close(bracket)) {
            self.expression()?;
            while self.next_item() {
                self.hold();
                self.expression()?;
            }
        }
        self.close(bracket, opener)?;
        Ok(first)
    }

    /// Takes the separator before another item of a list.
    pub(super) fn next_item(&mut self) -> bool {
        // An `if` without braces, or a `var`, may bring its own `;`.
        if self.at(TokenKind::Semicolon)
            && self.grammar.statements
            && matches!(self.peek().kind, TokenKind::Separator | TokenKind::Close(_))
        {
            self.advance();
        }
        let found = self.eat(TokenKind::Separator);
        if found && self.at(TokenKind::Number) && self.is_decimal_comma(self.previous) {
            self.check_digit_group();
        }
        found
    }

    /// Takes the operands from `first` on off the stack.
    pub(super) fn take_from(&mut self, first: usize) -> alloc::vec::Vec<super::Operand> {
        let mut operands: alloc::vec::Vec<_> =
            (first..self.operands.len()).map(|_| self.pop()).collect();
        operands.reverse();
        operands
    }
}
