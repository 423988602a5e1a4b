//! fparser, through `shims/fparser.cpp`.

use std::ffi::{CString, c_char, c_void};

use corpus::Row;
use plain::each_row;

use super::Work;
use crate::Fallible;
use crate::formulas::inputs::Case;

unsafe extern "C" {
    safe fn fparser_new() -> *mut c_void;
    fn fparser_compile(parser: *mut c_void, text: *const c_char, inputs: *const c_char) -> bool;
    fn fparser_optimise(parser: *mut c_void);
    fn fparser_evaluate(parser: *mut c_void, inputs: *const f64) -> f64;
    fn fparser_free(parser: *mut c_void);
}

struct Fparser {
    parser: *mut c_void,
    text: CString,
    inputs: CString,
}

impl Fparser {
    fn new(case: &Case<'_>) -> Fallible<Self> {
        let text = CString::new(&*case.formula.text)?;
        let inputs = CString::new(case.formula.inputs.join(","))?;
        Ok(Self { parser: fparser_new(), text, inputs })
    }

    fn compile(&mut self) -> Fallible {
        // SAFETY: the parser and both strings are live.
        let is_compiled =
            unsafe { fparser_compile(self.parser, self.text.as_ptr(), self.inputs.as_ptr()) };
        if is_compiled { Ok(()) } else { Err("does not compile".into()) }
    }

    fn evaluate_rows(&self, rows: &[Row], out: &mut [f64]) {
        let parser = self.parser;
        // SAFETY: the parser is live, and a row holds every input.
        each_row(rows, out, |row| unsafe { fparser_evaluate(parser, row.as_ptr()) });
    }
}

impl Drop for Fparser {
    fn drop(&mut self) {
        // SAFETY: the parser is live, and freed only here.
        unsafe { fparser_free(self.parser) };
    }
}

/// After its optional optimiser.
pub fn scalar<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let mut fparser = Fparser::new(case)?;
    fparser.compile()?;
    // SAFETY: the parser is live.
    unsafe { fparser_optimise(fparser.parser) };
    Work::double(move |out| fparser.evaluate_rows(&case.rows, out))
}

/// Without its optional optimiser.
pub fn compile<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let mut fparser = Fparser::new(case)?;
    Work::compile(move || fparser.compile())
}
