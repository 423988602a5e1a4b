//! A crate of its own, because trybuild builds every dependency of the crate that it tests again.
