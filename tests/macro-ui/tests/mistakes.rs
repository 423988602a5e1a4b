//! Each file in `tests/ui` is named for a mistake, and its `.stderr` is what the user reads.
//!
//! After a change, `TRYBUILD=overwrite cargo test -p macro-ui` writes them again.

#[test]
fn mistakes_are_explained() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
