//! Comparing a string with a short literal, which needs no call but the one that finds the string.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, MemFlagsData, types};
use expr_core::eval::text::Comparison;
use expr_core::ir::{Argument, Call, Callee, StringOp, Value};

use super::arithmetic::Held;
use super::callbacks::Access;
use super::translate::{Translator, WORD};

impl Translator<'_> {
    /// Emits a call in line if it is such a test for equality, and gives the result.
    pub(super) fn inline_comparison(&mut self, site: Value, call: &Call) -> Option<Held> {
        const MOST_BYTES: usize = 64;
        let Callee::String(StringOp::Compare(test @ (Comparison::Eq | Comparison::Ne))) =
            call.callee
        else {
            return None;
        };
        let ([Argument::String(place), Argument::Literal(literal)]
        | [Argument::Literal(literal), Argument::String(place)]) = call.arguments[..]
        else {
            return None;
        };
        let literal = self.facts.function.literals[literal as usize].as_bytes();
        if literal.len() > MOST_BYTES {
            return None;
        }
        let view = self.spill_slot(16);
        self.ask_for_view(place, Access::Text, view);
        let len = self.builder.ins().stack_load(WORD, WORD, view, 8);
        let [same_len, end] = [self.builder.create_block(), self.builder.create_block()];
        let is_equal = self.builder.append_block_param(end, types::I8);
        let fits = self.builder.ins().icmp_imm_u(IntCC::Equal, len, literal.len() as i64);
        self.builder.ins().brif(fits, same_len, &[], end, &[BlockArg::Value(fits)]);
        self.enter(same_len);
        let steps = self.word(literal.len());
        self.charge(steps, site);
        let start = self.builder.ins().stack_load(WORD, WORD, view, 0);
        let matches = self.starts_with(start, literal);
        self.builder.ins().jump(end, &[BlockArg::Value(matches)]);
        self.enter(end);
        Some(Held::Truth(if test == Comparison::Eq { is_equal } else { self.negated(is_equal) }))
    }

    /// Whether these bytes are at `start`. The last load may overlap the one before it.
    fn starts_with(&mut self, start: clif::Value, bytes: &[u8]) -> clif::Value {
        let mut all = self.builder.ins().iconst(types::I8, 1);
        let Some(width) = bytes.len().checked_ilog2().map(|log| 1 << log.min(3)) else {
            return all;
        };
        let kind = clif::Type::int_with_byte_size(width as u16).unwrap_or(WORD);
        for at in (0..bytes.len()).step_by(width).map(|at| at.min(bytes.len() - width)) {
            let mut wanted = [0; 8];
            wanted[..width].copy_from_slice(&bytes[at..at + width]);
            let wanted = self.builder.ins().iconst(kind, i64::from_le_bytes(wanted));
            let flags = MemFlagsData::new().with_notrap();
            let found = self.builder.ins().load(kind, flags, start, at as i32);
            let is_same = self.builder.ins().icmp(IntCC::Equal, found, wanted);
            all = self.builder.ins().band(all, is_same);
        }
        all
    }
}
