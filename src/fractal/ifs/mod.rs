//! The `ifs` module.
