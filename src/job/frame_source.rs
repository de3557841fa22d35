//! Where the frames of a movie come from.

use std::thread::Scope;

use super::failure::Failure;
use super::pipeline::FrameTask;
use crate::render::Film;

/// For each frame in order, the task that makes its pixels.
pub type FilmTasks<'a> = Box<dyn Iterator<Item = Result<FrameTask<'a, Film>, Failure>> + 'a>;

/// A supply of frames: a scene that is rendered, or files that are joined.
///
/// The work on a frame has two halves. What has to happen in order, such as evaluating the scene,
/// happens as the iterator advances. The rest is a task that any thread can run, so that several
/// frames can be in flight.
pub trait FrameSource {
    /// The frames `numbers`, which rise. Each task reports its pixels as progress.
    ///
    /// A source can be iterated more than once, as a GIF's palette needs. Any thread that the
    /// iterator relies on runs in `scope`.
    fn frames<'scope>(
        &'scope mut self,
        scope: &'scope Scope<'scope, '_>,
        numbers: &'scope [u32],
    ) -> Result<FilmTasks<'scope>, Failure>;
}
