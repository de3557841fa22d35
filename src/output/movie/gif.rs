//! GIF, with only what has changed in each frame.

use std::borrow::Cow;
use std::io::{self, Write};
use std::sync::Arc;

use gif::{DisposalMethod, Encoder, EncodingError, Frame, Repeat};

use super::dither::{Dither, Indexed, TRANSPARENT};
use super::encoder::{MovieEncoder, MovieHeader};
use super::palette::GifPalette;

/// A GIF file that is being written.
pub struct Gif<W: Write> {
    encoder: Encoder<W>,
    header: MovieHeader,
    palette: Arc<GifPalette>,
    shown: Option<Indexed>,
    frames: u32,
}

impl<W: Write> Gif<W> {
    /// Browsers slow a GIF down to 10 frames a second if it asks for more than this.
    pub const MAX_FPS: f64 = 50.0;

    /// Both sides of the picture have to fit in 16 bits.
    pub fn new(out: W, header: MovieHeader, dither: &Dither) -> io::Result<Self> {
        let side =
            |pixels| u16::try_from(pixels).map_err(|_| io::Error::other("too large for a GIF"));
        let width = side(header.size.width)?;
        let height = side(header.size.height)?;
        let mut encoder =
            Encoder::new(out, width, height, &color_table(&dither.palette)).map_err(io_error)?;
        encoder.set_repeat(Repeat::Infinite).map_err(io_error)?;
        Ok(Self { encoder, header, palette: Arc::clone(&dither.palette), shown: None, frames: 0 })
    }

    /// In hundredths of a second, rounded so that the errors do not add up.
    fn next_delay(&mut self) -> u16 {
        let start = |frame| (f64::from(frame) * 100.0 / self.header.fps.min(Self::MAX_FPS)).round();
        let delay = start(self.frames + 1) - start(self.frames);
        self.frames += 1;
        delay as u16
    }
}

impl<W: Write> MovieEncoder for Gif<W> {
    type Frame = Indexed;

    fn add(&mut self, next: Indexed) -> io::Result<()> {
        let MovieHeader { size, alpha, .. } = self.header;
        let mut frame = match self.shown.take() {
            Some(shown) if !alpha && Arc::ptr_eq(&shown.palette, &next.palette) => {
                changes(&shown.pixels, &next.pixels, size.width as usize)
            }
            _ => Frame {
                width: size.width as u16,
                height: size.height as u16,
                transparent: alpha.then_some(TRANSPARENT),
                buffer: Cow::Borrowed(&next.pixels),
                ..Frame::default()
            },
        };
        frame.delay = self.next_delay();
        frame.dispose = if alpha { DisposalMethod::Background } else { DisposalMethod::Keep };
        frame.palette =
            (!Arc::ptr_eq(&next.palette, &self.palette)).then(|| color_table(&next.palette));
        self.encoder.write_frame(&frame).map_err(io_error)?;
        self.shown = Some(next);
        Ok(())
    }

    fn finish(self) -> io::Result<()> {
        self.encoder.into_inner().map_err(io_error)?.flush()
    }
}

/// The box around all pixels that differ, with the others left clear.
fn changes(before: &[u8], after: &[u8], width: usize) -> Frame<'static> {
    let rows = || before.chunks_exact(width).zip(after.chunks_exact(width));
    let mut left = width;
    let mut right = 0;
    let mut top = usize::MAX;
    let mut bottom = 0;
    for (y, (old, new)) in rows().enumerate().filter(|(_, (old, new))| old != new) {
        left = (0..left).find(|&x| old[x] != new[x]).unwrap_or(left);
        right = (right..width).rfind(|&x| old[x] != new[x]).map_or(right, |x| x + 1);
        top = top.min(y);
        bottom = y + 1;
    }
    // A frame in which nothing changes still has to take its time.
    let (across, down) = if bottom == 0 { (0..1, 0..1) } else { (left..right, top..bottom) };
    let mut buffer = Vec::with_capacity(across.len() * down.len());
    for (old, new) in rows().skip(down.start).take(down.len()) {
        let pairs = old[across.clone()].iter().zip(&new[across.clone()]);
        buffer.extend(pairs.map(|(&old, &new)| if old == new { TRANSPARENT } else { new }));
    }
    Frame {
        left: across.start as u16,
        top: down.start as u16,
        width: across.len() as u16,
        height: down.len() as u16,
        transparent: Some(TRANSPARENT),
        buffer: Cow::Owned(buffer),
        ..Frame::default()
    }
}

fn color_table(palette: &GifPalette) -> Vec<u8> {
    let mut table = palette.colors.concat();
    table.resize(3 * 256, 0);
    table
}

fn io_error(error: EncodingError) -> io::Error {
    match error {
        EncodingError::Io(error) => error,
        other => io::Error::other(other),
    }
}
