//! The library's public face.

use std::fmt;
use std::path::Path;

use crate::job::{
    ClockChoice, DEFAULT_SIZE, Failure, FrameSequence, LoadedScene, MAX_ANTIALIAS, OutputFile,
    Pass, RenderSettings, SequenceRenderer, Timing, check_size,
};
use crate::lang::eval::{EvalOptions, ProgramOptions};
use crate::output::{FileFormat, FileKind, PictureHeader, SizeLimit};
use crate::render::{Film, PixelFormat};
use crate::scene::Size;
use crate::simd::Level;

/// A scene that has been parsed and type-checked. It can be rendered many times.
pub struct Scene(LoadedScene);

/// How to render. What is not set here comes from the scene's `render { }`, or is as on the
/// command line.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    size: Option<Size>,
    antialias: Option<u32>,
    transparent: bool,
    seed: u64,
    clock: Option<f64>,
    frame: Option<u32>,
}

/// A rendered picture in 8-bit sRGB.
#[derive(Clone, PartialEq)]
pub struct Picture {
    film: Film,
    warnings: Vec<String>,
}

/// Why a scene could not be read or rendered, or a picture saved. It displays as the command would
/// show it, with the lines of the scene that are at fault.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(String);

impl Scene {
    /// Reads the text of a `.qfs` scene. The files that it names are sought in the current folder.
    ///
    /// ```
    /// let error = qfs::Scene::parse("sphere { 0, Radius }").unwrap_err();
    /// assert!(error.to_string().contains("Radius"));
    /// ```
    pub fn parse(text: &str) -> Result<Self, Error> {
        LoadedScene::parse(text).map(Self).map_err(Error::new)
    }

    /// Reads a `.qfs` or `.pov` file, or the first entry of a Fractint `.ifs` file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        LoadedScene::open(path.as_ref(), None, ProgramOptions::default())
            .map(Self)
            .map_err(Error::new)
    }

    /// Evaluates the scene and draws one picture of it, on the current [rayon] pool.
    pub fn render(&self, options: &Options) -> Result<Picture, Error> {
        self.picture(options).map_err(Error::new)
    }

    fn picture(&self, options: &Options) -> Result<Picture, Failure> {
        let size = options.size.unwrap_or(DEFAULT_SIZE);
        if size.whole().pixel_count() == 0 {
            return Err(Failure::Usage("a picture has at least one pixel each way".to_owned()));
        }
        let eval_options = EvalOptions {
            size_is_default: options.size.is_none(),
            ..EvalOptions::still(size, Level::best())
        };
        let timing = Timing { clock: options.clock.map(ClockChoice::At), ..Timing::default() };
        let number = options.frame.unwrap_or(1);
        let sequence =
            FrameSequence::open(&self.0, eval_options, timing, &|other| other == number)?;
        let region = sequence.size.whole();
        check_size(region, SizeLimit::IN_MEMORY, None)?;
        let Some(frame) = sequence.view(number)? else {
            let last = sequence.frame_count();
            let message = format!("there is no frame {number}: they run from 1 to {last}");
            return Err(Failure::Usage(message));
        };

        let settings = RenderSettings {
            pass: Pass::Color,
            format: PixelFormat::Color8 { alpha: options.transparent },
            antialias: options.antialias,
            seed: options.seed,
        };
        let mut renderer = SequenceRenderer::new(&sequence, settings, region);
        let film = renderer.prepare(&frame)?.draw_whole(&())?;
        let sources = &self.0.sources;
        let report = sequence.picture_warning_report();
        let warnings = report.diagnostics.iter().map(|warning| warning.render(sources, false));
        Ok(Picture { film, warnings: warnings.collect() })
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The picture's width and height in pixels.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: Some(Size { width, height }), ..self }
    }

    /// Makes edges as smooth as `side` x `side` rays a pixel would. It is held to 1 to 16.
    pub fn antialias(self, side: u32) -> Self {
        Self { antialias: Some(side.clamp(1, MAX_ANTIALIAS)), ..self }
    }

    /// Leaves the background clear, and gives the picture a fourth channel.
    pub fn transparent(self, transparent: bool) -> Self {
        Self { transparent, ..self }
    }

    /// Picks the random numbers of the sampled fractals.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes a still in which `clock` has this value.
    pub fn clock(self, clock: f64) -> Self {
        Self { clock: Some(clock), ..self }
    }

    /// Picks a frame of an animation, counting from 1.
    pub fn frame(self, number: u32) -> Self {
        Self { frame: Some(number), ..self }
    }
}

impl Picture {
    /// In pixels.
    pub fn width(&self) -> u32 {
        self.film.region.width
    }

    /// In pixels.
    pub fn height(&self) -> u32 {
        self.film.region.height
    }

    /// 3 for red, green and blue, or 4 with alpha, by which the colours are not multiplied.
    pub fn channels(&self) -> usize {
        self.film.format.channels()
    }

    /// Rows from the top down, with the channels of each pixel side by side.
    pub fn bytes(&self) -> &[u8] {
        self.film.bytes()
    }

    /// What the command would have warned of, as it would have shown it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes a `.png` or `.jpg` file, whole or not at all, and makes any missing folders.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let file_format = FileFormat::of(path).filter(|format| format.has_display_colors());
        let Some(&FileFormat { kind: FileKind::Picture(kind), alpha, .. }) = file_format else {
            return Err(Error(format!("{} is neither a .png nor a .jpg", path.display())));
        };
        let format = PixelFormat::Color8 { alpha: alpha && self.film.format.has_alpha() };
        let size = Size { width: self.width(), height: self.height() };
        let header = PictureHeader { size, format, notes: Vec::new() };
        let whole = std::iter::once(self.film.clone().converted(format));
        let file = OutputFile::create(path).map_err(Error::new)?;
        file.fill(|out| kind.write(out, &header, whole, Ok)).map_err(Error::new)
    }
}

impl Error {
    fn new(failure: Failure) -> Self {
        Self(failure.to_string())
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The same as `Display`, so that an error that leaves `main` can be read.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Scene {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Scene").field(&self.0.main.path()).finish()
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Picture({}x{})", self.width(), self.height())
    }
}
