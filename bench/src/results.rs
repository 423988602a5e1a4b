//! The times of several contenders on several problems, and the ratios between them.

use crate::report::{Bound, optional_figure, print_table, row};
use crate::timing::geometric_mean;

/// A bound on the time of one contender over that of another.
pub struct Target {
    pub numerator: &'static str,
    pub denominator: &'static str,
    pub bound: Bound,
    /// The end of the name of the only file to which it applies.
    pub only_on: Option<&'static str>,
}

impl Target {
    pub const fn new(numerator: &'static str, denominator: &'static str, bound: Bound) -> Self {
        Self { numerator, denominator, bound, only_on: None }
    }

    pub const fn only_on(self, file: &'static str) -> Self {
        Self { only_on: Some(file), ..self }
    }

    pub fn label(&self) -> String {
        format!("{} ÷ {}", self.numerator, self.denominator)
    }
}

/// A time for each problem and each contender that solved it.
pub struct Results {
    pub contenders: Vec<&'static str>,
    pub problems: Vec<(String, Vec<Option<f64>>)>,
}

impl Results {
    pub fn new(contenders: Vec<&'static str>) -> Self {
        Self { contenders, problems: Vec::new() }
    }

    /// Each contender's geometric mean over the common problems.
    pub fn means(&self) -> Vec<Option<f64>> {
        let mean = |column: usize| geometric_mean(self.common().filter_map(|times| times[column]));
        (0..self.contenders.len()).map(mean).collect()
    }

    /// The problems that every contender solved, leaving aside contenders that solved none.
    pub fn common(&self) -> impl Iterator<Item = &[Option<f64>]> {
        let solved_any = |&column: &usize| self.times().any(|times| times[column].is_some());
        let columns: Vec<usize> = (0..self.contenders.len()).filter(solved_any).collect();
        self.times().filter(move |times| columns.iter().all(|&column| times[column].is_some()))
    }

    /// The geometric mean of a target's ratio over the problems that both its contenders solved.
    pub fn ratio(&self, target: &Target) -> Option<f64> {
        let column = |name: &str| self.contenders.iter().position(|&known| known == name);
        let (top, bottom) = (column(target.numerator)?, column(target.denominator)?);
        geometric_mean(self.times().filter_map(|times| Some(times[top]? / times[bottom]?)))
    }

    /// Prints every time, the means, and the targets whose contenders took part.
    pub fn print(&self, targets: &[Target]) {
        let mut rows = vec![row(&[""], self.contenders.iter().map(|&name| name.into()))];
        for (name, times) in &self.problems {
            rows.push(row(&[name], times.iter().copied().map(optional_figure)));
        }
        if self.problems.len() > 1 {
            rows.push(row(&["Geometric mean"], self.means().into_iter().map(optional_figure)));
        }
        print_table(&rows);
        let mut rows = vec![row(&["Ratio of times", "Target", "Measured"], [])];
        for target in targets.iter().filter(|target| self.ratio(target).is_some()) {
            let verdict = target.bound.judge(self.ratio(target));
            rows.push(row(&[], [target.label(), target.bound.to_string(), verdict]));
        }
        if rows.len() > 1 {
            print_table(&rows);
        }
    }

    fn times(&self) -> impl Iterator<Item = &[Option<f64>]> {
        self.problems.iter().map(|(_, times)| times.as_slice())
    }
}
