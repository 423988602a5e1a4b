//! The value and the gradient of a formula of many inputs, and the time to build that.

use std::hint::black_box;

use exprforge::{Backend, Compiler, Formula};

use super::{ROUNDS_FACTOR, borrowed, names, state};
use crate::Fallible;
use crate::options::Options;
use crate::report::Bound::AtMost;
use crate::report::{figure, print_table, row};
use crate::timing::race;

/// A name, and the source for a number of inputs.
type Problem = (&'static str, fn(usize) -> String);

const PROBLEMS: [Problem; 6] = [
    ("Rosenbrock", |n| over_pairs(n, " + ", "100 (B - A^2)^2 + (1 - A)^2")),
    ("Springs", |n| over_pairs(n, " + ", "(sqrt((B - A)^2 + 1) - 1.2)^2 + 9.8 A")),
    ("Oscillators", |n| over_pairs(n, " + ", "cos(B - A) exp(-A^2)")),
    ("Log of a sum", |n| format!("log({})", over_pairs(n, " + ", "exp(A B)"))),
    ("Huber loss", |n| {
        over_pairs(n, " + ", "(abs(B - A) < 0.5 ? (B - A)^2 / 2 : 0.5 abs(B - A) - 0.125)")
    }),
    ("Recurrence", |n| {
        format!("var s := 0; {}; s", over_pairs(n, "; ", "s := A s / (1 + s^2) + B"))
    }),
];

const BACKENDS: [(&str, Backend); 2] =
    [("JIT", Backend::Jit), ("Interpreter", Backend::Interpreter)];

/// The `template` for each input `A` and the next one, `B`.
fn over_pairs(inputs: usize, separator: &str, template: &str) -> String {
    let part = |pair: &[String]| template.replace('A', &pair[0]).replace('B', &pair[1]);
    names(inputs).windows(2).map(part).collect::<Vec<_>>().join(separator)
}

pub fn evaluating(options: &Options) -> Fallible {
    const INPUTS: usize = 100;
    let (names, u) = (names(INPUTS), state(INPUTS));
    let names = borrowed(&names);
    let mut rows = vec![row(&["", "", "Value", "With the gradient", "Ratio, ≤ 4"], [])];
    for (engine, backend) in BACKENDS.into_iter().filter(|(name, _)| options.wants_engine(name)) {
        for (problem, source) in PROBLEMS {
            let value = Compiler::new().backend(backend).compile(&source(INPUTS), &names)?;
            let (both, mut out) = (value.values_and_jacobian(&names)?, [0.0; 1 + INPUTS]);
            both.eval_into(&u, &mut out)?;
            if !is_right(&value, &u, &out)? {
                return Err(format!("the {engine} gets the gradient of `{problem}` wrong").into());
            }
            let seconds = race(2, ROUNDS_FACTOR * options.rounds, |job| match job {
                0 => out[0] = black_box(value.eval(black_box(&u))).expect("it ran before"),
                _ => both.eval_into(black_box(&u), black_box(&mut out)).expect("it ran before"),
            });
            let times = seconds.iter().map(|seconds| figure(seconds * 1e9));
            let verdict = AtMost(4.0).judge(Some(seconds[1] / seconds[0]));
            rows.push(row(&[engine, problem], times.chain([verdict])));
        }
    }
    println!("## A formula of {INPUTS} inputs, ns\n");
    print_table(&rows);
    Ok(())
}

/// Against central differences.
fn is_right(formula: &Formula, u: &[f64], out: &[f64]) -> Fallible<bool> {
    const STEP: f64 = 1e-6;
    let mut is_right = formula.eval(u)? == out[0];
    for (at, slope) in out[1..].iter().enumerate() {
        let [above, below] = [STEP, -STEP].map(|step| {
            let mut moved = u.to_vec();
            moved[at] += step;
            formula.eval(&moved)
        });
        is_right &= ((above? - below?) / (2.0 * STEP) - slope).abs() < 1e-4 * (1.0 + slope.abs());
    }
    Ok(is_right)
}

pub fn building(options: &Options) -> Fallible {
    let names = [100, 1000].map(names);
    let names = names.each_ref().map(|names| borrowed(names));
    let mut rows = vec![row(&["", "", "100 inputs", "1,000 inputs", "Ratio, ≤ 15"], [])];
    for (engine, backend) in BACKENDS.into_iter().filter(|(name, _)| options.wants_engine(name)) {
        for (problem, source) in PROBLEMS {
            let compile = |names: &[&str]| {
                Compiler::<f64>::new().backend(backend).compile(&source(names.len()), names)
            };
            let formulas = [compile(&names[0])?, compile(&names[1])?];
            let seconds =
                race(2, if backend == Backend::Jit { 2 } else { options.rounds }, |job| {
                    black_box(formulas[job].values_and_jacobian(&names[job])).expect("it has one");
                });
            let times = seconds.iter().map(|seconds| figure(seconds * 1e3));
            let verdict = AtMost(15.0).judge(Some(seconds[1] / seconds[0]));
            rows.push(row(&[engine, problem], times.chain([verdict])));
        }
    }
    println!("## Building the value and the gradient, ms\n");
    print_table(&rows);
    Ok(())
}
