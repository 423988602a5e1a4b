//! Writing to standard output and standard error, without a panic if either is closed.

use std::fmt::Display;
use std::io::{self, Write};

use clap::builder::styling::{AnsiColor, Style};
use exprforge::text::Printable;

use crate::failure::{Failure, Problem};

const ERROR: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const HELP: Style = AnsiColor::Cyan.on_default().bold();

/// Prints a line, in which the user's text must already be safe for a terminal.
pub fn print(line: impl Display) -> Result<(), Failure> {
    writeln!(io::stdout(), "{line}").map_err(Failure::of_output)
}

pub fn report(failure: &Failure) {
    failure.warnings.iter().for_each(warn);
    failure.problems.iter().for_each(|problem| show("error", ERROR, problem));
}

pub fn warn(problem: &Problem) {
    show("warning", WARNING, problem);
}

pub fn note(message: &str) {
    show("note", HELP, &Problem::new(message));
}

fn show(label: &str, style: Style, problem: &Problem) {
    let mut text = format!("{style}{label}:{style:#} {}\n", Printable(&problem.message));
    for line in problem.detail.lines() {
        text += &format!("{}\n", Printable(line));
    }
    for help in &problem.help {
        text += &format!("{HELP}help:{HELP:#} {}\n", Printable(help));
    }
    if let Some(correction) = &problem.correction {
        text += &format!("{HELP}fix:{HELP:#} {}\n", correction.preview);
    }
    // anstream drops the colours off a terminal and under NO_COLOR. If standard error is closed,
    // there is nowhere left to say so.
    let _ = anstream::stderr().write_all(text.as_bytes());
}
