//! The text of SVG paths.

use std::fmt::Write as _;

use crate::math::Vec2;

/// Coordinates are rounded to this fraction of a pixel, which leaves room to enlarge a figure.
const UNITS_PER_PIXEL: f64 = 1000.0;
/// Corners far outside the picture are moved in to this many pixels, which viewers can still draw.
const MAX_COORDINATE: f64 = 1e6;

/// A position in whole `UNITS_PER_PIXEL`, so that relative moves add up exactly.
type FixedPoint = nalgebra::Vector2<i64>;

/// Writes the `d` attributes of a run of paths.
pub struct PathWriter {
    /// A path is ended once it has this many bytes.
    max_bytes: usize,
    finished: Vec<String>,
    open: String,
    /// The current point of the open path.
    current: FixedPoint,
}

impl PathWriter {
    pub fn new(max_bytes: usize) -> Self {
        Self { max_bytes, finished: Vec::new(), open: String::new(), current: FixedPoint::zeros() }
    }

    /// The `d` attribute of each path.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.finished.iter().chain([&self.open]).map(String::as_str)
    }

    pub fn line(&mut self, from: Vec2, to: Vec2) {
        let [from, to] = [from, to].map(to_fixed_point);
        if self.open.is_empty() || self.open.len() > self.max_bytes || from != self.current {
            self.start(from);
            // Some programs leave out a line of no length.
            self.push_command('l', if from == to { to + FixedPoint::x() } else { to });
        } else {
            self.push_command(' ', to);
        }
    }

    pub fn polygon(&mut self, corners: &[Vec2]) {
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let turns_left = sides.map(|(from, to)| from.perp(to)).sum::<f64>() > 0.0;
        let mut corners: Vec<FixedPoint> = corners.iter().copied().map(to_fixed_point).collect();
        // Polygons that turn in opposite directions would cancel where they overlap.
        if turns_left {
            corners.reverse();
        }
        let [first, second, rest @ ..] = corners.as_slice() else { return };
        self.start(*first);
        self.push_command('l', *second);
        for &corner in rest {
            self.push_command(' ', corner);
        }
        self.open.push('z');
        self.current = *first;
    }

    /// Begins a subpath at an absolute position.
    fn start(&mut self, at: FixedPoint) {
        if self.open.len() > self.max_bytes {
            self.finished.push(std::mem::take(&mut self.open));
        }
        self.current = FixedPoint::zeros();
        self.push_command('M', at);
    }

    /// Writes a command with the step to `to`. A space continues the command before.
    fn push_command(&mut self, command: char, to: FixedPoint) {
        let step = (to - self.current).map(|units| units as f64 / UNITS_PER_PIXEL);
        self.current = to;
        // Writing to a string cannot fail.
        let _ = write!(self.open, "{command}{} {}", step.x, step.y);
    }
}

fn to_fixed_point(position: Vec2) -> FixedPoint {
    position.map(|pixels| {
        (pixels.clamp(-MAX_COORDINATE, MAX_COORDINATE) * UNITS_PER_PIXEL).round() as i64
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_that_join_make_one_run() {
        let mut paths = PathWriter::new(100);
        paths.line(Vec2::new(1.0, 2.0), Vec2::new(3.5, 2.0));
        paths.line(Vec2::new(3.5, 2.0), Vec2::new(3.5, 1.0));
        paths.line(Vec2::new(7.0, 7.0), Vec2::new(7.0, 7.0));
        assert_eq!(paths.open, "M1 2l2.5 0 0 -1M7 7l0.001 0");
    }
}
