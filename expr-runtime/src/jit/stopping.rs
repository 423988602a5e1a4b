//! The ways that machine code stops early: failures, and the work limit.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, Block, BlockArg, InstBuilder, types};
use expr_core::ir::Value;

use super::split::Status;
use super::translate::{Translator, WORD};

impl Translator<'_> {
    /// Runs what `unusual` emits, out of line, if `condition` is not zero. It must end its block.
    pub(super) fn if_rarely(
        &mut self,
        condition: clif::Value,
        unusual: impl FnOnce(&mut Self, Block),
    ) {
        let (rare, rest) = (self.builder.create_block(), self.builder.create_block());
        self.builder.set_cold_block(rare);
        self.builder.ins().brif(condition, rare, &[], rest, &[]);
        self.enter(rare);
        unusual(self, rest);
        self.enter(rest);
    }

    /// Fails the instruction `site` if `condition` is not zero.
    pub(super) fn fail_if(&mut self, condition: clif::Value, site: Value) {
        self.if_rarely(condition, |translator, _| translator.fail(site, None));
    }

    /// `element` is the index and the size, if an element is out of range.
    pub(super) fn fail(&mut self, site: Value, element: Option<(clif::Value, clif::Value)>) {
        let site = ((self.unit as u64) << 32 | u64::from(site.0)) as i64;
        let site = self.builder.ins().iconst(WORD, site);
        let (index, len) = element.unwrap_or_else(|| (self.constant(0.0, types::F64), site));
        let failed = *self.failed.get_or_insert_with(|| {
            let failed = self.builder.create_block();
            self.builder.set_cold_block(failed);
            for kind in [WORD, types::F64, WORD] {
                self.builder.append_block_param(failed, kind);
            }
            failed
        });
        self.builder.ins().jump(failed, &[site, index, len].map(BlockArg::Value));
    }

    /// Fills the blocks that failures go to.
    pub(super) fn finish_failures(&mut self) {
        if let Some(failed) = self.failed {
            self.builder.switch_to_block(failed);
            let mut arguments = alloc::vec![self.context()];
            arguments.extend(self.builder.block_params(failed));
            self.call_rust(self.plan.callbacks.fail, &arguments, None);
            let bail = self.bail();
            self.builder.ins().jump(bail, &[]);
        }
        if let Some(bail) = self.bail {
            self.builder.switch_to_block(bail);
            let nothing = match self.is_part {
                true => self.word(Status::Return as usize),
                false => self.float_constant(0.0),
            };
            self.builder.ins().return_(&[nothing]);
        }
    }

    pub(super) fn bail(&mut self) -> Block {
        *self.bail.get_or_insert_with(|| {
            let bail = self.builder.create_block();
            self.builder.set_cold_block(bail);
            bail
        })
    }

    /// Fails the instruction `site` if the call into Rust before has stopped the evaluation.
    pub(super) fn check_stopped(&mut self, site: Value) {
        let stopped = self.get(self.plan.callbacks.stop);
        self.fail_if(stopped, site);
    }

    /// Counts steps against the work limit.
    pub(super) fn charge(&mut self, steps: clif::Value, site: Value) {
        if !self.plan.is_metered {
            return;
        }
        let fuel = match self.fuel {
            Some(fuel) => self.builder.use_var(fuel),
            None => self.get(self.plan.callbacks.fuel),
        };
        let is_empty = self.builder.ins().icmp(IntCC::UnsignedLessThan, fuel, steps);
        let left = self.builder.ins().isub(fuel, steps);
        match self.fuel {
            Some(fuel) => self.builder.def_var(fuel, left),
            None => self.set(self.plan.callbacks.fuel, left),
        }

        self.if_rarely(is_empty, |translator, rest| {
            translator.give_fuel();
            let context = translator.context();
            translator.call_piece(translator.plan.pieces() - 1, &[context]);
            translator.take_fuel();
            let (stopped, failed) =
                (translator.get(translator.plan.callbacks.stop), translator.builder.create_block());
            translator.builder.set_cold_block(failed);
            translator.builder.ins().brif(stopped, failed, &[], rest, &[]);
            translator.enter(failed);
            translator.fail(site, None);
        });
    }

    pub(super) fn give_fuel(&mut self) {
        if let Some(fuel) = self.fuel {
            let fuel = self.builder.use_var(fuel);
            self.set(self.plan.callbacks.fuel, fuel);
        }
    }

    pub(super) fn take_fuel(&mut self) {
        if let Some(variable) = self.fuel {
            let fuel = self.get(self.plan.callbacks.fuel);
            self.builder.def_var(variable, fuel);
        }
    }
}
