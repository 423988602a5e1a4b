//! The function that calls the parts of a long unit, and how a part goes back to it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, Block, InstBuilder, MemFlagsData};
use expr_core::ir::{Instruction, Op, Value};

use super::held::Held;
use super::split::{RESULT, Split, Status};
use super::translate::{Translator, WORD};

impl Translator<'_> {
    /// The unit's own function.
    pub(super) fn call_parts(&mut self, split: &Split, parameters: &[clif::Value]) {
        let slot = self.stack_slot(split.shared_bytes);
        self.shared = self.builder.ins().stack_addr(WORD, slot, 0);
        for (local, parameter) in (0..).zip(parameters) {
            if let Some(offset) = split.locals.get(&local) {
                self.builder.ins().store(MemFlagsData::trusted(), *parameter, self.shared, *offset);
            }
        }
        let (code, returns) = (&self.facts.function.code, self.builder.create_block());
        let mut at = 0;
        for (piece, part) in (self.routine.first_part..).zip(&split.parts) {
            for marker in (at..part.start).filter(|marker| code[*marker].op != Op::Nop) {
                self.control(Value(marker as u32), code[marker].op);
            }
            self.call_part(piece, &code[part.clone()], returns);
            at = part.end;
        }
        // The last part ends in a return.
        self.builder.ins().jump(returns, &[]);
        self.enter(returns);
        let result = self.float_of(Held::Shared(RESULT));
        self.builder.ins().return_(&[result]);
    }

    fn call_part(&mut self, piece: usize, code: &[Instruction], returns: Block) {
        let arguments =
            [self.inputs, self.context(), self.depth, self.out, self.given_views, self.shared];
        let status = self.call_piece(piece, &arguments)[0];
        let has = |wanted: fn(Op) -> bool| code.iter().any(|instruction| wanted(instruction.op));
        let mut targets = alloc::vec::Vec::new();
        if self.routine.fallback.is_some() {
            targets.push((Status::Retry, self.retry()));
        }
        if has(|op| matches!(op, Op::Break | Op::BreakIf(..))) {
            targets.extend(self.loops.last().map(|open| (Status::Break, open.exit)));
        }
        if continues_outer_loop(code) {
            targets.extend(self.next_round().map(|next| (Status::Continue, next)));
        }
        self.if_rarely(status, |translator, _| {
            for (case, target) in targets {
                let is_case =
                    translator.builder.ins().icmp_imm_u(IntCC::Equal, status, case as i64);
                let rest = translator.builder.create_block();
                translator.builder.ins().brif(is_case, target, &[], rest, &[]);
                translator.enter(rest);
            }
            translator.builder.ins().jump(returns, &[]);
        });
    }

    /// Ends a block of a part.
    pub(super) fn leave_part(&mut self, status: Status) {
        self.give_fuel();
        let status = self.word(status as usize);
        self.builder.ins().return_(&[status]);
    }

    /// Ends a block with the unit's result.
    pub(super) fn leave_unit(&mut self, result: clif::Value) {
        if self.is_part {
            self.builder.ins().store(MemFlagsData::trusted(), result, self.shared, RESULT);
            return self.leave_part(Status::Return);
        }
        self.give_fuel();
        self.builder.ins().return_(&[result]);
    }

    /// Stores a value that was just computed, if another part needs it.
    pub(super) fn share(&mut self, value: Value) {
        let Some(split) = &self.routine.split else { return };
        for index in (value.index()..split.values.len()).step_by(self.facts.function.code.len()) {
            if let Held::Shared(offset) = split.values[index] {
                let float = self.float_of(self.values[index]);
                self.builder.ins().store(MemFlagsData::trusted(), float, self.shared, offset);
            }
        }
    }
}

/// Whether it has a `Continue` outside its own loops.
fn continues_outer_loop(code: &[Instruction]) -> bool {
    let mut depth = 0;
    code.iter().any(|instruction| {
        depth += i32::from(matches!(instruction.op, Op::Loop(..)));
        depth -= i32::from(instruction.op == Op::EndLoop);
        depth == 0 && instruction.op == Op::Continue
    })
}
