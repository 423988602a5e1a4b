//! What a model remembers of each definition, and what an edit makes it forget.
//!
//! A definition has an outcome only if all that it uses have one, and a recipe only if they have one. So
//! forgetting can stop at a definition that has nothing to forget.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering};

use expr_core::collections::{CollectVec, Set};
use expr_core::eval::Value;
use expr_core::model::{Definitions, Id};
use expr_core::scope::Type;
use once_cell::race::OnceBox;

use super::error::Failure;
use crate::formula::Formula;
use crate::host::Handle;

pub(super) struct Cache<T> {
    /// By [`Id::index`].
    cells: Vec<Cell<T>>,
    /// The bytes of the vectors that were computed.
    vector_bytes: AtomicUsize,
    /// About the bytes of the formulas in the recipes.
    code_bytes: AtomicUsize,
}

/// Threads may compute the same definition at once. The first result is kept.
struct Cell<T> {
    outcome: OnceBox<Outcome<T>>,
    recipe: OnceBox<Recipe<T>>,
}

#[derive(Clone)]
pub(super) enum Outcome<T> {
    Value(Value<T>),
    Function,
    Failed(Arc<Failure>),
}

/// How to get the outcome. It stays while only the values that it uses change.
#[derive(Clone)]
pub(super) enum Recipe<T> {
    /// The host set the value.
    Given,
    Function,
    Faulty(Arc<Failure>),
    /// It has no errors, but its code is not kept.
    Checked(Type),
    Compiled(Code<T>),
}

/// The formula of one value, and the values to pass to it.
#[derive(Clone)]
pub(super) struct Code<T> {
    pub(super) formula: Formula<T>,
    pub(super) scalars: Vec<Id>,
    pub(super) vectors: Vec<(Id, Handle)>,
    /// That of the value.
    pub(super) kind: Type,
    pub(super) bytes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    /// Another value of the same type.
    Value,
    Definition,
}

impl<T> Cache<T> {
    pub(super) fn new(definitions: &Definitions) -> Self {
        let mut cache = Self { cells: Vec::new(), vector_bytes: 0.into(), code_bytes: 0.into() };
        cache.grow(definitions);
        cache
    }

    fn grow(&mut self, definitions: &Definitions) {
        let empty = || Cell { outcome: OnceBox::new(), recipe: OnceBox::new() };
        self.cells.resize_with(definitions.id_count(), empty);
    }

    pub(super) fn outcome(&self, id: Id) -> Option<&Outcome<T>> {
        self.cells[id.index()].outcome.get()
    }

    pub(super) fn value(&self, id: Id) -> Option<&Value<T>> {
        if let Outcome::Value(value) = self.outcome(id)? { Some(value) } else { None }
    }

    pub(super) fn recipe(&self, id: Id) -> Option<&Recipe<T>> {
        self.cells[id.index()].recipe.get()
    }

    pub(super) fn given(&self, id: Id) -> Option<&Value<T>> {
        self.value(id).filter(|_| matches!(self.recipe(id), Some(Recipe::Given)))
    }

    /// Keeps an outcome, and says so, unless all vectors together would then exceed `limit` bytes.
    pub(super) fn keep_outcome(&self, id: Id, outcome: Outcome<T>, limit: usize) -> bool {
        keep(&self.cells[id.index()].outcome, outcome.bytes(), outcome, &self.vector_bytes, limit)
    }

    /// Keeps a recipe, and says so, unless all code together would then exceed `limit` bytes.
    pub(super) fn keep_recipe(&self, id: Id, recipe: Recipe<T>, limit: usize) -> bool {
        keep(&self.cells[id.index()].recipe, recipe.bytes(), recipe, &self.code_bytes, limit)
    }

    /// Keeps the value that the host has set.
    pub(super) fn give(&mut self, definitions: &Definitions, id: Id, value: Value<T>) {
        self.grow(definitions);
        let is_same_type = self.value(id).is_some_and(|old| type_of(old) == type_of(&value));
        self.forget(definitions, id, if is_same_type { Change::Value } else { Change::Definition });
        self.clear(id, Change::Definition);
        self.keep_outcome(id, Outcome::Value(value), usize::MAX);
        self.keep_recipe(id, Recipe::Given, usize::MAX);
    }

    /// Forgets what a change to a definition makes wrong, in it and in all that depend on it.
    pub(super) fn forget(&mut self, definitions: &Definitions, id: Id, change: Change) {
        self.grow(definitions);
        self.clear(id, change);
        let mut waiting: Vec<Id> = definitions.mentioners(id).collect_vec();
        while let Some(id) = waiting.pop() {
            if self.clear(id, change) {
                waiting.extend(definitions.mentioners(id));
            }
        }
    }

    /// Forgets the errors and the code that may quote a name which has changed, and keeps the values.
    pub(super) fn forget_text(&mut self, definitions: &Definitions, id: Id) {
        let (mut seen, mut waiting) = (Set::from([id]), alloc::vec![id]);
        while let Some(id) = waiting.pop() {
            if matches!(self.recipe(id), Some(Recipe::Faulty(_))) {
                self.clear(id, Change::Definition);
            } else if matches!(self.outcome(id), Some(Outcome::Failed(_))) {
                self.clear(id, Change::Value);
            }
            if let Some(&Recipe::Compiled(Code { kind, bytes, .. })) = self.recipe(id) {
                *self.code_bytes.get_mut() -= bytes;
                self.cells[id.index()].recipe = OnceBox::new();
                self.keep_recipe(id, Recipe::Checked(kind), usize::MAX);
            }
            waiting.extend(definitions.mentioners(id).filter(|user| seen.insert(*user)));
        }
    }

    /// Says whether there was anything to forget.
    fn clear(&mut self, id: Id, change: Change) -> bool {
        let cell = &mut self.cells[id.index()];
        let outcome = core::mem::take(&mut cell.outcome).get().map(Outcome::bytes);
        let recipe = match change {
            Change::Value => None,
            Change::Definition => core::mem::take(&mut cell.recipe).get().map(Recipe::bytes),
        };
        *self.vector_bytes.get_mut() -= outcome.unwrap_or(0);
        *self.code_bytes.get_mut() -= recipe.unwrap_or(0);
        outcome.is_some() || recipe.is_some()
    }
}

fn keep<V>(cell: &OnceBox<V>, bytes: usize, item: V, total: &AtomicUsize, limit: usize) -> bool {
    let fits = bytes == 0 || total.fetch_add(bytes, Ordering::Relaxed) + bytes <= limit;
    if !fits || cell.set(Box::new(item)).is_err() {
        total.fetch_sub(bytes, Ordering::Relaxed);
    }
    fits
}

impl<T> Outcome<T> {
    fn bytes(&self) -> usize {
        if let Self::Value(Value::Vector(elements)) = self { size_of_val(&elements[..]) } else { 0 }
    }
}

impl<T> Recipe<T> {
    fn bytes(&self) -> usize {
        if let Self::Compiled(code) = self { code.bytes } else { 0 }
    }
}

pub(super) fn type_of<T>(value: &Value<T>) -> Type {
    if let Value::Vector(_) = value { Type::Vector } else { Type::Scalar }
}

impl<T: Clone> Clone for Cache<T> {
    /// Another thread may be filling the cells, so only what the host has set is sure to be whole.
    fn clone(&self) -> Self {
        let (vector_bytes, code_bytes) = Default::default();
        let mut copy =
            Self { cells: Vec::with_capacity(self.cells.len()), vector_bytes, code_bytes };
        for cell in &self.cells {
            let (outcome, recipe) = (OnceBox::new(), OnceBox::new());
            if let (Some(value), Some(Recipe::Given)) = (cell.outcome.get(), cell.recipe.get()) {
                keep(&outcome, value.bytes(), value.clone(), &copy.vector_bytes, usize::MAX);
                keep(&recipe, 0, Recipe::Given, &copy.code_bytes, usize::MAX);
            }
            copy.cells.push(Cell { outcome, recipe });
        }
        copy
    }
}
