//! Comparing a string with a short literal.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, MemFlagsData, types};
use expr_core::ir::Call;

use super::callbacks::Access;
use super::held::Held;
use super::translate::{Translator, WORD};
use crate::program::short_text_test;

impl Translator<'_> {
    /// Emits a call in line if it is such a test for equality, and gives the result.
    pub(super) fn inline_comparison(&mut self, call: &Call) -> Option<Held> {
        let (place, literal, wanted) = short_text_test(self.facts.function, call)?;
        let view = self.given(place, Access::Text).unwrap_or_else(|| {
            let slot = self.spill_slot(16);
            self.ask_for_view(place, Access::Text, slot)
        });
        let len = self.len_in(view);
        let [same_len, end] = [self.builder.create_block(), self.builder.create_block()];
        let is_equal = self.builder.append_block_param(end, types::I8);
        let fits = self.builder.ins().icmp_imm_u(IntCC::Equal, len, literal.len() as i64);
        self.builder.ins().brif(fits, same_len, &[], end, &[BlockArg::Value(fits)]);
        self.enter(same_len);
        let start = self.start_in(view);
        let matches = self.starts_with(start, literal.as_bytes());
        self.builder.ins().jump(end, &[BlockArg::Value(matches)]);
        self.enter(end);
        Some(Held::Truth(if wanted { is_equal } else { self.negated(is_equal) }))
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
