//! The number types that have vectors.

use expr_core::Real;
use expr_core::number::maths::Format;

/// A number type that has vectors.
pub trait Element: Real + Copy + From<f32> + Format<Float = Self> {}

impl Element for f64 {}
impl Element for f32 {}
