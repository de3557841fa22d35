//! A still, or an animation as numbered pictures.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use super::destination::Destination;
use super::failure::Failure;
use super::observer::Observer;
use super::output_file::OutputFile;
use super::pipeline::{self, task};
use super::prepared::PreparedFrame;
use super::renderer::SequenceRenderer;
use super::wording::counted;
use crate::output::PictureKind;

/// Renders the frames `numbers`. Each appears in its file as soon as it is whole.
pub fn write_pictures(
    mut renderer: SequenceRenderer,
    numbers: &[u32],
    destination: &Destination,
    kind: PictureKind,
    observer: &dyn Observer,
) -> Result<(), Failure> {
    let sequence = renderer.sequence;
    let region = renderer.region;
    observer.begin("rendering", (numbers.len() * region.pixel_count()) as u64);
    renderer.calibrate()?;
    // Counted where they are written, since a frame may be finished after one that was cut short.
    let finished = &AtomicUsize::new(0);
    let outcome = thread::scope(|scope| {
        let tasks = sequence.views(scope, numbers)?.map(|frame| {
            let frame = frame?;
            let file = OutputFile::create(&destination.path(frame.number))?;
            let prepared = renderer.prepare(&frame)?;
            Ok(task(move || {
                write_picture(file, kind, &prepared, observer)?;
                finished.fetch_add(1, Relaxed);
                Ok(())
            }))
        });
        pipeline::run(region, tasks, Ok)
    });
    match (outcome, finished.load(Relaxed)) {
        (Err(Failure::Interrupted(_)), kept @ 1..) => Err(Failure::Interrupted(Some(format!(
            "kept {kept} of {}\nthe same command with --skip-existing makes the rest",
            counted(numbers.len(), "frame")
        )))),
        (outcome, _) => outcome,
    }
}

fn write_picture(
    file: OutputFile,
    kind: PictureKind,
    frame: &PreparedFrame,
    observer: &dyn Observer,
) -> Result<(), Failure> {
    let strips = frame.strips.iter().copied();
    file.fill(|out| kind.write(out, &frame.header, strips, |strip| frame.draw(strip, observer)))
}
