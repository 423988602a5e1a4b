//! Writes an `expr!` for each formula, and compiles the shims for the C++ peers.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    #[cfg(feature = "muparser")]
    link_shim("muparser");
    #[cfg(feature = "fparser")]
    link_shim("fparser");

    let mut code = String::from("&[\n");
    for formula in corpus::formulas_to_build() {
        let (text, pattern) = (&formula.text, formula.row_pattern());
        let euler = if formula.uses_e { "let e = std::f64::consts::E;" } else { "" };
        code += &format!(
            "({text:?}, |rows, out| {{
                #[inline(always)]
                fn function(&{pattern}: &Row) -> f64 {{ {euler} exprforge::expr!({text:?}) }}
                plain::each_row(rows, out, function)
            }}),\n"
        );
    }
    let folder = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    fs::write(Path::new(&folder).join("expansions.rs"), code + "]")
}

#[cfg(any(feature = "muparser", feature = "fparser"))]
fn link_shim(library: &str) {
    let source = format!("shims/{library}.cpp");
    println!("cargo::rerun-if-changed={source}");
    cc::Build::new().cpp(true).file(source).compile(&format!("{library}_shim"));
    println!("cargo::rustc-link-lib={library}");
}
