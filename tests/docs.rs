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

fn reference() -> String {
    let mut page = String::from(
        "# Function reference\n\n\
         This page is generated from the table of built-ins. The letters say which dialects have an entry: ExprTk (E), \
         FParser (F) and\nTinyExpr (T), in both versions unless one is given. Square brackets mark optional arguments. `r0, r1` is a range of elements with \
         both ends included, and\na function that writes to a vector gives 1.\n\n\
         The added functions, `axpbsy` and `axpbsyz` yield to anything else of the same name: a local, a name of the host, or a \
         discovered\ninput. In the macros, import them from `exprforge::functions` or give the option `builtins`. Every number type \
         computes `lgamma`,\n`beta`, `erfinv`, `gcd`, the bit operations and the Bessel functions in `f64`. Against mpmath, the tests \
         allow `beta` and the Bessel\nfunctions a relative error of 1e-12, and the other additions 1e-14. Close to a zero of `lgamma` \
         below 0, or of a Bessel function,\nonly the absolute error is that small.\n",
    );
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

#[test]
fn every_page_is_listed_and_its_snippets_are_tested() {
    let readme = read("README.md");
    let library = read("src/lib.rs") + &read("expr-datafusion/src/lib.rs");
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap() {
        let page = format!("docs/{}", entry.unwrap().file_name().display());
        if page.ends_with(".md") {
            assert!(readme.contains(&format!("({page})")), "{page} is not in the README");
            assert!(
                !read(&page).contains("```rust") || library.contains(&page),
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
    let recorded = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/ui")).unwrap();
    assert!(
        recorded
            .filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok())
            .any(|errors| errors.contains(shown))
    );
}
