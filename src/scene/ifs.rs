//! An iterated function system and how it is shown.

#[derive(Clone, Debug)]
pub struct Ifs {}
