//! The primitives on slices, with the instructions that the processor turns out to have.

pub mod exact;
pub mod isa;
pub mod kernels;
pub mod lanes;
mod math;
#[cfg(test)]
pub mod testing;
