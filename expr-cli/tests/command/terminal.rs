//! The command on a pseudo-terminal.

use std::path::Path;
use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

use crate::run::command;

/// Only a failing test waits this long.
const PATIENCE_MS: u64 = 60_000;

fn spawn(command: Command) -> PtySession {
    spawn_command(command, Some(PATIENCE_MS)).unwrap()
}

struct Repl(PtySession);

impl Repl {
    fn start(state: &Path) -> Self {
        let mut command = command(&["--limit", "none"]);
        command.env("XDG_STATE_HOME", state);
        let mut repl = Self(spawn(command));
        repl.expect(">> ");
        repl
    }

    fn keys(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    #[track_caller]
    fn expect(&mut self, text: &str) {
        self.0.exp_string(text).unwrap();
    }

    /// Types an entry, and waits for its answer and the next prompt.
    #[track_caller]
    fn answers(&mut self, keys: &str, answer: &str) {
        self.keys(keys);
        self.expect(&format!("{answer}\r\n"));
        self.expect(">> ");
    }

    fn leave(mut self) {
        self.keys("\x04");
        self.0.exp_eof().unwrap();
    }
}

#[test]
fn edits_completes_and_remembers() {
    let state = tempfile::tempdir().unwrap();
    let mut repl = Repl::start(state.path());
    repl.answers("velocity := 3 * 4\r", "12");
    repl.answers("2hypo\t(velo\t, 5)\r", "26");
    repl.answers("* 7\x0111 \r", "77");
    repl.keys("max(1,\r");
    repl.expect(".. ");
    repl.answers("8 * 8)\r", "64");
    repl.leave();

    let mut repl = Repl::start(state.path());
    repl.answers("\x10\r", "64");
    repl.leave();
}

#[test]
fn ctrl_c_stops_a_loop_or_drops_a_line_but_not_the_repl() {
    let state = tempfile::tempdir().unwrap();
    let mut repl = Repl::start(state.path());
    repl.answers("n := 6 * 7\r", "42");
    // The warning for the missing `;` shows that the editor has handed over the entry.
    repl.keys("while (true) { n\r");
    repl.expect(".. ");
    repl.keys("n }\r");
    repl.expect("warning");
    repl.keys("\x03");
    repl.expect("cancelled");
    repl.expect(">> ");
    repl.keys("nonsense(\r");
    repl.expect(".. ");
    repl.keys("\x03");
    repl.expect(">> ");
    repl.answers("for (var i := 0; i < 1e5; i += 1) { n += 1 }\r", "100042");
    repl.leave();
}

#[test]
fn errors_are_in_colour_unless_no_color_is_set() {
    let shown = spawn(command(&["eval", "y"])).exp_eof().unwrap();
    assert!(shown.contains("\x1B[31merror"), "{shown:?}");
    let mut plain = command(&["eval", "y"]);
    plain.env("NO_COLOR", "1");
    let shown = spawn(plain).exp_eof().unwrap();
    assert!(shown.starts_with("error: ") && !shown.contains('\x1B'), "{shown:?}");
}

#[test]
fn arguments_that_an_error_quotes_cannot_steer_the_terminal() {
    for arguments in [&["eval", "\x1B[2J"][..], &["--dialect", "\x1B[2J"], &["check", "\x1B[2J"]] {
        let shown = spawn(command(arguments)).exp_eof().unwrap();
        assert!(shown.contains("error") && !shown.contains("\x1B[2J"), "{shown:?}");
    }
}

#[test]
fn does_not_wait_for_a_formula_or_draw_on_a_terminal() {
    assert!(spawn(command(&["eval"])).exp_eof().unwrap().contains("no formula"));
    assert!(spawn(command(&["plot", "x"])).exp_eof().unwrap().contains("-o plot.svg"));
}
