//! Expressions: operands and operators, ordered by precedence.

use super::operand::{Kind, Operand};
use super::{Parse, Parser};
use crate::builtins::Builtin;
use crate::number::Unary;
use crate::report::{DiagnosticKind, Finding, Span};
use crate::settings::Feature;
use crate::syntax::{Bracket, Keyword, Level, Operator, TokenKind, superscript};

/// An operator that waits for its last operand.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub(super) action: Action,
    pub(super) level: Level,
    pub(super) span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    Infix(Operator),
    /// `&` or `|`, whose conditional is already open.
    Lazy(Operator),
    Sign(Operator),
    Not,
    Root,
    /// A call without brackets.
    Builtin(&'static Builtin),
    Host(u32),
}

/// Where an expression ends, besides at a token that is no operator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Whole,
    /// As far as `Whole`, between a `?` and its `:`.
    Branch,
    /// At a `?`, so that a chain of conditionals does not nest.
    Alternative,
    /// At anything but a power.
    Exponent,
}

impl Parser<'_> {
    #[inline]
    pub(super) fn expression(&mut self) -> Parse {
        self.expression_to(Reach::Whole)
    }

    /// `expression = prefix* primary subscript* (operator expression | "?" conditional)?`
    pub(super) fn expression_to(&mut self, reach: Reach) -> Parse {
        self.descend()?;
        let base = self.pending.len();
        loop {
            while !self.primary()? {}
            while self.at(TokenKind::Open(Bracket::Square)) && self.is_subscript() {
                self.subscript()?;
            }
            if !self.operator(base, reach) {
                break;
            }
        }
        if self.at(TokenKind::Question) && self.takes_conditional(base, reach) {
            // The bracket around a conditional is one level, and its branches are not a second.
            let shared = usize::from(reach == Reach::Whole);
            self.depth -= shared;
            self.ternary()?;
            self.depth += shared;
        }
        self.reduce(base, Level::Assignment);
        self.depth -= 1;
        Ok(())
    }

    /// Takes a sign, a `!` or a `~`.
    pub(super) fn prefix(&mut self, action: Action) {
        // In `sin -x^2`, the sign is part of the argument.
        let in_call = self
            .pending
            .last()
            .is_some_and(|last| last.level == Level::TightPrefix && last.span == self.previous);
        let span = self.advance();
        match action {
            Action::Sign(Operator::Add) if !self.grammar.aliases => {
                let finding = Finding::new(
                    DiagnosticKind::OtherDialect,
                    span,
                    "this dialect has no `+` sign; ExprTk and TinyExpr have",
                );
                self.report(finding.help("leave it out"));
            }
            Action::Sign(operator) => self.permit_operator(operator, span),
            Action::Builtin(builtin) => {
                self.permit(builtin.classes, &["~", builtin.names()[0]], span);
            }
            _ => drop(self.permit(&[Feature::Logic], &["!", "not"], span)),
        }
        let level =
            if self.power_from_right() && !in_call { Level::LooseSign } else { Level::TightPrefix };
        self.pending.push(Pending { action, level, span });
    }

    /// Takes a `√`, which reaches as far as a sign does in ExprTk.
    #[cold]
    pub(super) fn root_sign(&mut self) {
        let span = self.advance();
        self.permit(&[Feature::Functions], &[Unary::Sqrt.name()], span);
        self.pending.push(Pending { action: Action::Root, level: Level::LooseSign, span });
    }

    fn power_from_right(&self) -> bool {
        self.grammar.power_from_right || self.settings.power_from_right
    }

    /// Takes the operator that follows an operand, if there is one.
    #[inline]
    fn operator(&mut self, base: usize, reach: Reach) -> bool {
        if !self.factors.is_empty() || self.at(TokenKind::Superscript) {
            self.ready_operands(base, reach);
        }
        let span = self.token.span;
        if span.start > self.previous.end + 2 {
            self.check_comment();
        }
        match self.token.kind {
            TokenKind::Operator(operator)
                if reach != Reach::Exponent || operator == Operator::Pow =>
            {
                self.permit_operator(operator, span);
                self.advance();
                self.infix(base, operator, span);
                true
            }
            TokenKind::Close(_) | TokenKind::End | TokenKind::Separator | TokenKind::Semicolon => {
                false
            }
            _ => {
                let is_product = reach != Reach::Exponent && self.is_implicit_product(base);
                if is_product {
                    self.infix(base, Operator::Mul, span);
                }
                is_product
            }
        }
    }

    /// Applies the operators whose right operand needs no parsing.
    #[cold]
    fn ready_operands(&mut self, base: usize, reach: Reach) {
        if reach != Reach::Exponent {
            while let Some(factor) = self.factors.pop() {
                self.infix(base, Operator::Mul, factor.span);
                self.operands.push(factor);
            }
        }
        while self.at(TokenKind::Superscript) {
            self.infix(base, Operator::Pow, self.token.span);
            self.raised_digits();
        }
    }

    /// Takes an exponent that is written raised.
    pub(super) fn raised_digits(&mut self) {
        let span = self.advance();
        self.permit_operator(Operator::Pow, span);
        let exponent = self.builder.exact(superscript(self.text(span)));
        self.push(Kind::Number(exponent), span);
    }

    #[inline]
    fn infix(&mut self, base: usize, operator: Operator, span: Span) {
        let level = self.grammar.level(operator);
        let loosest_reduced = match level {
            Level::Assignment => Level::Conditional,
            Level::Power if self.power_from_right() => Level::TightPrefix,
            level => level,
        };
        self.reduce(base, loosest_reduced);
        let is_lazy =
            matches!(operator, Operator::Ampersand | Operator::Bar) && self.grammar.statements;
        let action = if is_lazy && self.open_lazy(operator) {
            Action::Lazy(operator)
        } else {
            Action::Infix(operator)
        };
        if level != Level::Assignment {
            self.hold();
        }
        self.pending.push(Pending { action, level, span });
    }

    /// Applies the waiting operators above `base` that bind at least as tightly as `level`.
    #[inline]
    fn reduce(&mut self, base: usize, level: Level) {
        while self.pending.len() > base {
            let Some(pending) = self.pending.pop_if(|pending| pending.level >= level) else {
                break;
            };
            self.apply(pending);
        }
    }

    /// Whether the `?` belongs to this expression. If so, its condition is now on top.
    fn takes_conditional(&mut self, base: usize, reach: Reach) -> bool {
        self.reduce(base, Level::Or);
        let is_assigned = self.pending.len() > base;
        self.grammar.statements
            && (matches!(reach, Reach::Whole | Reach::Branch)
                || reach == Reach::Alternative && is_assigned)
    }

    /// Whether the next token starts a factor that has no `*` before it.
    fn is_implicit_product(&mut self, base: usize) -> bool {
        let follows_statement = self.previous.end == self.statement_end;
        let starts_factor = match self.token.kind {
            TokenKind::Name => !self.at_const() && !self.at_statement_function(follows_statement),
            TokenKind::Number | TokenKind::Root | TokenKind::Tilde | TokenKind::MultiSwitch => true,
            TokenKind::Open(_) => !follows_statement,
            _ => false,
        };
        if !starts_factor || !self.grammar.statements || self.previous.end == self.declaration_end {
            return false;
        }
        let is_named = |name: &str| name == "*";
        if !self.settings.allows(&[Feature::ImplicitMultiplication, Feature::Arithmetic], is_named)
        {
            if follows_statement {
                return false;
            }
            let finding = Finding::new(
                DiagnosticKind::Disabled,
                self.token.span,
                "implicit multiplication is disabled",
            );
            self.report(finding.help("write `*` for a product, or `;` between statements"));
        } else if self.at(TokenKind::Number)
            && self.lexer.token_at(self.previous.start).kind == TokenKind::Number
        {
            let finding = Finding::new(
                DiagnosticKind::Syntax,
                self.token.span,
                "two numbers follow each other",
            );
            self.report(finding.help("put an operator between them"));
        } else if follows_statement || self.on_new_line() {
            self.warn_of_semicolon("it multiplies what comes before it");
        } else {
            self.check_product(base);
        }
        if let Some(trace) = &mut self.trace {
            trace.products.push(self.token.span.start);
        }
        true
    }

    /// Whether one of the functions that ExprTk never multiplies by is where a `;` may be missing.
    pub(super) fn at_statement_function(&self, follows_statement: bool) -> bool {
        (follows_statement || self.on_new_line())
            && Builtin::find(self.text(self.token.span), self.settings.dialect)
                .is_some_and(|builtin| builtin.starts_statement)
    }

    /// Notes for the trace that `operand` belongs to an operator of `level`.
    #[inline]
    pub(super) fn note_group(&mut self, operand: &Operand, level: Level) {
        const MOST_CHAINED: usize = 100;
        if let Some(trace) = &mut self.trace {
            // In a sum, the order hardly matters to a reader, and a long one must not nest.
            let is_chain = operand.level == level
                && (level == Level::Sum || trace.groups.len() > MOST_CHAINED);
            if operand.level != Level::Operand && !is_chain && level != Level::Assignment {
                trace.groups.push(operand.span);
            }
        }
    }

    /// Whether a token can be the first of an expression.
    pub(super) fn starts_expression(kind: TokenKind) -> bool {
        match kind {
            TokenKind::Keyword(
                Keyword::Else | Keyword::Case | Keyword::Default | Keyword::Until,
            ) => false,
            TokenKind::Operator(operator) => matches!(operator, Operator::Add | Operator::Sub),
            TokenKind::Number
            | TokenKind::Name
            | TokenKind::String
            | TokenKind::Keyword(_)
            | TokenKind::Open(_)
            | TokenKind::Root
            | TokenKind::Tilde
            | TokenKind::MultiSwitch => true,
            _ => false,
        }
    }
}
