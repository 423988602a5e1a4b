//! Translates the formula files to Rust.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut code = String::from("&[\n");
    for formula in corpus::formulas_to_build() {
        let (text, inputs, rust) = (&formula.text, formula.inputs.join(" "), formula.to_rust());
        code += &format!("translation!({text:?}, [{inputs}], {rust}),\n");
    }
    let folder = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    fs::write(Path::new(&folder).join("translations.rs"), code + "]")
}
