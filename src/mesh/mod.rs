//! The `mesh` module.
