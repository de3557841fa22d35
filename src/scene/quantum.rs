//! A quantum fractal and how it is shown.

#[derive(Clone, Debug, PartialEq)]
pub struct Quantum {}
