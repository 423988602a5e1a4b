//! Where values are kept: a table's scalars, what is lent to an evaluation, and reusable buffers.

mod cells;
mod exclusive;
mod lent;
mod pool;
mod scratch;

pub(crate) use cells::Cells;
pub(crate) use exclusive::Exclusive;
pub(crate) use lent::{Lent, Store};
pub(crate) use pool::{Borrowed, Lender, Pool, Workspace, recycle};
pub(crate) use scratch::{BatchMaths, BlockBuffers, CACHE_LINE, Scratch, aligned};
