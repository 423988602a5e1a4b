//! The three loops, `break` and `continue`. All become one `Loop` with its value in a local.

use alloc::format;

use super::lints::Fate;
use super::operand::Kind;
use super::{Parse, Parser};
use crate::ir::{Op, Place};
use crate::report::{DiagnosticKind, Finding, Span};
use crate::syntax::{Bracket, Keyword, TokenKind};

/// A loop that is being parsed.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    /// Where its value goes, while its body is being parsed.
    result: Option<Place>,
    has_continue: bool,
}

impl Loop {
    pub(super) const fn without_body() -> Self {
        Self { result: None, has_continue: false }
    }
}

impl Parser<'_> {
    /// `"while" "(" expression ")" block`
    pub(super) fn while_loop(&mut self) -> Parse {
        let (start, visible) = (self.advance(), self.locals.len());
        let result = self.open_loop(start);
        self.loop_condition(false)?;
        self.loop_body(result)?;
        self.close_loop(result, start, visible);
        Ok(())
    }

    /// `"repeat" statements "until" "(" expression ")"`
    pub(super) fn repeat_loop(&mut self) -> Parse {
        let (start, visible) = (self.advance(), self.locals.len());
        let result = self.open_loop(start);
        self.enter_body(result);
        self.statements()?;
        self.end_scope(visible);
        self.leave_body(result);
        self.expect(TokenKind::Keyword(Keyword::Until), "`until`")?;
        self.loop_condition(true)?;
        self.close_loop(result, start, visible);
        Ok(())
    }

    /// `"for" "(" expression? ";" expression? ";" expression? ")" block`
    pub(super) fn for_loop(&mut self) -> Parse {
        let (start, visible) = (self.advance(), self.locals.len());
        let opener = self.expect(TokenKind::Open(Bracket::Round), "`(`")?;
        self.discarded_before(TokenKind::Semicolon)?;
        self.expect(TokenKind::Semicolon, "`;`")?;
        let result = self.open_loop(start);
        if !self.at(TokenKind::Semicolon) {
            self.expression()?;
            self.break_if(false);
        }
        self.expect(TokenKind::Semicolon, "`;`")?;
        // The step is written before the body, but runs after it.
        let step = self.bookmark();
        self.skip_until(|_| false);
        self.close(Bracket::Round, opener)?;
        self.loop_body(result)?;
        let end = self.bookmark();
        self.go_to(step);
        self.discarded_before(TokenKind::Close(Bracket::Round))?;
        self.skip_semicolons();
        self.close(Bracket::Round, opener)?;
        self.go_to(end);
        self.statement_end = self.previous.end;
        self.close_loop(result, start, visible);
        Ok(())
    }

    fn discarded_before(&mut self, end: TokenKind) -> Parse {
        if !self.at(end) {
            self.expression()?;
            self.check_statement(Fate::Dropped);
            self.operands.pop();
        }
        Ok(())
    }

    /// `"(" expression ")"`, which ends the loop if its truth is `when`.
    fn loop_condition(&mut self, when: bool) -> Parse {
        let opener = self.expect(TokenKind::Open(Bracket::Round), "`(` and a condition")?;
        self.expression()?;
        self.break_if(when);
        self.close(Bracket::Round, opener)
    }

    fn break_if(&mut self, when: bool) {
        let condition = self.pop_condition();
        self.builder.break_if(condition, when);
    }

    fn loop_body(&mut self, result: Place) -> Parse {
        if !self.at(TokenKind::Open(Bracket::Curly)) {
            return Err(self.unexpected("the body of the loop in `{ }`"));
        }
        self.enter_body(result);
        self.statement_block()?;
        self.leave_body(result);
        Ok(())
    }

    /// A local for the value of a statement, which is 0 until a part of it runs.
    pub(super) fn new_result(&mut self) -> Place {
        let (result, zero) = (self.builder.new_scalar(None), self.builder.exact(0.0));
        self.builder.store(result, zero);
        result
    }

    pub(super) fn store_statement_value(&mut self, result: Place) {
        let last = self.pop();
        let value = self.statement_value(last);
        self.builder.store(result, value);
    }

    pub(super) fn push_result(&mut self, result: Place, start: Span) {
        let value = self.builder.load(result);
        self.push(Kind::Number(value), self.since(start));
    }

    fn open_loop(&mut self, keyword: Span) -> Place {
        let result = self.new_result();
        self.builder.control(Op::Loop(0, keyword));
        self.loops.push(Loop::without_body());
        result
    }

    fn enter_body(&mut self, result: Place) {
        self.loops.push(Loop { result: Some(result), has_continue: false });
    }

    fn leave_body(&mut self, result: Place) {
        self.store_statement_value(result);
        if self.loops.pop().is_some_and(|body| body.has_continue) {
            self.builder.control(Op::Next);
        }
    }

    fn close_loop(&mut self, result: Place, start: Span, visible: usize) {
        self.loops.pop();
        self.builder.control(Op::EndLoop);
        self.end_scope(visible);
        self.push_result(result, start);
    }

    /// `"break" ("[" expression "]")? | "continue"`
    pub(super) fn jump(&mut self, keyword: Keyword) -> Parse {
        let start = self.advance();
        if keyword == Keyword::Break && self.at(TokenKind::Open(Bracket::Square)) {
            let opener = self.advance();
            self.expression()?;
            self.close(Bracket::Square, opener)?;
        } else {
            self.push(Kind::Null, start);
        }
        self.emit_jump(keyword, start);
        Ok(())
    }

    fn emit_jump(&mut self, keyword: Keyword, start: Span) {
        let operand = self.pop();
        match self.loops.last_mut() {
            Some(Loop { result: Some(_), has_continue }) if keyword == Keyword::Continue => {
                *has_continue = true;
                self.builder.control(Op::Continue);
            }
            Some(&mut Loop { result: Some(result), .. }) => {
                let value = self.scalar(operand);
                self.builder.store(result, value);
                self.builder.control(Op::Break);
            }
            _ => {
                let message = format!("`{}` is outside the body of a loop", keyword.spelling());
                let finding = Finding::new(DiagnosticKind::Syntax, start, message);
                self.report(finding.help("to leave the whole formula, write `return []`"));
            }
        }
        self.push(Kind::Never, self.since(start));
    }
}
