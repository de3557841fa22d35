//! `qfs join`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{ValueHint, value_parser};

use super::args::{MAX_THREADS, start_threads};
use super::console::Console;
use super::render::elapsed;
use super::{signals, values};
use crate::job::{Destination, Failure, PartSet, check_size, counted, file_format};
use crate::output::{FileFormat, FileKind};
use crate::scene::Region;

/// The options of `qfs join`.
#[derive(clap::Args)]
pub struct JoinArgs {
    /// Frames or regions, or folders that hold them as PNG files
    #[arg(required = true, value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,
    /// A gif, apng, mp4 or webm for frames; a png or jpg for regions
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Frames a second [default: the rate that the frames record, or 30]
    #[arg(long, value_name = "N", value_parser = values::fps)]
    fps: Option<f64>,
    /// Allow missing frames, and regions that fill a rectangle less than the picture
    #[arg(long)]
    partial: bool,
    /// Raise the limit on the size of the output, as in pixels=1e9
    #[arg(long, value_name = "pixels=N", value_parser = values::pixel_limit)]
    limit: Option<u64>,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
}

pub fn run(args: &JoinArgs, console: &Console) -> Result<(), Failure> {
    let start = Instant::now();
    let output = args.output.as_path();
    let format = file_format(output)?;
    if !format.has_display_colors() {
        return Err(cannot_write(output));
    }
    let mut files = Vec::new();
    for path in &args.files {
        files.extend(if path.is_dir() { pictures_in(path)? } else { vec![path.clone()] });
    }
    let inputs: Vec<_> = files.iter().filter_map(|path| path.canonicalize().ok()).collect();
    Destination::single(output).check_not_input(&inputs, &[1])?;

    start_threads(args.threads)?;
    let parts = PartSet::read(&files, args.partial, console)?;
    if let Some(limit) = format.size_limit {
        check_size(parts.region, limit, args.limit)?;
    }
    signals::stop_gently();
    let cancel = signals::cancel_flag();
    let count = match format.kind {
        FileKind::Movie(kind) => {
            parts.write_movie(output, kind, args.fps, cancel, console)?;
            counted(parts.frame_count(), "frame")
        }
        FileKind::Picture(kind) => {
            parts.write_picture(output, kind, cancel, console)?;
            counted(files.len(), "region")
        }
        _ => return Err(cannot_write(output)),
    };
    let name = output.display();
    let Region { width, height, .. } = parts.region;
    console.status(&format!("wrote {name} ({width}x{height}, {count}) in {}", elapsed(start)));
    Ok(())
}

/// The parts hold display colours, so only a format of those can be joined from them.
fn cannot_write(output: &Path) -> Failure {
    let formats = FileFormat::list(FileFormat::has_display_colors);
    Failure::Usage(format!("join cannot write {}\nit writes {formats}", output.display()))
}

/// The PNG files of `folder`, in the natural order of their names.
fn pictures_in(folder: &Path) -> Result<Vec<PathBuf>, Failure> {
    let entries = folder.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(|cause| Failure::reading(folder, cause))?;
    // Some systems keep hidden companions beside each file.
    let shown =
        entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let is_png =
        |path: &PathBuf| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("png"));
    let mut paths: Vec<_> = shown.map(|entry| entry.path()).filter(is_png).collect();
    if paths.is_empty() {
        return Err(Failure::reading(folder, "it holds no PNG files"));
    }
    paths.sort_by_cached_key(|path| (natural_key(path), path.clone()));
    Ok(paths)
}

/// Sorts `9.png` before `10.png`, by padding each run of digits to the length of any `u64`.
fn natural_key(path: &Path) -> Vec<Vec<u8>> {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let runs = name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padded = |run: &[u8]| {
        if run[0].is_ascii_digit() {
            format!("{:0>20}", run.escape_ascii().to_string()).into_bytes()
        } else {
            run.to_vec()
        }
    };
    runs.map(padded).collect()
}
