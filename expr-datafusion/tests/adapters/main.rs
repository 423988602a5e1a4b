//! One program, since each takes long to link.

mod ballista;
#[path = "../../examples/ballista/cluster.rs"]
mod cluster;
mod record_batch;
mod sql;
