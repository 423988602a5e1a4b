//! What the command line can say. The doc comments are the text of `--help`.

mod limit;
mod order;

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use exprforge::{Backend, DiagnosticKind, Dialect, Math};

pub use limit::{Limit, with_limit_options};
pub use order::options_first;

const AFTER_HELP: &str = "\
Examples:
  exprforge eval 'a x^2 + b' a=2 x=3 b=1
  exprforge eval --model circle.txt area r=2
  exprforge plot 'sin(x)' 'tan(x)' --range -pi..pi -o waves.svg

Exit status: 1 input or output, 2 usage, 3 compile error, 4 evaluation error";

/// Evaluate, check, explain and plot formulas. With no command, start a REPL.
#[derive(Parser)]
#[command(name = "exprforge", version, after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub language: LanguageOptions,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the value of a formula
    Eval(EvalOptions),
    /// Report every error and warning in formula files
    Check(CheckOptions),
    /// Show how a formula is grouped, what it depends on and its optimised form
    Explain(FormulaInput),
    /// Draw formulas of one variable to SVG or PNG
    Plot(PlotOptions),
}

#[derive(Args)]
#[command(next_help_heading = "Language")]
pub struct LanguageOptions {
    /// The library whose reading of a formula applies
    #[arg(long, global = true, ignore_case = true, default_value = "ExprTk", value_parser = dialects())]
    pub dialect: Dialect,
    /// What comes before the fraction of a number: . or ,
    #[arg(long, global = true, value_name = "CHAR", default_value = ".")]
    pub decimal_separator: char,
    /// What comes between arguments: , ; \ or @
    #[arg(long, global = true, value_name = "CHAR", default_value = ",")]
    pub list_separator: char,
    /// In FParser and TinyExpr, read -2^2 as -4 and 2^3^2 as 512
    #[arg(long, global = true)]
    pub power_from_right: bool,
    /// Match names only as they are spelt, so that `e` is never the variable `E`
    #[arg(long, global = true)]
    pub case_sensitive: bool,
    /// Measure angles in degrees
    #[arg(long, global = true)]
    pub degrees: bool,
    /// Whose sin, exp and the like are used: `portable` gives the same bits on every system
    #[arg(long, global = true, ignore_case = true, default_value = "platform", value_parser = maths())]
    pub math: Math,
    /// Fail on division by zero and domain errors, instead of giving inf or nan
    #[arg(long, global = true)]
    pub checked: bool,
    /// Skip `assert`, as ExprTk does without a handler
    #[arg(long, global = true)]
    pub ignore_assert: bool,
    /// Make random numbers the same in every run
    #[arg(long, global = true, value_name = "N")]
    pub seed: Option<u64>,
    /// The engine
    #[arg(long, global = true, default_value = "auto", value_parser = backends())]
    pub backend: Backend,
    /// Set steps=N, recursion=N, nesting=N, memory-bytes=N or source-bytes=N, or all of them with
    /// `untrusted` or `none`
    #[arg(long, global = true, value_delimiter = ',')]
    pub limit: Vec<Limit>,
    /// Give no warnings of these kinds, such as chained-comparison
    #[arg(long, global = true, value_name = "KIND", value_delimiter = ',', value_parser = warning)]
    pub allow: Vec<DiagnosticKind>,
}

#[derive(Args)]
pub struct FormulaInput {
    /// The formula, or - for standard input; then values such as x=2, "v=[1, 2]" or "s='text'"
    #[arg(value_name = "FORMULA | NAME=VALUE")]
    pub words: Vec<String>,
    /// Read the formula from a file
    #[arg(short, long)]
    pub file: Option<PathBuf>,
    /// A file of definitions that the formula may use; without a formula, take all of them
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
}

#[derive(Args)]
pub struct EvalOptions {
    #[command(flatten)]
    pub input: FormulaInput,
    /// Compute with complex numbers, such as z=3+4i
    #[arg(long)]
    pub complex: bool,
    /// Print the results, or the errors, as one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct CheckOptions {
    /// Files of one formula each, or - for standard input
    #[arg(required_unless_present = "model", value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// A file of definitions to check, which the formulas may use
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    /// The only variables and functions that the host defines, such as x,y,gain [default: any
    /// variable, but in a model none]
    #[arg(long, value_delimiter = ',')]
    pub names: Option<Vec<String>>,
    /// Apply the fixes of errors to the files; standard input is corrected to standard output
    #[arg(long)]
    pub fix: bool,
    /// Apply the fixes of warnings too, which change what a working formula computes
    #[arg(long)]
    pub fix_warnings: bool,
}

#[derive(Args)]
pub struct PlotOptions {
    /// Formulas, and values for all their names but one
    #[arg(value_name = "FORMULA | NAME=VALUE")]
    pub words: Vec<String>,
    /// Read a formula from a file, or - for standard input; may be repeated
    #[arg(short, long)]
    pub file: Vec<PathBuf>,
    /// A file of definitions that the formulas may use
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    /// The name to vary, in the place of any value that it has [default: the one without a value]
    #[arg(long, value_name = "NAME")]
    pub variable: Option<String>,
    /// The range of the variable, such as 0..2pi
    #[arg(long, value_name = "FROM..TO", default_value = "-10..10")]
    pub range: String,
    /// The range of the vertical axis [default: what fits the curves]
    #[arg(long, value_name = "FROM..TO")]
    pub y_range: Option<String>,
    /// The .svg or .png file to write [default: SVG on standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Replace the output file if it exists
    #[arg(long, requires = "output")]
    pub force: bool,
}

fn dialects() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.map(Dialect::name))
        .try_map(|name| Dialect::from_name(&name).ok_or("no such dialect"))
}

fn warning(name: &str) -> Result<DiagnosticKind, String> {
    DiagnosticKind::warning_named(name)
        .ok_or_else(|| format!("the kinds of warning are {:?}", DiagnosticKind::WARNINGS))
}

fn maths() -> impl TypedValueParser<Value = Math> {
    PossibleValuesParser::new(["platform", "portable"]).map(|name| {
        if name.eq_ignore_ascii_case("portable") { Math::Portable } else { Math::Platform }
    })
}

fn backends() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(["auto", "interpreter", "jit"]).map(|name| match name.as_str() {
        "interpreter" => Backend::Interpreter,
        "jit" => Backend::Jit,
        _ => Backend::Auto,
    })
}
