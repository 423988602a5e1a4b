//! This crate is its build script, which writes macro calls, and the tests that run them.
