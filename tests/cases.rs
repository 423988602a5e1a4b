//! Runs every case in `tests/cases` through each run-time engine.

mod common;

use common::{NAMES, VALUES, assert_none, backends, close, same};
use exprforge::{Backend, Compiler, Dialect, Input};
use serde_json::Value as Json;

fn cases() -> Vec<Json> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap();
    let files = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|e| e == "jsonl"));
    let text: String = files.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn number(json: &Json) -> f64 {
    json.as_f64().unwrap_or_else(|| json.as_str().unwrap().parse().unwrap())
}

/// Checks a case on one backend, and gives its value.
fn check(case: &Json, backend: Backend) -> Result<Option<f64>, String> {
    let dialect =
        case["dialect"].as_str().map_or(Dialect::ExprTk, |name| Dialect::from_name(name).unwrap());
    let compiler = Compiler::new().dialect(dialect).backend(backend).exact_batch(true);
    let (source, error) = (case["src"].as_str().unwrap(), case["error"].as_str());
    let formula = match compiler.compile(source, &NAMES) {
        Err(_) if error == Some("compile") => return Ok(None),
        Err(error) => return Err(error.to_string()),
        Ok(formula) => formula,
    };
    let (mut inputs, mut rows) = (VALUES, [0.0; 19]);
    let columns = VALUES.map(|value| [value; 19]);
    let batch = formula.eval_batch(
        &[
            Input::Column(&columns[0]),
            Input::Scalar(VALUES[1]),
            Input::Column(&columns[2]),
            Input::Column(&columns[3]),
        ],
        &mut rows,
    );
    // A formula that only returns has no number for a column.
    let batch = match batch {
        Err(error) if error.kind() == exprforge::EvalErrorKind::OutputCount => {
            rows.fill(f64::NAN);
            formula.eval(&VALUES).map(drop)
        }
        batch => batch,
    };
    let value = match (formula.eval_mut(&mut inputs), batch, error) {
        (Err(single), Err(batch), Some("eval")) if single.kind() == batch.kind() => {
            return Ok(None);
        }
        (Ok(value), Ok(()), None) => value,
        (single, batch, _) => return Err(format!("{single:?}, and in a batch {batch:?}")),
    };
    if !close(value, number(&case["want"])) {
        return Err(format!("{value}, not {}", case["want"]));
    }
    if !formula.eval(&VALUES).is_ok_and(|again| same(again, value))
        || !rows.iter().all(|row| same(*row, value))
    {
        return Err(format!(
            "{value}, but {:?} again and {rows:?} in a batch",
            formula.eval(&VALUES)
        ));
    }
    match case["after"].as_array() {
        Some(after) if !after.iter().zip(inputs).all(|(want, got)| close(got, number(want))) => {
            Err(format!("leaves {inputs:?}"))
        }
        _ => Ok(Some(value)),
    }
}

fn run_group(group: &str) {
    let cases: Vec<_> = cases().into_iter().filter(|case| case["group"] == group).collect();
    assert!(cases.len() >= 10);
    let mut failures = Vec::new();
    for case in cases {
        let outcomes: Result<Vec<_>, _> = backends()
            .into_iter()
            .map(|backend| check(&case, backend).map_err(|why| format!("{backend:?}: {why}")))
            .collect();
        match outcomes.map(|values| values.into_iter().flatten().collect::<Vec<_>>()) {
            Ok(values) if values.iter().all(|value| same(*value, values[0])) => {}
            Ok(values) => {
                failures.push(format!("{}\n  the engines differ: {values:?}", case["src"]))
            }
            Err(why) => failures.push(format!("{}\n  {why}", case["src"])),
        }
    }
    assert_none(&failures);
}

macro_rules! groups {
    ($($group:ident)*) => {$(
        #[test]
        fn $group() {
            run_group(stringify!($group));
        }
    )*};
}

groups!(scalar statements vectors strings pasted dialects);
