//! The `quantum` module.
