//! From a scene's file to its output files. The front ends are thin layers over this.
//!
//! 1. A [`LoadedScene`] is the text, parsed and checked.
//! 2. A [`FrameSequence`] has run it without error, and iterates over its frames as [`FrameView`]s.
//! 3. A [`SequenceRenderer`] turns each of those into a `PreparedFrame`, which any thread can draw.
//! 4. [`write_pictures`] and [`write_movie`] keep a few frames in flight in the `pipeline`, and
//!    hand them to the encoders.
//!
//! A movie takes its frames from a `FrameSource`: the renderer, or the files of a [`PartSet`] that
//! are being joined. The exports, which draw no picture, start from step 2.

mod destination;
mod existing;
mod export;
mod failure;
mod frame_source;
mod join;
mod later_inputs;
mod limits;
mod loaded;
mod mesh_export;
mod metadata;
mod movie;
mod observer;
mod output_file;
mod pictures;
mod pipeline;
mod prepared;
mod renderer;
mod replay;
mod selection;
mod sequence;
mod settings;
mod timeline;
mod wording;

pub use destination::{Destination, file_format};
pub use existing::Existing;
pub use export::{write_counts, write_points, write_svg};
pub use failure::{Failure, Report, proceed};
pub use join::PartSet;
pub use limits::{STACK_SIZE, check_side, check_size};
pub use loaded::{LoadedScene, digest};
pub use mesh_export::MeshExporter;
pub use metadata::PartMetadata;
pub use movie::write_movie;
pub use observer::Observer;
pub use output_file::OutputFile;
pub use pictures::write_pictures;
pub use renderer::SequenceRenderer;
pub use selection::{FrameList, Selection, Shard};
#[cfg(feature = "studio")]
pub use sequence::framing_of;
pub use sequence::{FrameSequence, FrameView};
#[cfg(feature = "studio")]
pub use settings::DEFAULT_ANTIALIAS;
pub use settings::{DEFAULT_SIZE, MAX_ANTIALIAS, Pass, RenderSettings};
pub use timeline::{ClockChoice, Timing};
pub use wording::{counted, split_hint};
