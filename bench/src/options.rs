//! The command line.

use std::path::PathBuf;

use crate::Fallible;

pub const USAGE: &str = "\
Usage: exprforge-bench COMMAND [OPTIONS] [FILES]

Commands:
  formulas [FILES]  One evaluation, batches, compiling and Backend::Auto, on files of formulas
  check [FILES]     Every engine's values against plain Rust and ExprTk, without timing
  columns           Everyday formulas in batches, beside NumPy, numexpr, Numba and JAX
  blocks            Batches of 1 to 192 rows, each beside the next multiple of 64
  complex           Complex formulas, beside num-complex and Python (with --features complex)
  scripts           Programs with loops and vectors, and the cost of the limits
  calls             A host closure, and a recursive function
  hosts             Formulas over a table, called as hosts call them
  maths             Each maths function, and a long vector expression with Math::Portable
  systems           Right-hand sides of differential equations, and gradients
  models [FILES]    The rates and sparse Jacobians of models, beside CasADi and its C
  scaling           Growth of time and memory with size, refusals, and freeing machine code
  builds            What exprforge adds to a user's build time

Options:
  --only A,B        These parts alone:
                      formulas  scalar, batch, compile, auto
                      columns   names of formulas
                      complex   names of formulas
                      scripts   names of scripts, limits
                      maths     functions, sum
                      systems   rates, gradients, building
                      scaling   growth, refusals, leaks
                      builds    clean, jit, check, long-sum, batch, debug-speed
  --engines A,B     Only the contenders whose names contain one of these words
  --sample N        N evenly spaced formulas of each file (default: all, and 6 for auto).
                    For models, the cells in the ring of the last one (default: 8)
  --rounds N        Timed runs of each contender, of which the best counts (default: 7)
  --list            Also print the times of each formula
  --chart PATH      Draw the results of `formulas` as SVG
";

/// Everything after the command.
pub struct Options {
    pub files: Vec<PathBuf>,
    pub sample: Option<usize>,
    pub rounds: usize,
    pub list: bool,
    pub chart: Option<PathBuf>,
    parts: Vec<String>,
    engines: Vec<String>,
}

impl Options {
    pub fn parse(mut arguments: impl Iterator<Item = String>) -> Fallible<Self> {
        let mut options = Self {
            files: Vec::new(),
            sample: None,
            rounds: 7,
            list: false,
            chart: None,
            parts: Vec::new(),
            engines: Vec::new(),
        };
        while let Some(argument) = arguments.next() {
            let mut value = || arguments.next().ok_or(format!("{argument} needs a value"));
            match argument.as_str() {
                "--only" => options.parts = words(&value()?),
                "--engines" => options.engines = words(&value()?),
                "--sample" => options.sample = Some(positive(&value()?)?),
                "--rounds" => options.rounds = positive(&value()?)?,
                "--list" => options.list = true,
                "--chart" => options.chart = Some(value()?.into()),
                unknown if unknown.starts_with('-') => {
                    return Err(format!("unknown option {unknown}\n\n{USAGE}").into());
                }
                file => options.files.push(file.into()),
            }
        }
        Ok(options)
    }

    /// Refuses an `--only` that names something other than the `known` parts.
    pub fn expect_parts(&self, known: &[&str]) -> Fallible {
        match self.parts.iter().find(|part| !known.contains(&part.as_str())) {
            Some(part) => Err(format!("no part `{part}`: choose from {}", known.join(", ")).into()),
            None => Ok(()),
        }
    }

    pub fn wants_part(&self, name: &str) -> bool {
        self.parts.is_empty() || self.parts.iter().any(|part| part == name)
    }

    pub fn wants_engine(&self, name: &str) -> bool {
        let name = name.to_lowercase();
        self.engines.is_empty() || self.engines.iter().any(|word| name.contains(word))
    }
}

fn words(list: &str) -> Vec<String> {
    list.split(',').map(str::to_lowercase).collect()
}

fn positive(text: &str) -> Result<usize, String> {
    let number = text.parse().ok().filter(|&number| number > 0);
    number.ok_or(format!("expected a positive whole number, not `{text}`"))
}
