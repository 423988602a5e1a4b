#![doc = include_str!("../../docs/datafusion.md")]

mod call;
mod columns;
mod formulas;
mod record_batch;
mod udf;

pub use record_batch::eval_record_batch;
pub use udf::{formula_udf, formula_udf_with};
