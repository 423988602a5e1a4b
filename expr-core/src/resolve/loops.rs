//! The loops, `break` and `continue`. All become one `Loop` with its value in a local.

use alloc::format;

use super::Resolver;
use super::name::{Binding, Meaning};
use super::operand::Kind;
use crate::builtins::Builtin;
use crate::ir::{Op, Place};
use crate::lower::Num;
use crate::number::Binary;
use crate::report::{DiagnosticKind, Finding};
use crate::reporter::Step;
use crate::scope::Type;
use crate::tree::{Id, Node, Syntax};

/// A loop that is being lowered.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    /// Where its value goes, while its body is being lowered.
    result: Option<Place>,
    has_continue: bool,
}

impl Loop {
    pub(super) const fn without_body() -> Self {
        Self { result: None, has_continue: false }
    }
}

/// The variable of a loop over a range.
struct Counter {
    place: Place,
    /// How many locals were visible before it.
    visible: usize,
    hidden: Option<(usize, Binding)>,
}

impl Resolver<'_, '_> {
    pub(super) fn while_loop(&mut self, id: Id) -> Step {
        let ([condition, body], visible) = (self.tree.linked_parts(id), self.locals.len());
        let result = self.open_loop(id);
        self.break_if(condition, false)?;
        self.loop_body(body, result)?;
        self.close_loop(id, result, visible);
        Ok(())
    }

    pub(super) fn repeat_loop(&mut self, id: Id) -> Step {
        let ([body, condition], visible) = (self.tree.linked_parts(id), self.locals.len());
        let result = self.open_loop(id);
        self.loop_body(body, result)?;
        self.break_if(condition, true)?;
        self.close_loop(id, result, visible);
        Ok(())
    }

    pub(super) fn for_loop(&mut self, id: Id) -> Step {
        let ([start, condition, step, body], visible) =
            (self.tree.linked_parts(id), self.locals.len());
        self.discarded(start)?;
        let result = self.open_loop(id);
        if self.tree[condition].syntax != Syntax::Empty {
            self.break_if(condition, false)?;
        }
        self.loop_body(body, result)?;
        self.discarded(step)?;
        self.close_loop(id, result, visible);
        Ok(())
    }

    /// `for k in a..b { }`
    pub(super) fn range_loop(&mut self, id: Id, is_closed: bool) -> Step {
        let [name, start, end, body] = self.tree.linked_parts(id);
        let (counter, end) = self.open_range(name, start, end)?;
        let result = self.open_loop(id);
        self.test_counter(&counter, end, is_closed);
        self.loop_body(body, result)?;
        self.close_range(&counter);
        self.close_loop(id, result, counter.visible);
        Ok(())
    }

    /// `sum(body for k in a..b)`, where `op` joins the body's values.
    pub(super) fn reduction(
        &mut self,
        id: Id,
        builtin: &Builtin,
        op: Binary,
        is_closed: bool,
    ) -> Step {
        let [body, name, start, end] = self.tree.linked_parts(id);
        let Node { symbol, span, .. } = self.tree[id];
        let (counter, end) = self.open_range(name, start, end)?;
        // It has a name because it lives from one round to the next.
        let total = self.builder.new_scalar(Some(symbol));
        let identity = self.builder.exact(if op == Binary::Mul { 1.0 } else { 0.0 });
        self.builder.store(total, identity);
        self.builder.control(Op::Loop(0, symbol));
        self.loops.push(Loop::without_body());
        self.test_counter(&counter, end, is_closed);
        self.expression(body)?;
        if self.top().kind_of() == Type::Vector {
            self.call_builtin(builtin, self.operands.len() - 1, symbol, span);
        }
        let term = self.pop();
        let (term, so_far) = (self.scalar(term), self.builder.load(total));
        self.builder.site = span;
        let joined = self.builder.binary(op, so_far, term);
        self.builder.store(total, joined);
        self.close_range(&counter);
        self.close_loop(id, total, counter.visible);
        Ok(())
    }

    /// Evaluates both ends of a range, and declares its variable. It gives that and the end.
    fn open_range(&mut self, name: Id, start: Id, end: Id) -> Step<(Counter, Num)> {
        let visible = self.locals.len();
        for bound in [start, end] {
            self.expression(bound)?;
            self.settle_scalar();
        }
        let (end, start) = (self.pop(), self.pop());
        let (start, end) = (self.scalar(start), self.scalar(end));
        let span = self.declared_name(name);
        let place = self.builder.new_scalar(Some(span));
        self.builder.store(place, start);
        let meaning = Meaning::Variable { kind: Type::Scalar, place, writable: false };
        let hidden = self.shadow(name, Binding::new(meaning));
        Ok((Counter { place, visible, hidden }, end))
    }

    fn test_counter(&mut self, counter: &Counter, end: Num, is_closed: bool) {
        let value = self.builder.load(counter.place);
        let is_inside =
            self.builder.binary(if is_closed { Binary::Le } else { Binary::Lt }, value, end);
        self.builder.break_if(is_inside, false);
    }

    fn close_range(&mut self, counter: &Counter) {
        let value = self.builder.load(counter.place);
        let next = self.builder.against(value, Binary::Add, 1.0);
        self.builder.store(counter.place, next);
        if let Some((local, binding)) = counter.hidden {
            self.locals[local] = binding;
        }
    }

    fn discarded(&mut self, id: Id) -> Step {
        if self.tree[id].syntax != Syntax::Empty {
            self.expression(id)?;
            self.operands.pop();
        }
        Ok(())
    }

    /// Ends the loop if the truth of the condition is `when`.
    fn break_if(&mut self, condition: Id, when: bool) -> Step {
        self.expression(condition)?;
        let condition = self.pop_condition();
        self.builder.break_if(condition, when);
        Ok(())
    }

    fn loop_body(&mut self, body: Id, result: Place) -> Step {
        self.loops.push(Loop { result: Some(result), has_continue: false });
        self.block(body)?;
        self.store_statement_value(result);
        if self.loops.pop().is_some_and(|body| body.has_continue) {
            self.builder.control(Op::Next);
        }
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

    pub(super) fn push_result(&mut self, result: Place, id: Id) {
        let value = self.builder.load(result);
        self.push(Kind::Number(value), self.tree[id].span);
    }

    fn open_loop(&mut self, id: Id) -> Place {
        let result = self.new_result();
        self.builder.control(Op::Loop(0, self.tree[id].symbol));
        self.loops.push(Loop::without_body());
        result
    }

    fn close_loop(&mut self, id: Id, result: Place, visible: usize) {
        self.loops.pop();
        self.builder.control(Op::EndLoop);
        self.end_scope(visible);
        self.push_result(result, id);
    }

    /// `break` or `continue`
    pub(super) fn jump(&mut self, id: Id) -> Step {
        let Node { syntax, symbol, span, first: value, .. } = self.tree[id];
        if value.is_some() {
            self.expression(value)?
        } else {
            self.push(Kind::Null, symbol)
        }
        self.require_complete(id)?;
        let operand = self.pop();
        match self.loops.last_mut() {
            Some(Loop { result: Some(_), has_continue }) if syntax == Syntax::Continue => {
                *has_continue = true;
                self.builder.control(Op::Continue);
            }
            Some(&mut Loop { result: Some(result), .. }) => {
                let value = self.scalar(operand);
                self.builder.store(result, value);
                self.builder.control(Op::Break);
            }
            _ => {
                let keyword = if syntax == Syntax::Continue { "continue" } else { "break" };
                let message = format!("`{keyword}` is outside the body of a loop");
                let finding = Finding::new(DiagnosticKind::Syntax, symbol, message);
                self.log.report(finding.help("to leave the whole formula, write `return []`"));
            }
        }
        self.push(Kind::Never, span);
        Ok(())
    }
}
