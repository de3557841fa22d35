//! A still, or an animation as numbered pictures.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::conveyor::convey;
use super::{Destination, Failure, Observer, Painter, Sink, counted};
use crate::output::PictureKind;

/// Each of the frames `numbers` appears in its file as soon as it is whole.
pub fn write_pictures(
    painter: &mut Painter,
    numbers: &[u32],
    destination: &Destination,
    kind: PictureKind,
    observer: &dyn Observer,
) -> Result<(), Failure> {
    let region = painter.region;
    observer.begin("rendering", (numbers.len() * region.pixel_count()) as u64);
    // Counted where they are written, since a frame may be finished after one that was cut short.
    let finished = &AtomicUsize::new(0);
    let result = convey(
        region,
        |start| {
            painter.easels(numbers, &mut |number, set_up| {
                let sink = Sink::create(&destination.path(number))?;
                let easel = set_up()?;
                start(Box::new(move || {
                    let draw = |strip| easel.draw(strip, observer);
                    sink.fill(|out| {
                        kind.write(out, &easel.header, easel.strips.iter().copied(), draw)
                    })?;
                    finished.fetch_add(1, Ordering::Relaxed);
                    Ok(())
                }))
            })
        },
        Ok,
    );
    let finished = finished.load(Ordering::Relaxed);
    result.map_err(|failure| match failure {
        Failure::Interrupted(_) if finished > 0 => Failure::Interrupted(Some(format!(
            "kept {} of {}\nthe same command with --skip-existing makes the rest",
            finished,
            counted(numbers.len(), "frame")
        ))),
        other => other,
    })
}
