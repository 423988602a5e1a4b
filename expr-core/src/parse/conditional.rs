//! The grammar of everything that chooses: `if`, `?:`, `switch`, `[*]` and lazy logic.

use super::expression::Reach;
use super::lints::Fate;
use super::operand::{Kind, Operand};
use super::{Parse, Parser, Stop};
use crate::builtins::Builtin;
use crate::ir::Op;
use crate::lower::Num;
use crate::report::{DiagnosticKind, Span};
use crate::scope::Type;
use crate::settings::Feature;
use crate::syntax::{Bracket, Keyword, Level, Operator, TokenKind};

const IF_ARITY: &str = "the function `if` takes 3 arguments: a condition and two branches";

impl Parser<'_> {
    /// `condition "?" expression ":" expression`, with the condition on the stack.
    pub(super) fn ternary(&mut self) -> Parse {
        let (start, is_of_vector) = (self.top().span, self.top().kind_of() == Type::Vector);
        let (first_mark, mut marks) = (self.token.span, [self.token.span; 2]);
        self.open_conditional();
        while self.at(TokenKind::Question) {
            let question = self.advance();
            self.permit(&[Feature::ControlStructures], &["?:"], question);
            self.note_top_group();
            self.open_branch();
            self.expression_to(Reach::Branch)?;
            self.note_top_group();
            self.close_branch();
            marks = [question, self.expect(TokenKind::Colon, "`:` and the other branch")?];
            self.expression_to(Reach::Alternative)?;
        }
        self.note_top_group();
        self.close_conditional(true, start);
        self.top().level = Level::Conditional;
        if is_of_vector {
            self.check_choice(start, if marks[0] == first_mark { &marks } else { &[] });
        }
        Ok(())
    }

    fn note_top_group(&mut self) {
        let operand = *self.top();
        self.note_group(&operand, Level::Conditional);
    }

    /// `expression "," expression "," expression ")"`, after `if(`.
    pub(super) fn if_function(&mut self, start: Span) -> Parse {
        let opener = self.previous;
        self.expression()?;
        self.open_conditional();
        self.function_branches(start, opener)?;
        self.close_conditional(true, start);
        Ok(())
    }

    /// `expression "," expression ("," expression)* ")"`, after `IFS(`: conditions and their values.
    pub(super) fn case_list(&mut self, builtin: &Builtin, name: Span) -> Parse {
        let (opener, mut count) = (self.previous, 0);
        self.open_conditional();
        while if count == 0 { !self.at(TokenKind::Close(Bracket::Round)) } else { self.next_item() }
        {
            self.expression()?;
            count += 1;
            if count % 2 == 1 { self.open_branch() } else { self.close_branch() }
        }
        self.close(Bracket::Round, opener)?;
        if count < 2 {
            self.wrong_arity(builtin, count, name, self.since(name));
            return Err(Stop);
        } else if count % 2 == 1 {
            let nan = self.nan();
            self.push(Kind::Number(nan), name);
            self.close_branch();
        }
        self.close_conditional(false, name);
        Ok(())
    }

    /// The two branches of the function form. The second stays on the stack.
    fn function_branches(&mut self, start: Span, opener: Span) -> Parse {
        self.open_branch();
        for is_first in [true, false] {
            if !self.next_item() {
                self.close(Bracket::Round, opener)?;
                return Err(self.error(DiagnosticKind::Arity, self.since(start), IF_ARITY));
            }
            if !is_first {
                self.close_branch();
            }
            self.expression()?;
        }
        if self.next_item() {
            return Err(self.error(DiagnosticKind::Arity, self.since(start), IF_ARITY));
        }
        self.close(Bracket::Round, opener)
    }

    /// `"if" "(" expression ")" branch ("else" (if | branch))?`, or the function form.
    pub(super) fn if_statement(&mut self) -> Parse {
        let start = self.token.span;
        self.open_conditional();
        let (mut is_first, mut vector) = (true, None);
        let has_else = loop {
            let keyword = self.advance();
            let opener = self.expect(TokenKind::Open(Bracket::Round), "`(` and a condition")?;
            self.expression()?;
            if self.at(TokenKind::Separator) {
                vector = Some(self.top().span)
                    .filter(|_| is_first && self.top().kind_of() == Type::Vector);
                self.function_branches(keyword, opener)?;
                break true;
            }
            self.close(Bracket::Round, opener)?;
            self.open_branch();
            self.branch()?;
            self.close_branch();
            is_first = false;
            if !self.eat_else() {
                break false;
            } else if !self.at_if_statement() {
                self.branch()?;
                break true;
            }
        };
        self.close_conditional(has_else, start);
        if let Some(condition) = vector {
            self.check_choice(condition, &[start]);
        }
        if !is_first {
            self.continue_after_semicolon();
        }
        Ok(())
    }

    /// Whether an `if` comes next that is a statement, and so continues a chain.
    fn at_if_statement(&mut self) -> bool {
        if !self.at_keyword(Keyword::If) {
            return false;
        }
        let start = self.bookmark();
        self.advance();
        self.advance();
        self.skip_until(|token| token.kind == TokenKind::Separator);
        let is_statement = !self.at(TokenKind::Separator);
        self.go_to(start);
        is_statement
    }

    fn branch(&mut self) -> Parse {
        if self.at(TokenKind::Open(Bracket::Curly)) {
            self.statement_block()
        } else {
            self.expression().map(|()| self.check_statement(Fate::Nested))
        }
    }

    fn eat_else(&mut self) -> bool {
        let found = self.token.span.start != self.plain_semicolon && self.at_else();
        if found {
            self.skip_semicolons();
            self.advance();
        }
        found
    }

    fn at_else(&mut self) -> bool {
        let start = self.bookmark();
        self.skip_semicolons();
        let found = self.at_keyword(Keyword::Else);
        self.go_to(start);
        found
    }

    /// In `if (c) 3; else 4; == 3`, the operator takes the whole `if`.
    fn continue_after_semicolon(&mut self) {
        if self.at(TokenKind::Semicolon) && self.token.span.start != self.plain_semicolon {
            let next = self.peek().kind;
            if matches!(next, TokenKind::Operator(_) | TokenKind::Question)
                && !Self::starts_expression(next)
                && self.previous.end != self.statement_end
            {
                self.advance();
            } else if !self.at_else() {
                self.plain_semicolon = self.token.span.start;
            }
        }
    }

    /// `"switch" "{" (case | "default" ":" expression ";"?)* "}"`
    pub(super) fn switch(&mut self) -> Parse {
        let start = self.advance();
        let opener = self.expect(TokenKind::Open(Bracket::Curly), "`{`")?;
        self.open_conditional();
        // The default may come anywhere, but runs last.
        let mut default = None;
        loop {
            if self.at_keyword(Keyword::Case) {
                self.case_condition()?;
                self.open_branch();
                self.case_value()?;
                self.close_branch();
            } else if default.is_none() && self.eat(TokenKind::Keyword(Keyword::Default)) {
                self.expect(TokenKind::Colon, "`:`")?;
                default = Some(self.bookmark());
                self.skip_until(|token| {
                    matches!(token.kind, TokenKind::Keyword(Keyword::Case | Keyword::Default))
                });
            } else {
                break;
            }
        }
        self.close_cases(opener)?;
        if let Some(default) = default {
            let end = self.bookmark();
            self.go_to(default);
            self.case_value()?;
            self.go_to(end);
        }
        self.statement_end = self.previous.end;
        self.close_conditional(default.is_some(), start);
        Ok(())
    }

    /// `"[*]" "{" case* "}"`
    pub(super) fn multi_switch(&mut self) -> Parse {
        let start = self.advance();
        self.permit(&[Feature::ControlStructures], &["[*]", "switch"], start);
        let opener = self.expect(TokenKind::Open(Bracket::Curly), "`{`")?;
        let (result, visible) = (self.new_result(), self.locals.len());
        while self.at_keyword(Keyword::Case) {
            self.case_condition()?;
            self.open_if();
            self.case_value()?;
            self.store_statement_value(result);
            self.builder.control(Op::EndIf);
            self.end_scope(visible);
        }
        self.close_cases(opener)?;
        self.statement_end = self.previous.end;
        self.push_result(result, start);
        Ok(())
    }

    /// `"case" expression ":"`
    fn case_condition(&mut self) -> Parse {
        self.advance();
        self.expression()?;
        self.expect(TokenKind::Colon, "`:`").map(drop)
    }

    /// `expression ";"?`
    fn case_value(&mut self) -> Parse {
        self.expression()?;
        self.skip_semicolons();
        match self.token.kind {
            TokenKind::Keyword(Keyword::Case | Keyword::Default)
            | TokenKind::Close(_)
            | TokenKind::End => Ok(()),
            _ => Err(self.unexpected("`case`, `default` or `}` (several statements go in braces)")),
        }
    }

    fn close_cases(&mut self, opener: Span) -> Parse {
        match self.token.kind {
            TokenKind::Close(_) | TokenKind::End => self.close(Bracket::Curly, opener),
            _ => Err(self.unexpected("`case` or `}`")),
        }
    }

    /// `expression ("," expression)* ")"`, after `mand(` or `mor(`.
    pub(super) fn lazy_list(&mut self, operator: Operator, builtin: &Builtin, name: Span) -> Parse {
        let opener = self.previous;
        if self.eat(TokenKind::Close(Bracket::Round)) {
            self.wrong_arity(builtin, 0, name, self.since(name));
            self.push(Kind::Invalid, name);
            return Ok(());
        }
        self.expression()?;
        self.make_truth();
        while self.next_item() {
            let is_lazy = self.open_lazy(operator);
            self.hold();
            self.expression()?;
            self.join_lazy(operator, is_lazy);
        }
        self.close(Bracket::Round, opener)?;
        self.enclose(name);
        Ok(())
    }

    fn make_truth(&mut self) {
        let operand = self.pop();
        let number = self.number(operand);
        let truth = self.builder.truth(number);
        let truth = self.builder.as_comparison(truth, self.builder.is_comparison(number));
        self.push(
            if operand.is_invalid() { Kind::Invalid } else { Kind::Number(truth) },
            operand.span,
        );
    }

    fn join_lazy(&mut self, operator: Operator, is_lazy: bool) {
        let (right, left) = (self.pop(), self.pop());
        let kind = if is_lazy {
            self.close_lazy(operator, right)
        } else {
            self.binary(operator, left, right, right.span)
        };
        self.push(kind, left.span.to(right.span));
    }

    /// Starts the branch that evaluates the right side of `&` or `|`, unless the left side, on top
    /// of the stack, is no scalar.
    pub(super) fn open_lazy(&mut self, operator: Operator) -> bool {
        let left = *self.top();
        if !matches!(left.kind, Kind::Number(Num::Scalar(..)) | Kind::Null) {
            return false;
        }
        self.operands.push(left);
        self.open_conditional();
        self.open_branch();
        if operator == Operator::Bar {
            let one = self.builder.exact(1.0);
            self.push(Kind::Number(one), left.span);
            self.close_branch();
        }
        true
    }

    pub(super) fn close_lazy(&mut self, operator: Operator, right: Operand) -> Kind {
        self.operands.push(right);
        self.make_truth();
        if operator != Operator::Bar {
            self.close_branch();
            let zero = self.builder.exact(0.0);
            self.push(Kind::Number(zero), right.span);
        }
        self.close_conditional(true, right.span);
        self.pop().kind
    }
}
