//! A graph as steps on columns, for one choice of which inputs vary by row.
//!
//! ```text
//! graph ─ levels (what varies) ─ schedule (steps) ─ fuse (fewer links) ─ slots (few columns)
//! ```

mod fuse;
mod levels;
mod schedule;
mod slots;
mod step;

use alloc::vec;

use super::allowance::Allowance;
use super::chain::TILE_LINES;
use super::graph::{self, Graph, Source};
use super::obstacle::{Obstacle, Reason};
use crate::storage::CACHE_LINE;
use levels::Levels;
pub use step::{Exit, Guard, Leaving, Loop, Pass, Plan, Scalar, Step, Work};

/// The columns of a block share the first-level cache, which has about so many lines to spare.
const CACHE_LINES: usize = 384;
/// A lone chain leaves nothing in the cache for later, so it takes longer blocks.
const CHAIN_LINES: usize = 64 * TILE_LINES;
/// Blocks shrink for a formula with very many live values, to bound its memory,
const MOST_SCRATCH_LINES: usize = 1 << 17;
/// and for one with very many operations, to bound the time until it sees a cancellation.
const MOST_OPERATION_LINES: usize = 1 << 22;
/// Spreading a vector can show that those made from it differ from row to row too.
const MOST_ATTEMPTS: usize = 12;

impl Plan {
    /// The plan for inputs of which these are columns. With a seed, the rows must draw their random
    /// numbers from one sequence, in order.
    pub fn new(
        source: Source<'_>,
        is_column: &[bool],
        is_seeded: bool,
        allowance: Allowance,
    ) -> Result<Self, Obstacle> {
        let (graph, levels) = analyse(source, is_column)?;
        let stride = graph.draws.filter(|_| is_seeded).map(|draws| levels.stride(draws));
        let (mut plan, slots) = schedule::schedule(&graph, &levels, stride.transpose()?);
        plan.reads_ahead = levels.reads_ahead(&graph);
        drop((graph, levels));
        fuse::fuse(&mut plan, slots);
        slots::allocate(&mut plan, slots);

        let lines = match plan.steps[..] {
            [Step::Chain { .. }] if plan.scratch == 0 => CHAIN_LINES,
            [Step::Chain { .. }] if 2 * TILE_LINES * plan.scratch <= CACHE_LINES => 2 * TILE_LINES,
            _ if 2 * TILE_LINES * (plan.first_scratch() + plan.scratch) <= CACHE_LINES => {
                2 * TILE_LINES
            }
            _ => TILE_LINES,
        };
        // A scalar may need a column in the place of an input, and the list of marks takes one.
        let columns = plan.columns.len() + plan.broadcasts.len() + plan.scratch + 1;
        plan.cache_lines = (MOST_SCRATCH_LINES / (plan.scratch + 1))
            .min(MOST_OPERATION_LINES / plan.uniforms)
            .min(allowance.column_bytes() / CACHE_LINE / columns)
            .clamp(1, lines);
        Ok(plan)
    }
}

/// Translates a function, with those of its vectors spread that rows turn out not to share.
fn analyse(source: Source<'_>, is_column: &[bool]) -> Result<(Graph, Levels), Obstacle> {
    let mut spread = vec![false; source.function.vectors.len()];
    let mut attempts = 0;
    loop {
        let obstacles = match graph::translate(source, &spread) {
            Ok(graph) => {
                let levels = Levels::new(&graph, is_column, source.may_read_ahead);
                match levels.unshared_writes(&graph) {
                    obstacles if obstacles.is_empty() => return Ok((graph, levels)),
                    obstacles => obstacles,
                }
            }
            Err(obstacle) => vec![obstacle],
        };
        attempts += 1;
        let can_spread = |obstacle: &Obstacle| match obstacle.reason {
            Reason::Local(local) => spread.get(local) == Some(&false) && attempts < MOST_ATTEMPTS,
            _ => false,
        };
        if let Some(obstacle) = obstacles.iter().find(|obstacle| !can_spread(obstacle)) {
            return Err(*obstacle);
        }
        for obstacle in obstacles {
            if let Reason::Local(local) = obstacle.reason {
                spread[local] = true;
            }
        }
    }
}
