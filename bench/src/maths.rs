//! The `maths` command: each maths function by itself, and a long vector expression.

use std::hint::black_box;

use exprforge::{Backend, Compiler, Input, Math, Symbols};

use crate::Fallible;
use crate::options::Options;
use crate::report::Bound::AtMost;
use crate::results::{Results, Target};
use crate::timing::race;

const ROWS: usize = 4096;
/// With so few problems, each can have more rounds than a formula of a file.
const ROUNDS_FACTOR: usize = 5;

/// Each with the range of `x`. `y` goes from 0.5 to 4.
const FUNCTIONS: &[(&str, [f64; 2])] = &[
    ("exp(x)", [-5.0, 5.0]),
    ("expm1(x)", [-5.0, 5.0]),
    ("log(x)", [0.1, 9.0]),
    ("log1p(x)", [0.1, 9.0]),
    ("x^y", [0.1, 9.0]),
    ("sin(x)", [-5.0, 5.0]),
    ("tan(x)", [-5.0, 5.0]),
    ("asin(x)", [-1.0, 1.0]),
    ("atan(x)", [-5.0, 5.0]),
    ("atan2(x, y)", [-5.0, 5.0]),
    ("sinh(x)", [-5.0, 5.0]),
    ("tanh(x)", [-5.0, 5.0]),
    ("asinh(x)", [-5.0, 5.0]),
    ("erf(x)", [-5.0, 5.0]),
    ("erfc(x)", [-5.0, 5.0]),
    ("tgamma(x)", [0.1, 9.0]),
    ("hypot(x, y)", [-5.0, 5.0]),
    ("x % y", [-50.0, 50.0]),
];

/// A way to fill a slice with values.
type Evaluate<'a> = Box<dyn FnMut(&mut [f64]) + 'a>;
type Entry<'a> = (&'static str, Evaluate<'a>);

pub fn run(options: &Options) -> Fallible {
    options.expect_parts(&["functions", "sum"])?;
    if options.wants_part("functions") {
        functions(options)?;
    }
    if options.wants_part("sum") {
        sum(options)?;
    }
    Ok(())
}

/// Numbers in no order, spread evenly over a range.
fn column([low, high]: [f64; 2], stride: f64) -> Vec<f64> {
    (0..ROWS).map(|row| low + (high - low) * (0.1 + row as f64 * stride).fract()).collect()
}

/// Checks each entry against the first, and gives the seconds that each takes.
fn compare(entries: &mut [Entry<'_>], outputs: usize, options: &Options) -> Fallible<Vec<f64>> {
    let (mut want, mut out) = (vec![0.0; outputs], vec![0.0; outputs]);
    entries[0].1(&mut want);
    for (name, evaluate) in entries.iter_mut() {
        out.fill(f64::NAN);
        evaluate(&mut out);
        if !out.iter().zip(&want).all(|(got, want)| (got - want).abs() <= 1e-11 * want.abs()) {
            return Err(format!("{name} gets another value").into());
        }
    }
    Ok(race(entries.len(), ROUNDS_FACTOR * options.rounds, |job| {
        entries[job].1(black_box(&mut out))
    }))
}

fn functions(options: &Options) -> Fallible {
    const BATCHES: [(&str, Math); 2] =
        [("Batch", Math::Platform), ("Batch, Portable", Math::Portable)];
    const JITS: [(&str, Math); 2] = [("JIT", Math::Platform), ("JIT, Portable", Math::Portable)];
    const PEER: &str = "elem-simd-math";

    let mut names: Vec<_> = BATCHES.iter().chain(&JITS).map(|(name, _)| *name).collect();
    names.extend(cfg!(feature = "elem").then_some(PEER));
    let mut results = Results::new(names);
    for &(source, range) in FUNCTIONS {
        let (x, y) = (&column(range, 0.618_033_988_7), &column([0.5, 4.0], 0.414_213_562_3));
        let compile =
            |math| Compiler::new().backend(Backend::Jit).math(math).compile(source, &["x", "y"]);
        let mut entries: Vec<Entry<'_>> = Vec::new();
        for (name, math) in BATCHES {
            let (formula, inputs) = (compile(math)?, [Input::Column(x), Input::Column(y)]);
            entries.push((
                name,
                Box::new(move |out| formula.eval_batch(&inputs, out).expect("it cannot fail")),
            ));
        }
        for (name, math) in JITS {
            let formula = compile(math)?;
            entries.push((
                name,
                Box::new(move |out| {
                    for ((out, &x), &y) in out.iter_mut().zip(x).zip(y) {
                        *out = formula.eval(&[x, y]).expect("it cannot fail");
                    }
                }),
            ));
        }
        #[cfg(feature = "elem")]
        entries.extend(elem(source, x).map(|evaluate| (PEER, evaluate)));
        let seconds = compare(&mut entries, ROWS, options)?;
        let mut nanos: Vec<_> =
            seconds.iter().map(|seconds| Some(seconds * 1e9 / ROWS as f64)).collect();
        nanos.resize(results.contenders.len(), None);
        results.problems.push((format!("`{source}`"), nanos));
    }
    println!("## One function, for one row of {ROWS}, ns\n");
    results.print(&[Target::new("Batch", PEER, AtMost(1.0))]);
    Ok(())
}

/// Its 1 ULP tier, since the other has 3.5.
#[cfg(feature = "elem")]
fn elem<'a>(source: &str, x: &'a [f64]) -> Option<Evaluate<'a>> {
    use std::mem::MaybeUninit;

    use elem_simd_math::ElementwiseMath as Elem;

    let function = match source {
        "exp(x)" => <f64 as Elem>::exp,
        "expm1(x)" => <f64 as Elem>::expm1,
        "log(x)" => <f64 as Elem>::log,
        "sin(x)" => <f64 as Elem>::sin,
        "tan(x)" => <f64 as Elem>::tan,
        "asin(x)" => <f64 as Elem>::asin,
        "atan(x)" => <f64 as Elem>::atan,
        "sinh(x)" => <f64 as Elem>::sinh,
        "tanh(x)" => <f64 as Elem>::tanh,
        "asinh(x)" => <f64 as Elem>::asinh,
        _ => return None,
    };
    Some(Box::new(move |out| {
        // SAFETY: the types have one layout, and the function writes only numbers.
        let out = unsafe { &mut *(std::ptr::from_mut(out) as *mut [MaybeUninit<f64>]) };
        function(x, out).expect("the lengths are the same");
    }))
}

fn sum(options: &Options) -> Fallible {
    const SOURCE: &str = "sum(exp(-k * p) * cos(x * q))";
    let scalars = [("k", 0.7), ("x", 1.3)];
    let vectors = [
        ("p", column([0.0, 4.0], 1.0 / ROWS as f64)),
        ("q", column([0.0, 10.0], 1.0 / ROWS as f64)),
    ];

    let mut entries: Vec<Entry<'_>> = Vec::new();
    for (name, backend, math) in [
        ("JIT", Backend::Jit, Math::Platform),
        ("JIT, Portable", Backend::Jit, Math::Portable),
        ("Interpreter, Portable", Backend::Interpreter, Math::Portable),
    ] {
        let mut symbols = Symbols::new();
        for (name, value) in scalars {
            symbols.add(name, value)?;
        }
        for (name, elements) in &vectors {
            symbols.add(name, elements.clone())?;
        }
        let formula =
            Compiler::new().backend(backend).math(math).symbols(&symbols).compile(SOURCE, &[])?;
        entries.push((
            name,
            Box::new(move |out| out[0] = formula.eval_in(&mut symbols).expect("it cannot fail")),
        ));
    }
    #[cfg(feature = "exprtk")]
    {
        let mut symbols = exprtk_rs::SymbolTable::new();
        for (name, value) in scalars {
            symbols.add_variable(name, value)?;
        }
        for (name, elements) in &vectors {
            symbols.add_vector(name, elements)?;
        }
        let mut expression = exprtk_rs::Expression::new(SOURCE, symbols)?;
        entries.push(("ExprTk", Box::new(move |out| out[0] = expression.value())));
    }
    let micros =
        compare(&mut entries, 1, options)?.iter().map(|seconds| Some(seconds * 1e6)).collect();
    let mut results = Results::new(entries.iter().map(|(name, _)| *name).collect());
    results.problems.push((format!("`{SOURCE}`"), micros));
    println!("## A vector expression over {ROWS} elements, µs\n");
    results.print(
        &["JIT, Portable", "Interpreter, Portable"]
            .map(|name| Target::new(name, "ExprTk", AtMost(0.2))),
    );
    Ok(())
}
