//! Sets two flags, for code that would only cost compile time in an unoptimised build.
//!
//! With `optimised`, the small functions that the engines are built from must be inlined. With
//! `specialised`, the engines have variants of their code that are faster and give the same bits.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(optimised, specialised)");
    let is_optimised = env::var("OPT_LEVEL").is_ok_and(|level| level != "0");
    if is_optimised {
        println!("cargo::rustc-cfg=optimised");
    }
    if is_optimised || env::var_os("CARGO_FEATURE_SPECIALISED").is_some() {
        println!("cargo::rustc-cfg=specialised");
    }
}
