//! One call that fills in the rates of a whole system.

use std::hint::black_box;

use exprforge::{Backend, Compiler};

use super::equations::{Lorenz, Reactions, Ring, System, Text, written_out};
use super::{ROUNDS_FACTOR, borrowed, names, state};
use crate::Fallible;
use crate::options::Options;
use crate::report::Bound::{AtMost, Below};
use crate::report::{print_table, row};
use crate::results::{Results, Target};
use crate::timing::race;

const TARGETS: [Target; 2] =
    [Target::new("JIT", "Rust", AtMost(1.15)), Target::new("JIT", "symjit", Below(1.0))];

/// The calls in one timed run.
const CALLS: usize = 64;

type Runner = Box<dyn FnMut(&[f64], &mut [f64])>;

pub fn run(options: &Options) -> Fallible {
    let problems = [
        ("Lorenz, 3", contenders::<Lorenz, 3>()?),
        ("Reactions, 30", contenders::<Reactions, 30>()?),
        ("Reactions, 300", contenders::<Reactions, 300>()?),
        ("Ring, 30", contenders::<Ring, 30>()?),
        ("Ring, 300", contenders::<Ring, 300>()?),
    ];
    let mut results = Results::new(Vec::new());
    for (problem, (count, mut runners)) in problems {
        let (u, mut want) = (state(count), vec![0.0; count]);
        runners[0].1(&u, &mut want);
        runners.retain(|(name, _)| options.wants_engine(name));
        let mut out = vec![0.0; count];
        for (name, runner) in &mut runners {
            out.fill(f64::NAN);
            runner(&u, &mut out);
            if !out.iter().zip(&want).all(|(got, want)| (got - want).abs() < 1e-12) {
                return Err(format!("{name} gets `{problem}` wrong").into());
            }
        }
        let rounds = ROUNDS_FACTOR * options.rounds;
        let seconds = race(runners.len(), rounds, |job| runners[job].1(&u, &mut out));
        results.contenders = runners.iter().map(|(name, _)| *name).collect();
        let nanos = seconds.iter().map(|seconds| Some(seconds * 1e9 / CALLS as f64)).collect();
        results.problems.push((problem.into(), nanos));
    }
    println!("## The right-hand side of a system, ns\n");
    results.print(&TARGETS);
    let mut rows = vec![row(&[""], TARGETS.iter().map(Target::label))];
    for problem in &results.problems {
        let alone =
            Results { contenders: results.contenders.clone(), problems: vec![problem.clone()] };
        rows.push(row(&[&problem.0], TARGETS.iter().map(|it| it.bound.judge(alone.ratio(it)))));
    }
    print_table(&rows);
    Ok(())
}

fn repeated(mut call: impl FnMut(&[f64], &mut [f64]) + 'static) -> Runner {
    Box::new(move |u, out| (0..CALLS).for_each(|_| call(black_box(u), black_box(&mut *out))))
}

/// The number of equations, and the contenders, of which Rust is the first.
fn contenders<S: System + 'static, const N: usize>()
-> Fallible<(usize, Vec<(&'static str, Runner)>)> {
    // Like the engines' code, it is not inlined into its caller.
    let rust = black_box(written_out::<S, N> as fn(&[f64], &mut [f64]));
    let mut runners = vec![("Rust", repeated(rust))];
    let names = names(N);
    let rates: Vec<String> =
        (0..N).map(|i| S::rate(i, N, |at| Text(names[at].clone())).0).collect();
    for (name, backend) in [("JIT", Backend::Jit), ("Interpreter", Backend::Interpreter)] {
        let system =
            Compiler::new().backend(backend).compile_all(&borrowed(&rates), &borrowed(&names))?;
        runners
            .push((name, repeated(move |u, out| system.eval_into(u, out).expect("the sizes fit"))));
    }
    #[cfg(feature = "symjit")]
    {
        use super::equations::Tree;
        let variables: Vec<_> = names.iter().map(|name| symjit::Expr::var(name)).collect();
        let rates: Vec<_> =
            (0..N).map(|i| S::rate(i, N, |at| Tree(variables[at].clone())).0).collect();
        let applet = symjit::Compiler::new().compile_params(&[], &rates, &variables)?.seal()?;
        runners.push(("symjit", repeated(move |u, out| applet.evaluate(u, out))));
    }
    Ok((N, runners))
}
