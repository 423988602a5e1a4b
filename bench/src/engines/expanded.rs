//! `expr!`, in the same loop as inlined plain Rust.

use corpus::Row;

use super::{NotBuilt, Work};
use crate::Fallible;
use crate::formulas::inputs::Case;

type Expansion = (&'static str, fn(&[Row], &mut [f64]));

static EXPANSIONS: &[Expansion] = include!(concat!(env!("OUT_DIR"), "/expansions.rs"));

pub fn scalar<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let expansion = EXPANSIONS.iter().find(|(text, _)| *text == case.formula.text);
    let (_, inlined) = expansion.ok_or(NotBuilt)?;
    Work::double(move |out| inlined(&case.rows, out))
}
