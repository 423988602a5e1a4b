//! Everything that chooses a branch: `if`, `?:`, `switch` and `[*]`.

use super::Resolver;
use super::expression::Run;
use crate::ir::Op;
use crate::reporter::Step;
use crate::syntax::Level;
use crate::tree::{Id, Outcome, Syntax};

impl Resolver<'_, '_> {
    /// The conditional that comes next, whose condition is on the stack.
    pub(super) fn ternary(&mut self, run: &mut Run) -> Step {
        let (id, start) = (self.take(run), self.top().span.start);
        let (condition, value) = (core::mem::replace(&mut run.operand, id), self.tree[id].first);
        self.tree[condition].next = value;
        let node = &mut self.tree[id];
        (node.first, node.span.start, node.level) = (condition, start, Level::Conditional);
        self.open_conditional();
        self.branches(id, value)?;
        self.note(id);
        Ok(())
    }

    pub(super) fn if_statement(&mut self, id: Id) -> Step {
        let condition = self.tree[id].first;
        self.open_conditional();
        self.expression(condition)?;
        self.branches(id, self.tree[condition].next)
    }

    /// Finishes a chain whose first condition is on the stack. `value` is the branch for that.
    pub(super) fn branches(&mut self, chain: Id, mut value: Id) -> Step {
        let has_else = loop {
            self.open_branch();
            self.branch(chain, value)?;
            self.close_branch();
            let next = self.tree[value].next;
            if !next.is_some() {
                break false;
            }
            self.branch(chain, next)?;
            value = self.tree[next].next;
            if !value.is_some() {
                break true;
            }
        };
        self.require_complete(chain)?;
        self.close_conditional(has_else, self.tree[chain].span);
        Ok(())
    }

    fn branch(&mut self, chain: Id, id: Id) -> Step {
        let is_open = matches!(self.tree[chain].syntax, Syntax::If | Syntax::Conditional);
        match self.tree[id].syntax {
            Syntax::Block => self.block(id),
            _ if is_open && !self.tree[id].next.is_some() => self.open_expression(id),
            _ => self.expression(id),
        }
    }

    pub(super) fn switch(&mut self, id: Id) -> Step {
        self.open_conditional();
        // The default may come anywhere, but runs last.
        let (mut case, mut default) = (self.tree[id].first, Id::NONE);
        while case.is_some() {
            let [first, value] = self.tree.linked_parts(case);
            if self.tree[case].syntax == Syntax::Default {
                default = first;
            } else {
                self.expression(first)?;
                self.open_branch();
                self.expression(value)?;
                self.close_branch();
            }
            case = self.tree[case].next;
        }
        self.require_complete(id)?;
        if default.is_some() {
            self.expression(default)?;
        }
        self.note_cases(id);
        self.close_conditional(default.is_some(), self.tree[id].span);
        Ok(())
    }

    pub(super) fn multi_switch(&mut self, id: Id) -> Step {
        let (result, visible, mut case) =
            (self.new_result(), self.locals.len(), self.tree[id].first);
        while case.is_some() {
            let [condition, value] = self.tree.linked_parts(case);
            self.expression(condition)?;
            self.open_if();
            self.expression(value)?;
            self.store_statement_value(result);
            self.builder.control(Op::EndIf);
            self.end_scope(visible);
            case = self.tree[case].next;
        }
        self.note_cases(id);
        self.push_result(result, id);
        Ok(())
    }

    fn note_cases(&mut self, switch: Id) {
        let mut case = self.tree[switch].first;
        while case.is_some() {
            self.tree[case].outcome = Outcome::Other;
            case = self.tree[case].next;
        }
    }
}
