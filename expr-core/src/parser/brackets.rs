//! Brackets, and the lists and ranges in them.

use super::Parser;
use super::expression::Reach;
use crate::report::Span;
use crate::reporter::Step;
use crate::syntax::{Bracket, Keyword, Operator, TokenKind};
use crate::tree::{Id, Items, Syntax};

impl Parser<'_, '_> {
    /// `brackets | block`
    pub(super) fn bracketed(&mut self, bracket: Bracket) -> Step {
        match bracket {
            Bracket::Round => self.brackets(bracket).map(drop),
            _ if !self.grammar.statements => {
                Err(self.log.foreign(self.cursor.token.span, "ExprTk"))
            }
            Bracket::Curly if self.cursor.peek().kind == TokenKind::Close(bracket) => {
                self.cursor.advance();
                Err(self.unexpected("a number, a name or `(`"))
            }
            Bracket::Curly => self.block(),
            Bracket::Square => self.brackets(bracket).map(drop),
        }
    }

    /// `brackets = "(" (list | expression "for" range) ")" | "[" (list ","? | slice) "]"`
    ///
    /// Which of these may stand here depends on what the names before them are.
    pub(super) fn brackets(&mut self, bracket: Bracket) -> Step<Id> {
        let id = self.open(Syntax::Brackets(bracket, Items::One));
        let opener = self.cursor.advance();
        let is_square = bracket == Bracket::Square;
        let has_first =
            !(self.at(TokenKind::Close(bracket)) || is_square && self.at(TokenKind::Colon));
        if has_first {
            self.expression()?;
        }
        self.tree[id].symbol = self.cursor.token.span;
        let holds = |parser: &mut Self, items: Items| {
            parser.tree[id].syntax = Syntax::Brackets(bracket, items);
        };
        match self.cursor.token.kind {
            TokenKind::Close(_) if has_first => {}
            TokenKind::Close(_) => holds(self, Items::None),
            TokenKind::Colon if is_square => {
                self.cursor.advance();
                let has_last = !self.at(TokenKind::Close(bracket));
                holds(self, Items::Range { has_first, has_last });
                if has_last {
                    self.expression()?;
                }
            }
            TokenKind::Keyword(Keyword::For) if !is_square && self.at_range_loop() => {
                let keyword = self.cursor.advance();
                self.log.permit(Keyword::For.classes(), &["for"], keyword);
                holds(self, Items::Generator { is_closed: false });
                let is_closed = self.variable_in_range(Reach::Whole)?;
                holds(self, Items::Generator { is_closed });
            }
            _ => {
                while self.next_item() {
                    holds(self, Items::List);
                    if is_square && self.at(TokenKind::Close(bracket)) {
                        break;
                    }
                    self.expression()?;
                }
            }
        }
        self.closer(bracket, opener)?;
        self.close(id);
        Ok(id)
    }

    /// Whether the `for` that comes next has a variable, and not brackets.
    pub(super) fn at_range_loop(&self) -> bool {
        let mut ahead = self.cursor;
        ahead.advance();
        matches!(ahead.token.kind, TokenKind::Name | TokenKind::Bound(_))
            && ahead.peek().kind == TokenKind::Operator(Operator::In)
    }

    /// `range = name "in" expression (".." | "..=") expression`. It says whether the end is included.
    pub(super) fn variable_in_range(&mut self, reach: Reach) -> Step<bool> {
        self.binding();
        self.cursor.advance();
        self.expression_to(reach)?;
        let TokenKind::Range { is_closed } = self.cursor.token.kind else {
            return Err(self.unexpected("`..` or `..=` and the end of the range"));
        };
        self.cursor.advance();
        self.expression_to(reach)?;
        Ok(is_closed)
    }

    /// `list = (expression ("," expression)*)?` and the closing bracket, after the opening one.
    pub(super) fn list(&mut self, bracket: Bracket, opener: Span) -> Step {
        if !self.at(TokenKind::Close(bracket)) {
            self.expression()?;
            while self.next_item() {
                self.expression()?;
            }
        }
        self.closer(bracket, opener)
    }

    /// Takes the separator before another item of a list.
    pub(super) fn next_item(&mut self) -> bool {
        // An `if` without braces, or a `var`, may bring its own `;`.
        if self.at(TokenKind::Semicolon)
            && self.grammar.statements
            && matches!(self.cursor.peek().kind, TokenKind::Separator | TokenKind::Close(_))
        {
            self.cursor.advance();
        }
        self.eat(TokenKind::Separator)
    }

    /// A piece of the host's language, whose token opens a list of the formulas in it.
    #[cold]
    pub(super) fn opaque(&mut self, number: u16) -> Step {
        let id = self.open(Syntax::Opaque(number));
        let opener = self.cursor.advance();
        self.list(Bracket::Round, opener)?;
        self.close(id);
        Ok(())
    }
}
