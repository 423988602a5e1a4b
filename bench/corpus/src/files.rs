//! Finds and reads the files of formulas.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use crate::Formula;

/// A list of files, separated like `PATH`, that replaces the default ones.
const FILES_VARIABLE: &str = "BENCH_FORMULAS";

const TIMED_FILES: [&str; 3] = [
    "bench_expr.txt",
    "bench_expr_random_without_functions.txt",
    "bench_expr_random_with_functions.txt",
];

/// The files to time when the command line names none.
pub fn default_files() -> Vec<PathBuf> {
    listed_files().unwrap_or_else(|| TIMED_FILES.map(in_corpus).to_vec())
}

/// The files to check when the command line names none.
pub fn every_file() -> Vec<PathBuf> {
    listed_files().unwrap_or_else(|| {
        TIMED_FILES.into_iter().chain(["bench_expr_precedence.txt"]).map(in_corpus).collect()
    })
}

fn listed_files() -> Option<Vec<PathBuf>> {
    let list = env::var_os(FILES_VARIABLE)?;
    Some(env::split_paths(&list).filter(|path| !path.as_os_str().is_empty()).collect())
}

fn in_corpus(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpora/bench").join(name)
}

/// The lines of a UTF-8 or Latin-1 file, without comments and blank lines.
pub fn read_lines(path: &Path) -> io::Result<Vec<String>> {
    let text = String::from_utf8(fs::read(path)?)
        .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect());
    let uncommented = text.lines().map(|line| line.split('#').next().unwrap_or(line).trim());
    Ok(uncommented.filter(|line| !line.is_empty()).map(String::from).collect())
}

/// For build scripts: the distinct formulas of the default files, which need not exist.
pub fn formulas_to_build() -> Vec<Formula> {
    println!("cargo::rerun-if-env-changed={FILES_VARIABLE}");
    let mut texts = BTreeSet::new();
    for path in default_files() {
        match read_lines(&path) {
            Ok(lines) => {
                println!("cargo::rerun-if-changed={}", path.display());
                texts.extend(lines);
            }
            Err(error) if listed_files().is_some() => {
                panic!("cannot read {}: {error} (use absolute paths)", path.display())
            }
            Err(_) => {}
        }
    }
    texts.iter().filter_map(|text| Formula::parse(text).ok()).collect()
}
