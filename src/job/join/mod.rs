//! Puts regions together into a picture, and frames into a movie.

mod cover;
mod part;
mod rows;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use part::Part;
use rows::Rows;

use super::movie::Recording;
use super::reel::DEFAULT_FPS;
use super::{Failure, FrameList, Observer, Sink, Stamp, counted, proceed};
use crate::output::movie::MovieHeader;
use crate::output::{Header, MovieKind, PictureKind, gather};
use crate::render::{Film, Format};
use crate::scene::{Region, Size};

/// Files that are known to fit together.
pub struct Parts {
    /// For each frame, the parts that cover `region` exactly.
    frames: Vec<Vec<Part>>,
    pub region: Region,
    /// That of the first part, if all are parts of one work.
    stamp: Option<Stamp>,
}

fn refuse<T>(message: String) -> Result<T, Failure> {
    Err(Failure::Input(message))
}

impl Parts {
    /// Reads the headers of `paths`, of which there is at least one. With `partial`, frames may be
    /// missing, and regions need only fill a rectangle.
    pub fn read(
        paths: &[PathBuf],
        partial: bool,
        observer: &dyn Observer,
    ) -> Result<Self, Failure> {
        let parts = paths.iter().map(|path| Part::read(path)).collect::<Result<Vec<_>, _>>()?;
        let Some((model, stamp)) = parts.iter().find_map(|part| Some((part, part.piece_stamp()?)))
        else {
            return Self::of_whole_pictures(parts);
        };
        for part in &parts {
            let (name, other) = (part.path.display(), model.path.display());
            match &part.stamp {
                None => {
                    return refuse(format!(
                        "{name} does not record where it belongs, as {other} does"
                    ));
                }
                Some(own) if !own.is_same_work(stamp) => {
                    return refuse(format!(
                        "{name} and {other} are parts of different scenes\n\
                         all parts need the same scene, definitions, size, seed and picture options"
                    ));
                }
                Some(_) => {}
            }
        }
        let mut levels = parts.iter().filter_map(|part| Some((part, &part.stamp.as_ref()?.simd)));
        if let Some((part, level)) = levels.find(|(_, level)| **level != stamp.simd) {
            let (name, other) = (part.path.display(), model.path.display());
            observer.warn(&format!(
                "{name} was made with --simd {level} and {other} with {}, so a few pixels may not match",
                stamp.simd
            ));
        }
        Self::of_one_work(stamp.clone(), parts, partial)
    }

    fn of_one_work(stamp: Stamp, parts: Vec<Part>, partial: bool) -> Result<Self, Failure> {
        let region = if partial { cover::around(&parts) } else { stamp.size().whole() };
        let mut frames = BTreeMap::<_, Vec<_>>::new();
        for part in parts {
            frames.entry(part.stamp.as_ref().and_then(Stamp::frame)).or_default().push(part);
        }
        for (&number, parts) in &mut frames {
            cover::check(parts, region, number)?;
        }
        // Regions of one frame make a picture, and miss no other frame.
        let is_picture = frames.len() == 1 && frames.values().all(|parts| parts.len() > 1);
        if let Some(moment) = stamp.animation.filter(|_| !partial && !is_picture) {
            let missing = (1..=moment.frames).filter(|&number| !frames.contains_key(&Some(number)));
            let (count, list) =
                (moment.frames as usize - frames.len(), FrameList::from_iter(missing));
            if count > 0 {
                let (noun, verb) = if count == 1 { ("frame", "is") } else { ("frames", "are") };
                return refuse(format!(
                    "{noun} {list} of {} {verb} missing\n\
                     render the rest with --skip-existing, or join what there is with --partial",
                    moment.frames
                ));
            }
        }
        Ok(Self { frames: frames.into_values().collect(), region, stamp: Some(stamp) })
    }

    /// Stills, or pictures from other programs, are frames in the order given.
    fn of_whole_pictures(parts: Vec<Part>) -> Result<Self, Failure> {
        let (first, region) = (&parts[0], parts[0].region);
        if let Some(odd) = parts.iter().find(|part| part.region != region) {
            let size = |part: &Part| {
                format!("{} is {}x{}", part.path.display(), part.region.width, part.region.height)
            };
            return refuse(format!(
                "frames must have one size, but {} and {}",
                size(first),
                size(odd)
            ));
        }
        let stamp = first.stamp.clone().filter(|_| parts.len() == 1);
        Ok(Self { frames: parts.into_iter().map(|part| vec![part]).collect(), region, stamp })
    }

    pub fn frame_count(&self) -> usize {
        self.frames.len()
    }

    fn size(&self) -> Size {
        Size { width: self.region.width, height: self.region.height }
    }

    /// Whether the output keeps an alpha channel.
    fn alpha(&self, possible: bool, path: &Path, observer: &dyn Observer) -> bool {
        let present = self.frames.iter().flatten().any(|part| part.format.has_alpha());
        if present && !possible {
            observer.warn(&format!(
                "{} cannot be transparent, so its background is black",
                path.display()
            ));
        }
        present && possible
    }

    /// Holds only a few strips at a time, if `kind` streams. It is `Png` or `Jpeg`.
    pub fn write_picture(
        &self,
        path: &Path,
        kind: PictureKind,
        cancel: &AtomicBool,
        observer: &dyn Observer,
    ) -> Result<(), Failure> {
        let ([parts], Some(stamp)) = (self.frames.as_slice(), &self.stamp) else {
            let what = match &self.stamp {
                Some(_) => format!("these are {}", counted(self.frames.len(), "frame")),
                None => format!("{} is a whole picture", self.frames[0][0].path.display()),
            };
            return refuse(format!(
                "{what}, and only the regions of one picture can be joined into {}\n\
                 make regions with --region, or name a .gif, .apng, .mp4 or .webm to get a movie",
                path.display()
            ));
        };
        let format = match kind {
            PictureKind::Png => parts[0].format,
            _ => Format::Color8 { alpha: self.alpha(false, path, observer) },
        };
        let notes = stamp.clone().with_region(self.region).notes();
        let header = Header { size: self.size(), format, notes };
        observer.begin("joining", self.region.pixel_count() as u64);
        Sink::create(path)?.fill(|out| {
            kind.write(out, &header, Rows::new(parts, self.region), |strip| {
                finish(strip?, format, cancel, observer)
            })
        })
    }

    /// `fps` wins over the rate that the frames record.
    pub fn write_movie(
        &self,
        path: &Path,
        kind: MovieKind,
        fps: Option<f64>,
        cancel: &AtomicBool,
        observer: &dyn Observer,
    ) -> Result<(), Failure> {
        let recorded = self.stamp.as_ref().and_then(|stamp| Some(stamp.animation?.fps));
        let (size, fps) = (self.size(), fps.or(recorded).unwrap_or(DEFAULT_FPS));
        let alpha = self.alpha(kind != MovieKind::Mp4, path, observer);
        let format = Format::Color8 { alpha };
        let load = |parts: &[Part]| match parts {
            [whole] => finish(whole.load()?, format, cancel, observer),
            _ => {
                let (header, strips) =
                    (Header { size, format, notes: Vec::new() }, Rows::new(parts, self.region));
                gather(&header, strips, |strip| finish(strip?, format, cancel, observer))
            }
        };
        let numbers: Vec<_> = (0..self.frames.len() as u32).collect();
        observer.begin("joining", (numbers.len() * self.region.pixel_count()) as u64);
        let header = MovieHeader { size, alpha, fps };
        Recording { path, kind, header, numbers: &numbers, observer }.make(&mut |numbers, start| {
            numbers.iter().try_for_each(|&number| {
                start(Box::new(move || load(&self.frames[number as usize])))
            })
        })
    }
}

fn finish(
    film: Film,
    format: Format,
    cancel: &AtomicBool,
    observer: &dyn Observer,
) -> Result<Film, Failure> {
    proceed(cancel)?;
    observer.advance(film.region.pixel_count() as u64);
    Ok(film.converted(format))
}
