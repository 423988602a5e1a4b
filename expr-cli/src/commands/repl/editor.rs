//! Reading entries at a terminal: line editing, completion and history.

use std::path::{Path, PathBuf};
use std::{env, fs};

use exprforge::text::Builtin;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{Behavior, CompletionType, Config, Context, Helper};

use super::session::Session;
use super::{help, statements};
use crate::console;
use crate::failure::{Failure, Problem};

const HISTORY_ENTRIES: usize = 1000;

pub struct Editor {
    lines: rustyline::Editor<Completions, FileHistory>,
    history_file: Option<PathBuf>,
}

impl Editor {
    pub fn new() -> Result<Self, Failure> {
        let config = Config::builder()
            .behavior(Behavior::PreferTerm)
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_ENTRIES)
            .map_err(unreadable)?;
        let lines = rustyline::Editor::with_config(config.build()).map_err(unreadable)?;
        let mut editor = Self { lines, history_file: history_file() };
        editor.with_history_file(|editor, path| {
            if path.exists() { editor.lines.load_history(path) } else { Ok(()) }
        });
        Ok(editor)
    }

    /// The next entry, of one or more lines, unless the input has ended.
    pub fn read_entry(&mut self, session: &Session) -> Result<Option<String>, Failure> {
        self.lines.set_helper(Some(Completions::of(session)));
        let mut entry = String::new();
        loop {
            match self.lines.readline(if entry.is_empty() { ">> " } else { ".. " }) {
                // An empty line ends an entry whose bracket was left open by mistake.
                Ok(line) if line.trim().is_empty() => break,
                Ok(line) => {
                    entry.extend([&line, "\n"]);
                    if !statements::is_unfinished(&session.language, &entry) {
                        break;
                    }
                }
                Err(ReadlineError::Interrupted) => entry.clear(),
                Err(ReadlineError::Eof) if entry.is_empty() => return Ok(None),
                Err(ReadlineError::Eof) => break,
                Err(error) => return Err(unreadable(error)),
            }
        }
        let entry = entry.trim_end();
        if self.lines.add_history_entry(entry).map_err(unreadable)? {
            self.with_history_file(|editor, path| {
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                editor.lines.append_history(path)
            });
        }
        Ok(Some(entry.into()))
    }

    /// After one failure the file is left alone, so that one which cannot be read is not replaced.
    fn with_history_file(
        &mut self,
        action: impl FnOnce(&mut Self, &Path) -> rustyline::Result<()>,
    ) {
        let Some(path) = self.history_file.take() else { return };
        match action(self, &path) {
            Ok(()) => self.history_file = Some(path),
            Err(error) => console::warn(&Problem::new(format!(
                "the history is not kept in {}: {error}",
                path.display()
            ))),
        }
    }
}

fn unreadable(error: ReadlineError) -> Failure {
    Failure::of_input("the terminal", error)
}

fn history_file() -> Option<PathBuf> {
    let folder =
        |name: &str| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let state = folder("XDG_STATE_HOME")
        .or_else(|| folder("LOCALAPPDATA"))
        .or_else(|| Some(folder("HOME")?.join(".local/state")))?;
    Some(state.join("exprforge").join("history"))
}

struct Completions {
    words: Vec<String>,
    ignores_case: bool,
}

impl Completions {
    fn of(session: &Session) -> Self {
        let language = &session.language;
        let mut words: Vec<String> = help::builtin_names(language.dialect)
            .chain(language.tokenizer.keywords())
            .chain([":help", ":quit", ":vars"])
            .map(String::from)
            .chain(session.variables.iter().map(|variable| variable.name.clone()))
            .chain(language.definitions.functions.iter().map(|function| function.name.clone()))
            .collect();
        words.sort_unstable();
        words.dedup();
        Self { words, ignores_case: Builtin::find("SIN", language.dialect).is_some() }
    }
}

impl Completer for Completions {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = &line[..cursor];
        let rest = before.trim_end_matches(|c: char| c.is_alphanumeric() || "_.$".contains(c));
        // The digits of `2sq` are a factor, and not part of the name.
        let name =
            before[rest.len()..].trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let prefix = if rest == ":" { before } else { name };
        let matches = |word: &&String| {
            word.get(..prefix.len()).is_some_and(|start| {
                start == prefix || self.ignores_case && start.eq_ignore_ascii_case(prefix)
            })
        };
        Ok((cursor - prefix.len(), self.words.iter().filter(matches).cloned().collect()))
    }
}

impl Hinter for Completions {
    type Hint = String;
}

impl Highlighter for Completions {}

impl Validator for Completions {}

impl Helper for Completions {}
