//! What all encoders of movies have in common.

use std::io;

use crate::scene::Size;

/// Television's frame rates, such as 30000/1001, need no larger one.
const MAX_DENOMINATOR: u16 = 1001;

/// What a movie says of its frames, all of which are `Color8` films of one size.
#[derive(Clone, Copy, Debug)]
pub struct MovieHeader {
    pub size: Size,
    pub alpha: bool,
    pub fps: f64,
}

/// A movie file that is being written, a frame at a time.
pub trait MovieEncoder {
    /// An encoded frame.
    type Frame: Send;

    /// Appends the next frame.
    fn add(&mut self, frame: Self::Frame) -> io::Result<()>;
    /// Makes a whole file of the frames added so far, of which there is at least one.
    fn finish(self) -> io::Result<()>;
}

impl MovieHeader {
    /// The rate as so many frames in so many seconds.
    pub(super) fn rate(self) -> (u16, u16) {
        let with_seconds = |seconds: u16| ((self.fps * f64::from(seconds)).round(), seconds);
        let fits = |(frames, _): &(f64, u16)| (1.0..=f64::from(u16::MAX)).contains(frames);
        let error =
            |&(frames, seconds): &(f64, u16)| (frames / f64::from(seconds) - self.fps).abs();
        let fitting = (1..=MAX_DENOMINATOR).map(with_seconds).filter(fits);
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
