//! Files that hold one picture.

use std::io::{self, Cursor, Write};

use image::codecs::jpeg::JpegEncoder;

use super::format::PictureKind;
use super::header::PictureHeader;
use super::ordered::for_each_in_order;
use super::{npy, png};
use crate::render::{Film, PixelData, PixelFormat};
use crate::scene::Region;

/// High enough that fine detail shows no ringing.
const JPEG_QUALITY: u8 = 95;

impl PictureKind {
    /// Draws `strips`, which cover the picture from top to bottom, on all threads of the current
    /// pool, and writes them. Their depth and alpha have to be ones that the table of formats
    /// allows.
    ///
    /// PNG and NumPy files are streamed; the others hold the whole picture in memory.
    pub fn write<T, E: From<io::Error> + Send>(
        self,
        out: &mut (dyn Write + Send),
        header: &PictureHeader,
        strips: impl Iterator<Item = T> + Send,
        draw: impl Fn(T) -> Result<Film, E> + Sync,
    ) -> Result<(), E> {
        match self {
            Self::Png => {
                png::write_header(out, header)?;
                // A full disk shows now, and not after a long first strip.
                out.flush()?;
                let mut stream = png::ZlibStream::new();
                for_each_in_order(
                    strips,
                    |strip| draw(strip).map(|film| png::CompressedStrip::new(&film)),
                    |compressed| Ok(png::write_chunk(out, b"IDAT", &stream.append(&compressed))?),
                )?;
                png::write_chunk(out, b"IDAT", &[&stream.close()])?;
                out.write_all(&png::ENDING)?;
            }
            Self::Npy => {
                let channels = header.format.channels();
                let shape = [header.size.height as usize, header.size.width as usize, channels];
                let axes = if channels == 1 { 2 } else { 3 };
                npy::write_header::<f32>(out, &shape[..axes])?;
                out.flush()?;
                for_each_in_order(strips, draw, |film| Ok(npy::write_values(out, film.floats())?))?;
            }
            Self::Jpeg => write_jpeg(out, &gather(header, strips, draw)?)?,
            Self::Exr => write_exr(out, &gather(header, strips, draw)?)?,
        }
        Ok(out.flush()?)
    }
}

/// Draws `strips` on all threads of the current pool, and lays them one below the other.
pub fn gather<T, E: Send>(
    header: &PictureHeader,
    strips: impl Iterator<Item = T> + Send,
    draw: impl Fn(T) -> Result<Film, E> + Sync,
) -> Result<Film, E> {
    let mut whole = Film::blank(header.size.whole(), header.format);
    let mut filled = 0;
    for_each_in_order(strips, draw, |strip| {
        let place = filled..filled + strip.region.pixel_count() * strip.format.channels();
        filled = place.end;
        match (&mut whole.samples, &strip.samples) {
            (PixelData::Bytes(all), PixelData::Bytes(part)) => all[place].copy_from_slice(part),
            (PixelData::Words(all), PixelData::Words(part)) => all[place].copy_from_slice(part),
            (PixelData::Floats(all), PixelData::Floats(part)) => all[place].copy_from_slice(part),
            _ => unreachable!("strips have the picture's format"),
        }
        Ok(())
    })?;
    Ok(whole)
}

fn write_jpeg(out: &mut dyn Write, film: &Film) -> io::Result<()> {
    let Region { width, height, .. } = film.region;
    JpegEncoder::new_with_quality(out, JPEG_QUALITY)
        .encode(film.bytes(), width, height, image::ExtendedColorType::Rgb8)
        .map_err(|error| match error {
            image::ImageError::IoError(error) => error,
            other => io::Error::other(other),
        })
}

fn write_exr(out: &mut dyn Write, film: &Film) -> io::Result<()> {
    use exr::prelude::*;

    let names: &[&str] =
        if film.format == PixelFormat::Depth { &["Z"] } else { &["R", "G", "B", "A"] };
    let count = film.format.channels();
    let channels = names[..count].iter().enumerate().map(|(channel, &name)| {
        let values = film.floats().iter().skip(channel).step_by(count).copied().collect();
        AnyChannel::new(name, FlatSamples::F32(values))
    });
    let size = (film.region.width as usize, film.region.height as usize);
    let channels = AnyChannels::sort(channels.collect());
    let layer = Layer::new(size, LayerAttributes::default(), Encoding::SMALL_LOSSLESS, channels);
    // The format has a table of offsets at its start, so its writer has to seek.
    let mut bytes = Cursor::new(Vec::new());
    Image::from_layer(layer).write().to_unbuffered(&mut bytes).map_err(io::Error::other)?;
    out.write_all(bytes.get_ref())
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;

    use super::*;
    use crate::scene::Size;

    /// Flat stretches of every length, ramps and noise.
    fn varied_bytes(count: usize, rng: &mut StdRng) -> Vec<u8> {
        let mut bytes = Vec::new();
        while bytes.len() < count {
            let (start, kind) = (rng.random::<u8>(), rng.random_range(0..4));
            bytes.extend((0..rng.random_range(1..3000u32)).map(|n| match kind {
                0 => rng.random(),
                1 => start.wrapping_add((n / 5) as u8),
                _ => start,
            }));
        }
        bytes.truncate(count);
        bytes
    }

    #[test]
    fn a_strict_decoder_reads_back_every_png() {
        let mut rng = StdRng::seed_from_u64(1);
        for case in 0..120 {
            let width = if case < 8 { 1 } else { rng.random_range(1..500) };
            let size = Size { width, height: rng.random_range(1..40) };
            let alpha = case & 1 == 0;
            let deep = case & 2 == 0;
            let format =
                if deep { PixelFormat::Color16 { alpha } } else { PixelFormat::Color8 { alpha } };
            let row = width as usize * format.channels() * (1 + usize::from(deep));
            let bytes = varied_bytes(row * size.height as usize, &mut rng);
            let strips = bytes.chunks(row * rng.random_range(1..20));
            let draw = |strip: &[u8]| {
                let words = strip.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair));
                let samples = if deep {
                    PixelData::Words(words.collect())
                } else {
                    PixelData::Bytes(strip.into())
                };
                let region = Region { height: (strip.len() / row) as u32, ..size.whole() };
                Ok::<_, io::Error>(Film { region, format, samples })
            };
            let header = PictureHeader { size, format, notes: Vec::new() };
            let mut file = Vec::new();
            PictureKind::Png.write(&mut file, &header, strips, draw).unwrap();

            let mut strict = ::png::DecodeOptions::default();
            strict.set_ignore_adler32(false);
            let decoder = ::png::Decoder::new_with_options(Cursor::new(file), strict);
            let mut reader = decoder.read_info().unwrap();
            let mut decoded = vec![0; bytes.len()];
            reader.next_frame(&mut decoded).unwrap();
            reader.finish().unwrap();
            assert!(decoded == bytes, "case {case}");
        }
    }
}
