//! Times exprforge beside its peers and plain Rust, and judges it by its targets.

mod blocks;
mod builds;
mod calls;
mod columns;
#[cfg(feature = "complex")]
mod complex;
mod engines;
mod formulas;
mod hosts;
mod maths;
#[cfg(unix)]
mod models;
mod options;
mod report;
mod results;
mod scaling;
mod scripts;
mod systems;
mod timing;

use std::env;
use std::error::Error;
use std::process::ExitCode;

use options::{Options, USAGE};

type Fallible<T = ()> = Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Fallible {
    let mut arguments = env::args().skip(1);
    let command: fn(&Options) -> Fallible = match arguments.next().as_deref() {
        Some("formulas") => formulas::run,
        Some("check") => formulas::check::run,
        Some("blocks") => blocks::run,
        Some("columns") => columns::run,
        #[cfg(feature = "complex")]
        Some("complex") => complex::run,
        Some("scripts") => scripts::run,
        Some("calls") => calls::run,
        Some("hosts") => hosts::run,
        Some("maths") => maths::run,
        Some("systems") => systems::run,
        #[cfg(unix)]
        Some("models") => models::run,
        Some("scaling") => scaling::run,
        Some("builds") => builds::run,
        Some(scaling::refusals::CHILD_COMMAND) => return scaling::refusals::run_child(arguments),
        None | Some("help" | "--help" | "-h") => {
            print!("{USAGE}");
            return Ok(());
        }
        Some(unknown) => return Err(format!("unknown command `{unknown}`\n\n{USAGE}").into()),
    };
    if cfg!(debug_assertions) {
        eprintln!("warning: this is a debug build, so its times mean nothing: use --release");
    }
    rayon::ThreadPoolBuilder::new().num_threads(2).build_global()?;
    command(&Options::parse(arguments)?)
}
