//! Several formulas as one program, which shares what they have in common.

use alloc::format;
use alloc::vec::Vec;

use super::operand::{Kind, Operand};
use super::{Resolver, Role};
use crate::collections::CollectVec;
use crate::ir::{Argument, Callee, Op, Place};
use crate::lower::Num;
use crate::report::{DiagnosticKind, Finding};
use crate::reporter::{Step, Stop};
use crate::scope::Type;
use crate::tree::{Id, Outcome, Tree};

impl Resolver<'_, '_> {
    /// The formulas run in order, each with locals of its own. The values of all but the
    /// [intermediates](crate::scope::Scope::intermediates) are the results.
    pub(super) fn system(&mut self) -> Step {
        let members: Vec<Id> = self.tree.linked(Tree::ROOT).collect_vec();
        let (intermediates, mut outputs, mut is_whole) =
            (self.scope.intermediates(), Vec::new(), true);
        for (index, member) in members.into_iter().enumerate() {
            let is_intermediate = index < intermediates;
            let value = self.member(member, is_intermediate);
            is_whole &= value.is_some();
            match is_intermediate {
                true => self.scope.computed(value),
                false => outputs.extend(value),
            }
        }
        self.tree[Tree::ROOT].outcome = Outcome::Other;
        if !is_whole {
            return Err(Stop);
        }
        self.give(outputs);
        Ok(())
    }

    /// The value of one formula.
    fn member(&mut self, id: Id, is_intermediate: bool) -> Option<Argument> {
        self.end_scope(0);
        self.operands.clear();
        let first = self.builder.function.code.len();
        self.body(id).ok()?;
        let last = self.pop();
        let returns = self.role == Role::Formula
            && self.builder.function.code[first..].iter().any(|it| matches!(it.op, Op::Return(_)));
        if !returns && last.kind_of() != Type::String {
            return Some(self.output(last, is_intermediate));
        }
        let subject = if is_intermediate { "a definition" } else { "a formula of a system" };
        let (span, message) = match returns {
            true => (self.tree[id].span, format!("{subject} cannot `return`")),
            false => (last.span, format!("{subject} must give numbers, not a string")),
        };
        let help = "end it with its value, or with a vector such as `[a, b]` for several outputs";
        self.log.report(Finding::new(DiagnosticKind::Type, span, message).help(help));
        None
    }

    fn output(&mut self, last: Operand, is_intermediate: bool) -> Argument {
        self.builder.site = last.span;
        match last.kind {
            Kind::Number(vector @ Num::Vector(_))
                if (self.role == Role::Formula || is_intermediate)
                    && !self.builder.is_comparison(vector) =>
            {
                // A later formula may assign the host's vector.
                let own = self.builder.place_of(vector).filter(|it| matches!(it, Place::Local(_)));
                Argument::Vector(own.unwrap_or_else(|| self.builder.copy(vector)))
            }
            _ => {
                let number = self.statement_value(last);
                Argument::Scalar(self.builder.value(number))
            }
        }
    }

    /// Ends the program. A function gives only the first output.
    fn give(&mut self, outputs: Vec<Argument>) {
        let value = match outputs[..] {
            [Argument::Scalar(first), ref rest @ ..]
                if rest.is_empty() || self.role != Role::Formula =>
            {
                first
            }
            _ => {
                self.builder.call(Callee::Results, outputs);
                let nan = self.nan();
                self.builder.value(nan)
            }
        };
        self.builder.emit(Op::Return(value));
    }
}
