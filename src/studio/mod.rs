//! The `studio` module.
