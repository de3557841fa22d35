//! An iterated function system and how it is shown.
//!
//! `spec` builds a `figure` from a system, a `method` with its `initiator`, and a `style`.
//!
//! An object may be an `ifs`, whose initiator may be an object in turn. The figure never looks
//! into that initiator, so it takes its type as a parameter, and the recursion is closed here.

mod figure;
mod initiator;
mod method;
mod spec;
mod style;

pub use figure::IfsOf;
pub use initiator::{DrawnInitiator, Polyline};
pub use method::IfsMethodOf;
pub use spec::{Algorithm, IfsSpec, IfsSpecError, InitiatorSpec, MAX_FULL_COPIES, WeightedMap};
pub use style::{ColorBy, PaletteColoring, Style};

use super::object::Object;

/// The figure of an `ifs` block.
pub type Ifs = IfsOf<Object>;

/// The algorithm of an [`Ifs`], with what it starts from.
pub type IfsMethod = IfsMethodOf<Object>;
