//! Compiles the C interfaces to the C++ libraries.

fn main() {
    #[cfg(feature = "fparser")]
    link_shim("fparser", "fparser.cpp");
    #[cfg(feature = "peers")]
    link_shim("muparser", "../shims/muparser.cpp");
}

#[cfg(any(feature = "fparser", feature = "peers"))]
fn link_shim(library: &str, source: &str) {
    println!("cargo::rerun-if-changed={source}");
    cc::Build::new().cpp(true).file(source).compile(&format!("{library}_shim"));
    println!("cargo::rustc-link-lib={library}");
}
