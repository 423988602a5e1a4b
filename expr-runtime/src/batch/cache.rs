//! Keeps a formula's plans, so that only its first batch pays for planning.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

use once_cell::race::OnceBox;

use super::Input;
use super::graph::Graph;
use super::plan::Plan;
use crate::program::Program;

/// How many choices of columns and scalars are remembered. Further ones are planned each time.
const KEPT: usize = 8;

/// The plans of one formula. It is empty until the first batch.
#[derive(Default)]
pub struct Plans(OnceBox<Option<Vectorised>>);

struct Vectorised {
    graph: Graph,
    /// Which inputs are columns, and the plan for that.
    kept: [OnceBox<(Vec<bool>, Plan)>; KEPT],
}

impl Plans {
    /// The plan for inputs of these kinds, unless the program has to run row by row.
    pub(super) fn get<T>(
        &self,
        program: &Program<T>,
        inputs: &[Input<'_, T>],
    ) -> Option<Cow<'_, Plan>> {
        let vectorised = self.0.get_or_init(|| Box::new(vectorise(program))).as_ref()?;
        let kinds = || inputs.iter().map(|input| matches!(input, Input::Column(_)));
        let make = || {
            let is_column: Vec<bool> = kinds().collect();
            let plan = Plan::new(&vectorised.graph, &is_column);
            (is_column, plan)
        };
        for entry in &vectorised.kept {
            let (is_column, plan) = entry.get_or_init(|| Box::new(make()));
            if kinds().eq(is_column.iter().copied()) {
                return Some(Cow::Borrowed(plan));
            }
        }
        Some(Cow::Owned(make().1))
    }
}

fn vectorise<T>(program: &Program<T>) -> Option<Vectorised> {
    // What a row assigns to a variable of a table is seen by the next row.
    if program.assigned.last().is_some_and(|&input| input as usize >= program.arity) {
        return None;
    }
    let graph = Graph::new(&program.main.function, program.scalar_count())?;
    Some(Vectorised { graph, kept: Default::default() })
}
