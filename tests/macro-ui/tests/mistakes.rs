//! Each file in `tests/ui` is named for a mistake, and its `.stderr` is what the user reads
//! with the default features.
//!
//! After a change, `TRYBUILD=overwrite cargo test -p macro-ui` writes them again.

#[test]
fn mistakes_are_explained() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn no_message_names_the_internals() {
    for entry in std::fs::read_dir("tests/ui").unwrap() {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        for name in ["support::", "expr_core::", "_Fallback"] {
            assert!(!text.contains(name), "{} has `{name}`", path.display());
        }
    }
}
