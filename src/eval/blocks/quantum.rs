//! Builds `quantum`.

use super::Builder;

pub const BUILDERS: &[(&str, Builder)] = &[];
