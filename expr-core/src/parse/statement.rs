//! Sequences of statements, and what the formula gives back.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::lints::Fate;
use super::operand::{Kind, Operand, Target};
use super::{Parse, Parser, Role, Stop};
use crate::ir::{Argument, Callee, Op};
use crate::lower::Num;
use crate::report::{DiagnosticKind, Finding, Span};
use crate::scope::Type;
use crate::syntax::{Bracket, Keyword, Operator, TokenKind};

impl Parser<'_> {
    /// The whole source. After a mistake it goes on with the next statement.
    pub(super) fn body(&mut self) -> Parse {
        if !self.grammar.statements {
            return self.lone_expression();
        }
        let mut outcome = Ok(());
        self.skip_semicolons();
        loop {
            let (start, visible) = (self.bookmark(), self.locals.len());
            let is_declaration = self.at_keyword(Keyword::Var) || self.at_const();
            self.operands.clear();
            if self.expression().and_then(|()| self.end_of_statement(true)).is_err() {
                outcome = Err(Stop);
                let mistake = self.token.span.start;
                self.go_to(start);
                self.recover(mistake, if is_declaration { self.locals.len() } else { visible });
            } else {
                self.check_statement(if self.at(TokenKind::End) {
                    Fate::Result
                } else {
                    Fate::Dropped
                });
            }
            if self.at(TokenKind::End) || self.abandoned {
                return if self.at(TokenKind::End) { outcome } else { Err(Stop) };
            }
        }
    }

    /// Skips the statement that starts here and has a mistake at the offset.
    #[cold]
    fn recover(&mut self, mistake: u32, visible_locals: usize) {
        self.end_scope(visible_locals);
        self.depth = 0;
        self.pending.clear();
        self.factors.clear();
        self.conditionals.clear();
        self.loops.clear();
        while !self.abandoned {
            self.skip_until(|token| {
                token.kind == TokenKind::Semicolon && token.span.start >= mistake
            });
            let is_stray_bracket = matches!(self.token.kind, TokenKind::Close(_));
            self.skip_semicolons();
            let belongs_to_it = matches!(
                self.token.kind,
                TokenKind::Keyword(Keyword::Else | Keyword::Until) | TokenKind::Close(_)
            );
            if !is_stray_bracket && !belongs_to_it {
                return;
            }
            self.advance();
        }
    }

    /// `"="? definitions expression ("," expression)*`, as far as the dialect has these parts.
    fn lone_expression(&mut self) -> Parse {
        if self.grammar.spreadsheet {
            self.eat(TokenKind::Operator(Operator::Eq));
        }
        if self.grammar.definitions {
            self.definitions()?;
        }
        self.expression()?;
        while self.grammar.spreadsheet
            && !self.is_decimal_comma(self.token.span)
            && self.eat(TokenKind::Separator)
        {
            self.operands.pop();
            self.expression()?;
        }
        if self.at(TokenKind::End) { Ok(()) } else { Err(self.not_the_end(true)) }
    }

    /// `statements = (expression ";")* expression?`. Its value is the last one's, or `null`.
    pub(super) fn statements(&mut self) -> Parse {
        self.skip_semicolons();
        self.push(Kind::Null, self.token.span);
        while !self.at_end_of_statements() {
            self.operands.pop();
            self.expression()?;
            self.end_of_statement(false)?;
            self.check_statement(match self.at_end_of_statements() {
                false => Fate::Dropped,
                true if self.loops.is_empty() && self.conditionals.is_empty() => Fate::Result,
                true => Fate::Nested,
            });
        }
        Ok(())
    }

    fn at_end_of_statements(&self) -> bool {
        matches!(
            self.token.kind,
            TokenKind::Close(_) | TokenKind::End | TokenKind::Keyword(Keyword::Until)
        )
    }

    /// Takes the `;` after a statement, or checks that it may be left out.
    #[inline]
    fn end_of_statement(&mut self, is_outermost: bool) -> Parse {
        if self.at(TokenKind::End) || !is_outermost && self.at_end_of_statements() {
            return Ok(());
        }
        if self.at(TokenKind::Semicolon) {
            self.skip_semicolons();
            return if is_outermost && matches!(self.token.kind, TokenKind::Close(_)) {
                Err(self.not_the_end(true))
            } else {
                Ok(())
            };
        }
        let follows_statement = self.previous.end == self.statement_end;
        let is_keyword = matches!(
            self.token.kind,
            TokenKind::Keyword(_) | TokenKind::MultiSwitch | TokenKind::Tilde
        ) || self.at_const()
            || self.at_statement_function(follows_statement);
        if !Self::starts_expression(self.token.kind)
            || !(follows_statement || is_keyword && self.on_new_line())
        {
            return Err(self.not_the_end(is_outermost));
        }
        if !follows_statement || matches!(self.token.kind, TokenKind::Open(_)) {
            self.warn_of_semicolon("it is read as the start of a new statement");
        }
        Ok(())
    }

    #[cold]
    fn not_the_end(&mut self, is_outermost: bool) -> Stop {
        match self.token.kind {
            TokenKind::Close(bracket) if is_outermost => {
                let (open, close) = bracket.pair();
                let finding = Finding::new(
                    DiagnosticKind::Bracket,
                    self.token.span,
                    format!("this `{close}` closes nothing"),
                );
                self.report(finding.help(format!("remove it, or add the missing `{open}`")))
            }
            _ if self.previous.end == self.declaration_end => {
                self.unexpected("`;` after the declaration")
            }
            _ => self.unexpected(if self.grammar.statements {
                "an operator or `;`"
            } else {
                "an operator"
            }),
        }
    }

    /// `block = "{" statements "}"`
    pub(super) fn block(&mut self) -> Parse {
        let (opener, visible) = (self.advance(), self.locals.len());
        self.statements()?;
        self.close(Bracket::Curly, opener)?;
        self.leave_block(opener, visible);
        Ok(())
    }

    /// A block that is part of a statement.
    pub(super) fn statement_block(&mut self) -> Parse {
        self.block()?;
        self.statement_end = self.previous.end;
        Ok(())
    }

    fn leave_block(&mut self, start: Span, visible: usize) {
        self.end_scope(visible);
        self.enclose(start);
        self.top().target = Target::None;
    }

    /// `"~" (block | "(" expression ("," expression)* ")")`
    pub(super) fn sequence(&mut self) -> Parse {
        let (start, visible) = (self.advance(), self.locals.len());
        self.permit(&[], &["~"], start);
        if self.at(TokenKind::Open(Bracket::Curly)) {
            self.statement_block()?;
        } else {
            let opener = self.expect(TokenKind::Open(Bracket::Round), "`(` or `{`")?;
            self.expression()?;
            let is_alone = !self.at(TokenKind::Separator) && !self.at(TokenKind::Semicolon);
            while self.next_item() {
                self.operands.pop();
                self.expression()?;
            }
            self.close(Bracket::Round, opener)?;
            if is_alone {
                self.check_sequence(start);
            }
        }
        self.leave_block(start, visible);
        Ok(())
    }

    /// `"return" "[" list`
    pub(super) fn return_statement(&mut self) -> Parse {
        let start = self.advance();
        self.expect(TokenKind::Open(Bracket::Square), "`[` and the values to return")?;
        let first = self.list(Bracket::Square)?;
        self.emit_return(first, self.since(start));
        Ok(())
    }

    fn emit_return(&mut self, first: usize, span: Span) {
        let values = self.take_from(first);
        let mut number = self.nan();
        if self.role == Role::Formula {
            self.results(&values, span);
        } else if let Some(first) = values.first() {
            number = self.statement_value(*first);
        }
        let exit = Op::Return(self.builder.value(number));
        self.builder.control(exit);
        self.push(Kind::Never, span);
    }

    /// Hands over the value of the last statement, unless the formula's number says it all.
    #[inline]
    pub(super) fn hand_over(&mut self, last: Operand) {
        match last.kind {
            Kind::Number(vector) if self.builder.is_comparison(vector) => {}
            Kind::Mixed(mixed) => {
                self.builder.control(Op::If(mixed.is_string));
                self.builder.call(Callee::Results, vec![Argument::String(mixed.string)]);
                self.builder.control(Op::EndIf);
            }
            _ if last.kind_of() != Type::Scalar => self.results(&[last], last.span),
            _ => {}
        }
    }

    fn results(&mut self, values: &[Operand], span: Span) {
        self.builder.site = span;
        let argument = |operand: &Operand| match operand.kind {
            Kind::String(text) => text.argument(),
            Kind::Number(vector @ Num::Vector(_)) => Argument::Vector(self.builder.stored(vector)),
            _ => {
                let number = self.number(*operand);
                Argument::Scalar(self.builder.value(number))
            }
        };
        let arguments: Vec<Argument> = values.iter().map(argument).collect();
        self.builder.call(Callee::Results, arguments);
    }
}
