//! Finds faults without running the scene.

pub mod faults;
