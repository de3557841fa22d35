//! The options that a command line's switches amount to.

use std::ffi::OsString;
use std::path::Path;

use super::switch::{Switch, unknown};
use crate::job::Failure;
use crate::output::{FileFormat, FileKind, PictureKind};

/// POV-Ray's own default, which also gives the shape of a picture with one side left out.
const DEFAULT_SIZE: [u64; 2] = [800, 600];

/// The switches of one command line, in order. Of two with the same letters the last counts.
#[derive(Default)]
pub struct Switches<'a>(pub Vec<Switch<'a>>);

impl<'a> Switches<'a> {
    fn last(&self, letters: &str) -> Option<&Switch<'a>> {
        self.0.iter().rfind(|switch| switch.letters == letters)
    }

    fn value(&self, letters: &str) -> Option<&'a str> {
        self.last(letters).map(|switch| switch.value)
    }

    /// Our options for these switches. `kept` is the rest of the command line. A switch that only
    /// steers POV-Ray's window or its sampling has no option.
    pub fn options(&self, kept: &[OsString]) -> Result<Vec<String>, Failure> {
        let mut options = Vec::new();
        options.extend(self.scene());
        let mut add = |option: &str, value: Option<&str>| {
            if let Some(value) = value {
                options.extend([option.to_owned(), value.to_owned()]);
            }
        };

        add("--size", self.size()?.as_deref());
        if self.writes_file() {
            add("--aa", self.antialias()?);
        }
        add("--threads", self.value("WT"));
        for library in self.0.iter().filter(|switch| switch.letters == "L") {
            add("-L", Some(library.value));
        }

        if let Some(first) = self.value("KFI")
            && first != "1"
        {
            let help = "frames count from 1; pick some with --only";
            return Err(unknown(&format!("+KFI{first}"), help));
        }
        add("--frames", self.value("KFF"));
        let clock = self.range(["KI", "KF"], ["0", "1"], "..");
        add("--clock", clock.as_deref().or(self.value("K")));
        let format = self.value("F").unwrap_or_default().to_ascii_uppercase();
        let extension = extension(&format)?;
        if self.writes_file() {
            add("--only", self.range(["SF", "EF"], ["1", ""], "-").as_deref());
            add("--bits", (format == "N16").then_some("16"));
            add("-o", self.output(extension, kept).as_deref());
        }

        let flags = [("UA", "--transparent"), ("KC", "--cyclic"), ("C", "--skip-existing")];
        for (letters, flag) in flags {
            let has_use = letters == "KC" || self.writes_file();
            if has_use && self.last(letters).is_some_and(|switch| switch.is_on) {
                options.push(flag.to_owned());
            }
        }
        Ok(options)
    }

    /// False after `-F` or `Output_to_File=off`.
    pub fn writes_file(&self) -> bool {
        let decides = |it: &&Switch| it.letters == "F#" || it.letters == "F" && !it.is_long;
        self.0.iter().rfind(decides).is_none_or(|switch| switch.is_on)
    }

    /// The file that `+I` names, with the extension that it may leave out.
    fn scene(&self) -> Option<String> {
        let name = self.value("I").filter(|name| !name.is_empty())?;
        let mut names = ["", ".pov", ".POV"].map(|ending| format!("{name}{ending}")).into_iter();
        Some(names.find(|name| Path::new(name).is_file()).unwrap_or_else(|| name.to_owned()))
    }

    /// The value of `--aa`. A threshold turns nothing on by itself.
    fn antialias(&self) -> Result<Option<&'a str>, Failure> {
        let threshold = self.threshold()?;
        let depth = self.value("R").unwrap_or("3");
        let is_shallow = ["1", "2", "3"].contains(&depth);
        Ok(self.last("A").map(|switch| match threshold {
            _ if !switch.is_on || depth == "1" => "1",
            // POV-Ray then supersamples every pixel, as `--aa` does from 4 up.
            Some(0.0) if is_shallow => "4",
            _ => depth,
        }))
    }

    /// The last threshold of anti-aliasing, from `+A0.3`, `-A0.3` or `Antialias_Threshold=0.3`.
    fn threshold(&self) -> Result<Option<f64>, Failure> {
        let mut threshold = None;
        for switch in &self.0 {
            match (switch.letters, switch.value.parse()) {
                ("A", Ok(number)) if !switch.is_long => threshold = Some(number),
                ("A#", Ok(number)) => threshold = Some(number),
                ("A#", Err(_)) => {
                    let message = "Antialias_Threshold needs a number\nor write --aa 3";
                    return Err(Failure::Usage(message.to_owned()));
                }
                _ => {}
            }
        }
        Ok(threshold)
    }

    /// The value of `--size`.
    fn size(&self) -> Result<Option<String>, Failure> {
        let [default_width, default_height] = DEFAULT_SIZE;
        let (width, height) = match (self.pixels("W")?, self.pixels("H")?) {
            (Some(width), Some(height)) => (width, height),
            (Some(width), None) => (width, width * default_height / default_width),
            (None, Some(height)) => (height * default_width / default_height, height),
            (None, None) => return Ok(None),
        };
        Ok(Some(format!("{width}x{height}")))
    }

    /// The value of `+W` or `+H`.
    fn pixels(&self, letters: &str) -> Result<Option<u64>, Failure> {
        let Some(text) = self.value(letters) else { return Ok(None) };
        match text.parse::<u32>() {
            Ok(pixels) => Ok(Some(pixels.into())),
            Err(_) => Err(Failure::Usage(format!(
                "+{letters} needs a number of pixels\nor write --size 800x600"
            ))),
        }
    }

    /// The range that two switches give the ends of, unless both are left out.
    fn range(&self, letters: [&str; 2], defaults: [&str; 2], separator: &str) -> Option<String> {
        let [start, end] = letters.map(|letters| self.value(letters));
        if start.is_none() && end.is_none() {
            return None;
        }
        let start = start.unwrap_or(defaults[0]);
        let end = end.unwrap_or(defaults[1]);
        Some(format!("{start}{separator}{end}"))
    }

    /// The value of `-o`, unless our default is the name that POV-Ray would write. `extension` is
    /// that of `+F`.
    fn output(&self, extension: Option<&str>, kept: &[OsString]) -> Option<String> {
        let named = self.scene();
        let candidates = named.iter().map(Path::new).chain(kept.iter().map(Path::new));
        let stem = candidates.filter(|path| path.is_file()).find_map(Path::file_stem);
        let stem = stem.unwrap_or("scene".as_ref()).display();
        let kind_of = |name: &str| FileFormat::of(name.as_ref()).map(|format| format.kind);
        let completed = |name: &str| format!("{name}.{}", extension.unwrap_or("png"));
        match (self.value("O"), extension) {
            (Some(folder), _) if folder.ends_with(std::path::is_separator) => {
                Some(completed(&format!("{folder}{stem}")))
            }
            // A name says what to write, unless `+F` says otherwise.
            (Some(name), None) if Path::new(name).extension().is_some() => Some(name.to_owned()),
            (Some(name), _) if kind_of(name) == kind_of(&completed(name)) => Some(name.to_owned()),
            (Some(name), _) if is_beyond_povray(name) => Some(name.to_owned()),
            (Some(name), _) => Some(completed(name)),
            // POV-Ray numbers the frames of an animation, where our default is one GIF.
            (None, None | Some("png")) if self.value("KFF").is_none() => None,
            (None, _) => Some(completed(&stem.to_string())),
        }
    }
}

/// Whether `name` asks for a format that `+F` has no letter for, such as a movie.
fn is_beyond_povray(name: &str) -> bool {
    use PictureKind::{Exr, Jpeg, Png};
    let format = FileFormat::of(name.as_ref());
    format.is_some_and(|format| !matches!(format.kind, FileKind::Picture(Png | Jpeg | Exr)))
}

/// The extension for the value of `+F`.
fn extension(format: &str) -> Result<Option<&'static str>, Failure> {
    match format {
        "" => Ok(None),
        "N" | "N8" | "N16" => Ok(Some("png")),
        "J" => Ok(Some("jpg")),
        "E" => Ok(Some("exr")),
        _ => Err(unknown(&format!("+F{format}"), "name a .png, .jpg or .exr file with -o")),
    }
}
