//! Each engine and peer behind one interface, one file apiece.

#[cfg(feature = "exmex")]
pub mod exmex;
#[cfg(feature = "macro")]
pub mod expanded;
pub mod exprforge;
#[cfg(feature = "exprtk")]
pub mod exprtk;
#[cfg(feature = "fasteval")]
pub mod fasteval;
#[cfg(feature = "fparser")]
pub mod fparser;
#[cfg(feature = "muparser")]
pub mod muparser;
pub mod rust;
#[cfg(feature = "symjit")]
pub mod symjit;

use std::error::Error;
use std::fmt;

use crate::Fallible;
use crate::formulas::inputs::Case;

/// Evaluates every row into its argument.
type Evaluation<'a, T> = Box<dyn FnMut(&mut [T]) + 'a>;

/// What is timed, with all preparation done.
pub enum Work<'a> {
    Double(Evaluation<'a, f64>),
    Single(Evaluation<'a, f32>),
    /// Compiles the formula, and frees or overwrites the result.
    Compile(Box<dyn FnMut() + 'a>),
}

impl<'a> Work<'a> {
    fn double(evaluate: impl FnMut(&mut [f64]) + 'a) -> Fallible<Self> {
        Ok(Self::Double(Box::new(evaluate)))
    }

    /// Tries `compile` once, so that a refusal is reported and not timed.
    fn compile(mut compile: impl FnMut() -> Fallible + 'a) -> Fallible<Self> {
        compile()?;
        Ok(Self::Compile(Box::new(move || compile().expect("it compiled before"))))
    }
}

type Prepare = for<'a> fn(&'a Case<'a>) -> Fallible<Work<'a>>;

/// One row of a table.
pub struct Contender {
    pub name: &'static str,
    pub is_ours: bool,
    pub prepare: Prepare,
}

impl Contender {
    pub const fn ours(name: &'static str, prepare: Prepare) -> Self {
        Self { name, is_ours: true, prepare }
    }

    pub const fn peer(name: &'static str, prepare: Prepare) -> Self {
        Self { name, is_ours: false, prepare }
    }
}

/// The formula was in none of the files that the build scripts read.
#[derive(Debug)]
pub struct NotBuilt;

impl fmt::Display for NotBuilt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("not compiled in: build with its file in BENCH_FORMULAS")
    }
}

impl Error for NotBuilt {}

/// Runs `$body` with the number of inputs as the constant `$width`, as it is in a program written
/// for one formula. Otherwise engines that copy their inputs would pay for a loop.
macro_rules! with_width {
    ($count:expr, $width:ident => $body:expr) => {
        $crate::engines::with_width!($count, $width => $body; 0 1 2 3 4 5 6 7)
    };
    ($count:expr, $width:ident => $body:expr; $($n:literal)*) => {
        match $count {
            $($n => {
                const $width: usize = $n;
                $body
            })*
            _ => unreachable!("a row has seven inputs"),
        }
    };
}
pub(crate) use with_width;
