//! The ways that machine code stops early: failures, and the work limit.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, Block, InstBuilder};
use expr_core::ir::Value;

use super::context;
use super::translate::Translator;

impl Translator<'_> {
    /// Runs what `unusual` emits, out of line, if `condition` is not zero. It must end its block.
    fn if_rarely(&mut self, condition: clif::Value, unusual: impl FnOnce(&mut Self, Block)) {
        let (rare, rest) = (self.builder.create_block(), self.builder.create_block());
        self.builder.set_cold_block(rare);
        self.builder.ins().brif(condition, rare, &[], rest, &[]);
        self.enter(rare);
        unusual(self, rest);
        self.enter(rest);
    }

    /// Fails the instruction `site` if `condition` is not zero, with what `record` adds to the context.
    pub(super) fn fail_if(
        &mut self,
        condition: clif::Value,
        site: Value,
        record: impl FnOnce(&mut Self),
    ) {
        self.if_rarely(condition, |translator, _| {
            record(translator);
            translator.fail(site);
        });
    }

    fn fail(&mut self, site: Value) {
        let (site, stopped) = (self.word(self.unit << 32 | site.index()), self.word(1));
        self.set(context::SITE, site);
        self.set(context::STOPPED, stopped);
        let bail = self.bail();
        self.builder.ins().jump(bail, &[]);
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
        let stopped = self.get(context::STOPPED);
        self.fail_if(stopped, site, |_| {});
    }

    /// Counts steps against the work limit.
    pub(super) fn charge(&mut self, steps: clif::Value, site: Value) {
        if !self.plan.is_metered {
            return;
        }
        let fuel = match self.fuel {
            Some(fuel) => self.builder.use_var(fuel),
            None => self.get(context::FUEL),
        };
        let is_empty = self.builder.ins().icmp(IntCC::UnsignedLessThan, fuel, steps);
        let left = self.builder.ins().isub(fuel, steps);
        match self.fuel {
            Some(fuel) => self.builder.def_var(fuel, left),
            None => self.set(context::FUEL, left),
        }

        self.if_rarely(is_empty, |translator, rest| {
            translator.give_fuel();
            let context = translator.context();
            translator.call_piece(translator.plan.units.len(), &[context]);
            translator.take_fuel();
            let (stopped, failed) =
                (translator.get(context::STOPPED), translator.builder.create_block());
            translator.builder.set_cold_block(failed);
            translator.builder.ins().brif(stopped, failed, &[], rest, &[]);
            translator.enter(failed);
            translator.fail(site);
        });
    }

    pub(super) fn give_fuel(&mut self) {
        if let Some(fuel) = self.fuel {
            let fuel = self.builder.use_var(fuel);
            self.set(context::FUEL, fuel);
        }
    }

    pub(super) fn take_fuel(&mut self) {
        if let Some(variable) = self.fuel {
            let fuel = self.get(context::FUEL);
            self.builder.def_var(variable, fuel);
        }
    }
}
