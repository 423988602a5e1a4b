use std::collections::HashSet;
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use datafusion::arrow::array::{AsArray, RecordBatch};
use datafusion::arrow::datatypes::Float64Type;
use datafusion::prelude::SessionContext;
use expr_datafusion::{formula_udf, formula_udf_with};
use exprforge::{Compiler, Math};

use crate::cluster::{self, FILES, ROWS_IN_A_FILE};

fn bits(batch: &RecordBatch) -> Vec<Option<u64>> {
    let values = batch.columns().last().unwrap().as_primitive::<Float64Type>();
    values.iter().map(|value| value.map(f64::to_bits)).collect()
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn ballista_gives_the_local_bits_on_two_executors() {
    const FORMULA: &str = "meet(m) v^2 / 2 * exp(-v / 40) + tanh(sin(v))";
    let sql = format!("SELECT id, formula('{FORMULA}', mass, speed) FROM runs ORDER BY id");
    let folder = tempfile::tempdir().unwrap();
    cluster::write_runs(folder.path()).unwrap();

    // `meet` holds the first executor until the second has a task too.
    let callers = Arc::new((Mutex::new(HashSet::new()), Condvar::new()));
    let mut nodes = 0..;
    let context = cluster::start(|| {
        let (node, callers) = (nodes.next().unwrap(), callers.clone());
        let meet = move |x: f64| {
            let mut seen = callers.0.lock().unwrap();
            if seen.insert(node) {
                callers.1.notify_all();
                let patience = Duration::from_secs(60);
                drop(callers.1.wait_timeout_while(seen, patience, |seen| seen.len() < 2));
            }
            x
        };
        formula_udf_with(|compiler| compiler.math(Math::Portable).function("meet", meet))
    });
    let context = context.await.unwrap();
    let distributed = cluster::query(&context, folder.path(), &sql).await.unwrap();
    assert_eq!(callers.0.lock().unwrap().len(), 2);

    let portable = |compiler: Compiler| compiler.math(Math::Portable).function("meet", |x: f64| x);
    let local = SessionContext::new();
    local.register_udf(formula_udf_with(portable));
    let local = cluster::query(&local, folder.path(), &sql).await.unwrap();
    assert_eq!(bits(&distributed), bits(&local));

    let formula = portable(Compiler::new()).discover(FORMULA).unwrap();
    let one_by_one = (0..FILES * ROWS_IN_A_FILE).map(|id| {
        let inputs = [0.5 + (id % 40) as f64 / 8.0, id as f64 / 300.0];
        (id % 97 != 0).then(|| formula.eval(&inputs).unwrap().to_bits())
    });
    assert_eq!(bits(&distributed), Vec::from_iter(one_by_one));

    // On vectors, with named inputs, and in a filter and a key.
    let sql = "SELECT formula('floor(m)', mass) AS class, max(formula('m erf(v / 50)', 'v', speed, \
               'm', mass)) FROM runs WHERE formula('sin(v)', speed) > 0 GROUP BY 1 ORDER BY 1";
    let local = SessionContext::new();
    local.register_udf(formula_udf_with(portable));
    let local = cluster::query(&local, folder.path(), sql).await.unwrap();
    assert_eq!(local.num_rows(), 6);
    assert_eq!(bits(&cluster::query(&context, folder.path(), sql).await.unwrap()), bits(&local));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn ballista_draws_for_each_row_and_reports_failures() {
    let folder = tempfile::tempdir().unwrap();
    cluster::write_runs(folder.path()).unwrap();
    let context = cluster::start(formula_udf).await.unwrap();
    let query = async |sql| cluster::query(&context, folder.path(), sql).await;

    let draws = bits(&query("SELECT formula('rand()') FROM runs").await.unwrap());
    assert_eq!(HashSet::<_>::from_iter(draws).len() as i64, FILES * ROWS_IN_A_FILE);

    let mistake = query("SELECT formula('sqtr(v)', speed) FROM runs").await.unwrap_err();
    assert!(mistake.to_string().contains("did you mean `sqrt`"), "{mistake}");
    let endless = query("SELECT formula('while (i == 7) {}', id) FROM runs").await.unwrap_err();
    assert!(endless.to_string().contains("where i = 7"), "{endless}");
}
