//! Conditionals, loops and jumps.
//!
//! An unrolled loop and an inlined function have nothing to jump to. A jump out of one sets the
//! flag of its [`Label`], and the code that it would skip goes inside a guard: a conditional that
//! stays open up to the label.

use super::frame::{Frame, Kind, Label, Scope, Unrolled};
use super::output::Operand;
use super::walk::Walk;
use crate::ir::Op;

/// A loop that may end early wastes its later rounds in a batch, and nests deeper with each.
const MOST_GUARDED_ROUNDS: usize = 8;
/// The most instructions that one loop may add, for each pair of rounds that two nested ones may have.
const MOST_UNROLLED: usize = 8;

impl Walk<'_, '_> {
    /// Passes over an instruction that a jump skips.
    pub(super) fn skip(&mut self, frame: &mut Frame<'_>, at: usize, op: Op) -> Option<()> {
        match op {
            Op::If(_) => frame.next = frame.end_of_conditional(at) + 1,
            Op::Loop(..) => frame.next = frame.ends[at] as usize + 1,
            Op::Else | Op::EndIf | Op::Next | Op::EndLoop => return self.control(frame, at, op),
            _ => {}
        }
        Some(())
    }

    pub(super) fn control(&mut self, frame: &mut Frame<'_>, at: usize, op: Op) -> Option<()> {
        match op {
            Op::If(condition) => self.open_conditional(frame, at, frame.operand(condition)),
            Op::Else if frame.scope().decided > 0 => frame.next = frame.ends[at] as usize,
            Op::EndIf if frame.scope().decided > 0 => frame.scope().decided -= 1,
            Op::Else | Op::EndIf => self.end_branch(frame, op),
            Op::Loop(..) if frame.is_long[at] => return self.keep_loop(frame, at),
            Op::Loop(..) => self.start_unrolling(frame, at),
            Op::Next => self.next(frame),
            Op::EndLoop => self.end_round(frame, at),
            _ => {
                self.spend_fuel(frame.scopes.len() / 8)?;
                self.loop_jump(frame, op);
            }
        }
        Some(())
    }

    fn open_conditional(&mut self, frame: &mut Frame<'_>, at: usize, condition: Operand) {
        let end = frame.ends[at] as usize;
        match self.out.decide(condition) {
            Some(true) => frame.scope().decided += 1,
            Some(false) => {
                frame.scope().decided += u32::from(frame.function.code[end].op == Op::Else);
                frame.next = end + 1;
            }
            None => {
                self.open_if(condition);
                frame.scopes.push(Scope::new(Kind::Branch { is_second: false }));
            }
        }
    }

    fn open_if(&mut self, condition: Operand) {
        let condition = self.out.value(condition);
        self.out.mark(Op::If(condition));
    }

    fn end_branch(&mut self, frame: &mut Frame<'_>, marker: Op) {
        let mut branch = frame.leave_scope();
        self.close_guards(&mut branch, 0);
        let has_jumped = core::mem::take(&mut frame.is_skipping);
        if has_jumped && matches!(branch.kind, Kind::Branch { is_second: false }) {
            // The other branch is the guard.
            self.out.mark(Op::Else);
            let outer = frame.scope();
            outer.guards += 1;
            outer.decided += u32::from(marker == Op::Else);
            branch.exits.into_iter().for_each(|label| outer.add_exit(label));
        } else if marker == Op::Else {
            self.out.mark(Op::Else);
            frame.scopes.push(Scope { kind: Kind::Branch { is_second: true }, ..branch });
        } else {
            self.out.mark(Op::EndIf);
            branch.exits.into_iter().for_each(|label| self.guard(frame.scope(), label));
        }
    }

    pub(super) fn jump(&mut self, frame: &mut Frame<'_>, label: Label) {
        let one = self.out.exact(1.0);
        self.out.store(label.0, one);
        frame.scope().add_exit(label);
        frame.is_skipping = true;
    }

    /// Makes what follows run only if nothing has jumped to `label`.
    fn guard(&mut self, scope: &mut Scope, label: Label) {
        let has_jumped = self.out.load(label.0);
        let goes_on = self.out.not(has_jumped);
        self.open_if(goes_on);
        scope.guards += 1;
        scope.add_exit(label);
    }

    pub(super) fn close_guards(&mut self, scope: &mut Scope, kept: u32) {
        (kept..scope.guards).for_each(|_| self.out.mark(Op::EndIf));
        scope.guards = kept;
    }

    /// `Break`, `BreakIf` or `Continue`.
    fn loop_jump(&mut self, frame: &mut Frame<'_>, mut op: Op) {
        if let Op::BreakIf(condition, when) = op {
            match self.out.decide(frame.operand(condition)) {
                Some(truth) if truth == when => op = Op::Break,
                Some(_) => return,
                None => {}
            }
        }
        match (frame.innermost_loop(), op) {
            (&mut Kind::Unrolled(unrolled), Op::Break) => self.jump(frame, unrolled.end),
            (&mut Kind::Unrolled(unrolled), Op::Continue) => self.jump(frame, unrolled.next),
            (&mut Kind::Unrolled(unrolled), Op::BreakIf(condition, when)) => {
                let condition = frame.operand(condition);
                let negated = self.out.not(condition);
                let (leaves, stays) =
                    if when { (condition, negated) } else { (negated, condition) };
                self.out.store(unrolled.end.0, leaves);
                self.open_if(stays);
                frame.scope().guards += 1;
                frame.scope().add_exit(unrolled.end);
            }
            (kind, _) => {
                if op == Op::Continue {
                    *kind = Kind::Loop { has_continue: true };
                }
                let op = op.map_operands(|condition| self.out.value(frame.operand(condition)));
                self.out.emit(op);
            }
        }
    }

    fn keep_loop(&mut self, frame: &mut Frame<'_>, start: usize) -> Option<()> {
        let body = &frame.function.code[start..frame.ends[start] as usize];
        self.spend_fuel(body.len())?;
        for instruction in body {
            match instruction.op {
                Op::Store(place, _) => self.out.forget_variable(frame.scalar(place)),
                Op::SetElement(vector, ..) => self.out.forget_vector(vector),
                Op::Call(call) => {
                    let call = &frame.function.calls[call as usize];
                    self.spend_fuel(call.arguments.len())?;
                    self.out.forget_changed_by(call);
                }
                _ => {}
            }
        }
        if let Op::Loop(steps, span) = body[0].op {
            self.out.mark(Op::Loop(steps, frame.span(span)));
        }
        frame.scopes.push(Scope::new(Kind::Loop { has_continue: false }));
        Some(())
    }

    fn start_unrolling(&mut self, frame: &mut Frame<'_>, start: usize) {
        let bookmark = self.out.bookmark();
        let (end, next) = (Label(self.out.new_scalar()), Label(self.out.new_scalar()));
        let (room, decisions) = (self.room, self.out.decisions);
        let unrolled =
            Unrolled { start, end, next, rounds: 0, bookmark, room, decisions, guards: 0 };
        frame.scopes.push(Scope::new(Kind::Unrolled(unrolled)));
    }

    /// Where `continue` goes on.
    fn next(&mut self, frame: &mut Frame<'_>) {
        let scope = frame.scope();
        match scope.kind {
            Kind::Loop { has_continue: true } => self.out.mark(Op::Next),
            Kind::Unrolled(unrolled) if scope.exits.contains(&unrolled.next) => {
                let has_guards = scope.guards > unrolled.guards;
                self.close_guards(scope, unrolled.guards);
                scope.exits.retain(|label| *label != unrolled.next);
                let zero = self.out.exact(0.0);
                self.out.store(unrolled.next.0, zero);
                if has_guards && !scope.exits.is_empty() {
                    self.guard(scope, unrolled.end);
                }
                frame.is_skipping = false;
            }
            _ => {}
        }
    }

    fn end_round(&mut self, frame: &mut Frame<'_>, end: usize) {
        let mut scope = frame.leave_scope();
        let Kind::Unrolled(mut unrolled) = scope.kind else { return self.out.mark(Op::EndLoop) };
        if core::mem::take(&mut frame.is_skipping) {
            return self.close_guards(&mut scope, 0);
        }
        unrolled.rounds += 1;
        frame.next = unrolled.start + 1;
        let most_rounds = if scope.guards > 0 { MOST_GUARDED_ROUNDS } else { self.longest };
        let is_counted = self.out.decisions > unrolled.decisions;
        if is_counted
            && unrolled.rounds <= most_rounds
            && self.reserve(end - unrolled.start).is_some()
            && unrolled.room - self.room
                <= self.longest.saturating_pow(2).saturating_mul(MOST_UNROLLED)
        {
            (unrolled.decisions, unrolled.guards) = (self.out.decisions, scope.guards);
            frame.scopes.push(Scope { kind: Kind::Unrolled(unrolled), ..scope });
        } else {
            self.out.go_back(unrolled.bookmark);
            (self.room, frame.next) = (unrolled.room, unrolled.start);
            frame.is_long[unrolled.start] = true;
        }
    }
}
