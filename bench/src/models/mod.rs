//! The `models` command: the rates of published models and their sparse Jacobians, beside CasADi.

mod casadi;

use std::collections::BTreeMap;
use std::hint::black_box;
use std::path::{Path, PathBuf};

use exprforge::{Backend, Compiler, Formula, Limits, Math};

use crate::Fallible;
use crate::options::Options;
use crate::report::Bound::AtMost;
use crate::report::{figure, print_table, row};
use crate::timing::{geometric_mean, race};
use casadi::{Casadi, Problem};

const CORPUS: [&str; 2] = ["lr-1991.txt", "tentusscher-2006.txt"];
const MODES: [(&str, Math); 2] = [("Portable", Math::Portable), ("Platform", Math::Platform)];
const BACKENDS: [Backend; 2] = [Backend::Jit, Backend::Interpreter];
/// The rates and the Jacobian, with the targets of each backend.
const FUNCTIONS: [(&str, [f64; 2]); 2] = [("Rates", [0.6, 0.5]), ("Jacobian", [0.8, 0.5])];

/// The seconds of one function of a model.
#[derive(Clone, Copy)]
struct Times {
    /// CasADi's C, and its interpreter.
    peers: [f64; 2],
    /// By mode and backend.
    own: [[f64; 2]; 2],
}

pub fn run(options: &Options) -> Fallible {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpora/models");
    let files: Vec<PathBuf> = match &options.files[..] {
        [] => CORPUS.iter().map(|name| corpus.join(name)).collect(),
        files => files.to_vec(),
    };
    let ring = files.last().map(|file| (file, options.sample.unwrap_or(8)));
    let mut casadi = Casadi::start()?;
    let mut results = Vec::new();
    for (file, cells) in files.iter().map(|file| (file, 1)).chain(ring.filter(|ring| ring.1 > 1)) {
        let problem = casadi.prepare(file, cells)?;
        let name = file.file_stem().unwrap_or_default().display();
        let name = if cells == 1 { name.to_string() } else { format!("{cells} × {name}") };
        let times = measure(&problem, &mut casadi, options.rounds)?;
        results.push((name, problem.states.len(), times));
    }
    for (function, (title, targets)) in FUNCTIONS.into_iter().enumerate() {
        let header = ["", "States", "Maths", "C", "JIT", "Ratio", "CasADi", "Interpreter", "Ratio"];
        let mut rows = vec![row(&header, [])];
        for (mode, (maths, _)) in MODES.into_iter().enumerate() {
            let ratio =
                |times: &Times, backend: usize| times.own[mode][backend] / times.peers[backend];
            for (name, states, times) in &results {
                let times = &times[function];
                let cells = (0..2).flat_map(|at| {
                    [times.peers[at] * 1e9, times.own[mode][at] * 1e9, ratio(times, at)]
                });
                rows.push(row(&[name, &states.to_string(), maths], cells.map(figure)));
            }
            let means = (0..2).flat_map(|backend| {
                let mean = geometric_mean(results.iter().map(|it| ratio(&it.2[function], backend)));
                [String::new(), String::new(), AtMost(targets[backend]).judge(mean)]
            });
            rows.push(row(&["Geometric mean", "", maths], means));
        }
        println!("## {title}, ns\n");
        print_table(&rows);
    }
    Ok(())
}

fn measure(problem: &Problem, casadi: &mut Casadi, rounds: usize) -> Fallible<[Times; 2]> {
    let mut formulas = Vec::new();
    for (_, math) in MODES {
        for backend in BACKENDS {
            formulas.extend(build(problem, math, backend)?);
        }
    }
    let mut out =
        vec![
            0.0;
            formulas.iter().map(|(_, len)| *len).chain([problem.pattern.len()]).max().unwrap_or(0)
        ];
    let (mut best, mut interpreted) = (vec![f64::INFINITY; formulas.len() + 2], [f64::INFINITY; 2]);
    for _ in 0..rounds {
        let seconds = race(best.len(), 8, |job| match formulas.get(job) {
            Some((formula, len)) => {
                formula
                    .eval_into(black_box(&problem.at), black_box(&mut out[..*len]))
                    .expect("it ran before");
            }
            None => problem.run_c(job - formulas.len(), black_box(&mut out)),
        });
        best.iter_mut().zip(seconds).for_each(|(best, seconds)| *best = best.min(seconds));
        interpreted.iter_mut().zip(casadi.time()?).for_each(|(best, it)| *best = best.min(it));
    }
    Ok([0, 1].map(|function| Times {
        peers: [best[formulas.len() + function], interpreted[function]],
        own: [0, 1].map(|mode| [0, 1].map(|backend| best[4 * mode + 2 * backend + function])),
    }))
}

/// The rates and the Jacobian with their numbers of outputs, once they have given CasADi's values.
fn build(problem: &Problem, math: Math, backend: Backend) -> Fallible<[(Formula, usize); 2]> {
    let states: Vec<&str> = problem.states.iter().map(String::as_str).collect();
    let outputs: Vec<String> = states.iter().map(|state| format!("d_{state}")).collect();
    let outputs: Vec<&str> = outputs.iter().map(String::as_str).collect();
    let compiler = Compiler::new().math(math).backend(backend);
    let compiler = compiler.limits(Limits::default().source_bytes(16 << 20));
    let rates = compiler.model(&problem.text).formula(&outputs, &states)?;
    let slopes = rates.sparse_jacobian(&states)?;

    let (mut values, mut entries) = (vec![0.0; states.len()], vec![0.0; slopes.pattern().len()]);
    rates.eval_into(&problem.at, &mut values)?;
    slopes.formula().eval_into(&problem.at, &mut entries)?;
    let mut wanted: BTreeMap<_, _> =
        problem.pattern.iter().zip(problem.values[1].clone()).collect();
    let places = slopes.pattern().iter().map(|place| wanted.remove(place).unwrap_or(0.0));
    let mut pairs = values.iter().zip(problem.values[0].clone()).chain(entries.iter().zip(places));
    if !pairs.all(|(got, want)| (got - want).abs() <= 1e-8 * want.abs() + 1e-18)
        || !wanted.is_empty()
    {
        return Err(format!("{backend:?} with {math:?} maths disagrees with CasADi").into());
    }
    Ok([(rates, values.len()), (slopes.formula().clone(), entries.len())])
}
