//! `if`, `switch` and the loops.

use super::expression::Reach;
use super::{Link, Parser};
use crate::report::{DiagnosticKind, Span};
use crate::reporter::{IF_ARITY, Step};
use crate::settings::Feature;
use crate::syntax::{Bracket, Keyword, TokenKind};
use crate::tree::{Id, Syntax};

const OPEN: TokenKind = TokenKind::Open(Bracket::Round);

impl Parser<'_, '_> {
    /// `"if" "(" expression ")" branch ("else" (if | branch))?`, or the function form.
    pub(super) fn if_statement(&mut self) -> Step {
        let chain = self.open(Syntax::If);
        loop {
            let (place, keyword) = (self.link, self.cursor.advance());
            let opener = self.expect(OPEN, "`(` and a condition")?;
            let condition = self.expression()?;
            if self.at(TokenKind::Separator) {
                if self.tree[chain].first == condition {
                    self.tree[chain].syntax = Syntax::IfCall;
                    return self.function_branches(chain, opener);
                }
                self.last_branch_with_call(place, [keyword, opener], condition)?;
                break;
            }
            self.closer(Bracket::Round, opener)?;
            self.branch()?;
            if !self.eat_else() {
                break;
            } else if !self.at_keyword(Keyword::If) {
                self.branch()?;
                break;
            }
        }
        self.close(chain);
        self.continue_after_semicolon();
        Ok(())
    }

    /// Makes what looked like an `else if` a branch that starts with the function form.
    #[cold]
    fn last_branch_with_call(
        &mut self,
        place: Link,
        [keyword, opener]: [Span; 2],
        condition: Id,
    ) -> Step {
        self.link = place;
        let run = self.open_at(Syntax::Run, keyword);
        let call = self.open_at(Syntax::IfCall, keyword);
        self.attach(condition);
        self.descend()?;
        self.function_branches(call, opener)?;
        self.rest_of_run(run, Reach::Whole).map(drop)
    }

    /// `"," expression "," expression ")"`
    fn function_branches(&mut self, call: Id, opener: Span) -> Step {
        let mut count = 0;
        while count < 3 && self.next_item() {
            count += 1;
            if count < 3 {
                self.expression()?;
            }
        }
        if count < 3 {
            self.closer(Bracket::Round, opener)?;
        }
        if count != 2 {
            let span = self.tree[call].span.to(self.cursor.previous.span);
            return Err(self.log.error(DiagnosticKind::Arity, span, IF_ARITY));
        }
        self.close(call);
        Ok(())
    }

    fn branch(&mut self) -> Step {
        if self.at(TokenKind::Open(Bracket::Curly)) {
            self.statement_block()
        } else {
            self.expression().map(drop)
        }
    }

    fn at_plain_semicolon(&self) -> bool {
        self.plain_semicolon == Some(self.cursor.position)
    }

    fn eat_else(&mut self) -> bool {
        let found = !self.at_plain_semicolon() && self.at_else();
        if found {
            self.cursor.skip_semicolons();
            self.cursor.advance();
        }
        found
    }

    fn at_else(&self) -> bool {
        let mut ahead = self.cursor;
        ahead.skip_semicolons();
        ahead.token.kind == TokenKind::Keyword(Keyword::Else)
    }

    /// In `if (c) 3; else 4; == 3`, the operator takes the whole `if`.
    fn continue_after_semicolon(&mut self) {
        if self.at(TokenKind::Semicolon) && !self.at_plain_semicolon() {
            let next = self.cursor.peek().kind;
            if matches!(next, TokenKind::Operator(_) | TokenKind::Question)
                && !next.starts_expression()
                && !self.follows_statement()
            {
                self.cursor.advance();
            } else if !self.at_else() {
                self.plain_semicolon = Some(self.cursor.position);
            }
        }
    }

    /// `"switch" "{" (case | "default" ":" expression ";"?)* "}"`
    pub(super) fn switch(&mut self) -> Step {
        self.cases(Syntax::Switch)
    }

    /// `"[*]" "{" case* "}"`
    pub(super) fn multi_switch(&mut self) -> Step {
        self.log.permit(&[Feature::ControlStructures], &["[*]", "switch"], self.cursor.token.span);
        self.cases(Syntax::MultiSwitch)
    }

    /// `case = "case" expression ":" expression ";"?`
    fn cases(&mut self, syntax: Syntax) -> Step {
        let switch = self.open(syntax);
        self.cursor.advance();
        let opener = self.expect(TokenKind::Open(Bracket::Curly), "`{`")?;
        let mut takes_default = syntax == Syntax::Switch;
        loop {
            let syntax = match self.cursor.token.kind {
                TokenKind::Keyword(Keyword::Case) => Syntax::Case,
                TokenKind::Keyword(Keyword::Default) if takes_default => Syntax::Default,
                TokenKind::Close(_) | TokenKind::End => break,
                _ => return Err(self.unexpected("`case` or `}`")),
            };
            takes_default &= syntax == Syntax::Case;
            let case = self.open(syntax);
            self.cursor.advance();
            if syntax == Syntax::Case {
                self.expression()?;
            }
            self.expect(TokenKind::Colon, "`:`")?;
            self.expression()?;
            self.close(case);
            self.end_of_case()?;
        }
        self.closer(Bracket::Curly, opener)?;
        self.end_without_semicolon();
        self.close(switch);
        Ok(())
    }

    fn end_of_case(&mut self) -> Step {
        self.cursor.skip_semicolons();
        match self.cursor.token.kind {
            TokenKind::Keyword(Keyword::Case | Keyword::Default)
            | TokenKind::Close(_)
            | TokenKind::End => Ok(()),
            _ => Err(self.unexpected("`case`, `default` or `}` (several statements go in braces)")),
        }
    }

    /// `"while" "(" expression ")" block`
    pub(super) fn while_loop(&mut self) -> Step {
        let statement = self.open(Syntax::While);
        self.cursor.advance();
        self.loop_condition()?;
        self.loop_body(statement)
    }

    /// `"repeat" statements "until" "(" expression ")"`
    pub(super) fn repeat_loop(&mut self) -> Step {
        let statement = self.open(Syntax::Repeat);
        self.cursor.advance();
        let body = self.open(Syntax::Statements);
        self.statements()?;
        self.close(body);
        self.expect(TokenKind::Keyword(Keyword::Until), "`until`")?;
        self.loop_condition()?;
        self.close(statement);
        Ok(())
    }

    /// `"for" ("(" expression? ";" expression? ";" expression? ")" | range) block`
    pub(super) fn for_loop(&mut self) -> Step {
        if self.at_range_loop() {
            let statement = self.open(Syntax::ForIn { is_closed: false });
            self.cursor.advance();
            let is_closed = self.variable_in_range(Reach::Head)?;
            self.tree[statement].syntax = Syntax::ForIn { is_closed };
            return self.loop_body(statement);
        }
        let statement = self.open(Syntax::For);
        self.cursor.advance();
        let opener = self.expect(OPEN, "`(`")?;
        for _ in 0..2 {
            self.expression_before(TokenKind::Semicolon)?;
            self.expect(TokenKind::Semicolon, "`;`")?;
        }
        self.expression_before(TokenKind::Close(Bracket::Round))?;
        self.cursor.skip_semicolons();
        self.closer(Bracket::Round, opener)?;
        self.loop_body(statement)
    }

    fn expression_before(&mut self, end: TokenKind) -> Step<Id> {
        if self.at(end) {
            Ok(self.leaf_at(Syntax::Empty, self.cursor.gap()))
        } else {
            self.expression()
        }
    }

    fn loop_condition(&mut self) -> Step {
        let opener = self.expect(OPEN, "`(` and a condition")?;
        self.expression()?;
        self.closer(Bracket::Round, opener)
    }

    fn loop_body(&mut self, statement: Id) -> Step {
        if !self.at(TokenKind::Open(Bracket::Curly)) {
            return Err(self.unexpected("the body of the loop in `{ }`"));
        }
        self.statement_block()?;
        self.close(statement);
        Ok(())
    }

    /// `"break" ("[" expression "]")?`
    pub(super) fn break_statement(&mut self) -> Step {
        let statement = self.open(Syntax::Break);
        self.cursor.advance();
        if self.at(TokenKind::Open(Bracket::Square)) {
            let opener = self.cursor.advance();
            self.expression()?;
            self.closer(Bracket::Square, opener)?;
        }
        self.close(statement);
        Ok(())
    }
}
