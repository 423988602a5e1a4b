//! Who takes part in each comparison, and the targets.

use super::inputs::{BATCH_ROWS, SCALAR_ROWS};
use crate::engines::{self, Contender};
use crate::report::Bound::{AtLeast, AtMost, Below};
use crate::results::Target;

/// One comparison.
pub struct Table {
    /// Its name for `--only`.
    pub key: &'static str,
    pub title: &'static str,
    /// How many values one run of a contender writes.
    pub rows: usize,
    /// Converts the seconds of one run to the unit in the title.
    pub scale: f64,
    pub contenders: &'static [Contender],
    pub targets: &'static [Target],
}

const ARITHMETIC: &str = "random_without_functions";
const FUNCTIONS: &str = "random_with_functions";

pub const SCALAR: Table = Table {
    key: "scalar",
    title: "One evaluation, ns",
    rows: SCALAR_ROWS,
    scale: 1e9 / SCALAR_ROWS as f64,
    contenders: &[
        #[cfg(feature = "macro")]
        Contender::ours("expr!", engines::expanded::scalar),
        Contender::ours("JIT", engines::exprforge::jit),
        Contender::ours("JIT, Portable", engines::exprforge::jit_portable),
        Contender::ours("Interpreter", engines::exprforge::interpreter),
        Contender::peer("Rust, inlined", engines::rust::inlined),
        Contender::peer("Rust, by pointer", engines::rust::by_pointer),
        #[cfg(feature = "exprtk")]
        Contender::peer("ExprTk", engines::exprtk::scalar),
        #[cfg(feature = "symjit")]
        Contender::peer("symjit", engines::symjit::scalar),
        #[cfg(feature = "muparser")]
        Contender::peer("muparser", engines::muparser::scalar),
        #[cfg(feature = "fparser")]
        Contender::peer("fparser", engines::fparser::scalar),
        #[cfg(feature = "fasteval")]
        Contender::peer("fasteval", engines::fasteval::scalar),
        #[cfg(feature = "exmex")]
        Contender::peer("exmex", engines::exmex::scalar),
    ],
    targets: &[
        Target::new("expr!", "Rust, inlined", AtMost(1.02)),
        Target::new("JIT", "Rust, by pointer", AtMost(1.25)),
        Target::new("JIT", "Rust, by pointer", AtMost(1.1)),
        Target::new("JIT, Portable", "Rust, by pointer", AtMost(0.8)).only_on(FUNCTIONS),
        Target::new("JIT", "symjit", Below(1.0)),
        Target::new("JIT", "ExprTk", Below(1.0)),
        Target::new("ExprTk", "JIT", AtLeast(3.0)).only_on(ARITHMETIC),
        Target::new("Interpreter", "ExprTk", AtMost(1.4)),
        Target::new("Interpreter", "ExprTk", Below(1.0)),
    ],
};

pub const BATCH: Table = Table {
    key: "batch",
    title: "One row of 65,536, ns",
    rows: BATCH_ROWS,
    scale: 1e9 / BATCH_ROWS as f64,
    contenders: &[
        Contender::ours("Batch", engines::exprforge::batch),
        Contender::ours("Batch, f32", engines::exprforge::batch_single),
        Contender::ours("Batch, two threads", engines::exprforge::batch_parallel),
        Contender::ours("Batch, exact", engines::exprforge::batch_exact),
        Contender::peer("Rust loop", engines::rust::columns),
        #[cfg(feature = "symjit")]
        Contender::peer("symjit, rows", engines::symjit::matrix),
        #[cfg(feature = "symjit")]
        Contender::peer("symjit, columns", engines::symjit::columns),
        #[cfg(feature = "symjit")]
        Contender::peer("symjit, rows, two threads", engines::symjit::matrix_parallel),
        #[cfg(feature = "symjit")]
        Contender::peer("symjit, columns, two threads", engines::symjit::columns_parallel),
        #[cfg(feature = "muparser")]
        Contender::peer("muparser, bulk", engines::muparser::bulk),
    ],
    targets: &[
        Target::new("symjit, rows", "Batch", AtLeast(2.0)),
        Target::new("symjit, rows", "Batch", AtLeast(3.0)).only_on(ARITHMETIC),
        Target::new("symjit, rows", "Batch", AtLeast(5.0)).only_on(FUNCTIONS),
        Target::new("symjit, columns", "Batch", AtLeast(2.0)),
        Target::new("symjit, columns", "Batch", AtLeast(3.0)).only_on(ARITHMETIC),
        Target::new("symjit, columns", "Batch", AtLeast(5.0)).only_on(FUNCTIONS),
        Target::new("Batch", "Rust loop", AtMost(2.0)).only_on(ARITHMETIC),
        Target::new("Rust loop", "Batch", AtLeast(5.0)).only_on(FUNCTIONS),
        Target::new("Batch", "Batch, f32", AtLeast(1.7)).only_on(FUNCTIONS),
        Target::new("Batch", "Batch, two threads", AtLeast(1.7)).only_on(FUNCTIONS),
    ],
};

pub const COMPILE: Table = Table {
    key: "compile",
    title: "Compiling and dropping, µs",
    rows: 0,
    scale: 1e6,
    contenders: &[
        Contender::ours("Interpreter", engines::exprforge::compile_interpreter),
        Contender::ours("JIT", engines::exprforge::compile_jit),
        #[cfg(feature = "exprtk")]
        Contender::peer("ExprTk", engines::exprtk::compile),
        #[cfg(feature = "symjit")]
        Contender::peer("symjit", engines::symjit::compile),
        #[cfg(feature = "muparser")]
        Contender::peer("muparser", engines::muparser::compile),
        #[cfg(feature = "fparser")]
        Contender::peer("fparser", engines::fparser::compile),
        #[cfg(feature = "fasteval")]
        Contender::peer("fasteval", engines::fasteval::compile),
        #[cfg(feature = "exmex")]
        Contender::peer("exmex", engines::exmex::compile),
    ],
    targets: &[
        Target::new("Interpreter", "exmex", Below(1.0)),
        Target::new("Interpreter", "fasteval", AtMost(1.0)),
        Target::new("JIT", "symjit", Below(1.0)),
    ],
};
