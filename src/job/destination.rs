//! The names of output files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::failure::Failure;
use crate::output::FileFormat;

/// A frame's number gets at least this many digits, unless the name says how many.
const DEFAULT_DIGITS: usize = 4;

/// The format that `path`'s extension names.
pub fn file_format(path: &Path) -> Result<&'static FileFormat, Failure> {
    FileFormat::of(path).ok_or_else(|| {
        Failure::Usage(format!(
            "cannot tell what kind of file {} is to be\nits extension must be one of: {}",
            path.display(),
            FileFormat::all_extensions().join(", ")
        ))
    })
}

/// One file's name, or the names of numbered files.
#[derive(Clone, Debug)]
pub struct Destination {
    /// The name up to the number, or all of it.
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
        if let Some(last) = last_placeholder(text, frames.is_some()) {
            let before = text[..last].trim_end_matches('#');
            let digits = last + 1 - before.len();
            let numbering = Some((digits, text[last + 1..].into()));
            return Self { before: before.into(), numbering };
        }
        let Some(frames) = frames else { return Self::single(path) };
        let mut ending = OsString::from(".");
        ending.push(path.extension().unwrap_or_default());
        let digits = frames.to_string().len().max(DEFAULT_DIGITS);
        Self { before: path.with_extension("").into(), numbering: Some((digits, ending)) }
    }

    pub fn is_numbered(&self) -> bool {
        self.numbering.is_some()
    }

    /// The file of frame `number`.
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
    pub fn check_not_input(&self, inputs: &[PathBuf], numbers: &[u32]) -> Result<(), Failure> {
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

/// Where the run of `#` that stands for the frame number ends.
fn last_placeholder(name: &str, is_animation: bool) -> Option<usize> {
    if let Some(pair) = name.rfind("##") {
        return Some(pair + 1);
    }
    let lone = name.rfind('#')?;
    let is_in_file_name = !name[lone..].contains(std::path::is_separator);
    (is_animation && is_in_file_name).then_some(lone)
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
