//! Variables from several places, gathered in one frame.

use alloc::format;
use alloc::vec::Vec;
use core::mem;

use expr_core::Number;
use expr_core::eval::{EvalError, EvalErrorKind, Value};
use expr_core::scope::Type;

use super::Reserved;
use crate::compiled::Compiled;
use crate::host::{Declarations, Handle, SymbolKey, Symbols};
use crate::program::Binding;
use crate::storage::{Borrowed, Cells, Lender, Pool, Store, recycle};

pub(super) struct Loans<'a, T> {
    pub(super) compiled: &'a Compiled<T>,
    pub(super) reserved: Option<&'a Reserved>,
    /// Its `scalars` are the frame, into which those of tables are copied as they are lent.
    pub(super) space: Borrowed<'a, T>,
    pub(super) stores: Vec<Store<'a, T>>,
    /// The scalars of the tables that were lent by `&mut`.
    pub(super) tables: Vec<&'a mut Cells<T>>,
    /// How many variables are not lent yet.
    missing: usize,
    mistake: Option<EvalError>,
}

impl<'a, T: Number> Loans<'a, T> {
    #[inline(always)]
    pub(super) fn new(compiled: &'a Compiled<T>, pool: &'a Pool<T>) -> Self {
        let program = &compiled.program;
        let mut space = pool.borrow();
        space.frame(compiled.frame_len);
        space.lenders.clear();
        space.lenders.resize(program.bindings.len(), Lender::Nobody);
        let mut stores = recycle(mem::take(&mut space.stores));
        if program.store_count > 0 {
            stores.resize_with(program.store_count, Store::default);
        }
        let tables = recycle(mem::take(&mut space.tables));
        Self {
            compiled,
            reserved: None,
            space,
            stores,
            tables,
            missing: program.bindings.len(),
            mistake: None,
        }
    }

    pub(super) fn lend(&mut self, table: &'a Symbols<T>) {
        self.lend_scalars(&table.scalars, Lender::Other);
        for binding in self.stores_in(&table.declarations) {
            match &table.others[binding.handle.slot as usize] {
                _ if !self.is_missing(binding) => {}
                Value::Vector(elements) => self.share_vector(binding, elements),
                Value::String(text) => self.share_string(binding, text),
                _ => {}
            }
        }
    }

    pub(super) fn lend_mut(&mut self, table: &'a mut Symbols<T>) {
        self.lend_scalars(&table.scalars, Lender::Table(self.tables.len() as u32));
        self.tables.push(&mut table.scalars);
        let (mut values, mut passed) = (table.others.iter_mut(), 0);
        // The bindings are in the order of their tables' entries.
        for binding in self.stores_in(&table.declarations) {
            let value = values.nth((binding.handle.slot - passed) as usize);
            passed = binding.handle.slot + 1;
            match value.filter(|_| self.is_missing(binding)) {
                Some(Value::Vector(elements)) => self.put(binding, Store::VectorMut(elements)),
                Some(Value::String(text)) => self.put(binding, Store::StringMut(text)),
                _ => {}
            }
        }
    }

    /// Copies those of the formula's scalars that a table has, unless an earlier one had them.
    #[inline]
    fn lend_scalars(&mut self, table: &Cells<T>, lender: Lender) {
        let (space, mut lent) = (&mut *self.space, 0);
        let scalars = &mut space.scalars[..];
        for (binding, known) in self.compiled.program.bindings.iter().zip(&mut space.lenders) {
            let Handle { slot, serial, .. } = binding.handle;
            if table.holds(slot as usize, serial) && *known == Lender::Nobody {
                scalars[binding.input as usize].clone_from(table.get(slot as usize));
                (*known, lent) = (lender, lent + 1);
            }
        }
        self.missing -= lent;
    }

    /// The formula's vectors and strings that a table declares.
    #[inline]
    fn stores_in(
        &self,
        declarations: &'a Declarations<T>,
    ) -> impl Iterator<Item = &'a Binding> + use<'a, T> {
        let bindings =
            if self.stores.is_empty() { &[] } else { &self.compiled.program.bindings[..] };
        bindings.iter().filter(|it| it.kind != Type::Scalar && declarations.has(it.handle))
    }

    #[inline]
    pub(super) fn put(&mut self, binding: &Binding, store: Store<'a, T>) {
        match mem::replace(&mut self.stores[binding.input as usize], store) {
            Store::Missing => self.missing -= 1,
            earlier => drop(earlier),
        }
    }

    #[inline]
    pub(super) fn share_vector(&mut self, binding: &Binding, elements: &'a [T]) {
        match binding.assigned {
            true => self.put(binding, Store::OwnedVector(elements.to_vec())),
            false => self.put(binding, Store::Vector(elements)),
        }
    }

    pub(super) fn share_string(&mut self, binding: &Binding, text: &'a str) {
        match binding.assigned {
            true => self.put(binding, Store::OwnedString(text.into())),
            false => self.put(binding, Store::String(text)),
        }
    }

    /// Whether a vector or string is.
    #[inline]
    fn is_missing(&self, binding: &Binding) -> bool {
        matches!(self.stores[binding.input as usize], Store::Missing)
    }

    /// The variable that a key picks. One that the formula does not use is no mistake, since the
    /// host does not choose the formula.
    #[inline]
    pub(super) fn binding(&mut self, key: &impl SymbolKey, kind: Type) -> Option<&'a Binding> {
        match self.compiled.program.binding(key) {
            Some(binding) if binding.kind == kind => return Some(binding),
            other => self.note_mistake(other, key.key().err(), kind),
        }
        None
    }

    #[cold]
    fn note_mistake(&mut self, found: Option<&Binding>, name: Option<&str>, wanted: Type) {
        let message = match (found, name) {
            (Some(Binding { name, kind, .. }), _) => {
                format!("`{name}` is {}, not {}", kind.described(), wanted.described())
            }
            (None, Some(name))
                if self.compiled.config.layers().all(|it| it.names.find(name).is_none()) =>
            {
                format!("no symbol table of the formula has `{name}`")
            }
            _ => return,
        };
        self.mistake.get_or_insert_with(|| EvalError::described(EvalErrorKind::Symbol, message));
    }

    /// Checks that the variables of the tables were lent, and rightly.
    #[inline]
    pub(super) fn check(&mut self) -> Result<(), EvalError> {
        self.mistake.take().map_or(Ok(()), Err)?;
        if self.missing == 0 {
            return Ok(());
        }
        let mut bindings = self.compiled.program.bindings.iter().zip(&self.space.lenders);
        let missing = bindings.find(|(binding, lender)| match binding.kind {
            Type::Scalar => **lender == Lender::Nobody,
            _ => self.is_missing(binding),
        });
        missing.map_or(Ok(()), |(binding, _)| Err(binding.missing()))
    }

    /// Copies the scalars that the formula may have assigned, or `all`, to the tables.
    #[inline]
    pub(super) fn write_back(&mut self, all: bool) {
        let space = &*self.space;
        for (binding, lender) in self.compiled.program.bindings.iter().zip(&space.lenders) {
            if let (true, Lender::Table(table)) = (all || binding.assigned, lender) {
                let value = space.scalars[binding.input as usize].clone();
                self.tables[*table as usize].set(binding.handle.slot as usize, value);
            }
        }
    }
}

impl<T> Drop for Loans<'_, T> {
    fn drop(&mut self) {
        self.space.stores = recycle(mem::take(&mut self.stores));
        self.space.tables = recycle(mem::take(&mut self.tables));
    }
}
