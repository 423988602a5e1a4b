//! ExprTk, through the raw layer of `exprtk_rs`. The safe layer checks each store to a variable
//! and builds a new parser for each formula, neither of which a C++ program pays for.

use std::cell::Cell;
use std::f64::consts::E;
use std::ffi::{CStr, CString};

use corpus::Row;
use exprtk_sys as sys;
use plain::each_row;

use super::{Work, with_width};
use crate::Fallible;
use crate::formulas::inputs::Case;

/// A parser and a symbol table, with the expression that they last compiled.
struct ExprTk {
    parser: *mut sys::CParser,
    symbols: *mut sys::CSymbolTable,
    expression: *mut sys::CExpression,
    /// Boxed, because the symbol table points into it.
    variables: Box<Cell<Row>>,
}

impl ExprTk {
    fn new(inputs: &[&str]) -> Fallible<Self> {
        // SAFETY: the constructors take no arguments, and `drop` frees what they return.
        let (parser, symbols, expression) =
            unsafe { (sys::parser_new(), sys::symbol_table_new(), sys::expression_new()) };
        let exprtk = Self { parser, symbols, expression, variables: Box::default() };
        // SAFETY: the table is live, and copies the name.
        unsafe {
            sys::symbol_table_add_pi(symbols);
            sys::symbol_table_add_constant(symbols, c"e".as_ptr(), E);
        }
        for (name, variable) in inputs.iter().zip(exprtk.variables.as_array_of_cells()) {
            let name = CString::new(*name)?;
            // SAFETY: as above, and the variable outlives the table.
            unsafe {
                sys::symbol_table_add_variable(symbols, name.as_ptr(), variable.as_ptr(), false)
            };
        }
        Ok(exprtk)
    }

    /// Frees the previous expression and compiles another.
    fn compile(&mut self, text: &CStr) -> Fallible {
        // SAFETY: all three objects are live, and the freed one is replaced at once.
        let is_compiled = unsafe {
            sys::expression_destroy(self.expression);
            self.expression = sys::expression_new();
            sys::expression_register_symbol_table(self.expression, self.symbols);
            sys::parser_compile(self.parser, text.as_ptr(), self.expression)
        };
        if is_compiled { Ok(()) } else { Err("does not compile".into()) }
    }

    fn evaluate_rows(&self, width: usize, rows: &[Row], out: &mut [f64]) {
        let (variables, expression) = (self.variables.as_array_of_cells(), self.expression);
        with_width!(width, WIDTH => each_row(rows, out, |row| {
            variables.iter().zip(&row[..WIDTH]).for_each(|(variable, &value)| variable.set(value));
            // SAFETY: the expression and its variables are live.
            unsafe { sys::expression_value(expression) }
        }));
    }
}

impl Drop for ExprTk {
    fn drop(&mut self) {
        // SAFETY: each is live, and freed only here.
        unsafe {
            sys::expression_destroy(self.expression);
            sys::parser_destroy(self.parser);
            sys::symbol_table_destroy(self.symbols);
        }
    }
}

pub fn scalar<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let mut exprtk = ExprTk::new(&case.formula.inputs)?;
    exprtk.compile(&CString::new(&*case.formula.text)?)?;
    Work::double(move |out| exprtk.evaluate_rows(case.columns.len(), &case.rows, out))
}

pub fn compile<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let mut exprtk = ExprTk::new(&case.formula.inputs)?;
    let text = CString::new(&*case.formula.text)?;
    Work::compile(move || exprtk.compile(&text))
}
