//! Compiles any text, and takes what compiles through every pass and engine.

#![no_main]

#[path = "../../tests/common/agree.rs"]
mod agree;

use exprforge::{Compiler, Dialect, Formula, Function, Limits, Symbols};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choices, text)) = bytes.split_first() else { return };
    let source = String::from_utf8_lossy(text);
    let has = |bit: u8| choices >> bit & 1 == 1;
    let dialect = match choices & 7 {
        3 => Dialect::FParser4,
        4 => Dialect::TinyExpr2024,
        5 => Dialect::ExprTk2025,
        6 => Dialect::FParser,
        7 => Dialect::TinyExpr,
        _ => Dialect::ExprTk,
    };
    let limits = Limits::untrusted().steps(5000).stack_bytes(4 << 20);
    let compiler = Compiler::<f64>::new()
        .limits(limits)
        .dialect(dialect)
        .checked(has(3))
        .degrees(has(4))
        .power_from_right(has(5));

    let touch = |x: &mut f64, v: &mut [f64], s: &str| {
        *x += v.len() as f64;
        v.reverse();
        s.to_uppercase()
    };
    let compiler = compiler
        .constant("c", 3.0)
        .function("h", Function::new(f64::cbrt).pure())
        .function("g", Function::typed(touch));
    let compiler =
        compiler.define("r", &["n"], "if(n > 1, r(n - 1), n)").expect("every dialect has this");
    let compiler = if has(6) && has(7) { compiler.separators(',', '\\') } else { compiler };

    let new_name = NEW_NAMES[text.len() % NEW_NAMES.len()];
    let mut symbols = Symbols::new();
    symbols
        .add("hv", [1.0, 2.0, 3.0])
        .and(symbols.add("hs", "aé"))
        .and(symbols.add("he", []))
        .expect("the names are free");
    if let Ok(formula) = compiler.clone().symbols(&symbols).discover(&source) {
        let inputs = vec![2.0; formula.inputs().len()];
        let outcome = formula.evaluation().inputs(&inputs).symbols_mut(&mut symbols).results();
        assert!(!format!("{outcome:?}{:?}", formula.dependencies()).is_empty());
        typeset(&formula);
        formula.inputs().take(2).for_each(|name| drop(formula.rename(name, new_name)));
    }
    match compiler.compile(&source, &["x", "y", "z", "w"]) {
        Err(error) => {
            assert!(error.errors().iter().all(|error| source.get(error.range()).is_some()));
            assert!(!error.to_string().contains('\x1b'));
        }
        Ok(formula) if formula.dependencies().iter().any(|used| used.name() == "rand") => {}
        Ok(formula) => {
            let rows = [[1.5, -2.25, 3.0, 0.5], [0.0, f64::NAN, -0.0, f64::INFINITY]];
            agree::engines_agree(&compiler, &source, &rows);
            typeset(&formula);
            keeps_its_value_when_renamed(&compiler, &formula, new_name, &rows[0]);
            if let Ok(slope) = formula.derivative("x") {
                drop((slope.eval(&rows[0]), slope.listing(), slope.to_string()));
                typeset(&slope);
            }
        }
    }
});

/// Names that run into a number before them, or change how the rest is read.
const NEW_NAMES: [&str; 11] = ["e", "e1", "x1", "b1", "f", "_1", "α", "π", "a b", "gamma", "const"];

/// Checks that nothing of the user's becomes markup.
fn typeset(formula: &Formula) {
    let (latex, mathml) = (formula.to_latex(), formula.to_mathml());
    let plain =
        ["\\\\", "\\{", "\\}", "\\$", "\\%"].iter().fold(latex, |it, old| it.replace(old, ""));
    assert_eq!(plain.matches('{').count(), plain.matches('}').count(), "{formula:?}");
    assert!(!plain.contains(['$', '%', '\n']), "{formula:?}");
    let is_own = |tag: &str| tag.trim_start_matches('/').starts_with('m');
    assert!(mathml.split('<').skip(1).all(is_own), "{formula:?}");
    assert_eq!(mathml.matches('<').count(), 2 * mathml.matches("</").count(), "{formula:?}");
}

fn keeps_its_value_when_renamed(compiler: &Compiler, formula: &Formula, new: &str, row: &[f64]) {
    let Ok(text) = formula.rename("x", new) else { return };
    let renamed = compiler.compile(&text, &[new, "y", "z", "w"]).expect("a renaming compiles");
    let [before, after] =
        [formula, &renamed].map(|it| format!("{:?}", it.eval(row).map_err(|error| error.kind())));
    assert_eq!(before, after, "{formula:?} became {text}");
}
