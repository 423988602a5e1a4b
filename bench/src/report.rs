//! Markdown tables, and targets to judge figures by.

use std::fmt;

/// Prints a Markdown table with aligned columns. Its first row is the header.
pub fn print_table(rows: &[Vec<String>]) {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let rule: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
    for row in [&rows[0], &rule].into_iter().chain(&rows[1..]) {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        println!("| {} |", cells.join(" | "));
    }
    println!();
}

/// A row of a table: some labels, then other cells.
pub fn row(labels: &[&str], cells: impl IntoIterator<Item = String>) -> Vec<String> {
    labels.iter().map(|&label| label.into()).chain(cells).collect()
}

/// A number to three significant digits, or more if they are before the point.
pub fn figure(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { 2.0 - value.abs().log10().floor() };
    format!("{value:.*}", decimals.clamp(0.0, 6.0) as usize)
}

/// A number, or a dash where there is none.
pub fn optional_figure(value: Option<f64>) -> String {
    value.map_or("-".into(), figure)
}

/// What a figure must be.
#[derive(Clone, Copy)]
pub enum Bound {
    AtMost(f64),
    AtLeast(f64),
    Below(f64),
}

impl Bound {
    /// The figure, and whether it meets this bound.
    pub fn judge(self, value: Option<f64>) -> String {
        let Some(value) = value else { return "-".into() };
        let is_met = match self {
            Self::AtMost(limit) => value <= limit,
            Self::AtLeast(limit) => value >= limit,
            Self::Below(limit) => value < limit,
        };
        format!("{value:.3} {}", if is_met { "met" } else { "**missed**" })
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AtMost(limit) => write!(f, "≤ {limit}"),
            Self::AtLeast(limit) => write!(f, "≥ {limit}"),
            Self::Below(limit) => write!(f, "< {limit}"),
        }
    }
}
