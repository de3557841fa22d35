//! Writes parts that fit together as one picture or movie.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::thread::Scope;

use super::parts::PartSet;
use super::strips::StripReader;
use crate::job::failure::{Failure, proceed};
use crate::job::frame_source::{FilmTasks, FrameSource};
use crate::job::movie::MovieWriter;
use crate::job::observer::Observer;
use crate::job::output_file::OutputFile;
use crate::job::pipeline::task;
use crate::job::timeline::DEFAULT_FPS;
use crate::job::wording::counted;
use crate::output::movie::MovieHeader;
use crate::output::{FileFormat, FileKind, MovieKind, PictureHeader, PictureKind, gather};
use crate::render::{Film, PixelFormat};
use crate::scene::Size;

impl PartSet {
    /// Joins the regions of one frame. `kind` is one that holds display colours; if it is streamed,
    /// only a few strips are in memory at a time.
    pub fn write_picture(
        &self,
        path: &Path,
        kind: PictureKind,
        cancel: &AtomicBool,
        observer: &dyn Observer,
    ) -> Result<(), Failure> {
        let ([parts], Some(metadata)) = (self.frames.as_slice(), &self.metadata) else {
            return Err(self.not_one_picture(path));
        };
        let file_format = FileKind::Picture(kind).format();
        let alpha = self.keeps_alpha(file_format, path, observer);
        let format = match parts[0].format {
            PixelFormat::Color16 { .. } if file_format.has_sixteen_bits() => {
                PixelFormat::Color16 { alpha }
            }
            _ => PixelFormat::Color8 { alpha },
        };
        let notes = metadata.clone().with_region(self.region).text_chunks();
        let header = PictureHeader { size: self.size(), format, notes };
        let frames = JoinedFrames { parts: self, format, cancel, observer };
        observer.begin("joining", self.region.pixel_count() as u64);
        let strips = StripReader::new(parts, self.region);
        let file = OutputFile::create(path)?;
        file.fill(|out| kind.write(out, &header, strips, |strip| frames.convert(strip?)))
    }

    /// Joins all frames. `fps` wins over the rate that they record.
    pub fn write_movie(
        &self,
        path: &Path,
        kind: MovieKind,
        fps: Option<f64>,
        cancel: &AtomicBool,
        observer: &dyn Observer,
    ) -> Result<(), Failure> {
        let recorded = self.metadata.as_ref().and_then(|metadata| Some(metadata.animation?.fps));
        let fps = fps.or(recorded).unwrap_or(DEFAULT_FPS);
        let alpha = self.keeps_alpha(FileKind::Movie(kind).format(), path, observer);
        let header = MovieHeader { size: self.size(), alpha, fps };
        let indices: Vec<u32> = (0..self.frames.len() as u32).collect();
        observer.begin("joining", (indices.len() * self.region.pixel_count()) as u64);
        let writer = MovieWriter { path, kind, header, numbers: &indices, observer };
        let format = PixelFormat::Color8 { alpha };
        writer.write(&mut JoinedFrames { parts: self, format, cancel, observer })
    }

    fn size(&self) -> Size {
        Size { width: self.region.width, height: self.region.height }
    }

    /// Whether the output gets an alpha channel. Warns if the parts have one that it cannot hold.
    fn keeps_alpha(&self, format: &FileFormat, path: &Path, observer: &dyn Observer) -> bool {
        let is_present = self.frames.iter().flatten().any(|part| part.format.has_alpha());
        if is_present && !format.alpha {
            let name = path.display();
            observer.warn(&format!("{name} cannot be transparent, so its background is black"));
        }
        is_present && format.alpha
    }

    fn not_one_picture(&self, path: &Path) -> Failure {
        let what = match &self.metadata {
            Some(_) => format!("these are {}", counted(self.frames.len(), "frame")),
            None => format!("{} is a whole picture", self.frames[0][0].path.display()),
        };
        Failure::Input(format!(
            "{what}, and only the regions of one picture can be joined into {}\n\
             make regions with --region, or name a .gif, .apng, .mp4 or .webm to get a movie",
            path.display()
        ))
    }
}

/// The frames of a [`PartSet`], numbered from 0, in the output's pixel format.
#[derive(Clone, Copy)]
struct JoinedFrames<'a> {
    parts: &'a PartSet,
    format: PixelFormat,
    cancel: &'a AtomicBool,
    observer: &'a dyn Observer,
}

impl JoinedFrames<'_> {
    fn load(self, index: u32) -> Result<Film, Failure> {
        match &self.parts.frames[index as usize][..] {
            [whole] => self.convert(whole.load()?),
            regions => {
                let size = self.parts.size();
                let header = PictureHeader { size, format: self.format, notes: Vec::new() };
                let strips = StripReader::new(regions, self.parts.region);
                gather(&header, strips, |strip| self.convert(strip?))
            }
        }
    }

    /// Brings pixels that have been read into the output's format, and reports them as progress.
    fn convert(self, film: Film) -> Result<Film, Failure> {
        proceed(self.cancel)?;
        self.observer.advance(film.region.pixel_count() as u64);
        Ok(film.converted(self.format))
    }
}

impl FrameSource for JoinedFrames<'_> {
    fn frames<'scope>(
        &'scope mut self,
        _: &'scope Scope<'scope, '_>,
        numbers: &'scope [u32],
    ) -> Result<FilmTasks<'scope>, Failure> {
        let frames = *self;
        Ok(Box::new(numbers.iter().map(move |&index| Ok(task(move || frames.load(index))))))
    }
}
