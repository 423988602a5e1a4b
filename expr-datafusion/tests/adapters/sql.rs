use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use datafusion::arrow::array::{AsArray, record_batch};
use datafusion::arrow::datatypes::Float64Type;
use datafusion::common::{DataFusionError, Result, ScalarValue};
use datafusion::logical_expr::ScalarUDF;
use datafusion::prelude::{DataFrame, SessionConfig, SessionContext};
use expr_datafusion::{formula_udf, formula_udf_with};
use exprforge::{Function, Limits};

fn context(udf: ScalarUDF) -> SessionContext {
    let context = SessionContext::new_with_config(SessionConfig::new().with_batch_size(100));
    context.register_udf(udf);
    let runs = record_batch!(
        ("mass", Int32, [Some(2), Some(4), None]),
        ("speed", Float32, [3.0, 0.5, 1.0]),
        ("label", Utf8, ["x", "y", "z"])
    );
    context.register_batch("runs", runs.unwrap()).unwrap();
    context.enable_url_table()
}

async fn first_column(frame: DataFrame) -> Result<Vec<Option<f64>>> {
    let batches = frame.collect().await?;
    Ok(batches.iter().flat_map(|it| it.column(0).as_primitive::<Float64Type>().iter()).collect())
}

async fn values(context: &SessionContext, sql: &str) -> Result<Vec<Option<f64>>> {
    first_column(context.sql(sql).await?).await
}

#[tokio::test]
async fn inputs_go_in_order_or_by_name() {
    let context = context(formula_udf());
    for call in [
        "formula('m v^2 / 2', mass, speed)",
        "formula('v^2 m / two', speed, mass, 2)",
        "formula('m v^2 / 2', 'v', speed, 'm', mass)",
        "formula('m v^2 / 2', 'v', speed, 'unused', 1, 'm', mass)",
        "formula('m v^2' || ' / 2', mass, speed)",
        "formula('on ? m v^2 / 2 : 0', speed > 0, mass, speed)",
        "formula('m q / 2', mass, formula('v^2', speed))",
    ] {
        let values = values(&context, &format!("SELECT {call} FROM runs")).await;
        assert_eq!(values.unwrap(), [Some(9.0), Some(0.5), None], "{call}");
    }
    let with_null = values(&context, "SELECT formula('a + b', speed, NULL) FROM runs").await;
    assert_eq!(with_null.unwrap(), [None; 3]);
}

/// The planner folds a call on constants, and takes that to be the value for a column too.
#[tokio::test]
async fn a_constant_gives_the_bits_of_a_column() {
    let context = context(formula_udf());
    let numbers = Vec::from_iter((1..50).map(|n| format!("{n}.37")));
    let sql =
        format!("SELECT formula('sinh(x / 9)', column1) FROM (VALUES ({}))", numbers.join("), ("));
    let from_column = values(&context, &sql).await.unwrap();
    assert_eq!(from_column.len(), numbers.len());
    for (number, wanted) in numbers.iter().zip(from_column) {
        let sql = format!("SELECT formula('sinh(x / 9)', {number})");
        assert_eq!(values(&context, &sql).await.unwrap(), [wanted], "{number}");
    }
}

#[tokio::test]
async fn the_text_may_be_a_parameter() {
    let context = context(formula_udf());
    let frame = context.sql("SELECT formula($1, speed) FROM runs").await.unwrap();
    let frame = frame.with_param_values(vec![ScalarValue::from("2 v")]).unwrap();
    assert_eq!(first_column(frame).await.unwrap(), [6.0, 1.0, 2.0].map(Some));

    context.sql("PREPARE f(TEXT) AS SELECT formula($1, speed) FROM runs").await.unwrap();
    assert_eq!(values(&context, "EXECUTE f('4 v')").await.unwrap(), [12.0, 2.0, 4.0].map(Some));
}

#[tokio::test]
async fn it_reads_a_parquet_file_by_its_path() {
    let folder = tempfile::tempdir().unwrap();
    crate::cluster::write_runs(folder.path()).unwrap();
    let path = folder.path().join("0.parquet");
    let sql =
        format!("SELECT formula('m v', mass, speed) FROM '{}' WHERE id = 600", path.display());
    assert_eq!(values(&context(formula_udf()), &sql).await.unwrap(), [Some(1.0)]);
}

#[tokio::test]
async fn mistakes_are_found_while_planning() {
    let context = context(formula_udf());
    let deep = format!("'{}1{}'", "(".repeat(100), ")".repeat(100));
    for (arguments, message) in [
        ("'2 * sqtr(x)', speed", "1 | 2 * sqtr(x)\n  |     ^^^^"),
        ("'m v', 'm', mass", "1 | m v\n  |   ^"),
        ("'m v', mass", "a value for each of [\"m\", \"v\"], but is given 1"),
        ("'m', mass, speed", "but is given 2"),
        ("'m v', 'm', mass, speed", "pairs of a name and a number"),
        ("'m v', 'm', mass, 'm', speed", "`m`"),
        ("'2 x', label", "`x` is given Utf8"),
        ("'return [x, x]', speed", "return"),
        ("label, speed", "must be a constant string"),
        ("NULL, speed", "must be a constant string"),
        ("speed", "must be a constant string"),
        (&deep, "nest"),
    ] {
        let sql = format!("SELECT formula({arguments}) FROM runs");
        let plan = async { context.sql(&sql).await?.create_physical_plan().await };
        let error = plan.await.expect_err(&sql);
        assert!(matches!(error.find_root(), DataFusionError::Plan(_)), "{sql}: {error:?}");
        assert!(error.to_string().contains(message), "{sql}: {error}");
    }
}

#[tokio::test]
async fn the_limits_are_those_for_strangers_unless_the_host_says_otherwise() {
    let sql = "SELECT formula('var s := 0; for (var i := 0; i < 500000 m; i += 1) { s += 1 }; s', mass) \
               FROM runs";
    for udf in [formula_udf(), formula_udf_with(|compiler| compiler.degrees(true))] {
        let error = values(&context(udf), sql).await.unwrap_err().to_string();
        assert!(error.contains("where m = 2") && error.contains("steps"), "{error}");
    }
    let generous = formula_udf_with(|compiler| compiler.limits(Limits::default()));
    assert_eq!(values(&context(generous), sql).await.unwrap(), [Some(1e6), Some(2e6), None]);
}

#[tokio::test]
async fn what_may_vary_is_neither_folded_nor_shared() {
    let calls = AtomicUsize::new(0);
    let next = move || calls.fetch_add(1, Ordering::Relaxed) as f64;
    let context = context(formula_udf_with(|compiler| {
        compiler.function("next", next).define("noise", &[], "rand()").unwrap()
    }));
    for call in [
        "formula('rand()')",
        "formula('a + RAND()', 1)",
        "formula('noise()')",
        "formula('next()')",
        "formula('rand()') - formula('rand()')",
    ] {
        let values = values(&context, &format!("SELECT {call} FROM range(300)")).await.unwrap();
        let distinct: HashSet<_> = values.iter().map(|value| value.unwrap().to_bits()).collect();
        assert_eq!(distinct.len(), 300, "{call}");
    }
}

#[tokio::test]
async fn a_formula_of_constants_is_folded() {
    let frame = context(formula_udf()).sql("SELECT formula('x^2', 7) FROM runs").await.unwrap();
    let plan = frame.into_optimized_plan().unwrap().to_string();
    assert!(plan.contains("Float64(49)"), "{plan}");
}

#[tokio::test]
async fn a_formula_is_compiled_once_and_old_ones_are_dropped() {
    // A pure function of a constant runs when a formula is compiled, and only then.
    let compilations = Arc::new(AtomicUsize::new(0));
    let counter = compilations.clone();
    let count = Function::new(move |x: f64| {
        counter.fetch_add(1, Ordering::Relaxed);
        x
    });
    let context = context(formula_udf_with(|compiler| compiler.function("once", count.pure())));
    let sql = "SELECT sum(formula('once(2) x', value)) FROM range(1000)";
    for _ in 0..2 {
        assert_eq!(values(&context, sql).await.unwrap(), [Some(999_000.0)]);
        assert_eq!(compilations.load(Ordering::Relaxed), 1);
    }
    for other in 0..300 {
        context.sql(&format!("SELECT formula('{other}')")).await.unwrap();
    }
    values(&context, sql).await.unwrap();
    assert_eq!(compilations.load(Ordering::Relaxed), 2);
}
