//! Models: reading, editing, values, formulas, storing and size.
#![cfg(feature = "runtime")]

mod edits;
mod errors;
mod formulas;
mod names;
mod random;
mod size;
#[cfg(feature = "serde")]
mod storage;
mod text;

use std::sync::{Arc, Mutex};

use exprforge::{Backend, Compiler, Formula, Model};

fn model(text: &str) -> Model {
    Compiler::new().model(text)
}

fn backends() -> Vec<Backend> {
    let jit = Compiler::<f64>::new().backend(Backend::Jit).compile("1", &[]).is_ok();
    [Backend::Interpreter].into_iter().chain(jit.then_some(Backend::Jit)).collect()
}

fn outputs(formula: &Formula, inputs: &[f64], count: usize) -> Vec<f64> {
    let mut out = vec![f64::NAN; count];
    formula.eval_into(inputs, &mut out).unwrap();
    out
}

/// The calls of a function `seen(tag, x)`, which gives `x`.
#[derive(Clone, Default)]
struct Calls(Arc<Mutex<Vec<u32>>>);

impl Calls {
    fn compiler(&self) -> Compiler {
        let calls = self.clone();
        Compiler::new().function("seen", move |tag: f64, x: f64| {
            calls.0.lock().unwrap().push(tag as u32);
            x
        })
    }

    /// The tags since the last time, sorted.
    fn take(&self) -> Vec<u32> {
        let mut tags = std::mem::take(&mut *self.0.lock().unwrap());
        tags.sort_unstable();
        tags
    }
}
