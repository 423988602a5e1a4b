//! The `builds` command: what exprforge adds to a user's build time.

mod clean;
mod project;

use corpus::Formula;

use self::project::{Project, exprforge};
use crate::options::Options;
use crate::report::{Bound, figure, print_table, row};
use crate::{Fallible, timing};

const MACROS_ONLY: &str = "default-features = false";
const MACROS_WITH_STD: &str = "default-features = false, features = ['std']";

const MACRO_USER: &str = r#"fn main() {
    let x = std::env::args().count() as f64;
    println!("{}", exprforge::expr!("2x^2 + sin(x)"));
}"#;

pub fn run(options: &Options) -> Fallible {
    type Part = (&'static str, fn(&Options) -> Fallible);
    let parts: [Part; 6] = [
        ("batch", batch),
        ("debug-speed", debug_speed),
        ("clean", clean::beside_serde),
        ("check", check),
        ("long-sum", long_sum),
        ("jit", clean::with_jit),
    ];
    options.expect_parts(&parts.map(|(name, _)| name))?;
    parts.iter().filter(|(name, _)| options.wants_part(name)).try_for_each(|(_, run)| run(options))
}

/// The least of each of `N` measurements, which take turns.
fn best_of<const N: usize>(
    rounds: usize,
    mut measure: impl FnMut(usize) -> Fallible<f64>,
) -> Fallible<[f64; N]> {
    let mut best = [f64::INFINITY; N];
    for turn in (0..rounds).flat_map(|_| 0..N) {
        best[turn] = best[turn].min(measure(turn)?);
    }
    Ok(best)
}

fn check(options: &Options) -> Fallible {
    let target = Bound::AtMost(5.0);
    let formulas: Vec<Formula> = (0..500).map(everyday_formula).collect::<Result<_, _>>()?;
    let sources = [
        program(&[], by_hand),
        program(&formulas, by_hand),
        program(&formulas, |head, formula| {
            format!("exprforge::expr_fn! {{ {head} {{ {:?} }} }}", formula.text)
        }),
        program(&formulas, |head, formula| {
            format!("{head} {{ exprforge::expr!({:?}) }}", formula.text)
        }),
    ];
    let mut project = Project::new("many-formulas", &exprforge(MACROS_ONLY), &sources[0])?;
    project.clean_time(&["check"])?;
    let [empty, rust, known, inferred] = best_of(options.rounds, |turn| {
        project.set_source(&sources[turn]);
        project.own_time(&["check"])
    })?;
    let line = |label: &str, seconds: f64| {
        row(
            &[label],
            [figure(seconds - empty), target.judge(Some((seconds - empty) / (rust - empty)))],
        )
    };
    println!("## What 500 formulas add to `cargo check`, s\n");
    print_table(&[
        row(&["Written as", "Adds"], [format!("Ratio, {target}")]),
        row(&["Rust", &figure(rust - empty), "-"], []),
        line("`expr_fn!`, of `f64`", known),
        line("`expr!`, of an inferred type", inferred),
    ]);
    Ok(())
}

fn batch(options: &Options) -> Fallible {
    let calls = [
        "out[0] = exprforge::expr!(\"exp(-x / 4) sin(y)\", x = xs[0], y = xs[1])",
        "exprforge::expr_batch!(\"x^2 + y / 3\", x in &xs, y in &xs => &mut out)",
        "exprforge::expr_batch!(\"exp(-x / 4) sin(y)\", x in &xs, y in &xs => &mut out)",
    ];
    let source = |call: &str| {
        format!(
            "fn main() {{
                let xs = vec![1.0_f64; 2 + std::env::args().count()];
                let mut out = xs.clone();
                {call};
                println!(\"{{out:?}}\");
            }}"
        )
    };
    let mut project = Project::new("batch-user", &exprforge(MACROS_WITH_STD), &source(calls[0]))?;
    let mut rows = vec![row(&["Profile", "`x^2 + y / 3`", "`exp(-x / 4) sin(y)`"], [])];
    for profile in ["dev", "release"] {
        project.own_time(&["build", "--profile", profile])?;
        let [without, short, long] = best_of(options.rounds.min(3), |turn| {
            project.set_source(&source(calls[turn]));
            project.own_time(&["build", "--profile", profile])
        })?;
        rows.push(row(&[profile], [short - without, long - without].map(figure)));
    }
    println!("## What one `expr_batch!` adds to a build, s\n");
    print_table(&rows);
    Ok(())
}

/// Runs a debug build that times each formula as an `expr!` and by hand.
fn debug_speed(_: &Options) -> Fallible {
    const MAIN: &str = "fn main() {
        for pair in PAIRS {
            let mut best = [f64::INFINITY; 2];
            for turn in (0..200).flat_map(|_| 0..2) {
                let (start, mut round) = (std::time::Instant::now(), 0);
                while round < 2000 {
                    pair[turn](1.1, 2.2, 0.7, 1.3);
                    round += 1;
                }
                best[turn] = best[turn].min(start.elapsed().as_secs_f64());
            }
            println!(\"{}\", best[0] / best[1]);
        }
    }";
    let formulas: Vec<Formula> = (0..5).map(everyday_formula).collect::<Result<_, _>>()?;
    let pair = |formula: &Formula| {
        let (text, rust) = (&formula.text, formula.to_rust());
        format!("[|a, b, x, y| exprforge::expr!({text:?}), |a, b, x, y| {rust}],")
    };
    let pairs: String = formulas.iter().map(pair).collect();
    let source = format!(
        "#![allow(warnings)]\nconst PAIRS: &[[fn(f64, f64, f64, f64) -> f64; 2]] = &[{pairs}];\n{MAIN}"
    );
    let output = Project::new("debug-speed", &exprforge(MACROS_WITH_STD), &source)?.output()?;
    let ratios: Vec<f64> = output.lines().map(str::parse).collect::<Result<_, _>>()?;
    let (mean, worst) = (Bound::AtMost(1.3), Bound::AtMost(2.0));
    println!("## `expr!` ÷ Rust, in a debug build\n");
    print_table(&[
        vec![format!("Geometric mean, {mean}"), format!("Worst, {worst}")],
        vec![
            mean.judge(timing::geometric_mean(ratios.iter().copied())),
            worst.judge(ratios.iter().copied().reduce(f64::max)),
        ],
    ]);
    Ok(())
}

/// Formulas of the length that people write, all different.
fn everyday_formula(index: usize) -> Result<Formula, String> {
    const PATTERNS: [&str; 5] = [
        "a*x^2 + b*x + K",
        "sqrt((x - a)^2 + (y - b)^2) / K",
        "a*exp(-x/K)*sin(2*pi*b*x + y)",
        "(a + K*b)/(1 + x*y) - abs(x - y)^1.5",
        "((K*x + a)*x + b)*x + log(1 + y*y)*cos(a - b)",
    ];
    Formula::parse(&PATTERNS[index % PATTERNS.len()].replace('K', &format!("{index}.5")))
}

fn by_hand(head: &str, formula: &Formula) -> String {
    format!("{head} {{ {} }}", formula.to_rust())
}

/// One function for each formula. Lints are off, since the translation has spare brackets.
fn program(formulas: &[Formula], function: fn(&str, &Formula) -> String) -> String {
    let mut source = String::from("#![allow(warnings)]\nfn main() {}\n");
    for (index, formula) in formulas.iter().enumerate() {
        let parameters: String =
            formula.inputs.iter().map(|name| format!("{name}: f64, ")).collect();
        source += &(function(&format!("fn f{index}({parameters}) -> f64"), formula) + "\n");
    }
    source
}

fn long_sum(_: &Options) -> Fallible {
    let terms: Vec<String> = (1..=5000).map(|factor| format!("{factor}*x")).collect();
    let source = format!(
        "fn main() {{
            let x = std::env::args().count() as f64;
            assert_eq!(exprforge::expr!({:?}), 12_502_500.0);
        }}",
        terms.join(" + ")
    );
    let mut project = Project::new("long-sum", &exprforge(MACROS_ONLY), MACRO_USER)?;
    println!("## A sum of 5,000 terms in `expr!`, s\n");
    let mut rows = vec![row(&["Profile", "Building and running", "Compiles"], [])];
    for profile in ["dev", "release"] {
        // The dependencies are built first, and not timed.
        project.set_source(MACRO_USER);
        project.own_time(&["build", "--profile", profile])?;
        project.set_source(&source);
        let seconds = project.own_time(&["run", "--profile", profile])?;
        rows.push(row(&[profile, &figure(seconds), "met"], []));
    }
    print_table(&rows);
    Ok(())
}
