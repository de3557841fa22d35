//! An animation as one file.

use std::collections::HashMap;
use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::thread::{self, Scope};

use super::failure::Failure;
use super::frame_source::{FilmTasks, FrameSource};
use super::observer::Observer;
use super::pipeline::{self, task};
use super::renderer::SequenceRenderer;
use super::selection::evenly_spaced;
use super::wording::counted;
use crate::output::movie::{
    Apng, ColorHistogram, Dither, Gif, MovieEncoder, MovieHeader, Video, yuv420,
};
use crate::output::png::CompressedStrip;
use crate::output::{AtomicFile, MovieKind};
use crate::render::Film;
use crate::scene::Size;

/// The frames that a GIF's palette comes from wait in memory for their turn, so they get a budget.
const PALETTE_PIXELS: usize = 10 << 20;
/// However large the frames, a palette sees the beginning, the middle and the end.
const MIN_PALETTE_FRAMES: usize = 3;
/// More would rarely add a colour, and a frame with unforeseen colours gets its own palette anyway.
const MAX_PALETTE_FRAMES: usize = 12;

/// Renders the frames `numbers` into a movie.
pub fn write_movie(
    renderer: SequenceRenderer,
    numbers: &[u32],
    path: &Path,
    kind: MovieKind,
    observer: &dyn Observer,
) -> Result<(), Failure> {
    let header = MovieHeader {
        size: renderer.output_size(),
        alpha: renderer.settings.format.has_alpha(),
        fps: renderer.sequence.fps,
    };
    observer.begin("rendering", (numbers.len() * renderer.region.pixel_count()) as u64);
    let writer = MovieWriter { path, kind, header, numbers, observer };
    writer.write(&mut RenderedFrames { renderer, observer })
}

/// The frames of a scene, drawn as they are needed.
struct RenderedFrames<'a, 'o> {
    renderer: SequenceRenderer<'a>,
    observer: &'o dyn Observer,
}

impl FrameSource for RenderedFrames<'_, '_> {
    fn frames<'scope>(
        &'scope mut self,
        scope: &'scope Scope<'scope, '_>,
        numbers: &'scope [u32],
    ) -> Result<FilmTasks<'scope>, Failure> {
        let observer = self.observer;
        self.renderer.calibrate()?;
        let views = self.renderer.sequence.views(scope, numbers)?;
        Ok(Box::new(views.map(move |frame| {
            let prepared = self.renderer.prepare(&frame?)?;
            Ok(task(move || prepared.draw_whole(observer)))
        })))
    }
}

/// Writes the frames of any [`FrameSource`] as a movie file.
pub struct MovieWriter<'a> {
    pub path: &'a Path,
    pub kind: MovieKind,
    pub header: MovieHeader,
    /// The source's frames that make up the movie: at least one, in rising order.
    pub numbers: &'a [u32],
    pub observer: &'a dyn Observer,
}

impl MovieWriter<'_> {
    /// An interrupted movie is finished under another name, so that it never passes for the whole.
    pub fn write(&self, source: &mut dyn FrameSource) -> Result<(), Failure> {
        self.warn_of_changes();
        self.write_file(source).map_err(|failure| failure.writing(self.path))
    }

    /// Says where the format cannot give what was asked for.
    fn warn_of_changes(&self) {
        let MovieHeader { size: Size { width, height }, fps, .. } = self.header;
        let max_fps = Gif::<File>::MAX_FPS;
        if self.kind == MovieKind::Gif && fps > max_fps {
            self.observer.warn(&format!(
                "a GIF plays at most {max_fps} frames a second, so this one is slowed"
            ));
        }
        let even_width = width.next_multiple_of(2);
        let even_height = height.next_multiple_of(2);
        if Video::needs_even_sides(self.kind) && (even_width, even_height) != (width, height) {
            self.observer.warn(&format!(
                "an MP4 has even sides, so its edge is repeated to fill {even_width}x{even_height}"
            ));
        }
    }

    fn write_file(&self, source: &mut dyn FrameSource) -> Result<(), Failure> {
        let mut file = AtomicFile::create(self.path)?;
        let written = self.encode(&mut file, source)?;
        if written == self.numbers.len() {
            return Ok(file.publish()?);
        }
        let kept = file.publish_as(&partial_name(self.path))?;
        let all = counted(self.numbers.len(), "frame");
        Err(Failure::Interrupted(Some(format!("kept {written} of {all} in {}", kept.display()))))
    }

    /// Gives the number of frames in the file.
    fn encode(
        &self,
        file: &mut AtomicFile,
        source: &mut dyn FrameSource,
    ) -> Result<usize, Failure> {
        match self.kind {
            MovieKind::Gif => {
                let samples = self.palette_samples(source)?;
                let mut histogram = ColorHistogram::default();
                for film in samples.values() {
                    histogram.count(film);
                }
                let dither = Dither::new(&histogram);
                let gif = Gif::new(BufWriter::new(file.file()), self.header, &dither)?;
                self.add_frames(gif, &|film| dither.index(film), source, samples)
            }
            MovieKind::Apng => {
                let apng = Apng::new(file.file(), self.header, self.numbers.len() as u32)?;
                self.add_frames(apng, &CompressedStrip::new, source, HashMap::new())
            }
            MovieKind::Mp4 | MovieKind::Webm => {
                let video = Video::new(&file.working_path(), self.kind, self.header)?;
                let even = Video::needs_even_sides(self.kind);
                self.add_frames(video, &|film| yuv420(film, even), source, HashMap::new())
            }
        }
    }

    /// A few frames from all over the movie, by number.
    fn palette_samples(&self, source: &mut dyn FrameSource) -> Result<HashMap<u32, Film>, Failure> {
        let region = self.header.size.whole();
        let affordable = PALETTE_PIXELS / region.pixel_count();
        let count = affordable.clamp(MIN_PALETTE_FRAMES, MAX_PALETTE_FRAMES);
        let indices = evenly_spaced(self.numbers.len() as u32, count as u32);
        let numbers: Vec<u32> = indices.map(|index| self.numbers[index as usize]).collect();
        let mut films = Vec::new();
        let keep = |film| {
            films.push(film);
            Ok(())
        };
        thread::scope(|scope| pipeline::run(region, source.frames(scope, &numbers)?, keep))?;
        Ok(numbers.into_iter().zip(films).collect())
    }

    /// Encodes frames on the pool, adds them to `movie` in order, and gives their number, which is
    /// short after an interruption. The films in `drawn` are not asked of `source` again.
    fn add_frames<M: MovieEncoder>(
        &self,
        mut movie: M,
        encode: &(dyn Fn(&Film) -> M::Frame + Sync),
        source: &mut dyn FrameSource,
        mut drawn: HashMap<u32, Film>,
    ) -> Result<usize, Failure> {
        let is_missing = |number: &u32| !drawn.contains_key(number);
        let missing: Vec<u32> = self.numbers.iter().copied().filter(is_missing).collect();
        let mut added = 0;
        let add = |frame| {
            added += 1;
            Ok(movie.add(frame)?)
        };
        let outcome = thread::scope(|scope| {
            let mut fresh = source.frames(scope, &missing)?;
            let films = self.numbers.iter().map_while(|number| match drawn.remove(number) {
                Some(film) => Some(Ok(task(move || Ok(film)))),
                None => fresh.next(),
            });
            let tasks = films.map(|draw| {
                let draw = draw?;
                Ok(task(move || Ok(encode(&draw()?))))
            });
            pipeline::run(self.header.size.whole(), tasks, add)
        });
        match outcome {
            Err(Failure::Interrupted(_)) if added > 0 => {}
            other => other?,
        }
        movie.finish()?;
        Ok(added)
    }
}

/// `film.partial.gif` for `film.gif`.
fn partial_name(path: &Path) -> PathBuf {
    path.with_extension("partial").with_added_extension(path.extension().unwrap_or_default())
}
