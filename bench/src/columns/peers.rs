//! The Python peers, in a process of their own.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{self, Child, ChildStdout, Command, Stdio};
use std::{env, fs};

use crate::Fallible;

pub const NAMES: [&str; 4] = ["NumPy", "numexpr", "Numba", "JAX"];

pub struct Peers {
    child: Child,
    answers: BufReader<ChildStdout>,
    /// Where the columns are handed over.
    directory: PathBuf,
    /// Those that can run the present formula.
    able: Vec<String>,
}

impl Peers {
    /// Fails unless `$PYTHON`, or else `python3`, has NumPy. The other three are optional.
    pub fn start() -> Fallible<Self> {
        let python = env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
        if !Command::new(&python).args(["-c", "import numpy"]).output()?.status.success() {
            return Err("NumPy is not installed".into());
        }
        let directory = env::temp_dir().join(format!("exprforge-columns-{}", process::id()));
        fs::create_dir(&directory)?;
        let mut child = Command::new(python)
            .args(["-c", include_str!("peers.py")])
            // Otherwise glibc hands each of NumPy's temporaries back to the system.
            .envs([("MALLOC_MMAP_THRESHOLD_", "33554432"), ("MALLOC_TRIM_THRESHOLD_", "268435456")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let answers = BufReader::new(child.stdout.take().ok_or("Python has no output")?);
        Ok(Self { child, answers, directory, able: Vec::new() })
    }

    /// Has the peers compile a formula, and fails if one of them does not give `out`. The numbers are
    /// of NumPy's type `kind`, so a complex one takes two places in a column.
    pub fn prepare(
        &mut self,
        kind: &str,
        source: &str,
        columns: &[&[f64]],
        out: &[f64],
    ) -> Fallible {
        for (name, column) in ["x", "y", "z"].iter().zip(columns).chain([(&"out", &out)]) {
            let bytes: Vec<u8> = column.iter().flat_map(|value| value.to_ne_bytes()).collect();
            fs::write(self.directory.join(name), bytes)?;
        }
        let (directory, source) = (self.directory.display(), source.replace('\n', ";"));
        let request = format!("prepare\t{directory}\t{}\t{kind}\t{source}", columns.len());
        self.able = self.ask(&request)?;
        Ok(())
    }

    /// Times one round, and keeps the `best` seconds of each of [`NAMES`].
    pub fn time(&mut self, best: &mut [Option<f64>; 4]) -> Fallible {
        for (seconds, name) in self.ask("time")?.iter().zip(&self.able) {
            let peer = NAMES.iter().position(|known| known == name).ok_or("an unknown peer")?;
            best[peer] = Some(best[peer].unwrap_or(f64::INFINITY).min(seconds.parse()?));
        }
        Ok(())
    }

    fn ask(&mut self, request: &str) -> Fallible<Vec<String>> {
        writeln!(self.child.stdin.as_ref().ok_or("Python has no input")?, "{request}")?;
        let mut answer = String::new();
        if self.answers.read_line(&mut answer)? == 0 {
            return Err("the Python peers stopped".into());
        }
        Ok(answer.split_whitespace().map(String::from).collect())
    }
}

impl Drop for Peers {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        _ = self.child.wait();
        _ = fs::remove_dir_all(&self.directory);
    }
}
