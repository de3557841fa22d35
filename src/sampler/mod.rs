//! The `sampler` module.
