//! fasteval, compiled, with its variables read through pointers and its slab reused.

use std::cell::Cell;
use std::hint::black_box;

use corpus::Row;
use fasteval::{Compiler, EmptyNamespace, Evaler, Instruction, Parser, Slab};
use plain::each_row;

use super::{Work, with_width};
use crate::Fallible;
use crate::formulas::inputs::Case;

/// The defaults are too small for the longer formulas.
const PARSER: Parser = Parser { expr_len_limit: 1 << 16, expr_depth_limit: 1024 };
const SLAB_CAPACITY: usize = 1024;

/// fasteval's constants are functions, its `log` takes a base, and it has no `sqrt` or `exp`.
fn respell(text: &str) -> String {
    let mut respelt = String::new();
    let mut closers = Vec::new();
    for piece in text.split_inclusive(|c: char| !c.is_ascii_alphanumeric()) {
        let word = piece.trim_end_matches(|c: char| !c.is_ascii_alphanumeric());
        let (word, mark) = piece.split_at(word.len());
        respelt += match word {
            "pi" => "pi()",
            "e" => "e()",
            "sqrt" => "(",
            "exp" => "(e()^",
            other => other,
        };
        respelt += match (word, mark) {
            ("log", "(") => "(e(),",
            (_, ")") => closers.pop().unwrap_or(")"),
            _ => mark,
        };
        if mark == "(" {
            closers.push(match word {
                "sqrt" => ")^0.5)",
                "exp" => "))",
                _ => ")",
            });
        }
    }
    respelt
}

struct Fasteval {
    text: String,
    slab: Slab,
    /// Boxed, because the slab points into it.
    variables: Box<Cell<Row>>,
}

impl Fasteval {
    fn new(case: &Case<'_>) -> Self {
        let (text, slab) = (respell(&case.formula.text), Slab::with_capacity(SLAB_CAPACITY));
        let mut new = Self { text, slab, variables: Box::default() };
        for (name, variable) in case.formula.inputs.iter().zip(new.variables.as_array_of_cells()) {
            // SAFETY: the variable lives as long as the slab, and is never written during a read.
            unsafe { new.slab.ps.add_unsafe_var((*name).into(), &*variable.as_ptr()) };
        }
        new
    }

    fn compile(&mut self) -> Fallible<Instruction> {
        self.slab.clear();
        let parsed = PARSER.parse(black_box(&self.text), &mut self.slab.ps)?;
        Ok(parsed.from(&self.slab.ps).compile(&self.slab.ps, &mut self.slab.cs))
    }
}

pub fn scalar<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let mut fasteval = Fasteval::new(case);
    let instruction = fasteval.compile()?;
    Work::double(move |out| {
        let variables = fasteval.variables.as_array_of_cells();
        with_width!(case.columns.len(), WIDTH => each_row(&case.rows, out, |row| {
            variables.iter().zip(&row[..WIDTH]).for_each(|(variable, &value)| variable.set(value));
            // The shortcuts of `eval_compiled!`, which looks for its feature in the wrong crate.
            match &instruction {
                Instruction::IConst(value) => *value,
                // SAFETY: it points into `variables`.
                Instruction::IUnsafeVar { ptr, .. } => unsafe { **ptr },
                other => other.eval(&fasteval.slab, &mut EmptyNamespace).unwrap_or(f64::NAN),
            }
        }));
    })
}

pub fn compile<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let mut fasteval = Fasteval::new(case);
    Work::compile(move || {
        black_box(fasteval.compile()?);
        Ok(())
    })
}
