//! `var`, `const var`, and the definitions of dialects without statements.

use super::Parser;
use super::expression::Reach;
use crate::report::{DiagnosticKind, Finding};
use crate::reporter::Step;
use crate::syntax::{Bracket, Keyword, Operator, Token, TokenKind};
use crate::tree::{Id, Items, Syntax};

const ASSIGN: TokenKind = TokenKind::Operator(Operator::Assign);

impl Parser<'_, '_> {
    /// `const` is a keyword only before `var`.
    #[inline]
    pub(super) fn at_const(&self) -> bool {
        let span = self.cursor.token.span;
        span.end - span.start == 5
            && self.log.text(span).eq_ignore_ascii_case("const")
            && self.cursor.peek().kind == TokenKind::Keyword(Keyword::Var)
    }

    /// `"const"? "var" name (array | "{" "}" | ":=" expression)?`
    pub(super) fn declaration(&mut self, is_const: bool) -> Step {
        let declaration = self.open(Syntax::Variable { is_const });
        if is_const {
            let span = self.cursor.advance();
            self.log.permit(&[], &["const", "var"], span);
        }
        self.cursor.advance();
        // A keyword is taken too, to be refused with a better message.
        let Token { kind, span } = self.cursor.token;
        if !matches!(kind, TokenKind::Name | TokenKind::Bound(_))
            && !self.log.text(span).starts_with(|c: char| c.is_alphabetic() || c == '_')
        {
            return Err(self.unexpected("a name"));
        }
        self.binding();
        if self.at(TokenKind::Open(Bracket::Square)) {
            self.tree[declaration].syntax = Syntax::Array { is_const };
            self.array(declaration)?;
        } else {
            self.initial_value()?;
        }
        self.close(declaration);
        self.declaration_end = Some(self.cursor.position);
        match self.cursor.token.kind {
            // It would act on the statement's value, and not on the variable's.
            TokenKind::Operator(_) | TokenKind::Superscript => {
                Err(self.unexpected("`;` after the declaration"))
            }
            _ => Ok(()),
        }
    }

    /// Takes the next token as the name that is declared.
    pub(super) fn binding(&mut self) {
        self.leaf(match self.cursor.token.kind {
            TokenKind::Bound(number) => Syntax::Bound(number),
            _ => Syntax::Binding,
        });
    }

    fn initial_value(&mut self) -> Step {
        let has_value = self.eat(ASSIGN);
        if self.at(TokenKind::Open(Bracket::Curly))
            && self.cursor.peek().kind == TokenKind::Close(Bracket::Curly)
        {
            self.cursor.advance();
            self.cursor.advance();
        } else if has_value {
            self.expression()?;
        } else if self.at(TokenKind::Operator(Operator::Eq)) {
            let message = "`=` compares, and does not assign";
            let finding = Finding::new(DiagnosticKind::Syntax, self.cursor.token.span, message);
            return Err(self.log.report(finding.help("write `:=`")));
        }
        Ok(())
    }

    /// `array = "[" expression "]" (":="? "{" list | ":=" (filling | "null" | expression))?`
    fn array(&mut self, declaration: Id) -> Step {
        let opener = self.cursor.advance();
        self.expression()?;
        self.closer(Bracket::Square, opener)?;
        self.tree[declaration].symbol = self.cursor.previous.span;
        let has_value = self.eat(ASSIGN);
        match self.cursor.token.kind {
            TokenKind::Open(Bracket::Curly) => {
                let list = self.open(Syntax::List);
                let opener = self.cursor.advance();
                self.list(Bracket::Curly, opener)?;
                self.close(list);
            }
            _ if !has_value => {}
            TokenKind::Keyword(Keyword::Null) => drop(self.leaf(Syntax::Word(Keyword::Null))),
            TokenKind::Open(Bracket::Square) => self.filling_or_vector()?,
            _ => drop(self.expression()?),
        }
        Ok(())
    }

    /// `filling = "[" expression (":" expression)? "]"`, or an expression that starts with a vector.
    fn filling_or_vector(&mut self) -> Step {
        let run = self.open(Syntax::Run);
        let outcome = self.brackets(Bracket::Square);
        let brackets = self.tree[self.tree[run].first];
        if brackets.syntax == Syntax::Brackets(Bracket::Square, Items::List) {
            outcome?;
            self.descend()?;
            return self.rest_of_run(run, Reach::Whole).map(drop);
        }
        let filling = &mut self.tree[run];
        (filling.syntax, filling.first) = (Syntax::Filling, brackets.first);
        outcome?;
        let Syntax::Brackets(_, Items::One | Items::Range { has_first: true, has_last: true }) =
            brackets.syntax
        else {
            let has_start = brackets.first.is_some()
                && self.tree[brackets.first].span.end <= brackets.symbol.start;
            let gap = if has_start { self.cursor.previous.span } else { brackets.symbol };
            return Err(self.log.unexpected_at(gap.start, "a number, a name or `(`"));
        };
        self.close(run);
        Ok(())
    }

    /// `definition = name ":=" expression ";"`
    pub(super) fn definitions(&mut self) -> Step {
        let grammar = self.grammar;
        let is_name = |kind: TokenKind| {
            matches!(kind, TokenKind::Bound(_)) || grammar.definitions && kind == TokenKind::Name
        };
        while is_name(self.cursor.token.kind) && self.cursor.peek().kind == ASSIGN {
            let definition = self.open(Syntax::Definition);
            self.binding();
            let symbol = self.cursor.advance();
            self.log.permit(Operator::Assign.classes(), Operator::Assign.spellings(), symbol);
            self.expression()?;
            self.close(definition);
            let end = match self.log.settings.list_separator {
                ';' if !self.at(TokenKind::Semicolon) => TokenKind::Separator,
                _ => TokenKind::Semicolon,
            };
            self.expect(end, "an operator, or `;` and the formula")?;
        }
        Ok(())
    }
}
