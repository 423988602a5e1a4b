//! The REPL.

mod editor;
mod functions;
mod help;
mod session;
mod statements;

use std::io::{self, BufRead, IsTerminal, Write};

use exprforge::CancelToken;

use crate::console;
use crate::failure::{Failure, Problem, Status};
use crate::input::{self, STANDARD_INPUT};
use crate::language::Language;
use crate::source::{Snippet, Source};
use editor::Editor;
use session::Session;

pub fn run(language: Language) -> Result<(), Failure> {
    let cancel = CancelToken::new();
    let mut session = Session::new(language, cancel.clone());
    if !io::stdin().is_terminal() {
        return piped(&mut session);
    }
    let on_ctrl_c = move || {
        // The terminal has echoed `^C`, which the error should not share a line with.
        let _ = writeln!(io::stderr());
        cancel.cancel();
    };
    if let Err(error) = ctrlc::set_handler(on_ctrl_c) {
        console::warn(&Problem::new(format!("Ctrl-C will end the REPL: {error}")));
    }
    interactive(&mut session)
}

fn interactive(session: &mut Session) -> Result<(), Failure> {
    let mut editor = Editor::new()?;
    let (version, dialect) = (env!("CARGO_PKG_VERSION"), session.language.dialect);
    if io::stdout().is_terminal() {
        console::print(format_args!(
            "exprforge {version}, {dialect} dialect. Type :help for help."
        ))?;
    }
    while let Some(entry) = editor.read_entry(session)? {
        if let Outcome::Quit = respond(session, Source::typed(&entry).whole())? {
            break;
        }
    }
    Ok(())
}

/// Answers each entry as it arrives, and ends with the status of the first that failed.
fn piped(session: &mut Session) -> Result<(), Failure> {
    // All lines are kept, so that an error has the line number of the whole input.
    let mut script = Source { file: Some(STANDARD_INPUT.into()), ..Source::typed("") };
    let (mut start, mut status) = (0, None);
    let mut lines = input_lines(session.language.clone())?;
    loop {
        let line = lines.next().transpose()?;
        script.text += line.as_deref().unwrap_or_default();
        let entry = script.whole().after(start);
        if line.is_some() && statements::is_unfinished(&session.language, entry.text()) {
            continue;
        }
        match respond(session, entry.part(0..entry.text().trim_end().len()))? {
            Outcome::Quit => break,
            Outcome::Failed(failed) => status = status.or(Some(failed)),
            Outcome::Done => {}
        }
        if line.is_none() {
            break;
        }
        start = script.text.len();
    }
    status.map_or(Ok(()), |status| Err(Failure::silent(status)))
}

type Lines = Box<dyn Iterator<Item = Result<String, Failure>>>;

/// The lines of standard input, with their ends.
fn input_lines(language: Language) -> Result<Lines, Failure> {
    let unreadable = |error: io::Error| Failure::of_input(STANDARD_INPUT, error);
    let mut input = io::stdin().lock();
    // UTF-16 cannot be cut into lines before it is decoded.
    if matches!(input.fill_buf().map_err(unreadable)?, [0xFE | 0xFF, ..]) {
        let text = input::decode(&language, STANDARD_INPUT, input)?.0.text;
        let lines: Vec<String> = text.split_inclusive('\n').map(String::from).collect();
        return Ok(Box::new(lines.into_iter().map(Ok)));
    }
    Ok(Box::new(input.split(b'\n').zip(1..).map(move |(line, number): (_, u64)| {
        let name = format!("line {number} of {STANDARD_INPUT}");
        Ok(input::decode(&language, &name, &line.map_err(unreadable)?[..])?.0.text + "\n")
    })))
}

enum Outcome {
    Done,
    Failed(Status),
    Quit,
}

/// Carries out one entry and reports its mistakes. Only a failure to print ends the REPL.
fn respond(session: &mut Session, entry: Snippet<'_>) -> Result<Outcome, Failure> {
    let notation = session.language.notation;
    let words: Vec<&str> = entry.text().split_whitespace().collect();
    // Newcomers type these without the colon.
    let is_free = |word: &str| session.variables.get(word).is_none();
    let answer = match words[..] {
        [":quit"] => return Ok(Outcome::Quit),
        [word @ ("quit" | "exit")] if is_free(word) => return Ok(Outcome::Quit),
        [word @ (":help" | "help")] if is_free(word) => Ok(help::overview(&session.language)),
        [word @ (":help" | "help"), name] if is_free(word) => help::topic(&session.language, name),
        [":vars"] => Ok(session.listing()),
        [word, ..] if word.starts_with(':') => {
            Err(Failure::usage(format!("`{}` is not a command", words.join(" ")))
                .help("the commands are :help, :help NAME, :vars and :quit"))
        }
        _ => session
            .evaluate(entry)
            .map(|results| results.iter().map(|value| notation.value(value)).collect()),
    };
    match answer {
        Ok(lines) => lines.iter().try_for_each(console::print).map(|()| Outcome::Done),
        Err(failure) => {
            console::report(&failure);
            Ok(Outcome::Failed(failure.status))
        }
    }
}
