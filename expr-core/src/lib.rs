//! The front end of exprforge.
