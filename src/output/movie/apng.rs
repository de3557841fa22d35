//! Animated PNG, which loses nothing and loops for ever.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use super::encoder::{MovieEncoder, MovieHeader};
use crate::output::PictureHeader;
use crate::output::png::{self, CompressedStrip};
use crate::render::PixelFormat;

/// An APNG file that is being written.
pub struct Apng<'a> {
    out: BufWriter<&'a mut File>,
    /// A frame's `fcTL` chunk after its sequence number.
    control: Vec<u8>,
    /// Where the `acTL` chunk stands in the file.
    count_offset: u64,
    /// The number of frames that it gives.
    expected_frames: u32,
    frames: u32,
    sequence: u32,
}

impl<'a> Apng<'a> {
    pub fn new(file: &'a mut File, header: MovieHeader, expected_frames: u32) -> io::Result<Self> {
        let MovieHeader { size, alpha, .. } = header;
        let mut opening = Vec::new();
        let notes = vec![("Software", "qfs".to_owned())];
        png::write_header(
            &mut opening,
            &PictureHeader { size, format: PixelFormat::Color8 { alpha }, notes },
        )?;
        let count_offset = opening.len() as u64;
        write_count(&mut opening, expected_frames)?;
        file.write_all(&opening)?;

        let (frames, seconds) = header.rate();
        let mut control = [size.width, size.height, 0, 0].map(u32::to_be_bytes).concat();
        // The last two bytes say that each frame replaces the one before.
        control.extend([seconds, frames, 0].map(u16::to_be_bytes).concat());
        Ok(Self {
            out: BufWriter::new(file),
            control,
            count_offset,
            expected_frames,
            frames: 0,
            sequence: 0,
        })
    }

    fn next_number(&mut self) -> [u8; 4] {
        self.sequence += 1;
        (self.sequence - 1).to_be_bytes()
    }
}

impl MovieEncoder for Apng<'_> {
    type Frame = CompressedStrip;

    fn add(&mut self, strip: CompressedStrip) -> io::Result<()> {
        let number = self.next_number();
        png::write_chunk(&mut self.out, b"fcTL", &[&number, &self.control])?;
        let mut stream = png::ZlibStream::new();
        let [opening, pixels] = stream.append(&strip);
        let closing = stream.close();
        self.frames += 1;
        if self.frames == 1 {
            return png::write_chunk(&mut self.out, b"IDAT", &[opening, pixels, &closing]);
        }
        let number = self.next_number();
        png::write_chunk(&mut self.out, b"fdAT", &[&number, opening, pixels, &closing])
    }

    fn finish(mut self) -> io::Result<()> {
        self.out.write_all(&png::ENDING)?;
        if self.frames != self.expected_frames {
            self.out.seek(SeekFrom::Start(self.count_offset))?;
            write_count(&mut self.out, self.frames)?;
        }
        self.out.flush()
    }
}

fn write_count(out: &mut dyn Write, frames: u32) -> io::Result<()> {
    const ENDLESS: [u8; 4] = [0; 4];
    png::write_chunk(out, b"acTL", &[&frames.to_be_bytes(), &ENDLESS])
}
