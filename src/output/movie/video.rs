//! MP4 and WebM, through a pipe to `ffmpeg`.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;

use super::encoder::{MovieEncoder, MovieHeader};
use crate::output::MovieKind;

/// The name of MP4's encoder, and its options. These and [`VP9`]'s are near the quickest that still
/// show no blocks in smooth shading.
const H264: [&str; 2] = ["libx264", "-preset superfast -crf 17 -movflags +faststart -f mp4"];
/// The same for WebM.
const VP9: [&str; 2] =
    ["libvpx-vp9", "-deadline realtime -cpu-used 7 -row-mt 1 -crf 20 -b:v 0 -f webm"];
/// Tags the planes of [`yuv420`](super::yuv420) as sRGB, with each chroma sample amid its four pixels.
const COLORS: &str = "-color_range tv -colorspace bt709 -color_primaries bt709 \
                      -color_trc iec61966-2-1 -chroma_sample_location center";
/// The advice for someone whose `ffmpeg` is missing or lacks an encoder.
const WITHOUT_FFMPEG: &str =
    "install ffmpeg in full, or write a .gif, an .apng or numbered .png files";
/// The most threads that `ffmpeg` recommends for these encoders.
const MAX_THREADS: usize = 16;
/// The flag of `CreateProcess` that keeps Ctrl-C from a child.
#[cfg(windows)]
const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;

/// An `ffmpeg` process that is encoding a movie.
pub struct Video {
    ffmpeg: Child,
    /// Reads its messages as they come, so that it never waits for us.
    stderr_reader: Option<JoinHandle<Vec<u8>>>,
}

impl Video {
    /// Whether frames have to be padded to even sides, as H.264 demands.
    pub fn needs_even_sides(kind: MovieKind) -> bool {
        kind == MovieKind::Mp4
    }

    /// Fails if there is no `ffmpeg`, or it lacks the encoder for `kind`.
    pub fn probe(kind: MovieKind) -> io::Result<()> {
        let [encoder, _] = codec(kind);
        let mut command = Command::new("ffmpeg");
        let listing = command.args(["-hide_banner", "-encoders"]).output().map_err(not_started)?;
        if String::from_utf8_lossy(&listing.stdout).split_whitespace().any(|word| word == encoder) {
            return Ok(());
        }
        Err(io::Error::other(format!("this ffmpeg has no encoder {encoder}\n{WITHOUT_FFMPEG}")))
    }

    pub fn new(path: &Path, kind: MovieKind, header: MovieHeader) -> io::Result<Self> {
        let side =
            |side: u32| if Self::needs_even_sides(kind) { side.next_multiple_of(2) } else { side };
        let width = side(header.size.width);
        let height = side(header.size.height);
        let (frames, seconds) = header.rate();
        let layout = if header.alpha { "yuva420p" } else { "yuv420p" };
        let [encoder, codec_options] = codec(kind);
        let threads = rayon::current_num_threads().min(MAX_THREADS);
        let options = format!(
            "-hide_banner -loglevel error -xerror -y -f rawvideo -pix_fmt {layout} {COLORS} \
             -video_size {width}x{height} -framerate {frames}/{seconds} -i pipe:0 \
             -threads {threads} {COLORS} -c:v {encoder} {codec_options}"
        );
        // Without the prefix, a name with a colon would be taken for an address.
        let mut target = OsString::from("file:");
        target.push(path);
        let mut command = Command::new("ffmpeg");
        command.args(options.split_whitespace()).arg(target);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
        // Ctrl-C must not reach it, since it has the finished frames to write out.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        #[cfg(windows)]
        std::os::windows::process::CommandExt::creation_flags(
            &mut command,
            CREATE_NEW_PROCESS_GROUP,
        );

        let mut ffmpeg = command.spawn().map_err(not_started)?;
        let stderr_reader = ffmpeg.stderr.take().map(|mut messages| {
            std::thread::spawn(move || {
                let mut log = Vec::new();
                let _ = messages.read_to_end(&mut log);
                log
            })
        });
        Ok(Self { ffmpeg, stderr_reader })
    }

    /// Ends the input, and waits. Some versions report a failed write and still end with status 0.
    fn close(&mut self) -> io::Result<()> {
        let status = self.ffmpeg.wait()?;
        let log = self.stderr_reader.take().and_then(|reader| reader.join().ok());
        let log = String::from_utf8_lossy(&log.unwrap_or_default()).into_owned();
        if status.success() && !log.contains("Error") {
            return Ok(());
        }
        let lines: Vec<_> = log.lines().take(3).collect();
        Err(io::Error::other(format!("ffmpeg failed ({status}): {}", lines.join("; "))))
    }
}

impl MovieEncoder for Video {
    /// The planes of [`yuv420`](super::yuv420).
    type Frame = Vec<u8>;

    fn add(&mut self, planes: Vec<u8>) -> io::Result<()> {
        let pipe = self.ffmpeg.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
        // Its own words say more than "broken pipe".
        pipe.write_all(&planes).or_else(|error| self.close().and(Err(error)))
    }

    fn finish(mut self) -> io::Result<()> {
        self.close()
    }
}

impl Drop for Video {
    fn drop(&mut self) {
        // Both do nothing once it has been waited for.
        let _ = self.ffmpeg.kill();
        let _ = self.ffmpeg.wait();
    }
}

fn codec(kind: MovieKind) -> [&'static str; 2] {
    if kind == MovieKind::Mp4 { H264 } else { VP9 }
}

fn not_started(error: io::Error) -> io::Error {
    io::Error::other(match error.kind() {
        io::ErrorKind::NotFound => {
            format!(
                "MP4 and WebM need the program ffmpeg, which is not on the PATH\n{WITHOUT_FFMPEG}"
            )
        }
        _ => format!("ffmpeg does not start: {error}"),
    })
}
