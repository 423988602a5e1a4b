//! Conditionals, loops and jumps.

use cranelift_codegen::ir::{Block, InstBuilder};
use expr_core::ir::{Op, Value};

use super::split::Status;
use super::translate::{OpenLoop, Translator};

impl Translator<'_> {
    pub(super) fn control(&mut self, value: Value, op: Op) {
        match op {
            Op::If(condition) => {
                let otherwise = self.builder.create_block();
                self.leave_if(condition, false, otherwise);
                self.conditionals.push(otherwise);
            }
            Op::Else | Op::EndIf => {
                let Some(skipped_to) = self.conditionals.pop() else { return };
                let end = if op == Op::Else { self.builder.create_block() } else { skipped_to };
                self.conditionals.extend((op == Op::Else).then_some(end));
                self.builder.ins().jump(end, &[]);
                self.enter(skipped_to);
            }
            Op::Loop(steps, _) => {
                let (head, exit) = (self.builder.create_block(), self.builder.create_block());
                self.builder.ins().jump(head, &[]);
                self.builder.switch_to_block(head);
                self.loops.push(OpenLoop { start: value, steps, head, next: None, exit });
            }
            Op::Return(result) => {
                let result = self.float(result);
                // The number of a system is not computed, or else is one of its outputs.
                self.retry_if_nan(self.plan.outputs.is_none().then_some(result));
                self.leave_unit(result);
                if value.index() + 1 < self.facts.function.code.len() {
                    self.enter_unreachable();
                }
            }
            _ => self.loop_control(op),
        }
    }

    fn loop_control(&mut self, op: Op) {
        let Some(open) = self.loops.last() else { return self.leave_outer_loop(op) };
        let (start, steps, head, exit) = (open.start, open.steps, open.head, open.exit);
        match op {
            Op::BreakIf(condition, when) => self.leave_if(condition, when, exit),
            Op::Break => {
                self.builder.ins().jump(exit, &[]);
                self.enter_unreachable();
            }
            Op::Continue | Op::Next => {
                let Some(next) = self.next_round() else { return };
                self.builder.ins().jump(next, &[]);
                if op == Op::Next { self.enter(next) } else { self.enter_unreachable() }
            }
            _ => {
                self.loops.pop();
                let steps = self.word(steps as usize);
                self.charge(steps, start);
                self.builder.ins().jump(head, &[]);
                self.builder.seal_block(head);
                self.enter(exit);
            }
        }
    }

    /// Where `continue` goes on in the innermost loop.
    pub(super) fn next_round(&mut self) -> Option<Block> {
        Some(*self.loops.last_mut()?.next.get_or_insert_with(|| self.builder.create_block()))
    }

    /// A jump in a part, for a loop that is around the part.
    fn leave_outer_loop(&mut self, jump: Op) {
        let Op::BreakIf(condition, when) = jump else {
            self.leave_part(if jump == Op::Break { Status::Break } else { Status::Continue });
            return self.enter_unreachable();
        };
        let stays = self.builder.create_block();
        self.leave_if(condition, !when, stays);
        self.leave_part(Status::Break);
        self.enter(stays);
    }

    /// Goes to `target` if the truth of `condition` is `when`, and else goes on.
    fn leave_if(&mut self, condition: Value, when: bool, target: Block) {
        let (condition, rest) = (self.truth(condition), self.builder.create_block());
        // Cranelift lays out the second target first, so going on takes no jump.
        let leaves = if when { condition } else { self.negated(condition) };
        self.builder.ins().brif(leaves, target, &[], rest, &[]);
        self.enter(rest);
    }

    fn enter_unreachable(&mut self) {
        let block = self.builder.create_block();
        self.enter(block);
    }
}
