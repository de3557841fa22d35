//! The names and kinds of output files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::Failure;
use crate::output::{MovieKind, PictureKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Picture(PictureKind),
    Movie(MovieKind),
    Csv,
    Svg,
    Mesh,
}

const EXTENSIONS: [(&str, FileKind); 14] = [
    ("png", FileKind::Picture(PictureKind::Png)),
    ("jpg", FileKind::Picture(PictureKind::Jpeg)),
    ("jpeg", FileKind::Picture(PictureKind::Jpeg)),
    ("exr", FileKind::Picture(PictureKind::Exr)),
    ("npy", FileKind::Picture(PictureKind::Npy)),
    ("gif", FileKind::Movie(MovieKind::Gif)),
    ("apng", FileKind::Movie(MovieKind::Apng)),
    ("mp4", FileKind::Movie(MovieKind::Mp4)),
    ("webm", FileKind::Movie(MovieKind::Webm)),
    ("csv", FileKind::Csv),
    ("svg", FileKind::Svg),
    ("stl", FileKind::Mesh),
    ("ply", FileKind::Mesh),
    ("glb", FileKind::Mesh),
];

impl FileKind {
    pub fn of(path: &Path) -> Result<Self, Failure> {
        let ending = path.extension().unwrap_or_default();
        let known = EXTENSIONS.iter().find(|(name, _)| ending.eq_ignore_ascii_case(name));
        known.map(|&(_, kind)| kind).ok_or_else(|| {
            let names = EXTENSIONS.map(|(name, _)| name).join(", ");
            Failure::Usage(format!(
                "cannot tell what kind of file {} is to be\nits extension must be one of: {names}",
                path.display()
            ))
        })
    }
}

/// One file's name, or the names of numbered files.
#[derive(Clone, Debug)]
pub struct Destination {
    before: OsString,
    /// The least number of digits, and what follows them.
    numbering: Option<(usize, OsString)>,
}

impl Destination {
    /// The name as it stands, whatever signs it holds.
    pub fn single(path: &Path) -> Self {
        Self { before: path.into(), numbering: None }
    }

    /// `path` with its last run of `#` as the number. One `#` alone counts only in the file name of
    /// an animation, which has `frames`, and which gets a number before the extension if need be.
    pub fn numbered(path: &Path, frames: Option<u32>) -> Self {
        let text = path.to_str().unwrap_or_default();
        let lone = text.rfind('#').filter(|&at| !text[at..].contains(std::path::is_separator));
        let last = text.rfind("##").map(|at| at + 1).or(lone.filter(|_| frames.is_some()));
        if let Some(last) = last {
            let before = text[..last].trim_end_matches('#');
            let numbering = Some((last + 1 - before.len(), text[last + 1..].into()));
            return Self { before: before.into(), numbering };
        }
        let Some(frames) = frames else { return Self::single(path) };
        let mut ending = OsString::from(".");
        ending.push(path.extension().unwrap_or_default());
        let digits = frames.to_string().len().max(4);
        Self { before: path.with_extension("").into(), numbering: Some((digits, ending)) }
    }

    pub fn is_numbered(&self) -> bool {
        self.numbering.is_some()
    }

    pub fn path(&self, number: u32) -> PathBuf {
        let mut path = self.before.clone();
        if let Some((digits, after)) = &self.numbering {
            path.push(format!("{number:0digits$}"));
            path.push(after);
        }
        path.into()
    }

    /// Names the files of `numbers` in a few words.
    pub fn describe(&self, numbers: &[u32]) -> String {
        let name = |number: &u32| self.path(*number).display().to_string();
        match numbers {
            [first, .., last] if self.is_numbered() => format!("{} to {}", name(first), name(last)),
            _ => name(numbers.first().unwrap_or(&1)),
        }
    }

    /// Refuses to replace any of `inputs`, whose links are resolved.
    pub fn spare(&self, inputs: &[PathBuf], numbers: &[u32]) -> Result<(), Failure> {
        let mut paths = numbers.iter().map(|&number| self.path(number));
        match paths.find(|path| path.canonicalize().is_ok_and(|real| inputs.contains(&real))) {
            Some(path) => Err(Failure::Usage(format!(
                "{} is an input, and the output would replace it\nchoose another name with -o",
                path.display()
            ))),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_number_goes_where_it_is_expected() {
        for (pattern, frames, name) in [
            ("a/####.png", Some(20), "a/0012.png"),
            ("a##b###.png", Some(20), "a##b012.png"),
            ("take##/a.png", Some(20), "take12/a.png"),
            ("a#.png", Some(20), "a12.png"),
            ("c#/a.v2.PNG", Some(20), "c#/a.v20012.PNG"),
            ("a.png", Some(20_000), "a00012.png"),
            ("é###.png", None, "é012.png"),
            ("take#1.png", None, "take#1.png"),
        ] {
            assert_eq!(Destination::numbered(pattern.as_ref(), frames).path(12), Path::new(name));
        }
    }
}
