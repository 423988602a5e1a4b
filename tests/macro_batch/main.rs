//! `expr_batch!`, and the vector expressions that share its code.

#![forbid(unsafe_code)]
#![cfg(feature = "runtime")]

mod agreement;
mod forms;
mod vectors;
