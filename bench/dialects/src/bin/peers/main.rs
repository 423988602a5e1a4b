//! Makes the manual's tables for people who come from other libraries, by running those.
//!
//! It fails if a suggested spelling does not give the library's value, or if the manual has other
//! tables. With formulas as arguments, it shows what each library makes of them.

mod libraries;

use std::error::Error;

use libraries::{LIBRARIES, Library, ours};

const MANUAL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/dialects.md");

fn main() -> Result<(), Box<dyn Error>> {
    let formulas: Vec<String> = std::env::args().skip(1).collect();
    for formula in &formulas {
        let values = LIBRARIES.map(|it| format!("{} {}", it.name, shown((it.evaluate)(formula))));
        println!("{formula}: exprforge {}; {}", shown(ours(formula)), values.join("; "));
    }
    if !formulas.is_empty() {
        return Ok(());
    }
    let tables = LIBRARIES.iter().map(table).collect::<Result<Vec<_>, _>>()?.join("\n");
    println!("{tables}");
    let is_current = std::fs::read_to_string(MANUAL)?.contains(&tables);
    if is_current { Ok(()) } else { Err("docs/dialects.md has other tables than these".into()) }
}

fn table(library: &Library) -> Result<String, String> {
    let mut table = format!("| {} | There | Here | Write |\n|---|---|---|---|\n", library.name);
    for (formula, respelt) in library.traps {
        let [there, here, mended] =
            [(library.evaluate)(formula), ours(formula), ours(respelt)].map(shown);
        if there == here || there != mended {
            let name = library.name;
            return Err(format!(
                "`{formula}` is {there} in {name} and {here} here; `{respelt}` is {mended}"
            ));
        }
        let [formula, respelt] = [formula, respelt].map(|text| text.replace('|', "\\|"));
        table += &format!("| `{formula}` | {there} | {here} | `{respelt}` |\n");
    }
    Ok(table)
}

fn shown(value: Option<f64>) -> String {
    value.map_or("An error".into(), |value| ((value * 1e4).round() / 1e4).to_string())
}
