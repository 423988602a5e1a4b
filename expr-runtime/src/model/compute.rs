//! Computing a model's values, each by a formula of its own whose inputs are the values that it uses.

use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::collections::CollectVec;
use expr_core::eval::{EvalError, EvalErrorKind, Value};
use expr_core::model::{Detail, Id};
use expr_core::names::Names;
use expr_core::report::CompileError;
use expr_core::scope::Type;

use super::cache::{Code, Outcome, Recipe, type_of};
use super::error::{Cause, Failure};
use super::{Model, ModelError, no_inputs, with_host};
use crate::formula::Formula;
use crate::host::{Config, Declarations, Meaning, Text, stand_in_name};

impl<T: Number> Model<T> {
    pub(super) fn compute(&self, id: Id) -> Result<&Value<T>, ModelError> {
        let (definitions, cache) = (&self.definitions, &self.cache);
        if cache.outcome(id).is_none() {
            for group in definitions.order(&[id], &|id| cache.outcome(id).is_some()).groups() {
                self.compute_group(group).map_err(|it| ModelError::new(definitions, id, &it))?;
            }
        }
        match cache.outcome(id).expect("it was computed") {
            Outcome::Value(value) => Ok(value),
            Outcome::Function => Err(ModelError::of_type(
                definitions.name(id),
                "a function",
                "define a value that calls it",
            )),
            Outcome::Failed(failure) => Err(ModelError::new(definitions, id, failure)),
        }
    }

    /// Gives each definition of a group its outcome. The error is one that is not remembered, because it
    /// depends on what else was computed.
    fn compute_group(&self, group: &[Id]) -> Result<(), Failure> {
        let (definitions, limit) = (&self.definitions, self.config.limits.memory_bytes);
        let outcome = self.outcome_of(group).unwrap_or_else(Outcome::Failed);
        for id in &group[1..] {
            self.cache.keep_outcome(*id, outcome.clone(), limit);
        }
        if self.cache.keep_outcome(group[0], outcome, limit) {
            return Ok(());
        }
        let message = format!(
            "with `{}`, the model's vectors exceed the memory limit of {limit} bytes; \
             raise it with `Limits::memory_bytes`",
            definitions.name(group[0])
        );
        let error = EvalError::described(EvalErrorKind::MemoryLimit, message);
        Err(Failure { id: group[0], cause: Cause::Evaluation(Arc::new(error)) })
    }

    fn outcome_of(&self, group: &[Id]) -> Result<Outcome<T>, Arc<Failure>> {
        let definitions = &self.definitions;
        if let Some(cycle) = definitions.cycle(group) {
            let id = cycle.definition().and_then(|name| definitions.find(name)).unwrap_or(group[0]);
            return Err(Failure::of_compiling(
                id,
                CompileError::of(alloc::vec![cycle], Vec::new()),
            ));
        }
        for used in group.iter().flat_map(|id| definitions.uses(*id)) {
            if let Some(Outcome::Failed(failure)) = self.cache.outcome(used) {
                return Err(failure.clone());
            }
        }
        // Every member gets its recipe, whichever is faulty.
        let outcomes = group[1..].iter().map(|id| self.follow_recipe(*id)).collect_vec();
        outcomes.into_iter().fold(self.follow_recipe(group[0]), Result::and)
    }

    fn follow_recipe(&self, id: Id) -> Result<Outcome<T>, Arc<Failure>> {
        let kind = match self.cache.recipe(id) {
            Some(Recipe::Compiled(code)) => return self.evaluate(id, code),
            Some(Recipe::Faulty(failure)) => return Err(failure.clone()),
            Some(Recipe::Function) => return Ok(Outcome::Function),
            Some(Recipe::Checked(kind)) => Ok(*kind),
            Some(Recipe::Given) | None => self.check_one(id),
        };
        let keep =
            |recipe: Recipe<T>| self.cache.keep_recipe(id, recipe, self.config.limits.memory_bytes);
        let code = kind.and_then(|kind| match self.definitions.is_function(id) {
            true => Ok(None),
            false => self.compile(id, kind).map(Some),
        });
        match code {
            Ok(Some(code)) => {
                let (outcome, kind) = (self.evaluate(id, &code), code.kind);
                _ = keep(Recipe::Compiled(code)) || keep(Recipe::Checked(kind));
                outcome
            }
            Ok(None) => {
                keep(Recipe::Function);
                Ok(Outcome::Function)
            }
            Err(error) => {
                let failure = Failure::of_compiling(id, error);
                keep(Recipe::Faulty(failure.clone()));
                Err(failure)
            }
        }
    }

    fn kind_of(&self, id: Id) -> Type {
        self.cache.value(id).map_or(Type::Scalar, type_of)
    }

    fn check_one(&self, id: Id) -> Result<Type, CompileError> {
        let (inputs, kinds) = (no_inputs(), |id: Id| self.kind_of(id));
        let checked = with_host(&inputs, &self.config, |host| {
            self.definitions.check_one(id, &inputs.inputs, &kinds, host, Detail::Suggestions)
        });
        checked.kind.ok_or_else(|| CompileError::of(checked.errors, checked.warnings))
    }

    fn compile(&self, id: Id, kind: Type) -> Result<Code<T>, CompileError> {
        /// About what a formula holds, and what it holds for each byte of its source.
        const BYTES: (usize, usize) = (2048, 32);
        let definitions = &self.definitions;
        let plan = definitions
            .plan_one(id, &|other| if other == id { kind } else { self.kind_of(other) })?;
        let (mut inputs, mut table) = (Names::default(), Declarations::default());
        let (mut scalars, mut vectors) = (Vec::new(), Vec::new());
        for (input, kind) in plan.inputs() {
            let name = definitions.name(input);
            if kind == Type::Scalar {
                inputs.push(name);
                scalars.push(input);
            } else {
                let meaning = Meaning::Variable { kind, writable: false };
                vectors
                    .push((input, table.push(&stand_in_name(name), meaning, (vectors.len(), 0))));
            }
        }
        let mut config = self.value_config.clone();
        if !vectors.is_empty() || config.seed.is_some() {
            let Config { tables, seed, .. } = Arc::make_mut(&mut config);
            tables.push(Arc::new(table));
            *seed = seed.map(|seed| own_seed(seed, definitions.name(id)));
        }
        let bytes =
            BYTES.0 + BYTES.1 * plan.units.iter().map(|unit| unit.source.len()).sum::<usize>();
        let formula = Formula::build(Text::of_inputs(inputs).with_plan(plan), config)?;
        Ok(Code { formula, scalars, vectors, kind, bytes })
    }

    fn evaluate(&self, id: Id, code: &Code<T>) -> Result<Outcome<T>, Arc<Failure>> {
        let number = |id: &Id| match self.cache.value(*id) {
            Some(Value::Scalar(number)) => Some(number.clone()),
            _ => None,
        };
        let inputs: Vec<T> = code.scalars.iter().filter_map(number).collect_vec();
        let mut evaluation = code.formula.evaluation().inputs(&inputs);
        for (id, handle) in &code.vectors {
            if let Some(Value::Vector(elements)) = self.cache.value(*id) {
                evaluation = evaluation.vector(*handle, elements);
            }
        }
        match evaluation.results() {
            Ok(mut values) => Ok(Outcome::Value(values.swap_remove(0))),
            Err(error) => Err(Arc::new(Failure { id, cause: Cause::Evaluation(Arc::new(error)) })),
        }
    }
}

/// Each formula starts its sequence afresh, so with one seed all definitions would draw the same numbers.
fn own_seed(seed: u64, name: &str) -> u64 {
    const FNV_PRIME: u64 = 0x100_0000_01B3;
    name.bytes()
        .fold(seed, |seed, byte| (seed ^ u64::from(byte)).wrapping_mul(FNV_PRIME).rotate_left(23))
}
