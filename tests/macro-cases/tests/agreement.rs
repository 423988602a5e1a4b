//! The macro agrees bit for bit with the interpreter, which `tests/cases.rs` holds to the data.

#[path = "../../common/mod.rs"]
mod common;

use common::{NAMES, VALUES, assert_none, same};
use exprforge::{Backend, Compiler, Dialect, EvalError, Real};

type Outcome<T> = Result<T, EvalError>;
type Expansion<T, const INPUTS: usize> = fn(&mut [T; INPUTS]) -> Outcome<T>;

struct Case<const INPUTS: usize> {
    source: &'static str,
    dialect: &'static str,
    checked: bool,
    double: Expansion<f64, INPUTS>,
    single: Option<Expansion<f32, INPUTS>>,
}

/// A formula that ends in `[a, b]` gives an array in a macro, and `a` to `eval`.
trait First<T, Kind> {
    fn first(self) -> T;
}

impl<T: Real> First<T, ()> for T {
    fn first(self) -> T {
        self
    }
}

impl<T: Real, const LEN: usize> First<T, [(); LEN]> for [T; LEN] {
    fn first(self) -> T {
        self[0].clone()
    }
}

macro_rules! tables {
    ($($table:ident)*) => {$(
        mod $table {
            use super::*;
            include!(concat!(env!("OUT_DIR"), "/", stringify!($table), ".rs"));
        }
    )*};
}

tables!(recorded generated large benchmarks);

impl<const INPUTS: usize> Case<INPUTS> {
    /// Compares the value or the error, and the inputs afterwards.
    fn compare<T: Real>(
        &self,
        expansion: Expansion<T, INPUTS>,
        names: [&str; INPUTS],
        rows: &[[f64; INPUTS]],
    ) -> Result<(), String> {
        let dialect = Dialect::from_name(self.dialect).unwrap();
        let compiler = Compiler::<T>::new()
            .dialect(dialect)
            .backend(Backend::Interpreter)
            .seed(1)
            .checked(self.checked);
        let formula = compiler.compile(self.source, &names).map_err(|error| error.to_string())?;
        for row in rows {
            let (mut ours, mut theirs) = (row.map(T::from_f64), row.map(T::from_f64));
            let wanted = formula.eval_mut(&mut theirs).map(|value| value.to_f64());
            let got = expansion(&mut ours).map(|value| value.to_f64());
            let (ours, theirs) = (ours.map(|x| x.to_f64()), theirs.map(|x| x.to_f64()));
            let agrees = match (&got, &wanted) {
                (Ok(got), Ok(wanted)) => same(*got, *wanted),
                (Err(got), Err(wanted)) => got.to_string() == wanted.to_string(),
                _ => false,
            };
            if !agrees || !ours.iter().zip(&theirs).all(|(a, b)| same(*a, *b)) {
                let kind = std::any::type_name::<T>();
                return Err(format!("{kind} {row:?}: {got:?} {ours:?}, not {wanted:?} {theirs:?}"));
            }
        }
        Ok(())
    }
}

fn all_agree<const INPUTS: usize>(
    cases: &[Case<INPUTS>],
    names: [&str; INPUTS],
    rows: &[[f64; INPUTS]],
) {
    let failure = |case: &Case<INPUTS>| {
        let outcome = case
            .compare(case.double, names, rows)
            .and_then(|()| case.single.map_or(Ok(()), |single| case.compare(single, names, rows)));
        outcome.err().map(|why| format!("{}\n  {why}", case.source))
    };
    assert_none(&cases.iter().filter_map(failure).collect::<Vec<_>>());
}

#[test]
fn recorded_cases() {
    assert!(recorded::CASES.len() > 1000);
    all_agree(recorded::CASES, NAMES, &[VALUES]);
}

#[test]
fn generated_programs_on_awkward_inputs() {
    let mut dice = common::generate::Dice::new(7);
    let rows: Vec<[f64; 4]> = (0..60).map(|_| dice.inputs()).collect();
    all_agree(generated::CASES, NAMES, &rows);
}

#[test]
fn long_and_deep_formulas() {
    all_agree(large::CASES, NAMES, &[VALUES, [700.5, 1.0, 0.0, 2.0]]);
}

#[test]
#[ignore = "needs EXPRFORGE_BENCH_CORPUS to name the corpus's folder while it is built"]
fn benchmark_formulas() {
    assert!(benchmarks::CASES.len() > 200);
    let rows = [
        [1.1, 2.2, 3.3, 2.123456, 3.123456, 4.123456, 5.123456],
        [2.2, 1.1, -0.3, 3.123456, 2.123456, 0.0, -7.5],
    ];
    all_agree(benchmarks::CASES, ["a", "b", "c", "x", "y", "z", "w"], &rows);
}
