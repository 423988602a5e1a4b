//! Ordered maps, sets, sorting and collecting that are quick to compile.
//!
//! The standard library compiles a B-tree or a sort again for each element type. With the types of
//! the front end, that is a third of this crate's code. Here, balancing and merging work on positions
//! in a `Vec`, and are compiled once. They are trees, since a stranger can choose keys that collide in
//! a hash table.

mod avl;
mod gather;
mod map;
mod set;
mod sort;
#[cfg(test)]
mod tests;

pub use gather::{CollectVec, MapEach};
pub use map::Map;
pub use set::Set;
pub use sort::{sort, sort_by_key};
