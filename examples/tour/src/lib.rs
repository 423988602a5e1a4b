//! This package builds `examples/tour.rs`. A package with no file of its own cannot be packaged.
