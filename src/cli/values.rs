//! Reads the values of options.

use crate::job::ClockChoice;
use crate::lang::eval::Limits;
use crate::scene::{Region, Size};
use crate::simd::Level;

/// A value, or the words that clap shows in its place.
type Parsed<T> = Result<T, String>;

/// The name by which `--limit` knows the most pixels in one file.
pub const PIXEL_LIMIT: &str = "pixels";

/// Exactly `N` whole numbers.
fn numbers<const N: usize>(text: &str, separators: &[char]) -> Option<[u32; N]> {
    let numbers = text.split(separators).map(|number| number.trim().parse().ok());
    numbers.collect::<Option<Vec<u32>>>()?.try_into().ok()
}

/// A finite number, whose minus may be the typographic one that comes with pasted text.
fn finite(text: &str) -> Option<f64> {
    text.trim().replace('\u{2212}', "-").parse().ok().filter(|number: &f64| number.is_finite())
}

pub fn size(text: &str) -> Parsed<Size> {
    match numbers(text, &['x', 'X', '×', ',']) {
        Some([width @ 1..=u32::MAX, height @ 1..=u32::MAX]) => Ok(Size { width, height }),
        Some(_) => Err("a picture has at least one pixel each way".to_owned()),
        None => Err("expected a width and a height, such as 1920x1080".to_owned()),
    }
}

pub fn region(text: &str) -> Parsed<Region> {
    match numbers(text, &[',']) {
        Some([_, _, 0, _] | [_, _, _, 0]) => Err("a region has at least one pixel".to_owned()),
        Some([x, y, width, height]) => Ok(Region { x, y, width, height }),
        None => Err("expected left, top, width and height, such as 0,0,512,384".to_owned()),
    }
}

pub fn clock(text: &str) -> Parsed<ClockChoice> {
    let choice = match text.split_once("..") {
        // "0...5" could be either of two spans.
        Some((_, to)) if to.starts_with('.') => None,
        Some((from, to)) => finite(from).zip(finite(to)).map(|ends| ClockChoice::Span(ends.into())),
        None => finite(text).map(ClockChoice::At),
    };
    choice.ok_or_else(|| "expected a span such as -1..1, or one value such as 0.5".to_owned())
}

/// A number, or a fraction such as television's 30000/1001.
pub fn fps(text: &str) -> Parsed<f64> {
    let (frames, seconds) = text.split_once('/').unwrap_or((text, "1"));
    let rate = finite(frames).zip(finite(seconds)).map(|(frames, seconds)| frames / seconds);
    rate.filter(|rate| (0.01..=1000.0).contains(rate))
        .ok_or_else(|| "expected a number from 0.01 to 1000".to_owned())
}

pub fn bits(text: &str) -> Parsed<u8> {
    text.parse().ok().filter(|bits| [8, 16].contains(bits)).ok_or("expected 8 or 16".to_owned())
}

pub fn level(text: &str) -> Parsed<Level> {
    // A variable that is set to nothing counts as unset.
    if text.is_empty() {
        Ok(Level::best())
    } else {
        text.parse().map_err(|error| format!("{error}"))
    }
}

pub fn define(text: &str) -> Parsed<(String, String)> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=EXPR, such as Depth=8")?;
    let name = name.trim();
    let is_name = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if !is_name {
        return Err("a name has only letters, digits and `_`, and starts with no digit".to_owned());
    }
    if value.trim().is_empty() {
        return Err(format!("{name} needs a value after the `=`"));
    }
    Ok((name.to_owned(), value.to_owned()))
}

pub fn limit(text: &str) -> Parsed<(String, u64)> {
    let mut names = Limits::default().named().map(|(name, _)| name).to_vec();
    names.push(PIXEL_LIMIT);
    let known = text.split_once('=').filter(|(name, _)| names.contains(name));
    let (name, value) = known
        .ok_or_else(|| format!("expected NAME=N, where NAME is one of: {}", names.join(", ")))?;
    let value = finite(value).filter(|value| *value >= 1.0);
    Ok((name.to_owned(), value.ok_or("a limit is a number of at least 1, such as 1e9")? as u64))
}

/// `--limit`, for a command that runs no scene.
pub fn pixel_limit(text: &str) -> Parsed<u64> {
    let pixels = limit(text).ok().filter(|(name, _)| name == PIXEL_LIMIT);
    pixels.map(|(_, value)| value).ok_or_else(|| format!("expected {PIXEL_LIMIT}=N"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_spellings_are_read() {
        assert_eq!(size("640X480"), Ok(Size { width: 640, height: 480 }));
        assert_eq!(clock("-1.5..-0.5"), Ok(ClockChoice::Span([-1.5, -0.5])));
        assert_eq!(clock("-.5"), Ok(ClockChoice::At(-0.5)));
        assert_eq!(fps("50/2"), Ok(25.0));
        assert_eq!(define("On=A=B"), Ok(("On".to_owned(), "A=B".to_owned())));
        assert_eq!(limit("steps=1e9"), Ok(("steps".to_owned(), 1_000_000_000)));
    }

    #[test]
    fn nonsense_is_refused() {
        assert!(["640", "0x4", "4x-4", "1x2x3", "5000000000x1"].iter().all(|t| size(t).is_err()));
        assert!(["0..", "nan", "0...5", "0..inf"].iter().all(|text| clock(text).is_err()));
        assert!(["0", "1/0", "-30"].iter().all(|text| fps(text).is_err()));
        assert!(["A", "=1", "1A=1", "A=", "A B=1"].iter().all(|text| define(text).is_err()));
        assert!(["0,0,0,1", "0,0,1"].iter().all(|text| region(text).is_err()));
        assert!(["step=1", "steps=0"].iter().all(|text| limit(text).is_err()));
    }
}
