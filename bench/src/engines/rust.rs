//! Plain Rust.

use std::hint::black_box;

use plain::{Translation, each_row};

use super::{NotBuilt, Work};
use crate::Fallible;
use crate::formulas::inputs::Case;

fn translation(case: &Case<'_>) -> Result<&'static Translation, NotBuilt> {
    plain::find(&case.formula.text).ok_or(NotBuilt)
}

pub fn inlined<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let inlined = translation(case)?.inlined;
    Work::double(move |out| inlined(&case.rows, out))
}

pub fn by_pointer<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let function = black_box(translation(case)?.function);
    Work::double(move |out| each_row(&case.rows, out, function))
}

pub fn columns<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let columns = translation(case)?.columns;
    Work::double(move |out| columns(&case.columns, out))
}
