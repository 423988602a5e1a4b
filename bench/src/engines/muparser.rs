//! muparser, through `shims/muparser.cpp`.

use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};

use corpus::Row;
use plain::each_row;

use super::{Work, with_width};
use crate::Fallible;
use crate::formulas::inputs::{BATCH_ROWS, Case};

unsafe extern "C" {
    safe fn muparser_new() -> *mut c_void;
    fn muparser_bind(parser: *mut c_void, name: *const c_char, value: *mut f64);
    fn muparser_compile(parser: *mut c_void, text: *const c_char) -> bool;
    fn muparser_evaluate(parser: *mut c_void) -> f64;
    fn muparser_evaluate_bulk(parser: *mut c_void, out: *mut f64, rows: c_int);
    fn muparser_free(parser: *mut c_void);
}

struct Muparser {
    parser: *mut c_void,
    /// Boxed, because the parser points into it.
    variables: Box<Cell<Row>>,
}

impl Muparser {
    fn new(inputs: &[&str]) -> Fallible<Self> {
        let new = Self { parser: muparser_new(), variables: Box::default() };
        for (name, variable) in inputs.iter().zip(new.variables.as_array_of_cells()) {
            let name = CString::new(*name)?;
            // SAFETY: the parser is live and copies the name, and the variable outlives it.
            unsafe { muparser_bind(new.parser, name.as_ptr(), variable.as_ptr()) };
        }
        Ok(new)
    }

    fn compile(&mut self, text: &CStr) -> Fallible {
        // SAFETY: the parser is live, and copies the text.
        let is_compiled = unsafe { muparser_compile(self.parser, text.as_ptr()) };
        if is_compiled { Ok(()) } else { Err("does not compile".into()) }
    }

    fn evaluate_rows(&self, width: usize, rows: &[Row], out: &mut [f64]) {
        let (variables, parser) = (self.variables.as_array_of_cells(), self.parser);
        with_width!(width, WIDTH => each_row(rows, out, |row| {
            variables.iter().zip(&row[..WIDTH]).for_each(|(variable, &value)| variable.set(value));
            // SAFETY: the parser and its variables are live.
            unsafe { muparser_evaluate(parser) }
        }));
    }
}

impl Drop for Muparser {
    fn drop(&mut self) {
        // SAFETY: the parser is live, and freed only here.
        unsafe { muparser_free(self.parser) };
    }
}

pub fn scalar<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let mut muparser = Muparser::new(&case.formula.inputs)?;
    muparser.compile(&CString::new(&*case.formula.text)?)?;
    Work::double(move |out| muparser.evaluate_rows(case.columns.len(), &case.rows, out))
}

/// Its bulk mode, in which each variable is the start of a column.
pub fn bulk<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let (mut muparser, mut columns) = (Muparser::new(&[])?, case.copy_columns(|value| value));
    for (name, column) in case.formula.inputs.iter().zip(&mut columns) {
        let name = CString::new(*name)?;
        // SAFETY: the parser is live and copies the name, and the work keeps the column.
        unsafe { muparser_bind(muparser.parser, name.as_ptr(), column.as_mut_ptr()) };
    }
    muparser.compile(&CString::new(&*case.formula.text)?)?;
    Work::double(move |out| {
        let (muparser, _kept, out) = (&muparser, &columns, &mut out[..BATCH_ROWS]);
        // SAFETY: the parser is live, and its columns have as many rows as `out`.
        unsafe { muparser_evaluate_bulk(muparser.parser, out.as_mut_ptr(), BATCH_ROWS as c_int) };
    })
}

pub fn compile<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let mut muparser = Muparser::new(&case.formula.inputs)?;
    let text = CString::new(&*case.formula.text)?;
    Work::compile(move || muparser.compile(&text))
}
