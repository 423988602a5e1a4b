//! The `exprforge` command.

#![forbid(unsafe_code)]

mod arguments;
mod commands;
mod console;
mod definitions;
mod failure;
mod input;
mod json;
mod language;
mod names;
mod notation;
mod printing;
mod program;
mod source;
mod values;
mod variables;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command};
use failure::Failure;
use language::Language;
use num_complex::Complex64;
use printing::Stream;

fn main() -> ExitCode {
    // The main thread's stack differs between systems, and can be less than deep formulas need.
    let worker = std::thread::Builder::new().stack_size(2 * language::STACK_BYTES).spawn(run);
    let outcome = worker.expect("the system starts a thread").join();
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn run() -> ExitCode {
    let words = arguments::options_first(Arguments::command(), std::env::args_os());
    let wants_json = words.iter().take_while(|word| *word != "--").any(|word| word == "--json");
    let Err(failure) = dispatch(words) else { return ExitCode::SUCCESS };
    console::report(&failure);
    if wants_json && !failure.problems.is_empty() {
        // The failure is reported already, and its status says more than that of a lost output.
        let _ = console::print(json::failure(&failure));
    }
    ExitCode::from(failure.status as u8)
}

fn dispatch(words: Vec<OsString>) -> Result<(), Failure> {
    let arguments = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments,
        Err(error) if error.use_stderr() => return Err(error.into()),
        Err(help) => return help.print().map_err(Failure::of_output),
    };
    let stream = match &arguments.command {
        Some(Command::Eval(options)) if options.json => Stream::Error,
        Some(Command::Plot(_)) => Stream::Error,
        _ => Stream::Output,
    };
    let language = Language::new(&arguments.language, stream)?;
    match arguments.command {
        None => commands::repl::run(language),
        Some(Command::Eval(options)) if options.complex => {
            commands::eval::run(&Language::<Complex64>::new(&arguments.language, stream)?, &options)
        }
        Some(Command::Eval(options)) => commands::eval::run(&language, &options),
        Some(Command::Check(options)) => commands::check::run(&language, &options),
        Some(Command::Explain(input)) => commands::explain::run(&language, &input),
        Some(Command::Plot(options)) => commands::plot::run(&language, &options),
    }
}
