//! The run-time engines of exprforge.
