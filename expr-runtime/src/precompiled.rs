//! Generic functions that this crate compiles for `f64` and `f32`, so that its users do not.

/// A pointer to a function that is generic over the number type: `function::<T> as fn(..) -> ..`.
///
/// For `f64` and `f32` it points to code of this crate. Any other type instantiates the function.
macro_rules! precompiled {
    ($function:ident::<$number:ident> as $signature:ty) => {{
        type Signature<$number> = $signature;
        // Another crate links to a static, where it would compile a constant's function again.
        static DOUBLE: Signature<f64> = $function::<f64>;
        static SINGLE: Signature<f32> = $function::<f32>;
        use expr_core::number::Precision;
        let compiled: Option<Signature<$number>> =
            if const { matches!($number::PRECISION, Precision::Double) } {
                $crate::same_type(DOUBLE)
            } else if const { matches!($number::PRECISION, Precision::Single) } {
                $crate::same_type(SINGLE)
            } else {
                Some($function::<$number>)
            };
        compiled.expect("only `f64` and `f32` are of a machine's precision")
    }};
}

pub(crate) use precompiled;
