//! Scalar variables: the inputs, and the locals.

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use cranelift_frontend::Variable;
use expr_core::ir::{Place, Value};

use super::held::{Held, Home};
use super::translate::{Translator, WORD};

impl Translator<'_> {
    pub(super) fn load_input(&mut self, input: u32) -> clif::Value {
        let number = self.plan.number;
        self.builder.ins().load(
            number,
            MemFlagsData::trusted(),
            self.inputs,
            (input * number.bytes()) as i32,
        )
    }

    fn copy_of(&self, input: u32) -> Option<Variable> {
        self.assigned.iter().find(|(known, _)| *known == input).map(|(_, copy)| *copy)
    }

    pub(super) fn load(&mut self, place: Place) -> Held {
        let local = match place {
            Place::Input(input) if !self.plan.assigned.contains(&input) => {
                let whole = self.whole_inputs.get(&input);
                return whole.map_or(Held::Input(input), |whole| Held::Integer(*whole));
            }
            Place::Input(input) => {
                return Held::Float(match self.copy_of(input) {
                    Some(copy) => self.builder.use_var(copy),
                    None => self.load_input(input),
                });
            }
            Place::Local(local) => local,
        };
        let is_integer = self.integers.has_variable(place);
        let loaded = match self.home(local) {
            Home::Register(variable) => self.builder.use_var(variable),
            Home::Shared(offset) => self.float_of(Held::Shared(offset)),
            Home::Stack(slot) => self.builder.ins().stack_load(
                WORD,
                if is_integer { WORD } else { self.plan.number },
                slot,
                0,
            ),
        };
        if is_integer { Held::Integer(loaded) } else { Held::Float(loaded) }
    }

    pub(super) fn store(&mut self, place: Place, stored: Value) {
        match place {
            Place::Input(input) => {
                // Written through at once, so that it stands if the evaluation fails later.
                let (stored, offset) = (self.float(stored), input * self.plan.number.bytes());
                self.builder.ins().store(
                    MemFlagsData::trusted(),
                    stored,
                    self.inputs,
                    offset as i32,
                );
                if let Some(copy) = self.copy_of(input) {
                    self.builder.def_var(copy, stored);
                }
            }
            Place::Local(local) => {
                let stored = if self.integers.has_variable(place) {
                    self.integer(stored)
                } else {
                    self.float(stored)
                };
                self.set_local(local, stored);
            }
        }
    }

    pub(super) fn set_local(&mut self, local: u32, stored: clif::Value) {
        match self.home(local) {
            Home::Register(variable) => self.builder.def_var(variable, stored),
            Home::Stack(slot) => drop(self.builder.ins().stack_store(WORD, stored, slot, 0)),
            Home::Shared(offset) => {
                self.builder.ins().store(MemFlagsData::trusted(), stored, self.shared, offset);
            }
        }
    }

    /// Where a local lives, which is decided when it is first named.
    fn home(&mut self, local: u32) -> Home {
        if let Some(home) = self.locals.get(&local) {
            return *home;
        }
        let is_integer = self.integers.has_variable(Place::Local(local));
        let kind = if is_integer { WORD } else { self.plan.number };
        let home = match self.routine.split.as_ref().and_then(|split| split.locals.get(&local)) {
            Some(offset) => Home::Shared(*offset),
            None if self.has_locals_in_registers => Home::Register(self.builder.declare_var(kind)),
            None => Home::Stack(self.stack_slot(kind.bytes())),
        };
        self.locals.insert(local, home);
        home
    }
}
