//! Variables that are defined before a lone expression.

use alloc::format;

use super::name::{Binding, Meaning, check_name};
use super::{Parse, Parser};
use crate::report::{DiagnosticKind, Finding, Span};
use crate::scope::Type;
use crate::syntax::{Operator, TokenKind, unquoted};

impl Parser<'_> {
    /// `(name ":=" expression ";")*`
    pub(super) fn definitions(&mut self) -> Parse {
        while self.at(TokenKind::Name) && self.peek().kind == TokenKind::Operator(Operator::Assign)
        {
            let (name, symbol) = (self.advance(), self.advance());
            self.permit(Operator::Assign.classes(), Operator::Assign.spellings(), symbol);
            self.expression()?;
            self.define_again(name);
            let end = match self.settings.list_separator {
                ';' => TokenKind::Separator,
                _ => TokenKind::Semicolon,
            };
            self.expect(end, "an operator, or `;` and the formula")?;
        }
        Ok(())
    }

    /// Gives the name a new variable with the top operand, in place of any that it had.
    fn define_again(&mut self, span: Span) {
        let name = unquoted(self.text(span));
        if self.scope.declares(name) {
            let message = format!("{} is already defined", self.quoted(span));
            self.report(
                Finding::new(DiagnosticKind::InvalidName, span, message)
                    .help("choose another name"),
            );
        } else if let Err(finding) = check_name(self.text(span), self.settings.dialect, false) {
            self.report(Finding { span: Some(span), ..finding });
        }
        let operand = self.pop();
        let (value, place) = (self.scalar(operand), self.builder.new_scalar(Some(span)));
        self.builder.store(place, value);
        let meaning = Meaning::Variable { kind: Type::Scalar, place, writable: false };
        let binding = Binding { meaning, mentioned: false, is_listed: false };
        match self.local_names.find(name) {
            Some(earlier) => self.locals[earlier] = binding,
            None => {
                self.locals.push(binding);
                self.local_names.push(name);
            }
        }
    }
}
