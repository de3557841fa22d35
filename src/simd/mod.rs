//! Vector lanes, run-time dispatch and elementary functions.

mod level;

pub use level::Level;
pub(crate) use level::dispatch;
