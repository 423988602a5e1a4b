//! Every built-in and its slopes against mpmath, over the whole range of each type.

use expr_core::builtins::Builtin;
use exprforge::{Compiler, Dialect, Real};

use crate::common::assert_none;
use crate::engines::results;

/// The least normal number of a type, its largest, and the relative error that is allowed.
struct Range {
    least: f64,
    most: f64,
    tolerance: f64,
}

const DOUBLE: Range = Range { least: f64::MIN_POSITIVE, most: f64::MAX, tolerance: 3e-13 };
const SINGLE: Range =
    Range { least: f32::MIN_POSITIVE as f64, most: f32::MAX as f64, tolerance: 1e-5 };

impl Range {
    /// Below the normal numbers, only the absolute error counts.
    fn accepts(&self, got: f64, wanted: &str) -> bool {
        match wanted.parse::<f64>() {
            Err(_) => !got.is_finite(),
            Ok(want) if want.is_nan() => got.is_nan(),
            Ok(want) if want.abs() > self.most => got == want * f64::INFINITY,
            Ok(want) if want.abs() < self.least => (got - want).abs() <= self.least,
            Ok(want) => (got - want).abs() <= self.tolerance * want.abs(),
        }
    }

    fn holds(&self, recorded: &str) -> bool {
        let is_normal = |size: f64| size == 0.0 || (self.least..=self.most).contains(&size);
        recorded.parse::<f64>().is_ok_and(|number| is_normal(number.abs()))
    }
}

/// A formula of the table, and its lines: x, y, the value, and the slopes by x and by y.
pub struct Section<'a> {
    pub source: &'a str,
    pub degrees: bool,
    dialect: Dialect,
    pub lines: Vec<Vec<&'a str>>,
}

pub fn sections(table: &str) -> Vec<Section<'_>> {
    let sections = table.split("#\t").skip(1).map(|text| {
        let mut lines = text.lines().map(|line| line.split('\t').collect::<Vec<_>>());
        let heading = lines.next().unwrap();
        let setting = heading.get(1).copied().unwrap_or_default();
        let dialect = Dialect::ALL.iter().find(|dialect| format!("{dialect:?}") == setting);
        let (degrees, dialect) = (setting == "degrees", dialect.copied().unwrap_or_default());
        Section { source: heading[0], degrees, dialect, lines: lines.collect() }
    });
    sections.collect()
}

pub const TABLE: &str = include_str!("../recorded/sweep.tsv");
const PIECEWISE: &str = include_str!("../recorded/sweep_piecewise.tsv");

/// The failures in one column of a section: the value, or a slope by one of two ways.
fn check<T: Real + Copy>(
    section: &Section<'_>,
    range: &Range,
    column: usize,
    is_reverse: bool,
) -> Vec<String> {
    // A Jacobian by more than three variables is computed in reverse.
    const NAMES: [&str; 4] = ["x", "y", "z", "w"];
    let point = |line: &[&str]| vec![line[0].parse().unwrap(), line[1].parse().unwrap(), 0.0, 0.0];
    let applies = |line: &&Vec<&str>| {
        point(line).into_iter().all(|input| T::from_f64(input).to_f64() == input)
            && (column == 2 || range.holds(line[2]) && range.holds(line[column]))
    };
    let lines: Vec<_> = section.lines.iter().filter(applies).collect();
    if lines.is_empty() {
        return Vec::new();
    }
    let rows: Vec<Vec<f64>> = lines.iter().map(|line| point(line)).collect();
    let compiler = Compiler::<T>::new().dialect(section.dialect).degrees(section.degrees);
    let compile = |compiler: &Compiler<T>| compiler.compile(section.source, &NAMES).unwrap();
    let found = match column {
        2 => results(&compiler, compile, &rows),
        _ if is_reverse => {
            let jacobian = compile(&compiler).jacobian(&NAMES).unwrap();
            let slope = |row: &Vec<f64>| {
                let (inputs, mut slopes) =
                    ([0, 1, 2, 3].map(|at| T::from_f64(row[at])), [T::from_f64(0.0); 4]);
                jacobian.eval_into(&inputs, &mut slopes).unwrap();
                slopes[column - 3].to_f64()
            };
            vec![(
                format!("{}, reverse", std::any::type_name::<T>()),
                rows.iter().map(slope).collect(),
            )]
        }
        _ => results(&compiler, |it| compile(it).derivative(NAMES[column - 3]).unwrap(), &rows),
    };
    let what = ["value", "slope by x", "slope by y"][column - 2];
    let failure = |(at, line): (usize, &&Vec<&str>)| {
        let (engine, got) = found.iter().find(|(_, got)| !range.accepts(got[at], line[column]))?;
        let Section { source, degrees, dialect, .. } = section;
        let (unit, got) = (if *degrees { " in degrees" } else { "" }, got[at]);
        Some(format!(
            "{source}{unit} in {dialect:?} at {:?}, {engine}: {what} {got:e}, not {}",
            &line[..2],
            line[column]
        ))
    };
    lines.iter().enumerate().filter_map(failure).collect()
}

/// `SWEEP_REFERENCE` may name a longer table from either script in `recorded`.
fn run(columns: &[usize], is_reverse: bool) {
    let longer =
        std::env::var("SWEEP_REFERENCE").map(|path| std::fs::read_to_string(path).unwrap());
    let table = longer.unwrap_or_else(|_| [TABLE, PIECEWISE].concat());
    let (sections, mut failures) = (sections(&table), Vec::new());
    assert!(sections.len() > 60);
    for section in &sections {
        let has_y = section.lines.iter().any(|line| line[1] != "0");
        for &column in columns.iter().filter(|column| has_y || **column < 4) {
            failures.extend(check::<f64>(section, &DOUBLE, column, is_reverse));
            failures.extend(check::<f32>(section, &SINGLE, column, is_reverse));
        }
    }
    failures.iter().for_each(|failure| println!("{failure}"));
    assert_none(&failures);
}

#[test]
fn values_agree_with_mpmath() {
    run(&[2], false);
}

#[test]
fn slopes_agree_with_mpmath() {
    run(&[3, 4], false);
}

#[test]
fn slopes_in_reverse_agree_with_mpmath() {
    run(&[3, 4], true);
}

#[test]
fn no_built_in_is_left_out() {
    // These have no value of their own, or always fail.
    const VALUELESS: [&str; 6] = ["rand", "swap", "assert", "eval", "bitnot64", "bitlrotate64"];
    let table = [TABLE, PIECEWISE].concat();
    let sections = sections(&table);
    let calls = |section: &Section<'_>, builtin: &Builtin| {
        let mut words = section.source.split(|c: char| !c.is_alphanumeric() && c != '_');
        builtin.is_in(section.dialect) && words.any(|word| builtin.names().contains(&word))
    };
    let functions = Builtin::all().filter(|builtin| builtin.parameters().is_some());
    let left_out: Vec<String> = functions
        .filter(|builtin| !sections.iter().any(|section| calls(section, builtin)))
        .map(|builtin| builtin.names()[0].to_string())
        // `$f00` to `$f99` only abbreviate arithmetic, and ExprTk's corpus checks each.
        .filter(|name| !name.starts_with('$') && !VALUELESS.contains(&name.as_str()))
        .collect();
    assert_none(&left_out);
}
