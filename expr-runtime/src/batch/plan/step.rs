//! What a plan consists of.

use alloc::vec::Vec;

use expr_core::ir::Place;
use expr_core::number::{Binary, Unary};

use crate::batch::chain::{Link, Native, Operand, Slot};
use crate::batch::graph::{Id, Node, Rows};
use crate::simd::isa::Isa;

/// How to evaluate a formula on blocks of rows.
///
/// The slots are the outputs, the input columns, the broadcasts and then the scratch columns. A value
/// that is the same for every row is uniform, and has the index of its node.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub outputs: usize,
    /// The inputs that are read as columns.
    pub columns: Vec<u32>,
    /// The uniform values that have a column to themselves, which is never overwritten.
    pub broadcasts: Vec<Id>,
    /// How many scratch columns there are.
    pub scratch: usize,
    /// How many uniform values there is room for.
    pub uniforms: usize,
    /// What is computed once for the whole batch.
    pub prologue: Vec<Scalar>,
    pub steps: Vec<Step>,
    pub loops: Vec<Loop>,
    /// The arguments of the calls among the scalars.
    pub lists: Vec<Id>,
    /// Whether the prologue makes a read that may fail although no row reaches it.
    pub reads_ahead: bool,
    /// Whether rows draw random numbers.
    pub draws: bool,
    /// The uniform value that says how many each draws, if they share one sequence.
    pub stride: Option<Id>,
    /// A bound on what the vector expressions that became nodes count against the work limit, outside
    /// loops.
    pub written_out: u64,
    /// The most cache lines in each column of a block.
    pub cache_lines: usize,
}

impl Plan {
    /// How many of the slots are the caller's.
    pub fn lent(&self) -> usize {
        self.outputs + self.columns.len()
    }

    /// Whether it has neither loops nor calls, in which a row can take any time.
    #[cfg(feature = "rayon")]
    pub fn is_quick(&self) -> bool {
        let is_call =
            |step: &Step| matches!(step, Step::Pass(Pass { work: Work::Call { .. }, .. }));
        self.loops.is_empty() && !self.steps.iter().any(is_call)
    }

    /// Gives the chains machine code for numbers of so many bytes, where that can be had.
    pub fn compile_chains(&mut self, isa: Isa, number_bytes: usize) {
        let chains = self.steps.iter_mut().filter_map(|step| match step {
            Step::Chain { links, native, .. } => Some((&links[..], native)),
            _ => None,
        });
        let (links, places): (Vec<&[Link]>, Vec<_>) = chains.unzip();
        let mut code = Native::of_all(&links, isa, number_bytes).into_iter().flatten();
        places.into_iter().for_each(|place| *place = code.next());
    }

    /// How many links its chains have.
    pub fn links(&self) -> usize {
        let len = |step: &Step| if let Step::Chain { links, .. } = step { links.len() } else { 0 };
        self.steps.iter().map(len).sum()
    }

    pub fn first_scratch(&self) -> usize {
        self.lent() + self.broadcasts.len()
    }
}

/// Work on a block of rows, or on those that are still in a loop.
#[derive(Clone, Debug)]
pub enum Step {
    Chain {
        links: Vec<Link>,
        /// Whether it has none of the caller's columns, and so may run past the last row.
        is_padded: bool,
        native: Option<Native>,
    },
    Pass(Pass),
    Scalar(Scalar),
    /// Starts the entry of [`Plan::loops`].
    Enter(usize),
    Exit(Exit),
    /// Ends a round of that loop.
    Repeat(usize),
}

/// One operation on whole columns. It writes to none that it reads.
#[derive(Clone, Debug)]
pub struct Pass {
    pub work: Work,
    pub inputs: Vec<Slot>,
    pub outputs: Vec<Slot>,
    /// The rows that reach it, unless all do. What it gives for others is arbitrary.
    pub guard: Option<Guard>,
}

#[derive(Clone, Copy, Debug)]
pub enum Work {
    Unary(Unary),
    Binary(Binary),
    SinCos,
    Gather(Place),
    /// Numbers the rows.
    Row,
    /// Inputs: the row's number, and how many it has drawn.
    Random,
    /// With a column for a guard, further outputs are room to pack the arguments and the result in.
    Call {
        call: u32,
        is_uniform: bool,
    },
}

/// The rows in which the truth of `condition` is `wanted`.
#[derive(Clone, Copy, Debug)]
pub struct Guard {
    pub condition: Operand,
    pub wanted: bool,
}

/// The computation of a uniform value from others.
#[derive(Clone, Copy, Debug)]
pub struct Scalar {
    pub id: Id,
    pub node: Node,
    pub guard: Option<Rows>,
    /// Whether it was taken out of a loop, each of whose rounds still counts its work.
    pub is_hoisted: bool,
}

#[derive(Clone, Debug)]
pub struct Loop {
    /// What a round counts against the work limit.
    pub steps: u32,
    /// A bound on what it counts besides, for the vector expressions that became nodes.
    pub written_out: u64,
    /// The step that each round starts with, and the one after the loop.
    pub head: usize,
    pub after: usize,
    /// Uniform values that are set, to and from, on entry and at the end of each round.
    pub initial: Vec<(Id, Id)>,
    pub next: Vec<(Id, Id)>,
    /// The columns that its exits write.
    pub results: Vec<Slot>,
    /// A column for the place of each of its rows among those that entered it.
    pub origins: Slot,
}

/// Takes rows out of the innermost loop.
#[derive(Clone, Debug)]
pub struct Exit {
    pub leaving: Leaving,
    /// What they take along, and the column outside the loop that gets it.
    pub results: Vec<(Operand, Slot)>,
    /// The loop's columns that the other rows still need.
    pub live: Vec<Slot>,
}

#[derive(Clone, Copy, Debug)]
pub enum Leaving {
    /// The rows that the chain before it marked.
    Marked,
    /// All or none, by a uniform condition.
    Together(Rows),
}

impl Step {
    /// Visits the columns that the step computes with, and says whether it writes each.
    pub fn for_each_slot(&mut self, mut visit: impl FnMut(&mut Slot, bool)) {
        match self {
            Self::Chain { links, .. } => {
                links.iter_mut().for_each(|link| link.for_each_slot(&mut visit));
            }
            Self::Pass(Pass { inputs, outputs, guard, .. }) => {
                if let Some(Guard { condition: Operand::Column(slot), .. }) = guard {
                    visit(slot, false);
                }
                inputs.iter_mut().for_each(|slot| visit(slot, false));
                outputs.iter_mut().for_each(|slot| visit(slot, true));
            }
            Self::Exit(Exit { results, .. }) => {
                for (from, to) in results {
                    if let Operand::Column(slot) = from {
                        visit(slot, false);
                    }
                    visit(to, true);
                }
            }
            Self::Scalar(_) | Self::Enter(_) | Self::Repeat(_) => {}
        }
    }
}
