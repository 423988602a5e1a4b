//! Runs contenders, and compares their values with plain Rust's.

use super::column::{Column, OUTPUT_SLOT};
use super::inputs::Case;
use crate::engines::Work;

/// Where contenders write. They share it, so that none has luckier addresses than another.
pub struct Output {
    double: Column<f64>,
    single: Column<f32>,
}

impl Output {
    pub fn new(rows: usize) -> Self {
        Self {
            double: Column::new(OUTPUT_SLOT, &vec![0.0; rows]),
            single: Column::new(OUTPUT_SLOT, &vec![0.0; rows]),
        }
    }

    pub fn run(&mut self, work: &mut Work<'_>) {
        match work {
            Work::Double(evaluate) => evaluate(&mut self.double),
            Work::Single(evaluate) => evaluate(&mut self.single),
            Work::Compile(compile) => compile(),
        }
    }

    /// The value of each row, or nothing for work that only compiles.
    pub fn values(&mut self, work: &mut Work<'_>) -> Vec<f64> {
        // A contender that writes nothing must not inherit the previous one's answers.
        self.double.fill(f64::NAN);
        self.single.fill(f32::NAN);
        self.run(work);
        match work {
            Work::Double(_) => self.double.to_vec(),
            Work::Single(_) => self.single.iter().copied().map(f64::from).collect(),
            Work::Compile(_) => Vec::new(),
        }
    }
}

/// About 256 row numbers from the first to the last, at an odd step so as to visit every lane.
pub fn checked_rows(rows: usize) -> impl Iterator<Item = usize> {
    (0..rows).step_by((rows / 256) | 1)
}

/// Runs `work`, and returns its values if rounding explains their difference from plain Rust's.
pub fn verify(case: &Case<'_>, work: &mut Work<'_>, out: &mut Output) -> Result<Vec<f64>, String> {
    let epsilon = if matches!(work, Work::Single(_)) { f32::EPSILON.into() } else { f64::EPSILON };
    let values = out.values(work);
    for index in checked_rows(values.len()) {
        let expected = case.formula.tree.estimate(&case.row(index), epsilon);
        if !expected.admits(values[index]) {
            return Err(format!("gives {} for {} in row {index}", values[index], expected.value));
        }
    }
    Ok(values)
}
