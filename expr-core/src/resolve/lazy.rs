//! Operators and built-ins that do not evaluate all their operands.

use alloc::vec;

use super::Resolver;
use super::operand::{Kind, Operand};
use crate::builtins::Builtin;
use crate::collections::CollectVec;
use crate::eval::EvalErrorKind;
use crate::ir::{Callee, Failure, Op};
use crate::lower::Num;
use crate::report::{DiagnosticKind, Span};
use crate::reporter::{IF_ARITY, Step, Stop};
use crate::settings::Feature;
use crate::syntax::Operator;
use crate::tree::{Id, Node};

impl Resolver<'_, '_> {
    /// `if(a, b, c)`, in the dialects where `if` is no keyword.
    pub(super) fn if_function(&mut self, call: Id) -> Step {
        let Node { first, span, .. } = self.tree[call];
        if self.tree.linked(call).count() != 3 {
            self.list(call)?;
            return Err(self.log.error(DiagnosticKind::Arity, span, IF_ARITY));
        }
        self.expression(first)?;
        self.open_conditional();
        self.branches(call, self.tree[first].next)
    }

    /// `IFS(c1, v1, c2, v2)`
    pub(super) fn case_list(&mut self, call: Id, builtin: &Builtin) -> Step {
        let Node { first: mut item, symbol: name, span, .. } = self.tree[call];
        let mut count = 0;
        self.open_conditional();
        while item.is_some() {
            self.expression(item)?;
            (item, count) = (self.tree[item].next, count + 1);
            if count % 2 == 1 { self.open_branch() } else { self.close_branch() }
        }
        self.require_complete(call)?;
        if count < 2 {
            self.wrong_arity(builtin, count, name, span);
            return Err(Stop);
        } else if count % 2 == 1 {
            let nan = self.nan();
            self.push(Kind::Number(nan), name);
            self.close_branch();
        }
        self.close_conditional(false, span);
        Ok(())
    }

    /// `piecewise(v1, c1, v2, c2, otherwise)`, where each condition is evaluated before its value.
    pub(super) fn piecewise(&mut self, call: Id, builtin: &Builtin) -> Step {
        let Node { first: mut value, symbol: name, span, .. } = self.tree[call];
        if !value.is_some() {
            self.require_complete(call)?;
            self.wrong_arity(builtin, 0, name, span);
            return Err(Stop);
        } else if !self.tree[value].next.is_some() {
            self.expression(value)?;
            self.top().span = span;
            return self.require_complete(call);
        }
        self.open_conditional();
        while value.is_some() && self.tree[value].next.is_some() {
            let condition = self.tree[value].next;
            self.expression(condition)?;
            self.open_branch();
            self.expression(value)?;
            self.close_branch();
            value = self.tree[condition].next;
        }
        if value.is_some() {
            self.expression(value)?;
        } else {
            let nan = self.nan();
            self.push(Kind::Number(nan), name);
        }
        self.require_complete(call)?;
        self.close_conditional(true, span);
        Ok(())
    }

    /// `mand(a, b, c)` and `mor(a, b, c)`
    pub(super) fn lazy_list(&mut self, call: Id, builtin: &Builtin, operator: Operator) -> Step {
        let Node { first: mut item, symbol: name, span, .. } = self.tree[call];
        if !item.is_some() {
            self.require_complete(call)?;
            self.wrong_arity(builtin, 0, name, span);
            self.push(Kind::Invalid, name);
            return Ok(());
        }
        self.expression(item)?;
        self.make_truth();
        while self.tree[item].next.is_some() {
            item = self.tree[item].next;
            let is_lazy = self.open_lazy(operator);
            self.hold();
            self.expression(item)?;
            self.join_lazy(operator, is_lazy);
        }
        self.top().span = span;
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

    /// `assert(condition, message, id)`, where the strings may be left out.
    pub(super) fn assertion(&mut self, call: Id) -> Step {
        let Node { symbol: name, span, .. } = self.tree[call];
        let [condition, message, id, extra] = self.tree.linked_parts(call);
        if !condition.is_some() && self.tree[call].is_complete {
            return Err(self.unexpected(self.last_character(span), "a number, a name or `(`"));
        }
        // Switched off, it is dead code that still has to be right.
        let is_skipped = !self.settings.allows(&[Feature::Assertions], |_| false);
        if is_skipped {
            let never = self.builder.exact(0.0);
            self.push(Kind::Number(never), name);
            self.open_if();
        }
        let outside = self.locals.len();
        self.expression(condition)?;
        let holds = self.pop_condition();
        let failed = self.builder.not(holds);
        let (visible, first_text) = (self.locals.len(), self.operands.len());
        let marker = Op::If(self.builder.value(failed));
        self.builder.control(marker);
        for text in [message, id].into_iter().filter(|text| text.is_some()) {
            self.expression(text)?;
        }
        if extra.is_some() {
            return Err(self.unexpected(self.tree[id].span.end, "an operator or `)`"));
        }
        self.end_scope(visible);
        self.fail_assertion(first_text, failed, span);
        if is_skipped {
            self.builder.control(Op::EndIf);
            self.end_scope(outside);
        }
        let one = self.builder.exact(1.0);
        self.push(Kind::Number(one), span);
        Ok(())
    }

    fn fail_assertion(&mut self, message: usize, failed: Num, span: Span) {
        let texts =
            self.take_from(message).into_iter().filter_map(|text| self.string(text)).collect_vec();
        self.builder.site = span;
        match texts.first() {
            Some(text) => drop(self.builder.call(Callee::Fail, vec![text.argument()])),
            None => self.builder.fail_if(failed, Failure::Plain(EvalErrorKind::AssertionFailed)),
        }
        self.builder.control(Op::EndIf);
    }
}
