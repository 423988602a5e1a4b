//! The texts besides a formula's own that it may use, and that its errors may be in.

use std::ops::Range;
use std::rc::Rc;

use exprforge::{CompileError, Compiler, Diagnostic};

use crate::failure::Problem;
use crate::source::{Snippet, Source};

#[derive(Clone, Default)]
pub struct Definitions {
    /// The file of `--model`.
    pub model: Option<Rc<Source>>,
    /// Those of the REPL, which the language's compiler has.
    pub functions: Vec<Rc<Function>>,
}

/// A function that was defined in the REPL.
pub struct Function {
    pub name: String,
    pub parameters: Vec<String>,
    pub source: Source,
    /// Where its body is in the source.
    pub body: Range<usize>,
}

impl Function {
    pub fn body(&self) -> Snippet<'_> {
        self.source.whole().part(self.body.clone())
    }

    /// The names in its body are looked up when it is called.
    pub fn added_to(&self, compiler: Compiler) -> Result<Compiler, CompileError> {
        let parameters: Vec<&str> = self.parameters.iter().map(String::as_str).collect();
        compiler.define_ahead(&self.name, &parameters, self.body().text())
    }
}

impl Definitions {
    pub fn of_model(model: Option<Source>) -> Self {
        Self { model: model.map(Rc::new), functions: Vec::new() }
    }

    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions.iter().map(|function| &**function).find(|function| function.name == name)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let bodies = self.functions.iter().map(|function| function.body().text());
        self.model.iter().map(|model| model.text.as_str()).chain(bodies)
    }

    /// The text that the range of an error is in, given the definition that the error names.
    pub fn snippet<'a>(&'a self, definition: Option<&str>, formula: Snippet<'a>) -> Snippet<'a> {
        match (definition, &self.model) {
            (None, _) => formula,
            (Some(_), Some(model)) => model.whole(),
            (Some(name), None) => self.function(name).map_or(formula, Function::body),
        }
    }

    pub fn problems(&self, diagnostics: &[Diagnostic], formula: Snippet<'_>) -> Vec<Problem> {
        let problem =
            |it: &Diagnostic| Problem::of_diagnostic(it, self.snippet(it.definition(), formula));
        diagnostics.iter().map(problem).collect()
    }
}
