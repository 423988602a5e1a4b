//! Writes a macro call for each formula of the test data.

#[path = "../common/counters.rs"]
mod counters;
#[allow(dead_code, reason = "the inputs are for the tests")]
#[path = "../common/generate.rs"]
mod generate;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use serde_json::Value as Json;

const NAMES: [&str; 4] = ["x", "y", "z", "w"];
const BENCH_NAMES: [&str; 7] = ["a", "b", "c", "x", "y", "z", "w"];

struct Case {
    source: String,
    dialect: String,
    checked: bool,
    /// What follows the formula in the call.
    arguments: String,
    /// Whether it is also built for `f32`, which doubles its share of the build time.
    in_single: bool,
}

fn main() {
    write("recorded", &NAMES, &recorded());
    write("generated", &NAMES, &generated());
    write("large", &NAMES, &large());
    write("benchmarks", &BENCH_NAMES, &benchmarks());
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    println!("cargo::rerun-if-changed={}", folder.display());
    let entries =
        fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    paths
}

/// The cases that compile. Those that must not are in `tests/macro_crates.rs`.
fn recorded() -> Vec<Case> {
    let files = files(Path::new("../cases"), "jsonl");
    let text: String = files.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let all = text.lines().map(|line| serde_json::from_str::<Json>(line).unwrap());
    let compiling = all.filter(|case| case["macro"] != false && case["error"] != "compile");
    let case = |(number, case): (usize, Json)| {
        let source = case["src"].as_str().unwrap();
        // `x[2]` is a product only for a name that is said to be a number.
        let is_indexed = |name: &&str| {
            let mut mentions = source.match_indices(*name).map(|(at, _)| source.split_at(at));
            mentions.any(|(before, rest)| {
                !before.ends_with(char::is_alphabetic) && rest[1..].trim_start().starts_with('[')
            })
        };
        let indexed = NAMES.into_iter().filter(is_indexed);
        Case {
            source: source.into(),
            dialect: case["dialect"].as_str().unwrap_or("ExprTk").into(),
            checked: false,
            arguments: indexed.map(|name| format!(", {name}: scalar")).collect(),
            in_single: (source.len() < 80 || number % 10 == 0) && fits_f32(source),
        }
    };
    compiling.enumerate().map(case).collect()
}

/// Whether every literal does.
fn fits_f32(source: &str) -> bool {
    let source = source.to_lowercase().replace("e+", "e");
    let mut words = source.split(|c: char| !c.is_ascii_digit() && c != '.' && c != 'e');
    words.all(|word| !word.trim_end_matches('e').parse().is_ok_and(f32::is_infinite))
}

/// Random programs in every dialect, a quarter of them with checked arithmetic.
fn generated() -> Vec<Case> {
    let setting = |name: &str, default: u64| {
        println!("cargo::rerun-if-env-changed={name}");
        env::var(name).map_or(default, |value| value.parse().unwrap())
    };
    let mut dice = generate::Dice::new(setting("EXPRFORGE_MACRO_SEED", 1));
    let dialects = ["ExprTk", "ExprTk2025", "FParser", "TinyExpr"].into_iter().cycle();
    let case = |(number, dialect): (u64, &str)| {
        let source = match number % 8 {
            0 | 5 => counters::program(&mut dice),
            _ => generate::program(&mut dice, dialect),
        };
        let words: Vec<&str> = source.split(|c: char| !c.is_alphabetic()).collect();
        let used = NAMES.into_iter().filter(|name| words.contains(name));
        Case {
            dialect: dialect.into(),
            checked: number % 16 < 4,
            arguments: used.map(|name| format!(", {name}: scalar")).collect(),
            in_single: number % 3 == 0 && fits_f32(&source),
            source,
        }
    };
    (0..setting("EXPRFORGE_MACRO_PROGRAMS", 320)).zip(dialects).map(case).collect()
}

/// Formulas that are very long or very deep.
fn large() -> Vec<Case> {
    let repeated = |count: u32, part: fn(u32) -> String| (0..count).map(part).collect::<String>();
    let nested = |open: &str, close: &str| format!("{}y{}", open.repeat(900), close.repeat(900));
    let sources = [
        repeated(4999, |term| format!("{term}.5 x + ")) + "y",
        repeated(1000, |branch| format!("if (x > {}) {{ y += {branch} }} else ", 1000 - branch))
            + "0",
        repeated(500, |local| format!("var v{local} := x := x + z; y := y / 2 + v{local};")),
        format!("var v[2] := {{x, y}}; sum({}v)", repeated(500, |term| format!("{term} v + "))),
        nested("(x - ", ")"),
        nested("sin(", ")"),
        nested("(x += 1) > z ? ", " : w"),
        format!(
            "{} for (var i := 0; i < 9; i += 1) {{
                if (i == 1) {{ continue }}; if (i == z) {{ break[i] }}; if (i > 7) {{ return [] }}; y += i
            }} {}",
            "while ((w += 1) < 200) { if (x) {".repeat(60),
            "} }".repeat(60)
        ),
    ];
    let case = |source| Case {
        source,
        dialect: "ExprTk".into(),
        checked: false,
        arguments: String::new(),
        in_single: false,
    };
    sources.map(case).into()
}

/// The formulas of the benchmark corpus, which is not part of the project.
fn benchmarks() -> Vec<Case> {
    println!("cargo::rerun-if-env-changed=EXPRFORGE_BENCH_CORPUS");
    let Some(folder) = env::var_os("EXPRFORGE_BENCH_CORPUS") else { return Vec::new() };
    let files = files(&Path::new("../..").join(folder), "txt");
    let latin1 = |path: &PathBuf| fs::read(path).unwrap().into_iter().map(char::from).collect();
    let texts: Vec<String> = files.iter().map(latin1).collect();
    let lines = texts.iter().flat_map(|text| text.lines()).map(str::trim);
    let case = |line: &str| {
        let has_e = line.split(|c: char| !c.is_alphanumeric()).any(|word| word == "e");
        let arguments = if has_e { ", e = T::e()" } else { "" };
        Case {
            source: line.into(),
            dialect: "ExprTk".into(),
            checked: false,
            arguments: arguments.into(),
            in_single: true,
        }
    };
    lines.filter(|line| !line.is_empty() && !line.starts_with('#')).map(case).collect()
}

/// A module with the table of the cases. Those that are generic also show that their code needs
/// no more than `Clone`.
fn write(table: &str, names: &[&str], cases: &[Case]) {
    let (mut functions, mut rows) = (String::new(), String::new());
    let (count, names) = (names.len(), names.join(", "));
    // Linting every expansion takes minutes. The stride is prime, since the kinds of case repeat.
    let stride = if cfg!(clippy) { 11 } else { 1 };
    for (number, Case { source, dialect, checked, arguments, in_single }) in
        cases.iter().enumerate().step_by(stride)
    {
        let option = if *checked { "checked" } else { "" };
        let mut function = |name: &str, generics: &str, kind: &str| {
            writeln!(
                functions,
                "#[allow(unused_variables, deprecated)]
                fn {name}{number}{generics}([{names}]: &mut [{kind}; {count}]) -> Outcome<{kind}> {{
                    exprforge::try_expr!(#[dialect = {dialect}, number = {kind}, seed = 1, builtins, {option}] {source:?}{arguments})
                        .map(First::first)
                }}"
            )
            .unwrap();
            format!("{name}{number}")
        };
        // A type that is named as one of Rust's floats gets other code.
        let is_plain = number % 3 == 1 && fits_f32(source) && !arguments.contains("T::");
        let double = if is_plain {
            function("double", "", "f64")
        } else {
            function("case", "<T: Real>", "T")
        };
        let single = match (in_single, is_plain) {
            (false, _) => "None".into(),
            (true, false) => format!("Some({double})"),
            (true, true) => format!("Some({})", function("single", "", "f32")),
        };
        writeln!(
            rows,
            "Case {{ source: {source:?}, dialect: {dialect:?}, checked: {checked}, double: {double}, single: {single} }},"
        )
        .unwrap();
    }
    let path = Path::new(&env::var_os("OUT_DIR").unwrap()).join(format!("{table}.rs"));
    fs::write(path, format!("{functions} pub(super) static CASES: &[Case<{count}>] = &[{rows}];"))
        .unwrap();
}
