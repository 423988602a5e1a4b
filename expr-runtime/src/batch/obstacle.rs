//! What keeps a program off the vectors.

use alloc::format;
use alloc::string::String;

use expr_core::ir::Op;
use expr_core::report::Span;

use super::graph::declaration;
use super::plan::{Pass, Plan, Step, Work};
use crate::program::Program;
use crate::simd::kernels::Kernels;

/// The most characters of the formula that a description quotes.
const MOST_QUOTED: usize = 60;

#[derive(Clone, Copy, Debug)]
pub struct Obstacle {
    pub reason: Reason,
    /// The position of the instruction.
    pub at: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum Reason {
    NumberType,
    /// A variable of a table is assigned.
    Assignment,
    /// A call of this function was not inlined.
    Function(u32),
    /// This function of the host is called.
    Impure(u32),
    /// This vector, or this string counted after the vectors, can be neither shared nor spread.
    Local(usize),
    Results,
    Seed,
    Size,
    Memory,
    /// It needs more than scalars, and those are complex.
    #[cfg(feature = "complex")]
    Complex,
    Other,
}

impl Obstacle {
    /// A sentence for a person, which quotes the part of the formula.
    pub fn describe<T>(self, program: &Program<T>) -> String {
        let function = &program.main.function;
        let span = match function.code.get(self.at as usize).map(|instruction| instruction.op) {
            Some(Op::Call(call)) => Some(function.calls[call as usize].span),
            Some(Op::Element(.., span) | Op::SetElement(.., span)) => Some(span),
            _ => None,
        };
        let part = span.and_then(|span| quote(program, span)).unwrap_or_else(|| "it".into());
        let cause: String = match self.reason {
            Reason::NumberType => "this number type has no vector instructions".into(),
            Reason::Assignment => {
                let assigned = program.bindings.iter().find(|binding| binding.assigned);
                let name = assigned.map_or("", |binding| &binding.name);
                format!(
                    "it assigns `{name}`, a variable of a symbol table, so each row depends on the one before"
                )
            }
            Reason::Function(function) => format!(
                "{part} stays a call: `{}` recurses, is too large to inline, has long vectors or strings of its own or returns from a loop, or the optimiser is off",
                program.functions[function as usize].name
            ),
            Reason::Impure(host) => format!(
                "{part} may have effects, which must keep their order; if `{}` has none, declare it with `Function::pure`",
                program.hosts[host as usize].name
            ),
            Reason::Local(local) => {
                let name = declaration(function, local).name;
                let name = name
                    .and_then(|name| quote(program, name))
                    .map_or_else(String::new, |it| it + " ");
                if local < function.vectors.len() {
                    format!(
                        "each row needs a vector {name}in memory at {part}: one that is long, has no fixed size, or goes to a function of whole vectors"
                    )
                } else {
                    format!("{part} writes a string {name}that rows cannot share")
                }
            }
            Reason::Results => {
                format!("{part} hands over a vector that is long or has no fixed size")
            }
            Reason::Seed => format!(
                "{part} draws in a branch or a loop, and with a seed rows take their random numbers in order; remove the seed, or draw before it"
            ),
            Reason::Size => "it has too many loops or vector expressions to plan".into(),
            Reason::Memory => {
                "its plan would not fit in the memory limit; raise that with `Limits::memory_bytes`"
                    .into()
            }
            #[cfg(feature = "complex")]
            Reason::Complex => format!("{part} has no form on vectors of complex numbers"),
            Reason::Other => format!("{part} has no form on vectors"),
        };
        format!("the whole formula runs one row at a time, since {cause}")
    }
}

impl Plan {
    /// A sentence about the first function in it that has no vector version.
    pub fn describe_slow_function(&self, kernels: Kernels) -> Option<String> {
        let lacking = |kernels: Kernels| {
            self.steps.iter().find_map(|step| match *step {
                Step::Pass(Pass { work: Work::Unary(op), .. })
                    if kernels.unary_kernel::<f64>(op).is_none() =>
                {
                    Some(op.name())
                }
                Step::Pass(Pass { work: Work::Binary(op), .. })
                    if kernels.binary_kernel::<f64>(op).is_none() =>
                {
                    Some(op.name())
                }
                Step::Pass(Pass { work: Work::SinCos, .. }) if kernels.exact => Some("sin"),
                _ => None,
            })
        };
        let (name, cause) = match lacking(Kernels { exact: false, ..kernels }) {
            Some(name) => (name, "it has no vector version"),
            None => (lacking(kernels)?, "`exact_batch` asks for the platform's bits"),
        };
        Some(format!("`{name}` alone runs one row at a time, since {cause}"))
    }
}

/// The start of the text at `span`, on one line and in backticks.
fn quote<T>(program: &Program<T>, span: Span) -> Option<String> {
    let (source, span) = program.inlined_at(span).unwrap_or((&program.text.source, span));
    let text = source.get(span.range()).filter(|text| !text.is_empty())?;
    let mut characters =
        text.chars().map(|c| if c.is_whitespace() || c.is_control() { ' ' } else { c });
    let start: String = characters.by_ref().take(MOST_QUOTED).collect();
    Some(format!("`{start}{}`", if characters.next().is_some() { "…" } else { "" }))
}
