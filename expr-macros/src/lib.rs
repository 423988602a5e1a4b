//! The macros of exprforge.
