//! Seeded random programs in every dialect. `PROGRAMS=100000` in the environment runs more of them.

mod common;

use common::agree::engines_agree;
use common::generate::{Dice, program};
use common::{DIALECTS, NAMES, counters};
use exprforge::{Compiler, Dialect, Function, Limits, Real};

fn count(usual: u64) -> u64 {
    std::env::var("PROGRAMS").map_or(usual, |count| count.parse().unwrap())
}

fn agree<T: Real + Copy>(compiler: Compiler<T>, dialect: Dialect, first_seed: u64, programs: u64) {
    let compiler = compiler.dialect(dialect);
    let mut values = 0;
    for seed in first_seed..first_seed + count(programs) {
        let mut dice = Dice::new(seed);
        let source = program(&mut dice, dialect.name());
        let rows: Vec<_> = (0..12).map(|_| dice.inputs()).collect();
        values += engines_agree(&compiler, &source, &rows) as u64;
    }
    assert!(values > 3 * count(programs), "only {values} rows had a value");
}

#[test]
fn engines_agree_on_exprtk() {
    agree(Compiler::<f64>::new(), Dialect::ExprTk, 0, 300);
}

#[test]
fn engines_agree_on_exprtk_2025_with_checks_and_degrees() {
    agree(Compiler::<f64>::new().checked(true).degrees(true), Dialect::ExprTk2025, 1 << 32, 100);
}

#[test]
fn engines_agree_on_fparser() {
    agree(Compiler::<f64>::new(), Dialect::FParser, 2 << 32, 300);
    agree(Compiler::<f64>::new(), Dialect::FParser4, 7 << 32, 150);
}

#[test]
fn engines_agree_on_tinyexpr() {
    agree(Compiler::<f64>::new(), Dialect::TinyExpr, 3 << 32, 200);
    agree(Compiler::<f64>::new().power_from_right(true), Dialect::TinyExpr, 4 << 32, 100);
    agree(Compiler::<f64>::new(), Dialect::TinyExpr2024, 8 << 32, 150);
}

#[test]
fn engines_agree_in_single_precision_without_limits() {
    for dialect in DIALECTS {
        agree(Compiler::<f32>::new().limits(Limits::unlimited()), dialect, 5 << 32, 60);
    }
}

#[test]
fn engines_agree_on_functions_written_as_formulas() {
    let callers = [
        "f(x, y, z, w) + x",
        "for (var i := 0; i < 2; i += 1) { w += f(i, z, y, x) }",
        "host(x) > 0 ? twice(f(w, z, y, x)) : host(y)",
        "(half(0) & f(x, y, z, w)) + host(x)",
    ];
    let base = Compiler::<f64>::new()
        .function("host", |x: f64| x - 1.0)
        .function("half", Function::new(|x: f64| x / 2.0).pure());
    let mut values = 0;
    for (seed, caller) in (0..count(60)).zip(callers.iter().cycle()) {
        let mut dice = Dice::new(6 << 32 | seed);
        let body = program(&mut dice, Dialect::ExprTk.name());
        let compiler = base.clone().define("f", &NAMES, &body);
        let compiler =
            compiler.and_then(|it| it.define("twice", &["n"], "f(n, 1, 2, n) + f(3, n, n, 0)"));
        let compiler = compiler.unwrap_or_else(|error| panic!("{body}\n{error}"));
        let rows: Vec<_> = (0..8).map(|_| dice.inputs()).collect();
        values += engines_agree(&compiler, caller, &rows) as u64;
    }
    assert!(values > 2 * count(60), "only {values} rows had a value");
}

#[test]
fn integer_counters_change_no_result() {
    let sizes = [0.0, -0.0, 3.0, 2.5, -1.0, 4001.0, 33554432.0, 1e18, f64::NAN];
    let rows = sizes.map(|size| [0.0, 0.0, size, 0.0]);
    let mut values = 0;
    for seed in 0..count(60) {
        let source = counters::program(&mut Dice::new(seed));
        values += engines_agree(&Compiler::<f64>::new(), &source, &rows);
        values += engines_agree(&Compiler::<f32>::new(), &source, &rows);
    }
    assert!(values as u64 > 6 * count(60), "only {values} rows had a value");
}

/// Text that is nearly a program reaches far more of the parser than noise does.
#[test]
fn damaged_programs_compile_or_fail_cleanly() {
    let splinters: Vec<_> = "( ) [ ] { } ; , : ? ' := <=> - ^ ² ~ [*] [] var const if else for while repeat until switch case default break continue return null true 1e 2. /* # é \n sort v1 s1 t1 i1".split(' ').collect();
    let (mut compiled, mut refused) = (0, 0);
    for seed in 0..count(3000) {
        let mut dice = Dice::new(seed);
        let dialect = DIALECTS[[0, 0, 0, 1, 2, 3, 4, 5][seed as usize % 8]];
        let mut words: Vec<String> = program(&mut dice, dialect.name())
            .split_inclusive([' ', '(', '['])
            .map(String::from)
            .collect();
        for _ in 0..1 + dice.below(3) {
            let at = dice.below(words.len());
            words[at] = match dice.below(4) {
                0 => String::new(),
                1 => dice.pick(&words),
                2 => format!("{} ", dice.pick(&splinters)),
                _ => format!("{} {}", dice.pick(&splinters), words[at]),
            };
        }
        let source = words.concat();
        let compiler =
            Compiler::<f64>::new().dialect(dialect).limits(Limits::untrusted().steps(5000));
        drop(compiler.discover(&source));
        match compiler.compile(&source, &NAMES) {
            Ok(_) => {
                engines_agree(&compiler, &source, &[dice.inputs(), dice.inputs()]);
                compiled += 1;
            }
            Err(error) => {
                refused += 1;
                assert!(
                    error.errors().iter().all(|error| source.get(error.range()).is_some()
                        && !error.to_string().is_empty()),
                    "{source}"
                );
            }
        }
    }
    assert!(compiled > 100 && refused > 1000, "{compiled} compiled and {refused} were refused");
}
