//! A macro call keeps its value whatever is around it, or else it warns.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::process::{Command, Stdio};

use super::Package;

const SURROUNDINGS: &str = include_str!("readings/surroundings.rs");

/// The output and the errors of a command that is given `input`.
fn run(command: &mut Command, input: &str) -> (String, String) {
    let pipes = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = pipes.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(output.status.success(), "{errors}");
    (out, errors)
}

/// A package, and the library that it was built with.
struct Workshop(Package, String);

impl Workshop {
    fn new(name: &str) -> Self {
        let package = Package::program(name, &["std"], "fn main() {}");
        package.write("src/elsewhere.rs", include_str!("readings/elsewhere.rs"));
        let messages = package.output("build --message-format json");
        let built =
            messages.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
        let library = built.into_iter().find(|it| it["target"]["name"] == "exprforge").unwrap();
        Self(package, library["filenames"][0].as_str().unwrap().into())
    }

    /// What a program prints, and the lines that have a warning. The file `-` is the standard input.
    fn run(&self, program: &str, file: &str, flags: &[&str]) -> (String, BTreeSet<usize>) {
        let (folder, library) = (self.0.0.join("src"), std::path::Path::new(&self.1));
        self.0.write("src/program.rs", program);
        let mut rustc = Command::new(std::env::var("RUSTC").unwrap_or("rustc".into()));
        rustc.args([file, "--edition=2024", "--error-format=short", "-o", "program"]).args(flags);
        rustc
            .arg(format!("--extern=exprforge={}", self.1))
            .arg("-L")
            .arg(library.parent().unwrap());
        let (_, warnings) = run(rustc.current_dir(&folder), if file == "-" { program } else { "" });
        let lines = warnings.lines().filter_map(|line| line.split(':').nth(1)?.parse().ok());
        (run(&mut Command::new(folder.join("program")), "").0, lines.collect())
    }

    /// For each function, its value and whether it has a warning.
    fn outcomes(
        &self,
        program: &str,
        file: &str,
        flags: &[&str],
    ) -> BTreeMap<String, (String, bool)> {
        let (printed, warned) = self.run(program, file, flags);
        let function =
            |line: &usize| program.lines().take(*line).filter(|it| it.starts_with("fn ")).last();
        let outcome = |line: &str| {
            let (name, value) = line.split_once(' ').unwrap();
            let warns = warned
                .iter()
                .filter_map(function)
                .any(|head| head.starts_with(&format!("fn {name}(")));
            (name.to_string(), (value.to_string(), warns))
        };
        printed.lines().map(outcome).collect()
    }
}

#[test]
fn released_forms_keep_their_values_and_warn_unless_they_are_plain() {
    let program = include_str!("readings/released.rs");
    let marked = program.lines().zip(1..).filter(|(line, _)| line.ends_with(" // warns"));
    let (_, warned) = Workshop::new("released").run(program, "program.rs", &[]);
    assert_eq!(warned, marked.map(|(_, number)| number).collect());
}

#[test]
fn surroundings_change_no_value_without_a_warning() {
    let workshop = Workshop::new("surroundings");
    let plain = workshop.outcomes(SURROUNDINGS, "program.rs", &[]);
    assert_eq!(plain["method_beside_field"], ("1003".into(), false));
    assert_eq!(plain["statements"], ("12".into(), false));

    let (formatted, _) = run(Command::new("rustfmt").arg("--edition=2024"), SURROUNDINGS);
    assert!(formatted.contains("X * *y") && formatted.contains("BOTH.gain(X))\n}\n\nfn quoted"));
    let with = |items: &str| format!("{SURROUNDINGS}{items}");
    let in_words =
        with("/* struct Old { gain: f64 } */ const OLD: &str = \"struct Old { gain: f64 }\";");
    assert_eq!(workshop.outcomes(&in_words, "program.rs", &[]), plain);

    let with_fields =
        with("struct Config { gain: f64 } pub struct U<F> { total: F } struct V { count: fn() }");
    let with_methods =
        with("struct Unit; impl Unit { fn gain(&self, _: f64) {} fn total(&self) {} }");
    let variants = [
        plain,
        workshop.outcomes(&formatted, "program.rs", &[]),
        workshop.outcomes(&with_fields, "program.rs", &[]),
        workshop.outcomes(&with_fields, "-", &[]),
        workshop.outcomes(
            &with_fields,
            "program.rs",
            &["--remap-path-prefix", "program.rs=elsewhere"],
        ),
        workshop.outcomes(&with_methods, "program.rs", &[]),
    ];
    assert_eq!(variants[2]["method_beside_field"], ("6".into(), true));
    for name in variants[0].keys() {
        let outcomes = variants.iter().map(|variant| &variant[name]);
        let unwarned: BTreeSet<_> = outcomes.filter(|(_, warns)| !warns).collect();
        assert!(unwarned.len() <= 1, "{name}: {unwarned:?}");
    }
}

#[test]
fn mistakes_beside_rust_get_their_fixes() {
    let program = "mod elsewhere;
        fn main() {
            let (b, x, v) = (elsewhere::BOTH, 3.0, [1.0]);
            let _ = exprforge::expr!(b.lift(x + 1.0));
            let _ = exprforge::expr!(let t = v.len(); |x - t| + b.gain);
        }";
    let package = Package::program("fixes", &["std"], program);
    package.write("src/elsewhere.rs", include_str!("readings/elsewhere.rs"));
    let errors = package.cargo("check").unwrap_err();
    assert!(errors.contains("`(b).lift(x + 1.0)` for the method"), "{errors}");
    assert!(errors.contains("fix: let t = v.len(); abs(x - t) + b.gain"), "{errors}");
}

#[test]
fn a_model_is_read_again_and_its_errors_have_its_lines() {
    let program = "exprforge::expr_fn! { fn f(r: f64) -> f64 { #[model = \"m.txt\"] area } }
        fn main() { print!(\"{}\", f(2.0)); }";
    let package = Package::program("model", &["std"], program);
    for (factor, want) in [(3, "12"), (5, "20")] {
        package.write("m.txt", format!("\u{feff}area = k r^2\r\n\r\nk = {factor}\r\n"));
        assert_eq!(package.output("run -q"), want);
    }
    for (model, wanted) in [
        ("area = k r^2\n\nk = 2 * radius\n", "m.txt:3:9"),
        ("area = g(r)\ng(x) = x +* 2\n", "m.txt:2:10"),
        ("k = area\narea = k r\n", "m.txt:1:"),
    ] {
        package.write("m.txt", model);
        package.assert_refused(wanted);
    }
}

#[test]
fn a_typeset_function_has_its_formula_on_its_page() {
    let program = "exprforge::expr_fn! { #[typeset] pub fn share(a_1: f64, b: f64) -> f64 { a_1 * b * 2 / sqrt(b) } }
        fn main() {}";
    let package = Package::program("typeset", &["std"], program);
    package.output("doc --no-deps");
    let page = package.0.with_file_name("target").join("doc/typeset/fn.share.html");
    let page = std::fs::read_to_string(page).unwrap();
    assert!(
        page.contains("<mfrac>") && page.contains("<msqrt>") && !page.contains("<em>"),
        "{page}"
    );
}
