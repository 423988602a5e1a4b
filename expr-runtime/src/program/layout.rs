//! Where each variable of a table lives in the frame.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::collections::{Map, sort_by_key};
use expr_core::ir::{Argument, Callee, Function, Lane, Op, Place};
use expr_core::scope::Type;

use super::{Binding, Program};
use crate::host::{Config, Declarations, Handle};

/// No table is of this version.
pub(super) const NO_VERSION: usize = usize::MAX;

/// The tables that can serve as the formula's frame, as they are.
#[derive(Clone, Copy, Default)]
pub(crate) enum Home {
    /// It has no variables.
    Any,
    /// Those that have this symbol: they have all the others in the same places.
    With(Handle),
    /// It has inputs by position, or variables of several tables.
    #[default]
    None,
}

impl Home {
    #[inline]
    pub(crate) fn is<T>(self, table: &Declarations<T>) -> bool {
        match self {
            Self::Any => true,
            Self::With(symbol) => table.has(symbol),
            Self::None => false,
        }
    }
}

/// Finds a scalar's input by its handle, without a search. An entry is a serial number, or 0.
#[derive(Default)]
pub(crate) struct Directory(Vec<(usize, usize)>);

impl Directory {
    fn new(bindings: &[Binding]) -> Self {
        let mut listed = vec![(0, 0); (2 * bindings.len()).next_power_of_two()];
        let mask = listed.len() - 1;
        for binding in bindings.iter().filter(|binding| binding.kind == Type::Scalar) {
            let mut at = binding.handle.serial & mask;
            while listed[at].0 != 0 {
                at = (at + 1) & mask;
            }
            listed[at] = (binding.handle.serial, binding.input as usize);
        }
        Self(listed)
    }

    #[inline]
    pub(crate) fn find(&self, handle: Handle) -> Option<usize> {
        let mut at = handle.serial;
        loop {
            match *self.0.get(at & self.0.len().wrapping_sub(1))? {
                (serial, input) if serial == handle.serial => return Some(input),
                (0, _) => return None,
                _ => at = at.wrapping_add(1),
            }
        }
    }
}

impl<T> Program<T> {
    /// Renumbers the inputs as the places in the frame. Vectors and strings then share their numbers.
    #[inline]
    pub(super) fn lay_out(&mut self, config: &Config<T>) {
        if !self.bindings.is_empty() {
            self.alone = None;
            self.place_bindings(config);
        } else if self.arity == 0 {
            self.home = Home::Any;
        }
    }

    fn place_bindings(&mut self, config: &Config<T>) {
        sort_by_key(&mut self.bindings, |binding| binding.handle.index);
        let handles = || self.bindings.iter().map(|binding| binding.handle);
        let home = config.layers().find(|layer| handles().all(|it| layer.has(it)));
        let home = home.filter(|_| self.arity == 0).and_then(Declarations::latest);
        let is_in_place = home.is_some();
        self.home_version = home.map_or(NO_VERSION, |latest| latest.serial);
        let last = handles().next_back().filter(|_| is_in_place);
        let scalars = self.bindings.iter().filter(|binding| binding.kind == Type::Scalar);
        let width = scalars.map(|binding| binding.handle.slot + 1).max().unwrap_or(0);
        let vectors = self.input_counts[Type::Vector as usize] as u32;

        let mut moves = Moves::default();
        for binding in &mut self.bindings {
            let place = match (binding.kind, is_in_place) {
                (Type::Scalar, true) => width - 1 - binding.handle.slot,
                (_, true) => binding.handle.slot,
                (Type::String, false) => vectors + binding.input,
                (_, false) => binding.input,
            };
            moves.0[binding.kind as usize].insert(binding.input, place);
            binding.input = place;
            if binding.kind != Type::Scalar {
                self.store_count = self.store_count.max(place as usize + 1);
            }
        }
        if let Some(last) = last {
            (self.home, self.input_counts[Type::Scalar as usize]) =
                (Home::With(last), width as usize);
        }
        self.assigned = self.assigned.iter().map(|it| moves.input(Type::Scalar, *it)).collect();
        self.directory = Directory::new(&self.bindings);
        moves.apply(&mut self.main.function);
        self.functions.iter_mut().for_each(|callable| moves.apply(&mut callable.unit.function));
    }
}

/// For each type, the new numbers of the inputs.
#[derive(Default)]
struct Moves([Map<u32, u32>; 3]);

impl Moves {
    fn input(&self, kind: Type, input: u32) -> u32 {
        self.0[kind as usize].get(&input).copied().unwrap_or(input)
    }

    fn place(&self, kind: Type, place: &mut Place) {
        if let Place::Input(input) = place {
            *input = self.input(kind, *input);
        }
    }

    fn apply(&self, function: &mut Function) {
        for instruction in &mut function.code {
            match &mut instruction.op {
                Op::Load(place) | Op::Store(place, _) => self.place(Type::Scalar, place),
                Op::Length(place) | Op::Element(place, ..) | Op::SetElement(place, ..) => {
                    self.place(Type::Vector, place)
                }
                _ => {}
            }
        }
        for call in &mut function.calls {
            for argument in &mut call.arguments {
                match argument {
                    Argument::Vector(it) | Argument::VectorMut(it) => self.place(Type::Vector, it),
                    Argument::String(it) | Argument::StringMut(it) => self.place(Type::String, it),
                    Argument::Scalar(_) | Argument::Literal(_) => {}
                }
            }
            match &mut call.callee {
                Callee::Map { target, .. } => self.place(Type::Vector, target),
                Callee::Host { string_result: Some(it), .. } => self.place(Type::String, it),
                _ => {}
            }
            if let Callee::Map { kernel, .. } | Callee::Reduce(_, kernel) = &mut call.callee {
                kernel.extent.iter_mut().for_each(|place| self.place(Type::Vector, place));
                for lane in &mut kernel.lanes {
                    if let Lane::Element(place) = lane {
                        self.place(Type::Vector, place);
                    }
                }
            }
        }
    }
}
