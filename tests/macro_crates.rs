//! The macros in crates of their own: other editions, features and lints, and files on disk.

#[path = "crates/readings.rs"]
mod readings;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// A package in a scratch folder. All share one target folder, so the macros are built once.
struct Package(PathBuf);

impl Package {
    /// One that depends on exprforge under the name `dependency`, with only these features.
    fn new(name: &str, edition: &str, dependency: &str, features: &[&str]) -> Self {
        let package = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join("macro-crates").join(name));
        fs::create_dir_all(package.0.join("src")).unwrap();
        let manifest = format!(
            "[workspace]\n[package]\nname = {name:?}\nedition = {edition:?}\n\
             [dependencies.{dependency}]\npackage = 'exprforge'\npath = {ROOT:?}\n\
             default-features = false\nfeatures = {features:?}\n"
        );
        package.write("Cargo.toml", manifest);
        package.write("Cargo.lock", fs::read(Path::new(ROOT).join("Cargo.lock")).unwrap());
        package
    }

    fn program(name: &str, features: &[&str], main: &str) -> Self {
        let package = Self::new(name, "2024", "exprforge", features);
        package.write("src/main.rs", main);
        package
    }

    fn write(&self, file: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.join(file), contents).unwrap();
    }

    /// What a Cargo command prints: its output if it succeeds, else its errors.
    fn cargo(&self, command: &str) -> Result<String, String> {
        let output = Command::new(env!("CARGO"))
            .args(command.split(' '))
            .current_dir(&self.0)
            .env("CARGO_TARGET_DIR", self.0.with_file_name("target"))
            .env("CARGO_NET_OFFLINE", "true")
            .env("CARGO_TERM_COLOR", "never")
            .env_remove("RUSTFLAGS")
            .output()
            .unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
    }

    #[track_caller]
    fn output(&self, command: &str) -> String {
        self.cargo(command).unwrap_or_else(|errors| panic!("cargo {command}:\n{errors}"))
    }

    #[track_caller]
    fn assert_refused(&self, wanted: &str) {
        let errors = self.cargo("check").unwrap_err();
        assert!(errors.contains(wanted) && errors.contains("1 previous error"), "{errors}");
    }
}

#[test]
fn expansions_are_clean_on_both_editions_under_another_name() {
    for edition in ["2021", "2024"] {
        let package = Package::new(&format!("manners-{edition}"), edition, "formulas", &["std"]);
        package.write("src/main.rs", include_str!("crates/manners.rs"));
        package.write("model.expr", "7x");
        let wanted = "[1.0, 0.0, 2.0, 4.5, 1.0, 7.0]\n[5.0, 7.0, 1.0, 1.0, 0.5]\n81.0\n";
        assert_eq!(package.output("run"), wanted);
        package.output("clippy");
    }
}

#[test]
fn formulas_need_neither_std_nor_alloc() {
    let package = Package::new("bare", "2024", "exprforge", &[]);
    package.write("src/lib.rs", include_str!("crates/no_std.rs"));
    package.output("rustc --lib --crate-type staticlib -- -C panic=abort");
    assert!(package.output("test --lib").contains("1 passed"));
}

#[test]
fn what_needs_an_allocator_says_so() {
    let main = r#"fn main() { exprforge::expr!("var s := 'a'; s[]"); }"#;
    Package::program("no-heap", &[], main).assert_refused("this needs an allocator");
}

#[test]
fn a_missing_semicolon_is_only_a_warning() {
    let main = r#"fn main() { print!("{}", exprforge::expr!("var a := 2; a + 1\na")); }"#;
    let package = Package::program("warned", &[], main);
    assert_eq!(package.output("run"), "4");
    assert!(package.output("check --message-format json").contains("there is no `;` before this"));
}

const INCLUDES: &str =
    r#"fn main() { let x = 2.0; print!("{}", exprforge::include_expr!("model.expr")); }"#;

#[test]
fn a_changed_file_is_compiled_again_in_any_unicode_encoding() {
    let package = Package::program("encodings", &[], INCLUDES);
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let files: [(Vec<u8>, &str); 4] = [
        ("x × 2".into(), "4"),
        ("\u{FEFF}x × 3\r\n".into(), "6"),
        (utf16("\u{FEFF}x × 4", u16::to_le_bytes), "8"),
        (utf16("\u{FEFF}x × 5", u16::to_be_bytes), "10"),
    ];
    for (bytes, value) in files {
        package.write("model.expr", bytes);
        assert_eq!(package.output("run"), value);
    }
}

#[test]
fn mistakes_in_a_file_name_the_file() {
    let package = Package::program("bad-files", &[], INCLUDES);
    package.write("model.expr", "// a comment\r\nx × (1 + x");
    package.assert_refused("--> model.expr:2:5");
    package.write("model.expr", b"x \xD7 2");
    let warnings = package.output("check --message-format json");
    assert!(warnings.contains("read as Windows-1252") && warnings.contains("--> model.expr:1:3"));
    package.write("model.expr", b"\xFF\xFEx");
    package.assert_refused("cannot read `model.expr`");
}

#[test]
fn the_recorded_compile_errors_are_errors() {
    let files = fs::read_dir(Path::new(ROOT).join("tests/cases")).unwrap();
    let files = files.map(|entry| entry.unwrap().path());
    let files = files.filter(|path| path.extension().is_some_and(|found| found == "jsonl"));
    let text: String = files.map(|path| fs::read_to_string(path).unwrap()).collect();
    let cases = text.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let function = |name: &str, dialect: &str, source: &str| {
        let parameters = "mut x: f64, mut y: f64, mut z: f64, mut w: f64";
        format!(
            "exprforge::expr_fn! {{ fn {name}({parameters}) -> f64 {{ #[dialect = {dialect}] {source:?} }} }}"
        )
    };
    let mut lines = vec![function("valid", "ExprTk", "x := y") + " fn main() {}"];
    for case in cases.filter(|case| case["error"] == "compile" && case["macro"] != false) {
        let (dialect, source) = (case["dialect"].as_str(), case["src"].as_str().unwrap());
        lines.push(function(&format!("case{}", lines.len()), dialect.unwrap_or("ExprTk"), source));
    }
    assert!(lines.len() > 20);

    let package = Package::program("refused", &["std"], &lines.join("\n"));
    let messages = package.cargo("check --message-format short").unwrap_err();
    let errors = messages.lines().filter(|line| line.contains(": error"));
    let refused: BTreeSet<usize> =
        errors.filter_map(|line| line.split(':').nth(1)?.parse().ok()).collect();
    let accepted: Vec<&String> = lines
        .iter()
        .zip(1..)
        .filter(|(_, number)| !refused.contains(number))
        .map(|(line, _)| line)
        .collect();
    assert_eq!(accepted, [&lines[0]]);
}
