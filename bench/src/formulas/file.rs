//! Loads the files that a command works on.

use std::path::{Path, PathBuf};

use corpus::Formula;

use crate::Fallible;
use crate::options::Options;

/// The formulas of one file.
pub struct File {
    pub name: String,
    pub formulas: Vec<Formula>,
    /// Lines that the benchmark's own parser cannot read, and so cannot check.
    pub skipped: usize,
}

impl File {
    /// The files on the command line, or else `defaults`.
    pub fn load_all(options: &Options, defaults: &[PathBuf]) -> Fallible<Vec<Self>> {
        let paths = if options.files.is_empty() { defaults } else { &options.files };
        paths.iter().map(|path| Self::load(path)).collect()
    }

    fn load(path: &Path) -> Fallible<Self> {
        let lines = corpus::read_lines(path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let name = stem.strip_prefix("bench_expr_").unwrap_or(&stem).to_owned();
        let parse = |line: &String| {
            let complain = |why: &String| println!("- {name}: skipped `{line}`: {why}\n");
            Formula::parse(line).inspect_err(complain).ok()
        };
        let formulas: Vec<Formula> = lines.iter().filter_map(parse).collect();
        Ok(Self { skipped: lines.len() - formulas.len(), name, formulas })
    }

    /// All formulas, or `count` of them: the middle ones of equal parts of the file.
    pub fn sample(&self, count: Option<usize>) -> impl Iterator<Item = &Formula> {
        let total = self.formulas.len();
        let count = count.map_or(total, |count| count.min(total));
        (0..count).map(move |part| &self.formulas[(2 * part + 1) * total / (2 * count)])
    }
}
