//! Reads any text as a model, edits it, and checks that it then is what its text says.

#![no_main]

use exprforge::{Compiler, Dialect, Limits, Model, Value};

/// The values to look at. More would only repeat the same checks.
const MOST_NAMES: usize = 8;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choices, bytes)) = bytes.split_first() else { return };
    let text = String::from_utf8_lossy(bytes);
    let dialect = *Dialect::ALL.get(usize::from(choices & 15)).unwrap_or(&Dialect::ExprTk);
    let limits = Limits::untrusted().steps(5000).stack_bytes(4 << 20);
    let compiler = Compiler::new().limits(limits).dialect(dialect).checked(choices & 16 != 0);
    let compiler = compiler.constant("c", 3.0).function("h", f64::cbrt);

    // A `§` ends the model's text, and then each edit.
    let mut parts = text.split('§');
    let first = parts.next().unwrap_or_default();
    let mut model = compiler.model(first);
    assert_eq!(model.to_string(), first);
    examine(&model);
    for part in parts.take(16) {
        let before = model.to_string();
        if edit(&mut model, part).is_none() {
            assert_eq!(model.to_string(), before);
        }
        examine(&model);
    }

    let stored = serde_json::to_value(&model).expect("every model can be stored");
    let Ok(fresh) = compiler.load_model(&stored) else { return };
    let text = model.to_string();
    assert_eq!(fresh.to_string(), text);
    // An edit may close a comment or a bracket that a faulty line left open.
    if model.check().is_ok() && !text.to_lowercase().contains("rand") {
        assert!(fresh.names().eq(model.names()));
        for name in model.names().take(MOST_NAMES) {
            if let (Ok(kept), Ok(new)) = (model.get(name), fresh.get(name)) {
                assert_eq!(format!("{kept:?}"), format!("{new:?}"));
            }
            assert_eq!(model.uses(name), fresh.uses(name));
        }
    }
});

fn edit(model: &mut Model, part: &str) -> Option<()> {
    let mut characters = part.chars();
    let (kind, rest) = (characters.next()?, characters.as_str());
    match kind {
        '-' => model.remove(rest),
        '=' => model.set(rest, -1.5),
        '[' => model.set(rest, [1.0, 2.0]),
        '>' => rest.split_once('>').map(|(old, new)| model.rename(old, new))?,
        _ => model.define(part),
    }
    .ok()
}

fn examine(model: &Model) {
    let text = model.to_string();
    if let Err(error) = model.check() {
        assert!(error.errors().iter().all(|error| text.get(error.range()).is_some()));
        assert!(!error.to_string().contains('\x1b'));
    }
    let undefined = model.undefined();
    let inputs: Vec<&str> = undefined.iter().map(String::as_str).collect();
    for name in model.names().take(MOST_NAMES) {
        let value =
            model.get(name).inspect_err(|error| assert!(!error.to_string().contains('\x1b')));
        let Ok(formula) = model.formula(&[name], &inputs) else { continue };
        let at = vec![2.0; inputs.len()];
        let results = formula.evaluation().inputs(&at).results();
        if let (Ok(Value::Scalar(value)), Ok([Value::Scalar(result)])) = (value, results.as_deref())
            && inputs.is_empty()
            && !text.to_lowercase().contains("rand")
        {
            assert!(value == result || value.is_nan() && result.is_nan());
        }
        let slopes = formula.sparse_jacobian(&inputs);
        drop(slopes.map(|it| it.formula().evaluation().inputs(&at).results()));
        let stored = serde_json::to_value(&formula).expect("every formula can be stored");
        assert!(stored.is_object() && !formula.to_string().is_empty());
    }
}
