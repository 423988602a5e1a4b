//! Sequences of statements, and what the formula gives back.

use alloc::vec;
use alloc::vec::Vec;

use super::operand::{Kind, Operand, Target};
use super::{Resolver, Role};
use crate::collections::CollectVec;
use crate::ir::{Argument, Callee, Op};
use crate::lower::Num;
use crate::report::Span;
use crate::reporter::{Step, Stop};
use crate::scope::Type;
use crate::tree::{Id, Node, Outcome, Syntax};

impl Resolver<'_, '_> {
    /// A whole formula. After a mistake it goes on with the next statement.
    #[inline]
    pub(super) fn body(&mut self, program: Id) -> Step {
        let (mut outcome, mut id) = (self.require_complete(program), self.tree[program].first);
        self.tree[program].outcome = Outcome::Other;
        while id.is_some() && !self.log.abandoned {
            let visible = self.locals.len();
            self.statement_end =
                self.tree[if self.grammar.statements { id } else { program }].span.end;
            self.operands.clear();
            if self.statement(id).is_err() {
                if !self.grammar.statements {
                    return Err(Stop);
                }
                outcome = Err(Stop);
                self.recover(id, visible);
            }
            id = self.tree[id].next;
        }
        if id.is_some() { Err(Stop) } else { outcome }
    }

    /// Forgets a statement with a mistake, but for the name that it declares.
    #[cold]
    fn recover(&mut self, statement: Id, visible: usize) {
        let first = self.tree[self.tree[statement].first].syntax;
        if !matches!(first, Syntax::Variable { .. } | Syntax::Array { .. }) {
            self.end_scope(visible);
        }
        self.pending.clear();
        self.factors.clear();
        self.conditionals.clear();
        self.loops.clear();
        self.rest = None;
    }

    #[inline]
    fn statement(&mut self, id: Id) -> Step {
        if self.tree[id].syntax == Syntax::Definition {
            return self.definition(id);
        }
        self.open_expression(id)?;
        if let Some(rest) = self.rest.take() {
            self.split_statement(id, rest.first, rest.previous_end);
        }
        Ok(())
    }

    /// Makes the items from `first` on the statement after `id`.
    #[cold]
    fn split_statement(&mut self, id: Id, first: Id, previous_end: u32) {
        let (start, Node { span, next, .. }) = (self.tree[first].span.start, self.tree[id]);
        self.log.warn_of_new_statement(previous_end, self.log.token_at(start).span);
        let run = Node::new(Syntax::Run, Span::new(start, span.end));
        self.tree[id].next = self.tree.add(Node { first, next, is_complete: true, ..run });
    }

    /// Statements whose variables end with them. The value is the last one's, or `null`.
    pub(super) fn block(&mut self, id: Id) -> Step {
        let (mut statement, visible) = (self.tree[id].first, self.locals.len());
        self.push(Kind::Null, self.tree[id].span);
        while statement.is_some() {
            self.operands.pop();
            self.statement(statement)?;
            statement = self.tree[statement].next;
        }
        self.leave_block(id, visible)
    }

    fn leave_block(&mut self, id: Id, visible: usize) -> Step {
        self.require_complete(id)?;
        self.end_scope(visible);
        let Node { syntax, span, .. } = self.tree[id];
        let operand = self.top();
        operand.target = Target::None;
        if syntax != Syntax::Statements {
            operand.span = span;
        }
        self.note(id);
        Ok(())
    }

    /// `~{ }` and `~(a, b)`
    pub(super) fn sequence(&mut self, id: Id) -> Step {
        let (first, visible) = (self.tree[id].first, self.locals.len());
        if self.tree[first].syntax == Syntax::Block {
            self.block(first)?;
        } else {
            self.last_of(id)?;
        }
        self.leave_block(id, visible)
    }

    /// `return [...]`
    pub(super) fn return_statement(&mut self, id: Id) -> Step {
        let (first, span) = (self.list(id)?, self.tree[id].span);
        self.has_return = true;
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
        Ok(())
    }

    /// `return x`, which ends the formula as a last statement would.
    pub(super) fn return_value(&mut self, id: Id) -> Step {
        self.expression(self.tree[id].first)?;
        let exit = self.exit();
        self.builder.control(exit);
        self.push(Kind::Never, self.tree[id].span);
        Ok(())
    }

    /// The instruction that ends the formula with the top operand.
    #[inline]
    pub(super) fn exit(&mut self) -> Op {
        let result = self.pop();
        if self.role == Role::Formula {
            self.hand_over(result);
        }
        let number = self.statement_value(result);
        Op::Return(self.builder.value(number))
    }

    /// Hands over the value of the last statement, unless the formula's number says it all.
    #[inline]
    fn hand_over(&mut self, last: Operand) {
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
        let arguments: Vec<Argument> = values.iter().map(argument).collect_vec();
        self.builder.call(Callee::Results, arguments);
    }
}
