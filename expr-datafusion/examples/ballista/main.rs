//! One query with a formula, on a Ballista cluster and locally.
//!
//! ```text
//! cargo run --example ballista
//! ```

mod cluster;

use datafusion::arrow::util::pretty::print_batches;
use datafusion::prelude::SessionContext;
use expr_datafusion::formula_udf_with;
use exprforge::Math;

const SQL: &str = "SELECT id, formula('m v^2 / 2 * exp(-v / 40)', mass, speed) AS energy \
                   FROM runs ORDER BY id";

#[tokio::main]
async fn main() -> cluster::Result<()> {
    let folder = tempfile::tempdir()?;
    cluster::write_runs(folder.path())?;
    // The executors may be different processors and systems.
    let udf = || formula_udf_with(|compiler| compiler.math(Math::Portable));

    let distributed = cluster::query(&cluster::start(udf).await?, folder.path(), SQL).await?;
    println!("{SQL}");
    print_batches(&[distributed.slice(0, 5)])?;

    let local = SessionContext::new();
    local.register_udf(udf());
    if cluster::query(&local, folder.path(), SQL).await?.columns() != distributed.columns() {
        return Err("the cluster's answer is not the local one".into());
    }
    println!("All {} rows have the bits of the local answer.", distributed.num_rows());
    Ok(())
}
