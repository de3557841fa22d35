//! From a scene's file to its output files. The front ends are thin layers over this.

mod conveyor;
mod destination;
mod existing;
mod export;
mod failure;
mod join;
mod limits;
mod movie;
mod painter;
mod pictures;
mod reel;
mod script;
mod selection;
mod sink;
mod stamp;

pub use destination::{Destination, FileKind};
pub use existing::Existing;
pub use export::{write_counts, write_points, write_svg};
pub use failure::{Failure, Report, proceed};
pub use join::Parts;
pub use limits::{Holder, MAX_ANTIALIAS, MAX_SIDE, check_side, check_size};
pub use movie::write_movie;
pub use painter::{Look, Painter, Pass};
pub use pictures::write_pictures;
pub use reel::{ClockChoice, Reel, Shot, Timing};
pub use script::{Script, digest};
pub use selection::{FrameList, Selection, Shard};
pub use sink::Sink;
pub use stamp::Stamp;

use crate::scene::Size;

pub const DEFAULT_SIZE: Size = Size { width: 1024, height: 768 };

/// Hears how a job is going, from any thread.
pub trait Observer: Sync {
    fn warn(&self, message: &str);
    /// Starts a stage of `total` units of work.
    fn begin(&self, stage: &'static str, total: u64);
    fn advance(&self, units: u64);
}

/// How a job is going is of no interest.
impl Observer for () {
    fn warn(&self, _: &str) {}
    fn begin(&self, _: &'static str, _: u64) {}
    fn advance(&self, _: u64) {}
}

/// "1 frame", "2 frames".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
