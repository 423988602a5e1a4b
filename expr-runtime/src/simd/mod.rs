//! The primitives on slices, with the instructions that the processor turns out to have.

pub mod exact;
pub mod kernels;
mod math;
#[cfg(test)]
pub mod testing;

pub use expr_core::simd::isa;

/// The number types that have vectors.
pub mod lanes {
    pub use expr_core::simd::Element;
}
