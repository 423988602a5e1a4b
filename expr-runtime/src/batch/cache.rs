//! Keeps a formula's plans, so that only its first batch pays for planning.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::collections::{CollectVec, sort};
use expr_core::ir::{Argument, Callee, Function, Lane, Op, Place};
use expr_core::number::Math;
use once_cell::race::OnceBox;

use super::allowance::Allowance;
use super::graph::{MOST_ELEMENTS, Source, Wanted};
use super::obstacle::{Obstacle, Reason};
use super::plan::Plan;
use super::returns::only_returns;
use super::run::runner;
use crate::host::Backend;
use crate::program::Program;
use crate::simd::isa::Isa;

/// How many shapes are remembered at most. Further ones are planned each time.
const KEPT: usize = 16;

/// What a plan depends on, besides the program.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    /// Whether one of the inputs that are passed by position is a column.
    pub is_column: &'a dyn Fn(usize) -> bool,
    /// The size of one of the host's vectors.
    pub vector_len: &'a dyn Fn(u32) -> usize,
    pub wanted: Wanted,
    /// See [`Source::may_read_ahead`]. Only rows that were given up are run without it.
    pub may_read_ahead: bool,
}

impl Shape<'_> {
    /// The same with columns in all inputs. Its plan, the general one, also takes scalars.
    #[inline]
    pub fn general(self) -> Self {
        Self { is_column: &|_| true, ..self }
    }
}

/// The plans of one formula. It is empty until the first batch.
pub struct Plans {
    kept: OnceBox<Kept>,
    /// Whether those that are kept may have machine code.
    may_compile: bool,
    /// Whether it makes no more plans.
    is_frozen: bool,
}

struct Kept {
    facts: Facts,
    /// The host's vectors whose sizes matter, in order.
    measured: Vec<u32>,
    entries: [OnceBox<Entry>; KEPT],
}

/// What holds for a program in every shape.
#[derive(Clone, Copy)]
pub struct Facts {
    /// It does nothing but `return [...]`.
    pub only_returns: bool,
    /// It calls a maths function of the platform, whose vector version may have other bits.
    pub has_platform_maths: bool,
    /// Some of its shapes may have a plan while others have none.
    pub shape_matters: bool,
}

struct Entry {
    is_column: Vec<bool>,
    lens: Vec<Option<usize>>,
    wanted: Wanted,
    may_read_ahead: bool,
    plan: Result<Plan, Obstacle>,
}

impl Plans {
    #[inline]
    pub fn new(backend: Backend) -> Self {
        Self {
            kept: OnceBox::new(),
            may_compile: backend != Backend::Interpreter,
            is_frozen: false,
        }
    }

    /// The plans for these few shapes and no others. The general plan stands in for any other.
    pub fn frozen<T: Number>(backend: Backend, program: &Program<T>, shapes: &[Shape<'_>]) -> Self {
        let plans = Self::new(backend);
        let kept = plans.kept(program);
        for &shape in shapes.iter().filter(|_| runner::<T>().is_some()) {
            plans.find_or_add(kept, program, shape, usize::MAX);
        }
        Self { is_frozen: true, ..plans }
    }

    /// The plans that have been made.
    pub fn all(&self) -> impl Iterator<Item = &Plan> {
        let entries = self.kept.get().into_iter().flat_map(|kept| &kept.entries);
        entries.filter_map(|entry| entry.get()?.plan.as_ref().ok())
    }

    fn kept<T>(&self, program: &Program<T>) -> &Kept {
        self.kept.get_or_init(|| {
            let function = &program.main.function;
            let has_locals = !(function.vectors.is_empty() && function.strings.is_empty());
            let facts = Facts {
                only_returns: !function.is_straight && only_returns(program),
                has_platform_maths: has_platform_maths(function),
                shape_matters: has_locals || program.random.is_seeded(),
            };
            Box::new(Kept { facts, measured: measured(function), entries: Default::default() })
        })
    }

    pub fn facts<T>(&self, program: &Program<T>) -> Facts {
        self.kept(program).facts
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
        let kept = self.kept(program);
        let entry = if self.is_frozen {
            let entry = kept.find(shape).or_else(|| kept.find(shape.general()));
            Some(entry.ok_or(Obstacle { reason: Reason::Other, at: 0 })?)
        } else {
            self.find_or_add(kept, program, shape, Allowance::of(&program.limits).nodes())
        };
        match entry {
            Some(entry) => entry.plan.as_ref().map(Cow::Borrowed).map_err(|obstacle| *obstacle),
            None => Entry::new(program, &kept.measured, shape).plan.map(Cow::Owned),
        }
    }

    /// Adds no entry once the plans have `most_nodes` together.
    fn find_or_add<'k, T: Number>(
        &self,
        kept: &'k Kept,
        program: &Program<T>,
        shape: Shape<'_>,
        most_nodes: usize,
    ) -> Option<&'k Entry> {
        let mut nodes = 0;
        for entry in &kept.entries {
            let entry = entry.get_or_init(|| {
                let mut entry = Entry::new(program, &kept.measured, shape);
                if let (Ok(plan), true) = (&mut entry.plan, self.may_compile)
                    && plan.links() <= Allowance::of(&program.limits).links()
                {
                    plan.compile_chains(Isa::best(), size_of::<T>());
                }
                Box::new(entry)
            });
            if entry.is_for(shape, &kept.measured) {
                return Some(entry);
            }
            nodes += entry.plan.as_ref().map_or(0, |plan| plan.uniforms);
            if nodes > most_nodes {
                break;
            }
        }
        None
    }
}

impl Kept {
    fn find(&self, shape: Shape<'_>) -> Option<&Entry> {
        self.entries.iter().map_while(OnceBox::get).find(|it| it.is_for(shape, &self.measured))
    }
}

impl Entry {
    fn new<T: Number>(program: &Program<T>, measured: &[u32], shape: Shape<'_>) -> Self {
        let mut is_column: Vec<bool> = (0..program.arity).map(shape.is_column).collect_vec();
        is_column.resize(program.scalar_count(), false);
        let lens: Vec<Option<usize>> =
            measured.iter().map(|&it| short_len(shape, it)).collect_vec();
        let allowance = Allowance::of(&program.limits);
        let source = Source {
            function: &program.main.function,
            constant: &|index| program.constants[index as usize].to_f64(),
            input_len: &|vector| lens[measured.binary_search(&vector).ok()?],
            inputs: is_column.len(),
            wanted: shape.wanted,
            may_read_ahead: shape.may_read_ahead,
            most_nodes: allowance.nodes(),
        };
        let plan = match program.bindings.iter().any(|binding| binding.assigned) {
            true => Err(Obstacle { reason: Reason::Assignment, at: 0 }),
            false => Plan::new(source, &is_column, program.random.is_seeded(), allowance),
        };
        is_column.truncate(program.arity);
        Self { is_column, lens, wanted: shape.wanted, may_read_ahead: shape.may_read_ahead, plan }
    }

    fn is_for(&self, shape: Shape<'_>, measured: &[u32]) -> bool {
        self.wanted == shape.wanted
            && self.may_read_ahead == shape.may_read_ahead
            && (0..).zip(&self.is_column).all(|(input, &is)| (shape.is_column)(input) == is)
            && measured
                .iter()
                .zip(&self.lens)
                .all(|(&vector, &len)| short_len(shape, vector) == len)
    }
}

fn short_len(shape: Shape<'_>, vector: u32) -> Option<usize> {
    Some((shape.vector_len)(vector)).filter(|len| *len <= MOST_ELEMENTS)
}

/// The platform's functions are those that `Math::Portable` replaces.
fn has_platform_maths(function: &Function) -> bool {
    let in_lane = |lane: &Lane| match *lane {
        Lane::Unary(op, _) => op.with_math(Math::Portable) != op,
        Lane::Binary(op, ..) => op.with_math(Math::Portable) != op,
        _ => false,
    };
    function.live().any(|(_, instruction)| match instruction.op {
        Op::Unary(op, _) => in_lane(&Lane::Unary(op, 0)),
        Op::Binary(op, ..) => in_lane(&Lane::Binary(op, 0, 0)),
        Op::Call(call) => match &function.calls[call as usize].callee {
            Callee::Map { kernel, .. } | Callee::Reduce(_, kernel) => {
                kernel.lanes.iter().any(in_lane)
            }
            _ => false,
        },
        _ => false,
    })
}

/// The host's vectors that may be written out element by element.
fn measured(function: &Function) -> Vec<u32> {
    let mut vectors = Vec::new();
    for call in function.live_calls() {
        if matches!(call.callee, Callee::Map { .. } | Callee::Reduce(..) | Callee::Results) {
            call.for_each_reference(|argument| {
                if let Argument::Vector(Place::Input(vector)) = argument {
                    vectors.push(vector);
                }
            });
        }
    }
    sort(&mut vectors);
    vectors.dedup();
    vectors
}
