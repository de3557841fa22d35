//! An animation as one file.

use std::collections::VecDeque;
use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use super::conveyor::{Start, convey};
use super::painter::spread;
use super::{Failure, Observer, Painter, counted};
use crate::output::movie::{Apng, Census, Dither, Gif, Movie, MovieHeader, Video, yuv420};
use crate::output::png::Piece;
use crate::output::{Draft, MovieKind};
use crate::render::Film;
use crate::scene::Size;

/// A GIF's palette comes from at most so many frames, and at most so many pixels of them.
const PALETTE_SAMPLE: (usize, usize) = (12, 10 << 20);

/// Starts one task for each of the given frames, in order. Each task reports its pixels as progress.
pub type Footage<'f, 'a> = &'f mut dyn FnMut(&[u32], Start<'_, 'a, Film>) -> Result<(), Failure>;

/// Renders the frames `numbers` into a movie.
pub fn write_movie<'a>(
    painter: &mut Painter<'a>,
    numbers: &[u32],
    path: &Path,
    kind: MovieKind,
    observer: &'a dyn Observer,
) -> Result<(), Failure> {
    let size = Size { width: painter.region.width, height: painter.region.height };
    let header = MovieHeader { size, alpha: painter.format().has_alpha(), fps: painter.reel.fps };
    observer.begin("rendering", (numbers.len() * painter.region.pixel_count()) as u64);
    Recording { path, kind, header, numbers, observer }.make(&mut |numbers, start| {
        painter.easels(numbers, &mut |_, set_up| {
            let easel = set_up()?;
            start(Box::new(move || easel.draw_whole(observer)))
        })
    })
}

pub struct Recording<'r> {
    pub path: &'r Path,
    pub kind: MovieKind,
    pub header: MovieHeader,
    /// At least one.
    pub numbers: &'r [u32],
    pub observer: &'r dyn Observer,
}

impl Recording<'_> {
    /// An interrupted movie is finished under another name, so that it never passes for the whole.
    pub fn make(&self, footage: Footage) -> Result<(), Failure> {
        self.advise();
        let mut write = || {
            let mut draft = Draft::create(self.path)?;
            let frames = self.encode(&mut draft, footage)?;
            if frames == self.numbers.len() {
                return Ok(draft.publish()?);
            }
            let kept = draft.publish_as(&partial_name(self.path))?;
            let all = counted(self.numbers.len(), "frame");
            Err(Failure::Interrupted(Some(format!("kept {frames} of {all} in {}", kept.display()))))
        };
        write().map_err(|failure| failure.writing(self.path))
    }

    fn advise(&self) {
        let MovieHeader { size: Size { width, height }, fps, .. } = self.header;
        let most = Gif::<File>::MAX_FPS;
        if self.kind == MovieKind::Gif && fps > most {
            self.observer.warn(&format!(
                "a GIF plays at most {most} frames a second, so this one is slowed"
            ));
        }
        if Video::is_even(self.kind) && (width % 2, height % 2) != (0, 0) {
            let [across, down] = [width, height].map(|side| side.next_multiple_of(2));
            self.observer.warn(&format!(
                "an MP4 has even sides, so its edge is repeated to fill {across}x{down}"
            ));
        }
    }

    /// Gives the number of frames in the file.
    fn encode(&self, draft: &mut Draft, footage: Footage) -> Result<usize, Failure> {
        let none = VecDeque::new();
        match self.kind {
            MovieKind::Gif => {
                let samples = self.samples(footage)?;
                let mut census = Census::default();
                samples.iter().for_each(|(_, film)| census.count(film));
                let dither = Dither::new(&census);
                let gif = Gif::new(BufWriter::new(draft.file()), self.header, &dither)?;
                self.record(gif, &|film| dither.index(film), footage, samples)
            }
            MovieKind::Apng => {
                let apng = Apng::new(draft.file(), self.header, self.numbers.len() as u32)?;
                self.record(apng, &Piece::new, footage, none)
            }
            MovieKind::Mp4 | MovieKind::Webm => {
                let video = Video::new(&draft.working_path(), self.kind, self.header)?;
                let even = Video::is_even(self.kind);
                self.record(video, &|film| yuv420(film, even), footage, none)
            }
        }
    }

    /// A few frames from all over the movie, with their numbers.
    fn samples(&self, footage: Footage) -> Result<VecDeque<(u32, Film)>, Failure> {
        let frame = self.header.size.whole();
        let count = (PALETTE_SAMPLE.1 / frame.pixel_count()).clamp(3, PALETTE_SAMPLE.0);
        let places = spread(self.numbers.len() as u32, count as u32);
        let numbers: Vec<_> = places.map(|place| self.numbers[place as usize]).collect();
        let mut films = Vec::new();
        let keep = |film| {
            films.push(film);
            Ok(())
        };
        convey(frame, |start| footage(&numbers, start), keep)?;
        Ok(numbers.into_iter().zip(films).collect())
    }

    /// The frames in `ready` are not drawn again.
    fn record<M: Movie>(
        &self,
        mut movie: M,
        encode: &(dyn Fn(&Film) -> M::Frame + Sync),
        footage: Footage,
        mut ready: VecDeque<(u32, Film)>,
    ) -> Result<usize, Failure> {
        let is_missing = |number: &u32| ready.iter().all(|(known, _)| known != number);
        let missing: Vec<_> = self.numbers.iter().copied().filter(is_missing).collect();
        let mut frames = 0;
        let conveyed = convey(
            self.header.size.whole(),
            |start| {
                let mut coming = missing.iter();
                footage(&missing, &mut |draw| {
                    let next = coming.next();
                    while let Some((_, film)) =
                        ready.pop_front_if(|(number, _)| Some(&*number) < next)
                    {
                        start(Box::new(move || Ok(encode(&film))))?;
                    }
                    start(Box::new(move || Ok(encode(&draw()?))))
                })?;
                ready
                    .into_iter()
                    .try_for_each(|(_, film)| start(Box::new(move || Ok(encode(&film)))))
            },
            |frame| {
                frames += 1;
                Ok(movie.add(frame)?)
            },
        );
        match conveyed {
            Err(Failure::Interrupted(_)) if frames > 0 => {}
            other => other?,
        }
        movie.finish()?;
        Ok(frames)
    }
}

/// `film.partial.gif` for `film.gif`.
fn partial_name(path: &Path) -> PathBuf {
    path.with_extension("partial").with_added_extension(path.extension().unwrap_or_default())
}
