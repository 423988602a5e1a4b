//! Running the command, and asserting on what it did.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

pub const IO: i32 = 1;
pub const USAGE: i32 = 2;
pub const COMPILE: i32 = 3;
pub const EVALUATION: i32 = 4;

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// The command, unaffected by the colour settings of whoever runs the tests.
pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_exprforge"));
    command.args(arguments).env("TERM", "xterm");
    for name in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
        command.env_remove(name);
    }
    command
}

pub fn run(arguments: &[&str]) -> Run {
    pipe(arguments, "")
}

pub fn run_in(folder: &Path, arguments: &[&str]) -> Run {
    finish(command(arguments).current_dir(folder), b"")
}

pub fn pipe(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    finish(&mut command(arguments), input.as_ref())
}

fn finish(command: &mut Command, input: &[u8]) -> Run {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    Run {
        status: output.status.code().expect("no signal ends the command"),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

impl Run {
    /// It succeeded with exactly these lines, and no warning.
    #[track_caller]
    pub fn prints(&self, lines: &[&str]) {
        assert_eq!((self.status, self.err.as_str()), (0, ""));
        assert_eq!(self.out.lines().collect::<Vec<_>>(), lines);
    }

    /// It ended with this status, and standard error has each of the phrases.
    #[track_caller]
    pub fn reports(&self, status: i32, phrases: &[&str]) {
        assert_eq!(self.status, status, "{self:?}");
        for phrase in phrases {
            assert!(self.err.contains(phrase), "no {phrase:?} in:\n{}", self.err);
        }
    }
}
