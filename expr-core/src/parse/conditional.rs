//! Everything that chooses between branches: `if`, `?:`, `switch`, `[*]` and lazy logic.
//!
//! All become a chain of `If` and `Else` that leaves its value in a local.

use alloc::vec::Vec;

use super::expression::Reach;
use super::operand::{Kind, Mixed, Operand, Text};
use super::{Parse, Parser};
use crate::builtins::Builtin;
use crate::ir::{Op, Place, StringOp};
use crate::lower::{Num, Varies};
use crate::number::Binary;
use crate::report::{DiagnosticKind, Span};
use crate::settings::Feature;
use crate::syntax::{Bracket, Keyword, Level, Operator, TokenKind};

/// A chain of branches that is being parsed.
pub(super) struct Conditional {
    /// Its first instruction.
    start: u32,
    visible_locals: usize,
    conditions: Vec<Num>,
    /// The numeric value of each branch so far.
    values: Vec<Num>,
    number: Place,
    /// Holds the [`Branch`] that was taken.
    taken: Place,
    string: Option<Place>,
    vector: Option<VectorResult>,
    has_scalar: bool,
    has_gap: bool,
    is_invalid: bool,
}

#[derive(Clone, Copy)]
enum Branch {
    Scalar,
    String,
    Vector,
}

struct VectorResult {
    place: Place,
    /// The size that all vector branches have, if it is known.
    len: Option<u32>,
    /// The variables that decide the size of the first of them.
    sources: Vec<Place>,
    is_comparison: bool,
}

impl Parser<'_> {
    /// `condition "?" expression ":" expression`, with the condition on the stack.
    pub(super) fn ternary(&mut self) -> Parse {
        let start = self.top().span;
        self.open_conditional();
        while self.at(TokenKind::Question) {
            let question = self.advance();
            self.permit(&[Feature::ControlStructures], &["?:"], question);
            self.note_top_group();
            self.open_branch();
            self.expression()?;
            self.note_top_group();
            self.close_branch();
            self.expect(TokenKind::Colon, "`:` and the other branch")?;
            self.expression_to(Reach::Alternative)?;
        }
        self.note_top_group();
        self.close_conditional(true, start);
        self.top().level = Level::Conditional;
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
        let mut is_first = true;
        let has_else = loop {
            let keyword = self.advance();
            let opener = self.expect(TokenKind::Open(Bracket::Round), "`(` and a condition")?;
            self.expression()?;
            if self.at(TokenKind::Separator) {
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
            self.expression()
        }
    }

    fn eat_else(&mut self) -> bool {
        let start = self.bookmark();
        self.skip_semicolons();
        let found = self.eat(TokenKind::Keyword(Keyword::Else));
        if !found {
            self.go_to(start);
        }
        found
    }

    /// In `if (c) 3; else 4; == 3`, the operator takes the whole `if`.
    fn continue_after_semicolon(&mut self) {
        if self.at(TokenKind::Semicolon) && self.previous.end != self.statement_end {
            let next = self.peek().kind;
            if matches!(next, TokenKind::Operator(_) | TokenKind::Question)
                && !Self::starts_expression(next)
            {
                self.advance();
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
        if !matches!(left.kind, Kind::Number(Num::Scalar(..))) {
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

    fn open_conditional(&mut self) {
        let (number, taken) = (self.builder.new_scalar(None), self.builder.new_scalar(None));
        self.conditionals.push(Conditional {
            start: self.builder.position(),
            visible_locals: self.locals.len(),
            conditions: Vec::new(),
            values: Vec::new(),
            number,
            taken,
            string: None,
            vector: None,
            has_scalar: false,
            has_gap: false,
            is_invalid: false,
        });
    }

    fn conditional(&mut self) -> &mut Conditional {
        self.conditionals.last_mut().expect("a conditional is open")
    }

    /// Emits an `If` on the top operand, and gives the condition.
    fn open_if(&mut self) -> Num {
        let condition = self.pop_condition();
        let marker = Op::If(self.builder.value(condition));
        self.builder.control(marker);
        condition
    }

    /// Starts a branch that the top operand is the condition of.
    fn open_branch(&mut self) {
        let condition = self.open_if();
        let marker = self.builder.position() - 1;
        let conditional = self.conditional();
        if conditional.conditions.is_empty() {
            conditional.start = marker;
        }
        conditional.conditions.push(condition);
    }

    /// Ends a branch that the top operand is the value of.
    fn close_branch(&mut self) {
        let operand = self.pop();
        self.deliver(operand);
        self.builder.control(Op::Else);
    }

    /// Stores the value of a branch in every form that may be asked for. What is not is dead code.
    fn deliver(&mut self, operand: Operand) {
        let Some(mut open) = self.conditionals.pop() else { return };
        let number = self.statement_value(operand);
        self.builder.site = operand.span;
        let mut set_string = |parser: &mut Self, text: Text| {
            let place = *open.string.get_or_insert_with(|| parser.builder.new_string(None));
            parser.write_string(StringOp::Assign, place, text, &[]);
        };
        let taken = match operand.kind {
            Kind::String(text) => {
                set_string(self, text);
                self.builder.exact(Branch::String as u8 as f64)
            }
            Kind::Mixed(mixed) => {
                set_string(self, Text::Variable(mixed.string));
                open.has_scalar = true;
                Num::variable(mixed.is_string)
            }
            Kind::Number(vector @ Num::Vector(_)) => {
                self.deliver_vector(&mut open, vector);
                self.builder.exact(Branch::Vector as u8 as f64)
            }
            kind => {
                open.has_scalar |= matches!(kind, Kind::Number(_));
                open.has_gap |= matches!(kind, Kind::Null);
                open.is_invalid |= matches!(kind, Kind::Invalid);
                self.builder.exact(Branch::Scalar as u8 as f64)
            }
        };
        self.builder.store(open.number, number);
        self.builder.store(open.taken, taken);
        open.values.push(number);
        self.end_scope(open.visible_locals);
        self.conditionals.push(open);
    }

    fn deliver_vector(&mut self, open: &mut Conditional, vector: Num) {
        let len = self.builder.fixed_len(vector);
        let result = open.vector.get_or_insert_with(|| VectorResult {
            place: self.builder.new_vector(None, None),
            len,
            sources: self.builder.sources(vector),
            is_comparison: true,
        });
        result.len = result.len.filter(|_| result.len == len);
        result.is_comparison &= self.builder.is_comparison(vector);
        self.builder.copy_into(result.place, vector, &[]);
    }

    /// Ends the chain, with the top operand as its last branch if `has_else`, and pushes its value.
    fn close_conditional(&mut self, has_else: bool, start: Span) {
        let span = self.since(start);
        let last = if has_else { self.pop() } else { Operand::new(Kind::Null, span) };
        self.deliver(last);
        let Some(open) = self.conditionals.pop() else { return };
        open.conditions.iter().for_each(|_| self.builder.control(Op::EndIf));
        self.builder.site = span;
        let kind = match (open.string, &open.vector) {
            _ if open.is_invalid => Kind::Invalid,
            (Some(string), None) if !open.has_scalar => {
                if open.has_gap {
                    self.unless_taken(&open, Branch::String);
                    self.builder.function.literals.push(Default::default());
                    let empty = Text::Literal(self.builder.function.literals.len() as u32 - 1);
                    self.write_string(StringOp::Assign, string, empty, &[]);
                    self.builder.control(Op::EndIf);
                }
                Kind::String(Text::Scratch(string))
            }
            (Some(string), _) => {
                let (number, taken) =
                    (self.builder.load(open.number), self.builder.load(open.taken));
                let is_string =
                    self.builder.against(taken, Binary::Eq, Branch::String as u8 as f64);
                Kind::Mixed(Mixed {
                    number: self.builder.value(number),
                    is_string: self.builder.value(is_string),
                    string,
                })
            }
            (None, Some(vector)) => Kind::Number(self.vector_result(&open, vector)),
            (None, None) => Kind::Number(
                self.without_branches(&open).unwrap_or_else(|| self.builder.load(open.number)),
            ),
        };
        self.push(kind, span);
    }

    fn unless_taken(&mut self, open: &Conditional, branch: Branch) {
        let taken = self.builder.load(open.taken);
        let other = self.builder.against(taken, Binary::Ne, branch as u8 as f64);
        let marker = Op::If(self.builder.value(other));
        self.builder.control(marker);
    }

    /// A scalar branch beside a vector one is broadcast to the size that the vector would have had.
    fn vector_result(&mut self, open: &Conditional, result: &VectorResult) -> Num {
        if let Place::Local(index) = result.place {
            self.builder.function.vectors[index as usize].len = result.len;
        }
        if open.has_scalar || open.has_gap {
            self.unless_taken(open, Branch::Vector);
            let number = self.builder.load(open.number);
            if result.len.is_some() {
                self.builder.fill(result.place, number, None);
            } else {
                let function = &self.builder.function;
                let has_size = |place: &Place| {
                    matches!(place, Place::Input(_)) || function.fixed_len(*place).is_some()
                };
                let limits: Vec<Place> = result.sources.iter().copied().filter(has_size).collect();
                self.builder.copy_into(result.place, number, &limits);
            }
            self.builder.control(Op::EndIf);
        }
        let elements = self.builder.vector(result.place);
        self.builder.as_comparison(elements, result.is_comparison)
    }

    /// Turns a chain of constant or cheap branches into selections, which cost less than jumps.
    fn without_branches(&mut self, open: &Conditional) -> Option<Num> {
        let varies = open.conditions.iter().chain(&open.values).map(|num| num.varies()).max()?;
        if !self.builder.flatten(open.start, [open.number, open.taken], varies != Varies::Freely) {
            return None;
        }
        let (last, values) = open.values.split_last()?;
        let branches = open.conditions.iter().zip(values).rev();
        Some(branches.fold(*last, |otherwise, (condition, then)| {
            self.builder.select(*condition, *then, otherwise)
        }))
    }
}

const IF_ARITY: &str = "the function `if` takes 3 arguments: a condition and two branches";
