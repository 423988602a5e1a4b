//! Keeps a formula's plans, so that only its first batch pays for planning.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::ir::{Argument, Callee, Place};
use once_cell::race::OnceBox;

use super::graph::{MOST_ELEMENTS, Source, Wanted};
use super::obstacle::{Obstacle, Reason};
use super::plan::Plan;
use super::returns::only_returns;
use super::run::runner;
use crate::host::Backend;
use crate::program::Program;
use crate::simd::isa::Isa;

/// How many shapes are remembered. Further ones are planned each time.
const KEPT: usize = 16;

/// What a plan depends on, besides the program.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    /// Whether an input is a column.
    pub is_column: &'a dyn Fn(usize) -> bool,
    /// The size of one of the host's vectors.
    pub vector_len: &'a dyn Fn(u32) -> usize,
    pub wanted: Wanted,
}

/// The plans of one formula. It is empty until the first batch.
pub struct Plans {
    kept: OnceBox<Kept>,
    /// Whether those that are kept may have machine code.
    may_compile: bool,
}

struct Kept {
    only_returns: bool,
    /// The host's vectors whose sizes matter, in order.
    measured: Vec<u32>,
    entries: [OnceBox<Entry>; KEPT],
}

struct Entry {
    is_column: Vec<bool>,
    lens: Vec<Option<usize>>,
    wanted: Wanted,
    plan: Result<Plan, Obstacle>,
}

impl Plans {
    #[inline]
    pub fn new(backend: Backend) -> Self {
        Self { kept: OnceBox::new(), may_compile: backend != Backend::Interpreter }
    }

    fn kept<T>(&self, program: &Program<T>) -> &Kept {
        self.kept.get_or_init(|| {
            let (only_returns, measured) = (only_returns(program), measured(program));
            Box::new(Kept { only_returns, measured, entries: Default::default() })
        })
    }

    /// Whether the program does nothing but `return [...]`.
    pub fn only_returns<T>(&self, program: &Program<T>) -> bool {
        !program.main.function.is_straight && self.kept(program).only_returns
    }

    /// The plan for a shape, unless the program has to run row by row.
    pub fn get<T: Number>(
        &self,
        program: &Program<T>,
        shape: Shape<'_>,
    ) -> Result<Cow<'_, Plan>, Obstacle> {
        if runner::<T>().is_none() {
            return Err(Obstacle { reason: Reason::NumberType, at: 0 });
        }
        let Kept { measured, entries, .. } = self.kept(program);
        let is_column = || (0..program.scalar_count()).map(shape.is_column);
        let short =
            |&vector: &u32| Some((shape.vector_len)(vector)).filter(|len| *len <= MOST_ELEMENTS);
        let make = || {
            Entry::new(
                program,
                is_column().collect(),
                measured,
                measured.iter().map(short).collect(),
                shape.wanted,
            )
        };
        for entry in entries {
            let entry = entry.get_or_init(|| {
                let mut entry = make();
                if let (Ok(plan), true) = (&mut entry.plan, self.may_compile) {
                    plan.compile_chains(Isa::best(), size_of::<T>());
                }
                Box::new(entry)
            });
            if entry.wanted == shape.wanted
                && is_column().eq(entry.is_column.iter().copied())
                && measured.iter().map(short).eq(entry.lens.iter().copied())
            {
                return entry.plan.as_ref().map(Cow::Borrowed).map_err(|obstacle| *obstacle);
            }
        }
        make().plan.map(Cow::Owned)
    }
}

impl Entry {
    fn new<T: Number>(
        program: &Program<T>,
        is_column: Vec<bool>,
        measured: &[u32],
        lens: Vec<Option<usize>>,
        wanted: Wanted,
    ) -> Self {
        let source = Source {
            function: &program.main.function,
            constant: &|index| program.constants[index as usize].to_f64(),
            input_len: &|vector| lens[measured.binary_search(&vector).ok()?],
            inputs: is_column.len(),
            wanted,
        };
        let plan = match program.bindings.iter().any(|binding| binding.assigned) {
            true => Err(Obstacle { reason: Reason::Assignment, at: 0 }),
            false => Plan::new(source, &is_column, program.random.is_seeded()),
        };
        Self { is_column, lens, wanted, plan }
    }
}

/// The host's vectors that may be written out element by element.
fn measured<T>(program: &Program<T>) -> Vec<u32> {
    let mut vectors = Vec::new();
    for call in program.main.function.live_calls() {
        if matches!(call.callee, Callee::Map { .. } | Callee::Reduce(..) | Callee::Results) {
            call.for_each_reference(|argument| {
                if let Argument::Vector(Place::Input(vector)) = argument {
                    vectors.push(vector);
                }
            });
        }
    }
    vectors.sort_unstable();
    vectors.dedup();
    vectors
}
