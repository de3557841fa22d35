//! Files that hold an animation. Any thread encodes a frame, and one thread adds them in order.

mod apng;
mod dither;
mod gif;
mod palette;
mod video;
mod yuv;

use std::io;

pub use apng::Apng;
pub use dither::Dither;
pub use gif::Gif;
pub use palette::Census;
pub use video::Video;
pub use yuv::yuv420;

use crate::scene::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MovieKind {
    Gif,
    Apng,
    Mp4,
    Webm,
}

/// All frames are `Color8` films of this size, with or without alpha.
#[derive(Clone, Copy, Debug)]
pub struct MovieHeader {
    pub size: Size,
    pub alpha: bool,
    pub fps: f64,
}

pub trait Movie {
    /// An encoded frame.
    type Frame: Send;

    fn add(&mut self, frame: Self::Frame) -> io::Result<()>;
    /// Makes a whole file of the frames added so far, of which there is at least one.
    fn finish(self) -> io::Result<()>;
}

impl MovieHeader {
    /// The rate as so many frames in so many seconds.
    fn rate(self) -> (u16, u16) {
        // Television's rates have 1001 below the line.
        let fractions =
            (1..=1001).map(|seconds| ((self.fps * f64::from(seconds)).round(), seconds));
        let error =
            |&(frames, seconds): &(f64, u16)| (frames / f64::from(seconds) - self.fps).abs();
        let fitting = fractions.filter(|(frames, _)| (1.0..=f64::from(u16::MAX)).contains(frames));
        let best = fitting.min_by(|first, second| error(first).total_cmp(&error(second)));
        best.map_or((1, 1), |(frames, seconds)| (frames as u16, seconds))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_rates_are_exact() {
        let rate =
            |fps| MovieHeader { size: Size { width: 1, height: 1 }, alpha: false, fps }.rate();
        assert_eq!(
            [30.0, 12.5, 0.01, 3e4 / 1001.0].map(rate),
            [(30, 1), (25, 2), (1, 100), (30_000, 1001)]
        );
    }
}
