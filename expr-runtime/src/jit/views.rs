//! Where vectors and strings are, for the code that reaches them directly.

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, StackSlot};
use expr_core::collections::Map;
use expr_core::ir::Place;

use super::callbacks::{Access, View};
use super::inlining::reached_vectors;
use super::translate::{Translator, WORD};

/// The vectors that a function reaches. Loading the address and the size at each use costs less than
/// the registers would.
#[derive(Default)]
pub(super) struct Views(Map<Place, (Access, Location)>);

#[derive(Clone, Copy)]
pub(super) enum Location {
    /// At this offset among the views that the caller has filled.
    Given(i32),
    Stack(StackSlot),
}

impl Translator<'_> {
    /// Finds every vector that the function reaches directly.
    pub(super) fn open_views(&mut self) {
        let has_loop = self.has_loop();
        for (vector, access) in
            reached_vectors(self.facts.function, self.range.clone(), self.plan.parts)
        {
            let location = match self.given(vector, access) {
                Some(given) if !has_loop => given,
                // A loop has better uses for the register that points to them.
                Some(given) => {
                    let slot = self.stack_slot(16);
                    for (field, offset) in
                        [self.start_in(given), self.len_in(given)].into_iter().zip([0, 8])
                    {
                        self.builder.ins().stack_store(WORD, field, slot, offset);
                    }
                    Location::Stack(slot)
                }
                None => {
                    let slot = self.stack_slot(16);
                    self.ask_for_view(vector, access, slot)
                }
            };
            self.views.0.insert(vector, (access, location));
        }
    }

    pub(super) fn given(&self, place: Place, access: Access) -> Option<Location> {
        // A part may only read what the unit also writes.
        let serves = |own: Access| own == access || (own, access) == (Access::Write, Access::Read);
        let is_it = |&(input, own): &(u32, Access)| Place::Input(input) == place && serves(own);
        let at = self.plan.given.iter().position(is_it).filter(|_| self.unit == 0)?;
        Some(Location::Given((at * size_of::<View>()) as i32))
    }

    /// Asks again where a vector is, after it was resized.
    pub(super) fn refresh_view(&mut self, vector: Place) {
        if let Some(&(access, Location::Stack(slot))) = self.views.0.get(&vector) {
            self.ask_for_view(vector, access, slot);
        }
    }

    pub(super) fn ask_for_view(
        &mut self,
        place: Place,
        access: Access,
        slot: StackSlot,
    ) -> Location {
        let (callbacks, number) = match place {
            Place::Input(number) => (self.plan.callbacks.view[0], number),
            Place::Local(number) => (self.plan.callbacks.view[1], number),
        };
        let (context, number) = (self.context(), self.word(number as usize));
        let view = self.builder.ins().stack_addr(WORD, slot, 0);
        self.call_rust(callbacks[access as usize], &[context, number, view], None);
        Location::Stack(slot)
    }

    fn field(&mut self, location: Location, offset: i32) -> clif::Value {
        match location {
            Location::Given(at) => self.builder.ins().load(
                WORD,
                MemFlagsData::trusted(),
                self.given_views,
                at + offset,
            ),
            Location::Stack(slot) => self.builder.ins().stack_load(WORD, WORD, slot, offset),
        }
    }

    pub(super) fn start_in(&mut self, location: Location) -> clif::Value {
        self.field(location, 0)
    }

    pub(super) fn len_in(&mut self, location: Location) -> clif::Value {
        self.field(location, 8)
    }

    pub(super) fn start_of(&mut self, vector: Place) -> clif::Value {
        self.start_in(self.views.0[&vector].1)
    }

    pub(super) fn len_of(&mut self, vector: Place) -> clif::Value {
        match self.facts.function.fixed_len(vector) {
            Some(len) => self.word(len as usize),
            None => self.len_in(self.views.0[&vector].1),
        }
    }
}
