//! The `hosts` command: formulas over a table, called as hosts call them.

#[path = "../../tests/common/hosts.rs"]
#[cfg_attr(not(feature = "exprtk"), allow(dead_code))]
mod shapes;

use std::hint::black_box;

use exprforge::{Backend, Compiler, Real, Value};
use shapes::{SHAPES, Shape, spread};

use crate::Fallible;
use crate::options::Options;
use crate::report::Bound::AtMost;
use crate::report::{print_table, row};
use crate::results::{Results, Target};
use crate::timing::race;

/// Each mean, and the bound on its worst formula.
const TARGETS: [(Target, f64); 7] = [
    (Target::new("JIT", "ExprTk", AtMost(0.5)), 1.1),
    (Target::new("Auto", "ExprTk", AtMost(0.5)), 1.1),
    (Target::new("JIT f32", "ExprTk", AtMost(0.5)), 1.1),
    (Target::new("Interpreter", "ExprTk", AtMost(1.0)), 1.5),
    (Target::new("Interpreter f32", "ExprTk", AtMost(1.0)), 1.5),
    (Target::new("JIT, prepared", "JIT", AtMost(1.5)), 1.5),
    (Target::new("Interpreter, prepared", "Interpreter", AtMost(1.5)), 1.5),
];

/// The values of `x` in one timed run.
const INPUTS: usize = 64;
const ROUNDS_FACTOR: usize = 3;

/// Sets `x` to each input in turn, and evaluates into the same position.
type Runner = Box<dyn FnMut(&[f64], &mut [f64])>;

type Contender = (&'static str, fn(&Shape) -> Fallible<Runner>);

const CONTENDERS: &[Contender] = &[
    ("JIT", |shape| Ok(in_table::<f64>(shape, Backend::Jit))),
    ("Auto", |shape| Ok(in_table::<f64>(shape, Backend::Auto))),
    ("Interpreter", |shape| Ok(in_table::<f64>(shape, Backend::Interpreter))),
    #[cfg(feature = "exprtk")]
    ("ExprTk", exprtk),
    ("JIT f32", |shape| Ok(in_table::<f32>(shape, Backend::Jit))),
    ("Interpreter f32", |shape| Ok(in_table::<f32>(shape, Backend::Interpreter))),
    ("JIT, prepared", |shape| Ok(prepared(shape, Backend::Jit))),
    ("Interpreter, prepared", |shape| Ok(prepared(shape, Backend::Interpreter))),
    ("JIT, builder", |shape| Ok(built_each_time(shape))),
];

pub fn run(options: &Options) -> Fallible {
    let contenders: Vec<_> = CONTENDERS.iter().filter(|it| options.wants_engine(it.0)).collect();
    let inputs: Vec<f64> = (0..INPUTS).map(spread).collect();
    let mut results = Results::new(contenders.iter().map(|(name, _)| *name).collect());
    for shape in SHAPES {
        let (mut want, mut out) = ([0.0; INPUTS], [0.0; INPUTS]);
        in_table::<f64>(shape, Backend::Interpreter)(&inputs, &mut want);
        let mut runners = Vec::new();
        for (name, prepare) in &contenders {
            let mut runner = prepare(shape)?;
            runner(&inputs, &mut out);
            let tolerance = if name.ends_with("f32") { 1e-2 } else { 1e-9 };
            let agrees =
                |(got, want): (&f64, &f64)| (got - want).abs() <= tolerance * (1.0 + want.abs());
            // The number of a formula that returns is NaN.
            if shape.outputs() == 1 && !out.iter().zip(&want).all(agrees) {
                return Err(format!("{name} gets `{}` wrong", shape.name).into());
            }
            // Enough for `Auto` to be hot.
            (0..2000).for_each(|_| runner(&inputs, &mut out));
            runners.push(runner);
        }
        let seconds = race(runners.len(), ROUNDS_FACTOR * options.rounds, |job| {
            runners[job](black_box(&inputs), black_box(&mut out));
        });
        let nanos = seconds.iter().map(|seconds| Some(seconds * 1e9 / INPUTS as f64)).collect();
        results.problems.push((shape.name.into(), nanos));
    }
    println!("## Setting one variable of a table and evaluating, ns\n");
    results.print(&[]);
    print_targets(&results);
    Ok(())
}

fn print_targets(results: &Results) {
    let mut rows = vec![row(&["Ratio of times", "Target", "Mean", "Target", "Worst", "On"], [])];
    for (target, most) in &TARGETS {
        let column = |name: &str| results.contenders.iter().position(|known| *known == name);
        let Some((top, bottom)) = column(target.numerator).zip(column(target.denominator)) else {
            continue;
        };
        let ratios =
            results.problems.iter().filter_map(|it| Some((it.1[top]? / it.1[bottom]?, &it.0)));
        let Some((worst, name)) = ratios.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
        let (mean, most) = (target.bound.judge(results.ratio(target)), AtMost(*most));
        let bound = target.bound.to_string();
        rows.push(vec![
            target.label(),
            bound,
            mean,
            most.to_string(),
            most.judge(Some(worst)),
            name.clone(),
        ]);
    }
    print_table(&rows);
}

#[inline(always)]
fn each(inputs: &[f64], out: &mut [f64], mut evaluate: impl FnMut(f64) -> f64) {
    out.iter_mut().zip(inputs).for_each(|(out, input)| *out = evaluate(*input));
}

fn in_table<T: Real>(shape: &Shape, backend: Backend) -> Runner {
    let (formula, mut symbols, x) = shape.build(Compiler::<T>::new().backend(backend));
    Box::new(move |inputs, out| {
        each(inputs, out, |input| {
            symbols.set(x, Value::Scalar(T::from_f64(input))).expect("it is a scalar");
            formula.eval_in(&mut symbols).expect("it ran before").to_f64()
        });
    })
}

fn prepared(shape: &Shape, backend: Backend) -> Runner {
    let (formula, symbols, x) = Box::leak(Box::new(shape.build(Compiler::new().backend(backend))));
    let mut prepared = formula.evaluation().symbols_mut(symbols).prepare().expect("all is lent");
    let x = *x;
    Box::new(move |inputs, out| {
        each(inputs, out, |input| {
            prepared.set(x, input).expect("it is a scalar");
            prepared.eval().expect("it ran before")
        });
    })
}

fn built_each_time(shape: &Shape) -> Runner {
    let (formula, mut symbols, x) = shape.build(Compiler::new().backend(Backend::Jit));
    Box::new(move |inputs, out| {
        each(inputs, out, |input| {
            symbols.set(x, input).expect("it is a scalar");
            formula.evaluation().symbols_mut(&mut symbols).eval().expect("it ran before")
        });
    })
}

/// In double precision, which is all that its binding has.
#[cfg(feature = "exprtk")]
fn exprtk(shape: &Shape) -> Fallible<Runner> {
    let mut symbols = exprtk_rs::SymbolTable::new();
    let x = symbols.add_variable("x", 0.0)?.ok_or("`x` is taken")?;
    let x = symbols.value_cell(x).as_ptr();
    for (name, value) in shape.scalars() {
        symbols.add_variable(name, value)?;
    }
    for (name, elements) in shape.vectors() {
        symbols.add_vector(name, &elements)?;
    }
    for (name, text) in shape.strings {
        symbols.add_stringvar(name, text)?;
    }
    symbols.add_func1("saw", shapes::saw::<f64>)?;
    symbols.add_func1("soft", shapes::soft::<f64>)?;
    symbols.add_func2("blend", shapes::blend::<f64>)?;
    let expression = exprtk_rs::Expression::new(shape.plain.unwrap_or(shape.source), symbols);
    let mut expression = expression.map_err(|error| format!("{}: {error}", shape.name))?;
    Ok(Box::new(move |inputs, out| {
        each(inputs, out, |input| {
            // SAFETY: the variable is on the heap, and the expression owns it. The safe way to set
            // it makes checks that a C++ program does not.
            unsafe { *x = input };
            expression.value()
        });
    }))
}
