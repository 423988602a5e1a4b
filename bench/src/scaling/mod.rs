//! The `scaling` command: what large and oversized formulas cost.

mod growth;
mod heap;
mod leaks;
mod models;
pub mod refusals;
mod shapes;

use crate::Fallible;
use crate::options::Options;

pub fn run(options: &Options) -> Fallible {
    options.expect_parts(&["leaks", "growth", "models", "refusals"])?;
    // First, since memory that the others have freed would hide a leak.
    if options.wants_part("leaks") {
        leaks::run()?;
    }
    if options.wants_part("growth") {
        growth::run(options)?;
    }
    if options.wants_part("models") {
        models::run()?;
    }
    if options.wants_part("refusals") {
        refusals::run()?;
    }
    Ok(())
}
