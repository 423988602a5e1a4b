//! One formula language, at build time and at run time.
