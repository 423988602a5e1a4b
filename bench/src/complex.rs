//! `complex`: complex formulas beside hand-written num-complex, and their batches beside Python's.

use std::hint::black_box;

use exprforge::{Backend, Compiler, Formula, Input, expr};
use num_complex::Complex64 as C;

use crate::columns::peers::Peers;
use crate::columns::seconds;
use crate::formulas::column::{Column, OUTPUT_SLOT};
use crate::formulas::inputs::{BATCH_ROWS, Noise, SCALAR_ROWS};
use crate::options::Options;
use crate::report::Bound::AtMost;
use crate::report::{optional_figure, print_table, row};
use crate::{Fallible, timing};

type Rows = fn(&[[C; 2]], &mut [C]);

struct Entry {
    name: &'static str,
    source: &'static str,
    python: &'static str,
    /// The Rust in a loop of its own, and as a function to call through a pointer, as the JIT's code is.
    rust: (Rows, fn(&[C; 2]) -> C),
    expanded: Rows,
}

#[inline(always)]
fn each_row(rows: &[[C; 2]], out: &mut [C], formula: impl Fn(&[C; 2]) -> C) {
    for (out, row) in out.iter_mut().zip(rows) {
        // This keeps the loop scalar, as one evaluation is.
        *out = formula(black_box(row));
    }
}

macro_rules! entries {
    ($x:ident $y:ident: $($name:literal, $source:tt, $python:literal, $rust:expr;)*) => {
        &[$(Entry {
            name: $name,
            source: $source,
            python: $python,
            rust: (|rows, out| each_row(rows, out, |&[$x, $y]| $rust), |&[$x, $y]| $rust),
            expanded: |rows, out| each_row(rows, out, |&[$x, $y]| expr!(#[complex] $source, $x = $x, $y = $y)),
        }),*]
    };
}

/// Model-written.
#[rustfmt::skip]
const ENTRIES: &[Entry] = entries! { x y:
    "julia", "x^2 + y", "x * x + y", x * x + y;
    "polynomial", "((2x - 3) * x + 0.5) * x + y", "((2 * x - 3) * x + 0.5) * x + y", ((2.0 * x - 3.0) * x + 0.5) * x + y;
    "parallel", "x y / (x + y)", "x * y / (x + y)", x * y / (x + y);
    "moebius", "(x - y) / (1 - conj(y) * x)", "(x - y) / (1 - conj(y) * x)", (x - y) / (1.0 - y.conj() * x);
    "biquad", "y * (0.2 + 0.4x + 0.2x^2) / (1 - 0.5x + 0.3x^2)", "s = x * x\ny * (0.2 + 0.4 * x + 0.2 * s) / (1 - 0.5 * x + 0.3 * s)",
        { let s = x * x; y * (0.2 + 0.4 * x + 0.2 * s) / (1.0 - 0.5 * x + 0.3 * s) };
    "newton", "x - (x^3 - y) / (3x^2)", "s = x * x\nx - (s * x - y) / (3 * s)", { let s = x * x; x - (s * x - y) / (3.0 * s) };
    "phasor", "y * x / abs(x)", "y * x / abs(x)", y * x / x.norm();
    "refraction", "sqrt(y - x^2)", "sqrt(y - x * x)", (y - x * x).sqrt();
    "wave", "y exp(i x)", "y * exp(1j * x)", y * (C::I * x).exp();
    "vortex", "y log(x)", "y * log(x)", y * x.ln();
    "line", "y tanh(x)", "y * tanh(x)", y * x.tanh();
    "mode", "sin(x) * cos(y)", "sin(x) * cos(y)", x.sin() * y.cos();
    "power", "x^y", "x**y", x.powc(y);
};

/// Nanoseconds for one row.
struct Times {
    rust: f64,
    expanded: f64,
    pointer: f64,
    jit: f64,
    interpreter: f64,
    batch: f64,
    peers: [Option<f64>; 3],
}

pub fn run(options: &Options) -> Fallible {
    options.expect_parts(&ENTRIES.iter().map(|entry| entry.name).collect::<Vec<_>>())?;
    let start = || Peers::start().inspect_err(|error| eprintln!("no Python peers: {error}")).ok();
    let mut peers = options.wants_engine("python").then(start).flatten();
    let mut all = Vec::new();
    for entry in ENTRIES.iter().filter(|entry| options.wants_part(entry.name)) {
        eprintln!("{}", entry.name);
        all.push((entry.name, measure(entry, peers.as_mut(), options.rounds)?));
    }
    report(&all);
    Ok(())
}

fn measure(entry: &Entry, mut peers: Option<&mut Peers>, rounds: usize) -> Fallible<Times> {
    let mut noise = Noise::default();
    let mut part = || 4.0 * noise.fraction() - 2.0;
    let rows: Vec<[C; 2]> =
        (0..BATCH_ROWS).map(|_| [(); 2].map(|()| C::new(part(), part()))).collect();
    let [x, y] =
        [0, 1].map(|slot| Column::new(slot, &rows.iter().map(|row| row[slot]).collect::<Vec<C>>()));
    let compile = |backend| Compiler::new().backend(backend).compile(entry.source, &["x", "y"]);
    let (jit, interpreter) = (compile(Backend::Jit)?, compile(Backend::Interpreter)?);
    let (rust, pointer) = entry.rust;

    let engine = |formula: &Formula<C>, rows: &[[C; 2]], out: &mut [C]| {
        each_row(rows, out, |row| formula.eval(row).expect("nothing in it fails"));
    };
    let run = |job: usize, rows: &[[C; 2]], out: &mut [C]| match job {
        0 => rust(rows, out),
        1 => (entry.expanded)(rows, out),
        2 => each_row(rows, out, black_box(pointer)),
        3 => engine(&jit, rows, out),
        4 => engine(&interpreter, rows, out),
        _ => jit
            .eval_batch(&[Input::Column(&x), Input::Column(&y)], out)
            .expect("nothing in it fails"),
    };
    let mut out = Column::new(OUTPUT_SLOT, &x);
    for job in 0..6 {
        run(job, &rows, &mut out);
        let is_right =
            |(got, row): (&C, &[C; 2])| (got - pointer(row)).norm() <= 1e-9 * got.norm().max(1.0);
        if !out.iter().zip(&rows).all(is_right) {
            return Err(
                format!("{}: contender {job} disagrees with num-complex", entry.name).into()
            );
        }
    }
    if let Some(peers) = &mut peers {
        let parts = |column: &[C]| column.iter().flat_map(|z| [z.re, z.im]).collect::<Vec<f64>>();
        peers.prepare("complex128", entry.python, &[&parts(&x), &parts(&y)], &parts(&out))?;
    }

    let (mut batch, mut python) = (f64::INFINITY, [None; 4]);
    for _ in 0..rounds {
        batch = batch.min(seconds(|| run(5, &rows, &mut out)));
        peers.as_mut().map(|peers| peers.time(&mut python)).transpose()?;
    }
    let single = timing::race(5, 10 * rounds, |job| run(job, &rows[..SCALAR_ROWS], &mut out));
    let [rust, expanded, pointer, jit, interpreter] =
        std::array::from_fn(|job| single[job] * 1e9 / SCALAR_ROWS as f64);
    let per_row = |seconds: f64| seconds * 1e9 / BATCH_ROWS as f64;
    let peers = std::array::from_fn(|peer| python[peer].map(per_row));
    Ok(Times { rust, expanded, pointer, jit, interpreter, batch: per_row(batch), peers })
}

fn report(all: &[(&str, Times)]) {
    let titles = [
        "One row, ns",
        "Rust",
        "expr!",
        "Rust by pointer",
        "JIT",
        "Interpreter",
        "Batch",
        "NumPy",
        "numexpr",
        "Numba",
    ];
    let mut rows = vec![row(&titles, [])];
    for (name, it) in all {
        let own = [it.rust, it.expanded, it.pointer, it.jit, it.interpreter, it.batch].map(Some);
        rows.push(row(&[name], own.into_iter().chain(it.peers).map(optional_figure)));
    }
    print_table(&rows);

    type Ratio = fn(&Times) -> Option<f64>;
    let targets: [(&str, f64, Ratio); 4] = [
        ("expr! ÷ Rust", 1.05, |it| Some(it.expanded / it.rust)),
        ("JIT ÷ Rust", 1.3, |it| Some(it.jit / it.rust)),
        ("JIT ÷ Rust by pointer", 1.3, |it| Some(it.jit / it.pointer)),
        ("Batch ÷ best peer", 0.5, |it| {
            Some(it.batch / it.peers.into_iter().flatten().reduce(f64::min)?)
        }),
    ];
    let mut rows = vec![row(&["Ratio", "Target", "Geometric mean", "Worst"], [])];
    for (title, limit, ratio) in targets {
        let ratios = || all.iter().filter_map(|(name, times)| Some((ratio(times)?, name)));
        let mean = timing::geometric_mean(ratios().map(|(ratio, _)| ratio));
        let worst = ratios().max_by(|a, b| a.0.total_cmp(&b.0));
        let worst = worst.map_or("-".into(), |(ratio, name)| format!("{ratio:.2} ({name})"));
        rows.push(row(&[title], [AtMost(limit).to_string(), AtMost(limit).judge(mean), worst]));
    }
    print_table(&rows);
}
