//! Points as text, with the fewest digits that give each number back exactly.

use std::io::{self, Write};

use crate::math::Vec3;
use crate::parallel;

/// The points that one thread turns into text at a time.
const CHUNK: usize = 4096;
/// The chunks that wait for each thread before any is written.
const CHUNKS_PER_THREAD: usize = 8;
/// What a number and its comma usually take.
const NUMBER_BYTES: usize = 21;

/// A CSV file of points that is being written.
pub struct PointWriter<'a> {
    out: &'a mut dyn Write,
    axes: usize,
    waiting: Vec<Vec3>,
    count: usize,
}

impl<'a> PointWriter<'a> {
    /// Only the first `axes` coordinates are written.
    pub fn new(out: &'a mut dyn Write, axes: usize) -> io::Result<Self> {
        writeln!(out, "{}", ["x", "y", "z"][..axes].join(","))?;
        Ok(Self { out, axes, waiting: Vec::new(), count: 0 })
    }

    pub fn add(&mut self, points: &[Vec3]) -> io::Result<()> {
        self.waiting.extend_from_slice(points);
        if self.waiting.len() >= CHUNKS_PER_THREAD * CHUNK * rayon::current_num_threads() {
            self.write_waiting()?;
        }
        Ok(())
    }

    /// Gives the number of points.
    pub fn finish(mut self) -> io::Result<usize> {
        self.write_waiting()?;
        Ok(self.count)
    }

    fn write_waiting(&mut self) -> io::Result<()> {
        let axes = self.axes;
        let chunks: Vec<_> = self.waiting.chunks(CHUNK).collect();
        let texts = parallel::map(chunks.len(), |index| rows(chunks[index], axes));
        self.count += self.waiting.len();
        self.waiting.clear();
        texts.into_iter().try_for_each(|text| self.out.write_all(&text?))
    }
}

fn rows(points: &[Vec3], axes: usize) -> io::Result<Vec<u8>> {
    let mut text = Vec::with_capacity(points.len() * axes * NUMBER_BYTES);
    for point in points {
        for axis in 0..axes {
            // JSON's numbers are CSV's, and its writer is several times as fast as `write!`.
            // Adding zero takes the sign off -0.
            serde_json::to_writer(&mut text, &(point[axis] + 0.0))?;
            text.push(if axis + 1 == axes { b'\n' } else { b',' });
        }
    }
    Ok(text)
}
