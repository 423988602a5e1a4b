//! A fix gives what the other tool gives, for every input, or there is none.

use exprforge::{CompileError, Compiler, Diagnostic, Formula, Number};

pub fn diagnostics<T: Number>(outcome: &Result<Formula<T>, CompileError>) -> Vec<Diagnostic> {
    match outcome {
        Ok(formula) => formula.warnings().to_vec(),
        Err(error) => [error.errors(), error.warnings()].concat(),
    }
}

/// The text after the fix of each first diagnostic, or else the diagnostic that has none.
pub fn fixed<T: Number>(
    compiler: &Compiler<T>,
    source: &str,
    names: &[&str],
) -> Result<String, String> {
    let mut text = source.to_owned();
    for _ in 0..12 {
        let Some(first) = diagnostics(&compiler.compile(&text, names)).into_iter().next() else {
            return Ok(text);
        };
        text = first.fix().ok_or_else(|| format!("{text}: {first:#}"))?.apply(&text);
    }
    panic!("the fixes of {source} do not end: {text}")
}
