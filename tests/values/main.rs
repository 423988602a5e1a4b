//! The values of the built-ins and their slopes, at the edges of their domains, and the fixes.

#[path = "../common/mod.rs"]
mod common;

mod added;
#[cfg(feature = "complex")]
mod complex;
mod engines;
mod exact;
mod fixes;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod flushing;
mod reports;
mod slopes;
mod sweep;
