//! Builds `ifs`.

use super::Builder;

pub const BUILDERS: &[(&str, Builder)] = &[];
