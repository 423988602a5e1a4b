//! exprforge's formulas over Arrow's columns: [`eval_record_batch`] for a record batch, and
//! [`formula_udf`] for SQL in DataFusion and Ballista. The manual is `docs/datafusion.md` in the source.

mod call;
mod columns;
mod formulas;
mod record_batch;
mod udf;

pub use record_batch::eval_record_batch;
pub use udf::{formula_udf, formula_udf_with};

/// Compiles the README's example, which is also that of the manual.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
