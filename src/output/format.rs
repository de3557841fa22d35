//! The one table of output formats: what each is called, and what it can hold.

use std::path::Path;

/// The formats that hold one picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureKind {
    Png,
    Jpeg,
    Exr,
    Npy,
}

/// The formats that hold an animation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MovieKind {
    Gif,
    Apng,
    Mp4,
    Webm,
}

/// The formats that hold a triangle mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeshKind {
    Stl,
    Ply,
    Glb,
}

/// What a file holds, and which encoder writes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Picture(PictureKind),
    Movie(MovieKind),
    Csv,
    Svg,
    Mesh(MeshKind),
}

/// How a format's encoder takes each channel of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitDepth {
    /// Display colours in 8 bits.
    Eight,
    /// Display colours in 8 bits, or in 16 on request.
    UpToSixteen,
    /// Linear light, distances or normals, as 32-bit floats.
    Float,
}

/// How large a picture, or a movie's frame, may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SizeLimit {
    /// The most pixels along a side.
    pub side: u32,
    /// The most pixels in all. This one only guards against slips, so the user may raise it.
    pub pixels: u64,
}

impl SizeLimit {
    /// The longest side of any picture, of whatever format.
    pub const MAX_SIDE: u32 = 1 << 18;
    /// For a file that is written strip by strip, and so needs little memory.
    const STREAMED: Self = Self { side: Self::MAX_SIDE, pixels: 1 << 32 };
    /// For a picture that is held in memory whole.
    pub const IN_MEMORY: Self = Self { side: Self::MAX_SIDE, pixels: 1 << 26 };
    /// A GIF stores its sides in 16 bits.
    const GIF: Self = Self { side: u16::MAX as u32, ..Self::IN_MEMORY };
    /// So does a JPEG, but libjpeg, and with it most programs, reads no more than this.
    const JPEG: Self = Self { side: 65_500, ..Self::IN_MEMORY };
    /// The most that x264 and libvpx encode.
    const VIDEO: Self = Self { side: 16_384, ..Self::IN_MEMORY };
}

/// A row of the table of formats.
#[derive(Debug)]
pub struct FileFormat {
    /// In lower case and without the dot, the usual one first.
    extensions: &'static [&'static str],
    pub kind: FileKind,
    /// Whether the background can be left clear.
    pub alpha: bool,
    /// `None` for a format that holds no pixels.
    pub depth: Option<BitDepth>,
    /// `None` for a format that holds no pixels.
    pub size_limit: Option<SizeLimit>,
}

/// Every format that qfs writes, in the order in which messages list them.
#[rustfmt::skip]
static FORMATS: &[FileFormat] = {
    use {BitDepth::*, FileKind::*, MeshKind::*, MovieKind::*, PictureKind::*};
    &[
        //     extensions        kind           alpha  depth        size limit
        raster(&["png"],         Picture(Png),  true,  UpToSixteen, SizeLimit::STREAMED),
        raster(&["jpg", "jpeg"], Picture(Jpeg), false, Eight,       SizeLimit::JPEG),
        raster(&["exr"],         Picture(Exr),  true,  Float,       SizeLimit::IN_MEMORY),
        raster(&["npy"],         Picture(Npy),  true,  Float,       SizeLimit::STREAMED),
        raster(&["gif"],         Movie(Gif),    true,  Eight,       SizeLimit::GIF),
        raster(&["apng"],        Movie(Apng),   true,  Eight,       SizeLimit::IN_MEMORY),
        raster(&["mp4"],         Movie(Mp4),    false, Eight,       SizeLimit::VIDEO),
        raster(&["webm"],        Movie(Webm),   true,  Eight,       SizeLimit::VIDEO),
        vector(&["csv"],         Csv,           false),
        vector(&["svg"],         Svg,           true),
        vector(&["stl"],         Mesh(Stl),     false),
        vector(&["ply"],         Mesh(Ply),     false),
        vector(&["glb"],         Mesh(Glb),     false),
    ]
};

/// The row of a format that holds pixels.
const fn raster(
    extensions: &'static [&'static str],
    kind: FileKind,
    alpha: bool,
    depth: BitDepth,
    size_limit: SizeLimit,
) -> FileFormat {
    FileFormat { extensions, kind, alpha, depth: Some(depth), size_limit: Some(size_limit) }
}

/// The row of a format that holds points, paths or triangles.
const fn vector(extensions: &'static [&'static str], kind: FileKind, alpha: bool) -> FileFormat {
    FileFormat { extensions, kind, alpha, depth: None, size_limit: None }
}

impl FileKind {
    /// This kind's row of the table.
    pub fn format(self) -> &'static FileFormat {
        FORMATS.iter().find(|format| format.kind == self).expect("every kind has a row")
    }
}

impl FileFormat {
    /// The format that `path`'s extension names, in any letter case.
    pub fn of(path: &Path) -> Option<&'static Self> {
        let extension = path.extension()?;
        let is_named = |known: &&str| extension.eq_ignore_ascii_case(known);
        FORMATS.iter().find(|format| format.extensions.iter().any(is_named))
    }

    /// Every extension that [`of`](Self::of) knows.
    pub fn all_extensions() -> Vec<&'static str> {
        FORMATS.iter().flat_map(|format| format.extensions).copied().collect()
    }

    /// Names the formats that pass `test` for a message, as in ".stl, .ply and .glb".
    pub fn list(test: fn(&Self) -> bool) -> String {
        let chosen = FORMATS.iter().filter(|format| test(format));
        let names: Vec<_> = chosen.map(|format| format!(".{}", format.extensions[0])).collect();
        match names.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
            _ => names.concat(),
        }
    }

    /// Whether it holds pixels.
    pub fn is_raster(&self) -> bool {
        self.depth.is_some()
    }

    /// Whether its pixels are sRGB integers, ready for a screen.
    pub fn has_display_colors(&self) -> bool {
        matches!(self.depth, Some(BitDepth::Eight | BitDepth::UpToSixteen))
    }

    /// Whether it takes 16 bits a channel.
    pub fn has_sixteen_bits(&self) -> bool {
        self.depth == Some(BitDepth::UpToSixteen)
    }

    /// Whether it holds a triangle mesh.
    pub fn is_mesh(&self) -> bool {
        matches!(self.kind, FileKind::Mesh(_))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_row_hides_another() {
        for format in FORMATS {
            assert!(std::ptr::eq(format.kind.format(), format), "{format:?}");
            for extension in format.extensions {
                let name = format!("a.b.{}", extension.to_uppercase());
                assert_eq!(FileFormat::of(name.as_ref()).unwrap().kind, format.kind);
            }
        }
    }

    #[test]
    fn other_names_have_no_format() {
        for name in ["png", ".png", "a.", "a.png.txt", "a.png/b"] {
            assert!(FileFormat::of(name.as_ref()).is_none(), "{name}");
        }
    }

    #[test]
    fn lists_read_as_english() {
        assert_eq!(FileFormat::list(FileFormat::has_sixteen_bits), ".png");
        assert_eq!(FileFormat::list(FileFormat::is_mesh), ".stl, .ply and .glb");
        let joinable = FileFormat::list(FileFormat::has_display_colors);
        assert_eq!(joinable, ".png, .jpg, .gif, .apng, .mp4 and .webm");
    }
}
