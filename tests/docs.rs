//! Keeps the manual in step with the code.

use std::fmt::Write;
use std::path::Path;

use expr_core::builtins::Builtin;
use exprforge::Dialect;

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path))
        .unwrap()
        .replace("\r\n", "\n")
}

const INTRODUCTION: &str = "\
# Function reference

This page lists every built-in constant and function. It is generated from the table of built-ins.

- The letters say which [dialects](dialects.md) have an entry: ExprTk (E), FParser (F) and TinyExpr (T). A letter alone means both versions.
- Square brackets mark optional arguments.
- `r0, r1` is a range of elements, with both ends included.
- A function that writes to a vector gives 1.

`sum` and `mul` also run over a range, in steps of 1. `sum(k^2 for k in 1..=4)` is 30. With `1..4` the end is left out, so it is 14.

The *added* functions are those that ExprTk itself lacks. They never hide another name: a local, a name of the host or a discovered input
wins over them, and over `axpbsy` and `axpbsyz`. In the macros, import them from `exprforge::functions`, or give the option `builtins`.

Every number type computes `lgamma`, `beta`, `erfinv`, `gcd`, the bit operations and the Bessel functions in `f64`. The tests allow `beta`
and the Bessel functions a relative error of 1e-12. Close to a zero of a Bessel function, or of `lgamma` below 0, only the absolute error
is that small. [Maths functions](maths.md#accuracy) has the accuracy of the others.
";

fn reference() -> String {
    let mut page = String::from(INTRODUCTION);
    for builtin in Builtin::all() {
        let heading = [
            ("pi π", "Constants"),
            ("abs", "Scalar functions"),
            ("count", "Vector functions"),
            ("isfinite", "Added scalar functions"),
            ("norm", "Added vector functions"),
            ("pow", "Functions of FParser4"),
            ("sqr", "Functions of TinyExpr"),
            ("$f00", "Numbered functions"),
        ];
        if let Some((_, heading)) =
            heading.iter().find(|(first, _)| *first == builtin.names().join(" "))
        {
            write!(page, "\n## {heading}\n\n| Name | Dialects | Meaning |\n|---|---|---|\n")
                .unwrap();
        }
        let parameters =
            builtin.parameters().map(|parameters| format!("({parameters})")).unwrap_or_default();
        let aliases: String =
            builtin.names()[1..].iter().map(|alias| format!(", `{alias}`")).collect();
        let libraries = [
            ([Dialect::ExprTk, Dialect::ExprTk2025], ["E", "E2023", "E2025"]),
            ([Dialect::FParser, Dialect::FParser4], ["F", "F2", "F4"]),
            ([Dialect::TinyExpr, Dialect::TinyExpr2024], ["T", "T2023", "T2024"]),
        ];
        let letters: Vec<_> = libraries
            .into_iter()
            .filter_map(|(versions, [both, older, newer])| {
                match versions.map(|it| builtin.is_in(it)) {
                    [true, true] => Some(both),
                    [true, false] => Some(older),
                    [false, true] => Some(newer),
                    [false, false] => None,
                }
            })
            .collect();
        let escaped = |(at, part): (usize, &str)| match at % 2 {
            0 => part.replace('*', "\\*").replace('<', "\\<"),
            _ => part.to_string(),
        };
        let help = builtin.help().split('`').enumerate().map(escaped).collect::<Vec<_>>().join("`");
        writeln!(
            page,
            "| `{}{parameters}`{aliases} | {} | {help} |",
            builtin.names()[0],
            letters.join(" ")
        )
        .unwrap();
    }
    page
}

#[test]
fn the_function_reference_is_current() {
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/functions.md"), reference())
            .unwrap();
    }
    assert!(read("docs/functions.md") == reference(), "run `UPDATE=1 cargo test --test docs`");
}

/// Its snippet is tested in the README of the adapters, which are a workspace of their own.
const ADAPTERS: &str = "docs/datafusion.md";

#[test]
fn the_adapters_page_has_the_snippet_that_is_tested() {
    let snippet =
        |path| read(path).split("```rust").nth(1).unwrap().split("```").next().map(String::from);
    assert_eq!(snippet(ADAPTERS), snippet("expr-datafusion/README.md"));
}

#[test]
fn every_page_is_listed_and_its_snippets_are_tested() {
    let readme = read("README.md");
    let library = read("src/manual.rs");
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap() {
        let page = format!("docs/{}", entry.unwrap().file_name().display());
        if page.ends_with(".md") {
            assert!(readme.contains(&format!("({page})")), "{page} is not in the README");
            assert!(
                !read(&page).contains("```rust") || library.contains(&page) || page == ADAPTERS,
                "{page} is not among the doctests"
            );
        }
    }
}

#[test]
fn the_readmes_compile_error_is_a_real_one() {
    let readme = read("README.md");
    let shown =
        readme.split("```text\n").nth(1).and_then(|block| block.split("```").next()).unwrap();
    let recorded =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/macro-ui/tests/ui")).unwrap();
    assert!(
        recorded
            .filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok())
            .any(|errors| errors.contains(shown))
    );
}
