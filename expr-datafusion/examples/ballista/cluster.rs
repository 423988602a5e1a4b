//! A scheduler and its executors in this process, which talk over loopback, and files to query.

use std::error::Error;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use ballista::prelude::{SessionConfigExt, SessionContextExt};
use ballista_core::serde::protobuf::scheduler_grpc_client::SchedulerGrpcClient;
use datafusion::arrow::array::{ArrayRef, Float32Array, Float64Array, Int64Array, RecordBatch};
use datafusion::execution::{FunctionRegistry, SessionState, SessionStateBuilder};
use datafusion::logical_expr::ScalarUDF;
use datafusion::parquet::arrow::ArrowWriter;
use datafusion::prelude::{ParquetReadOptions, SessionConfig, SessionContext};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub const FILES: i64 = 4;
pub const ROWS_IN_A_FILE: i64 = 5_000;

/// Starts a scheduler and two executors, and connects to them. Each of the four registers a
/// function of its own, as it would on a machine of its own.
pub async fn start(mut udf: impl FnMut() -> ScalarUDF) -> Result<SessionContext> {
    let address =
        ballista_scheduler::standalone::new_standalone_scheduler_from_state(&state(udf())?).await?;
    let url = format!("http://localhost:{}", address.port());
    for _ in 0..2 {
        let scheduler = SchedulerGrpcClient::connect(url.clone()).await?;
        ballista_executor::new_standalone_executor_from_state(scheduler, 1, &state(udf())?).await?;
    }
    // Connecting replaces a state's functions, so the client's comes afterwards.
    let client = SessionContext::remote(&url).await?;
    client.register_udf(udf());
    Ok(client)
}

fn state(udf: ScalarUDF) -> Result<SessionState> {
    let config = SessionConfig::new_with_ballista().with_target_partitions(FILES as usize);
    let mut state = SessionStateBuilder::new().with_config(config).with_default_features().build();
    state.register_udf(Arc::new(udf))?;
    Ok(state)
}

/// Writes Parquet files with the columns `id`, `mass` and `speed`. Every 97th speed is null.
pub fn write_runs(folder: &Path) -> Result<()> {
    for file in 0..FILES {
        let ids = file * ROWS_IN_A_FILE..(file + 1) * ROWS_IN_A_FILE;
        let masses = ids.clone().map(|id| 0.5 + (id % 40) as f32 / 8.0);
        let speeds = ids.clone().map(|id| (id % 97 != 0).then_some(id as f64 / 300.0));
        let batch = RecordBatch::try_from_iter([
            ("id", Arc::new(Int64Array::from_iter_values(ids)) as ArrayRef),
            ("mass", Arc::new(Float32Array::from_iter_values(masses))),
            ("speed", Arc::new(Float64Array::from_iter(speeds))),
        ])?;
        let file = File::create(folder.join(format!("{file}.parquet")))?;
        let mut writer = ArrowWriter::try_new(file, batch.schema(), None)?;
        writer.write(&batch)?;
        writer.close()?;
    }
    Ok(())
}

/// Runs a query in which the files of `folder` are the table `runs`.
pub async fn query(context: &SessionContext, folder: &Path, sql: &str) -> Result<RecordBatch> {
    if !context.table_exist("runs")? {
        let folder = folder.to_string_lossy();
        context.register_parquet("runs", folder, ParquetReadOptions::default()).await?;
    }
    let batches = context.sql(sql).await?.collect().await?;
    let schema = batches.first().ok_or("the query gave no rows")?.schema();
    Ok(datafusion::arrow::compute::concat_batches(&schema, &batches)?)
}
