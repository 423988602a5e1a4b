//! Calls from machine code: of other units, of the host, and of the machine.

use alloc::vec;
use alloc::vec::Vec;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self as clif, AbiParam, ExtFuncData, ExternalName, InstBuilder, Signature, UserExternalName,
};
use expr_core::ir::{Argument, Call, Callee, Value};

use super::held::Held;
use super::translate::{Translator, WORD};

impl Translator<'_> {
    pub(super) fn call(&mut self, site: Value, index: u32) -> Held {
        let call = &self.facts.function.calls[index as usize];
        if call.callee == Callee::Results && self.plan.outputs.is_some() {
            return Held::Nothing;
        }
        if let Callee::Function(function) = call.callee {
            return Held::Float(self.invoke(
                site,
                function as usize + 1,
                |translator, arguments| {
                    arguments.extend(call.scalars().map(|scalar| translator.float(scalar)));
                },
            ));
        }
        if let Some(result) =
            self.inline_kernel(site, call).or_else(|| self.inline_comparison(call))
        {
            return result;
        }
        let host = if let Callee::Host { index, .. } = call.callee {
            self.plan.hosts[index as usize]
        } else {
            None
        };
        let result = if let Some((shim, closure)) = host {
            let context = self.context();
            let caller =
                self.builder.ins().iadd_imm_u(context, i64::from(self.plan.callbacks.caller));
            let mut arguments = vec![self.word(closure), caller];
            arguments.extend(call.scalars().map(|scalar| self.float(scalar)));
            self.call_rust(shim, &arguments, Some(self.plan.number))[0]
        } else {
            let spilled = self.spill_arguments(call);
            self.call_machine(index, spilled)
        };
        self.finish_call(site, call);
        Held::Float(result)
    }

    /// Has the machine make a call, given the address and the number of its scalar arguments.
    pub(super) fn call_machine(
        &mut self,
        index: u32,
        (scalars, count): (clif::Value, clif::Value),
    ) -> clif::Value {
        let (context, unit, index) =
            (self.context(), self.word(self.unit), self.word(index as usize));
        self.give_fuel();
        let arguments = [context, unit, index, scalars, count];
        let result = self.call_rust(self.plan.callbacks.call, &arguments, Some(self.plan.number));
        self.take_fuel();
        result[0]
    }

    /// Stops if a call of Rust has failed, and finds the vector that it may have moved.
    pub(super) fn finish_call(&mut self, site: Value, call: &Call) {
        self.check_stopped(site);
        match (&call.callee, call.arguments.first()) {
            (Callee::Map { target, resize: true, .. }, _)
            | (Callee::Resize, Some(Argument::VectorMut(target))) => self.refresh_view(*target),
            _ => {}
        }
    }

    /// Puts the scalar arguments on the stack, and gives their address and number.
    fn spill_arguments(&mut self, call: &Call) -> (clif::Value, clif::Value) {
        let (count, size) = (call.scalars().count(), self.plan.number.bytes());
        let slot = self.spill_slot(count as u32 * size);
        for (at, scalar) in call.scalars().enumerate() {
            let scalar = self.float(scalar);
            self.builder.ins().stack_store(WORD, scalar, slot, (at as u32 * size) as i32);
        }
        (self.builder.ins().stack_addr(WORD, slot, 0), self.word(count))
    }

    /// Room on the stack, for the length of one call.
    pub(super) fn spill_slot(&mut self, bytes: u32) -> clif::StackSlot {
        let bytes = bytes.max(64).next_power_of_two();
        let spill = self.spill.filter(|(_, room)| *room >= bytes);
        let spill = spill.unwrap_or_else(|| (self.stack_slot(bytes), bytes));
        self.spill.insert(spill).0
    }

    /// Calls a function that is written as a formula.
    pub(super) fn invoke(
        &mut self,
        site: Value,
        unit: usize,
        add_arguments: impl FnOnce(&mut Self, &mut Vec<clif::Value>),
    ) -> clif::Value {
        let is_too_deep = self.builder.ins().icmp_imm_u(IntCC::Equal, self.depth, 0);
        self.fail_if(is_too_deep, site);
        let steps = self.word(self.plan.units[unit].steps as usize);
        self.charge(steps, site);
        self.give_fuel();
        let (number, context) =
            (self.plan.has_locals[unit].then(|| self.word(unit)), self.context());
        if let Some(number) = number {
            self.call_rust(self.plan.callbacks.enter, &[context, number], None);
            self.check_stopped(site);
        }
        let mut arguments =
            vec![self.inputs, context, self.builder.ins().iadd_imm_s(self.depth, -1)];
        add_arguments(self, &mut arguments);
        let result = self.call_piece(unit, &arguments)[0];
        let (stopped, bail, rest) =
            (self.get(self.plan.callbacks.stop), self.bail(), self.builder.create_block());
        self.builder.ins().brif(stopped, bail, &[], rest, &[]);
        self.enter(rest);
        if let Some(number) = number {
            self.call_rust(self.plan.callbacks.leave, &[context, number], None);
        }
        self.take_fuel();
        result
    }

    fn import(&mut self, signature: Signature) -> clif::SigRef {
        if let Some((_, known)) = self.signatures.iter().find(|(known, _)| *known == signature) {
            return *known;
        }
        let reference = self.builder.import_signature(signature.clone());
        self.signatures.push((signature, reference));
        reference
    }

    pub(super) fn call_piece(&mut self, piece: usize, arguments: &[clif::Value]) -> &[clif::Value] {
        let signature = self.import(self.plan.signature(piece, self.convention));
        let name = ExternalName::user(
            self.builder
                .func
                .declare_imported_user_function(UserExternalName::new(0, piece as u32)),
        );
        let callee = self.builder.import_function(ExtFuncData {
            name,
            signature,
            colocated: true,
            patchable: false,
        });
        let call = self.builder.ins().call(callee, arguments);
        self.builder.inst_results(call)
    }

    /// Calls the `extern "C"` function at `address`, whose parameters have the arguments' types.
    pub(super) fn call_rust(
        &mut self,
        address: usize,
        arguments: &[clif::Value],
        result: Option<clif::Type>,
    ) -> smallvec::SmallVec<[clif::Value; 1]> {
        let params = arguments
            .iter()
            .map(|argument| AbiParam::new(self.builder.func.dfg.value_type(*argument)))
            .collect();
        let signature = self.import(Signature {
            params,
            returns: result.into_iter().map(AbiParam::new).collect(),
            call_conv: self.convention,
        });
        let address = self.word(address);
        let call = self.builder.ins().call_indirect(signature, address, arguments);

        self.builder.inst_results(call).into()
    }
}
