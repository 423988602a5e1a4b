//! From IR to Rust.
//!
//! An expansion has two parts. The `bindings` take what the formula needs from Rust, as tokens with
//! the user's spans. The `body` refers to nothing but those bindings, so it is built as text.
//!
//! ```text
//! let number = support::unknown_type();
//! match (&(self.mass),) { (argument0,) => {
//!     let (number, input0) = ReadNumber::read({ struct m; m }, number, &(*argument0));
//!     let (number, input1) = ReadNumber::read({ struct v; v }, number, &v);
//!     let number = number.or(0.0);
//!     number.get(&input0) * (number.get(&input1) * number.get(&input1)) * number.exact(0.5)
//! } }
//! ```

mod bindings;
mod body;
mod call;
mod constant;
mod control;
mod expression;
mod flat;
mod kernel;
mod path;
mod variables;

use expr_core::ir::Function;
use expr_core::number::Precision;
use expr_core::passes::{Facts, Integers};
use expr_core::report::{DiagnosticKind, Finding};
use proc_macro::TokenStream;

use crate::captures::{Captures, Usage};
use crate::check::Refused;
use crate::error::{self, Error};
use crate::input::Input;
use crate::template::{block, fill, lex};
use bindings::{Bindings, input_name};
use body::{Body, Needs};

// Hygiene hides generated variables from the user's code, but not from the user's constants, which
// would turn a `let` of the same name into a pattern. Hence the prefix.

/// What every generated name starts with.
const PREFIX: &str = "__exprforge_";
/// The module `exprforge::support`.
const SUPPORT: &str = "__exprforge";
/// The `Number` that stands for the number type.
const NUMBER: &str = "__exprforge_number";
/// The `Site` that reports failures.
const SITE: &str = "__exprforge_site";
/// The `Random` sequence.
const RANDOM: &str = "__EXPRFORGE_RANDOM";

/// What an expansion gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    /// The number. A failure panics.
    Number,
    /// An array with the number of each function.
    Numbers,
    /// A `Result` of the number.
    TryNumber,
    /// A `Result` of the typed results.
    TryResults,
}

impl Output {
    fn is_result(self) -> bool {
        matches!(self, Self::TryNumber | Self::TryResults)
    }
}

/// A formula that is ready to be emitted.
pub struct Formula<'a> {
    /// What the user wrote.
    pub input: &'a Input,
    /// What it takes from Rust.
    pub captures: &'a Captures<'a>,
    /// Its code or that of its derivatives, swept.
    pub functions: &'a [Function],
}

impl Formula<'_> {
    /// A block that evaluates the formula, with `library` as the path of `exprforge`.
    pub fn emit(&self, library: &TokenStream, output: Output, warnings: &[Error]) -> TokenStream {
        let mut needs = Needs::default();
        let body = self.body(output, &mut needs);
        let evaluation = match Bindings::new(self).around(lex(&body)) {
            Ok(evaluation) => evaluation,
            Err(errors) => return error::report(TokenStream::new(), &errors),
        };
        let mut code =
            fill(&format!("use #0::support as {SUPPORT};"), std::slice::from_ref(library));
        code.extend(self.input.source.dependency());
        code.extend(warnings.iter().map(Error::to_warning));
        code.extend(evaluation);
        let Some(span) = needs.heap else { return block(code) };
        let finding = Finding::new(DiagnosticKind::Disabled, span, "this needs an allocator")
            .help("turn on the `alloc` or `std` feature of exprforge");
        let error = self.input.source.error(finding).to_tokens();
        fill("{ #0::support::require_alloc! { {#1} {#2} } }", &[library.clone(), error, code])
    }

    /// A block with the code of one function, and where that pays a second copy for the common
    /// case that its sizes are small integers.
    fn function(&self, function: &Function, output: Output, needs: &mut Needs) -> String {
        let mut write =
            |integers: Integers| Body::new(self, function, integers, output, needs).write();
        let facts = Facts {
            function,
            constants: &[],
            precision: Precision::Double,
            // There is no work limit, but this many steps would take days.
            most_steps: (1u64 << 48) as f64,
            has_bit_operations: false,
        };
        let general = write(Integers::find(&facts));
        let is_assigned = |input: u32| self.captures.all[input as usize].assigned.is_some();
        let Some(integers) = Integers::speculate(&facts, is_assigned) else { return general };
        let largest = facts.largest_input();
        let test =
            |input: &u32| format!("{NUMBER}.is_whole(&{}, {largest})", input_name(*input as usize));
        let tests = integers.inputs.iter().map(test).collect::<Vec<String>>().join(" && ");
        format!("if {tests} {{ {} }} else {{ {general} }}", write(integers))
    }

    fn body(&self, output: Output, needs: &mut Needs) -> String {
        let write = |function| self.function(function, output, needs);
        let mut code = self.functions.iter().map(write).collect::<Vec<String>>().join(", ");
        if output == Output::Numbers {
            code = format!("[{code}]");
        } else if output.is_result() {
            code = format!("{NUMBER}.attempt(|| {NUMBER}.ok({code}))");
        }
        let source = &self.input.source;
        if needs.site {
            let site = match source.file_name() {
                Some(name) => format!("file({:?}, {name:?})", source.text),
                None => format!("inline({:?})", source.text),
            };
            code = format!("let {SITE} = &const {{ {SUPPORT}::Site::{site} }}; {code}");
        }
        if needs.random {
            let seed = format!("::core::option::Option::{:?}", self.input.options.seed);
            let kind = format!("{SUPPORT}::Random");
            code = format!("static {RANDOM}: {kind} = {kind}::new({seed}); {code}");
        }
        code
    }
}

/// A block that reports the errors, and has rustc look for unknown variables at the same time.
pub fn refusal(input: &Input, captures: &Captures, refused: &Refused) -> TokenStream {
    let variables = captures.all.iter().filter(|capture| {
        refused.has_sound_names
            && capture.argument.is_none()
            && matches!(capture.usage, Usage::Variable(_))
    });
    let places = variables.filter_map(|capture| path::Path::of(capture, input).ok());
    let lookups = places.map(|path| fill("let _ = &#0;", &[path.place]));
    error::report(lookups.collect(), &refused.errors)
}
