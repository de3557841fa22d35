//! Frames in flight: prepared and written by one thread, drawn and encoded by the pool.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, sync_channel};

use super::Failure;
use crate::scene::Region;

/// The pixels in flight that are enough to keep a large machine busy.
const PIXEL_BUDGET: usize = 16 << 20;

pub type Task<'a, R> = Box<dyn FnOnce() -> Result<R, Failure> + Send + 'a>;
/// Starts a task, after waiting for room.
pub type Start<'s, 'a, R> = &'s mut dyn FnMut(Task<'a, R>) -> Result<(), Failure>;

/// Runs the tasks that `feed` starts, a few at a time, and hands their results to `take` in order.
/// If `feed` fails, the tasks already started still count.
///
/// Only the calling thread ever waits, so it must not be one of the pool's. `feed`, `take` and the
/// tasks may all use the pool.
pub fn convey<'a, R: Send + 'a>(
    frame: Region,
    feed: impl FnOnce(Start<'_, 'a, R>) -> Result<(), Failure>,
    mut take: impl FnMut(R) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let room = (PIXEL_BUDGET / frame.pixel_count()).clamp(2, rayon::current_num_threads() + 2);
    let mut flying = VecDeque::new();
    let mut land = |flying: &mut VecDeque<Receiver<Result<R, Failure>>>, keep: usize| {
        while flying.len() > keep {
            // A task that panicked sends nothing, and the scope passes its panic on.
            let result = flying.pop_front().and_then(|oldest| oldest.recv().ok());
            let taken = result.unwrap_or(Err(Failure::Interrupted(None))).and_then(&mut take);
            taken.inspect_err(|_| flying.clear())?;
        }
        Ok(())
    };
    rayon::in_place_scope_fifo(|scope| {
        let fed = feed(&mut |task| {
            let (sender, receiver) = sync_channel(1);
            scope.spawn_fifo(move |_| drop(sender.send(task())));
            flying.push_back(receiver);
            land(&mut flying, room - 1)
        });
        land(&mut flying, 0).and(fed)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_finished_before_a_failure_is_taken_in_order() {
        let pixel = Region { x: 0, y: 0, width: 1, height: 1 };
        for (feed_fails_at, task_fails_at) in [(40, 99), (99, 40)] {
            let fail_at = |number: u32, bad| match number == bad {
                true => Err(Failure::Input(number.to_string())),
                false => Ok(number),
            };
            let mut taken = Vec::new();
            let result = convey(
                pixel,
                |start| {
                    (0..).try_for_each(|number| {
                        fail_at(number, feed_fails_at)?;
                        start(Box::new(move || fail_at(number, task_fails_at)))
                    })
                },
                |number| {
                    taken.push(number);
                    Ok(())
                },
            );
            assert_eq!(result.unwrap_err().to_string(), "40");
            assert!(taken.into_iter().eq(0..40));
        }
    }
}
