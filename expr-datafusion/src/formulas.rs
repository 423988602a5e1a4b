//! The formulas that were compiled lately.
//!
//! DataFusion asks about a call many times while it plans, and an executor of Ballista gets only
//! the function's name and its arguments, so a formula has to be found by its text.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use datafusion_common::{DataFusionError, Result};
use exprforge::{Compiler, Formula, Input};

use crate::call::Call;

/// Bounds what a stream of strangers' queries can leave behind.
const CAPACITY: usize = 256;

pub(crate) struct Formulas {
    compiler: Compiler,
    recent: Mutex<Recent>,
}

#[derive(Default)]
struct Recent {
    /// Each with the time of its last use.
    formulas: HashMap<Call, (Formula, u64)>,
    now: u64,
}

impl Formulas {
    pub(crate) fn new(compiler: Compiler) -> Self {
        Self { compiler, recent: Mutex::default() }
    }

    pub(crate) fn get(&self, call: &Call) -> Result<Formula> {
        // It is held while compiling, so that partitions that start together compile once.
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let Recent { formulas, now } = &mut *recent;
        *now += 1;
        if let Some((formula, used)) = formulas.get_mut(call) {
            *used = *now;
            return Ok(formula.clone());
        }
        let formula = self.compile(call)?;
        if formulas.len() == CAPACITY {
            let oldest = formulas.values().map(|(_, used)| *used).min();
            formulas.retain(|_, (_, used)| Some(*used) != oldest);
        }
        formulas.insert(call.clone(), (formula.clone(), *now));
        Ok(formula)
    }

    fn compile(&self, call: &Call) -> Result<Formula> {
        let compiled = match &call.names {
            None => self.compiler.discover(&call.source),
            Some(names) => {
                let names = Vec::from_iter(names.iter().map(String::as_str));
                self.compiler.compile(&call.source, &names)
            }
        };
        let formula = compiled.map_err(|error| DataFusionError::Plan(format!("{error:#}")))?;
        // A batch of no rows finds a formula that cannot fill a column.
        let no_rows = vec![Input::Column(&[]); formula.inputs().len()];
        match formula.eval_batch(&no_rows, &mut []) {
            Ok(()) => Ok(formula),
            Err(error) => Err(DataFusionError::Plan(error.to_string())),
        }
    }
}
